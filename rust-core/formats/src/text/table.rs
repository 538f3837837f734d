//! Rows of text to points.

use super::dialect::{Dialect, comment};
use super::lines::{excerpt, line_at};
use super::number;
use crate::Result;
use crate::read::block::{Block, Row, RowShape};
use crate::read::columns::Role;
use crate::read::delivery::Delivery;
use crate::{Error, ErrorKind};

/// Up to this many unreadable lines, or one in a hundred, are skipped with a warning.
const FEW_LINES: u64 = 5;

pub struct Table {
    dialect: Dialect,
    /// One for each field of a usual row.
    pub roles: Vec<Role>,
    shape: RowShape,
    /// The fewest fields that a row may have.
    narrowest: usize,
    /// Whether more numbers than usual may follow.
    is_ragged: bool,
    /// Whether a lone number starts another run of points, as in PTS.
    pub has_counts: bool,
    pub names_line: Vec<u8>,
    pub unread: Vec<String>,
    pub in_degrees: bool,
    pub is_colmap: bool,
    pub warnings: Vec<String>,
}

/// What became of some lines.
#[derive(Default)]
pub struct Tally {
    pub lines: u64,
    /// Rows of points, with a valid position or not.
    pub records: u64,
    /// The sum of the counts on lines of their own.
    pub promised: u64,
    /// How many such counts there are. Each starts a scan.
    pub scans: u64,
    pub unreadable: u64,
    /// The number and the start of the first unreadable line.
    pub first_unreadable: Option<(u64, String)>,
    /// The text stops, without a line end, inside a row.
    pub ends_mid_line: bool,
}

impl Table {
    pub fn new(dialect: Dialect, mut roles: Vec<Role>, width: usize, is_ragged: bool) -> Self {
        roles.resize(width, Role::Skip);
        let needed = roles.iter().rposition(|role| *role != Role::Skip).map_or(0, |last| last + 1);
        Self {
            dialect,
            shape: RowShape::of(&roles),
            narrowest: if is_ragged || dialect.separator != b' ' { needed } else { width },
            is_ragged,
            roles,
            has_counts: false,
            names_line: Vec::new(),
            unread: Vec::new(),
            in_degrees: false,
            is_colmap: false,
            warnings: Vec::new(),
        }
    }

    /// Parses whole lines. `adjust` may change each row before it is kept.
    pub fn parse(&self, text: &[u8], adjust: impl Fn(&mut Row)) -> (Block, Tally) {
        let guess = text.len() / line_at(text, 0).1.max(16);
        let (mut block, mut tally) =
            (Block::for_rows(&self.shape, guess + guess / 8), Tally::default());
        let (mut start, mut row) = (0, Row::default());
        while start < text.len() {
            tally.lines += 1;
            let is_point;
            let scans = tally.scans;
            (is_point, start) = match self.plain_row(text, start, &mut row) {
                Some(next) => (true, next),
                None => self.any_line(text, start, &mut row, &mut tally),
            };
            if is_point {
                adjust(&mut row);
                block.push(&self.shape, &row);
                tally.records += 1;
            } else if tally.scans > scans {
                block.scan_starts.push(block.batch.len());
            }
        }
        (block, tally)
    }

    /// Reads a row as nearly all are written, in one pass, and says where the next starts.
    #[inline(always)]
    fn plain_row(&self, text: &[u8], mut at: usize, row: &mut Row) -> Option<usize> {
        let Dialect { separator, mark, .. } = self.dialect;
        if separator == mark {
            return None;
        }
        let is_blank = |byte: u8| byte == b' ' || byte == b'\t' && separator != b'\t';
        let skip_blanks = |at: &mut usize| {
            while text.get(*at).is_some_and(|&byte| is_blank(byte)) {
                *at += 1;
            }
        };
        for (index, &role) in self.roles.iter().enumerate() {
            if index > 0 {
                let byte = *text.get(at)?;
                if byte != separator && !(separator == b' ' && byte == b'\t') {
                    return None;
                }
                at += 1;
            }
            skip_blanks(&mut at);
            if role == Role::Skip {
                let is_plain = |byte: &&u8| **byte > b'%' && **byte != separator;
                let len = text[at..].iter().take_while(is_plain).count();
                if len == 0 && separator == b' ' || text.get(at) == Some(&b'/') {
                    return None;
                }
                if index == 0 && is_summary(&text[at..at + len]) {
                    return None;
                }
                at += len;
            } else {
                (row[role as usize], at) = number::leading(text, at, mark)?;
            }
        }
        skip_blanks(&mut at);
        match text.get(at)? {
            b'\n' => Some(at + 1),
            b'\r' => Some(at + 1 + usize::from(text.get(at + 1) == Some(&b'\n'))),
            _ => None,
        }
    }

