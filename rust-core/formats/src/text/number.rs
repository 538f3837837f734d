//! Decimal numbers, parsed to the nearest `f64`.

use crate::scalar::at;

const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
/// Whole numbers of up to this many digits are exact as an `f64`.
const EXACT_DIGITS: usize = 15;

/// The plainly written number at `start` and the offset after it.
#[inline(always)]
pub fn leading(text: &[u8], start: usize, mark: u8) -> Option<(f64, usize)> {
    short(text, start, mark).or_else(|| long(text, start, mark))
}

/// A number with up to eight digits on each side of the mark, read without a branch for each.
#[inline(always)]
fn short(text: &[u8], start: usize, mark: u8) -> Option<(f64, usize)> {
    let window: &[u8; 20] = text.get(start..)?.first_chunk()?;
    let negative = window[0] == b'-';
    let (mut mantissa, whole) = digits(at(window, negative.into()))?;
    let mut end = usize::from(negative) + whole;
    let mut value = mantissa as i64 as f64;
    if window[end] == mark {
        let (fraction, decimals) = digits(at(window, end + 1))?;
        if whole + decimals > EXACT_DIGITS {
            return None;
        }
        end += 1 + decimals;
        mantissa = mantissa * POWERS_OF_TEN[decimals] + fraction;
        // Both numbers are exact, so the quotient is correctly rounded.
        value = mantissa as i64 as f64 / POWERS_OF_TEN[decimals] as i64 as f64;
    }
    if matches!(window[end], b'0'..=b'9' | b'e' | b'E') {
        return None;
    }
    Some((f64::from_bits(value.to_bits() | u64::from(negative) << 63), start + end))
}

/// The value and the count of the digits that start these eight bytes, if any do.
#[inline(always)]
fn digits(bytes: u64) -> Option<(u64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let values = bytes ^ (EACH * 0x30);
    let above_nine = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
    let count = above_nine.trailing_zeros() / 8;
    // Neighbours are joined into pairs, then fours, then all eight.
    let ones = values.checked_shl(64 - 8 * count)?;
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize))
}

/// A number of any length, with or without an exponent.
fn long(text: &[u8], start: usize, mark: u8) -> Option<(f64, usize)> {
    let skip_one =
        |at: usize, of: &[u8]| at + usize::from(text.get(at).is_some_and(|b| of.contains(b)));
    let skip_digits = |at: usize| at + text[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = skip_digits(skip_one(skip_digits(skip_one(start, b"-")), &[mark]));
    if matches!(text.get(end), Some(b'e' | b'E')) {
        end = skip_digits(skip_one(end + 1, b"+-"));
    }
    let number = str::from_utf8(&text[start..end]).ok()?;
    let value = if mark == b'.' { number.parse() } else { number.replace(',', ".").parse() };
    Some((value.ok()?, end))
}

/// A whole field as a number, however it is spelled. Words for "no value" give NaN.
pub fn parse(field: &[u8], mark: u8) -> Option<f64> {
    match leading(field, 0, mark) {
        Some((value, end)) if end == field.len() => Some(value),
        _ => unusual(field, mark),
    }
}

#[cold]
fn unusual(field: &[u8], mark: u8) -> Option<f64> {
    if field.len() > 400 {
        return None;
    }
    if is_spreadsheet_error(field) {
        return Some(f64::NAN);
    }
    let narrow = |c| match c {
        '\u{2212}' | '\u{2013}' => '-',
        // The full-width forms that East Asian keyboards type.
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c.to_ascii_lowercase(),
    };
    let text: String = decode(field).trim().chars().map(narrow).collect();
    let (sign, digits) = match text.strip_prefix('-') {
        Some(digits) => (-1.0, digits),
        None => (1.0, text.strip_prefix('+').unwrap_or(&text)),
    };
    let missing = ["nan", "nan(ind)", "inf", "infinity", "na", "n/a", "#n/a", "null", "none"];
    if missing.contains(&digits) || digits.starts_with("1.#") {
        return Some(f64::NAN);
    }
    let (whole, fraction) = digits.split_at(digits.find(char::from(mark)).unwrap_or(digits.len()));
    let other_mark = if mark == b'.' { ',' } else { '.' };
    let groups: Vec<_> =
        whole.split([other_mark, '\'', '\u{2019}', ' ', '\u{a0}', '\u{202f}']).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
        && (!(1..=3).contains(&first.len())
            || first.starts_with('0')
            || rest.iter().any(|group| group.len() != 3))
    {
        return None;
    }
    // Fortran writes its exponent with a D.
    let plain = (groups.concat() + fraction).replace('d', "e");
    let (value, end) = leading(plain.as_bytes(), 0, mark)?;
    (end == plain.len() && !plain.starts_with('-')).then_some(sign * value)
}

/// Whether `field` is what a spreadsheet shows for a number that it lacks, in any language:
/// `#DIV/0!`, `#NAME?`, `#N/A`, `#####` or `Err:502`.
pub fn is_spreadsheet_error(field: &[u8]) -> bool {
    let Some(word) = field.strip_prefix(b"#") else { return field.starts_with(b"Err:") };
    let is_shouted =
        matches!(word, [_, _, .., b'!' | b'?']) && !word.iter().any(u8::is_ascii_lowercase);
    let is_absent = matches!(word, b"NV" | [b'N', b'/', _]) || word == "Н/Д".as_bytes();
    let is_too_wide = word.len() >= 2 && word.iter().all(|&byte| byte == b'#');
    is_shouted || is_absent || is_too_wide
}

/// Text as UTF-8 if it is that, else as the commonest legacy code page. Digits are alike in all.
pub fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    let legacy = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    str::from_utf8(bytes).map_or_else(legacy, Into::into)
}
