//! Builds the cells that a plan or an edit calls for, a few at a time.

use super::cache::Cache;
use super::hidden::Hidden;
use super::lattice::{Cell, Lattice};
use super::outbox::{CellChange, CellMesh};
use super::plan::{Coverage, Plan, Wishes, z_order};
use super::surface::{CellSurface, cells_of};
use super::{ColliderOptions, Mesh};
use crate::{Access, ClassSet, CloudReader, CloudSnapshot, Node};
use mote_formats::{Error, Progress, Result};
use mote_store::Bounds;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::BuildHasher;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Nodes surveyed, and cells built by each thread, between looks at what has changed.
const WAVE: usize = 8;

/// A part that has been given out.
struct Given {
    path: u64,
    id: u64,
    hash: u64,
}

struct Built {
    classes: ClassSet,
    parts: Vec<Given>,
}

pub(super) struct Builder {
    pub lattice: Lattice,
    pub cache: Cache,
    tolerance: f64,
    usual_threads: usize,
    threads: usize,
    snapshot: CloudSnapshot,
    /// Where the snapshot differs from its scan, once the cache has needed to know.
    edited: Option<Vec<Bounds>>,
    /// Whether points have been made since the plan was.
    has_new_nodes: bool,
    plan: Plan,
    built: FxHashMap<Cell, Built>,
    next_id: u64,
    /// Built, and edited since. The most urgent is last.
    stale: Vec<Cell>,
    readers: Vec<CloudReader>,
    failure: Option<Error>,
}

impl Builder {
    pub fn new(
        snapshot: CloudSnapshot,
        options: ColliderOptions,
        cache: &[PathBuf],
    ) -> Result<Self> {
        // A piece's cells are its own.
        let folders = if snapshot.subset.is_none() { cache } else { &[] };
        let mut cache = Cache::open(folders, snapshot.info(), &options);
        let spacing = match cache.spacing() {
            Some(spacing) => spacing,
            None => snapshot.spacing().inspect(|&spacing| cache.keep_spacing(spacing))?,
        };
        let lattice = Lattice::for_cloud(&snapshot, spacing, &options)?;
        Ok(Self {
            lattice,
            cache,
            tolerance: options.simplify,
            usual_threads: options.thread_count(),
            threads: options.thread_count(),
            snapshot,
            edited: None,
            has_new_nodes: false,
            plan: Plan::new(lattice),
            built: FxHashMap::default(),
            next_id: 0,
            stale: Vec::new(),
            readers: Vec::new(),
            failure: None,
        })
    }

    /// The number of cells that are known to need building.
    pub fn waiting(&self) -> usize {
        self.plan.waiting() + self.stale.len()
    }

    pub fn has_work(&self) -> bool {
        self.plan.has_work() || !self.stale.is_empty()
    }

    pub fn coverage(&self) -> Option<Coverage> {
        self.plan.coverage(self.snapshot.bounds())
    }

