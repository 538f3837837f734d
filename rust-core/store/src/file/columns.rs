//! A node's points to and from columns of 32-bit channels.

use super::cursor::{Cursor, put_vectors};
use super::directory::{Column, Directory, StoredOrder};
use super::ensure;
use crate::codec::Codec;
use crate::exact::MAX_DIGITS;
use crate::order::Curve;
use crate::positioned::{RangeFile, zeroed};
use crate::{CloudInfo, ExactPositions, NodePoints, Surfel};
use mote_formats::{Attributes, Error, ErrorKind, Grid, Result};

const LATTICE: u16 = 1;
const DECIMAL: u16 = 2;
const SINGLE: u16 = 3;
const DOUBLE: u16 = 4;
const COLOR: u16 = 16;
const INTENSITY: u16 = 17;
const CLASS: u16 = 18;
const NORMAL: u16 = 19;
const EXTRA: u16 = 20;
const SURFEL: u16 = 21;
const SYNTHETIC: u16 = 22;

/// Extra fields are coded this many bytes at a time, to bound the memory of their channels.
const EXTRA_GROUP: usize = 4;

/// A node's directory and columns, and the directory's checksum. `points` may be in any order.
pub(crate) fn encode_node(points: &NodePoints, compress: bool) -> (Vec<u8>, u32) {
    let curve = Curve::through(points);
    let (stored, codec, order) = match compress {
        true => (StoredOrder::Curve, Codec::Delta, curve.indices()),
        false => (StoredOrder::Ranked, Codec::Packed, curve.even_order()),
    };
    let position = match points.exact {
        ExactPositions::Lattice => LATTICE,
        ExactPositions::Decimal(_) => DECIMAL,
        ExactPositions::Single(_) => SINGLE,
        ExactPositions::Double(_) => DOUBLE,
    };
    let lengths = [
        (position, points.len()),
        (COLOR, points.colors.len()),
        (INTENSITY, points.intensities.len()),
        (CLASS, points.classes.len()),
        (NORMAL, points.normals.len()),
        (EXTRA, points.extra.len()),
        (SURFEL, points.surfels.len()),
        (SYNTHETIC, points.synthetic.len()),
    ];
    let tags: Vec<_> =
        lengths.into_iter().filter(|&(_, len)| len > 0).map(|(tag, _)| tag).collect();
    let mut bytes = Vec::with_capacity(256 + points.len() * 14);
    bytes.resize(Directory::size(tags.len()), 0);
    let encode = |tag| {
        let start = bytes.len();
        encode_column(tag, points, &order, codec, &mut bytes);
        let (checksum, len) = (crc32fast::hash(&bytes[start..]), (bytes.len() - start) as u64);
        Column { tag, codec: codec as u16, checksum, len }
    };
    let directory = Directory::write(stored, &tags.into_iter().map(encode).collect::<Vec<_>>());
    bytes[..directory.len()].copy_from_slice(&directory);
    bytes.shrink_to_fit();
    (bytes, crc32fast::hash(&directory))
}

fn encode_column(tag: u16, points: &NodePoints, order: &[u32], codec: Codec, bytes: &mut Vec<u8>) {
    match tag {
        COLOR => codec.encode_bytes(&split(&points.colors, order, |color| color), bytes),
        INTENSITY => {
            codec.encode(&split(&points.intensities, order, |value| [value.into()]), bytes)
        }
        CLASS => codec.encode_bytes(&split(&points.classes, order, |class| [class]), bytes),
        NORMAL => codec.encode_bytes(&split(&points.normals, order, u16::to_le_bytes), bytes),
        SURFEL => {
            let channels = split(&points.surfels, order, |surfel| surfel.to_word().to_le_bytes());
            codec.encode_bytes(&channels, bytes);
        }
        SYNTHETIC => {
            codec.encode_bytes(&split(&points.synthetic, order, |flag| [flag.into()]), bytes)
        }
        EXTRA => {
            let size = points.extra.len() / points.len();
            let channel = |byte: usize| {
                order.iter().map(|&i| points.extra[i as usize * size + byte]).collect()
            };
            for start in (0..size).step_by(EXTRA_GROUP) {
                let group: Vec<_> = (start..size.min(start + EXTRA_GROUP)).map(channel).collect();
                codec.encode_bytes(&group, bytes);
            }
        }
        _ => encode_positions(points, order, codec, bytes),
    }
}

