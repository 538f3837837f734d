//! Leica's PTX: scans one after another, each a header with its pose and then a grid of points.

use super::TextFile;
use super::dialect::{Dialect, rows};
use super::lines::{Piece, Pieces, excerpt, lines};
use super::table::{Table, Tally};
use crate::read::block::Row;
use crate::read::columns::Role;
use crate::read::delivery::{Delivery, shortfall};
use crate::read::parallel::in_order;
use crate::{ReadOptions, Result};
use glam::{DMat4, DVec3};
use std::ops::Range;
use std::sync::Arc;

/// The numbers on each line of a header: columns, rows, the scanner's place and axes, the pose.
const HEADER: [usize; 10] = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4];
/// No count is longer, even with a spreadsheet's quotes and empty cells.
const COUNT_BYTES: usize = 32;

/// Whether `text` starts with a scan's header.
pub fn starts(text: &[u8], dialect: &Dialect) -> bool {
    let mut lines = rows(text).take(64).filter(|line| !dialect.is_empty(line));
    dialect.count(super::lines::line_at(text, 0).0).is_some()
        && HEADER.iter().all(|&n| lines.next().and_then(|line| numbers(line, dialect, n)).is_some())
}

fn numbers(line: &[u8], dialect: &Dialect, count: usize) -> Option<Vec<f64>> {
    let fields = dialect.split(line);
    let numbers =
        fields.iter().filter(|field| !field.is_empty()).map(|field| dialect.number(field));
    let numbers: Vec<_> = numbers.collect::<Option<_>>()?;
    (numbers.len() == count && numbers.iter().all(|value| value.is_finite())).then_some(numbers)
}

struct ScanRows {
    table: Table,
    pose: DMat4,
}

/// Lines of one scan, after `lines_before` that are of no scan.
struct Run {
    lines_before: u64,
    range: Range<usize>,
    scan: Arc<ScanRows>,
}

/// Finds the headers, so that the points between them can be parsed in parallel.
struct Splitter<'a> {
    dialect: Dialect,
    options: &'a ReadOptions,
    /// The numbers of a header so far, and how many of its lines they are.
    header: (Vec<f64>, usize),
    scan: Option<Arc<ScanRows>>,
    lines_before: u64,
    line_number: u64,
    promised: u64,
    has_last_line_end: bool,
}

impl Splitter<'_> {
    /// Adds the runs of `text`. Stops at a damaged header, and says what is wrong with it.
    fn split(&mut self, text: &[u8], runs: &mut Vec<Run>) -> Result<(), String> {
        let mut start = 0;
        self.has_last_line_end = matches!(text.last(), Some(b'\n' | b'\r'));
        for (line, next) in lines(text) {
            self.line_number += 1;
            if self.scan.is_some() && self.is_count(line) {
                (self.scan, self.header) = Default::default();
            }
            if self.scan.is_none() {
                self.read_header(line)?;
            }
            match (&self.scan, runs.last_mut()) {
                (None, _) => self.lines_before += 1,
                (Some(_), Some(run)) if self.lines_before == 0 => run.range.end = next,
                (Some(scan), _) => {
                    let lines_before = std::mem::take(&mut self.lines_before);
                    runs.push(Run { lines_before, range: start..next, scan: scan.clone() });
                }
            }
            start = next;
        }
        Ok(())
    }

    fn is_count(&self, line: &[u8]) -> bool {
        let mut words = line.split(|byte| !byte.is_ascii_digit()).filter(|word| !word.is_empty());
        line.len() <= COUNT_BYTES && words.nth(1).is_none() && self.dialect.count(line).is_some()
    }

    fn read_header(&mut self, line: &[u8]) -> Result<(), String> {
        if self.dialect.is_empty(line) || rows(line).next().is_none() {
            return Ok(());
        }
        let (values, done) = &mut self.header;
        if *done == HEADER.len() && self.dialect.count(line).is_some() {
            (*values, *done) = Default::default();
        }
        let Some(&count) = HEADER.get(*done) else {
            let pose = DMat4::from_cols_slice(&values[14..]);
            self.scan = Some(Arc::new(ScanRows { table: self.table(line), pose }));
            return Ok(());
        };
        values.extend(numbers(line, &self.dialect, count).ok_or_else(|| {
            let (number, line) = (self.line_number, excerpt(line));
            format!("line {number}, {line}, does not fit the header of a PTX scan")
        })?);
        *done += 1;
        if *done == 2 {
            self.promised = self.promised.saturating_add((values[0] * values[1]) as u64);
        }
        Ok(())
    }

    /// The columns of the scan whose first point is on `line`.
    fn table(&self, line: &[u8]) -> Table {
        let fields = self.dialect.split(line);
        let (width, used) = (fields.len(), fields.iter().filter(|field| !field.is_empty()).count());
        let rest: &[&[Role]] = match used {
            ..=3 => &[],
            4 | 5 => &[&[Role::Intensity]],
            6 => &[&Role::COLOR],
            7..=9 => &[&[Role::Intensity], &Role::COLOR],
            _ => &[&[Role::Intensity], &Role::COLOR, &Role::NORMAL],
        };
        let usual = || [&Role::POSITION[..], &rest.concat()].concat();
        let roles = self.options.columns.as_ref().map_or_else(usual, |given| given.0.clone());
        let width = width.max(roles.len());
        Table::new(self.dialect, roles, width, self.options.columns.is_some())
    }
}

