//! The points that are strays for certain, whatever surface they lie on: those that their source
//! marks, empty returns at 0 0 0, and a sky.

use super::bulk::Bulk;
use super::records::Schema;
use super::spool::Spool;
use crate::Bounds;
use glam::DVec3;
use mote_formats::{PointBatch, Positions, Result};

/// Fewer points than this at 0 0 0 are judged by their neighbours, like any others.
const FEWEST_EMPTY_RETURNS: u64 = 4;
const SAMPLES: u64 = 4096;
/// How many records are read at a time, where all must be looked through.
const RECORDS_AT_ONCE: u64 = 1 << 14;

/// Counts such points while a source is read.
#[derive(Clone, Copy)]
pub(super) struct Census {
    pub marked: u64,
    pub zeros: u64,
    /// Of the points that are neither.
    others: Bounds,
    /// How near to zero a position on a lattice must be to stand for it.
    rounding: DVec3,
}

impl Default for Census {
    fn default() -> Self {
        Self { marked: 0, zeros: 0, others: Bounds::EMPTY, rounding: DVec3::ZERO }
    }
}

impl Census {
    /// Counts in `batch`, which has `bounds`. Most batches cost nothing for each point.
    pub fn add(&mut self, batch: &PointBatch, bounds: Bounds) {
        if let Positions::Gridded(grid, _) = &batch.positions {
            self.rounding = self.rounding.max(grid.step.abs() * 0.5);
        }
        let reaches_zero = self.zero().intersects(&bounds);
        let has_zeros = reaches_zero && holds_zero(&batch.positions);
        if !has_zeros && batch.strays.is_empty() {
            self.others = self.others.union(bounds);
            return;
        }
        for index in 0..batch.len() {
            let position = batch.position(index);
            if batch.strays.get(index) == Some(&true) {
                self.marked += 1;
            } else if has_zeros && self.zero().contains(position) {
                self.zeros += 1;
            } else {
                self.others = self.others.union(Bounds { min: position, max: position });
            }
        }
    }

    fn zero(&self) -> Bounds {
        Bounds::around(DVec3::ZERO, self.rounding)
    }
}

fn holds_zero(positions: &Positions) -> bool {
    match positions {
        Positions::Gridded(grid, values) => {
            values.contains(&(-grid.offset / grid.step).round().as_ivec3().into())
        }
        Positions::Single(values) => values.contains(&[0.0; 3]),
        Positions::Double(values) => values.contains(&[0.0; 3]),
    }
}

/// Tells such points from the others, once all are read.
pub(super) struct Outcasts {
    schema: Schema,
    has_marks: bool,
    /// Its counts are of the points that are cast out.
    pub census: Census,
    /// Some of the other points, the sky's among them, from all over the scan.
    pub sample: Vec<DVec3>,
    /// How many points the sample is drawn from.
    pub sampled: u64,
    pub bulk: Bulk,
}

impl Outcasts {
    /// `bounds` are those of all the records in `spool`.
    pub fn find(schema: Schema, mut census: Census, bounds: Bounds, spool: &Spool) -> Result<Self> {
        let has_marks = census.marked > 0;
        if census.others.is_empty() {
            // Hiding every point helps nobody.
            census = Census { others: bounds, ..Census::default() };
        } else if (1..FEWEST_EMPTY_RETURNS).contains(&census.zeros) {
            census.zeros = 0;
            census.others = census.others.union(census.zero().intersection(bounds));
        }
        let count = spool.len() / schema.stride() as u64;
        let sampled = count - census.marked - census.zeros;
        let mut outcasts = Self {
            schema,
            has_marks,
            census,
            sample: Vec::new(),
            sampled,
            bulk: Bulk::of(&[bounds.min]),
        };
        outcasts.sample = match sampled * 2 > count {
            true => outcasts.pick(spool, count)?,
            false => outcasts.sift(spool, count)?,
        };
        if outcasts.sample.is_empty() {
            outcasts.sample.push(census.others.center());
        }
        outcasts.bulk = Bulk::of(&outcasts.sample);
        Ok(outcasts)
    }

    /// Whether there are any, or marks that are to be ignored.
    pub fn need_a_look(&self) -> bool {
        self.has_marks || self.census.zeros > 0 || self.bulk.has_sky()
    }

    /// Holds the other points.
    pub fn bounds_of_others(&self) -> Bounds {
        self.census.others.intersection(self.bulk.under_sky())
    }

    /// Whether each of `records` is one.
    pub fn among(&self, records: &[u32]) -> Vec<bool> {
        let mut found: Vec<_> = self.marked_among(records).collect();
        if self.census.zeros > 0 || self.bulk.has_sky() {
            for (found, position) in found.iter_mut().zip(self.schema.positions(records)) {
                *found |= self.is_empty_return(position) || self.bulk.is_sky(position);
            }
        }
        found
    }

    fn marked_among(&self, records: &[u32]) -> impl Iterator<Item = bool> {
        let records = records.chunks_exact(self.schema.stride());
        records.map(|record| self.census.marked > 0 && self.schema.given_surfel(record).stray)
    }

    fn is_empty_return(&self, position: DVec3) -> bool {
        self.census.zeros > 0 && self.census.zero().contains(position)
    }

    /// The positions of those of `records` that are neither marked nor empty returns.
    fn others_among(&self, records: &[u32]) -> impl Iterator<Item = DVec3> {
        let all = self.schema.positions(records).into_iter().zip(self.marked_among(records));
        all.filter(|&(at, is_marked)| !is_marked && !self.is_empty_return(at)).map(|(at, _)| at)
    }

    /// Samples one record from each stretch of the spool.
    fn pick(&self, spool: &Spool, count: u64) -> Result<Vec<DVec3>> {
        let stride = self.schema.stride() as u64;
        let stretches = count.min(SAMPLES);
        let start =
            |stretch| (u128::from(stretch) * u128::from(count) / u128::from(stretches)) as u64;
        let mut records = Vec::new();
        for stretch in 0..stretches {
            // Even steps through the rows of a depth image could all land in one column.
            let scattered = stretch.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 24;
            let row = start(stretch) + scattered % (start(stretch + 1) - start(stretch));
            spool.read(row * stride..(row + 1) * stride, &mut records)?;
        }
        Ok(self.others_among(&records).collect())
    }

    /// Samples a spool that holds mostly outcasts, by looking through all of it.
    fn sift(&self, spool: &Spool, count: u64) -> Result<Vec<DVec3>> {
        let stride = self.schema.stride() as u64;
        let step = self.sampled.div_ceil(SAMPLES) | 1;
        let mut sample = Vec::new();
        let mut seen = 0;
        for first in (0..count).step_by(RECORDS_AT_ONCE as usize) {
            let mut records = Vec::new();
            spool
                .read(first * stride..count.min(first + RECORDS_AT_ONCE) * stride, &mut records)?;
            for position in self.others_among(&records) {
                sample.extend((seen % step == 0).then_some(position));
                seen += 1;
            }
        }
        Ok(sample)
    }
}