fn encode_positions(points: &NodePoints, order: &[u32], codec: Codec, bytes: &mut Vec<u8>) {
    let channels = match &points.exact {
        ExactPositions::Single(values) => split(values, order, |p| p.map(sortable_single)),
        ExactPositions::Double(values) => split(values, order, |p| {
            let [x, y, z] = p.map(sortable_double);
            [x >> 32, y >> 32, z >> 32, x, y, z].map(|half| half as u32)
        }),
        form => {
            match form {
                ExactPositions::Decimal(digits) => bytes.push(*digits),
                _ => put_vectors(bytes, [points.grid.offset, points.grid.step]),
            }
            bytes.extend(points.base.map(i64::to_le_bytes).as_flattened());
            split(&points.positions, order, |position| position)
        }
    };
    codec.encode(&channels, bytes);
}

/// The `count` points of a node by rank, with the `wanted` attributes, which must all be there.
pub(super) fn decode_node(
    file: &RangeFile,
    directory: &Directory,
    count: usize,
    wanted: Attributes,
    info: &CloudInfo,
) -> Result<NodePoints> {
    let extra_bytes = info.summary.extra_fields.bytes_per_point;
    let tags = || directory.columns.iter().map(|column| column.tag);
    let position = tags().find(|tag| (LATTICE..=DOUBLE).contains(tag)).ok_or_else(|| {
        Error::new(ErrorKind::Unsupported, "the positions are in an unknown form", "Update Mote")
    })?;
    let columns = [
        (position, true),
        (COLOR, wanted.rgb),
        (INTENSITY, wanted.intensity),
        (CLASS, wanted.classification),
        (NORMAL, wanted.normal),
        (EXTRA, wanted.extra && extra_bytes > 0),
        (SURFEL, info.has_surfels),
        (SYNTHETIC, tags().any(|tag| tag == SYNTHETIC)),
    ];
    let mut points = NodePoints::default();
    for (tag, _) in columns.into_iter().filter(|&(_, wanted)| wanted) {
        let index = tags().position(|found| found == tag);
        let index = index.ok_or_else(|| Error::corrupt("a node lacks a column"))?;
        let (bytes, codec) = (directory.load(file, index)?, directory.columns[index].codec);
        let codec = Codec::from_tag(codec)?;
        let mut column = Decoder { cursor: Cursor(&bytes), codec, count };
        match tag {
            COLOR => points.colors = column.join(|color| color.map(|value| value as u8))?,
            INTENSITY => points.intensities = column.join(|[value]| value as u16)?,
            CLASS => points.classes = column.join(|[class]| class as u8)?,
            NORMAL => points.normals = column.join(|[u, v]| (u & 255 | v << 8) as u16)?,
            EXTRA => points.extra = column.extra(extra_bytes)?,
            SYNTHETIC => points.synthetic = column.join(|[flag]| flag != 0)?,
            SURFEL => {
                points.surfels = column.join(|[u, v, size, mark]| Surfel {
                    normal: (u & 255 | v << 8) as u16,
                    size: size as u8,
                    stray: mark != 0
                        && info.strays > 0
                        && (size == 0 || !info.has_only_certain_strays),
                })?;
            }
            _ => points = column.positions(tag)?,
        }
    }
    if directory.order == StoredOrder::Curve {
        points.order_evenly();
    }
    Ok(points)
}

struct Decoder<'a> {
    cursor: Cursor<'a>,
    codec: Codec,
    count: usize,
}

