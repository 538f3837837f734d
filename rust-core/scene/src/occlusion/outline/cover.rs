//! Covers the closed part of a sheet with convex patches.
//!
//! The sheet's splats are drawn on a bitmap in its plane. The hull of what they cover is a patch if
//! it has no gap. Otherwise its parts on each side of the gaps are, and the rest is tried again.

use super::Patch;
use super::bitmap::Bitmap;
use super::planes::Sheet;
use crate::occlusion::polygon;
use glam::{IVec2, Vec2, Vec3};
use std::ops::Range;

/// Texels to a spacing.
const RESOLUTION: f32 = 2.0;
const MOST_TEXELS_ACROSS: f32 = 1024.0;
/// The rim of a row of discs is scalloped. Gaps this near to the hull, in texels, are only that.
const RIM: f32 = 3.0;
/// Smaller parts of the bitmap are not split again.
const LEAST_TEXELS_ACROSS: i32 = 12;
const LEAST_TEXELS: f32 = 16.0;

/// The texels from `low` up to, but without, `high`.
#[derive(Clone, Copy, PartialEq)]
struct Window {
    low: IVec2,
    high: IVec2,
}

impl Window {
    fn size(&self) -> IVec2 {
        self.high - self.low
    }

    /// The parts before and from `place`.
    fn split(self, axis: usize, place: i32) -> [Self; 2] {
        let mut halves = [self; 2];
        halves[0].high[axis] = place;
        halves[1].low[axis] = place;
        halves
    }
}

struct Cover {
    bitmap: Bitmap,
    polygons: Vec<Vec<Vec2>>,
}

impl Cover {
    /// The hull of the middles of the covered texels in and around `window`. Looking beyond it
    /// keeps its own sides from being taken for the rim.
    fn hull(&self, window: Window) -> Vec<Vec2> {
        let apron = 2 * RIM as i32;
        let low = (window.low - apron).max(IVec2::ZERO);
        let high = (window.high + apron).min(self.bitmap.size());
        let ends = |y: i32| {
            let ends = self.bitmap.ends(y, low.x..high.x, true)?;
            Some(ends.map(|x| IVec2::new(x, y).as_vec2() + 0.5))
        };
        polygon::hull_of_rows(&(low.y..high.y).filter_map(ends).collect::<Vec<_>>())
    }

    /// The window around the open texels that lie in both `window` and `polygon`.
    fn gaps(&self, window: Window, polygon: &[Vec2]) -> Option<Window> {
        let rows = window.low.y..window.high.y;
        let gaps_in_row = |(y, columns): (i32, Range<i32>)| {
            let columns = columns.start.max(window.low.x)..columns.end.min(window.high.x);
            let [first, last] = self.bitmap.ends(y, columns, false)?;
            Some(Window { low: IVec2::new(first, y), high: IVec2::new(last, y) + 1 })
        };
        rows.clone()
            .zip(columns_within(polygon, rows))
            .filter_map(gaps_in_row)
            .reduce(|a, b| Window { low: a.low.min(b.low), high: a.high.max(b.high) })
    }

    fn cover(&mut self, window: Window) {
        let mut hull = self.hull(window);
        polygon::simplify(&mut hull, 0.5);
        let mut within_rim = hull.clone();
        for (from, to) in polygon::edges(&hull).filter(|(from, to)| from != to) {
            let inwards = (to - from).perp().normalize();
            polygon::clip(&mut within_rim, |place| (place - from).dot(inwards) - RIM);
        }
        if within_rim.is_empty() {
            return;
        }
        let Some(gaps) = self.gaps(window, &within_rim) else { return self.add(&hull, window) };
        let mut rest = window;
        let (low, high) = polygon::extent(within_rim.iter().map(|corner| corner.extend(0.0)));
        for axis in 0..2 {
            // Thin strips are left to the next try, which may join them to something.
            if gaps.low[axis] - window.low[axis].max(low[axis] as i32) > 2 * RIM as i32 {
                let [before, after] = rest.split(axis, gaps.low[axis]);
                self.add(&hull, before);
                rest = after;
            }
            if window.high[axis].min(high[axis] as i32) - gaps.high[axis] > 2 * RIM as i32 {
                let [before, after] = rest.split(axis, gaps.high[axis]);
                self.add(&hull, after);
                rest = before;
            }
        }
        let axis = rest.size().max_position();
        if rest != window {
            self.cover(rest);
        } else if rest.size()[axis] >= LEAST_TEXELS_ACROSS {
            for half in rest.split(axis, (rest.low[axis] + rest.high[axis]) / 2) {
                self.cover(half);
            }
        }
    }

