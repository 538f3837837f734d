//! Finds sheets of points that lie in one plane, by growing them from flat cells of a grid.
//! Lengths are in spacings.

use super::Sample;
use crate::occlusion::polygon::extent;
use glam::{DMat3, DVec3, IVec3, Vec3};
use std::ops::Range;

/// The side of a cell, which a surface crosses with about 64 points.
const CELL: f32 = 8.0;
const MOST_CELLS_ACROSS: f32 = 48.0;
/// The fewest points that can start a sheet, and that carry one on through a cell.
const SEED_POINTS: f64 = 16.0;
const ONWARD_POINTS: usize = 12;
/// Points that deviate more from their plane may close it from the front, but not from the side.
const MOST_ROUGHNESS: f32 = 0.8;
/// Where a cell has several surfaces, the points this near to one point give its plane.
const NEIGHBOURHOOD: f32 = 2.5;
/// Bounds the work on tangled points.
const MOST_SHEETS: usize = 96;

#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub center: Vec3,
    pub normal: Vec3,
    /// The standard deviation of its points.
    roughness: f32,
}

impl Plane {
    fn distance(&self, place: Vec3) -> f32 {
        (place - self.center).dot(self.normal).abs()
    }

    /// How far from the plane its points may lie.
    pub fn thickness(&self) -> f32 {
        (self.roughness * 3.5).min(2.0)
    }

    /// A little more than that, so that a sheet can follow a gentle curve.
    fn tolerance(&self) -> f32 {
        self.thickness().max(0.6)
    }
}

/// Points near one plane. They need not close it.
pub(super) struct Sheet {
    pub plane: Plane,
    pub samples: Vec<Sample>,
}

/// The sums from which a plane is fitted by least squares.
#[derive(Default)]
struct Moments {
    count: f64,
    sum: DVec3,
    squares: DVec3,
    /// xy, yz and zx.
    products: DVec3,
}

impl Moments {
    fn of(places: impl Iterator<Item = Vec3>) -> Self {
        let mut moments = Self::default();
        places.for_each(|place| moments.add(place));
        moments
    }

    fn add(&mut self, place: Vec3) {
        let place = place.as_dvec3();
        self.count += 1.0;
        self.sum += place;
        self.squares += place * place;
        self.products += place * DVec3::new(place.y, place.z, place.x);
    }

    /// None if the points lie along a line.
    fn plane(&self) -> Option<Plane> {
        let mean = self.sum / self.count;
        let [xx, yy, zz] = (self.squares / self.count - mean * mean).to_array();
        let [xy, yz, zx] =
            (self.products / self.count - mean * DVec3::new(mean.y, mean.z, mean.x)).to_array();
        let [x, y, z] = [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]].map(DVec3::from);
        // The adjugate stretches most along the direction in which the points spread least.
        let adjugate = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let longest = [adjugate.x_axis, adjugate.y_axis, adjugate.z_axis]
            .into_iter()
            .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .filter(|column| column.length() > 0.1)?;
        let normal = (adjugate * (adjugate * longest)).try_normalize()?;
        let variance = normal.dot(DMat3::from_cols(x, y, z) * normal);
        let roughness = variance.max(0.0).sqrt() as f32;
        Some(Plane { center: mean.as_vec3(), normal: normal.as_vec3(), roughness })
    }

    /// The plane, if there are enough points and they lie flat.
    fn seed(&self) -> Option<Plane> {
        let plane = (self.count >= SEED_POINTS).then(|| self.plane())??;
        (plane.roughness <= MOST_ROUGHNESS).then_some(plane)
    }
}

/// Samples, sorted by cell. A border of empty cells gives every other cell all its neighbours.
struct Grid {
    size: IVec3,
    starts: Vec<u32>,
    samples: Vec<Sample>,
    /// Whether each sample is in a sheet.
    taken: Vec<bool>,
    /// The number of the last sheet that reached each cell.
    reached_by: Vec<u8>,
    sheets: usize,
}

impl Grid {
    fn new(samples: &[Sample]) -> Self {
        let (low, high) = extent(samples.iter().map(|sample| sample.place));
        let to_cell = CELL.max((high - low).max_element() / MOST_CELLS_ACROSS).recip();
        let size = ((high - low) * to_cell).as_ivec3() + 3;
        let strides = IVec3::new(1, size.x, size.x * size.y);
        let cells: Vec<u32> = samples
            .iter()
            .map(|sample| (((sample.place - low) * to_cell).as_ivec3() + 1).dot(strides) as u32)
            .collect();
        let mut starts = vec![0u32; size.element_product() as usize + 1];
        for &cell in &cells {
            starts[cell as usize] += 1;
        }
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        let mut sorted = vec![Sample::default(); samples.len()];
        for (&cell, &sample) in cells.iter().zip(samples) {
            starts[cell as usize] -= 1;
            sorted[starts[cell as usize] as usize] = sample;
        }
        let taken = vec![false; samples.len()];
        let reached_by = vec![0; starts.len()];
        Self { size, starts, samples: sorted, taken, reached_by, sheets: 0 }
    }

