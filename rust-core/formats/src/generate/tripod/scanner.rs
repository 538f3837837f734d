//! A laser scanner on a tripod. It sweeps upright columns of rays at even angles as it turns.

use super::{Hall, Hit};
use crate::generate::BATCH_POINTS;
use crate::generate::cast::Ray;
use crate::generate::noise::{Dice, hash};
use crate::generate::paint::class;
use crate::{Grid, PointBatch, Positions};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, TAU};

/// The greatest error of a range. Its standard deviation is 2 mm.
pub const RANGE_NOISE: f32 = 0.005;
/// The tripod hides what lies below this elevation.
const LOWEST_ELEVATION: f64 = -FRAC_PI_3;
const SWEEP: f64 = FRAC_PI_2 - LOWEST_ELEVATION;
/// A surface that faces the ray less than this, as a cosine, sends nothing back.
const LEAST_FACING: f64 = 0.05;
/// The share of rays that meet dust.
const DUST_SHARE: f32 = 3e-4;
/// The angle between the beam's middle and its rim.
const BEAM_RADIUS: f64 = 1e-3;
/// Two surfaces in one beam give a point between them if they are this far apart.
const LEAST_MIXED_GAP: f64 = 0.1;

/// What sent a ray back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Echo {
    /// A surface of the object of this name.
    Surface(&'static str),
    /// Dust, which leaves a lone stray in the air.
    Dust,
    /// An edge and what lies behind it. That leaves a stray between the two: a mixed pixel.
    Mixed,
}

/// A point of the scan, and the truth about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TruePoint {
    /// Where it was measured, before rounding to the file's lattice.
    pub position: DVec3,
    /// Its sRGB colour.
    pub color: [u8; 3],
    /// What it is a point of.
    pub echo: Echo,
    intensity: u16,
    class: u8,
}

impl TruePoint {
    fn stray(position: DVec3, color: [u8; 3], echo: Echo) -> Self {
        Self { position, color, echo, intensity: 4000, class: class::OTHER }
    }

    pub(crate) fn batch(points: &[Self], grid: Grid) -> PointBatch {
        let steps = |point: &Self| (point.position / grid.step).round().as_ivec3().to_array();
        PointBatch {
            positions: Positions::Gridded(grid, points.iter().map(steps).collect()),
            colors: points.iter().map(|point| point.color).collect(),
            intensities: points.iter().map(|point| point.intensity).collect(),
            classes: points.iter().map(|point| point.class).collect(),
            ..PointBatch::default()
        }
    }
}

/// The scanner on one tripod.
#[derive(Clone, Copy)]
struct Scanner<'a> {
    hall: &'a Hall,
    origin: DVec3,
    seed: u64,
    rows: u64,
    /// The angle between columns.
    step: f64,
    /// The azimuth of the first column.
    heading: f64,
}

impl<'a> Scanner<'a> {
    /// One turn has at most `points` rays, so it is always finished before the points run out.
    fn new(hall: &'a Hall, tripod: usize, points: u64) -> Self {
        let rows = ((points as f64 * SWEEP / TAU).sqrt() as u64).max(1);
        let columns = (points / rows).max(1);
        let seed = hash(hall.seed).rotate_left(8 * tripod as u32);
        let heading = f64::from(Dice::new(seed).between(0.0, 1.0)) * TAU;
        // The half step lays a second turn's columns between those of the first.
        let step = TAU / (columns as f64 - 0.5).max(1.3);
        Self { hall, origin: hall.tripods[tripod], seed, rows, step, heading }
    }

    /// Exactly `points`, in runs. It turns past the full circle to make up for rays that were lost.
    fn scan(self, points: u64) -> impl Iterator<Item = Vec<TruePoint>> {
        let mut next_ray = 0;
        let mut left = points;
        std::iter::from_fn(move || {
            // A ray gives one point at most, so these cannot give too many.
            let rays = next_ray..next_ray + left.min(BATCH_POINTS);
            next_ray = rays.end;
            if rays.is_empty() {
                return None;
            }
            let run: Vec<_> = rays.into_par_iter().filter_map(|ray| self.measure(ray)).collect();
            left -= run.len() as u64;
            Some(run)
        })
    }

