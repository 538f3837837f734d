//! A sheet laid out flat in cells: what is scanned, what is missing, and what stands in the way.

use super::interpolate::Sum;
use super::sheet::Sheet;
use super::{Window, channels};
use crate::mend::raster::{Raster, places};
use crate::mend::sample::{Sample, extent, quantile};
use glam::{BVec3, IVec2, Vec2, Vec3, Vec4};

/// Heights, and what lies behind, are kept for squares of this many cells a side.
pub const COARSE: i32 = 4;
/// A disc covers cells this far beyond its radius, since discs only just close a surface.
const COVER: f32 = 1.25;
/// In cells. The least closes the gaps of a scan that was read only down to the size of a cell.
const NARROWEST_DISC: f32 = 1.5;
const WIDEST_DISC: f32 = 16.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Cell {
    Missing,
    Covered,
    /// Another surface meets the sheet here.
    Blocked,
    /// Beyond the points that were read.
    Outside,
}

pub struct Chart<'a> {
    pub sheet: &'a Sheet,
    /// The side of a cell.
    pub cell: f32,
    corner: Vec2,
    pub cells: Raster<Cell>,
    /// The colours and intensities of the sheet's points.
    pub colors: Raster<Sum>,
    /// One of the points in each cell, as an index.
    pub examples: Raster<Option<u32>>,
    /// Coarse: how far the points are in front of the sheet's quadric.
    pub heights: Raster<Sum>,
    /// Coarse: whether anything is scanned behind the sheet.
    pub behind: Raster<bool>,
    /// The ends of the lines in which other sheets meet this one. They may lie outside the chart.
    pub wall_ends: Vec<IVec2>,
    /// Those of the other sheets that have nearly all of this one in front of them.
    limits: Vec<&'a Sheet>,
}

