//! Reads a LAS or LAZ file from start to end.

use super::Layout;
use super::chunks::{Chunk, Compression, SLAB_BYTES, Take};
use super::header::Header;
use super::records::{Parsed, RecordParser, unite};
use crate::read::block::Block;
use crate::read::delivery::{Delivery, salvageable, shortfall};
use crate::read::input::Input;
use crate::read::levels::Levels;
use crate::read::parallel::in_order;
use crate::read::{BATCH_POINTS, Reader};
use crate::scalar::at;
use crate::{ErrorKind, ReadOptions, Result, limits};
use std::io::Read;

/// Chunks that decode to more than this are streamed, not held whole.
const HELD_CHUNK_BYTES: u64 = 64 << 20;
const COLOR_SAMPLES: usize = 256;

#[derive(Debug)]
pub struct LasFile {
    pub input: Input,
    pub header: Header,
    compression: Option<Compression>,
    /// How many records to read.
    pub count: u64,
}

impl LasFile {
    pub fn open(input: Input, options: &ReadOptions) -> Result<Self> {
        let header = Header::read(&input)?;
        let compression = header.laszip.as_ref().map(|record| Compression::new(record, &header));
        let (mut compression, count) = (compression.transpose()?, header.promised);
        compression.iter_mut().for_each(|c| c.wants_times = options.keep_attributes);
        let mut file = Self { input, header, compression, count };
        if let Some(present) = file.records_present() {
            if present < count && !options.salvage {
                return Err(salvageable(shortfall(count, present)));
            }
            // A writer that was interrupted leaves the count at zero.
            file.count = if options.salvage || count == 0 { present } else { count };
        }
        Ok(file)
    }

    /// How many records the file has room for, unless they are compressed.
    fn records_present(&self) -> Option<u64> {
        let bytes = self.header.points_end - self.header.points_start;
        self.compression.is_none().then_some(bytes / self.header.layout.record_size as u64)
    }

    /// Gives `take` the records of a chunk, a few at a time.
    pub fn read_chunk(&self, chunk: Chunk, take: Take) -> Result<()> {
        if let Some(compression) = &self.compression {
            return compression.decode(&self.input, chunk, take);
        }
        let (size, mut left) = (self.header.layout.record_size, chunk.bytes);
        let mut slab = vec![0; left.min((SLAB_BYTES / size * size) as u64) as usize];
        let mut stream = self.input.from(chunk.start);
        while left > 0 {
            slab.truncate(left.min(slab.len() as u64) as usize);
            stream.read_exact(&mut slab)?;
            take(&slab)?;
            left -= slab.len() as u64;
        }
        Ok(())
    }

    /// Gives `take` every record, on this thread alone.
    pub fn read_records(&self, take: Take) -> Result<()> {
        match &self.compression {
            Some(compression) => compression.walk(&self.input, &self.header, take),
            None => self.chunks().into_iter().flatten().try_for_each(|c| self.read_chunk(c, take)),
        }
    }

    /// The points of one chunk, or of the whole file, on this thread alone.
    pub fn read_block(&self, chunk: Option<Chunk>) -> Result<Block> {
        let layout = &self.header.layout;
        let points = chunk.map_or(self.count, |chunk| chunk.points);
        limits::check_node(points, layout.record_size)?;
        let parser = RecordParser::new(layout, self.header.grid, None);
        let mut parsed = parser.start(points.min(self.input.len()) as usize);
        let take = &mut |records: &[u8]| {
            parser.parse(records, &mut parsed);
            Ok(())
        };
        match chunk {
            Some(chunk) => self.read_chunk(chunk, take)?,
            None => self.read_records(take)?,
        }
        Ok(parsed.block)
    }

