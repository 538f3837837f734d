//! A scene and its settings, behind one lock.

use crate::{Job, Result, bake, bakes, export};
use glam::DAffine3;
use mote_formats::ScanWriter;
use mote_render::RenderSettings;
use mote_scene::{Axes, CloudId, DrawnCloud, Scene};
use parking_lot::{Mutex, MutexGuard};
use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;

/// What a view last drew, and the scene's revision then.
#[derive(Default)]
pub(crate) struct Sighting {
    pub revision: u64,
    pub clouds: Vec<DrawnCloud>,
}

pub(crate) struct State {
    pub scene: Scene,
    pub settings: RenderSettings,
    /// By a number that is unique to each view of each renderer.
    pub sightings: FxHashMap<u64, Sighting>,
}

/// Clouds that share one point budget and one set of memory caps. Clones share the world, and any
/// thread may use one.
#[derive(Clone)]
pub struct World(pub(crate) Arc<Mutex<State>>);

impl World {
    /// An empty world with the host's axes.
    pub fn new(axes: Axes) -> Result<Self> {
        let state = State {
            scene: Scene::new(axes)?,
            settings: RenderSettings::default(),
            sightings: FxHashMap::default(),
        };
        Ok(Self(Arc::new(Mutex::new(state))))
    }

    /// The scene, for one thread at a time. Renderers wait for it, so let it go soon.
    /// Until then, this thread must not call the world or its renderers: it would wait for itself.
    pub fn lock(&self) -> WorldGuard<'_> {
        WorldGuard(self.0.lock())
    }

    /// Adds the cloud in a `.mote`, COPC or Potree file, with the centre of its bounds at the origin.
    /// Only its header is read, and not under the lock. For other scans, see [`prepare`](crate::prepare).
    pub fn open(&self, path: &Path) -> Result<CloudId> {
        let source = mote_store::open(path)?;
        Ok(self.lock().add(source, Some(path.to_owned())))
    }

    /// Opens a file as [`open`](Self::open) does, as a piece of `parent` that `transform` places.
    pub fn attach(&self, parent: CloudId, path: &Path, transform: DAffine3) -> Result<CloudId> {
        let source = mote_store::open(path)?;
        self.lock().attach(parent, source, Some(path.to_owned()), transform)
    }

    /// Starts to write a cloud and its pieces as they are now. A path that ends in `.mote` is
    /// baked; one that ends in `.las`, `.laz`, `.ply` or `.xyz` is exported.
    pub fn export(&self, cloud: CloudId, path: &Path) -> Result<Job> {
        let points = self.lock().edited_points(cloud)?;
        if bakes(path) {
            return Job::start(path, |path, progress| bake(points, path, progress));
        }
        ScanWriter::check_path(path)?;
        Job::start(path, |path, progress| export(points, path, progress))
    }
}

/// A locked world. It dereferences to the [`Scene`].
pub struct WorldGuard<'a>(MutexGuard<'a, State>);

impl WorldGuard<'_> {
    /// How views are drawn.
    pub fn settings(&self) -> &RenderSettings {
        &self.0.settings
    }

    /// Changes how views are drawn, from their next frame.
    pub fn set_settings(&mut self, settings: RenderSettings) -> Result<()> {
        settings.check()?;
        if self.0.settings != settings {
            self.0.settings = settings;
            self.0.sightings.values_mut().for_each(|sighting| sighting.revision = 0);
        }
        Ok(())
    }

    /// Whether every view has drawn `cloud` since it last changed, and lacked none of its points.
    /// It is false until there is a view.
    pub fn is_settled(&self, cloud: CloudId) -> Result<bool> {
        let changed_at = self.cloud(cloud)?.changed_at();
        let has_all = |sighting: &Sighting| {
            sighting.revision >= changed_at
                && sighting.clouds.iter().all(|drawn| drawn.id != cloud || drawn.settled)
        };
        Ok(!self.0.sightings.is_empty() && self.0.sightings.values().all(has_all))
    }

    /// The most points of `cloud` that any view drew in its last frame.
    pub fn points_drawn(&self, cloud: CloudId) -> u64 {
        let drawn = self.0.sightings.values().flat_map(|sighting| &sighting.clouds);
        drawn.filter(|drawn| drawn.id == cloud).map(|drawn| drawn.points).max().unwrap_or(0)
    }
}

impl Deref for WorldGuard<'_> {
    type Target = Scene;

    fn deref(&self) -> &Scene {
        &self.0.scene
    }
}

impl DerefMut for WorldGuard<'_> {
    fn deref_mut(&mut self) -> &mut Scene {
        &mut self.0.scene
    }
}
