//! Fills holes in floors, walls and ground.
//!
//! Each [sheet](sheet) among the points is laid out as a [chart](chart). Of its holes some are
//! [chosen](choose), and [filled](fill) with points that continue its [pattern](pattern).

mod chart;
mod choose;
mod fill;
mod interpolate;
mod pattern;
mod quadric;
mod relief;
mod sheet;

use super::sample::{Sample, extent, quantile, some_of, thinned, usual_radius};
use chart::Chart;
use choose::Role;
use glam::{Vec3, Vec4};
use sheet::{Sheet, find_sheets};

/// An object whose foot was not scanned may stand on ground this many of its sizes further down.
pub const DEEPEST_FOOT: f32 = 1.5;

/// The box whose points are given, and the finest detail that they are sure to have.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub low: Vec3,
    pub high: Vec3,
    pub cell: f32,
}

impl Window {
    /// The box from `low` to `high`, with `cells` along its longest side.
    pub fn new(low: Vec3, high: Vec3, cells: f32) -> Self {
        Self { low, high, cell: (high - low).max_element() / cells }
    }

    /// What must be read to mend behind an object that reaches from `low` to `high`: its shadow,
    /// and enough beside that to copy from.
    pub fn around_object(low: Vec3, high: Vec3) -> Self {
        let size = high - low;
        let aside = (3.0 * size.z).max(1.5 * size.max_element());
        let margin = Vec3::new(aside, aside, 0.75 * size.max_element());
        Self::new(low - margin, high + margin, 400.0)
    }

    pub fn contains(&self, position: Vec3) -> bool {
        self.low.cmple(position).all() && position.cmple(self.high).all()
    }
}

/// Colour and intensity, each from 0 to 255.
fn channels(sample: &Sample) -> Vec4 {
    Vec3::from(sample.color.map(f32::from)).extend(f32::from(sample.intensity) / 257.0)
}

fn with_channels(sample: Sample, channels: Vec4) -> Sample {
    let color = channels.truncate().to_array().map(|channel| (channel + 0.5) as u8);
    Sample { color, intensity: (channels.w * 257.0 + 0.5) as u16, ..sample }
}

/// The sheets in `window`. Those in `focus` count for more, and are fitted more closely.
fn sheets_of(samples: &[Sample], window: &Window, focus: &Window) -> Vec<Sheet> {
    let cell = window.cell.max(usual_radius(samples));
    let some = || some_of(samples, 120_000).filter(|sample| sample.normal != Vec3::ZERO);
    let fine = (3.0 * cell).max((focus.high - focus.low).max_element() / 96.0);
    let mut spread = thinned(some().filter(|sample| focus.contains(sample.position)), fine);
    spread.extend(thinned(some().filter(|sample| !focus.contains(sample.position)), 3.0 * fine));
    find_sheets(spread, 2.0 * cell)
}

/// The share of `samples` that are clearly in front of `sheet`, and the share behind it.
fn sides(sheet: &Sheet, samples: &[Sample]) -> (f32, f32) {
    let heights = some_of(samples, 4096).map(|sample| sheet.locate(sample.position).1);
    let total = heights.clone().count().max(1) as f32;
    let in_front = heights.clone().filter(|&height| height > sheet.thickness).count();
    let behind = heights.filter(|&height| height < -sheet.thickness).count();
    (in_front as f32 / total, behind as f32 / total)
}

/// Whether more stands on `sheet` than hangs from it, which tells a floor from a ceiling.
fn bears_walls(sheet: &Sheet, samples: &[Sample]) -> bool {
    let steep = some_of(samples, 65_536).filter(|sample| sample.normal.z.abs() < 0.5);
    let heights = steep.map(|sample| sheet.locate(sample.position).1 / sheet.thickness);
    heights.filter(|height| (1.0..4.0).contains(&height.abs())).map(f32::signum).sum::<f32>() > 0.0
}

/// Whether `sheet` faces up, and has next to nothing under it.
fn is_ground(sheet: &Sheet, samples: &[Sample]) -> bool {
    let heights = some_of(samples, 4096).map(|sample| sheet.locate(sample.position).1);
    let under = heights.clone().filter(|&height| height < -4.0 * sheet.thickness).count();
    sheet.normal().z > 0.8 && 50 * under < heights.count()
}

/// Whether the half of `sheet` that is nearest to `place` lies in front of `other`, which may then
/// be where it ends.
fn lies_before(sheet: &Sheet, other: &Sheet, place: Vec3) -> bool {
    let reach = quantile(sheet.members.iter().map(|member| member.distance(place)), 0.5);
    let near = sheet.members.iter().filter(|member| member.distance(place) <= reach);
    quantile(near.map(|&member| other.locate(member).1), 0.1) > -other.thickness
}

/// Whether `sheet` lies mostly where the object from `low` to `high` did, and so is a side of it
/// that the cut missed.
fn is_remnant(sheet: &Sheet, low: Vec3, high: Vec3) -> bool {
    let margin = (high - low).max_element() / 8.0;
    let around = Window::new(low - margin, high + margin, 1.0);
    2 * sheet.members.iter().filter(|&&member| around.contains(member)).count()
        > sheet.members.len()
}

