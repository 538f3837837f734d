//! Points as the estimator sees them: places in a cube, along a Morton curve.

use crate::order::{SPREAD, radix_sort};
use bytemuck::{Pod, Zeroable};
use std::cmp::Ordering;

/// The level of the smallest cells.
pub(super) const LAST_LEVEL: u8 = 31;
/// [`thin`] leaves a cell of up to this many samples as it is.
const KEPT_WHOLE: usize = 32;

/// The greatest weight. It fits an `i32`, which becomes a float faster.
const HEAVIEST: u64 = i32::MAX as u64;

/// One point, or the mean of several.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sample {
    /// In 2^32 steps along each side of the root's cube.
    pub place: [u32; 3],
    /// How many points it stands for.
    pub weight: u32,
}

impl Sample {
    /// One sample for all of `samples`, which is not empty.
    pub fn merged(samples: &[Self]) -> Self {
        let mut sums = [0u64; 3];
        let mut weight = 0;
        for sample in samples {
            weight += u64::from(sample.weight);
            for (sum, place) in sums.iter_mut().zip(sample.place) {
                *sum = sum.wrapping_add(u64::from(place) * u64::from(sample.weight));
            }
        }
        if weight > HEAVIEST {
            let lighter = |sample: &Self| Self { weight: sample.weight.div_ceil(2), ..*sample };
            let mean = Self::merged(&samples.iter().map(lighter).collect::<Vec<_>>());
            return Self { weight: HEAVIEST as u32, ..mean };
        }
        let mean = |axis: usize| (sums[axis] / weight) as u32;
        Self { place: [mean(0), mean(1), mean(2)], weight: weight as u32 }
    }

    /// The octant that it has in its cell of `level`.
    #[inline]
    pub fn octant(&self, level: u8) -> u8 {
        let [x, y, z] = self.place.map(|place| place >> (LAST_LEVEL - level) & 1);
        (x | y << 1 | z << 2) as u8
    }

    /// The bits in which the places differ on some axis.
    #[inline]
    fn differing_bits(&self, other: &Self) -> u32 {
        (0..3).fold(0, |bits, axis| bits | self.place[axis] ^ other.place[axis])
    }

    fn along_curve(&self, other: &Self) -> Ordering {
        let level = (self.differing_bits(other).leading_zeros() as u8).min(LAST_LEVEL);
        self.octant(level).cmp(&other.octant(level))
    }
}

/// The indices of `samples`, which share a cell of `level`, along the curve. Ties keep their order.
pub(crate) fn curve_order(samples: &[Sample], level: u8) -> Vec<u32> {
    let entry = |(sample, index): (&Sample, u64)| {
        let [x, y, z] = sample.place.map(|place| SPREAD[(place << level >> 22) as usize]);
        u64::from(x | y << 1 | z << 2) << 32 | index
    };
    let mut entries = radix_sort(samples.iter().zip(0..).map(entry).collect());
    let sample = |entry: &u64| &samples[*entry as u32 as usize];
    for close in entries.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|close| close.len() > 1) {
        close.sort_by(|a, b| sample(a).along_curve(sample(b)));
    }
    entries.into_iter().map(|entry| entry as u32).collect()
}

/// The sorted `samples` of a cell of `level`, an octant at a time.
fn octants(mut samples: &[Sample], level: u8) -> impl Iterator<Item = &[Sample]> {
    let side = 1 << (LAST_LEVEL - level);
    std::iter::from_fn(move || {
        let first = samples.first()?;
        let len = samples.partition_point(|sample| first.differing_bits(sample) < side);
        samples.split_off(..len)
    })
}

/// Appends the sorted `samples` of a cell of `level` to `thinned`, with one sample for each cell
/// whose parts do not matter. `matters` is given a place in a cell, and the cell's level.
pub(crate) fn thin(
    samples: &[Sample],
    level: u8,
    matters: &impl Fn([u32; 3], u8) -> bool,
    thinned: &mut Vec<Sample>,
) {
    if level == LAST_LEVEL || !matters(samples[0].place, level) {
        thinned.push(Sample::merged(samples));
    } else if samples.len() <= KEPT_WHOLE {
        thinned.extend_from_slice(samples);
    } else {
        octants(samples, level).for_each(|part| thin(part, level + 1, matters, thinned));
    }
}
