//! What reading all of a source's points shows.

use crate::Bounds;
use glam::DVec3;
use mote_formats::{Attributes, Error, PointBatch, PointSink, Positions, Result};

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
            (extremes(values).map(position), true)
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
