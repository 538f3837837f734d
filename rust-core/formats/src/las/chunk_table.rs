//! Finds the chunks of a LAZ file: from its table or, where that is damaged, from their own heads.

use super::chunks::{Chunk, Compression};
use super::header::Header;
use crate::limits;
use crate::read::input::Input;
use crate::read::parallel::contained;
use crate::scalar::at;
use laz::laszip::ChunkTable;
use std::io::BufReader;

/// The chunks of a file, in order.
pub struct Chunks {
    pub list: Vec<Chunk>,
    /// Whether the file's table lists them.
    pub are_listed: bool,
    /// What follows the last.
    pub next: Next,
}

/// What follows a chunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Table,
    /// Zeros or the end of the points, which a truncated file has too.
    Nothing,
    /// Perhaps another chunk.
    Data,
}

/// The stretch of a file that holds its chunks.
pub struct ChunkArea<'a> {
    pub input: &'a Input,
    pub header: &'a Header,
    pub compression: &'a Compression,
    /// Where the first chunk starts.
    pub start: u64,
    /// Where the file says that its table is.
    table: Option<u64>,
}

impl<'a> ChunkArea<'a> {
    /// Gives `None` for the earliest files, which are a single stream.
    pub fn new(input: &'a Input, header: &'a Header, compression: &'a Compression) -> Option<Self> {
        let start = header.points_start + 8;
        // An interrupted writer may leave the offset pointing at the first chunk.
        let least = start + u64::from(header.promised > 0 || header.points_end > start + 16);
        let inside = |table: &u64| *table >= least && input.holds(*table, 8);
        let table = number(input, header.points_start).filter(inside);
        // A writer that could not seek back puts the table's offset at the very end.
        let table = table.or_else(|| number(input, input.len() - 8).filter(inside));
        compression.is_chunked.then_some(Self { input, header, compression, start, table })
    }

    /// The chunks, if they can be found without decoding them.
    pub fn chunks(&self) -> Option<Chunks> {
        let listed = self.listed().map(|list| Chunks { list, are_listed: true, next: Next::Table });
        listed.or_else(|| self.compression.is_layered().then(|| self.follow_heads()))
    }

    /// What is at `offset`, after so many chunks.
    pub fn next_at(&self, offset: u64, chunks: usize) -> Next {
        // A table starts with its version, zero, and then its length.
        let table_start = (chunks as u64) << 32;
        match number(self.input, offset) {
            _ if self.table == Some(offset) => Next::Table,
            None => Next::Nothing,
            Some(_) if offset == self.header.points_end => Next::Nothing,
            // A chunk may start with the same bytes, in a point that lies on an axis.
            Some(_) if self.table.is_some() => Next::Data,
            Some(bytes) if chunks > 0 && bytes == table_start && self.is_table(offset) => {
                Next::Table
            }
            Some(0) if self.is_blank(offset) => Next::Nothing,
            Some(_) => Next::Data,
        }
    }

    fn is_table(&self, offset: u64) -> bool {
        Self { table: Some(offset), ..*self }.listed().is_some()
    }

    fn is_blank(&self, offset: u64) -> bool {
        let len = self.header.points_end.saturating_sub(offset).min(1 << 12);
        self.input.bytes(offset, len).is_ok_and(|bytes| bytes.iter().all(|&byte| byte == 0))
    }

    /// The chunks as the table lists them, if it lists them all.
    fn listed(&self) -> Option<Vec<Chunk>> {
        let table = self.table?;
        let record_size = self.header.layout.record_size as u64;
        let count = number(self.input, table)? >> 32;
        if count > ((table - self.start) / record_size + 1).min(limits::LAZ_CHUNKS) {
            return None;
        }
        let fixed = self.compression.chunk_points();
        let mut stream = BufReader::new(self.input.from(table));
        let entries = contained("LAZ", || Ok(ChunkTable::read(&mut stream, fixed.is_none())?));
        let mut chunks = Vec::new();
        let mut start = self.start;
        for entry in &entries.ok()? {
            let points = fixed.unwrap_or(entry.point_count);
            let chunk = Chunk { start, bytes: entry.byte_count, points };
            start = start.checked_add(chunk.bytes).filter(|&end| end <= table)?;
            // Some writers close a chunk that has no points.
            if points > 0 && chunk.bytes >= record_size {
                chunks.push(chunk);
            }
        }
        let listed = chunks.iter().fold(0u64, |sum, chunk| sum.saturating_add(chunk.points));
        let keeps_promise = fixed.is_none() && (1..=listed).contains(&self.header.promised);
        if table - start >= record_size && !keeps_promise {
            return None;
        }
        // Only the header says how full the last chunk is, unless that has a count of its own.
        if let Some((last, full)) = chunks.last_mut().zip(fixed) {
            let left = self.header.promised.saturating_sub(listed - full).min(full);
            last.points = self.head_at(last.start).map_or(left, |head| head.points);
        }
        Some(chunks)
    }

    fn follow_heads(&self) -> Chunks {
        let mut list = Vec::new();
        let mut start = self.start;
        while self.next_at(start, list.len()) == Next::Data
            && (list.len() as u64) < limits::LAZ_CHUNKS
            && let Some(chunk) = self.head_at(start)
        {
            list.push(chunk);
            start += chunk.bytes;
        }
        Chunks { are_listed: false, next: self.next_at(start, list.len()), list }
    }

    /// The layered chunk at `start`, if its head makes sense.
    fn head_at(&self, start: u64) -> Option<Chunk> {
        let compression = Some(self.compression).filter(|c| c.is_layered())?;
        let head = self.input.bytes(start, compression.head_size() as u64).ok()?;
        let (bytes, points) = compression.measure(&head)?;
        let is_sound = (1..=compression.chunk_points().unwrap_or(u64::MAX)).contains(&points);
        (is_sound && self.input.holds(start, bytes)).then_some(Chunk { start, bytes, points })
    }
}

fn number(input: &Input, offset: u64) -> Option<u64> {
    input.bytes(offset, 8).ok().map(|bytes| at(&bytes, 0))
}
