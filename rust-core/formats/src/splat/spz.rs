//! Niantic's SPZ: a column of bytes for each property of the splats. Versions 2 and 3 keep them all
//! in one gzip stream, and version 4 each in a Zstandard stream of its own.

use super::{HARMONIC_0, Shape, block, with_largest};
use crate::read::delivery::Delivery;
use crate::read::input::Input;
use crate::read::parallel::{contained, in_order};
use crate::read::{BATCH_POINTS, Reader};
use crate::scalar::at;
use crate::{Error, ErrorKind, Result, limits};
use flate2::read::GzDecoder;
use glam::{Quat, Vec3};
use ruzstd::decoding::StreamingDecoder;
use std::f32::consts::FRAC_1_SQRT_2;
use std::io::{self, BufReader, Read};

const MAGIC: &[u8] = b"NGSP";
/// The part of the header that all versions have.
const HEADER_BYTES: usize = 16;
const HAS_EXTENSIONS: u8 = 2;
/// A colour is stored as its harmonic's coefficient times this.
const COLOR_SCALE: f32 = 0.15;

pub fn is_spz(input: &Input) -> bool {
    header(input).is_some()
}

/// The header, and whether it lies inside a gzip stream.
fn header(input: &Input) -> Option<([u8; HEADER_BYTES], bool)> {
    let mut header = [0; HEADER_BYTES];
    input.from(0).read_exact(&mut header).ok()?;
    let is_gzip = header.starts_with(b"\x1f\x8b");
    if is_gzip {
        GzDecoder::new(input.from(0)).read_exact(&mut header).ok()?;
    }
    header.starts_with(MAGIC).then_some((header, is_gzip))
}

pub struct SpzFile {
    input: Input,
    is_gzip: bool,
    version: u32,
    count: u64,
    has_harmonics: bool,
    /// The distance between neighbouring positions.
    step: f32,
    has_extensions: bool,
    streams: u64,
}

/// Positions, opacities, colours, scales and rotations.
type Columns = [Vec<u8>; 5];

impl SpzFile {
    pub fn open(input: Input) -> Result<Self> {
        let (header, is_gzip) = header(&input).ok_or_else(damaged)?;
        let [version, count] = at::<[u32; 2]>(&header, 4);
        let [degree, fractional_bits, flags, streams] = at::<[u8; 4]>(&header, 12);
        if !(2..=4).contains(&version) {
            let cause = format!("this is version {version} of SPZ, and Mote reads 2 to 4");
            return Err(Error::new(ErrorKind::Unsupported, cause, "Export the splats as PLY"));
        }
        if !is_gzip && version < 4 {
            let remedy = "Give the .spz file itself, without unpacking it";
            return Err(Error::new(ErrorKind::Unsupported, "this SPZ file is unpacked", remedy));
        }
        limits::check(count.into(), limits::SPZ_SPLATS, "splats")?;
        if fractional_bits > 30 {
            return Err(damaged());
        }
        Ok(Self {
            input,
            is_gzip,
            version,
            count: count.into(),
            has_harmonics: degree > 0,
            step: (-f32::from(fractional_bits)).exp2(),
            has_extensions: flags & HAS_EXTENSIONS != 0,
            streams: streams.into(),
        })
    }

    /// The bytes of each of the [`Columns`].
    fn column_sizes(&self) -> [u64; 5] {
        [9, 1, 3, 3, if self.version == 2 { 3 } else { 4 }].map(|size| size * self.count)
    }

    fn unpack_gzip(&self) -> Result<Columns> {
        let mut stream = GzDecoder::new(self.input.from(0));
        column(&mut stream, HEADER_BYTES as u64)?;
        let mut columns = Columns::default();
        for (bytes, size) in columns.iter_mut().zip(self.column_sizes()) {
            *bytes = column(&mut stream, size)?;
        }
        // The checksum is at the very end.
        io::copy(&mut stream, &mut io::sink()).map_err(|_| damaged())?;
        Ok(columns)
    }

