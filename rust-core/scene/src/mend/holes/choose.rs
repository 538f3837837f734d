//! Tells the holes that should be filled from doors, windows, stairwells and the edge of the scan.

use super::chart::{COARSE, Cell, Chart};
use crate::mend::raster::{Raster, SIDES, convex_hull, convex_outline, corners, places, share};
use crate::mend::sample::{Sample, extent};
use glam::{IVec2, Vec3};

/// A hole is in a sheet, and not beside it, if the sheet makes this share of its rim.
const LEAST_RIM: f32 = 0.25;
/// A sheet with an open edge must cover this share of its convex hull.
const LEAST_COVER: f32 = 0.35;
/// Smaller holes are gaps in the sampling, in cells.
const LEAST_AREA: usize = 12;
/// A shadow that runs off the scan is followed for this many of its object's heights, along rows
/// and columns.
const OPEN_SHADOW: f32 = 4.5;

/// What a sheet is to an object.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It goes on under the object and up to the walls, whether or not that was scanned.
    Ground,
    /// The object stood on it, but it may end anywhere, as a table does.
    Shelf,
    Wall,
}

/// Missing cells that are joined.
pub type Hole = Vec<IVec2>;

fn missing(chart: &Chart) -> Vec<Hole> {
    chart.cells.map(|cell| cell == Cell::Missing).into_islands()
}

/// Whether the sheet, with the help of what stands on it, goes all the way round.
fn is_enclosed(chart: &Chart, hole: &[IVec2]) -> bool {
    let (mut covered, mut blocked) = (0.0, 0.0);
    for neighbour in hole.iter().flat_map(|&cell| SIDES.map(|side| cell + side)) {
        match chart.cells[neighbour] {
            Cell::Outside => return false,
            Cell::Covered => covered += 1.0,
            Cell::Blocked => blocked += 1.0,
            Cell::Missing => {}
        }
    }
    covered >= LEAST_RIM * (covered + blocked)
}

/// Whether the scanner saw through the hole, as it does down a stairwell.
fn is_seen_through(chart: &Chart, hole: &[IVec2]) -> bool {
    let is_behind = |cell: IVec2| chart.behind[cell / COARSE];
    let within = share(hole, is_behind);
    let (low, high) = corners(hole);
    let around = places(low - 2 * COARSE, high + 2 * COARSE);
    let rim = around.filter(|&cell| chart.cells.get(cell) == Some(Cell::Covered));
    within > 0.2 && within > 2.0 * share(&rim.collect::<Vec<_>>(), is_behind)
}

fn is_rectangle(hole: &[IVec2]) -> bool {
    let (low, high) = corners(hole);
    hole.len() as f32 > 0.85 * (high - low).element_product() as f32
}

fn is_gap_in_scan(chart: &Chart, hole: &[IVec2]) -> bool {
    hole.len() >= LEAST_AREA && is_enclosed(chart, hole) && !is_seen_through(chart, hole)
}

/// The parts of enclosed holes where `is_wanted` holds. A rectangle in a wall is a door or a window,
/// and stays open unless it makes a good share of the wanted part of the wall.
pub fn holes_within(chart: &Chart, is_wanted: &dyn Fn(Vec3) -> bool) -> Vec<Hole> {
    let wanted = Raster::from_fn(chart.cells.size, |cell| is_wanted(chart.middle_of(cell)));
    let wanted_area = wanted.cells.iter().filter(|&&is_wanted| is_wanted).count();
    let mut holes = Vec::new();
    for mut hole in missing(chart) {
        let is_meant = 4 * hole.iter().filter(|&&cell| wanted[cell]).count() > wanted_area;
        let is_opening = !chart.sheet.is_level() && is_rectangle(&hole);
        if is_meant && is_enclosed(chart, &hole) || !is_opening && is_gap_in_scan(chart, &hole) {
            hole.retain(|&cell| wanted[cell]);
            holes.push(hole);
        }
    }
    holes
}

