//! The queue of nodes that views are waiting for.

use super::Workers;
use crate::occlusion::{Filter, Outline};
use crate::octree::Node;
use crate::{Access, CloudId, CloudReader, CloudSnapshot, LoadedNode};
use mote_formats::{Error, ErrorKind, Result};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// What is wanted of a node.
pub(crate) enum Wanted {
    Points,
    /// That its mask catch up, among the nodes of this reader.
    Edits(CloudReader),
    Outline(Filter),
}

pub(crate) enum Delivery {
    Points(LoadedNode),
    Edits,
    Outline(Arc<Outline>, Filter),
}

/// The cloud, the node, and whether it is the points that are wanted.
type Key = (CloudId, u64, bool);

pub(crate) struct Request {
    pub cloud: CloudId,
    pub node: Arc<Node>,
    pub snapshot: CloudSnapshot,
    pub wanted: Wanted,
}

impl Request {
    fn key(&self) -> Key {
        (self.cloud, self.node.info.id, !matches!(self.wanted, Wanted::Outline(_)))
    }

    fn load(&self) -> Result<Delivery> {
        if let Wanted::Outline(filter) = self.wanted {
            let outline = Outline::new(&self.snapshot, &self.node, filter);
            return Ok(Delivery::Outline(Arc::new(outline), filter));
        }
        if let Wanted::Edits(reader) = &self.wanted {
            return reader.node(&self.node, Access::Loaded).map(|_| Delivery::Edits);
        }
        let octree = &self.snapshot.octree;
        // Reading a level ahead halves the frames that it takes to descend. A damaged page there
        // is reported when its own node is asked for.
        for child in octree.children(&self.node)?.iter() {
            let _ = octree.children(child);
        }
        self.snapshot.load(&self.node).map(Delivery::Points)
    }
}

#[derive(Default)]
struct State {
    /// Each view's wishes, most urgent first. Views take turns.
    wishes: VecDeque<(u64, VecDeque<Request>)>,
    /// Being read, or read and not yet taken.
    started: FxHashSet<Key>,
    finished: Vec<(Request, Result<Delivery>)>,
    busy_workers: usize,
}

impl State {
    fn next(&mut self) -> Option<Request> {
        while let Some((view, mut requests)) = self.wishes.pop_front() {
            let Some(request) = requests.pop_front() else { continue };
            self.wishes.push_back((view, requests));
            if self.started.insert(request.key()) {
                return Some(request);
            }
        }
        self.busy_workers -= 1;
        None
    }
}

pub(crate) struct Loader {
    state: Arc<Mutex<State>>,
    workers: Workers,
}

impl Loader {
    pub fn new() -> Result<Self> {
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        Ok(Self {
            state: Arc::default(),
            workers: Workers::new("mote-load", (cores / 2).clamp(2, 4))?,
        })
    }

    /// Replaces what `view` is waiting for, so that nodes it has turned away from are not read.
    pub fn wish(&self, view: u64, requests: VecDeque<Request>) {
        let mut state = self.state.lock();
        state.wishes.retain(|(other, _)| *other != view);
        if requests.is_empty() {
            return;
        }
        state.wishes.push_back((view, requests));
        while state.busy_workers < self.workers.len() {
            state.busy_workers += 1;
            let state = self.state.clone();
            self.workers.run(move || serve(&state));
        }
    }

    /// Runs `task` on a loading thread, after the nodes already wished for.
    pub fn when_idle(&self, task: impl FnOnce() + Send + 'static) {
        self.workers.run(task);
    }

    pub fn take_finished(&self) -> Vec<(Request, Result<Delivery>)> {
        let mut state = self.state.lock();
        let finished = std::mem::take(&mut state.finished);
        for (request, _) in &finished {
            state.started.remove(&request.key());
        }
        finished
    }

    pub fn forget_cloud(&self, cloud: CloudId) {
        let mut state = self.state.lock();
        state.finished.retain(|(request, _)| request.cloud != cloud);
        state.started.retain(|&(other, ..)| other != cloud);
        for (_, requests) in &mut state.wishes {
            requests.retain(|request| request.cloud != cloud);
        }
    }
}

fn serve(state: &Mutex<State>) {
    loop {
        let Some(request) = state.lock().next() else { return };
        let result = catch_unwind(AssertUnwindSafe(|| request.load())).unwrap_or_else(|_| {
            Err(Error::new(
                ErrorKind::Internal,
                "reading a node failed inside Mote",
                "Please report this, with the file",
            ))
        });
        let mut state = state.lock();
        // Past the cap, the rest waits for the next frame to evict and ask again.
        if request.snapshot.octree.meter.is_full() {
            state.wishes.clear();
        }
        if state.started.contains(&request.key()) {
            state.finished.push((request, result));
        }
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.state.lock().wishes.clear();
    }
}
