//! One static body: which shapes its host has, and which it should have.

use super::holding::Mover;
use super::options::StaticOptions;
use super::solid::{Change, Solid};
use super::surface::Surface;
use crate::Result;
use crate::lifecycle::clouds::Host;
use crate::lifecycle::event::{CollisionShape, Event, Key};
use glam::{DAffine3, DVec3};
use mote_scene::collider::{Focus, is_large};
use mote_scene::{Cloud, CloudId};
use mote_store::Bounds;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::{Arc, Weak};
use std::time::Duration;

/// The surfaces that another body may share.
pub(super) type Surfaces = Vec<Weak<Mutex<Surface>>>;

#[derive(Default)]
enum Stage {
    /// The cloud is not open, or the options have changed.
    #[default]
    Idle,
    /// The options do not suit this cloud, and the user has been told.
    Refused(CloudId),
    Building(Box<Building>),
}

struct Building {
    cloud: CloudId,
    solid: Solid,
    surface: Arc<Mutex<Surface>>,
    /// How many of the surface's changes have been read.
    read: usize,
    /// Whether the host still has parts of an earlier surface, which stand in until this one is whole.
    has_leftovers: bool,
    world_to_scan: DAffine3,
}

pub(super) struct Ground {
    pub cloud: Key,
    pub options: StaticOptions,
    pub focus: Vec<Focus>,
    /// Whether the host must have all the shapes before its next physics step.
    pub must_wait: bool,
    stage: Stage,
    /// What the host has.
    shown: FxHashMap<u64, Arc<CollisionShape>>,
    /// The parts in which that may differ from the surface.
    doubtful: VecDeque<u64>,
}

impl Ground {
    pub fn new(cloud: Key, options: StaticOptions) -> Self {
        Self {
            cloud,
            options,
            focus: Vec::new(),
            must_wait: false,
            stage: Stage::Idle,
            shown: FxHashMap::default(),
            doubtful: VecDeque::new(),
        }
    }

    pub fn set_options(&mut self, options: StaticOptions) {
        if !self.options.builds_the_same(&options) {
            self.stop();
        }
        self.options = options;
    }

    /// Has the host free every shape.
    pub fn stop(&mut self) {
        if !matches!(std::mem::take(&mut self.stage), Stage::Idle) {
            self.doubtful = self.shown.keys().copied().collect();
            self.must_wait = true;
        }
    }

    fn building(&self) -> Option<&Building> {
        match &self.stage {
            Stage::Building(building) => Some(building),
            Stage::Idle | Stage::Refused(_) => None,
        }
    }

    /// Catches up with the cloud. Returns a warning for the user, if there is one.
    pub fn follow(
        &mut self,
        (id, cloud): (CloudId, &Cloud),
        is_expected: bool,
        surfaces: &mut Surfaces,
        host: &Host,
    ) -> Result<Option<String>> {
        let building = match &mut self.stage {
            Stage::Refused(refused) if *refused == id => return Ok(None),
            Stage::Building(building) if building.cloud == id => building,
            _ => {
                self.stop();
                self.must_wait |= self.options.waits;
                self.start((id, cloud), surfaces, host)?;
                return Ok(self.warning(cloud));
            }
        };
        building.world_to_scan = *cloud.world_to_scan();
        if let Some(change) = building.solid.follow(cloud, self.options.solid_when_hidden) {
            self.must_wait |= (is_expected || change == Change::Switch) && self.options.waits;
            if Arc::strong_count(&building.surface) == 1 {
                building.surface.lock().update(&building.solid.snapshot);
            } else {
                self.start((id, cloud), surfaces, host)?;
            }
        }
        Ok(None)
    }

    /// Joins a surface that is like the cloud's, or else starts one.
    fn start(
        &mut self,
        (id, cloud): (CloudId, &Cloud),
        surfaces: &mut Surfaces,
        host: &Host,
    ) -> Result<()> {
        let has_leftovers = self.building().is_some();
        self.stage = Stage::Refused(id);
        let solid = Solid::of(cloud, self.options.solid_when_hidden);
        surfaces.retain(|surface| surface.strong_count() > 0);
        let suits =
            |it: &Arc<Mutex<Surface>>| it.lock().suits(cloud, &solid.snapshot, &self.options);
        let surface = match surfaces.iter().filter_map(Weak::upgrade).find(suits) {
            Some(surface) => surface,
            None => {
                let surface = Surface::new(cloud, &solid.snapshot, self.options, host)?;
                let surface = Arc::new(Mutex::new(surface));
                surfaces.push(Arc::downgrade(&surface));
                surface
            }
        };
        self.doubtful.extend(surface.lock().parts.keys());
        let read = surface.lock().changed.len();
        let world_to_scan = *cloud.world_to_scan();
        let building = Building { cloud: id, solid, surface, read, has_leftovers, world_to_scan };
        self.stage = Stage::Building(Box::new(building));
        Ok(())
    }