    /// Reads any line at all. Says whether it is a point, and where the next starts.
    #[inline(never)]
    fn any_line(
        &self,
        text: &[u8],
        start: usize,
        row: &mut Row,
        tally: &mut Tally,
    ) -> (bool, usize) {
        let (line, next) = line_at(text, start);
        if comment(line).is_some() {
            return (false, next);
        }
        if self.any_row(line, row).is_some() {
            return (true, next);
        }
        if let Some(count) = self.dialect.count(line).filter(|_| self.has_counts) {
            tally.promised = tally.promised.saturating_add(count);
            tally.scans += 1;
        } else if !self.dialect.is_empty(line) && !self.is_names(line) {
            tally.unreadable += 1;
            tally.first_unreadable.get_or_insert_with(|| (tally.lines, excerpt(line)));
            let is_number = |byte: &u8| byte.is_ascii_digit() || *byte == b'-';
            tally.ends_mid_line = start + line.len() == text.len()
                && line.trim_ascii().first().is_some_and(is_number)
                && self.dialect.split(line).len() <= self.roles.len();
        }
        (false, next)
    }

    fn is_names(&self, line: &[u8]) -> bool {
        !self.names_line.is_empty() && line.ends_with(&self.names_line)
    }

    fn any_row(&self, line: &[u8], row: &mut Row) -> Option<()> {
        let fields = self.dialect.split(line);
        // More numbers than usual are two rows run together, or shifted columns.
        let surplus = fields.get(self.roles.len()).and_then(|field| self.dialect.number(field));
        let is_empty = fields.iter().all(|field| field.is_empty());
        if is_empty
            || is_summary(&fields[0])
            || fields.len() < self.narrowest
            || surplus.is_some() && !self.is_ragged
        {
            return None;
        }
        for (field, &role) in
            fields.iter().zip(&self.roles).filter(|(_, role)| **role != Role::Skip)
        {
            row[role as usize] =
                if field.is_empty() { f64::NAN } else { self.dialect.number(field)? };
        }
        Some(())
    }
}

/// Whether a row with this first field is a spreadsheet's sum of the others.
#[inline]
fn is_summary(label: &[u8]) -> bool {
    let words = ["total", "totals", "total:", "grand total", "sum", "summe", "average", "mean"];
    label.first().is_some_and(u8::is_ascii_alphabetic)
        && words.iter().any(|word| label.eq_ignore_ascii_case(word.as_bytes()))
}

impl Tally {
    /// Adds the lines that follow these.
    pub fn add(&mut self, later: Self) {
        let numbered = later.first_unreadable.map(|(number, line)| (self.lines + number, line));
        self.first_unreadable = self.first_unreadable.take().or(numbered);
        self.lines += later.lines;
        self.records += later.records;
        self.promised = self.promised.saturating_add(later.promised);
        self.scans += later.scans;
        self.unreadable += later.unreadable;
        self.ends_mid_line = later.ends_mid_line;
    }

    fn describe(&self) -> Option<String> {
        let ((number, line), count) = (self.first_unreadable.as_ref()?, self.unreadable);
        Some(format!("{count} lines that are not points; the first is line {number}, {line}"))
    }

    fn refusal(&self, out: &Delivery) -> Result<()> {
        let Some(lines) = self.describe().filter(|_| !out.options.salvage) else { return Ok(()) };
        let remedy = "Check --columns, --separator and --decimal-mark, or skip them with --salvage";
        Err(Error::new(ErrorKind::Corrupt, format!("there are {lines}"), remedy))
    }

    /// Spares reading on through a file that is mostly unreadable.
    pub fn refuse_if_hopeless(&self, out: &Delivery) -> Result<()> {
        if self.unreadable > 10_000 + self.records { self.refusal(out) } else { Ok(()) }
    }

    /// Refuses the file or warns, if lines were unreadable.
    pub fn conclude(&self, out: &mut Delivery) -> Result<()> {
        if self.ends_mid_line {
            let (number, found) = (self.lines, self.records);
            out.damaged(format!(
                "the file is truncated inside line {number}: {found} points found"
            ))?;
        }
        if self.unreadable > FEW_LINES.max(self.records / 100) {
            self.refusal(out)?;
        }
        out.report.warnings.extend(self.describe().map(|lines| format!("skipped {lines}")));
        Ok(())
    }
}
