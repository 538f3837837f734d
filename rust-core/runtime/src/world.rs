//! A scene and its settings, behind one lock.

use crate::open_files::OpenFiles;
use crate::{Job, Result, bake, bakes, export};
use glam::{DAffine3, DVec3};
use mote_formats::ScanWriter;
use mote_render::RenderSettings;
use mote_scene::staged::{self, SceneLock};
use mote_scene::{
    Access, Axes, Brush, CaptureMode, ClassSet, CloudId, DrawnCloud, Point, Ray, Sampling, Scene,
    Shape,
};
use mote_store::NodeSource;
use parking_lot::{Mutex, MutexGuard};
use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What a view last drew, and the scene's revision then.
#[derive(Default)]
pub(crate) struct Sighting {
    pub revision: u64,
    pub group: Option<u32>,
    pub clouds: Vec<DrawnCloud>,
}

impl Sighting {
    /// A key in [`State::sightings`] that no other view has had.
    pub fn new_key() -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        NEXT.fetch_add(1, Relaxed)
    }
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
pub struct World(pub(crate) Arc<Mutex<State>>, Arc<OpenFiles>);

impl SceneLock for &World {
    fn with<T>(&mut self, work: impl FnOnce(&mut Scene) -> T) -> T {
        work(&mut self.lock())
    }
}

impl World {
    /// An empty world with the host's axes.
    pub fn new(axes: Axes) -> Result<Self> {
        let state = State {
            scene: Scene::new(axes)?,
            settings: RenderSettings::default(),
            sightings: FxHashMap::default(),
        };
        Ok(Self(Arc::new(Mutex::new(state)), Arc::default()))
    }

    /// The scene, for one thread at a time. Renderers wait for it, so let it go soon.
    /// Until then, this thread must not call the world or its renderers: it would wait for itself.
    pub fn lock(&self) -> WorldGuard<'_> {
        WorldGuard(self.0.lock())
    }

    /// Adds the cloud in a `.mote`, COPC or Potree file, with its origin at the world's.
    /// Only its header is read, and not under the lock. For other scans, see [`prepare`](crate::prepare).
    /// Clouds of one file share its points, in memory and on the GPU.
    pub fn open(&self, path: &Path) -> Result<CloudId> {
        let source = self.source_of(path)?;
        Ok(self.lock().add(source, Some(path.to_owned())))
    }

    /// The source that this world reads `path` through, opened if no cloud has it open.
    #[doc(hidden)]
    pub fn source_of(&self, path: &Path) -> Result<Arc<dyn NodeSource>> {
        self.1.open(path)
    }

    /// Opens a file as [`open`](Self::open) does, as a piece of `parent` that `transform` places.
    pub fn attach(&self, parent: CloudId, path: &Path, transform: DAffine3) -> Result<CloudId> {
        let source = self.source_of(path)?;
        self.lock().attach(parent, source, Some(path.to_owned()), transform)
    }

    /// Starts to write a cloud and its pieces as they are now. A path that ends in `.mote` is
    /// baked; one that ends in `.las`, `.laz`, `.ply` or `.xyz` is exported.
    pub fn export(&self, cloud: CloudId, path: &Path) -> Result<Job> {
        let points = self.lock().edited_points(cloud)?;
        Self::start_writing(points, path)
    }

    /// As [`export`](Self::export), less the points that were made by mending and not measured.
    pub fn export_measured(&self, cloud: CloudId, path: &Path) -> Result<Job> {
        let points = self.lock().edited_points(cloud)?;
        Self::start_writing(points.without_synthetic(), path)
    }

    fn start_writing(points: mote_scene::EditedPoints, path: &Path) -> Result<Job> {
        if bakes(path) {
            return Job::start(path, |path, progress| bake(points, path, progress));
        }
        ScanWriter::check_path(path)?;
        Job::start(path, |path, progress| export(points, path, progress))
    }
}

/// The calls of a [`Scene`] that may read the disk or search points, for any number of threads at
/// once. They hold the lock only to take snapshots and to commit, so no frame waits for them.
impl World {
    /// As [`Scene::raycast`].
    pub fn raycast(
        &self,
        scope: Option<CloudId>,
        ray: &Ray,
        access: Access,
    ) -> Result<Option<Point>> {
        staged::raycast(&mut &*self, scope, ray, access)
    }

    /// As [`Scene::find_nearest`].
    pub fn find_nearest(
        &self,
        scope: Option<CloudId>,
        place: DVec3,
        max_distance: f64,
        access: Access,
    ) -> Result<Option<Point>> {
        staged::find_nearest(&mut &*self, scope, place, max_distance, access)
    }

    /// As [`Scene::find_points`].
    pub fn find_points(
        &self,
        scope: Option<CloudId>,
        shape: &Shape,
        classes: ClassSet,
        limit: usize,
        access: Access,
    ) -> Result<Vec<Point>> {
        staged::find_points(&mut &*self, scope, shape, classes, limit, access)
    }

    /// As [`Scene::sample_points`].
    pub fn sample_points(
        &self,
        id: CloudId,
        sampling: &Sampling,
        access: Access,
    ) -> Result<Vec<Point>> {
        staged::sample_points(&mut &*self, id, sampling, access)
    }

    /// As [`Scene::edit`].
    pub fn edit(&self, id: CloudId, brush: &Brush) -> Result<u64> {
        staged::edit(&mut &*self, id, brush)
    }

    /// As [`Scene::capture`].
    pub fn capture(
        &self,
        id: CloudId,
        shape: &Shape,
        classes: ClassSet,
        mode: CaptureMode,
    ) -> Result<Option<CloudId>> {
        staged::capture(&mut &*self, id, shape, classes, mode)
    }

    /// As [`Scene::point_count`].
    pub fn point_count(&self, id: CloudId, access: Access) -> Result<u64> {
        let scene = self.lock();
        let cloud = scene.cloud(id)?;
        if access == Access::Loaded || !cloud.is_present() {
            return scene.point_count(id, access);
        }
        let snapshot = cloud.snapshot().clone();
        drop(scene);
        snapshot.point_count()
    }

    /// As [`Scene::save_edits`].
    pub fn save_edits(&self, id: CloudId, path: &Path) -> Result<()> {
        let edits = self.lock().edits_to_save(id)?;
        edits.save(path)
    }

    /// As [`Scene::edits_to_bytes`].
    pub fn edits_to_bytes(&self, id: CloudId, path: &Path) -> Result<Vec<u8>> {
        let edits = self.lock().edits_to_save(id)?;
        edits.to_bytes(path)
    }

    /// As [`Scene::load_edits`].
    pub fn load_edits(&self, id: CloudId, path: &Path) -> Result<Vec<CloudId>> {
        staged::load_edits(&mut &*self, id, path, &mut |path| self.source_of(path))
    }

    /// As [`Scene::edits_from_bytes`].
    pub fn edits_from_bytes(&self, id: CloudId, bytes: &[u8], path: &Path) -> Result<Vec<CloudId>> {
        self.edits_from_bytes_with(id, bytes, path, &mut |path| self.source_of(path))
    }

    /// As [`Scene::edits_from_bytes_with`].
    #[doc(hidden)]
    pub fn edits_from_bytes_with(
        &self,
        id: CloudId,
        bytes: &[u8],
        path: &Path,
        open: &mut dyn FnMut(&Path) -> Result<Arc<dyn NodeSource>>,
    ) -> Result<Vec<CloudId>> {
        staged::edits_from_bytes(&mut &*self, id, bytes, path, open)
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
