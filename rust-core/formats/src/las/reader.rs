//! Reads a LAS or LAZ file from start to end.

use super::Layout;
use super::chunk_table::{ChunkArea, Chunks, Next};
use super::chunks::{Chunk, Compression, HELD_CHUNK_BYTES, SLAB_BYTES, Take};
use super::header::Header;
use super::pass::Pass;
use super::records::RecordParser;
use crate::read::block::Block;
use crate::read::colors::ColorSurvey;
use crate::read::delivery::{Delivery, salvageable, shortfall};
use crate::read::input::Input;
use crate::read::{BATCH_POINTS, Reader};
use crate::scalar::at;
use crate::{ReadOptions, Result, limits};
use std::io::Read;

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
        if let Some(present) = file.header.records_present() {
            if present < count && !options.salvage {
                return Err(salvageable(shortfall(count, present)));
            }
            // A writer that was interrupted leaves the count at zero.
            file.count = if options.salvage || count == 0 { present } else { count };
        }
        Ok(file)
    }

    /// Where the compressed chunks are, if the file has such.
    pub(super) fn chunk_area(&self) -> Option<ChunkArea<'_>> {
        ChunkArea::new(&self.input, &self.header, self.compression.as_ref()?)
    }

    /// Gives `take` the records of a chunk, a few at a time. Says whether they took exactly its bytes.
    pub fn read_chunk(&self, chunk: Chunk, take: Take) -> Result<bool> {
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
        Ok(true)
    }

    /// Gives `take` every record, on this thread alone.
    pub fn read_records(&self, take: Take) -> Result<()> {
        match &self.compression {
            Some(compression) => compression.walk(&self.input, &self.header, take),
            None => {
                self.plain_chunks().try_for_each(|chunk| self.read_chunk(chunk, take).map(drop))
            }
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
            Some(chunk) => self.read_chunk(chunk, take).map(drop)?,
            None => self.read_records(take)?,
        }
        Ok(parsed.block)
    }

    /// The pieces that can be read side by side, if the file has such.
    pub(super) fn chunks(&self) -> Option<Chunks> {
        if self.compression.is_none() {
            return Some(Chunks {
                list: self.plain_chunks().collect(),
                are_listed: true,
                next: Next::Nothing,
            });
        }
        let most = HELD_CHUNK_BYTES / self.header.layout.record_size as u64;
        let chunks = self.chunk_area()?.chunks()?;
        chunks.list.iter().all(|chunk| chunk.points <= most).then_some(chunks)
    }

    fn plain_chunks(&self) -> impl Iterator<Item = Chunk> {
        let size = self.header.layout.record_size as u64;
        let step = (BATCH_POINTS as u64).min(HELD_CHUNK_BYTES / 8 / size);
        (0..self.count).step_by(step as usize).map(move |first| {
            let points = step.min(self.count - first);
            Chunk { start: self.header.points_start + first * size, bytes: points * size, points }
        })
    }

    /// Looks at the first colour of chunks all over the file, which even LAZ stores plainly, so
    /// that a dark start seldom costs a second pass.
    pub fn sample_colors(&self, survey: &mut ColorSurvey) {
        let Some(color) = self.header.layout.format.color() else { return };
        let chunks = self.chunks().map_or(Vec::new(), |chunks| chunks.list);
        for chunk in chunks.iter().step_by(chunks.len() / COLOR_SAMPLES + 1) {
            if let Ok(bytes) = self.input.bytes(chunk.start + color as u64, 6) {
                survey.see_whole_values(&at::<[u16; 3]>(&bytes, 0));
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
        out.report.warnings.extend(header.warnings.iter().cloned());
        if header.lost_records {
            out.warn("some variable-length records are cut off; a coordinate system may be lost");
        }
        if let Some(present) = header.records_present().filter(|&count| count > header.promised) {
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
        self.sample_colors(out.levels.colors());
        let union = Pass::run(self, &parser, out)?;
        self.report(&parser, &union, out);
        Ok(())
    }
}
