//! Decides which regions need a mesh, and builds them a few at a time.

use super::discs::{self, LARGEST_DISC};
use super::lattice::{Lattice, Region};
use super::marching_cubes::marching_cubes;
use super::simplify::simplify;
use super::voxels::Voxels;
use super::{ColliderOptions, Focus, Mesh, RegionMesh};
use crate::{Access, Block, CloudReader, CloudSnapshot};
use mote_formats::{Progress, Result};
use mote_store::Bounds;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Regions built by each thread between looks at what has changed.
const WAVE: usize = 8;
/// How far a focus may drift, in regions, before the choice of regions is made again.
const SLACK: f64 = 0.25;

struct Built {
    id: u64,
    /// Of the mesh last given out, or none if that was empty.
    hash: Option<u64>,
}

pub(super) struct Builder {
    pub lattice: Lattice,
    options: ColliderOptions,
    snapshot: CloudSnapshot,
    /// What the queue was planned for, once it has been.
    planned: Option<Option<Vec<Focus>>>,
    /// The regions that each node near the focus has points in, erased or not.
    regions_of_node: FxHashMap<u64, Vec<Region>>,
    built: FxHashMap<Region, Built>,
    next_id: u64,
    /// Wanted and not yet built, the most urgent last.
    missing: Vec<Region>,
    /// Built, and edited since.
    stale: Vec<Region>,
    readers: Vec<CloudReader>,
}

impl Builder {
    pub fn new(snapshot: CloudSnapshot, options: ColliderOptions) -> Result<Self> {
        let lattice = Lattice::for_cloud(snapshot.info(), snapshot.spacing()?, options.voxel_size)?;
        let (regions_of_node, built, missing, stale, readers) = Default::default();
        Ok(Self {
            lattice,
            options,
            snapshot,
            planned: None,
            regions_of_node,
            built,
            next_id: 0,
            missing,
            stale,
            readers,
        })
    }

    /// The number of regions that wait to be built.
    pub fn waiting(&self) -> usize {
        self.missing.len() + self.stale.len()
    }

    /// Lets go of the points kept for the next edit.
    pub fn rest(&mut self) {
        self.readers.clear();
    }

    pub fn follow_edits(&mut self, snapshot: CloudSnapshot) {
        let changes = snapshot.changed_since(&self.snapshot);
        self.readers.iter_mut().for_each(|reader| reader.snapshot = snapshot.clone());
        self.snapshot = snapshot;
        if changes.is_empty() {
            return;
        }
        let margin = LARGEST_DISC * self.lattice.voxel;
        let is_touched = |region: &Region| {
            let reach = self.lattice.reach(*region).grown(margin);
            changes.iter().any(|change| change.intersects(&reach))
        };
        let waiting: FxHashSet<Region> = self.stale.iter().copied().collect();
        let mut touched: Vec<Region> =
            self.built.keys().copied().filter(|r| is_touched(r) && !waiting.contains(r)).collect();
        touched.sort_unstable_by(z_order);
        // Behind those that wait already, or a moving brush would starve them.
        self.stale.splice(0..0, touched);
    }

    /// Plans the regions near `focus`, or all. Returns empty meshes for those now too far away.
    pub fn follow_focus(
        &mut self,
        focus: Option<Vec<Focus>>,
        stop: &Progress,
    ) -> Vec<Result<RegionMesh>> {
        let (lattice, slack) = (self.lattice, SLACK * self.lattice.region_size());
        let covers = |old: &Focus, new: &Focus| {
            old.center.distance(new.center) + (old.radius - new.radius).abs() <= slack
        };
        match (&self.planned, &focus) {
            (Some(None), None) => return Vec::new(),
            (Some(Some(old)), Some(new))
                if old.len() == new.len() && old.iter().zip(new).all(|(o, n)| covers(o, n)) =>
            {
                return Vec::new();
            }
            _ => self.planned = Some(focus.clone()),
        }
        let beyond = |bounds: &Bounds| {
            let Some(focus) = &focus else { return 0.0 };
            focus
                .iter()
                .map(|f| bounds.distance_to(f.center) - f.radius)
                .fold(f64::INFINITY, f64::min)
        };

        let (mut wanted, mut visited) = (FxHashSet::default(), FxHashMap::default());
        let mut first_error = None;
        let walked = self.snapshot.walk(|node, bounds| {
            stop.check()?;
            if beyond(&bounds.grown((LARGEST_DISC + 1.0) * lattice.voxel)) > slack {
                return Ok(false);
            }
            let known = self.regions_of_node.remove(&node.info.id);
            match known.map_or_else(
                || self.snapshot.load(node).map(|n| regions_in(&n.block, &lattice)),
                Ok,
            ) {
                Ok(regions) => {
                    wanted.extend(
                        regions.iter().filter(|&&region| beyond(&lattice.reach(region)) <= slack),
                    );
                    visited.insert(node.info.id, regions);
                }
                // One damaged node must not take the floor from under everything else.
                Err(error) => drop(first_error.get_or_insert(error)),
            }
            Ok(true)
        });
        self.regions_of_node = if focus.is_some() { visited } else { FxHashMap::default() };
        self.missing =
            wanted.into_iter().filter(|region| !self.built.contains_key(region)).collect();
        let urgency = |region: &Region| beyond(&lattice.cube(*region));
        self.missing.sort_unstable_by(|a, b| urgency(b).total_cmp(&urgency(a)).then(z_order(b, a)));

        // Further out than they are built, so that a body on a border does not make them flicker.
        let is_far = |region: &Region| beyond(&lattice.reach(*region)) > 4.0 * slack;
        self.stale.retain(|region| !is_far(region));
        let dropped = self
            .built
            .extract_if(|region, _| is_far(region))
            .filter(|(_, built)| built.hash.is_some());
        let emptied = |(region, Built { id, .. })| {
            Ok(RegionMesh { id, bounds: lattice.cube(region), mesh: Mesh::default() })
        };
        dropped.map(emptied).chain(walked.err().or(first_error).map(Err)).collect()
    }

