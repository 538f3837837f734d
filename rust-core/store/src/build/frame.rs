//! Chooses the root's cube, and finds each point's place in it.

use super::outcasts::Outcasts;
use super::records::{Form, STRIP, Schema};
use crate::Bounds;
use crate::surface::Sample;
use glam::DVec3;
use mote_formats::{Error, Result};

/// A place counts 2^32 steps along each side of the cube.
const PLACES: f64 = (1u64 << 32) as f64;
/// Points this many times the size of the rest away would cost the rest their precision.
const STRAY_DISTANCE: f64 = 1024.0;
/// About how many strays there may be before they count as part of the scan.
const MOST_STRAYS: u64 = 8192;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub schema: Schema,
    pub cube: Bounds,
    /// If so, the scan fills the root's first octant and the strays all have the last place.
    pub has_strays: bool,
    /// The cube's corner in a record's numbers.
    origin: DVec3,
    places_per_unit: DVec3,
    /// The same for each axis in whole numbers, which are faster, where the records allow it.
    whole: Option<[WholeAxis; 3]>,
}

/// Finds places from the integers of a lattice.
#[derive(Clone, Copy)]
struct WholeAxis {
    origin: u32,
    /// In 2^-32 of a place.
    step: u64,
}

impl WholeAxis {
    /// For points that are all in the cube, whose corner `origin` is on the lattice.
    fn new(origin: f64, places_per_step: f64) -> Self {
        Self { origin: origin.round() as i32 as u32, step: (places_per_step * PLACES) as u64 }
    }

    #[inline]
    fn place(self, number: u32) -> u32 {
        (u64::from(number.wrapping_sub(self.origin)).wrapping_mul(self.step) >> 32) as u32
    }
}

impl Frame {
    pub fn fit(schema: Schema, bounds: Bounds, outcasts: &Outcasts) -> Result<Self> {
        let bulk = trimmed_bounds(&outcasts.sample, outcasts.sampled);
        let size = bulk.size().max_element();
        let reach = bulk.grown(size * STRAY_DISTANCE);
        let has_strays = size > 0.0 && reach.union(bounds) != reach;
        let (min, side) = if has_strays {
            let others = outcasts.bounds_of_others();
            let are_near = reach.union(others) == reach;
            let kept = if are_near { others } else { others.intersection(bulk.grown(size * 4.0)) };
            let kept = kept.union(bulk);
            let kept = kept.grown(kept.size().max_element() / 64.0);
            (kept.min, kept.size().max_element() * 2.0)
        } else {
            let side = bounds.size().max_element();
            (bounds.min, if side > 1e-100 { side * (1.0 + 1e-6) } else { 1.0 })
        };
        if side > 1e100 {
            let cause = "the points lie more than 1e100 units apart";
            return Err(Error::invalid(cause, "Check that the coordinates are read correctly"));
        }
        let grid = schema.grid();
        let origin = (min - grid.offset) / grid.step;
        let places_per_unit = grid.step * (PLACES / side);
        // Far enough from zero, doubles no longer tell the lattice's points apart.
        let is_precise = (min.abs().max(grid.offset.abs()) / grid.step).max_element() < 1e13;
        let is_whole = matches!(schema.form, Form::Lattice(_)) && is_precise && !has_strays;
        let whole_axis = |axis: usize| WholeAxis::new(origin[axis], places_per_unit[axis]);
        Ok(Self {
            schema,
            cube: Bounds { min, max: min + side },
            has_strays,
            origin,
            places_per_unit,
            whole: is_whole.then(|| std::array::from_fn(whole_axis)),
        })
    }

    /// The same frame, for records that end in a surfel.
    pub fn with_surfels(mut self) -> Self {
        self.schema.has_surfel = true;
        self
    }

    /// Holds the points that do not have the last place.
    pub fn near_bounds(&self) -> Bounds {
        let max = if self.has_strays { self.cube.center() } else { self.cube.max };
        Bounds { max, ..self.cube }
    }