impl Decoder<'_> {
    fn join<T, const N: usize>(&mut self, value: impl Fn([u32; N]) -> T) -> Result<Vec<T>> {
        let channels = self.codec.decode(&mut self.cursor, N, self.count)?;
        let channels: [&[u32]; N] = std::array::from_fn(|c| &channels[c][..self.count]);
        Ok((0..self.count).map(|i| value(std::array::from_fn(|c| channels[c][i]))).collect())
    }

    fn positions(&mut self, tag: u16) -> Result<NodePoints> {
        const NOT_FINITE: &str = "a position is not a number";
        let mut points = match tag {
            SINGLE => {
                let values = self.join(|p| p.map(single_of_sortable))?;
                ensure(values.as_flattened().iter().all(|v| v.is_finite()), NOT_FINITE)?;
                return Ok(NodePoints::from_singles(values));
            }
            DOUBLE => {
                let whole = |p: [u32; 6], a: usize| u64::from(p[a]) << 32 | u64::from(p[a + 3]);
                let values = self.join(|p| [0, 1, 2].map(|a| double_of_sortable(whole(p, a))))?;
                ensure(values.as_flattened().iter().all(|v| v.is_finite()), NOT_FINITE)?;
                return Ok(NodePoints::from_doubles(values));
            }
            DECIMAL => {
                let digits = self.cursor.u8()?;
                ensure(digits <= MAX_DIGITS, "a node's positions have too many digits")?;
                NodePoints::decimal(digits)
            }
            _ => {
                let grid = Grid { offset: self.cursor.vector()?, step: self.cursor.vector()? };
                NodePoints { grid, ..NodePoints::default() }
            }
        };
        points.base = [self.cursor.i64()?, self.cursor.i64()?, self.cursor.i64()?];
        ensure(points.base.iter().all(|base| base.unsigned_abs() < 1 << 53), NOT_FINITE)?;
        points.positions = self.join(|position| position)?;
        Ok(points)
    }

    fn extra(&mut self, size: usize) -> Result<Vec<u8>> {
        let mut extra = zeroed(self.count as u64 * size as u64)?;
        for start in (0..size).step_by(EXTRA_GROUP) {
            let channels = EXTRA_GROUP.min(size - start);
            let channels = self.codec.decode(&mut self.cursor, channels, self.count)?;
            for (byte, channel) in (start..).zip(channels) {
                extra.chunks_exact_mut(size).zip(channel).for_each(|(e, v)| e[byte] = v as u8);
            }
        }
        Ok(extra)
    }
}

/// The channels of `values`, taken in `order`.
fn split<T: Copy, Part: Copy + Default, const N: usize>(
    values: &[T],
    order: &[u32],
    parts: impl Fn(T) -> [Part; N],
) -> Vec<Vec<Part>> {
    let mut channels: [_; N] = std::array::from_fn(|_| vec![Part::default(); order.len()]);
    let mut slices = channels.each_mut().map(|channel| &mut channel[..order.len()]);
    for (place, &index) in order.iter().enumerate() {
        for (channel, part) in slices.iter_mut().zip(parts(values[index as usize])) {
            channel[place] = part;
        }
    }
    channels.into()
}

/// A float's bits, changed so that near values have near integers even across zero.
fn sortable_single(value: f32) -> u32 {
    value.to_bits() ^ ((value.to_bits() as i32 >> 31) as u32 | 1 << 31)
}

fn single_of_sortable(bits: u32) -> f32 {
    f32::from_bits(bits ^ ((!bits as i32 >> 31) as u32 | 1 << 31))
}

fn sortable_double(value: f64) -> u64 {
    value.to_bits() ^ ((value.to_bits() as i64 >> 63) as u64 | 1 << 63)
}

fn double_of_sortable(bits: u64) -> f64 {
    f64::from_bits(bits ^ ((!bits as i64 >> 63) as u64 | 1 << 63))
}
