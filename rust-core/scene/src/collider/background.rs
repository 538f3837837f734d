//! A cloud's static colliders, kept up to date on another thread.

use super::builder::Builder;
use super::lattice::Lattice;
use super::{ColliderOptions, Focus, Mesh};
use crate::{Cloud, CloudSnapshot};
use mote_formats::{Error, ErrorKind, Progress, Result};
use mote_store::Bounds;
use parking_lot::{Condvar, Mutex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

/// How long points stay loaded after the last work, in case a brush goes on.
const LINGER: Duration = Duration::from_secs(2);

/// The surface within one cell of the octree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionMesh {
    /// Names the region from its `Added` to its `Removed`. Never zero.
    pub id: u64,
    /// The cell. The mesh may stand out of it by less than a voxel.
    pub bounds: Bounds,
    /// The triangles.
    pub mesh: Mesh,
}

/// What an engine must do to its collision shapes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ColliderEvent {
    /// Make a shape.
    Added(RegionMesh),
    /// Change the shape of this id.
    Replaced(RegionMesh),
    /// Free the shape of this id.
    Removed(u64),
    /// Tell the user: the voxel size does not suit the cloud, or some of it cannot be read.
    Failed(Error),
}

#[derive(Default)]
struct State {
    /// What the thread has yet to see.
    snapshot: Option<CloudSnapshot>,
    focus: Option<Option<Vec<Focus>>>,
    busy: bool,
    /// Set once the thread has given up.
    ended: bool,
    waiting: usize,
    voxel_size: Option<f64>,
    /// Only a region's latest mesh is kept, so a slow reader costs no memory.
    ready: FxHashMap<u64, RegionMesh>,
    order: VecDeque<u64>,
    error: Option<Error>,
}

impl State {
    fn has_request(&self) -> bool {
        self.snapshot.is_some() || self.focus.is_some()
    }

    fn is_working(&self) -> bool {
        !self.ended && (self.busy || self.has_request())
    }
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    stop: Progress,
}

/// The surface of one cloud as a mesh for each region. Only [`wait`](Self::wait) blocks.
pub struct Colliders {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
    snapshot: CloudSnapshot,
    focus: Option<Vec<Focus>>,
    /// The regions that the caller has shapes for.
    live: FxHashSet<u64>,
}