    fn unpack_zstandard(&self) -> Result<Columns> {
        let table_start = at::<u32>(&self.input.bytes(HEADER_BYTES as u64, 4)?, 0).into();
        let table = self.input.bytes(table_start, self.streams * 16)?;
        let mut entries = table.chunks_exact(16).map(|entry| at::<[u64; 2]>(entry, 0));
        let mut start = table_start + table.len() as u64;
        let mut columns = Columns::default();
        for (bytes, size) in columns.iter_mut().zip(self.column_sizes()) {
            let entry = entries.next().filter(|&[_, unpacked]| unpacked == size);
            let [packed, _] = entry.ok_or_else(damaged)?;
            if !self.input.holds(start, packed) {
                return Err(damaged());
            }
            let stream = BufReader::new(self.input.from(start).take(packed));
            *bytes = column(&mut StreamingDecoder::new(stream).map_err(|_| damaged())?, size)?;
            start += packed;
        }
        Ok(columns)
    }

    fn splat(&self, columns: &Columns, index: usize) -> (Vec3, Vec3, Shape) {
        let [positions, opacities, colors, scales, rotations] = columns;
        let three = |column: &[u8]| Vec3::from(at::<[u8; 3]>(column, 3 * index).map(f32::from));
        let signed = |[low, middle, high]: [u8; 3]| i32::from_le_bytes([0, low, middle, high]) >> 8;
        let steps = at::<[[u8; 3]; 3]>(positions, 9 * index).map(|bytes| signed(bytes) as f32);
        let rotation = match self.version {
            2 => with_largest(three(rotations) / 127.5 - 1.0, 3),
            _ => smallest_three(at(rotations, 4 * index)),
        };
        let shape = Shape {
            opacity: f32::from(opacities[index]) / 255.0,
            log_scales: three(scales) / 16.0 - 10.0,
            rotation: Quat::from_array(rotation),
        };
        let color = 0.5 + (three(colors) / 255.0 - 0.5) / COLOR_SCALE * HARMONIC_0 as f32;
        (Vec3::from(steps) * self.step, color, shape)
    }
}

impl Reader for SpzFile {
    fn estimated_points(&self) -> u64 {
        self.count.min(self.input.len())
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        out.report.customary_up = Some("y");
        out.leave_out(self.has_harmonics.then(|| "spherical harmonics".into()), false);
        out.leave_out(self.has_extensions.then(|| "SPZ extensions".into()), false);
        let columns = contained("SPZ", || match self.is_gzip {
            _ if self.count == 0 => Ok(Columns::default()),
            true => self.unpack_gzip(),
            false => self.unpack_zstandard(),
        })?;
        let count = self.count as usize;
        let decode = |first: usize| {
            let indices = first..count.min(first + BATCH_POINTS);
            Ok((indices.len() as u64, block(indices.map(|index| self.splat(&columns, index)))))
        };
        let mut found = 0;
        in_order((0..count).step_by(BATCH_POINTS).map(Ok), decode, |(count, block)| {
            found += count;
            out.push(block, count)?;
            out.advance(found, self.count)
        })
    }
}

/// A rotation from the index of its largest part, and a sign and nine bits for each other one.
fn smallest_three(word: u32) -> [f32; 4] {
    let part = |shift: u32| {
        let size = (word >> shift & 511) as f32 / 511.0 * FRAC_1_SQRT_2;
        if word >> shift & 512 == 0 { size } else { -size }
    };
    with_largest(Vec3::from([20, 10, 0].map(part)), word >> 30)
}

/// The next `size` bytes. Memory is taken only as the stream proves to have them.
fn column(stream: &mut impl Read, size: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match stream.take(size).read_to_end(&mut bytes) {
        Ok(len) if len as u64 == size => Ok(bytes),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(error.into()),
        _ => Err(damaged()),
    }
}

fn damaged() -> Error {
    Error::corrupt("the SPZ file is truncated or damaged")
}
