//! How a text file parts its fields and writes its numbers.

use super::lines::{excerpt, lines};
use super::number;
use crate::{DecimalMark, Error, ErrorKind, ReadOptions, Result, Separator, limits};
use std::borrow::Cow;
use std::cmp::Reverse;

/// In order of preference, where several fit.
const SEPARATORS: [(Separator, u8); 5] = [
    (Separator::Semicolon, b';'),
    (Separator::Tab, b'\t'),
    (Separator::Pipe, b'|'),
    (Separator::Comma, b','),
    (Separator::Space, b' '),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub separator: u8,
    pub mark: u8,
    /// The other mark groups thousands even in whole numbers.
    grouped: bool,
    /// Commas both part the fields and mark the decimals of x, y and z, without quotes.
    pub paired: bool,
}

pub type Field<'a> = Cow<'a, [u8]>;

impl Dialect {
    pub fn new(separator: u8, mark: u8) -> Self {
        Self { separator, mark, grouped: true, paired: false }
    }

    pub fn with_each_separator() -> impl Iterator<Item = Self> {
        SEPARATORS.into_iter().map(|(_, separator)| Self::new(separator, b'.'))
    }

    /// The dialect in which most lines of `sample` are rows of numbers, if any is.
    pub fn find(sample: &[u8], options: &ReadOptions) -> Result<Option<Self>> {
        let mut scored = Vec::new();
        for (name, separator) in SEPARATORS {
            for (mark_name, mark) in [(DecimalMark::Point, b'.'), (DecimalMark::Comma, b',')] {
                let allowed = options.separator.is_none_or(|wanted| wanted == name)
                    && options.decimal_mark.is_none_or(|wanted| wanted == mark_name);
                if allowed && (separator == b' ' || sample.contains(&separator)) {
                    let mut dialect = Self::new(separator, mark);
                    dialect.paired = separator == mark
                        && options.decimal_mark.is_some()
                        && !rows(sample).any(|line| line.contains(&b'"'));
                    scored.push((dialect.score(sample)?, dialect));
                }
            }
        }
        let best = scored.iter().min_by_key(|(score, _)| Reverse(score));
        let Some(&(score, mut dialect)) = best.filter(|((rows, _), _)| *rows > 0) else {
            return Ok(None);
        };
        if options.decimal_mark.is_some() {
            return Ok(Some(dialect));
        }
        let other = Self::new(dialect.separator, b',');
        if dialect.mark == b'.'
            && scored.contains(&(score, other))
            && let Some(example) = dialect.number_with(b',', sample)
        {
            // Spreadsheets turn to semicolons just where the comma marks decimals.
            if dialect.separator != b';' || dialect.number_with(b'.', sample).is_some() {
                return Err(Error::new(
                    ErrorKind::Ambiguous,
                    format!("the comma in {example} may mark decimals or group thousands"),
                    "Say which with --decimal-mark comma or --decimal-mark point",
                ));
            }
            dialect = other;
        }
        dialect.grouped = dialect.number_with(dialect.other_mark(), sample).is_some();
        Ok(Some(dialect))
    }

    /// How many lines are rows of numbers, and how few of their fields are something else.
    fn score(&self, sample: &[u8]) -> Result<(usize, Reverse<usize>)> {
        let (mut count, mut others) = (0, 0);
        for line in rows(sample) {
            let fields = self.split(line);
            let numbers = fields.iter().filter(|field| self.number(field).is_some()).count();
            if numbers >= 3 {
                limits::check(fields.len() as u64, limits::COLUMNS, "columns")?;
                count += 1;
                others += fields.iter().filter(|field| !field.is_empty()).count() - numbers;
            }
        }
        Ok((count, Reverse(others)))
    }

    fn number_with(&self, mark: u8, sample: &[u8]) -> Option<String> {
        let mut fields = rows(sample).flat_map(|line| self.split(line));
        fields.find(|f| f.contains(&mark) && self.number(f).is_some()).map(|f| excerpt(&f))
    }

