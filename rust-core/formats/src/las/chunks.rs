//! The chunks of a LAZ file. The `laz` crate decodes points; the framing is read here, because
//! that crate allocates whatever a damaged size says and cannot do without the chunk table.

use super::header::Header;
use crate::read::input::Input;
use crate::read::parallel::contained;
use crate::scalar::at;
use crate::{Error, ErrorKind, Result, limits};
use laz::laszip::ChunkTable;
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{DecompressionSelection, LazItemRecordBuilder, LazItemType, LazVlr};
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

/// How many bytes of records are handled at a time: few enough to stay in the cache.
pub const SLAB_BYTES: usize = 1 << 17;

/// How much stack the decoder may take. A sound file needs a small part of it.
const STACK_BYTES: usize = 48 << 10;

/// A run of points that can be read on its own.
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    pub start: u64,
    pub bytes: u64,
    pub points: u64,
}

/// Takes whole records.
pub type Take<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

#[derive(Debug)]
pub struct Compression {
    vlr: LazVlr,
    record_size: usize,
    /// False in the earliest files, which are a single stream.
    chunked: bool,
    /// How many layers a chunk has; zero before LAS 1.4.
    layers: usize,
    /// Whether to decode the layer of GPS times, which only kept fields need.
    pub wants_times: bool,
}

impl Compression {
    pub fn new(record: &[u8], header: &Header) -> Result<Self> {
        let unknown = |cause: &dyn std::fmt::Display| {
            let remedy = "Decompress the file to LAS with laszip or PDAL";
            Error::new(ErrorKind::Unsupported, format!("unknown LAZ compression: {cause}"), remedy)
        };
        let vlr = LazVlr::from_buffer(record).map_err(|error| unknown(&error))?;
        let layout = &header.layout;
        let (number, extra_bytes) = (layout.format.number(), layout.extra_bytes() as u16);
        limits::check(extra_bytes.into(), limits::LAZ_EXTRA_BYTES, "extra bytes in a LAZ point")?;
        let usual = LazItemRecordBuilder::default_for_point_format_id(number, extra_bytes)
            .map_err(|error| unknown(&error))?;
        let shape = |item: &laz::LazItem| (item.item_type(), item.size());
        if !vlr.items().iter().map(shape).eq(usual.iter().map(shape)) {
            return Err(unknown(&format!("its items do not match point format {number}")));
        }
        let versions = if layout.format.is_extended() { 3..=4 } else { 1..=2 };
        if let Some(item) = vlr.items().iter().find(|item| !versions.contains(&item.version())) {
            return Err(unknown(&format!("{:?} version {}", item.item_type(), item.version())));
        }
        let layers = vlr.items().iter().map(|item| match item.item_type() {
            LazItemType::Point14 => 9,
            LazItemType::RGB14 | LazItemType::WavePacket14 => 1,
            LazItemType::RGBNIR14 => 2,
            LazItemType::Byte14(count) => count.into(),
            _ => 0,
        });
        let (layers, chunked) = (layers.sum(), at::<u16>(record, 0) != 1);
        Ok(Self { vlr, record_size: layout.record_size, chunked, layers, wants_times: false })
    }

    /// The chunks as the file's table lists them, if it has a sound one.
    pub fn table(&self, input: &Input, header: &Header) -> Option<Vec<Chunk>> {
        let number = |offset| input.bytes(offset, 8).ok().map(|bytes| at::<u64>(&bytes, 0));
        let mut start = header.points_start + 8;
        let inside = |table: &u64| self.chunked && *table >= start && input.holds(*table, 8);
        // A writer that could not seek back puts the table's offset at the very end.
        let table = number(header.points_start).filter(inside);
        let table = table.or_else(|| number(input.len() - 8).filter(inside))?;
        let count = number(table)? >> 32;
        if count > ((table - start) / self.record_size as u64 + 1).min(limits::LAZ_CHUNKS) {
            return None;
        }
        let variable = self.vlr.uses_variable_size_chunks();
        let read = || Ok(ChunkTable::read(&mut BufReader::new(input.from(table)), variable)?);
        let (mut chunks, mut left) = (Vec::new(), header.promised);
        for entry in &contained("LAZ", read).ok()? {
            let points = if variable { entry.point_count } else { self.vlr.chunk_size().into() };
            let chunk = Chunk { start, bytes: entry.byte_count, points: points.min(left) };
            start = start.checked_add(chunk.bytes).filter(|&end| end <= table)?;
            left -= chunk.points;
            chunks.extend((chunk.points > 0).then_some(chunk));
        }
        Some(chunks)
    }