pub fn read(file: &TextFile, pieces: Pieces, mut tally: Tally, out: &mut Delivery) -> Result<()> {
    let mut splitter = Splitter {
        dialect: file.dialect,
        options: out.options,
        header: Default::default(),
        scan: None,
        lines_before: 0,
        line_number: tally.lines,
        promised: 0,
        has_last_line_end: false,
    };
    let mut fault = None;
    let jobs = pieces.map_while(|piece| match piece {
        Err(error) => Some(Err(error)),
        Ok(_) if fault.is_some() => None,
        Ok(piece) => {
            let mut runs = Vec::new();
            fault = splitter.split(&piece.text, &mut runs).err();
            Some(Ok((runs, piece)))
        }
    });
    let parse = |(runs, piece): (Vec<Run>, Piece)| {
        let parse = |run: Run| {
            let (block, tally) =
                run.scan.table.parse(&piece.text[run.range], |row| place(row, &run.scan.pose));
            (run.lines_before, block, tally)
        };
        Ok((runs.into_iter().map(parse).collect::<Vec<_>>(), piece.file_offset))
    };
    in_order(jobs, parse, |(runs, file_offset)| {
        for (lines_before, mut block, run_tally) in runs {
            // The lines before a run are the header of its scan.
            block.scan_starts.extend((lines_before > 0).then_some(0));
            out.push(block, run_tally.records)?;
            tally.lines += lines_before;
            tally.add(run_tally);
        }
        tally.refuse_if_hopeless(out)?;
        out.advance(file_offset, file.input.len())
    })?;

    let (promised, found) = (splitter.promised, tally.records);
    if let Some(fault) = fault {
        out.damaged(format!("{}; {fault}", shortfall(promised, found)))?;
    } else if splitter.scan.is_none() && splitter.header.1 < HEADER.len()
        || tally.ends_mid_line
        || found + tally.unreadable < promised && !splitter.has_last_line_end
    {
        out.damaged(shortfall(promised.max(found + 1), found))?;
        tally.ends_mid_line = false;
    } else if found + tally.unreadable != promised {
        // Exporters that leave out empty cells keep the size of the full grid.
        out.warn(format!("the headers promise {promised} points, and the file has {found}"));
    }
    tally.conclude(out)
}

#[inline]
fn place(row: &mut Row, pose: &DMat4) {
    let local = DVec3::from_slice(row);
    // Zeros fill the cells where the beam met nothing.
    let placed =
        pose.x_axis * local.x + pose.y_axis * local.y + pose.z_axis * local.z + pose.w_axis;
    (if local == DVec3::ZERO { DVec3::NAN } else { placed.truncate() }).write_to_slice(row);
    let normal = &mut row[Role::NormalX as usize..];
    (*pose * DVec3::from_slice(normal).extend(0.0)).truncate().write_to_slice(normal);
}
