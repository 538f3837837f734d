//! Makes the points of a chart's holes.

use super::chart::{Cell, Chart};
use super::choose::Hole;
use super::interpolate::{Sum, blend_at, interpolate};
use super::pattern::{Picture, Texel};
use super::relief::Relief;
use super::with_channels;
use crate::mend::raster::{Raster, SIDES, corners, places};
use crate::mend::sample::{RADIUS_IN_SPACINGS, Sample, quantile};
use glam::IVec2;

/// Beside a tripod a scan is far denser than anyone needs.
const MOST_POINTS_IN_A_HOLE: f32 = 250_000.0;
/// Texels this near to a hole may have the colour of what stood there, and are not copied.
const TAINTED: u16 = 2;
/// The width of the rim whose density and class a hole takes, in cells.
const RIM: i32 = 8;

/// Points that fill `holes`, on the surface around each, at its density and in its pattern.
/// `samples` are those that `chart` was made from.
pub fn fill(chart: &Chart, mut holes: Vec<Hole>, samples: &[Sample]) -> Vec<Sample> {
    holes.retain(|hole| !hole.is_empty());
    if holes.is_empty() {
        return Vec::new();
    }
    let mut filled = Raster::of(chart.cells.size, holes.iter().flatten().copied());
    holes.iter_mut().for_each(|hole| widen(chart, hole, &mut filled));
    let mut picture = picture_of(chart, &filled.distances());

    let mut made = Vec::new();
    for hole in &holes {
        let (low, high) = corners(hole);
        let own = Raster::of(high - low + 1 + 2 * RIM, hole.iter().map(|&cell| cell - low + RIM));
        let from_hole = own.distances();
        let rim = places(low - RIM, high + RIM).filter(|&cell| {
            let is_near = (1..=RIM).contains(&from_hole[cell - low + RIM].into());
            is_near && chart.cells.get(cell) == Some(Cell::Covered)
        });
        let Some((example, spacing)) = likeness(chart, &rim.collect::<Vec<_>>(), samples) else {
            continue;
        };
        picture.continue_into(hole);
        let relief = Relief::new(chart, hole);
        // In cells.
        let step = (spacing / chart.cell).max((hole.len() as f32 / MOST_POINTS_IN_A_HOLE).sqrt());
        let steps = ((high - low + 1).as_vec2() / step).as_ivec2();
        for place in places(IVec2::ZERO, steps).map(|at| (at.as_vec2() + 0.5) * step) {
            if own.get(place.as_ivec2() + RIM) != Some(true) {
                continue;
            }
            let place = low.as_vec2() + place;
            let on_sheet = chart.on_sheet(place);
            let position = chart.sheet.position(on_sheet, relief.height(place));
            let point =
                example.made_at(position, chart.sheet.normal_at(on_sheet), step * chart.cell);
            made.push(with_channels(point, blend_at(&picture.colors, place)));
        }
    }
    made
}

/// The colours of the sheet that can be trusted.
fn picture_of(chart: &Chart, from_holes: &Raster<u16>) -> Picture {
    let mut parts = chart.cells.map(|cell| cell == Cell::Covered).into_islands();
    // A speck is more likely the foot of some other thing.
    let least = parts.iter().map(Vec::len).max().unwrap_or(0).min(10_000) / 50;
    parts.retain(|part| part.len() >= least);
    let mut texels = Raster::new(from_holes.size, Texel::Unknown);
    let mut sums = Raster::new(from_holes.size, Sum::default());
    for cell in parts.into_iter().flatten() {
        sums[cell] = chart.colors[cell];
        if from_holes[cell] > TAINTED {
            texels[cell] = Texel::Scanned;
        }
    }
    Picture { colors: interpolate(&sums), texels }
}

/// Grows `hole` up to the points and the walls around it, which their discs kept it from.
fn widen(chart: &Chart, hole: &mut Hole, filled: &mut Raster<bool>) {
    let mut done = 0;
    for _ in 0..3 {
        let known = hole.len();
        for index in done..known {
            let from = hole[index];
            for cell in SIDES.map(|side| from + side) {
                let is_free = matches!(chart.cells.get(cell), Some(Cell::Covered | Cell::Blocked));
                if is_free
                    && !filled[cell]
                    && chart.examples[cell].is_none()
                    && !chart.is_past_the_end(cell)
                {
                    filled[cell] = true;
                    hole.push(cell);
                }
            }
        }
        done = known;
    }
}

/// A point of the commonest class on `rim`, and the spacing of the points there.
fn likeness(chart: &Chart, rim: &[IVec2], samples: &[Sample]) -> Option<(Sample, f32)> {
    let examples =
        || rim.iter().filter_map(|&cell| chart.examples[cell]).map(|at| samples[at as usize]);
    let mut classes = [0u32; 256];
    examples().for_each(|sample| classes[usize::from(sample.class)] += 1);
    let example = examples().max_by_key(|sample| classes[usize::from(sample.class)])?;
    let count: f32 = rim.iter().map(|&cell| chart.colors[cell].count).sum();
    let by_count = chart.cell * (rim.len() as f32 / count).sqrt();
    // Where only coarse levels were read, the radii still tell of full resolution.
    let by_radius = quantile(examples().map(|sample| sample.radius), 0.5) / RADIUS_IN_SPACINGS;
    Some((example, if by_radius > 0.0 { by_count.min(by_radius) } else { by_count }))
}