/// Whether a level surface was scanned at the foot of the object from `low` to `high`.
pub fn has_footing(low: Vec3, high: Vec3, samples: &[Sample]) -> bool {
    let size = (high - low).max_element();
    let reach = size * Vec3::new(0.5, 0.5, 0.2);
    let foot = Window::new(low - reach, high.with_z(low.z) + reach, 1.0);
    let level = samples.iter().filter(|it| it.normal.z.abs() > 0.9 && foot.contains(it.position));
    thinned(level, size / 8.0).len() >= 32
}

/// Points for the floor and walls that `object` hid, and for its scan shadow on them. `samples`
/// are the points that are left in `window`, which [`Window::around_object`] gives.
pub fn fill_behind(object: &[Sample], samples: &[Sample], window: &Window) -> Vec<Sample> {
    let (low, high) = extent(object.iter().map(|sample| sample.position));
    let size = (high - low).max_element();
    let focus = Window { low: low - size / 2.0, high: high + size / 2.0, ..*window };
    let mut sheets = sheets_of(samples, window, &focus);
    for sheet in &mut sheets {
        if sheet.locate(low.midpoint(high)).1 < 0.0 {
            sheet.turn_over();
        }
    }
    // Floors come first, since their shadows lead to those on walls.
    sheets.sort_by_key(|sheet| !sheet.is_level());
    let mut made: Vec<Sample> = Vec::new();
    let mut done: Vec<&Sheet> = Vec::new();
    for sheet in &sheets {
        let gap_to = |points: &[Sample]| {
            let heights = some_of(points, 8192).map(|point| sheet.locate(point.position).1.abs());
            heights.fold(f32::INFINITY, f32::min)
        };
        let is_near = || sheet.members.iter().any(|&member| focus.contains(member));
        let role = match gap_to(object) {
            _ if sides(sheet, object).1 > 0.1 => continue,
            gap if gap < DEEPEST_FOOT * size && is_ground(sheet, samples) => Role::Ground,
            _ if is_remnant(sheet, low, high) => continue,
            gap if sheet.is_level()
                && gap < (size / 5.0).max(2.0 * sheet.thickness)
                && is_near() =>
            {
                Role::Shelf
            }
            _ if sheet.is_level() => continue,
            gap if gap < size || gap_to(&made) < 2.0 * sheet.thickness => Role::Wall,
            _ => continue,
        };
        let margin = if role == Role::Ground { f32::INFINITY } else { size };
        let bounds = sheets.iter().filter(|other| lies_before(sheet, other, low.midpoint(high)));
        let chart = Chart::new(sheet, bounds, samples, window, margin);
        let mut holes = choose::holes_hidden_by(&chart, role, object, &made);
        leave_out_filled(&chart, &mut holes, &done, &made);
        made.extend(fill::fill(&chart, holes, samples));
        done.push(sheet);
    }
    made
}

/// Which sheets to mend.
#[derive(Clone, Copy, PartialEq)]
pub enum Surfaces {
    Floors,
    All,
}

/// Points for the enclosed holes of `surfaces`, where `is_wanted` holds. `samples` are the points
/// in `window`, which should reach well beyond the holes.
pub fn fill_within(
    is_wanted: &dyn Fn(Vec3) -> bool,
    surfaces: Surfaces,
    samples: &[Sample],
    window: &Window,
) -> Vec<Sample> {
    let mut sheets = sheets_of(samples, window, window);
    let mut are_floors = Vec::new();
    for sheet in &mut sheets {
        if sheet.normal().z < 0.0 {
            sheet.turn_over();
        }
        let (in_front, behind) = sides(sheet, samples);
        let is_floor = sheet.is_level() && (behind < 0.1 || bears_walls(sheet, samples));
        if !is_floor && behind > in_front {
            sheet.turn_over();
        }
        are_floors.push(is_floor);
    }
    let mut made = Vec::new();
    let mut done: Vec<&Sheet> = Vec::new();
    for (sheet, is_floor) in sheets.iter().zip(are_floors) {
        if is_floor || surfaces == Surfaces::All {
            let chart = Chart::new(sheet, sheets.iter(), samples, window, 48.0 * window.cell);
            let mut holes = choose::holes_within(&chart, is_wanted);
            leave_out_filled(&chart, &mut holes, &done, &made);
            made.extend(fill::fill(&chart, holes, samples));
            done.push(sheet);
        }
    }
    made
}

/// Uneven ground is found as several sheets, which must not each fill the same hole.
fn leave_out_filled(chart: &Chart, holes: &mut [choose::Hole], done: &[&Sheet], made: &[Sample]) {
    let is_parallel = |normal: Vec3| normal.dot(chart.sheet.normal()).abs() > 0.8;
    if holes.is_empty() || !done.iter().any(|sheet| is_parallel(sheet.normal())) {
        return;
    }
    let parallel = made.iter().filter(|point| is_parallel(point.normal));
    let located = parallel.map(|point| chart.locate(point.position));
    let near = located.filter(|at| at.1.abs() < 4.0 * chart.touching_distance()).map(|at| at.0);
    let from_filled = super::raster::Raster::of(chart.cells.size, near).distances();
    holes.iter_mut().for_each(|hole| hole.retain(|&cell| from_filled[cell] > 2));
}
