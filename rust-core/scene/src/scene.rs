//! The set of clouds that share one memory cap and one point budget.

use crate::capture::{Family, FamilyId};
use crate::journal::Journal;
use crate::memory::MemoryMeter;
use crate::occlusion::Outlines;
use crate::octree::{Forest, Octree};
use crate::placement::check_transform;
use crate::stream::{Loader, Workers};
use crate::{Appearance, Axes, Cloud, CloudId, CloudSnapshot};
use glam::DAffine3;
use mote_formats::{Error, ErrorKind, Result};
use mote_store::NodeSource;
use slotmap::SlotMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Clouds and their pieces, streamed under one memory cap.
pub struct Scene {
    pub(crate) axes: Axes,
    pub(crate) clouds: SlotMap<CloudId, Cloud>,
    pub(crate) families: SlotMap<FamilyId, Family>,
    pub(crate) meter: MemoryMeter,
    pub(crate) loader: Loader,
    pub(crate) outlines: Outlines,
    /// A thread that never waits for the disk, started when a view first selects in the background.
    pub(crate) selector: Option<Workers>,
    /// Grows whenever a view might select differently.
    pub(crate) revision: u64,
    pub(crate) failures: Vec<(CloudId, Error)>,
    pub(crate) journal: Option<Journal>,
    /// What peers have yet to be told, if they are to be.
    pub(crate) changes: Option<Vec<(CloudId, Vec<u8>)>>,
    pub(crate) history_limit: usize,
    /// The label that pieces start with while a request commits.
    pub(crate) label_for_pieces: Vec<u8>,
    /// Clouds of one source share its octree.
    pub(crate) forest: Arc<Forest>,
}

fn stale() -> Error {
    Error::new(
        ErrorKind::StaleHandle,
        "the cloud has been freed, or never existed",
        "Use a cloud that is open",
    )
}

impl Scene {
    /// The default cap on loaded points, in bytes.
    pub const DEFAULT_CPU_MEMORY_BYTES: u64 = 1 << 30;

    /// An empty scene whose world has the given axes.
    #[doc(hidden)]
    pub fn new(axes: Axes) -> Result<Self> {
        let meter = MemoryMeter::new(Self::DEFAULT_CPU_MEMORY_BYTES);
        Ok(Self {
            axes,
            clouds: SlotMap::default(),
            families: SlotMap::default(),
            meter: meter.clone(),
            loader: Loader::new()?,
            outlines: Outlines::default(),
            selector: None,
            revision: 0,
            failures: Vec::new(),
            journal: None,
            changes: None,
            history_limit: usize::MAX,
            label_for_pieces: Vec::new(),
            forest: Forest::new(meter),
        })
    }

    /// Grows whenever a cloud is added, moved or given another look.
    #[doc(hidden)]
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The world's up, in the host's axes.
    #[doc(hidden)]
    pub fn up(&self) -> glam::DVec3 {
        self.axes.up()
    }

    /// Caps the bytes of points, masks, search trees and hierarchy kept in memory.
    pub fn set_cpu_memory_bytes(&mut self, bytes: u64) {
        self.meter.set_cap(bytes);
        self.evict(u64::MAX);
    }

    /// The cap on the bytes of points, masks, search trees and hierarchy kept in memory.
    pub fn cpu_memory_bytes(&self) -> u64 {
        self.meter.cap()
    }

    /// The bytes of points, masks, search trees and hierarchy now in memory.
    pub fn cpu_bytes(&self) -> u64 {
        self.meter.used()
    }

    /// Adds a cloud, with its origin at the world's. Clouds that are given the
    /// same `source` share its points, in memory and on the GPU.
    #[doc(hidden)]
    pub fn add(&mut self, source: Arc<dyn NodeSource>, path: Option<PathBuf>) -> CloudId {
        let mut cloud = Cloud::new(self.open_octree(source), path, self.axes);
        let is_twin = |other: &&Cloud| {
            other.snapshot().has_blocks_of(cloud.snapshot()) && other.snapshot().log.len() == 0
        };
        if let Some(twin) = self.clouds.values().find(is_twin) {
            cloud.share_nodes_of(twin);
        }
        self.start_family(cloud)
    }

    /// Adds a cloud with the points, edits, origin, place and appearance of the cloud or piece `id`,
    /// but with no pieces, no label and a history of its own. The two share all their memory, on the
    /// GPU too, until one is edited.
    pub fn duplicate(&mut self, id: CloudId) -> Result<CloudId> {
        let twin = self.present_cloud(id)?.twin();
        Ok(self.start_family(twin))
    }

