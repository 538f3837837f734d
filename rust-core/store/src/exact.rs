//! The source's own numbers beside the lattice that drawing and queries use.

use crate::node::pick;
use crate::survey::lattice_extremes;
use crate::{Bounds, CloudInfo, NodePoints, normal};
use glam::DVec3;
use mote_formats::{Grid, PointBatch, Positions};

/// The most digits after the point in a decimal lattice.
pub(crate) const MAX_DIGITS: u8 = 12;

/// How a node's positions stood in the source.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum ExactPositions {
    /// As the node's lattice has them.
    #[default]
    Lattice,
    /// As decimals with this many digits after the point, which the lattice counts.
    Decimal(u8),
    /// As these numbers, which the lattice holds to a billionth of the node's size.
    /// Empty unless the extra fields were asked for.
    Single(Vec<[f32; 3]>),
    /// As [`Single`](Self::Single), in double precision.
    Double(Vec<[f64; 3]>),
}

impl NodePoints {
    /// The position of the point of `rank` to the source's last bit, provided that the node was
    /// loaded with its extra fields. Otherwise it is [`position`](Self::position).
    pub fn exact_position(&self, rank: usize) -> DVec3 {
        match &self.exact {
            ExactPositions::Single(values) if !values.is_empty() => {
                values[rank].map(f64::from).into()
            }
            ExactPositions::Double(values) if !values.is_empty() => values[rank].into(),
            _ => self.position(rank),
        }
    }

    /// The points of `ranks` in the source's form, for a writer. To lose nothing, load the node
    /// with [`Attributes::ALL`](mote_formats::Attributes::ALL).
    pub fn to_batch(&self, ranks: impl Iterator<Item = usize> + Clone) -> PointBatch {
        let doubles = || {
            Positions::Double(ranks.clone().map(|rank| self.exact_position(rank).into()).collect())
        };
        let positions = match &self.exact {
            ExactPositions::Lattice => {
                let narrow = |rank| {
                    let [x, y, z] = self.steps(rank).map(|steps| i32::try_from(steps).ok());
                    Some([x?, y?, z?])
                };
                let values: Option<_> = ranks.clone().map(narrow).collect();
                values.map_or_else(doubles, |values| Positions::Gridded(self.grid, values))
            }
            ExactPositions::Single(values) if !values.is_empty() => {
                Positions::Single(pick(values, ranks.clone()))
            }
            _ => doubles(),
        };
        let normals = pick(&self.normals, ranks.clone());
        let mut batch = PointBatch::new(positions);
        batch.colors = pick(&self.colors, ranks.clone());
        batch.intensities = pick(&self.intensities, ranks.clone());
        batch.classes = pick(&self.classes, ranks.clone());
        batch.normals = normals.into_iter().map(|index| normal::decode(index).into()).collect();
        batch.synthetic = pick(&self.synthetic, ranks.clone());
        batch.extra = self.pick_extra(ranks);
        batch
    }

    /// As [`to_batch`](Self::to_batch), for a new build of `cloud`: with what an estimate could not
    /// find again, which are the stray marks and the radii of Gaussian splats.
    pub fn to_marked_batch(
        &self,
        ranks: impl Iterator<Item = usize> + Clone,
        cloud: &CloudInfo,
    ) -> PointBatch {
        let mut batch = self.to_batch(ranks.clone());
        let surfels = pick(&self.surfels, ranks);
        if surfels.iter().any(|surfel| surfel.stray) {
            batch.strays = surfels.iter().map(|surfel| surfel.stray).collect();
        }
        if cloud.summary.has_own_radii {
            batch.radii = surfels.iter().map(|surfel| surfel.radius()).collect();
        }
        batch
    }

    /// Frees the source's own numbers, and leaves the lattice.
    pub(crate) fn drop_exact_values(&mut self) {
        match &mut self.exact {
            ExactPositions::Single(values) => *values = Vec::new(),
            ExactPositions::Double(values) => *values = Vec::new(),
            ExactPositions::Lattice | ExactPositions::Decimal(_) => {}
        }
    }

    /// The true bounds of the points.
    pub(crate) fn bounds(&self) -> Bounds {
        if self.is_empty() {
            return Bounds::EMPTY;
        }
        match self.exact {
            ExactPositions::Single(_) | ExactPositions::Double(_) => {
                Bounds::of((0..self.len()).map(|rank| self.exact_position(rank)))
            }
            ExactPositions::Lattice | ExactPositions::Decimal(_) => Bounds::of(
                lattice_extremes(&self.positions).map(|steps| self.lattice_position(steps)),
            ),
        }
    }

