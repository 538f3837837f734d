//! Decimal numbers, parsed to the nearest `f64`.

const POWERS_OF_TEN: [f64; 20] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19,
];

/// The plainly written number at `start` and the offset after it.
#[inline(always)]
pub fn leading(text: &[u8], start: usize, mark: u8) -> Option<(f64, usize)> {
    let negative = *text.get(start)? == b'-';
    let first = start + usize::from(negative);
    let (mut end, mut mantissa) = (first, 0u64);
    let mut digits = |end: &mut usize| {
        while let Some(digit) = text.get(*end).map(|byte| byte.wrapping_sub(b'0'))
            && digit < 10
        {
            mantissa = mantissa.wrapping_mul(10).wrapping_add(digit.into());
            *end += 1;
        }
    };
    digits(&mut end);
    let (whole, mut decimals) = (end - first, 0);
    if text.get(end) == Some(&mark) {
        end += 1;
        digits(&mut end);
        decimals = end - first - whole - 1;
    }
    if whole + decimals == 0 {
        return None;
    }
    if whole + decimals > 19 || mantissa > 1 << 53 || matches!(text.get(end), Some(b'e' | b'E')) {
        return long(text, start, end, mark);
    }
    // Both numbers are exact, so the quotient is correctly rounded.
    let mut value = mantissa as i64 as f64;
    if decimals > 0 {
        value /= POWERS_OF_TEN[decimals];
    }
    Some((f64::from_bits(value.to_bits() | u64::from(negative) << 63), end))
}

/// A number with many digits or an exponent, whose digits stop at `end`.
fn long(text: &[u8], start: usize, mut end: usize, mark: u8) -> Option<(f64, usize)> {
    if matches!(text.get(end), Some(b'e' | b'E')) {
        end += 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
        end += text[end..].iter().take_while(|byte| byte.is_ascii_digit()).count();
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
    let text = decode(field).trim().to_ascii_lowercase().replace(['\u{2212}', '\u{2013}'], "-");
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

/// Text as UTF-8 if it is that, else as the commonest legacy code page. Digits are alike in all.
pub fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    let legacy = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    str::from_utf8(bytes).map_or_else(legacy, Into::into)
}