    /// The pieces that can be read side by side, if the file has such.
    pub fn chunks(&self) -> Option<Vec<Chunk>> {
        let size = self.header.layout.record_size as u64;
        if let Some(compression) = &self.compression {
            let small = |chunk: &Chunk| chunk.points <= HELD_CHUNK_BYTES / size;
            return compression.table(&self.input, &self.header).filter(|c| c.iter().all(small));
        }
        let step = (BATCH_POINTS as u64).min(HELD_CHUNK_BYTES / 8 / size);
        let chunk = |first: u64| {
            let points = step.min(self.count - first);
            Chunk { start: self.header.points_start + first * size, bytes: points * size, points }
        };
        Some((0..self.count).step_by(step as usize).map(chunk).collect())
    }

    /// Looks at the first colour of chunks all over the file, which even LAZ stores plainly, so
    /// that a dark start seldom costs a second pass.
    pub fn sample_colors(&self, chunks: &[Chunk], levels: &mut Levels) {
        let Some(color) = self.header.layout.format.color() else { return };
        for chunk in chunks.iter().step_by(chunks.len() / COLOR_SAMPLES + 1) {
            if let Ok(bytes) = self.input.bytes(chunk.start + color as u64, 6) {
                levels.see_whole_colors(&at::<[u16; 3]>(&bytes, 0));
            }
        }
    }

    fn report(&self, parser: &RecordParser, union: &[u8], out: &mut Delivery) {
        let header = &self.header;
        let normals = parser.normals.as_ref().map_or(&[][..], |fields| fields);
        let fields = header.layout.other_fields().into_iter();
        let unread = fields.filter(|field| field.is_used(union) && !normals.contains(field));
        out.leave_out(unread.map(|field| field.name).filter(|name| name != "synthetic"), true);
        out.leave_out(header.has_waveforms.then(|| "waveform samples".into()), false);
        if header.lost_records {
            out.warn("some variable-length records are cut off; a coordinate system may be lost");
        }
        if let Some(present) = self.records_present().filter(|&count| count > header.promised) {
            let outcome = match self.count == present {
                true => "all were read",
                false => "use --salvage to read them all",
            };
            let promised = header.promised;
            out.warn(format!(
                "the header says {promised} points but there are {present}; {outcome}"
            ));
        }
    }
}

impl Reader for LasFile {
    fn estimated_points(&self) -> u64 {
        self.count.min(self.input.len().saturating_mul(4))
    }

    fn layout(&self) -> Option<&Layout> {
        Some(&self.header.layout)
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        let header = &self.header;
        out.report.coordinate_system = header.coordinate_system.clone();
        out.has_noise_classes = true;
        let parser = RecordParser::new(&header.layout, header.grid, out.kept);
        let chunks = self.chunks();
        self.sample_colors(chunks.as_deref().unwrap_or_default(), &mut out.levels);

        let (mut found, mut union) = (0, vec![0; header.layout.record_size]);
        let mut deliver = |parsed: Parsed| {
            let count = parsed.block.batch.len() as u64;
            found += count;
            unite(&mut union, &parsed.union);
            out.push(parsed.block, count)?;
            out.advance(found, self.count)
        };
        // Damage shows below, as points that were promised and not found.
        let is_damage = |result: &Result<()>| {
            result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Corrupt)
        };
        if let Some(chunks) = chunks {
            let decode = |chunk: Chunk| {
                let mut parsed = parser.start(chunk.points.min(chunk.bytes) as usize);
                let result = self.read_chunk(chunk, &mut |records| {
                    parser.parse(records, &mut parsed);
                    Ok(())
                });
                // Nothing tells where a damaged chunk began to decode to noise.
                if is_damage(&result) { Ok(parser.start(0)) } else { result.map(|()| parsed) }
            };
            in_order(chunks.into_iter().map(Ok), decode, &mut deliver)?;
        } else {
            let mut parsed = parser.start(0);
            let result = self.read_records(&mut |records| {
                parser.parse(records, &mut parsed);
                if parsed.block.batch.len() < BATCH_POINTS {
                    return Ok(());
                }
                deliver(std::mem::replace(&mut parsed, parser.start(0)))
            });
            if !is_damage(&result) {
                result?;
            }
            deliver(parsed)?;
        }
        out.expect(header.promised, found)?;
        self.report(&parser, &union, out);
        Ok(())
    }
}