    fn warning(&self, cloud: &Cloud) -> Option<String> {
        let options = self.options.for_scan(cloud.info().scale);
        let is_slow = !self.options.streamed && is_large(cloud.snapshot(), &options);
        is_slow.then(|| {
            format!(
                "building shapes for all {} points of this scan takes long, and a game that waits for \
                 them stands still. Give its static body a focus (`focus_group` in Godot, \
                 `focusTargets` in Unity), to build them only around the players",
                cloud.info().points
            )
        })
    }

    /// Has the shapes around each focus and each mover built first, or only those.
    pub fn steer(&mut self, movers: &[Mover]) -> Result<()> {
        let Some(building) = self.building() else { return Ok(()) };
        let mut surface = building.surface.lock();
        if !self.options.streamed && surface.colliders.is_settled() {
            return Ok(());
        }
        let movers = movers.iter().filter(|mover| mover.space == self.options.space);
        let bounds = building.solid.snapshot.bounds();
        let near: Vec<Focus> = (self.focus.iter().copied().chain(movers.map(Mover::focus)))
            .map(|focus| building.in_scan(focus.center, focus.radius))
            .filter(|focus| {
                focus.center.is_nan() || bounds.distance_to(focus.center) <= focus.radius
            })
            .collect();
        match self.options.streamed {
            true => surface.colliders.set_focus(Some(&near)),
            false => {
                surface.colliders.hurry(&near);
                Ok(())
            }
        }
    }

    /// Whether the host has every shape that `mover` could touch in a step of `seconds`.
    pub fn is_ready_for(&self, mover: &Mover, seconds: f64) -> bool {
        let Some(building) = self.building().filter(|it| !it.has_leftovers) else { return true };
        let near = building.in_scan(mover.position, mover.reach(seconds));
        if building.solid.snapshot.bounds().distance_to(near.center) > near.radius {
            return true;
        }
        let surface = building.surface.lock();
        let is_up_to_date = self.doubtful.is_empty() && building.read == surface.changed.len();
        is_up_to_date && surface.colliders.covers(near.center, near.radius)
    }

    /// Whether the host's shapes match the cloud as it was last followed.
    pub fn is_settled(&self) -> bool {
        self.doubtful.is_empty()
            && match &self.stage {
                Stage::Idle => false,
                Stage::Refused(_) => true,
                Stage::Building(building) => {
                    let surface = building.surface.lock();
                    !building.has_leftovers
                        && building.read == surface.changed.len()
                        && surface.colliders.is_settled()
                }
            }
    }

    /// Blocks for at most `limit`, and returns whether all that is wanted has been built.
    pub fn wait(&self, limit: Duration) -> bool {
        self.building().is_none_or(|building| building.surface.lock().colliders.wait(limit))
    }

    /// The voxel size in use, in the cloud's local units, once it is known.
    pub fn voxel_size(&self) -> Option<f64> {
        let building = self.building()?;
        let size = building.surface.lock().colliders.voxel_size()?;
        Some(size * building.solid.snapshot.info().scale)
    }

    /// The next change to the host's shapes, if one is ready.
    pub fn next_change(&mut self, key: Key) -> Option<Event> {
        loop {
            let part = match self.next_doubtful() {
                Ok(part) => part?,
                Err(error) => return Some(Event::Failed { key, error }),
            };
            let built = |building: &Building| building.surface.lock().parts.get(&part).cloned();
            let shape = self.building().and_then(built);
            let earlier = match &shape {
                Some(shape) => self.shown.insert(part, shape.clone()),
                None => self.shown.remove(&part),
            };
            if shape.as_ref().map(|it| &it.mesh) != earlier.as_ref().map(|it| &it.mesh) {
                let disturbed: Option<Bounds> = earlier.map(|earlier| earlier.bounds);
                return Some(Event::ShapeChanged { key, part, shape, disturbed });
            }
        }
    }

    fn next_doubtful(&mut self) -> Result<Option<u64>> {
        if let Some(part) = self.doubtful.pop_front() {
            return Ok(Some(part));
        }
        let Stage::Building(building) = &mut self.stage else { return Ok(None) };
        let mut surface = building.surface.lock();
        if building.read == surface.changed.len() && Arc::strong_count(&building.surface) == 1 {
            surface.changed.clear();
            building.read = 0;
        }
        while building.read == surface.changed.len() && surface.take_part()? {}
        if let Some(&part) = surface.changed.get(building.read) {
            building.read += 1;
            return Ok(Some(part));
        }
        if building.has_leftovers && surface.colliders.is_settled() {
            building.has_leftovers = false;
            self.doubtful.extend(self.shown.keys());
        }
        Ok(self.doubtful.pop_front())
    }
}

impl Building {
    fn in_scan(&self, center: DVec3, radius: f64) -> Focus {
        let axes = self.world_to_scan.matrix3;
        let stretch = axes.x_axis.length().max(axes.y_axis.length()).max(axes.z_axis.length());
        Focus::new(self.world_to_scan.transform_point3(center), radius * stretch)
    }
}