    fn start_family(&mut self, mut cloud: Cloud) -> CloudId {
        let id = self.clouds.insert_with_key(|id| {
            cloud.family = self.families.insert(Family::new(id, &cloud));
            cloud
        });
        self.touch(id);
        self.note_in_journal(id);
        id
    }

    /// Notes that views may now select differently, because of `id`.
    pub(crate) fn touch(&mut self, id: CloudId) {
        self.revision += 1;
        self.clouds[id].changed_at = self.revision;
    }

    pub(crate) fn open_octree(&mut self, source: Arc<dyn NodeSource>) -> CloudSnapshot {
        // Opening a file again is the way to try again after it could not be read.
        let is_shared = |octree: &Arc<Octree>| {
            Arc::ptr_eq(&octree.source, &source) && !octree.damage_reported.load(Relaxed)
        };
        if let Some(octree) = self.forest.octrees().into_iter().find(is_shared) {
            return CloudSnapshot::whole(octree);
        }
        let octree = Octree::new(source, &self.forest);
        let weak = Arc::downgrade(&octree);
        // Measured ahead, for queries that may not wait. A failure shows when the node is drawn.
        self.loader.when_idle(move || drop(weak.upgrade().map(|octree| octree.spacing())));
        CloudSnapshot::whole(octree)
    }

    /// Removes a cloud or piece. Pieces taken from it stay.
    pub fn remove(&mut self, id: CloudId) -> Result<()> {
        let removed = self.clouds.remove(id).ok_or_else(stale)?;
        self.note_in_journal(id);
        let family = &mut self.families[removed.family];
        family.members.retain(|&member| member != id);
        family.links.unlink(id, removed.link);
        for &member in &family.members {
            let cloud = &mut self.clouds[member];
            if cloud.parent == Some(id) {
                cloud.parent = removed.parent;
            }
        }
        // Pieces that are undone have no owner left to free them.
        if family.members.iter().all(|&member| !self.clouds[member].present) {
            for member in
                self.families.remove(removed.family).into_iter().flat_map(|family| family.members)
            {
                self.clouds.remove(member);
                self.note_in_journal(member);
            }
        }
        self.loader.forget_cloud(id);
        self.outlines.retain_clouds(|id| self.clouds.contains_key(id));
        self.revision += 1;
        Ok(())
    }

    /// A cloud or piece.
    pub fn cloud(&self, id: CloudId) -> Result<&Cloud> {
        self.clouds.get(id).ok_or_else(stale)
    }

    /// Every cloud and piece.
    pub fn clouds(&self) -> impl Iterator<Item = (CloudId, &Cloud)> {
        self.clouds.iter()
    }

    pub(crate) fn cloud_mut(&mut self, id: CloudId) -> Result<&mut Cloud> {
        self.clouds.get_mut(id).ok_or_else(stale)
    }

    /// Places a cloud or piece in the world. No points are touched.
    pub fn set_transform(&mut self, id: CloudId, transform: DAffine3) -> Result<()> {
        let cloud = self.cloud_mut(id)?;
        if *cloud.transform() != transform {
            check_transform(&transform)?;
            cloud.place(transform);
            self.relink(id);
        }
        Ok(())
    }

    /// Changes how a cloud or piece looks.
    pub fn set_appearance(&mut self, id: CloudId, appearance: Appearance) -> Result<()> {
        appearance.check()?;
        let cloud = self.cloud_mut(id)?;
        if cloud.appearance != appearance {
            cloud.set_appearance(appearance);
            self.note_in_journal(id);
        }
        self.touch(id);
        Ok(())
    }

    /// Gives a cloud or piece bytes of the host's own, such as its name there. A piece's are saved
    /// with the edits, and come back when they are loaded.
    pub fn set_label(&mut self, id: CloudId, label: Vec<u8>) -> Result<()> {
        let cloud = self.cloud_mut(id)?;
        if cloud.label != label {
            cloud.label = label;
            self.note_in_journal(id);
        }
        Ok(())
    }

    /// Removes and returns the failures of background reads: at most one for each file.
    pub fn take_failures(&mut self) -> Vec<(CloudId, Error)> {
        std::mem::take(&mut self.failures)
    }
}