    /// The distance between neighbouring places, in the scan's units.
    pub fn place_size(&self) -> f64 {
        self.cube.size().x / PLACES
    }

    pub fn place_of(&self, record: &[u32]) -> [u32; 3] {
        let mut place = [0; 3];
        self.for_places(record, |[xs, ys, zs], _| place = [xs[0], ys[0], zs[0]]);
        place
    }

    /// Appends a sample for each of `records`.
    pub fn add_samples(&self, records: &[u32], samples: &mut Vec<Sample>) {
        let stride = self.schema.stride();
        if let Some([x, y, z]) = self.whole {
            let place =
                |record: &[u32]| [x.place(record[0]), y.place(record[1]), z.place(record[2])];
            let places = records.chunks_exact(stride).map(place);
            return samples.extend(places.map(|place| Sample { place, weight: 1 }));
        }
        samples.reserve(records.len() / stride);
        self.for_places(records, |[xs, ys, zs], len| {
            let places = xs[..len].iter().zip(ys).zip(zs);
            samples.extend(places.map(|((&x, &y), &z)| Sample { place: [x, y, z], weight: 1 }));
        });
    }

    /// Gives `each` the places of `records`, a few at a time: an array for each axis, and how many
    /// of their values count. Short arrays stay in the cache, and their loops become vector code.
    #[inline]
    pub fn for_places(&self, records: &[u32], mut each: impl FnMut(&[[u32; STRIP]; 3], usize)) {
        let stride = self.schema.stride();
        let (mut numbers, mut places) = ([[0.0; STRIP]; 3], [[0; STRIP]; 3]);
        for strip in records.chunks(STRIP * stride) {
            if let Some([x, y, z]) = self.whole {
                let [xs, ys, zs] = &mut places;
                for (i, record) in (0..STRIP).zip(strip.chunks_exact(stride)) {
                    xs[i] = x.place(record[0]);
                    ys[i] = y.place(record[1]);
                    zs[i] = z.place(record[2]);
                }
            } else {
                self.schema.numbers(strip, &mut numbers);
                self.place(&numbers, &mut places);
            }
            each(&places, strip.len() / stride);
        }
    }

    fn place(&self, numbers: &[[f64; STRIP]; 3], places: &mut [[u32; STRIP]; 3]) {
        for axis in 0..3 {
            let (origin, places_per_unit) = (self.origin[axis], self.places_per_unit[axis]);
            for (place, number) in places[axis].iter_mut().zip(&numbers[axis]) {
                let exact = (number - origin) * places_per_unit;
                let exact = if exact > 0.0 { exact } else { 0.0 };
                let exact = if exact < PLACES - 1.0 { exact } else { PLACES - 1.0 };
                // Adding 2^52 leaves the rounded value in the low bits, faster than a cast.
                *place = (exact + (1u64 << 52) as f64).to_bits() as u32;
            }
        }
        if self.has_strays {
            for i in 0..STRIP {
                if places.iter().any(|axis| !(1..1 << 31).contains(&axis[i])) {
                    places.iter_mut().for_each(|axis| axis[i] = u32::MAX);
                }
            }
        }
    }
}

/// The bounds of all but the outermost few of `count` points, from a sample of their `positions`.
fn trimmed_bounds(positions: &[DVec3], count: u64) -> Bounds {
    let samples = positions.len() as u64;
    let trimmed =
        (MOST_STRAYS * samples).div_ceil(count).min(samples.div_ceil(50)).min(samples / 8);
    let mut bulk = Bounds::EMPTY;
    for axis in 0..3 {
        let mut values: Vec<_> = positions.iter().map(|position| position[axis]).collect();
        values.sort_unstable_by(f64::total_cmp);
        bulk.min[axis] = values[trimmed as usize];
        bulk.max[axis] = values[(samples - 1 - trimmed) as usize];
    }
    bulk
}
