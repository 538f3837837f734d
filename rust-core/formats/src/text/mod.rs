//! Points as lines of text: XYZ, TXT, CSV, ASC, PTS and PTX.

mod column;
mod dialect;
mod guess;
pub mod lines;
pub mod number;
mod preamble;
mod ptx;
mod table;
mod units;

use crate::read::Reader;
use crate::read::delivery::{Delivery, shortfall};
use crate::read::input::Input;
use crate::read::parallel::in_order;
use crate::{ColorDepth, Error, ErrorKind, ReadOptions, Result, colmap, limits};
use dialect::Dialect;
use lines::{Encoding, Pieces, lines};
use preamble::Preamble;
use table::{Table, Tally};

/// How much of the start is looked at first, and how much of each later window.
const SAMPLE_BYTES: usize = 1 << 15;
const WINDOW_BYTES: u64 = 1 << 12;
const WINDOWS: u64 = 8;

pub struct TextFile {
    input: Input,
    dialect: Dialect,
    preamble: Preamble,
    /// None for PTX, where each scan has its own.
    table: Option<Table>,
    estimated_points: u64,
}

impl TextFile {
    pub fn open(input: Input, options: &ReadOptions) -> Result<Self> {
        let mut pieces = Pieces::new(&input)?;
        let mut sample = Self::sample(&mut pieces, SAMPLE_BYTES)?;
        if Dialect::find(&sample, options).is_ok_and(|found| found.is_none()) {
            sample = Self::sample(&mut pieces, limits::HEADER_BYTES as usize)?;
        }
        let (start_len, encoding) = (sample.len(), Encoding::detect(&input.start(8)?).0);
        // Scans often start with a stretch that is black, flat or empty.
        if encoding == Encoding::Bytes
            && input.len() > 2 * start_len as u64 + WINDOWS * WINDOW_BYTES
        {
            for window in 1..=WINDOWS {
                let text =
                    input.bytes((input.len() - WINDOW_BYTES) / WINDOWS * window, WINDOW_BYTES)?;
                let (_, second_line) = lines::line_at(&text, 0);
                sample.extend(whole_lines(&text[second_line..]));
            }
        }
        let dialect = Dialect::find(&sample, options)?.ok_or_else(|| no_table(&sample))?;
        let preamble = Preamble::read(&sample, &dialect)?;
        if preamble.size > start_len {
            limits::check(u64::MAX, start_len as u64, "bytes before the first point")?;
        }
        let body = &sample[preamble.size..];
        let table = (!preamble.is_ptx).then(|| guess::table(body, dialect, &preamble, options));
        let line_bytes = (body.len() / lines(body).count().max(1)).max(6) * encoding.unit_bytes();
        let estimated_points = input.len() / line_bytes as u64;
        Ok(Self { table: table.transpose()?, input, dialect, preamble, estimated_points })
    }

    /// The whole lines among about the first `len` bytes.
    fn sample(pieces: &mut Pieces, len: usize) -> Result<Vec<u8>> {
        let text = pieces.peek(len + 1)?;
        let first_line = lines::line_at(text, 0).0;
        limits::check(first_line.len() as u64, limits::LINE_BYTES, "bytes in a line")?;
        Ok(if text.len() > len { whole_lines(text) } else { text }.to_vec())
    }
}

impl Reader for TextFile {
    fn estimated_points(&self) -> u64 {
        self.estimated_points
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        let preamble = &self.preamble;
        out.report.coordinate_system = preamble.coordinate_system.clone();
        out.report.warnings.extend(preamble.warnings.iter().cloned());
        out.color_depth = out.color_depth.or(preamble.byte_colors.then_some(ColorDepth::Bits8));
        let mut pieces = Pieces::new(&self.input)?;
        pieces.peek(preamble.size)?;
        pieces.consume(preamble.size);
        let mut tally = Tally { lines: preamble.lines, ..Tally::default() };
        let Some(table) = &self.table else { return ptx::read(self, pieces, tally, out) };

        out.report.warnings.extend(table.warnings.iter().cloned());
        if table.is_colmap {
            out.report.customary_up = colmap::CUSTOMARY_UP;
            out.color_depth = out.color_depth.or(Some(ColorDepth::Bits8));
        }
        out.report.in_degrees = table.in_degrees;
        if preamble.coordinate_system.is_empty() && !table.in_degrees {
            let system = units::system(&preamble.names, &table.roles);
            out.report.coordinate_system = system.unwrap_or_default();
        }
        out.leave_out(table.unread.iter().cloned(), false);
        let parse = |piece: lines::Piece| Ok((table.parse(&piece.text, |_| ()), piece.file_offset));
        in_order(pieces, parse, |((block, piece_tally), file_offset)| {
            out.push(block, piece_tally.records)?;
            tally.add(piece_tally);
            tally.refuse_if_hopeless(out)?;
            out.advance(file_offset, self.input.len())
        })?;
        let promised = preamble.promised.map(|first| first.saturating_add(tally.promised));
        let found = tally.records;
        if let Some(stated) = colmap::stated_count(&preamble.remarks).filter(|&it| it > found) {
            out.warn(format!("the file says {stated} points but has {found}; it may be cut short"));
        }
        match promised {
            Some(promised) if found + tally.unreadable < promised || tally.ends_mid_line => {
                return out.damaged(shortfall(promised.max(found + 1), found));
            }
            Some(promised) if found > promised => {
                out.warn(format!("the file says {promised} points but has {found}; all were read"));
            }
            _ => {}
        }
        tally.conclude(out)
    }
}

fn whole_lines(text: &[u8]) -> &[u8] {
    &text[..memchr::memrchr2(b'\n', b'\r', text).map_or(0, |last| last + 1)]
}

fn no_table(sample: &[u8]) -> Error {
    let names_axes = lines(sample).any(|(line, _)| preamble::names_position(line));
    if names_axes && lines(sample).filter(|(line, _)| !line.trim_ascii().is_empty()).count() < 3 {
        return crate::read::scan::no_points("the file holds no points".into());
    }
    Error::new(
        ErrorKind::Unsupported,
        "this is no known kind of scan, and as text it has no line with three numbers",
        "Give a LAS, LAZ, PLY, PCD, SPZ, E57, PTX, Potree or text scan. \
         For unusual text, try --separator and --decimal-mark",
    )
}