    /// Adds the part of `hull` in `window`.
    fn add(&mut self, hull: &[Vec2], window: Window) {
        let mut part = hull.to_vec();
        // Neighbouring windows overlap a little, so that rounding opens no crack.
        for axis in 0..2 {
            polygon::clip(&mut part, |place| place[axis] - window.low[axis] as f32 + 0.25);
            polygon::clip(&mut part, |place| window.high[axis] as f32 + 0.25 - place[axis]);
        }
        if polygon::area(&part) >= LEAST_TEXELS {
            self.polygons.push(part);
        }
    }
}

/// For each of `rows`, the texels whose middles lie in an anticlockwise polygon.
fn columns_within(polygon: &[Vec2], rows: Range<i32>) -> Vec<Range<i32>> {
    let mut columns = vec![0..0; rows.len()];
    let row_beyond = |y: f32| ((y + 0.5) as i32).clamp(rows.start, rows.end);
    for (from, to) in polygon::edges(polygon) {
        let lean = (to.x - from.x) / (to.y - from.y);
        for y in row_beyond(from.y.min(to.y))..row_beyond(from.y.max(to.y)) {
            let Range { start, end } = &mut columns[(y - rows.start) as usize];
            let side = if to.y > from.y { end } else { start };
            *side = ((from.x + lean * (y as f32 + 0.5 - from.y) + 0.5) as i32).max(0);
        }
    }
    columns
}

/// The patches that the splats of `sheet` close.
pub(super) fn patches(sheet: &Sheet) -> Vec<Patch> {
    let plane = &sheet.plane;
    // Walls and floors are then split along their own edges.
    let across = plane.normal.cross(Vec3::AXES[plane.normal.abs().min_position()]).normalize();
    let along = plane.normal.cross(across);
    let flatten = |place: Vec3| Vec2::new(place.dot(across), place.dot(along));
    let places: Vec<Vec2> =
        sheet.samples.iter().map(|sample| flatten(sample.place - plane.center)).collect();
    let widest = sheet.samples.iter().map(|sample| sample.reach).fold(0.0, f32::max);
    let low = places.iter().copied().fold(Vec2::INFINITY, Vec2::min) - widest - 1.0;
    let high = places.iter().copied().fold(Vec2::NEG_INFINITY, Vec2::max) + widest + 1.0;
    let size = (high - low) * RESOLUTION;
    if places.is_empty() || size.max_element() > MOST_TEXELS_ACROSS {
        return Vec::new();
    }

    let size = size.ceil().as_ivec2();
    let mut bitmap = Bitmap::new(size);
    for (place, sample) in places.iter().zip(&sheet.samples) {
        bitmap.draw_disc((place - low) * RESOLUTION, sample.reach * RESOLUTION);
    }
    // Each surface that crosses the plane leaves a line on it, which would break up the hull.
    bitmap.remove_thin_parts();
    let mut cover = Cover { bitmap, polygons: Vec::new() };
    cover.cover(Window { low: IVec2::ZERO, high: size });

    let lift = |texel: &Vec2| {
        let place = texel / RESOLUTION + low;
        plane.center + across * place.x + along * place.y
    };
    let patch = |flat: &Vec<Vec2>| {
        let corners: Vec<Vec3> = flat.iter().map(lift).collect();
        let (low, high) = polygon::extent(corners.iter().copied());
        let slack = RIM / RESOLUTION + plane.thickness();
        Patch { corners, low, high, slack, reach: widest, area: polygon::area(flat) }
    };
    cover.polygons.iter().map(patch).collect()
}
