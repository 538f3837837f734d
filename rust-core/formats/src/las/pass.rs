//! One pass over all the records of a LAS or LAZ file, however many its header says there are.

use super::LasFile;
use super::chunk_table::{ChunkArea, Chunks, Next};
use super::chunks::{Chunk, HELD_CHUNK_BYTES};
use super::damage::DamageWatch;
use super::records::{Parsed, RecordParser, unite};
use crate::read::BATCH_POINTS;
use crate::read::delivery::{Delivery, shortfall};
use crate::read::parallel::in_order;
use crate::{ErrorKind, Result};

/// A count above this is no miscount but a damaged header.
const MOST_POINTS: u64 = 1 << 48;

pub struct Pass<'a, 'b> {
    file: &'a LasFile,
    parser: &'a RecordParser<'a>,
    out: &'a mut Delivery<'b>,
    /// The points that the header or the chunks promise, whichever are more.
    total: u64,
    found: u64,
    /// The points of chunks that could not be decoded: at least one each.
    lost: u64,
    union: Vec<u8>,
    /// Only compressed points can decode to noise.
    watch: Option<DamageWatch>,
}

/// What became of a chunk.
enum Decoded {
    Sound(Parsed),
    /// Its points did not take exactly its bytes.
    Inexact(Parsed),
    /// Nothing tells where it began to decode to noise, so all of its points are given up.
    Lost(u64),
}

impl<'a, 'b> Pass<'a, 'b> {
    /// Delivers every point, and gives the bitwise or of their records.
    pub fn run(
        file: &'a LasFile,
        parser: &'a RecordParser<'a>,
        out: &'a mut Delivery<'b>,
    ) -> Result<Vec<u8>> {
        let header = &file.header;
        let mut pass = Self {
            file,
            parser,
            out,
            total: file.count,
            found: 0,
            lost: 0,
            union: vec![0; header.layout.record_size],
            watch: header.laszip.is_some().then(|| DamageWatch::new(header)),
        };
        let can_hold = |area: &ChunkArea| {
            let points = area.compression.chunk_points().unwrap_or(0).min(header.promised);
            !area.compression.is_layered() && points <= HELD_CHUNK_BYTES / pass.union.len() as u64
        };
        if let Some(chunks) = file.chunks() {
            pass.read_side_by_side(&chunks)?;
            pass.conclude(chunks.next, chunks.are_listed)?;
        } else if let Some(area) = file.chunk_area().filter(can_hold) {
            let next = pass.read_unlisted(&area)?;
            pass.conclude(next, false)?;
        } else {
            pass.stream()?;
            pass.conclude(Next::Nothing, true)?;
        }
        Ok(pass.union)
    }

    fn read_side_by_side(&mut self, chunks: &Chunks) -> Result<()> {
        let Self { file, parser, .. } = *self;
        self.total = self.total.max(chunks.list.iter().map(|chunk| chunk.points).sum());
        // In the older point formats, only the header counts the points of the last chunk.
        let uncounted = file.chunk_area().filter(|area| !area.compression.is_layered());
        let decode = |(index, &chunk): (usize, &Chunk)| {
            let decoded = decode(file, parser, chunk)?;
            if let Some(area) = &uncounted
                && index + 1 == chunks.list.len()
                && !matches!(decoded, Decoded::Sound(_))
                && let recount = area.recount(chunk.start, index, 0)?
                && recount.end == Some(chunk.start + chunk.bytes)
            {
                return Ok(Decoded::Sound(parse(parser, &recount.records)));
            }
            Ok(decoded)
        };
        in_order(chunks.list.iter().enumerate().map(Ok), decode, |decoded| self.deliver(decoded))
    }

    /// Finds each chunk by decoding the one before it. Says what follows the last sound one.
    fn read_unlisted(&mut self, area: &ChunkArea) -> Result<Next> {
        let mut start = area.start;
        let mut index = 0;
        while area.next_at(start, index) == Next::Data {
            let left = area.header.promised.saturating_sub(self.found);
            let chunk = area.recount(start, index, left)?;
            let parsed = parse(self.parser, &chunk.records);
            let Some(end) = chunk.end else {
                self.deliver(Decoded::Inexact(parsed))?;
                return Ok(Next::Data);
            };
            self.deliver(Decoded::Sound(parsed))?;
            start = end;
            index += 1;
        }
        Ok(area.next_at(start, index))
    }

    /// Reads the promised points of chunks that are too large to hold.
    fn stream(&mut self) -> Result<()> {
        let Self { file, parser, .. } = *self;
        let mut parsed = parser.start(0);
        let result = file.read_records(&mut |records| {
            parser.parse(records, &mut parsed);
            if parsed.block.batch.len() < BATCH_POINTS {
                return Ok(());
            }
            self.deliver(Decoded::Sound(std::mem::replace(&mut parsed, parser.start(0))))
        });
        match result {
            // Damage shows at the end, as points that were promised and not found.
            Err(error) if error.kind() != ErrorKind::Corrupt => Err(error),
            _ => self.deliver(Decoded::Sound(parsed)),
        }
    }

    fn deliver(&mut self, decoded: Decoded) -> Result<()> {
        let is_inexact = matches!(decoded, Decoded::Inexact(_));
        let parsed = match decoded {
            Decoded::Sound(parsed) | Decoded::Inexact(parsed) => parsed,
            Decoded::Lost(points) => {
                self.lost += points.max(1);
                self.parser.start(0)
            }
        };
        if let Some(watch) = &mut self.watch {
            watch.see(&parsed.block.batch);
            watch.inexact_chunks += u64::from(is_inexact);
        }
        let count = parsed.block.batch.len() as u64;
        self.found += count;
        unite(&mut self.union, &parsed.union);
        self.out.push(parsed.block, count)?;
        self.out.advance(self.found, self.total.max(self.found))
    }

    /// Refuses the file or warns, if it was not as its header and its table say.
    fn conclude(&mut self, next: Next, has_table: bool) -> Result<()> {
        let promised = self.file.header.promised;
        let found = self.found;
        let is_whole = match next {
            Next::Table => promised <= MOST_POINTS,
            Next::Nothing => found >= promised,
            // Only the header's word says that what could not be read holds no points.
            Next::Data => found == promised,
        };
        if self.lost > 0 || !is_whole {
            let least = found + self.lost.max(1);
            return self.out.damaged(shortfall(promised.max(least), found));
        }
        let Some(watch) = &self.watch else { return Ok(()) };
        self.out.report.warnings.extend(watch.warning());
        if !has_table {
            self.out
                .warn("the LAZ chunk table is missing or damaged; the points were read without it");
        }
        if found != promised {
            let warning = format!("the header says {promised} points but there are {found}");
            self.out.warn(format!("{warning}; all were read"));
        }
        Ok(())
    }
}

fn decode(file: &LasFile, parser: &RecordParser, chunk: Chunk) -> Result<Decoded> {
    let mut parsed = parser.start(chunk.points.min(chunk.bytes) as usize);
    let result = file.read_chunk(chunk, &mut |records| {
        parser.parse(records, &mut parsed);
        Ok(())
    });
    match result {
        Ok(true) => Ok(Decoded::Sound(parsed)),
        Ok(false) if chunk.points > 0 => Ok(Decoded::Inexact(parsed)),
        Err(error) if error.kind() != ErrorKind::Corrupt => Err(error),
        _ => Ok(Decoded::Lost(chunk.points)),
    }
}

fn parse(parser: &RecordParser, records: &[u8]) -> Parsed {
    let mut parsed = parser.start(0);
    parser.parse(records, &mut parsed);
    parsed
}
