//! What a host calls.

use super::bodies::{Bodies, Body, Mover, StaticOptions, whole_surface};
use super::clouds::{Clouds, Host, State, Status};
use super::event::{Event, Key};
use super::label::Label;
use super::source::Source;
use crate::{Error, Job, Result, World};
use mote_scene::CloudId;
use mote_scene::collider::{EngineMesh, Focus, convex_hulls};
use mote_store::Bounds;
use parking_lot::Mutex;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// A thread that waits for shapes lets go of the lock this often, for the sake of other threads' rays.
const TURN: Duration = Duration::from_millis(1);

struct Tables {
    clouds: Clouds,
    bodies: Bodies,
    /// Whether the new pieces come from a call that the host has just made, and so cannot wait.
    expects_pieces: bool,
}

impl Tables {
    fn follow(&mut self, expects_shapes: bool) {
        self.clouds.follow_scene();
        self.bodies.follow(&mut self.clouds, expects_shapes);
    }
}

/// The clouds, pieces and bodies of one host in one [`World`]. Clones share them, and any thread may
/// use one, unless that thread has the world locked.
#[derive(Clone)]
pub struct Lifecycle {
    tables: Arc<Mutex<Tables>>,
    world: World,
}

/// The frame.
impl Lifecycle {
    /// A world has at most one, which takes the scene's failures and changes.
    pub fn new(world: World, host: Host) -> Self {
        let bodies = Bodies::new(world.lock().up());
        let clouds = Clouds::new(world.clone(), host);
        let tables = Tables { clouds, bodies, expects_pieces: false };
        Self { tables: Arc::new(Mutex::new(tables)), world }
    }

    /// The world that the clouds are in.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// Takes in what has finished in the background. Call it once a frame.
    pub fn update(&self) {
        let mut tables = self.tables.lock();
        tables.clouds.drop_unclaimed_of_shown();
        tables.clouds.follow_waiting();
        tables.clouds.follow_scene();
    }

    /// Takes in what the host has just done through the world, and any conversion that has ended.
    pub fn follow(&self) {
        let mut tables = self.tables.lock();
        tables.clouds.follow_scene();
        tables.clouds.follow_waiting();
        tables.expects_pieces = true;
    }

    /// Has [`catch_up`](Self::catch_up) wait for the shapes of the edits made so far: those of
    /// static bodies that [wait](super::StaticOptions::waits), and of rigid bodies of one hull.
    pub fn expect_shapes(&self) {
        self.tables.lock().follow(true);
    }

    /// The next event that cannot wait. With `has_time`, also one that could: a piece made in the
    /// background, or shapes. Give that for a millisecond or two of each frame.
    pub fn poll(&self, has_time: bool) -> Option<Event> {
        let tables = &mut *self.tables.lock();
        if let Some(event) = tables.clouds.events.pop_front() {
            return Some(event);
        }
        if (has_time || tables.expects_pieces)
            && let Some(event) = tables.clouds.next_newcomer()
        {
            return Some(event);
        }
        tables.expects_pieces = false;
        if has_time { tables.bodies.next_change() } else { None }
    }
}

/// Clouds.
impl Lifecycle {
    /// Opens a scan, in place of any earlier one with its edits and pieces. `scan` is the file that
    /// saved edits will name. If a file is refused, the earlier scan stays.
    pub fn open(&self, key: Key, source: Source, scan: Option<PathBuf>) -> Result<()> {
        self.tables.lock().clouds.open(key, source, scan, false)
    }

    /// As [`open`](Self::open), for a scan that has been imported again. Edits and pieces are kept.
    pub fn reopen(&self, key: Key, source: Source, scan: Option<PathBuf>) -> Result<()> {
        self.tables.lock().clouds.open(key, source, scan, true)
    }

    /// Lets go of the scan, with its edits and pieces, and stops a conversion that no other cloud needs.
    pub fn close(&self, key: Key) {
        self.tables.lock().clouds.close(key);
    }

    /// Forgets a cloud or a body that the host has destroyed. Pieces taken from a cloud stay.
    pub fn free(&self, key: Key) {
        let Tables { clouds, bodies, .. } = &mut *self.tables.lock();
        bodies.remove(clouds, key);
        clouds.free(key);
    }

    /// Keeps a failure that the host has met and announced, for [`status`](Self::status).
    #[doc(hidden)]
    pub fn keep_error(&self, key: Key, error: Error) {
        self.tables.lock().clouds.keep_error(key, error);
    }

