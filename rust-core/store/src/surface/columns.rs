//! Sorted samples as an array for each of their fields, so that several are read at once.

use super::samples::Sample;
use glam::{DVec3, UVec3};
use std::ops::Range;
use wide::{f32x4, f32x8, u8x16, u32x4};

/// How many positions are read at once.
pub(super) const LANES: usize = 8;
/// How many [`Columns::partings`] are read at once.
const PARTING_LANES: usize = 16;

/// The columns are longer than the samples, so that whole lanes can be read from any of them.
pub(super) struct Columns {
    /// The place from which positions count. Being near, it keeps them precise.
    origin: UVec3,
    /// The x, y and z of the positions, and the weights.
    fields: [Vec<f32>; 4],
    /// For each sample, the level of the smallest cell that also holds the next one.
    partings: Vec<u8>,
}

impl Columns {
    pub fn new(samples: &[Sample], origin: UVec3) -> Self {
        let len = samples.len() + PARTING_LANES;
        let mut fields: [_; 4] = std::array::from_fn(|_| Vec::with_capacity(len));
        let mut partings = Vec::with_capacity(len);
        // A strip stays in the cache from one column to the next.
        const STRIP: usize = 256;
        let mut words = [[0; STRIP + 4]; 4];
        for start in (0..samples.len()).step_by(STRIP) {
            let strip = &samples[start..samples.len().min(start + STRIP + 1)];
            let (fours, rest) = strip.as_chunks::<4>();
            let mut last = [strip[0]; 4];
            last[..rest.len()].copy_from_slice(rest);
            let mut turn = |index: usize, four: [Sample; 4]| {
                for (column, lanes) in words.iter_mut().zip(u32x4::transpose(bytemuck::cast(four)))
                {
                    column[4 * index..][..4].copy_from_slice(lanes.as_array());
                }
            };
            fours.iter().enumerate().for_each(|(index, &four)| turn(index, four));
            turn(fours.len(), last);
            let len = strip.len().min(STRIP);
            let [xs, ys, zs, weights] = &words;
            for axis in 0..3 {
                // Halved, so that the difference fits.
                let origin = (origin[axis] / 2) as i32;
                let position = |place: &u32| ((place / 2) as i32 - origin) as f32 * 2.0;
                fields[axis].extend(words[axis][..len].iter().map(position));
            }
            fields[3].extend(weights[..len].iter().map(|&weight| weight as i32 as f32));
            let differing = |i: usize| xs[i] ^ xs[i + 1] | ys[i] ^ ys[i + 1] | zs[i] ^ zs[i + 1];
            partings.extend((0..len).map(|index| leading_zeros(differing(index))));
        }
        fields.iter_mut().for_each(|field| field.resize(len, 0.0));
        partings.resize(len, 0);
        Self { origin, fields, partings }
    }

    /// `place` as the columns count it.
    #[inline]
    pub fn position(&self, place: UVec3) -> DVec3 {
        place.as_dvec3() - self.origin.as_dvec3()
    }

    /// The position of sample `index`.
    #[inline]
    pub fn position_of(&self, index: usize) -> [f32; 3] {
        let [xs, ys, zs, _] = &self.fields;
        [xs[index], ys[index], zs[index]]
    }

    #[inline(always)]
    pub fn reader(&self) -> Reader<'_> {
        // Of one length, so that one check does for all.
        let field = |field: usize| &self.fields[field][..self.fields[0].len()];
        Reader([field(0), field(1), field(2), field(3)])
    }

    /// Gives `each` the offsets from `from` and the weights of `range`. Lanes past its end weigh nothing.
    #[inline(always)]
    pub fn for_offsets(
        &self,
        range: Range<usize>,
        from: [f32; 3],
        mut each: impl FnMut([f32x4; 3], f32x4),
    ) {
        let mut left = f32x4::splat(range.len() as u32 as f32) - f32x4::from([0.0, 1.0, 2.0, 3.0]);
        let len = range.len().next_multiple_of(4);
        let rows = |field: usize| self.fields[field][range.start..][..len].as_chunks().0;
        let [xs, ys, zs, weights] = [rows(0), rows(1), rows(2), rows(3)];
        for (((&x, &y), &z), &weights) in xs.iter().zip(ys).zip(zs).zip(weights) {
            let offset = |lanes: [f32; 4], axis: usize| f32x4::from(lanes) - from[axis];
            let offsets = [offset(x, 0), offset(y, 1), offset(z, 2)];
            each(offsets, f32x4::from(weights) & left.simd_gt(f32x4::ZERO));
            left -= f32x4::splat(4.0);
        }
    }

    /// Where each of the occupied octants of `range`, a cell of `level`, ends. Zeros fill the rest.
    #[inline(always)]
    pub fn octant_ends(&self, range: Range<usize>, level: u8) -> [usize; 8] {
        let mut ends = [0; 8];
        let mut count = 0;
        let last = range.end - 1;
        let rows = self.partings[range.start..last + PARTING_LANES - 1].as_chunks().0;
        for (row, &partings) in rows.iter().enumerate() {
            let mut parted = u8x16::from(partings).simd_eq(u8x16::splat(level)).to_bitmask();
            while parted != 0 {
                let index = range.start + row * PARTING_LANES + parted.trailing_zeros() as usize;
                ends[count] = index + 1;
                count += usize::from(index < last);
                parted &= parted - 1;
            }
        }
        ends[count] = range.end;
        ends
    }
}

/// Reads [`LANES`] samples from any index on.
pub(super) struct Reader<'a>([&'a [f32]; 4]);

impl Reader<'_> {
    #[inline(always)]
    pub fn positions(&self, start: usize) -> [f32x8; 3] {
        [self.field(0, start), self.field(1, start), self.field(2, start)]
    }

    #[inline(always)]
    pub fn weights(&self, start: usize) -> f32x8 {
        self.field(3, start)
    }

    #[inline(always)]
    fn field(&self, field: usize, start: usize) -> f32x8 {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.0[field][start..start + LANES]))
    }
}

/// As [`u32::leading_zeros`] up to 30, and more than that otherwise. A float's exponent says it, and
/// unlike the count becomes vector code.
#[inline]
fn leading_zeros(bits: u32) -> u8 {
    // With the bit below the highest cleared, rounding cannot reach the next power of two.
    let half = (bits & !(bits >> 1)) >> 1;
    (157 - ((half as i32 as f32).to_bits() >> 23)) as u8
}

#[cfg(test)]
mod tests {
    #[test]
    fn zeros_are_counted_whatever_follows_them() {
        for zeros in 0..=30 {
            for bits in [u32::MAX, 1 << 31, 0xbfff_ffff] {
                assert_eq!(super::leading_zeros(bits >> zeros), zeros);
            }
        }
        assert!(super::leading_zeros(1) > 30 && super::leading_zeros(0) > 30);
    }
}