    /// Decodes a chunk. On an error, `take` has had the records before the fault.
    pub fn decode(&self, input: &Input, chunk: Chunk, take: Take) -> Result<()> {
        let bytes = input.bytes(chunk.start, chunk.bytes)?;
        if self.layers > 0 && self.measure(&bytes).is_none_or(|(size, _)| size > chunk.bytes) {
            return Err(Error::corrupt("a LAZ chunk is damaged"));
        }
        if self.layers > 0 && self.wants_times && self.times_are_erased(&bytes) {
            return Err(Error::corrupt("a LAZ chunk is damaged"));
        }
        self.decode_stream(Cursor::new(&bytes[..]), chunk.points, take)
    }

    /// Whether the layer of times has what erased flash memory has and a writer's output does not.
    /// It is decoded from a buffer of the crate's own, out of [`Guarded`]'s reach.
    fn times_are_erased(&self, chunk: &[u8]) -> bool {
        let [before @ .., size] = at::<[u32; 9]>(chunk, self.record_size + 4).map(|n| n as usize);
        let times = &chunk[self.head_size() + before.iter().sum::<usize>()..][..size];
        times.starts_with(&[0xff]) || memchr::memmem::find(times, &[0xff; 6]).is_some()
    }

    /// Decodes the chunks one after another without a table, until one fails.
    pub fn walk(&self, input: &Input, header: &Header, take: Take) -> Result<()> {
        let mut start = header.points_start + if self.chunked { 8 } else { 0 };
        let mut stream = BufReader::new(input.from(start));
        let mut left = header.promised;
        while left > 0 {
            if self.layers > 0 {
                let head = input.bytes(start, self.head_size() as u64)?;
                let measured = self.measure(&head).filter(|&(_, points)| points > 0);
                let (bytes, points) = measured.ok_or(Error::corrupt("a LAZ chunk is damaged"))?;
                self.decode(input, Chunk { start, bytes, points: points.min(left) }, take)?;
                (start, left) = (start + bytes, left.saturating_sub(points));
            } else if self.chunked && self.vlr.uses_variable_size_chunks() {
                return Err(Error::corrupt("the LAZ chunk table is missing"));
            } else {
                let points =
                    if self.chunked { left.min(self.vlr.chunk_size().into()) } else { left };
                self.decode_stream(&mut stream, points, take)?;
                left -= points;
            }
        }
        Ok(())
    }

    /// A layered chunk starts with a plain record, its count, and the size of each layer.
    fn head_size(&self) -> usize {
        self.record_size + 4 + 4 * self.layers
    }

    /// The bytes and the points of the layered chunk that starts with `bytes`.
    fn measure(&self, bytes: &[u8]) -> Option<(u64, u64)> {
        let numbers = bytes.get(self.record_size..self.head_size())?.chunks_exact(4);
        let mut numbers = numbers.map(|number| u64::from(at::<u32>(number, 0)));
        let points = numbers.next()?;
        Some((self.head_size() as u64 + numbers.sum::<u64>(), points))
    }

    fn decode_stream<R: Read + Seek>(&self, stream: R, mut left: u64, take: Take) -> Result<()> {
        let stream = Guarded { stream, stack_top: stack_position() };
        let mut decoder: Box<dyn RecordDecompressor<Guarded<R>>> = match self.layers {
            0 => Box::new(SequentialPointRecordDecompressor::new(stream)),
            _ => Box::new(LayeredPointRecordDecompressor::new(stream)),
        };
        decoder.set_fields_from(self.vlr.items()).map_err(|e| Error::corrupt(e.to_string()))?;
        if !self.wants_times {
            decoder.set_selection(DecompressionSelection::all().skip_gps_time());
        }
        let size = self.record_size;
        let mut slab = vec![0; left.min((SLAB_BYTES / size) as u64) as usize * size];
        while left > 0 {
            let count = left.min((slab.len() / size) as u64);
            let records = &mut slab[..count as usize * size];
            let decoded = contained("LAZ", || Ok(decoder.decompress_until_end_of_file(records)?))?;
            take(&records[..decoded])?;
            if decoded < records.len() {
                return Err(Error::corrupt("a LAZ chunk ends too early"));
            }
            left -= count;
        }
        Ok(())
    }
}

/// The crate's decoder of GPS times calls itself for as long as damaged data tells it to, and an
/// overflowed stack cannot be caught. This stream fails once it is read from too deep.
struct Guarded<R> {
    stream: R,
    stack_top: usize,
}

#[inline(always)]
fn stack_position() -> usize {
    let local = 0u8;
    (&raw const local).addr()
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer)
    }

    #[inline]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        if stack_position().abs_diff(self.stack_top) > STACK_BYTES {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.stream.read_exact(buffer)
    }
}

impl<R: Seek> Seek for Guarded<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.stream.seek(to)
    }
}
