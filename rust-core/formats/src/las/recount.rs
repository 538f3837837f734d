//! Finds how many points a LAZ chunk of point formats 0 to 5 holds. It has no count of its own.
//!
//! The decoder takes exactly the bytes that the encoder wrote, and those end in two zeros. Where
//! that happens after a number of points that nothing promised, the points are encoded again. Only
//! at the true end does that give the same bytes.

use super::chunk_table::{ChunkArea, Next};
use super::chunks::{Compression, HELD_CHUNK_BYTES};
use crate::Result;
use crate::read::input::InputReader;
use crate::read::parallel::contained;
use laz::record::{RecordCompressor, SequentialPointRecordCompressor};
use std::io::{self, BufReader, Read, Seek, SeekFrom};

/// An encoder closes with two or three.
const CLOSING_ZEROS: u64 = 3;
/// Each trial encodes a chunk, so a file of zeros must not cause one for each point.
const MOST_TRIALS: u32 = 32;

/// The records of a chunk.
pub struct Recount {
    pub records: Vec<u8>,
    /// Where it ends. Without that it is damaged or cut off, and the records are a best effort.
    pub end: Option<u64>,
}

impl ChunkArea<'_> {
    /// Decodes the chunk at `start`, which has the number `index` and should hold `expected` points
    /// or be full.
    pub fn recount(&self, start: u64, index: usize, expected: u64) -> Result<Recount> {
        let size = self.header.layout.record_size;
        let full = self.compression.chunk_points();
        let most = full.unwrap_or(u64::MAX).min(HELD_CHUNK_BYTES / size as u64);
        let stream = Counted { stream: BufReader::new(self.input.from(start)), read: 0, zeros: 0 };
        let mut decoder = self.compression.decoder(stream)?;
        let mut records = Vec::new();
        let mut record = vec![0; size];
        let mut trials = 0;
        // The length of the records and the end of the chunk, once they are proved.
        let mut proved = None;
        for count in 1..=most {
            if contained("LAZ", || Ok(decoder.decompress_next(&mut record)?)).is_err() {
                break;
            }
            let stream = &decoder.get().stream;
            let end = start + stream.read;
            // Points that cost next to nothing may follow without another byte being read.
            if proved.is_some_and(|(_, proved_end)| end > proved_end) {
                break;
            }
            records.extend(&record);
            if stream.zeros < 2 {
                continue;
            }
            let is_last = self.next_at(end, index + 1) != Next::Data;
            let is_due = Some(count) == full || is_last && count == expected;
            // Erased bytes decode to any number of points, so more zeros than usual need proof too.
            if is_due && stream.zeros <= CLOSING_ZEROS {
                return Ok(Recount { records, end: Some(end) });
            }
            let may_end = (is_last || full.is_none()) && proved.is_none() && trials < MOST_TRIALS;
            if is_due || may_end {
                trials += 1;
                if self.compression.encodes_to(&records, &self.input.bytes(start, end - start)?) {
                    proved = Some((records.len(), end));
                }
            }
        }
        records.truncate(proved.map_or(expected.min(most) as usize * size, |(len, _)| len));
        Ok(Recount { records, end: proved.map(|(_, end)| end) })
    }
}

impl Compression {
    fn encodes_to(&self, records: &[u8], bytes: &[u8]) -> bool {
        let encode = || {
            let mut encoder = SequentialPointRecordCompressor::new(Vec::new());
            encoder.set_fields_from(self.items()).map_err(io::Error::other)?;
            encoder.compress_many(records)?;
            encoder.done()?;
            Ok(encoder.into_inner())
        };
        contained("LAZ", encode).is_ok_and(|encoded| encoded == bytes)
    }
}

/// A stream that knows how much has been read of it, and how many zeros that ended in.
struct Counted<'a> {
    stream: BufReader<InputReader<'a>>,
    read: u64,
    zeros: u64,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.read += count as u64;
        for &byte in &buffer[..count] {
            self.zeros = if byte == 0 { self.zeros + 1 } else { 0 };
        }
        Ok(count)
    }
}

impl Seek for Counted<'_> {
    /// Only layered chunks skip anything.
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
