//! The shape of the surface in one hole: the curve of the ground around it, joined to its rim.

use super::chart::{COARSE, Chart};
use super::interpolate::{Sum, blend_at, interpolate};
use super::quadric::{CURVED, Quadric};
use crate::mend::raster::{Raster, corners, places};
use glam::{IVec2, Vec2, Vec4};

/// A curve is believed if it leaves less than this share of the heights' squares unexplained.
const MOST_UNEXPLAINED: f32 = 0.3;

pub struct Relief {
    /// The first of the chart's coarse cells that it has.
    corner: IVec2,
    /// Over coarse cells from there.
    curve: Quadric,
    rest: Raster<Vec4>,
    limit: f32,
}

impl Relief {
    pub fn new(chart: &Chart, hole: &[IVec2]) -> Self {
        let (low, high) = corners(hole);
        let margin = (high - low).min_element() / COARSE / 3 + 3;
        let corner = low / COARSE - margin;
        let size = high / COARSE + margin + 1 - corner;
        let sum_at = |place: IVec2| chart.heights.get(corner + place).unwrap_or_default();
        let known = places(IVec2::ZERO, size - 1).filter(|&place| sum_at(place).count > 0.0);
        let known =
            known.map(|at| (at.as_vec2() + 0.5, sum_at(at).total.x / sum_at(at).count, 1.0));
        let squares = |curve: &Quadric| {
            known
                .clone()
                .map(|(place, height, _)| (height - curve.height(place)).powi(2))
                .sum::<f32>()
        };
        let level = Quadric::fit(known.clone(), 1);
        let curved = Quadric::fit(known.clone(), CURVED);
        let curve =
            if squares(&curved) < MOST_UNEXPLAINED * squares(&level) { curved } else { level };
        let rest = Raster::from_fn(size, |place| {
            let Sum { total, count } = sum_at(place);
            Sum { total: total - count * curve.height(place.as_vec2() + 0.5), count }
        });
        Self { corner, curve, rest: interpolate(&rest), limit: 3.0 * chart.sheet.thickness }
    }

    /// How far the surface is in front of the sheet, `cells` from the chart's corner.
    pub fn height(&self, cells: Vec2) -> f32 {
        let place = cells / COARSE as f32 - self.corner.as_vec2();
        (self.curve.height(place) + blend_at(&self.rest, place).x).clamp(-self.limit, self.limit)
    }
}
