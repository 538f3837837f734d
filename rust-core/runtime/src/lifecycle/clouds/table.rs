//! The host's clouds, by key.

use crate::lifecycle::event::{Event, Key};
use crate::lifecycle::source::Source;
use crate::{Error, Result, World};
use mote_scene::CloudId;
use mote_scene::collider::Winding;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Finds a scan that saved edits name.
#[doc(hidden)]
pub type Opener = fn(&Path) -> Result<Source>;

/// What is fixed about a host.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Host {
    /// The order of corners that its physics engine wants.
    pub winding: Winding,
    /// Where colliders are kept from one run to the next. The first folder is read and written, and
    /// the others, such as one shipped with a game, are only read.
    pub collider_folders: Vec<PathBuf>,
    /// Where edits in memory are taken to lie, since they name attached scans by relative paths.
    /// With none, they lie beside their scan.
    pub edits_path: Option<PathBuf>,
    /// How attached scans are opened.
    #[doc(hidden)]
    pub opener: Opener,
}

impl Default for Host {
    fn default() -> Self {
        Self {
            winding: Winding::default(),
            collider_folders: Vec::new(),
            edits_path: None,
            opener: |scan| Ok(Source::File(scan.to_owned())),
        }
    }
}

/// Where a cloud is in its life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It has no points.
    #[default]
    Closed,
    /// Its scan is being converted, or the scan of the cloud whose piece it is.
    Opening,
    /// It has points.
    Open(CloudId),
    /// It is a piece whose making has been undone.
    Undone(CloudId),
}

impl State {
    /// The cloud in the scene, if there is one.
    pub fn cloud(self) -> Option<CloudId> {
        match self {
            Self::Open(id) | Self::Undone(id) => Some(id),
            Self::Closed | Self::Opening => None,
        }
    }
}

/// What is known of a cloud.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Status {
    /// Where it is in its life.
    pub state: State,
    /// How far its conversion is, from 0 to 1. It is 1 when none is running.
    pub progress: f32,
    /// Whether it was cut, copied, pasted or attached, and not opened.
    pub is_piece: bool,
    /// Why its last scan or its stored edits could not be opened or read.
    pub error: Option<Error>,
}

/// [`State`], with what each state needs.
#[derive(Default)]
pub(super) enum Life {
    #[default]
    Closed,
    Converting {
        source: Arc<Source>,
        scan: Option<PathBuf>,
    },
    Claiming(Claim),
    Open(CloudId),
    Undone(CloudId),
}

/// A piece that an object wants: the one at `index` among the pieces of the cloud `of`.
#[derive(Clone)]
pub(super) struct Claim {
    pub of: Key,
    pub index: usize,
    /// The piece's own edits, by which another piece at that place is told from it. May be empty.
    pub edits: Vec<u8>,
}

#[derive(Default)]
pub(super) struct Object {
    pub life: Life,
    pub is_piece: bool,
    pub error: Option<Error>,
    /// The edits that the host's scene keeps.
    pub stored: Vec<u8>,
    /// How many pieces of its family the host has been told of.
    pub pieces_added: usize,
}

pub(in crate::lifecycle) struct Clouds {
    pub world: World,
    pub host: Host,
    pub events: VecDeque<Event>,
    /// The objects that were edited, given another look or closed, since the bodies last looked.
    pub touched: FxHashSet<Key>,
    pub(super) objects: FxHashMap<Key, Object>,
    pub(super) keys: FxHashMap<CloudId, Key>,
    /// The objects that are converting or claiming.
    pub(super) waiting: BTreeSet<Key>,
    /// The pieces that the host is yet to hear of, oldest first.
    pub(super) newcomers: VecDeque<CloudId>,
    /// Those, and the others that have no object yet.
    pub(super) unowned: FxHashSet<CloudId>,
    /// The pieces of each cloud's stored edits, until their objects have had a frame to claim them.
    pub(super) restored: FxHashMap<Key, Vec<CloudId>>,
}

impl Clouds {
    pub fn new(world: World, host: Host) -> Self {
        world.lock().keep_journal();
        world.lock().keep_changes();
        Self {
            world,
            host,
            events: VecDeque::new(),
            touched: FxHashSet::default(),
            objects: FxHashMap::default(),
            keys: FxHashMap::default(),
            waiting: BTreeSet::new(),
            newcomers: VecDeque::new(),
            unowned: FxHashSet::default(),
            restored: FxHashMap::default(),
        }
    }

    pub fn state(&self, key: Key) -> State {
        match self.objects.get(&key).map(|object| &object.life) {
            None | Some(Life::Closed) => State::Closed,
            Some(Life::Converting { .. } | Life::Claiming(_)) => State::Opening,
            Some(&Life::Open(id)) => State::Open(id),
            Some(&Life::Undone(id)) => State::Undone(id),
        }
    }

    pub fn status(&self, key: Key) -> Status {
        let object = self.objects.get(&key);
        let running = self.conversion(key).and_then(|source| {
            // It is 1 only once the cloud is open.
            source.job().map(|job| job.progress().fraction().min(0.999))
        });
        Status {
            state: self.state(key),
            progress: running.unwrap_or(1.0),
            is_piece: object.is_some_and(|object| object.is_piece),
            error: object.and_then(|object| object.error.clone()),
        }
    }

    /// The conversion that `key` waits for: its own, or that of the cloud whose piece it claims.
    pub fn conversion(&self, key: Key) -> Option<Arc<Source>> {
        let life = |key| self.objects.get(&key).map(|object| &object.life);
        let converting = match life(key)? {
            Life::Claiming(claim) => life(claim.of)?,
            own => own,
        };
        match converting {
            Life::Converting { source, .. } => Some(source.clone()),
            _ => None,
        }
    }

    pub fn key_of(&self, id: CloudId) -> Option<Key> {
        self.keys.get(&id).copied()
    }

    /// The cloud of `key`, for calls that make no sense without points.
    pub fn required(&self, key: Key) -> Result<CloudId> {
        let remedy = match self.state(key) {
            State::Open(id) | State::Undone(id) => return Ok(id),
            State::Opening => "Wait until it has opened",
            State::Closed => "Open one first",
        };
        Err(Error::invalid("the cloud has no scan open", remedy))
    }

    pub(super) fn object(&mut self, key: Key) -> &mut Object {
        self.objects.entry(key).or_default()
    }

    /// The one place where an object's state changes.
    pub(super) fn enter(&mut self, key: Key, life: Life) {
        if let Some(id) = self.state(key).cloud() {
            self.keys.remove(&id);
        }
        self.waiting.remove(&key);
        match life {
            Life::Closed => {}
            Life::Converting { .. } | Life::Claiming(_) => _ = self.waiting.insert(key),
            Life::Open(id) | Life::Undone(id) => {
                self.keys.insert(id, key);
                self.unowned.remove(&id);
            }
        }
        self.object(key).life = life;
        self.touched.insert(key);
    }

    pub fn keep_error(&mut self, key: Key, error: Error) {
        self.object(key).error = Some(error);
    }

    pub(super) fn fail(&mut self, key: Key, error: Error) {
        self.keep_error(key, error.clone());
        self.events.push_back(Event::Failed { key, error });
    }
}