    /// The true bounds of the points that are not marked as strays.
    pub(crate) fn bounds_without_strays(&self) -> Bounds {
        let ranks = self.surfels.iter().enumerate().filter(|(_, surfel)| !surfel.stray);
        Bounds::of(ranks.map(|(rank, _)| self.exact_position(rank)))
    }

    /// Points on the scan's own lattice, with no attributes yet.
    pub(crate) fn on_lattice(grid: Grid, values: impl Iterator<Item = [i32; 3]>) -> Self {
        let mut positions: Vec<_> = values.map(|p| p.map(|v| v as u32 ^ 1 << 31)).collect();
        let min = if positions.is_empty() { [0; 3] } else { lattice_extremes(&positions)[0] };
        for position in &mut positions {
            *position = std::array::from_fn(|axis| position[axis] - min[axis]);
        }
        Self { grid, base: min.map(|v| i64::from(v) - (1 << 31)), positions, ..Self::default() }
    }

    /// Points at finite `values`, with no attributes yet.
    pub(crate) fn from_singles(values: Vec<[f32; 3]>) -> Self {
        let lattice = Self::rounded(values.iter().map(|p| p.map(f64::from).into()));
        Self { exact: ExactPositions::Single(values), ..lattice }
    }

    /// Points at finite `values`, with no attributes yet.
    pub(crate) fn from_doubles(values: Vec<[f64; 3]>) -> Self {
        let lattice = Self::rounded(values.iter().map(|&p| p.into()));
        Self { exact: ExactPositions::Double(values), ..lattice }
    }

    /// Points at `values` on a decimal lattice, if one holds them all exactly.
    pub(crate) fn from_decimals(values: &[[f64; 3]]) -> Option<Self> {
        let digits = decimal_digits(values.as_flattened())?;
        let power = power_of_ten(digits);
        let min = Bounds::of(values.iter().map(|&p| p.into())).min.to_array();
        let base = [steps(min[0], power)?, steps(min[1], power)?, steps(min[2], power)?];
        let from_base = |p: &[f64; 3]| {
            let axis = |axis: usize| u32::try_from(steps(p[axis], power)? - base[axis]).ok();
            Some([axis(0)?, axis(1)?, axis(2)?])
        };
        let positions = values.iter().map(from_base).collect::<Option<_>>()?;
        Some(Self { base, positions, ..Self::decimal(digits) })
    }

    /// No points yet, on the lattice of `digits` digits after the point.
    pub(crate) fn decimal(digits: u8) -> Self {
        let grid = Grid { offset: DVec3::ZERO, step: DVec3::splat(1.0 / power_of_ten(digits)) };
        Self { grid, exact: ExactPositions::Decimal(digits), ..Self::default() }
    }

    /// Rounds down to a power-of-two lattice with 2^29 to 2^30 steps along the longest side.
    fn rounded(values: impl Iterator<Item = DVec3> + Clone) -> Self {
        let bounds = Bounds::of(values.clone());
        // In halves, since the full size can overflow.
        let half_size = (bounds.max * 0.5 - bounds.min * 0.5).max_element();
        let half_size = if half_size > 1e-200 { half_size } else { 1.0 };
        let step = f64::from_bits(((half_size.to_bits() >> 52) - 28) << 52);
        let (half_min, per_half) = (bounds.min * 0.5, 2.0 / step);
        let steps_to = |p: DVec3| ((p * 0.5 - half_min) * per_half).as_uvec3();
        // The subtraction may round up, and so put the last step a bit beyond the points.
        let last = steps_to(bounds.max);
        let is_beyond = (bounds.min + last.as_dvec3() * step).cmpgt(bounds.max);
        let last = last.saturating_sub(is_beyond.into());
        let positions = values.map(|p| steps_to(p).min(last).into());
        let grid = Grid { offset: bounds.min, step: DVec3::splat(step) };
        Self { grid, positions: positions.collect(), ..Self::default() }
    }
}

#[inline]
pub(crate) fn power_of_ten(digits: u8) -> f64 {
    const POWERS: [f64; MAX_DIGITS as usize + 1] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];
    POWERS[usize::from(digits.min(MAX_DIGITS))]
}

/// The fewest digits after the point with which each of `values` can be written exactly.
pub(crate) fn decimal_digits(values: &[f64]) -> Option<u8> {
    values.iter().try_fold(0, |digits, &value| {
        (digits..=MAX_DIGITS).find(|&digits| steps(value, power_of_ten(digits)).is_some())
    })
}

/// The whole number that gives `value` when divided by `power`, if there is one.
#[inline]
fn steps(value: f64, power: f64) -> Option<i64> {
    let steps = (value * power + 0.5f64.copysign(value)) as i64;
    (steps.unsigned_abs() < 1 << 53 && steps as f64 / power == value).then_some(steps)
}
