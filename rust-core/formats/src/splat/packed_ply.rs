//! SuperSplat's compressed PLY: four words a splat, within the ranges of its chunk of 256.

use super::{Shape, block, with_largest};
use crate::ply::header::{Body, Element, Header};
use crate::read::delivery::Delivery;
use crate::read::input::Input;
use crate::read::parallel::in_order;
use crate::read::{BATCH_POINTS, Reader};
use crate::scalar::{Scalar, at};
use crate::{Error, ErrorKind, Result};
use glam::{Quat, Vec3};
use std::f32::consts::SQRT_2;

const CHUNK_SPLATS: u64 = 256;
const WORDS: [&str; 4] = ["packed_position", "packed_rotation", "packed_scale", "packed_color"];

pub fn is_packed(header: &Header) -> bool {
    header.vertices.properties.iter().any(|property| property.name == WORDS[0])
}

/// The offsets in a chunk's record of the least and the greatest of three values.
#[derive(Clone, Copy)]
struct Range([[usize; 3]; 2]);

impl Range {
    fn find(chunks: &Element, names: [&str; 3]) -> Option<Self> {
        let end = |end: &str| {
            let offset = |name| offset_of(chunks, &format!("{end}_{name}"), Scalar::F32);
            Some([offset(names[0])?, offset(names[1])?, offset(names[2])?])
        };
        Some(Self([end("min")?, end("max")?]))
    }

    fn value(self, chunk: &[u8], shares: Vec3) -> Vec3 {
        let [min, max] = self.0.map(|offsets| Vec3::from(offsets.map(|offset| at(chunk, offset))));
        min * (1.0 - shares) + max * shares
    }
}

fn offset_of(element: &Element, name: &str, scalar: Scalar) -> Option<usize> {
    let properties = &element.properties;
    let index = properties.iter().position(|it| it.name == name && it.scalar == scalar)?;
    Some(properties[..index].iter().map(|property| property.scalar.size()).sum())
}

/// Where the parts of such a file are.
struct Layout {
    chunk_size: u64,
    positions: Range,
    scales: Range,
    /// The first files had none, and kept colours from 0 to 1.
    colors: Option<Range>,
    splats_start: u64,
    splat_size: u64,
    words: [usize; 4],
}

impl Layout {
    fn of(header: &Header) -> Option<Self> {
        let [chunks] = &header.before[..] else { return None };
        let splats = &header.vertices;
        if header.body != Body::LittleEndian || chunks.count < splats.count.div_ceil(CHUNK_SPLATS) {
            return None;
        }
        let chunk_size = chunks.fixed_size()? as u64;
        let word = |index: usize| offset_of(splats, WORDS[index], Scalar::U32);
        Some(Self {
            chunk_size,
            positions: Range::find(chunks, ["x", "y", "z"])?,
            scales: Range::find(chunks, ["scale_x", "scale_y", "scale_z"])?,
            colors: Range::find(chunks, ["r", "g", "b"]),
            splats_start: chunks.count.checked_mul(chunk_size)?.checked_add(header.size as u64)?,
            splat_size: splats.fixed_size()? as u64,
            words: [word(0)?, word(1)?, word(2)?, word(3)?],
        })
    }

    fn splat(&self, chunk: &[u8], record: &[u8]) -> (Vec3, Vec3, Shape) {
        let [position, rotation, scale, color] = self.words.map(|offset| at::<u32>(record, offset));
        let vector = |word| Vec3::new(share(word, 21, 11), share(word, 11, 10), share(word, 0, 11));
        let smallest = Vec3::from([20, 10, 0].map(|shift| share(rotation, shift, 10)));
        let [w, x, y, z] = with_largest((smallest - 0.5) * SQRT_2, rotation >> 30);
        let shape = Shape {
            opacity: share(color, 0, 8),
            log_scales: self.scales.value(chunk, vector(scale)),
            rotation: Quat::from_xyzw(x, y, z, w),
        };
        let color = Vec3::from([24, 16, 8].map(|shift| share(color, shift, 8)));
        let color = self.colors.map_or(color, |range| range.value(chunk, color));
        (self.positions.value(chunk, vector(position)), color, shape)
    }
}

/// Some `bits` of `word` as a number from 0 to 1.
fn share(word: u32, shift: u32, bits: u32) -> f32 {
    let full = (1 << bits) - 1;
    (word >> shift & full) as f32 / full as f32
}

pub struct PackedPly {
    input: Input,
    header: Header,
    layout: Layout,
}

impl PackedPly {
    pub fn open(input: Input, header: Header) -> Result<Self> {
        let layout = Layout::of(&header).ok_or_else(|| {
            let cause = "the splats are not compressed as SuperSplat does it";
            Error::new(ErrorKind::Unsupported, cause, "Export them as plain PLY or as SPZ")
        })?;
        Ok(Self { input, header, layout })
    }
}

impl Reader for PackedPly {
    fn estimated_points(&self) -> u64 {
        let bytes = self.input.len().saturating_sub(self.layout.splats_start);
        self.header.vertices.count.min(bytes / self.layout.splat_size)
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        let Layout { chunk_size, splats_start, splat_size, .. } = self.layout;
        let present = self.estimated_points();
        out.expect(self.header.vertices.count, present)?;
        out.report.customary_up = Some("-y");
        let decode = |first: u64| {
            let count = (present - first).min(BATCH_POINTS as u64);
            let chunks_start = self.header.size as u64 + first / CHUNK_SPLATS * chunk_size;
            let chunks =
                self.input.bytes(chunks_start, count.div_ceil(CHUNK_SPLATS) * chunk_size)?;
            let records =
                self.input.bytes(splats_start + first * splat_size, count * splat_size)?;
            let splats =
                records.chunks_exact(splat_size as usize).zip(0..).map(|(record, index)| {
                    self.layout
                        .splat(&chunks[(index / CHUNK_SPLATS * chunk_size) as usize..], record)
                });
            Ok((block(splats), count))
        };
        let mut found = 0;
        in_order((0..present).step_by(BATCH_POINTS).map(Ok), decode, |(block, count)| {
            found += count;
            out.push(block, count)?;
            out.advance(found, present)
        })
    }
}