    /// Blocks until the cloud is no longer [opening](State::Opening).
    pub fn wait_until_open(&self, key: Key) {
        let conversion = self.tables.lock().clouds.conversion(key);
        if let Some(job) = conversion.as_deref().and_then(Source::job) {
            // A failure comes as an event.
            let _ = job.wait();
        }
        self.follow();
    }

    /// Where a cloud is in its life. A key that is not known is closed.
    pub fn state(&self, key: Key) -> State {
        self.tables.lock().clouds.state(key)
    }

    /// That, and the rest of what is known of it.
    pub fn status(&self, key: Key) -> Status {
        self.tables.lock().clouds.status(key)
    }

    /// The object that has a cloud or piece.
    pub fn key_of(&self, cloud: CloudId) -> Option<Key> {
        self.tables.lock().clouds.key_of(cloud)
    }

    /// Gives the piece of an [`Event::PieceAdded`] to an object.
    pub fn adopt(&self, key: Key, piece: CloudId) -> Result<()> {
        self.tables.lock().clouds.adopt(key, piece)
    }

    /// The pieces of a cloud, and theirs, oldest first. Those that are undone are left out.
    pub fn pieces(&self, key: Key) -> Vec<Key> {
        self.tables.lock().clouds.pieces(key)
    }

    /// The cloud that a piece was taken from.
    pub fn parent(&self, key: Key) -> Option<Key> {
        self.tables.lock().clouds.parent(key)
    }
}

/// Saved games, and the host's own scenes.
impl Lifecycle {
    /// Says who a piece is, for the edits that are saved from now on. Its body is added to that.
    pub fn set_label(&self, key: Key, name: &str, data: &str) -> Result<()> {
        let tables = self.tables.lock();
        let body = tables.bodies.of(key).map(Into::into).unwrap_or_default();
        let label = Label { name: name.into(), body, data: data.into() };
        self.world.lock().set_label(tables.clouds.required(key)?, label.to_bytes())
    }

    /// The edits and pieces of the family of `key`, for a saved game.
    pub fn edits(&self, key: Key) -> Result<Vec<u8>> {
        let clouds = &self.tables.lock().clouds;
        let (id, scene) = (clouds.required(key)?, self.world.lock());
        scene.edits_to_bytes(id, &clouds.edits_path(&scene, id)?)
    }

    /// Replaces them with `bytes`, which came from [`edits`](Self::edits) or from the file `path`.
    /// Pieces that are in both keep their objects and bodies. On failure nothing changes.
    pub fn set_edits(&self, key: Key, bytes: &[u8], path: Option<&Path>) -> Result<()> {
        let loader = self.tables.lock().clouds.loader(key)?;
        let pieces = loader.load(bytes, path)?;
        self.tables.lock().clouds.follow_loading(key, bytes, pieces)
    }

    /// Starts to write them to a file, as they are now.
    pub fn start_saving(&self, key: Key, path: &Path) -> Result<Job> {
        let id = self.tables.lock().clouds.required(key)?;
        let edits = self.world.lock().edits_to_save(id)?;
        Job::start(path, move |path, _| edits.save(path).map(|()| 0))
    }

    /// Starts to read a file of edits, and then sets them.
    pub fn start_loading(&self, key: Key, path: &Path) -> Result<Job> {
        self.tables.lock().clouds.required(key)?;
        let lifecycle = self.clone();
        Job::start(path, move |path, progress| {
            let read = std::fs::read(path).map_err(|error| Error::from(error).in_file(path))?;
            progress.check()?;
            lifecycle.set_edits(key, &read, Some(path)).map(|()| 0)
        })
    }

    /// What the host's scene should keep of a cloud: nothing if it is unedited or a piece.
    pub fn stored_edits(&self, key: Key) -> Result<Vec<u8>> {
        self.tables.lock().clouds.stored_edits(key)
    }

    /// Gives that back. It is applied now, or when the scan opens. The pieces in it are not
    /// announced: their objects [`claim`](Self::claim) them, and the rest are freed after a frame.
    pub fn store_edits(&self, key: Key, bytes: Vec<u8>) {
        self.tables.lock().clouds.store_edits(key, bytes);
    }

    /// What the host's scene should keep of a piece: its first cloud, and its place among that
    /// cloud's pieces.
    pub fn place_in_family(&self, key: Key) -> Option<(Key, usize)> {
        self.tables.lock().clouds.place_in_family(key)
    }

