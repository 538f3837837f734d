//! The set of clouds that share one memory cap and one point budget.

use crate::capture::{Family, FamilyId};
use crate::memory::MemoryMeter;
use crate::occlusion::Outlines;
use crate::octree::Octree;
use crate::placement::check_transform;
use crate::stream::{Loader, Workers};
use crate::{Access, Appearance, Axes, Cloud, CloudId, CloudSnapshot};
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
        Ok(Self {
            axes,
            clouds: SlotMap::default(),
            families: SlotMap::default(),
            meter: MemoryMeter::new(Self::DEFAULT_CPU_MEMORY_BYTES),
            loader: Loader::new()?,
            outlines: Outlines::default(),
            selector: None,
            revision: 0,
            failures: Vec::new(),
        })
    }

    /// Grows whenever a cloud is added, moved or given another look.
    #[doc(hidden)]
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Caps the bytes of points, masks and search trees kept in memory.
    pub fn set_cpu_memory_bytes(&mut self, bytes: u64) {
        self.meter.set_cap(bytes);
        self.evict(u64::MAX);
    }

    /// The cap on the bytes of points, masks and search trees kept in memory.
    pub fn cpu_memory_bytes(&self) -> u64 {
        self.meter.cap()
    }

    /// The bytes of points, masks and search trees now in memory.
    pub fn cpu_bytes(&self) -> u64 {
        self.meter.used()
    }

    /// Adds a cloud, with the centre of its bounds at the world's origin.
    #[doc(hidden)]
    pub fn add(&mut self, source: Arc<dyn NodeSource>, path: Option<PathBuf>) -> CloudId {
        let snapshot = self.open_octree(source);
        let id = self.clouds.insert_with_key(|id| {
            let mut cloud = Cloud::new(snapshot, path, FamilyId::default(), self.axes);
            cloud.family = self.families.insert(Family::new(id, &cloud));
            cloud
        });
        self.touch(id);
        id
    }

    /// Notes that views may now select differently, because of `id`.
    pub(crate) fn touch(&mut self, id: CloudId) {
        self.revision += 1;
        self.clouds[id].changed_at = self.revision;
    }

    pub(crate) fn open_octree(&self, source: Arc<dyn NodeSource>) -> CloudSnapshot {
        let octree = Octree::new(source, self.meter.clone());
        let weak = Arc::downgrade(&octree);
        // Measured ahead, for queries that may not wait. A failure shows when the node is drawn.
        self.loader.when_idle(move || drop(weak.upgrade().map(|octree| octree.spacing())));
        CloudSnapshot::whole(octree)
    }

    /// Removes a cloud or piece. Pieces taken from it stay.
    pub fn remove(&mut self, id: CloudId) -> Result<()> {
        let removed = self.clouds.remove(id).ok_or_else(stale)?;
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
        self.cloud_mut(id)?.set_appearance(appearance);
        self.touch(id);
        Ok(())
    }

    /// The points neither erased nor cut out. After a brush that did not wait, [`Access::Loaded`]
    /// gives the last count known and has it brought up to date in the background.
    pub fn point_count(&self, id: CloudId, access: Access) -> Result<u64> {
        let cloud = self.cloud(id)?;
        let snapshot = cloud.snapshot();
        if !cloud.present {
            return Ok(0);
        }
        match (snapshot.known_point_count(), access) {
            (Some(count), _) => Ok(count),
            (None, Access::Full) => snapshot.point_count(),
            (None, Access::Loaded) => {
                if !cloud.counting.swap(true, Relaxed) {
                    let (snapshot, counting) = (snapshot.clone(), cloud.counting.clone());
                    self.loader.when_idle(move || {
                        counting.store(snapshot.point_count().is_err(), Relaxed)
                    });
                }
                Ok(snapshot.last_counted().0)
            }
        }
    }

    /// Removes and returns the failures of background reads: at most one for each file.
    pub fn take_failures(&mut self) -> Vec<(CloudId, Error)> {
        std::mem::take(&mut self.failures)
    }
}