    fn direction(&self, ray: u64) -> DVec3 {
        let azimuth = self.heading + (ray / self.rows) as f64 * self.step;
        let height = ((ray % self.rows) as f64 + 0.5) / self.rows as f64;
        let upward = DVec2::from_angle(LOWEST_ELEVATION + height * SWEEP);
        (DVec2::from_angle(azimuth) * upward.x).extend(upward.y)
    }

    fn measure(&self, ray: u64) -> Option<TruePoint> {
        let dice = &mut Dice::new(self.seed ^ ray);
        let direction = self.direction(ray);
        let hit = self.hall.cast(self.origin, direction)?;
        if dice.chance(DUST_SHARE) {
            let position = self.origin.lerp(hit.position, dice.between(0.15, 0.9).into());
            let grey = dice.between(60.0, 230.0) as u8;
            return Some(TruePoint::stray(position, [grey; 3], Echo::Dust));
        }
        if let Some(position) = self.mixed_pixel(direction, &hit, dice) {
            return Some(TruePoint::stray(position, hit.color, Echo::Mixed));
        }
        let facing = -hit.normal.dot(direction);
        let error = (dice.between(0.0, 1.0) - dice.between(0.0, 1.0)) * RANGE_NOISE;
        (facing >= LEAST_FACING).then(|| TruePoint {
            position: hit.position + direction * f64::from(error),
            color: hit.color,
            echo: Echo::Surface(hit.object),
            intensity: (f64::from(hit.color[1]) * (100.0 + 140.0 * facing)) as u16,
            class: hit.class,
        })
    }

    /// A place between two surfaces, if one side of the beam misses what its middle hit.
    fn mixed_pixel(&self, direction: DVec3, hit: &Hit, dice: &mut Dice) -> Option<DVec3> {
        let (across, up) = direction.any_orthonormal_pair();
        let side = DVec2::from_angle(f64::from(dice.between(0.0, 1.0)) * TAU) * BEAM_RADIUS;
        let rim = (direction + across * side.x + up * side.y).normalize();
        let rim_distance = self.hall.range(self.origin, rim)?;
        let gap = (self.origin + rim * rim_distance - hit.position).dot(hit.normal).abs();
        if gap < LEAST_MIXED_GAP {
            return None;
        }
        // The longer ray runs through the air for all of the way between the two.
        let longer = if rim_distance > hit.distance { rim } else { direction };
        let share = f64::from(dice.between(0.15, 0.85));
        Some(self.origin + longer * (hit.distance + (rim_distance - hit.distance) * share))
    }
}

impl Hall {
    /// The points that the generator gives for this count, in the same order.
    pub fn points(&self, count: u64) -> impl Iterator<Item = TruePoint> {
        self.scan(count).flatten()
    }

    /// Whether some tripod's rays reach a place on a surface, and come back.
    pub fn is_scanned(&self, hit: &Hit) -> bool {
        self.tripods.iter().any(|&tripod| {
            let (direction, distance) = (hit.position - tripod).normalize_and_length();
            direction.z >= LOWEST_ELEVATION.sin()
                && -hit.normal.dot(direction) >= LEAST_FACING
                && self.range(tripod, direction).is_some_and(|range| range > distance - 1e-3)
        })
    }

    /// Runs of points from each tripod in turn.
    pub(crate) fn scan(&self, count: u64) -> impl Iterator<Item = Vec<TruePoint>> {
        let tripods = self.tripods.len();
        (0..tripods).flat_map(move |tripod| {
            let extra = (tripod as u64) < count % tripods as u64;
            let points = count / tripods as u64 + u64::from(extra);
            Scanner::new(self, tripod, points).scan(points).filter(|run| !run.is_empty())
        })
    }

    fn range(&self, origin: DVec3, direction: DVec3) -> Option<f64> {
        let (.., entry) = self.first_entry(&Ray::new(origin.as_vec3(), direction.as_vec3()))?;
        Some(entry.distance.into())
    }
}