    /// What else it should keep: the edits that turn a fresh cloud of the piece's scan into the
    /// piece, for a copy or a prefab that cannot find its first cloud.
    pub fn piece_edits(&self, key: Key) -> Result<Vec<u8>> {
        let clouds = &self.tables.lock().clouds;
        clouds.piece_edits(clouds.required(key)?)
    }

    /// Gives those back. [`Event::PieceFound`] or [`Event::PieceLost`] follows, once `of` is no
    /// longer opening. If another object has the piece, this one gets a copy.
    pub fn claim(&self, key: Key, of: Key, index: usize, piece_edits: Vec<u8>) {
        self.tables.lock().clouds.claim(key, of, index, piece_edits);
    }
}

/// Bodies.
impl Lifecycle {
    /// Makes `key` a body of `cloud`, or changes its options. The cloud need not be open yet. A
    /// rigid body has a rough shape at the next poll, and a better one later.
    pub fn set_body(&self, key: Key, cloud: Key, body: Body) {
        let tables = &mut *self.tables.lock();
        tables.follow(false);
        tables.bodies.set(&mut tables.clouds, key, cloud, body);
    }

    /// Says where in the world a streamed body must have shapes, apart from around the movers.
    pub fn set_focus(&self, key: Key, focus: &[Focus]) {
        self.tables.lock().bodies.set_focus(key, focus);
    }

    /// Whether the next [`step`](Self::step) has a use for the movers, which take time to gather.
    pub fn needs_movers(&self) -> bool {
        let mut tables = self.tables.lock();
        tables.follow(false);
        tables.bodies.needs_movers()
    }

    /// Brings the bodies up to date before a physics step of `seconds`, and holds the movers whose
    /// ground is not ready.
    pub fn step(&self, movers: &[Mover], seconds: f64) {
        let tables = &mut *self.tables.lock();
        tables.follow(false);
        tables.bodies.step(&mut tables.clouds, movers, seconds);
    }

    /// Blocks until the bodies that the host must wait for have all their shapes ready to
    /// poll. Call it after the events of a step, so that the user hears first if it will be long.
    pub fn catch_up(&self) {
        let overdue = self.tables.lock().bodies.overdue_rigids();
        overdue.into_iter().for_each(|key| self.make_hulls(key));
        loop {
            let Tables { clouds, bodies, .. } = &mut *self.tables.lock();
            if !bodies.catch_up(clouds, TURN) {
                return;
            }
        }
    }

    /// Whether the host's shapes for a body match its cloud as it is now.
    pub fn is_body_settled(&self, key: Key) -> bool {
        let tables = &mut *self.tables.lock();
        tables.follow(false);
        tables.bodies.follow_ground(&mut tables.clouds, key, false);
        let is_unheard = |event: &Event| event.key() == Some(key);
        tables.bodies.is_settled(key) && !tables.clouds.events.iter().any(is_unheard)
    }

    /// Blocks until all the shapes of a body, for its cloud as it is now, are ready to poll.
    pub fn wait_for_body(&self, key: Key) {
        self.is_body_settled(key);
        self.make_hulls(key);
        self.tables.lock().bodies.insist(key);
        self.catch_up();
    }

    /// On this thread, since the queue may be long.
    fn make_hulls(&self, key: Key) {
        let work = self.tables.lock().bodies.take_hull_work(key);
        if let Some((snapshot, max_parts)) = work {
            let hulls = convex_hulls(&snapshot, max_parts);
            let Tables { clouds, bodies, .. } = &mut *self.tables.lock();
            bodies.take_hulls(clouds, key, hulls);
        }
    }

    /// The shapes that a static body would give `cloud`, in its local space: all, or at least those
    /// `within` a box in the world. It blocks, and refuses all of a large scan.
    pub fn surface(
        &self,
        cloud: CloudId,
        options: StaticOptions,
        within: Option<Bounds>,
    ) -> Result<Vec<EngineMesh>> {
        let host = self.tables.lock().clouds.host.clone();
        whole_surface(&self.world, &host, cloud, options, within)
    }

    /// The voxel size of a static body, in its cloud's local units, once it is known.
    pub fn voxel_size(&self, key: Key) -> Option<f64> {
        self.tables.lock().bodies.voxel_size(key)
    }
}
