//! One cloud or piece in a scene.

use crate::capture::FamilyId;
use crate::{Appearance, Axes, CloudReader, CloudSnapshot};
use glam::{DAffine3, DVec3};
use mote_store::{Bounds, CloudInfo, NodeKey};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

slotmap::new_key_type! {
    /// Names a cloud or piece. Once that is removed, the name is an error and never another's.
    pub struct CloudId;
}

/// A cloud or a piece of one: points, edits, a place and a look.
pub struct Cloud {
    pub(crate) reader: CloudReader,
    pub(crate) path: Option<PathBuf>,
    pub(crate) family: FamilyId,
    pub(crate) parent: Option<CloudId>,
    pub(crate) link: Option<NodeKey>,
    pub(crate) present: bool,
    pub(crate) changed_at: u64,
    pub(crate) appearance: Appearance,
    /// Set while a worker counts the points that edits have left.
    pub(crate) counting: Arc<AtomicBool>,
    scan_to_local: DAffine3,
    transform: DAffine3,
    scan_to_world: DAffine3,
    world_to_scan: DAffine3,
}

impl Cloud {
    pub(crate) fn new(
        snapshot: CloudSnapshot,
        path: Option<PathBuf>,
        family: FamilyId,
        axes: Axes,
    ) -> Self {
        let scan_to_local = axes.scan_to_local(snapshot.info(), snapshot.bounds.center());
        Self {
            reader: CloudReader::unbounded(snapshot),
            path,
            family,
            parent: None,
            link: None,
            present: true,
            changed_at: 0,
            appearance: Appearance::default(),
            counting: Arc::default(),
            scan_to_local,
            transform: DAffine3::IDENTITY,
            scan_to_world: scan_to_local,
            world_to_scan: scan_to_local.inverse(),
        }
    }

    pub(crate) fn set_appearance(&mut self, appearance: Appearance) {
        self.reader.snapshot.show_strays = appearance.show_strays;
        self.appearance = appearance;
    }

    pub(crate) fn place(&mut self, transform: DAffine3) {
        self.transform = transform;
        self.scan_to_world = transform * self.scan_to_local;
        self.world_to_scan = self.scan_to_world.inverse();
    }

    /// Holds everywhere that a ray can hit the cloud, in the scan's coordinates.
    pub(crate) fn reach(&self) -> Bounds {
        let snapshot = self.snapshot();
        snapshot
            .bounds
            .grown(snapshot.octree.known_spacing().map_or(0.0, crate::query::widest_hit_radius))
    }

    /// The points and edits as they are now.
    pub fn snapshot(&self) -> &CloudSnapshot {
        &self.reader.snapshot
    }

    /// What is known of the scan that the points come from.
    pub fn info(&self) -> &CloudInfo {
        self.snapshot().info()
    }

    /// The file that the points come from.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The cloud that this piece was taken from or loaded into.
    pub fn parent(&self) -> Option<CloudId> {
        self.parent
    }

    /// The cell of the first cloud's octree in which this piece now lies.
    #[doc(hidden)]
    pub fn link(&self) -> Option<NodeKey> {
        self.link
    }

    /// False for a piece whose making has been undone. A redo brings it back.
    pub fn is_present(&self) -> bool {
        self.present
    }

    /// The scene's revision when the cloud was last added, moved or given another look.
    #[doc(hidden)]
    pub fn changed_at(&self) -> u64 {
        self.changed_at
    }

    /// How the cloud looks.
    pub fn appearance(&self) -> &Appearance {
        &self.appearance
    }

    /// From local space, whose origin is the centre of the bounds, to the world.
    pub fn transform(&self) -> &DAffine3 {
        &self.transform
    }

    /// From the scan's own coordinates to local space.
    pub fn scan_to_local(&self) -> &DAffine3 {
        &self.scan_to_local
    }

    /// From the scan's own coordinates to the world.
    pub fn scan_to_world(&self) -> &DAffine3 {
        &self.scan_to_world
    }

    /// From the world to the scan's own coordinates.
    pub fn world_to_scan(&self) -> &DAffine3 {
        &self.world_to_scan
    }

    /// The bounds of the points in local space.
    pub fn local_bounds(&self) -> Bounds {
        self.snapshot().bounds.transformed(&self.scan_to_local)
    }

    /// The same, less the room that only strays take.
    pub fn local_bounds_without_strays(&self) -> Bounds {
        self.snapshot().bounds_without_strays().transformed(&self.scan_to_local)
    }

    /// The distance between two places in the world, in the scan's own units.
    pub fn measure(&self, from: DVec3, to: DVec3) -> f64 {
        self.world_to_scan.transform_vector3(to - from).length()
    }
}