    fn range(&self, cell: usize) -> Range<usize> {
        self.starts[cell] as usize..self.starts[cell + 1] as usize
    }

    fn places(&self, cell: usize) -> impl Iterator<Item = Vec3> {
        self.samples[self.range(cell)].iter().map(|sample| sample.place)
    }

    fn free_places(&self, cell: usize) -> impl Iterator<Item = Vec3> {
        self.range(cell).filter(|&index| !self.taken[index]).map(|index| self.samples[index].place)
    }

    fn neighbours(&self, cell: usize) -> [usize; 27] {
        let row = self.size.x as usize;
        let layer = row * self.size.y as usize;
        let first = cell - 1 - row - layer;
        std::array::from_fn(|step| first + step % 3 + step / 3 % 3 * row + step / 9 * layer)
    }

    /// The plane of a cell that has one surface, some of it in no sheet yet.
    fn only_plane(&self, cell: usize) -> Option<Plane> {
        self.free_places(cell).nth(2)?;
        Moments::of(self.places(cell)).seed()
    }

    /// A plane in a cell that has several surfaces, such as both faces of a wall.
    fn some_plane(&self, cell: usize) -> Option<Plane> {
        let middle = self.free_places(cell).nth(SEED_POINTS as usize)?;
        let is_near = |place: &Vec3| place.distance_squared(middle) < NEIGHBOURHOOD.powi(2);
        let guess = Moments::of(self.free_places(cell).filter(is_near)).plane()?;
        let is_on_it = |place: &Vec3| guess.distance(*place) <= guess.tolerance();
        (guess.roughness <= MOST_ROUGHNESS / 2.0)
            .then(|| Moments::of(self.free_places(cell).filter(is_on_it)).seed())?
    }

    /// Follows `plane` outwards from `seed`. It ends one cell beyond where it stops fitting, so
    /// that it overlaps its neighbours and reaches into corners.
    fn grow(&mut self, seed: usize, mut plane: Plane) -> Sheet {
        self.sheets += 1;
        let tolerance = plane.tolerance();
        let mut moments = Moments::default();
        let mut fitted_to = SEED_POINTS;
        let mut cells = vec![seed];
        self.reached_by[seed] = self.sheets as u8;
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            next += 1;
            let fits = |place: &Vec3| plane.distance(*place) <= tolerance;
            if cell != seed && self.free_places(cell).filter(fits).nth(ONWARD_POINTS).is_none() {
                continue;
            }
            self.places(cell).filter(fits).for_each(|place| moments.add(place));
            if moments.count > fitted_to * 1.25 {
                fitted_to = moments.count;
                plane = moments.plane().unwrap_or(plane);
            }
            for neighbour in self.neighbours(cell) {
                let is_new = usize::from(self.reached_by[neighbour]) != self.sheets;
                if is_new && !self.range(neighbour).is_empty() {
                    self.reached_by[neighbour] = self.sheets as u8;
                    cells.push(neighbour);
                }
            }
        }
        let plane = moments.plane().unwrap_or(plane);
        let mut samples = Vec::new();
        for cell in cells {
            for index in self.range(cell) {
                if plane.distance(self.samples[index].place) <= tolerance {
                    self.taken[index] = true;
                    samples.push(self.samples[index]);
                }
            }
        }
        Sheet { plane, samples }
    }
}

/// Visits the sheets that `samples` form. A sample may be in several, or in none.
pub(super) fn for_each_sheet(samples: &[Sample], mut visit: impl FnMut(&Sheet)) {
    if samples.len() < SEED_POINTS as usize {
        return;
    }
    let mut grid = Grid::new(samples);
    let mut cells: Vec<usize> =
        (0..grid.starts.len() - 1).filter(|&cell| !grid.range(cell).is_empty()).collect();
    // A cell that a surface only clips gives a poor plane.
    cells.sort_by_key(|&cell| grid.range(cell).len() < 3 * SEED_POINTS as usize);
    for find_plane in [Grid::only_plane, Grid::some_plane, Grid::some_plane] {
        for &cell in &cells {
            if grid.sheets < MOST_SHEETS
                && let Some(plane) = find_plane(&grid, cell)
            {
                visit(&grid.grow(cell, plane));
            }
        }
    }
}
