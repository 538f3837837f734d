//! What reading all of a source's points shows.

use crate::Bounds;
use bytemuck::Pod;
use glam::DVec3;
use mote_formats::{Attributes, Error, PointBatch, PointSink, Positions, Result};
use wide::{f32x4, i32x4};

/// The count, true bounds and attributes of some points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Survey {
    /// The number of points.
    pub points: u64,
    /// The smallest box that holds them.
    pub bounds: Bounds,
    /// The attributes that say something: all-black colour or all-zero intensity does not.
    pub attributes: Attributes,
}

impl Default for Survey {
    fn default() -> Self {
        Self { points: 0, bounds: Bounds::EMPTY, attributes: Attributes::default() }
    }
}

impl Survey {
    /// Counts `batch` in. It may come from a game's own code, and so is checked.
    /// Gives its bounds.
    pub(crate) fn add(&mut self, batch: &PointBatch) -> Result<Bounds> {
        let PointBatch { positions, colors, intensities, classes, normals, extra, .. } = batch;
        let count = batch.len();
        if count == 0 {
            return Ok(Bounds::EMPTY);
        }
        let columns = [
            colors.len(),
            intensities.len(),
            classes.len(),
            normals.len(),
            batch.synthetic.len(),
            batch.radii.len(),
            batch.strays.len(),
        ];
        let extra_fits = extra.len().is_multiple_of(count) && extra.len() / count <= 0xffff;
        if !extra_fits || columns.iter().any(|&len| len != 0 && len != count) {
            let cause = "an attribute does not have one value for each point";
            return Err(Error::invalid(cause, "Give one for each point, or none"));
        }
        let bounds = finite_bounds(positions).ok_or_else(|| {
            let remedy = "Leave out points with NaN or infinite coordinates";
            Error::invalid("a position is not a number", remedy)
        })?;
        self.bounds = self.bounds.union(bounds);
        self.points += count as u64;
        let has = &mut self.attributes;
        has.rgb = has.rgb || any_set(colors.as_flattened());
        has.intensity = has.intensity || any_set(bytemuck::cast_slice(intensities));
        has.classification = has.classification || any_set(classes);
        has.normal = has.normal || normals.iter().any(is_direction);
        has.extra |= !extra.is_empty();
        Ok(bounds)
    }
}

impl PointSink for Survey {
    fn push(&mut self, batch: PointBatch) -> Result<()> {
        self.add(&batch).map(drop)
    }

    fn restart(&mut self) -> Result<()> {
        *self = Self::default();
        Ok(())
    }
}

pub(crate) fn is_direction(normal: &[f32; 3]) -> bool {
    *normal != [0.0; 3] && normal.iter().all(|part| part.is_finite())
}

fn any_set(bytes: &[u8]) -> bool {
    bytes.iter().fold(0, |all, byte| all | byte) != 0
}

fn finite_bounds(positions: &Positions) -> Option<Bounds> {
    let (ends, finite) = match positions {
        Positions::Gridded(grid, values) => {
            let position =
                |end: [i32; 3]| grid.offset + grid.step * DVec3::from(end.map(f64::from));
            (lattice_extremes(values).map(position), true)
        }
        Positions::Single(values) => (
            extremes(values).map(|end| end.map(f64::from).into()),
            values.as_flattened().iter().fold(true, |all, value| all & value.is_finite()),
        ),
        Positions::Double(values) => (
            extremes(values).map(DVec3::from),
            values.as_flattened().iter().fold(true, |all, value| all & value.is_finite()),
        ),
    };
    (finite && ends.iter().all(|end| end.is_finite())).then(|| Bounds::of(ends))
}

/// As [`extremes`], for 32-bit integers. Processors compare floats faster, and a small offset is exact as one.
pub(crate) fn lattice_extremes<T>(values: &[[T; 3]]) -> [[T; 3]; 2]
where
    T: Pod + PartialOrd + Into<i64> + TryFrom<i64>,
{
    const EXACT: f32 = (1 << 24) as f32;
    let words: &[[i32; 3]] = bytemuck::cast_slice(values);
    let (fours, rest) = words.as_chunks::<4>();
    let mut last = [words[0]; 4];
    let first: [i32x4; 3] = bytemuck::cast(last);
    last[..rest.len()].copy_from_slice(rest);
    let mut lanes = [[f32x4::ZERO; 3]; 2];
    let mut widen = |four: [[i32; 3]; 4]| {
        let four: [i32x4; 3] = bytemuck::cast(four);
        for part in 0..3 {
            let offsets = (four[part] - first[part]).round_float();
            lanes[0][part] = lanes[0][part].fast_min(offsets);
            lanes[1][part] = lanes[1][part].fast_max(offsets);
        }
    };
    fours.iter().for_each(|&four| widen(four));
    widen(last);
    let offsets: [[f32; 3]; 8] = bytemuck::cast(lanes);
    let end = |offsets: [f32; 3]| {
        let exact = |axis: usize| Some(offsets[axis]).filter(|offset| offset.abs() < EXACT);
        // An offset that wrapped around leads out of the type's range.
        let value = |axis: usize| T::try_from(values[0][axis].into() + exact(axis)? as i64).ok();
        Some([value(0)?, value(1)?, value(2)?])
    };
    match extremes(&offsets).map(end) {
        [Some(min), Some(max)] => [min, max],
        _ => extremes(values),
    }
}

/// The lowest and the highest value on each axis of `values`, which is not empty.
pub(crate) fn extremes<T: Copy + PartialOrd>(values: &[[T; 3]]) -> [[T; 3]; 2] {
    fn widen<T: Copy + PartialOrd, const N: usize>([min, max]: &mut [[T; N]; 2], row: &[T; N]) {
        for lane in 0..N {
            min[lane] = if row[lane] < min[lane] { row[lane] } else { min[lane] };
            max[lane] = if row[lane] > max[lane] { row[lane] } else { max[lane] };
        }
    }
    // Four points at a time fill whole vector registers.
    let (fours, rest) = values.as_flattened().as_chunks::<12>();
    let mut lanes = [std::array::from_fn(|lane| values[0][lane % 3]); 2];
    fours.iter().for_each(|four| widen(&mut lanes, four));
    let mut ends = [values[0]; 2];
    let rows = lanes.as_flattened().as_chunks().0.iter().chain(rest.as_chunks().0);
    rows.for_each(|row| widen(&mut ends, row));
    ends
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hash::mix;

    #[test]
    fn lattice_extremes_are_exact_whatever_the_span_and_wherever_it_wraps() {
        for (shift, len) in (0..32).flat_map(|shift| (1..12).map(move |len| (shift, len))) {
            for middle in [0u32, 1 << 31, 77 << 20] {
                let value = |i: u32| middle.wrapping_add_signed(mix(i + shift) as i32 >> shift);
                let values: Vec<_> = (0..len).map(|i| [1, 50, 99].map(|k| value(i + k))).collect();
                assert_eq!(lattice_extremes(&values), extremes(&values));
                let signed: &[[i32; 3]] = bytemuck::cast_slice(&values);
                assert_eq!(lattice_extremes(signed), extremes(signed));
            }
        }
    }
}