impl Colliders {
    /// Starts building near each `focus`, in the scan's coordinates, or with `None` everywhere, which
    /// suits all but large clouds.
    pub fn new(
        snapshot: CloudSnapshot,
        mut options: ColliderOptions,
        focus: Option<&[Focus]>,
    ) -> Result<Self> {
        options.check()?;
        check_focus(focus)?;
        if let Some(spacing) = snapshot.octree.known_spacing() {
            Lattice::for_cloud(snapshot.info(), spacing, options.voxel_size)?;
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        options.threads =
            if options.threads == 0 { (cores / 2).clamp(1, 4) } else { options.threads.min(cores) };

        let (shared, focus) = (Arc::new(Shared::default()), focus.map(<[Focus]>::to_vec));
        shared.state.lock().focus = Some(focus.clone());
        let (theirs, first) = (shared.clone(), snapshot.clone());
        let thread =
            std::thread::Builder::new().name("mote-colliders".into()).spawn(move || {
                let outcome = catch_unwind(AssertUnwindSafe(|| theirs.work(first, options)));
                let crashed = |_| {
                    Err(Error::new(
                        ErrorKind::Internal,
                        "building colliders failed",
                        "Please report this",
                    ))
                };
                let mut state = theirs.state.lock();
                (state.ended, state.error) = (true, outcome.unwrap_or_else(crashed).err());
                theirs.changed.notify_all();
            })?;
        Ok(Self { shared, thread: Some(thread), snapshot, focus, live: FxHashSet::default() })
    }

    /// Rebuilds the regions that edits have touched, given a later snapshot of the same cloud.
    /// It costs next to nothing when there are none, so it can be called every frame.
    pub fn update(&mut self, snapshot: &CloudSnapshot) {
        if !self.snapshot.shows_the_same(snapshot) {
            self.snapshot = snapshot.clone();
            self.shared.state.lock().snapshot = Some(snapshot.clone());
            self.shared.changed.notify_all();
        }
    }

    /// Adds the regions near each `focus`, nearest first, and removes those well away from all.
    /// `None` asks for every region. It can be called every frame.
    pub fn set_focus(&mut self, focus: Option<&[Focus]>) -> Result<()> {
        check_focus(focus)?;
        if self.focus.as_deref() != focus {
            self.focus = focus.map(<[Focus]>::to_vec);
            self.shared.state.lock().focus = Some(self.focus.clone());
            self.shared.changed.notify_all();
        }
        Ok(())
    }

    /// [`update`](Self::update) and [`set_focus`](Self::set_focus) in one, for a frame of a game:
    /// here each `focus` is in the world.
    pub fn follow(&mut self, cloud: &Cloud, focus: Option<&[Focus]>) -> Result<()> {
        self.update(cloud.snapshot());
        let focus: Option<Vec<Focus>> =
            focus.map(|all| all.iter().map(|one| one.on(cloud)).collect());
        self.set_focus(focus.as_deref())
    }

    /// The next thing to do, if any is ready. Take a few a frame to spread the engine's own work.
    pub fn poll(&mut self) -> Option<ColliderEvent> {
        let mut state = self.shared.state.lock();
        if let Some(error) = state.error.take() {
            return Some(ColliderEvent::Failed(error));
        }
        loop {
            let id = state.order.pop_front()?;
            let region = state.ready.remove(&id)?;
            if !region.mesh.is_empty() {
                let event = if self.live.insert(id) {
                    ColliderEvent::Added
                } else {
                    ColliderEvent::Replaced
                };
                return Some(event(region));
            } else if self.live.remove(&id) {
                return Some(ColliderEvent::Removed(id));
            }
        }
    }

    /// Blocks until all that has been asked for is ready to [`poll`](Self::poll), or until `limit`
    /// has passed. Returns whether it is ready. `Duration::MAX` is no limit.
    pub fn wait(&self, limit: Duration) -> bool {
        let mut state = self.shared.state.lock();
        self.shared.changed.wait_while_for(&mut state, |state| state.is_working(), limit);
        !state.is_working()
    }

    /// Whether nothing is left to build or to poll.
    pub fn is_settled(&self) -> bool {
        let state = self.shared.state.lock();
        !state.is_working() && state.order.is_empty() && state.error.is_none()
    }

    /// How many regions are known to need building.
    pub fn regions_waiting(&self) -> usize {
        self.shared.state.lock().waiting
    }

    /// The voxel size in use, once the points' spacing has been measured.
    pub fn voxel_size(&self) -> Option<f64> {
        self.shared.state.lock().voxel_size
    }
}

impl Drop for Colliders {
    fn drop(&mut self) {
        self.shared.stop.cancel();
        // Under the lock, or the thread could miss the call between its check and its sleep.
        drop(self.shared.state.lock());
        self.shared.changed.notify_all();
        crate::stopping::leave(self.thread.take());
    }
}

impl Shared {
    fn work(&self, snapshot: CloudSnapshot, options: ColliderOptions) -> Result<()> {
        let mut builder = Builder::new(snapshot, options)?;
        let mut state = self.state.lock();
        state.voxel_size = Some(builder.lattice.voxel);
        loop {
            self.stop.check()?;
            state.waiting = builder.waiting();
            state.busy = state.waiting > 0 || state.has_request();
            if !state.busy {
                self.changed.notify_all();
                let idle = |state: &mut State| !state.has_request() && self.stop.check().is_ok();
                if self.changed.wait_while_for(&mut state, idle, LINGER).timed_out() {
                    parking_lot::MutexGuard::unlocked(&mut state, || builder.rest());
                    self.changed.wait_while(&mut state, idle);
                }
                continue;
            }
            let (snapshot, focus) = (state.snapshot.take(), state.focus.take());
            drop(state);

            snapshot.into_iter().for_each(|snapshot| builder.follow_edits(snapshot));
            let mut results =
                focus.map_or_else(Vec::new, |focus| builder.follow_focus(focus, &self.stop));
            results.extend(builder.build_some(&self.stop));

            state = self.state.lock();
            for result in results {
                match result {
                    Ok(region) => {
                        let id = region.id;
                        if state.ready.insert(id, region).is_none() {
                            state.order.push_back(id);
                        }
                    }
                    Err(error) => state.error = Some(error),
                }
            }
        }
    }
}

fn check_focus(focus: Option<&[Focus]>) -> Result<()> {
    let is_sound =
        |focus: &Focus| focus.center.is_finite() && focus.radius.is_finite() && focus.radius >= 0.0;
    if focus.unwrap_or_default().iter().all(is_sound) {
        return Ok(());
    }
    Err(Error::invalid(
        "a focus for colliders is not finite, or has a negative radius",
        "Give a real position and radius",
    ))
}