    /// Builds the most urgent regions, and returns those whose mesh has changed.
    pub fn build_some(&mut self, stop: &Progress) -> Vec<Result<RegionMesh>> {
        let count = WAVE * self.options.threads;
        let mut wave: Vec<Region> = std::iter::from_fn(|| self.stale.pop()).take(count).collect();
        // A few missing ones even so, or a long stroke of the brush would stop the streaming.
        wave.extend(std::iter::from_fn(|| self.missing.pop()).take(if wave.is_empty() {
            count
        } else {
            1
        }));
        let meshes = self.build_all(&wave, stop);
        let record = |(region, mesh): (Region, Result<Mesh>)| {
            let built = self.built.entry(region).or_insert_with(|| {
                self.next_id += 1;
                Built { id: self.next_id, hash: None }
            });
            let changed = |mesh: Mesh| {
                let bits: &[u64] = bytemuck::cast_slice(&mesh.vertices);
                let hash = (!mesh.is_empty())
                    .then(|| rustc_hash::FxBuildHasher.hash_one((bits, &mesh.triangles)));
                let is_new = std::mem::replace(&mut built.hash, hash) != hash;
                is_new.then(|| RegionMesh { id: built.id, bounds: self.lattice.cube(region), mesh })
            };
            mesh.map(changed).transpose()
        };
        wave.into_iter().zip(meshes).filter_map(record).collect()
    }

    fn build_all(&mut self, regions: &[Region], stop: &Progress) -> Vec<Result<Mesh>> {
        self.readers.resize_with(self.options.threads, || CloudReader::new(self.snapshot.clone()));
        let (lattice, error) = (self.lattice, self.options.simplify * self.lattice.voxel);
        let (next, done) = (AtomicUsize::new(0), parking_lot::Mutex::new(Vec::new()));
        let work = |reader: &mut CloudReader| {
            while let Some((index, &region)) =
                regions.iter().enumerate().nth(next.fetch_add(1, Relaxed))
            {
                let mut voxels = Voxels::new(lattice, region);
                let read = stop.check().and_then(|()| {
                    let margin = LARGEST_DISC * lattice.voxel;
                    reader.for_each_index_near(
                        &lattice.reach(region),
                        margin,
                        Access::Full,
                        |_, node, index, _| {
                            discs::sample(&node.block, index, lattice.voxel, |place| {
                                voxels.add(place)
                            });
                        },
                    )
                });
                let mesh = read.map(|()| simplify(marching_cubes(&voxels), error));
                done.lock().push((index, mesh));
            }
        };
        let (own, others) = self.readers.split_at_mut(1);
        std::thread::scope(|scope| {
            for reader in others.iter_mut().take(regions.len().saturating_sub(1)) {
                // Where the system has no thread to give, the others do its share.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || work(reader));
            }
            work(&mut own[0]);
        });
        let mut done = done.into_inner();
        done.sort_unstable_by_key(|(index, _)| *index);
        done.into_iter().map(|(_, mesh)| mesh).collect()
    }
}

fn regions_in(block: &Block, lattice: &Lattice) -> Vec<Region> {
    let mut regions = FxHashSet::default();
    for index in 0..block.len() {
        discs::sample(block, index, lattice.voxel, |place| {
            regions.extend(lattice.regions_of(lattice.locate(place).0));
        });
    }
    regions.into_iter().collect()
}

/// The order of the octree, in which one region after another needs the same nodes.
fn z_order(a: &Region, b: &Region) -> Ordering {
    let axis = (0..3).min_by_key(|&axis| (a[axis] ^ b[axis]).leading_zeros()).unwrap_or(0);
    a[axis].cmp(&b[axis])
}