/// The holes that `object` hid or shaded. `mended` are the points made for it so far, since a
/// shadow on the floor goes on up a wall.
pub fn holes_hidden_by(
    chart: &Chart,
    role: Role,
    object: &[Sample],
    mended: &[Sample],
) -> Vec<Hole> {
    let (low, high) = extent(object.iter().map(|sample| sample.position));
    let located: Vec<_> = object.iter().map(|sample| chart.locate(sample.position)).collect();
    let gap = located.iter().fold(f32::INFINITY, |gap, at| gap.min(at.1));
    let height = located.iter().fold(0.0, |height, at| at.1.max(height));
    let size = (high - low).max_element();
    let outline = convex_hull(&located.iter().map(|at| at.0).collect::<Vec<_>>());
    let from_object = Raster::of(chart.cells.size, outline.iter().copied()).distances();
    let is_hidden = |cell: IVec2| (role != Role::Wall || gap < size) && from_object[cell] <= 3;
    let shaded = mended.iter().map(|sample| chart.locate(sample.position));
    let shaded = shaded.filter(|at| at.1.abs() < chart.touching_distance()).map(|at| at.0);
    let from_shadow = Raster::of(chart.cells.size, shaded).distances();
    let is_touched =
        |hole: &Hole| hole.iter().any(|&cell| is_hidden(cell) || from_shadow[cell] <= 4);
    let reach = ((OPEN_SHADOW * height / chart.cell) as u16).saturating_add(6);

    let mut holes = Vec::new();
    let mut open = Raster::new(chart.cells.size, false);
    for hole in missing(chart) {
        let is_near = || role != Role::Wall && hole.iter().any(|&cell| from_object[cell] < reach);
        if !is_touched(&hole) {
            if is_near() && is_gap_in_scan(chart, &hole) {
                holes.push(hole);
            }
        } else if is_enclosed(chart, &hole) {
            holes.push(hole);
        } else {
            hole.into_iter().for_each(|cell| open[cell] = from_object[cell] < reach);
        }
    }
    if open.cells.contains(&true) {
        let from_start =
            if role == Role::Wall && gap >= size { &from_shadow } else { &from_object };
        let mut span = span_near(chart, role, from_start);
        if role == Role::Ground && !span.is_empty() {
            let margin = (size / 4.0 / chart.cell) as i32 + 2;
            let around = convex_outline(&outline)
                .into_iter()
                .flat_map(|cell| SIDES.map(|side| cell + margin * side));
            let last = chart.cells.size - 1;
            span.extend(
                around
                    .chain(chart.wall_ends.iter().copied())
                    .map(|cell| cell.clamp(IVec2::ZERO, last)),
            );
            span = convex_hull(&span);
        }
        let within_sheet =
            span.into_iter().filter(|&cell| open[cell] && !chart.is_past_the_end(cell));
        holes.extend(
            Raster::of(open.size, within_sheet).into_islands().into_iter().filter(is_touched),
        );
    }
    if role == Role::Wall {
        // A shadow is not much taller than its object. A rectangle that goes on up is a door or a window.
        let top = high.z + 0.3 * (high.z - low.z) + 4.0 * chart.cell;
        for hole in &mut holes {
            // What was scanned behind an open hole, such as a door in its recess, must stay in sight.
            hole.retain(|&cell| !(open[cell] && chart.behind[cell / COARSE]));
            let above: Hole = hole.extract_if(.., |cell| chart.middle_of(*cell).z > top).collect();
            if above.len() >= LEAST_AREA && is_rectangle(&above) {
                hole.retain(|&cell| gap < size / 4.0 && is_hidden(cell));
            }
        }
    }
    holes
}

/// The convex hull of the parts of the sheet that come near the object: all that is known of where
/// a table ends.
fn span_near(chart: &Chart, role: Role, from_object: &Raster<u16>) -> Vec<IVec2> {
    let mut parts = chart.cells.map(|cell| cell == Cell::Covered).into_islands();
    parts.retain(|part| part.len() >= LEAST_AREA);
    let distance =
        |part: &Vec<IVec2>| part.iter().map(|&cell| from_object[cell]).min().unwrap_or(0);
    let nearest = parts.iter().map(distance).min().unwrap_or(0);
    let is_near = |part: &Vec<IVec2>| distance(part) <= nearest.saturating_add(12);
    // Beside a wall, only what comes close to the object says that the wall goes on behind it.
    parts.retain(|part| is_near(part) && (role != Role::Wall || nearest <= 24));
    let covered = parts.concat();
    let hull = convex_hull(&covered);
    // The sides of two things may lie in one plane by chance, with nothing between them.
    if (covered.len() as f32) < LEAST_COVER * hull.len() as f32 { Vec::new() } else { hull }
}