    /// The first error since the last call. One damaged node does not stop the rest being built.
    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.failure.get_or_insert(error)).ok()
    }

    /// Lets go of the points kept for the next edit.
    pub fn rest(&mut self) {
        self.readers.clear();
    }

    pub fn follow_edits(&mut self, snapshot: CloudSnapshot) {
        let changes = snapshot.changed_since(&self.snapshot);
        let is_touched = |(cell, built): &(&Cell, &Built)| {
            let sources = self.lattice.sources(**cell);
            changes.iter().any(|change| change.intersects(&sources))
                || !snapshot.hidden.is_like(&self.snapshot.hidden, &sources, &built.classes)
        };
        let waiting: FxHashSet<Cell> = self.stale.iter().copied().collect();
        let touched = self.built.iter().filter(is_touched).map(|(cell, _)| *cell);
        let mut touched: Vec<Cell> = touched.filter(|cell| !waiting.contains(cell)).collect();
        touched.sort_unstable_by(z_order);
        // Behind those that wait already, or a moving brush would starve them.
        self.stale.splice(0..0, touched);

        // Made points may lie in cells that had no surface.
        self.has_new_nodes |= !snapshot.log.grafts().is(self.snapshot.log.grafts());
        self.readers.iter_mut().for_each(|reader| reader.snapshot = snapshot.clone());
        self.snapshot = snapshot;
        self.edited = None;
    }

    /// Plans the cells that are wished for, and removes those that are now too far away.
    pub fn follow_wishes(&mut self, wishes: Wishes, stop: &Progress) -> Vec<CellChange> {
        if self.plan.serves(&wishes) {
            return Vec::new();
        }
        let is_built = |cell: &Cell| self.built.contains_key(cell);
        let planned = self.plan.remake(&self.snapshot, wishes, is_built, stop);
        self.note(planned);

        self.stale.retain(|&cell| !self.plan.is_far(cell));
        let removal = |(cell, built): (Cell, Built)| {
            let meshes = built.parts.iter().map(|part| gone(part, self.lattice.cube(cell)));
            CellChange { cell, meshes: meshes.collect(), is_first: false }
        };
        self.built.extract_if(|&cell, _| self.plan.is_far(cell)).map(removal).collect()
    }

    pub fn use_every_core(&mut self, does: bool) {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads = if does { cores() } else { self.usual_threads };
    }

    /// Does the most urgent work, and returns what has changed.
    pub fn build_some(&mut self, stop: &Progress) -> Vec<CellChange> {
        if std::mem::take(&mut self.has_new_nodes)
            && let Some(wishes) = self.plan.wishes().cloned()
        {
            let is_built = |cell: &Cell| self.built.contains_key(cell);
            let planned = self.plan.remake(&self.snapshot, wishes, is_built, stop);
            self.note(planned);
        }
        self.readers.resize_with(self.threads, || CloudReader::new(self.snapshot.clone()));
        for _ in 0..WAVE {
            let Some(node) = self.plan.node_to_survey() else { break };
            let cells = stop.check().and_then(|()| self.survey(&node));
            let cells = self.note(cells).unwrap_or_default();
            self.plan.surveyed(cells, |cell| self.built.contains_key(cell));
        }

        // Some of each kind, so that neither a long stroke of the brush nor streaming stops the other.
        let count = WAVE * self.threads;
        let mut wave = self.stale.split_off(self.stale.len().saturating_sub(count));
        let missing = if wave.is_empty() { count } else { count / 2 };
        wave.extend(std::iter::from_fn(|| self.plan.take_cell()).take(missing));

        let mut surfaces: Vec<_> = wave.iter().map(|&cell| (cell, self.cached(cell))).collect();
        wave = surfaces.iter().filter(|(_, cached)| cached.is_none()).map(|one| one.0).collect();
        let unknown = surfaces.iter_mut().filter(|(_, cached)| cached.is_none());
        for ((cell, surface), built) in unknown.zip(self.build_all(&wave, stop)) {
            *surface = self.note(built);
            if let Some(surface) = surface
                && self.is_as_scanned(*cell, &surface.classes)
            {
                self.cache.keep_surface(*cell, surface);
            }
        }
        surfaces.into_iter().map(|(cell, surface)| self.record(cell, surface)).collect()
    }

    fn survey(&mut self, node: &Node) -> Result<Vec<Cell>> {
        if let Some(cells) = self.cache.cells(&node.info) {
            return Ok(cells);
        }
        // The reader keeps the node, whose cells are built next.
        let cells = self.readers[0]
            .node(node, Access::Full)?
            .map(|loaded| cells_of(&loaded.block, &self.lattice))
            .unwrap_or_default();
        self.cache.keep_cells(&node.info, &cells);
        Ok(cells)
    }

    fn cached(&mut self, cell: Cell) -> Option<CellSurface> {
        self.cache.surface(cell).filter(|surface| self.is_as_scanned(cell, &surface.classes))
    }

    /// Whether nothing is edited or hidden in `cell`, whose points have `classes`.
    fn is_as_scanned(&mut self, cell: Cell, classes: &ClassSet) -> bool {
        if !self.cache.is_open() {
            return false;
        }
        let snapshot = &self.snapshot;
        let edited = self.edited.get_or_insert_with(|| {
            snapshot.changed_since(&CloudSnapshot::whole(snapshot.octree.clone()))
        });
        let sources = self.lattice.sources(cell);
        !edited.iter().any(|change| change.intersects(&sources))
            && snapshot.hidden.is_like(&Hidden::default(), &sources, classes)
    }

    /// Notes a cell's new surface, or that it could not be read, and returns the parts that differ.
    fn record(&mut self, cell: Cell, surface: Option<CellSurface>) -> CellChange {
        let is_first = !self.built.contains_key(&cell);
        let mut change = CellChange { cell, meshes: Vec::new(), is_first };
        let built =
            self.built.entry(cell).or_insert(Built { classes: ClassSet::ALL, parts: Vec::new() });
        let Some(surface) = surface else { return change };
        built.classes = surface.classes;

        let bounds = self.lattice.cube(cell);
        let mut earlier = std::mem::take(&mut built.parts);
        for part in surface.parts {
            let hash = rustc_hash::FxBuildHasher.hash_one(&part);
            let given = earlier.extract_if(.., |given| given.path == part.path).next();
            self.next_id += u64::from(given.is_none());
            let id = given.as_ref().map_or(self.next_id, |given| given.id);
            if given.is_none_or(|given| given.hash != hash) {
                change.meshes.push(CellMesh { id, bounds, mesh: part.mesh(&self.lattice, cell) });
            }
            built.parts.push(Given { path: part.path, id, hash });
        }
        change.meshes.extend(earlier.iter().map(|part| gone(part, bounds)));
        change
    }

    fn build_all(&mut self, cells: &[Cell], stop: &Progress) -> Vec<Result<CellSurface>> {
        let (lattice, tolerance) = (&self.lattice, self.tolerance);
        let (next, done) = (AtomicUsize::new(0), parking_lot::Mutex::new(Vec::new()));
        let work = |reader: &mut CloudReader| {
            while let Some((index, &cell)) =
                cells.iter().enumerate().nth(next.fetch_add(1, Relaxed))
            {
                let surface = stop
                    .check()
                    .and_then(|()| CellSurface::build(reader, lattice, cell, tolerance));
                done.lock().push((index, surface));
            }
        };
        let (own, others) = self.readers.split_at_mut(1);
        std::thread::scope(|scope| {
            for reader in others.iter_mut().take(cells.len().saturating_sub(1)) {
                // Where the system has no thread to give, the others do its share.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || work(reader));
            }
            work(&mut own[0]);
        });
        let mut done = done.into_inner();
        done.sort_unstable_by_key(|(index, _)| *index);
        done.into_iter().map(|(_, surface)| surface).collect()
    }
}

/// The empty mesh that removes `part`.
fn gone(part: &Given, bounds: Bounds) -> CellMesh {
    CellMesh { id: part.id, bounds, mesh: Mesh::default() }
}
