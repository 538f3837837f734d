//! Believable coloured scans made from a seed, so that demos and tests need no outside data.
//!
//! A scene is a list of painted solids. Light is baked over their visible surfaces, and points are
//! spread evenly over those. A [`tripod`] scan casts rays at them instead. Coordinates are metres,
//! with z up.

mod cast;
mod city;
mod furniture;
mod light;
mod noise;
mod objects;
mod paint;
mod room;
mod solid;
mod surface;
#[cfg(test)]
mod tests;
pub mod tripod;

use crate::threads::in_parallel;
use crate::{Attributes, Error, Grid, PointSink, PointSource, Progress, Result, ScanSummary};
use city::City;
use glam::{DVec3, Vec3};
use light::Lighting;
use rayon::prelude::*;
use solid::Solid;
use std::ops::Range;
use surface::Surface;
use tripod::{Hall, TruePoint};

const BATCH_POINTS: u64 = 1 << 16;
const MAX_POINTS: u64 = 1_000_000_000_000;

/// What to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A furnished room of 8 by 6 by 3 m, centred on x = y = 0, with its floor at z = 0 and a
    /// doorway in the middle of its +x wall. It has no ceiling, so it can be seen from above.
    Room,
    /// Loose objects that stand on z = 0, a metre apart along x. There is no floor.
    Objects,
    /// A square of city blocks, centred on x = y = 0, whose area grows with the number of points.
    City,
    /// A furnished hall, centred on x = y = 0 with its floor at z = 0, as a laser scanner sees it
    /// from three tripods: unevenly, with shadows, noise and strays.
    Tripod,
}

/// A named box in a generated scan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Landmark {
    /// What is there, such as `doorway` or `vase`.
    pub name: &'static str,
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl Landmark {
    /// A box that holds every point of `solids`, scanner noise included.
    fn around(name: &'static str, solids: &[Solid], noise: f32) -> Self {
        let min = solids.iter().fold(Vec3::INFINITY, |min, solid| min.min(solid.min));
        let max = solids.iter().fold(Vec3::NEG_INFINITY, |max, solid| max.max(solid.max));
        Self { name, min: (min - 2.0 * noise).as_dvec3(), max: (max + 2.0 * noise).as_dvec3() }
    }
}

/// Solids, and how they are lit and scanned.
#[derive(Clone)]
struct Scene {
    solids: Vec<Solid>,
    lighting: Lighting,
    /// The distance between samples of the baked light.
    texel: f32,
    /// The scanner's greatest error.
    noise: f32,
    landmarks: Vec<Landmark>,
}

enum Subject {
    Scene(Scene),
    City(City),
    Tripod(Hall),
}

/// Yields exactly the number of points asked for, with colour, intensity and class. The same
/// arguments give the same points on any number of threads, and memory does not grow with them.
/// A later release may give other points.
pub struct Generator {
    subject: Subject,
    points: u64,
    seed: u64,
}

impl Generator {
    /// The attributes of every generated point.
    #[doc(hidden)]
    pub const ATTRIBUTES: Attributes =
        Attributes { normal: false, extra: false, ..Attributes::ALL };

    /// The seed chooses colours, small things and the noise, and a city's buildings. It moves
    /// furniture in a tripod scan only.
    pub fn new(kind: Kind, points: u64, seed: u64) -> Self {
        let subject = match kind {
            Kind::Room => Subject::Scene(room::scene(seed)),
            Kind::Objects => Subject::Scene(objects::scene(seed)),
            Kind::City => Subject::City(City::new(points.min(MAX_POINTS), seed)),
            Kind::Tripod => Subject::Tripod(Hall::new(seed)),
        };
        Self { subject, points, seed }
    }

    /// The lattice on which the points lie.
    #[doc(hidden)]
    pub fn grid(&self) -> Grid {
        let step = if matches!(self.subject, Subject::City(_)) { 1e-3 } else { 1e-4 };
        Grid { offset: DVec3::ZERO, step: DVec3::splat(step) }
    }

    /// The lowest and highest corners of a box that holds every point, with room to spare.
    #[doc(hidden)]
    pub fn bounds(&self) -> (DVec3, DVec3) {
        match &self.subject {
            Subject::City(city) => city.bounds(),
            Subject::Tripod(hall) => hall.bounds(),
            Subject::Scene(scene) => {
                let all = Landmark::around("all", &scene.solids, scene.noise);
                (all.min, all.max)
            }
        }
    }

    /// Each loose object, or a room's openings and its main furniture. A city has none.
    #[doc(hidden)]
    pub fn landmarks(&self) -> &[Landmark] {
        match &self.subject {
            Subject::Scene(scene) => &scene.landmarks,
            Subject::Tripod(hall) => hall.landmarks(),
            Subject::City(_) => &[],
        }
    }

    /// Spreads the points numbered `range` over each surface, which stands at the given place.
    fn scan(
        &self,
        surfaces: &[(Surface, DVec3, Range<u64>)],
        sink: &mut dyn PointSink,
        progress: &Progress,
    ) -> Result<()> {
        let mut batches = surfaces.iter().flat_map(|part @ (_, _, range)| {
            let starts = range.clone().step_by(BATCH_POINTS as usize);
            starts.map(move |start| (part, start..range.end.min(start + BATCH_POINTS)))
        });
        loop {
            let wave: Vec<_> = batches.by_ref().take(4 * rayon::current_num_threads()).collect();
            let Some(done) = wave.last().map(|(_, range)| range.end) else { return Ok(()) };
            let sample = |((surface, place, all), range): (&(Surface, DVec3, Range<u64>), _)| {
                surface.sample(range, all, *place, self.grid(), self.seed)
            };
            let made: Vec<_> = wave.into_par_iter().map(sample).collect();
            made.into_iter().try_for_each(|batch| sink.push(batch))?;
            progress.report(done, self.points)?;
        }
    }
}

impl PointSource for Generator {
    fn estimated_points(&self) -> u64 {
        self.points
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        if self.points > MAX_POINTS {
            let cause = format!("cannot generate {} points", self.points);
            return Err(Error::invalid(cause, format!("Ask for {MAX_POINTS} or fewer")));
        }
        in_parallel(|| self.generate(sink, progress))?;
        Ok(ScanSummary::default())
    }
}

impl Generator {
    fn generate(&self, sink: &mut dyn PointSink, progress: &Progress) -> Result<()> {
        match &self.subject {
            Subject::Scene(scene) => {
                let whole = (Surface::bake(scene.clone()), DVec3::ZERO, 0..self.points);
                self.scan(&[whole], sink, progress)?;
            }
            Subject::Tripod(hall) => {
                let mut done = 0;
                for run in hall.scan(self.points) {
                    done += run.len() as u64;
                    sink.push(TruePoint::batch(&run, self.grid()))?;
                    progress.report(done, self.points)?;
                }
            }
            Subject::City(city) => {
                let mut blocks = city.blocks(self.points);
                loop {
                    let wave: Vec<_> = blocks.by_ref().take(rayon::current_num_threads()).collect();
                    if wave.is_empty() {
                        break;
                    }
                    let bake = |(scene, place, range)| (Surface::bake(scene), place, range);
                    self.scan(&wave.into_par_iter().map(bake).collect::<Vec<_>>(), sink, progress)?;
                }
            }
        }
        Ok(())
    }
}