    fn other_mark(&self) -> u8 {
        if self.mark == b'.' { b',' } else { b'.' }
    }

    pub fn number(&self, field: &[u8]) -> Option<f64> {
        // A stray "1,234" among decimal points is more likely a fraction than a thousand.
        if !self.grouped && field.contains(&self.other_mark()) && !field.contains(&self.mark) {
            return None;
        }
        number::parse(field, self.mark)
    }

    /// The count on a line that holds nothing else.
    pub fn count(&self, line: &[u8]) -> Option<u64> {
        let fields = self.split(line);
        let (first, rest) = fields.split_first()?;
        let alone = rest.iter().all(|field| field.is_empty());
        str::from_utf8(first).ok().filter(|_| alone)?.parse().ok()
    }

    /// Whether a line has nothing but blanks and separators.
    pub fn is_empty(&self, line: &[u8]) -> bool {
        trim(line).iter().all(|byte| b" \t,;|\"".contains(byte))
            || self.split(line).iter().all(|field| field.is_empty())
    }

    /// A line's fields, without their quotes and padding. Stops just past the limit of columns.
    pub fn split<'a>(&self, line: &'a [u8]) -> Vec<Field<'a>> {
        let spaced = self.separator == b' ';
        let parts = |byte: &u8| *byte == self.separator || spaced && *byte == b'\t';
        let mut rest = if spaced { trim(line) } else { line };
        let mut fields = Vec::<Field>::with_capacity(8);
        while fields.len() as u64 <= limits::COLUMNS {
            let padding = rest.iter().take_while(|b| **b == b' ' || spaced && parts(b)).count();
            rest = &rest[padding..];
            let mut quoted = false;
            let end = rest.iter().position(|byte| {
                quoted ^= *byte == b'"' && rest[0] == b'"';
                !quoted && parts(byte)
            });
            fields.push(unquote(&rest[..end.unwrap_or(rest.len())]).into());
            let Some(end) = end else { break };
            rest = &rest[end + 1..];
        }
        if self.paired && fields.len() >= 6 {
            for axis in 0..3 {
                let fraction = fields.remove(axis + 1);
                fields[axis] = [&fields[axis][..], b",", &fraction].concat().into();
            }
        }
        fields
    }
}

/// The lines that are not comments.
pub fn rows(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(text).map(|(line, _)| line).filter(|line| comment(line).is_none())
}

/// The text of a comment line.
pub fn comment(line: &[u8]) -> Option<&[u8]> {
    let line = trim(line);
    let text = [&b"#"[..], b"//", b"%"].into_iter().find_map(|mark| line.strip_prefix(mark))?;
    // A spreadsheet's error in the first cell of a row starts as a comment does.
    let first_end = line.iter().position(|byte| b" \t,;|".contains(byte)).unwrap_or(line.len());
    let (first, rest) = line.split_at(first_end);
    let is_row =
        rest.iter().any(|byte| byte.is_ascii_digit() || *byte == b'!') || rest.ends_with(b"#N/A");
    (!(is_row && number::is_spreadsheet_error(first))).then_some(text)
}

/// Drops blanks, padding, and the marks that files joined end to end leave inside.
fn trim(mut text: &[u8]) -> &[u8] {
    const BLANKS: [&[u8]; 8] =
        [b" ", b"\t", b"\0", b"\x1a", b"\x0c", b"\xef\xbb\xbf", b"\xc2\xa0", b"\xe2\x80\x8b"];
    while let Some(rest) = BLANKS.iter().find_map(|blank| text.strip_prefix(*blank)) {
        text = rest;
    }
    while let Some(rest) = BLANKS.iter().find_map(|blank| text.strip_suffix(*blank)) {
        text = rest;
    }
    text
}

fn unquote(field: &[u8]) -> &[u8] {
    match trim(field) {
        [b'"', inner @ .., b'"'] | [b'=', b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => {
            trim(inner)
        }
        bare => bare,
    }
}