impl<'a> Chart<'a> {
    /// Charts `sheet`, out to `margin` beyond its members. `bounds` are the sheets that may bound it.
    pub fn new(
        sheet: &'a Sheet,
        bounds: impl Iterator<Item = &'a Sheet>,
        samples: &[Sample],
        window: &Window,
        margin: f32,
    ) -> Self {
        let on_sheet = |position: Vec3| sheet.locate(position).0.extend(0.0);
        let (low, high) = extent(sheet.members.iter().copied().map(on_sheet));
        let corner = |bits: u32| {
            Vec3::select(
                BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0),
                window.low,
                window.high,
            )
        };
        let (lowest, highest) = extent((0..8).map(corner).map(on_sheet));
        let cell = window.cell.max(sheet.radius);
        let low = (low - margin).max(lowest).min(low).truncate() - 4.0 * cell;
        let high = (high + margin).min(highest).max(high).truncate() + 4.0 * cell;
        let size = ((high - low) / cell).as_ivec2() + 1;
        let mut chart = Self {
            sheet,
            cell,
            corner: low,
            wall_ends: Vec::new(),
            limits: Vec::new(),
            cells: Raster::new(size, Cell::Missing),
            colors: Raster::new(size, Sum::default()),
            examples: Raster::new(size, None),
            heights: Raster::new(size / COARSE + 1, Sum::default()),
            behind: Raster::new(size / COARSE + 1, false),
        };
        samples.iter().zip(0..).for_each(|(sample, index)| chart.add(sample, index));
        bounds.for_each(|other| chart.block_along(other, margin.min(64.0 * cell)));
        for place in places(IVec2::ZERO, size - 1) {
            let is_border = place.min_element() == 0 || (size - place).min_element() == 1;
            let is_missing = chart.cells[place] == Cell::Missing;
            if is_border || is_missing && !window.contains(chart.middle_of(place)) {
                chart.cells[place] = Cell::Outside;
            }
        }
        chart
    }

    /// The cell under `position`, which may lie outside the chart, and the height over it.
    pub fn locate(&self, position: Vec3) -> (IVec2, f32) {
        let (place, height) = self.sheet.locate(position);
        (((place - self.corner) / self.cell).floor().as_ivec2(), height)
    }

    /// The place on the sheet that is `cells` from the chart's corner.
    pub fn on_sheet(&self, cells: Vec2) -> Vec2 {
        self.corner + cells * self.cell
    }

    pub fn middle_of(&self, cell: IVec2) -> Vec3 {
        self.sheet.position(self.on_sheet(cell.as_vec2() + 0.5), 0.0)
    }

    /// Whether `cell` lies behind a wall at which the sheet ends.
    pub fn is_past_the_end(&self, cell: IVec2) -> bool {
        let middle = self.middle_of(cell);
        self.limits.iter().any(|wall| wall.locate(middle).1 < 0.0)
    }

    /// Points nearer to the sheet than this touch it.
    pub fn touching_distance(&self) -> f32 {
        self.sheet.thickness + 2.0 * self.cell
    }

    fn add(&mut self, sample: &Sample, index: u32) {
        let (on_sheet, height) = self.sheet.locate(sample.position);
        let place = (on_sheet - self.corner) / self.cell;
        let cell = place.as_ivec2();
        if !self.cells.has(cell) {
            return;
        }
        if self.sheet.holds(sample, on_sheet, height) {
            self.colors[cell].add(channels(sample));
            self.heights[cell / COARSE].add(Vec4::splat(height));
            if self.examples[cell].replace(index).is_none() || sample.radius > self.cell {
                self.stamp(place, sample.radius, Cell::Covered);
            }
        } else if height.abs() <= self.touching_distance() {
            self.stamp(place, sample.radius.min(self.cell), Cell::Blocked);
        } else if height < 0.0 {
            self.behind[cell / COARSE] = true;
        }
    }

    /// Marks the cells under a disc. Those that are covered stay so.
    fn stamp(&mut self, place: Vec2, radius: f32, mark: Cell) {
        let radius = (radius * COVER / self.cell).clamp(NARROWEST_DISC, WIDEST_DISC);
        let low = (place - radius + 0.5).as_ivec2().max(IVec2::ZERO);
        let high = (place + radius - 0.5).as_ivec2().min(self.cells.size - 1);
        for y in low.y..high.y + 1 {
            for x in low.x..high.x + 1 {
                let cell = IVec2::new(x, y);
                let is_under = (cell.as_vec2() + 0.5).distance_squared(place) <= radius * radius;
                if is_under && self.cells[cell] != Cell::Covered {
                    self.cells[cell] = mark;
                }
            }
        }
    }

    /// Blocks the line where `other` meets the sheet, to `margin` beyond its ends. Behind a
    /// cupboard neither floor nor wall is scanned, and only this line tells where each ends.
    fn block_along(&mut self, other: &'a Sheet, margin: f32) {
        let along = self.sheet.normal().cross(other.normal());
        if along.length() < 0.7 {
            return;
        }
        let along = along.normalize();
        let near = 4.0 * self.touching_distance();
        let touching = |of: &Sheet, to: &Sheet| -> Vec<Vec3> {
            of.members.iter().copied().filter(|&p| to.locate(p).1.abs() < near).collect()
        };
        let foot = touching(other, self.sheet);
        if foot.len() < 3 || touching(self.sheet, other).len() < 3 {
            return;
        }
        let distances = other.members.iter().map(|&member| (member - foot[0]).dot(along));
        let first = distances.clone().fold(0.0, f32::min);
        let last = distances.fold(0.0, f32::max);
        let cell_at = |chart: &Self, distance: f32| {
            let onto = |position, sheet: &Sheet| sheet.position(sheet.locate(position).0, 0.0);
            let sheets = [other, chart.sheet, other, chart.sheet, other];
            chart.locate(sheets.into_iter().fold(foot[0] + along * distance, onto)).0
        };
        let ends = [first, last].map(|distance| cell_at(self, distance));
        self.wall_ends.extend(ends);
        let heights = self.sheet.members.iter().map(|&member| other.locate(member).1);
        if quantile(heights, 0.02) > -other.thickness {
            self.limits.push(other);
        }
        for step in 0..((last - first + 2.0 * margin) / self.cell * 2.0) as usize {
            let cell = cell_at(self, first - margin + step as f32 * self.cell / 2.0);
            if self.cells.get(cell) == Some(Cell::Missing) {
                self.cells[cell] = Cell::Blocked;
            }
        }
    }
}
