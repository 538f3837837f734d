//! The chunks of a LAZ file. The `laz` crate decodes points; the framing is read here, because
//! that crate allocates whatever a damaged size says and cannot do without the chunk table.

use super::header::Header;
use super::times::Times;
use crate::read::input::Input;
use crate::read::parallel::contained;
use crate::scalar::at;
use crate::{Error, ErrorKind, Result, limits};
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{DecompressionSelection, LazItem, LazItemRecordBuilder, LazItemType, LazVlr};
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

/// How many bytes of records are handled at a time: few enough to stay in the cache.
pub const SLAB_BYTES: usize = 1 << 17;

/// Chunks that decode to more than this are streamed, not held whole.
pub const HELD_CHUNK_BYTES: u64 = 64 << 20;

/// Of the layers of a point's own fields, the last holds its time.
const POINT_LAYERS: usize = 9;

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
    pub is_chunked: bool,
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
        let shape = |item: &LazItem| (item.item_type(), item.size());
        if !vlr.items().iter().map(shape).eq(usual.iter().map(shape)) {
            return Err(unknown(&format!("its items do not match point format {number}")));
        }
        let versions = if layout.format.is_extended() { 3..=4 } else { 1..=2 };
        if let Some(item) = vlr.items().iter().find(|item| !versions.contains(&item.version())) {
            return Err(unknown(&format!("{:?} version {}", item.item_type(), item.version())));
        }
        let layers = vlr.items().iter().map(|item| match item.item_type() {
            LazItemType::Point14 => POINT_LAYERS,
            LazItemType::RGB14 | LazItemType::WavePacket14 => 1,
            LazItemType::RGBNIR14 => 2,
            LazItemType::Byte14(count) => count.into(),
            _ => 0,
        });
        Ok(Self {
            record_size: layout.record_size,
            is_chunked: at::<u16>(record, 0) != 1,
            layers: layers.sum(),
            wants_times: false,
            vlr,
        })
    }

    pub fn items(&self) -> &Vec<LazItem> {
        self.vlr.items()
    }

    /// Whether each chunk starts with its own count and size, as from point format 6 on.
    pub fn is_layered(&self) -> bool {
        self.layers > 0
    }

    /// The points in every chunk but the last, unless they vary.
    pub fn chunk_points(&self) -> Option<u64> {
        (!self.vlr.uses_variable_size_chunks()).then(|| self.vlr.chunk_size().into())
    }

    /// Decodes a chunk, and says whether its points took exactly its bytes, as far as can be told.
    /// On an error, `take` has had the records before the fault.
    pub fn decode(&self, input: &Input, chunk: Chunk, take: Take) -> Result<bool> {
        let bytes = input.bytes(chunk.start, chunk.bytes)?;
        if self.is_layered() && self.measure(&bytes).is_none_or(|(size, _)| size > chunk.bytes) {
            return Err(damaged());
        }
        let times = if chunk.points > 1 { self.times(&bytes)? } else { None };
        let mut stream = Cursor::new(&bytes[..]);
        self.decode_stream(&mut stream, times, chunk.points, take)?;
        Ok(self.is_layered() || stream.position() == chunk.bytes)
    }

    /// The decoder of a layered chunk's times, if they are wanted and differ from the first.
    fn times<'a>(&self, chunk: &'a [u8]) -> Result<Option<Times<'a>>> {
        if !self.is_layered() || !self.wants_times {
            return Ok(None);
        }
        let sizes = at::<[u32; POINT_LAYERS]>(chunk, self.record_size + 4).map(|n| n as usize);
        let [before @ .., size] = sizes;
        let layers = &chunk[self.head_size()..];
        let times = &layers[before.iter().sum()..][..size];
        let start = || Times::new(chunk, &layers[..sizes[0]], times).map_err(|_| damaged());
        (size > 0).then(start).transpose()
    }

    /// Decodes the promised points without a table and a few at a time, until a chunk fails.
    pub fn walk(&self, input: &Input, header: &Header, take: Take) -> Result<()> {
        let mut start = header.points_start + if self.is_chunked { 8 } else { 0 };
        let mut stream = BufReader::new(input.from(start));
        let mut left = header.promised;
        while left > 0 {
            if self.is_layered() {
                let head = input.bytes(start, self.head_size() as u64)?;
                let measured = self.measure(&head).filter(|&(_, points)| points > 0);
                let (bytes, points) = measured.ok_or_else(damaged)?;
                self.decode(input, Chunk { start, bytes, points: points.min(left) }, take)?;
                (start, left) = (start + bytes, left.saturating_sub(points));
            } else if self.is_chunked && self.vlr.uses_variable_size_chunks() {
                return Err(Error::corrupt("the LAZ chunk table is missing"));
            } else {
                let points =
                    if self.is_chunked { left.min(self.vlr.chunk_size().into()) } else { left };
                self.decode_stream(&mut stream, None, points, take)?;
                left -= points;
            }
        }
        Ok(())
    }

    /// A layered chunk starts with a plain record, its count, and the size of each layer.
    pub fn head_size(&self) -> usize {
        self.record_size + 4 + 4 * self.layers
    }

    /// The bytes and the points of the layered chunk that starts with `bytes`.
    pub fn measure(&self, bytes: &[u8]) -> Option<(u64, u64)> {
        let numbers = bytes.get(self.record_size..self.head_size())?.chunks_exact(4);
        let mut numbers = numbers.map(|number| u64::from(at::<u32>(number, 0)));
        let points = numbers.next()?;
        Some((self.head_size() as u64 + numbers.sum::<u64>(), points))
    }

    /// A decoder for the chunk at the start of `stream`.
    pub fn decoder<'a, R: Read + Seek + 'a>(
        &self,
        stream: R,
    ) -> Result<Box<dyn RecordDecompressor<Guarded<R>> + 'a>> {
        let stream = Guarded { stream, stack_top: stack_position() };
        let mut decoder: Box<dyn RecordDecompressor<Guarded<R>>> = match self.layers {
            0 => Box::new(SequentialPointRecordDecompressor::new(stream)),
            _ => Box::new(LayeredPointRecordDecompressor::new(stream)),
        };
        decoder.set_fields_from(self.vlr.items()).map_err(|e| Error::corrupt(e.to_string()))?;
        // The crate decodes that layer from a buffer of its own, out of the guard's reach.
        decoder.set_selection(DecompressionSelection::all().skip_gps_time());
        Ok(decoder)
    }

    fn decode_stream(
        &self,
        stream: impl Read + Seek,
        mut times: Option<Times>,
        mut left: u64,
        take: Take,
    ) -> Result<()> {
        let mut decoder = self.decoder(stream)?;
        let size = self.record_size;
        let mut slab = vec![0; left.min((SLAB_BYTES / size) as u64) as usize * size];
        while left > 0 {
            let count = left.min((slab.len() / size) as u64);
            let records = &mut slab[..count as usize * size];
            let decoded = contained("LAZ", || Ok(decoder.decompress_until_end_of_file(records)?))?;
            if let Some(times) = &mut times {
                let mut records = records[..decoded].chunks_exact_mut(size);
                contained("LAZ", || {
                    records.try_for_each(|r| times.fill(r)).map_err(|_| damaged())
                })?;
            }
            take(&records[..decoded])?;
            if decoded < records.len() {
                return Err(Error::corrupt("a LAZ chunk ends too early"));
            }
            left -= count;
        }
        Ok(())
    }
}

fn damaged() -> Error {
    Error::corrupt("a LAZ chunk is damaged")
}

/// The crate's decoder of GPS times calls itself for as long as damaged data tells it to, and an
/// overflowed stack cannot be caught. This stream fails once it is read from too deep.
pub struct Guarded<R> {
    pub stream: R,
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
