//! One rigid body: convex shapes that follow its cloud's edits.

use super::options::RigidOptions;
use super::solid::Solid;
use crate::Result;
use crate::lifecycle::event::{Event, Key};
use glam::DAffine3;
use mote_scene::collider::{HullJob, HullQueue, Mesh, Winding, rough_hull};
use mote_scene::{Cloud, CloudId, CloudSnapshot};
use std::time::{Duration, Instant};

enum Stage {
    /// The host's shapes match the cloud.
    Shaped,
    /// They do not, and nothing has been done about it.
    Outdated,
    Making(HullJob),
    /// The cloud has changed again. The job ends first, or a brush would starve the body of shapes.
    Overtaken(HullJob),
}

struct Shaping {
    cloud: CloudId,
    solid: Solid,
    stage: Stage,
    scan_to_local: DAffine3,
    /// Cubic units of the world to one of the scan.
    volume_scale: f64,
    /// What the host has, if it came from here.
    hulls: Option<Vec<Mesh>>,
}

/// A piece that waits for the body that it was cut from to lose the piece's shape.
#[derive(Clone, Copy)]
pub(super) struct Leaving {
    pub from: Key,
    pub since: Instant,
}

pub(super) struct Rigid {
    pub cloud: Key,
    pub options: RigidOptions,
    pub leaving: Option<Leaving>,
    /// Whether the host must have the exact shape before its next physics step.
    pub must_wait: bool,
    winding: Winding,
    shaping: Option<Shaping>,
}

impl Rigid {
    pub fn new(cloud: Key, options: RigidOptions, winding: Winding) -> Self {
        Self { cloud, options, leaving: None, must_wait: false, winding, shaping: None }
    }

    pub fn set_options(&mut self, options: RigidOptions) {
        let shapes = |it: &RigidOptions| (it.max_parts, it.density.to_bits());
        if let Some(shaping) = &mut self.shaping
            && shapes(&self.options) != shapes(&options)
        {
            shaping.stage = Stage::Outdated;
            shaping.hulls = None;
        }
        self.options = options;
    }

    /// The host keeps the shapes that it has, until the cloud is open again.
    pub fn stop(&mut self) {
        self.shaping = None;
    }

    /// Catches up with the cloud. A body that has no shape is given a rough one at once.
    pub fn follow(
        &mut self,
        key: Key,
        (id, cloud): (CloudId, &Cloud),
        is_expected: bool,
    ) -> Option<Event> {
        let volume_scale = cloud.scan_to_world().matrix3.determinant().abs();
        if let Some(shaping) = self.shaping.as_mut().filter(|shaping| shaping.cloud == id) {
            shaping.volume_scale = volume_scale;
            if shaping.solid.follow(cloud, false).is_some() {
                // A decomposition takes too long for any frame.
                self.must_wait |= is_expected && self.options.max_parts == 1;
                shaping.stage = match std::mem::replace(&mut shaping.stage, Stage::Outdated) {
                    Stage::Making(job) | Stage::Overtaken(job) => Stage::Overtaken(job),
                    Stage::Shaped | Stage::Outdated => Stage::Outdated,
                };
            }
            return None;
        }
        let has_shapes = std::mem::take(&mut self.options.has_shapes);
        self.shaping = Some(Shaping {
            cloud: id,
            solid: Solid::of(cloud, false),
            stage: if has_shapes { Stage::Shaped } else { Stage::Outdated },
            scan_to_local: *cloud.scan_to_local(),
            volume_scale,
            hulls: None,
        });
        if has_shapes { None } else { self.show(key, vec![rough_hull(cloud)]) }
    }

    /// Starts the work that is due, and gives the shapes that are ready.
    pub fn next_change(&mut self, key: Key, queue: &mut HullQueue) -> Option<Event> {
        let shaping = self.shaping.as_mut()?;
        let (made, stage) = match &shaping.stage {
            Stage::Shaped => return None,
            Stage::Making(job) => (job.take(Duration::ZERO)?, Stage::Shaped),
            Stage::Overtaken(job) => (job.take(Duration::ZERO)?, Stage::Outdated),
            Stage::Outdated => {
                match queue.start(shaping.solid.snapshot.clone(), self.options.max_parts) {
                    Ok(job) => {
                        shaping.stage = Stage::Making(job);
                        return None;
                    }
                    Err(error) => (Err(error), Stage::Shaped),
                }
            }
        };
        shaping.stage = stage;
        self.take(key, made)
    }

    /// Hands the work that is due to the caller, who gives the result to [`take`](Self::take).
    pub fn take_work(&mut self) -> Option<(CloudSnapshot, u32)> {
        self.must_wait = false;
        let shaping = self.shaping.as_mut()?;
        let is_due = !matches!(std::mem::replace(&mut shaping.stage, Stage::Shaped), Stage::Shaped);
        is_due.then(|| (shaping.solid.snapshot.clone(), self.options.max_parts))
    }

    pub fn take(&mut self, key: Key, made: Result<Vec<Mesh>>) -> Option<Event> {
        match made {
            Ok(hulls) => self.show(key, hulls),
            Err(error) => Some(Event::Failed { key, error }),
        }
    }

    fn show(&mut self, key: Key, mut made: Vec<Mesh>) -> Option<Event> {
        let shaping = self.shaping.as_mut()?;
        made.retain(|hull| !hull.is_empty());
        // Paint changes no shape, and an engine would wake a body that is given new ones.
        if shaping.hulls.as_ref() == Some(&made) {
            return None;
        }
        let volume: f64 = made.iter().map(|hull| hull.volume().abs()).sum();
        let mass = volume * shaping.volume_scale * self.options.density;
        let for_engine = |hull: &Mesh| hull.for_engine(&shaping.scan_to_local, self.winding);
        let hulls = made.iter().map(for_engine).collect();
        shaping.hulls = Some(made);
        Some(Event::HullsReady {
            key,
            hulls,
            mass: (mass > 0.0 && mass.is_finite()).then_some(mass),
        })
    }

    pub fn is_settled(&self) -> bool {
        self.shaping.as_ref().is_some_and(|shaping| matches!(shaping.stage, Stage::Shaped))
    }

    /// Whether the cloud is not open or has no point left, so that the body would fall through everything.
    pub fn lacks_shapes(&self) -> bool {
        match &self.shaping {
            Some(shaping) => shaping.hulls.as_ref().is_some_and(Vec::is_empty),
            None => !self.options.has_shapes,
        }
    }
}
