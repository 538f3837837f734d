//! A cloud's static colliders, kept up to date on another thread.

use super::builder::Builder;
use super::lattice::Lattice;
use super::outbox::Outbox;
use super::plan::{Coverage, Wishes};
use super::{ColliderEvent, ColliderOptions, Focus};
use crate::{Cloud, CloudSnapshot};
use glam::DVec3;
use mote_formats::{Error, ErrorKind, Progress, Result};
use mote_store::Bounds;
use parking_lot::{Condvar, Mutex};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

/// How long points stay loaded after the last work, in case a brush goes on.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Default)]
struct State {
    /// What the thread has yet to see.
    snapshot: Option<CloudSnapshot>,
    wishes: Option<Wishes>,
    busy: bool,
    uses_every_core: bool,
    /// Set once the thread has given up.
    ended: bool,
    waiting: usize,
    voxel_size: Option<f64>,
    coverage: Option<Coverage>,
    outbox: Outbox,
    error: Option<Error>,
}

impl State {
    fn has_request(&self) -> bool {
        self.snapshot.is_some() || self.wishes.is_some()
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

/// The surface of one cloud as meshes, cell by cell. Only [`wait`](Self::wait) blocks.
pub struct Colliders {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
    snapshot: CloudSnapshot,
    wishes: Wishes,
}

impl Colliders {
    /// Starts building near each `focus`, in the scan's coordinates, or with `None` everywhere, which
    /// suits all but large clouds.
    pub fn new(
        snapshot: CloudSnapshot,
        options: ColliderOptions,
        focus: Option<&[Focus]>,
    ) -> Result<Self> {
        Self::with_cache(snapshot, options, focus, &[])
    }

    /// As [`new`](Self::new), but cells that no edit, clip or hidden class touches come from the
    /// `cache` folders where they can. The first folder is also written to, and is made if need be.
    /// A cache that is damaged or cannot be written is no error.
    pub fn with_cache(
        snapshot: CloudSnapshot,
        options: ColliderOptions,
        focus: Option<&[Focus]>,
        cache: &[PathBuf],
    ) -> Result<Self> {
        options.check()?;
        check_focus(focus)?;
        if let Some(spacing) = snapshot.octree.known_spacing() {
            Lattice::for_cloud(&snapshot, spacing, &options)?;
        }

        let wishes = Wishes { focus: focus.map(<[Focus]>::to_vec), hurried: Vec::new() };
        let shared = Arc::new(Shared::default());
        shared.state.lock().wishes = Some(wishes.clone());
        let (theirs, first, cache) = (shared.clone(), snapshot.clone(), cache.to_vec());
        let thread =
            std::thread::Builder::new().name("mote-colliders".into()).spawn(move || {
                let work = || theirs.work(Builder::new(first, options, &cache)?);
                let outcome = catch_unwind(AssertUnwindSafe(work));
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
        Ok(Self { shared, thread: Some(thread), snapshot, wishes })
    }

    /// Rebuilds the cells that edits or clips have changed, given a later snapshot of the same cloud.
    /// It costs next to nothing when there are none, so it can be called every frame.
    pub fn update(&mut self, snapshot: &CloudSnapshot) {
        if !self.snapshot.shows_the_same(snapshot) {
            self.snapshot = snapshot.clone();
            self.shared.state.lock().snapshot = Some(snapshot.clone());
            self.shared.changed.notify_all();
        }
    }

    /// Adds the cells near each `focus`, nearest first, and removes those well away from all.
    /// `None` asks for every cell. It can be called every frame.
    pub fn set_focus(&mut self, focus: Option<&[Focus]>) -> Result<()> {
        check_focus(focus)?;
        if self.wishes.focus.as_deref() != focus {
            self.wishes.focus = focus.map(<[Focus]>::to_vec);
            self.send_wishes();
        }
        self.promote();
        Ok(())
    }

    /// Of the cells that are wanted anyway, builds and gives those within `near` first, nearest
    /// first. It holds until the next call, and can be called every frame. A ball that is not
    /// finite is ignored.
    pub fn hurry(&mut self, near: &[Focus]) {
        let near: Vec<Focus> = near.iter().copied().filter(Focus::is_sound).collect();
        if self.wishes.hurried != near {
            self.wishes.hurried = near;
            self.send_wishes();
        }
        self.promote();
    }

    fn send_wishes(&self) {
        self.shared.state.lock().wishes = Some(self.wishes.clone());
        self.shared.changed.notify_all();
    }

    /// Lets the cells around each focus pass those that were ready before them.
    fn promote(&self) {
        let mut state = self.shared.state.lock();
        let Some(lattice) = state.coverage.as_ref().map(|coverage| coverage.lattice) else {
            return;
        };
        if state.outbox.is_empty() {
            return;
        }
        let all = self.wishes.hurried.iter().chain(self.wishes.focus.iter().flatten());
        let within = |share: f64| {
            all.clone().flat_map(move |one| {
                let radius = one.radius.min(share * lattice.cell_size());
                lattice.cells_in(&Bounds::around(one.center, DVec3::splat(radius)))
            })
        };
        state.outbox.promote(within(0.25).chain(within(1.0)));
    }

    /// Whether a body in this ball, in the scan's coordinates, has its ground: each cell that it
    /// touches is known to be empty, or has been built and taken by [`poll`](Self::poll). Edits
    /// since then do not count. It is cheap enough to ask for every body in every frame.
    pub fn covers(&self, center: DVec3, radius: f64) -> bool {
        let state = self.shared.state.lock();
        let State { coverage: Some(coverage), outbox, .. } = &*state else { return false };
        Focus::new(center, radius).is_sound()
            && coverage.covers(center, radius, |cell| outbox.holds_first_of(cell), outbox.cells())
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
        state.error.take().map(ColliderEvent::Failed).or_else(|| state.outbox.pop())
    }

    /// Blocks until all that has been asked for is ready to [`poll`](Self::poll), or until `limit`
    /// has passed. Returns whether it is ready. `Duration::MAX` is no limit.
    pub fn wait(&self, limit: Duration) -> bool {
        let mut state = self.shared.state.lock();
        self.shared.changed.wait_while_for(&mut state, |state| state.is_working(), limit);
        !state.is_working()
    }

    /// Builds on every core until it next has nothing to do, for a game that stands still meanwhile.
    pub fn use_every_core(&self) {
        self.shared.state.lock().uses_every_core = true;
    }

    /// Whether nothing is left to build or to poll.
    pub fn is_settled(&self) -> bool {
        let state = self.shared.state.lock();
        !state.is_working() && state.outbox.is_empty() && state.error.is_none()
    }

    /// How many cells are known to need building.
    pub fn cells_waiting(&self) -> usize {
        self.shared.state.lock().waiting
    }

    /// An earlier name of [`cells_waiting`](Self::cells_waiting).
    pub fn regions_waiting(&self) -> usize {
        self.cells_waiting()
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
    fn work(&self, mut builder: Builder) -> Result<()> {
        let mut state = self.state.lock();
        state.voxel_size = Some(builder.lattice.voxel);
        loop {
            self.stop.check()?;
            state.waiting = builder.waiting();
            state.busy = builder.has_work() || state.has_request();
            if !state.busy {
                state.uses_every_core = false;
                self.changed.notify_all();
                let idle = |state: &mut State| !state.has_request() && self.stop.check().is_ok();
                if self.changed.wait_while_for(&mut state, idle, LINGER).timed_out() {
                    parking_lot::MutexGuard::unlocked(&mut state, || builder.rest());
                    self.changed.wait_while(&mut state, idle);
                }
                continue;
            }
            builder.use_every_core(state.uses_every_core);
            let snapshot = state.snapshot.take();
            let wishes = state.wishes.take();
            drop(state);

            snapshot.into_iter().for_each(|snapshot| builder.follow_edits(snapshot));
            let mut changes =
                wishes.map_or_else(Vec::new, |wishes| builder.follow_wishes(wishes, &self.stop));
            changes.extend(builder.build_some(&self.stop));
            let coverage = builder.coverage();

            state = self.state.lock();
            state.coverage = coverage;
            state.error = builder.take_failure().or(state.error.take());
            changes.into_iter().for_each(|change| state.outbox.push(change));
        }
    }
}

fn check_focus(focus: Option<&[Focus]>) -> Result<()> {
    if focus.unwrap_or_default().iter().all(Focus::is_sound) {
        return Ok(());
    }
    Err(Error::invalid(
        "a focus for colliders is not finite, or has a negative radius",
        "Give a real position and radius",
    ))
}
