//! One cloud or piece in a scene.

use crate::capture::{FamilyId, Identity, Link};
use crate::edit::{Compaction, Log};
use crate::effects::Cycles;
use crate::{Appearance, Axes, Clip, CloudReader, CloudSnapshot, Effects};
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
    pub(crate) identity: Identity,
    pub(crate) label: Vec<u8>,
    pub(crate) parent: Option<CloudId>,
    pub(crate) link: Option<Link>,
    pub(crate) present: bool,
    pub(crate) changed_at: u64,
    pub(crate) appearance: Appearance,
    pub(crate) effects: Effects,
    pub(crate) cycles: Cycles,
    /// Set while a worker counts the points that edits have left.
    pub(crate) counting: Arc<AtomicBool>,
    pub(crate) compaction: Compaction,
    /// Held by each of the clouds that share the reader's nodes, having the same points and edits.
    twins: Arc<()>,
    /// The clips that move with the cloud: each one's index in the appearance, and itself in local space.
    carried_clips: Vec<(usize, Clip)>,
    scan_to_local: DAffine3,
    transform: DAffine3,
    scan_to_world: DAffine3,
    world_to_scan: DAffine3,
}

impl Cloud {
    /// A cloud that is yet to join a family.
    pub(crate) fn new(snapshot: CloudSnapshot, path: Option<PathBuf>, axes: Axes) -> Self {
        let scan_to_local = axes.local_space(&snapshot);
        Self::reading(CloudReader::unbounded(snapshot), path, scan_to_local)
    }

    fn reading(reader: CloudReader, path: Option<PathBuf>, scan_to_local: DAffine3) -> Self {
        Self {
            reader,
            path,
            family: FamilyId::default(),
            identity: Identity::FIRST,
            label: Vec::new(),
            parent: None,
            link: None,
            present: true,
            changed_at: 0,
            appearance: Appearance::default(),
            effects: Effects::default(),
            cycles: Cycles::default(),
            counting: Arc::default(),
            compaction: Compaction::default(),
            twins: Arc::default(),
            carried_clips: Vec::new(),
            scan_to_local,
            transform: DAffine3::IDENTITY,
            scan_to_world: scan_to_local,
            world_to_scan: scan_to_local.inverse(),
        }
    }

    /// A cloud with the same points, edits, place and look, which shares this one's loaded nodes.
    pub(crate) fn twin(&self) -> Self {
        Self {
            appearance: self.appearance.clone(),
            effects: self.effects.clone(),
            cycles: self.cycles,
            twins: self.twins.clone(),
            carried_clips: self.carried_clips.clone(),
            transform: self.transform,
            scan_to_world: self.scan_to_world,
            world_to_scan: self.world_to_scan,
            ..Self::reading(self.reader.share(), self.path.clone(), self.scan_to_local)
        }
    }

    /// Drops its own loaded nodes for those of `twin`, which has the same points and edits.
    pub(crate) fn share_nodes_of(&mut self, twin: &Self) {
        let own = self.snapshot().clone();
        self.reader = twin.reader.share();
        self.reader.snapshot = CloudSnapshot { subset: twin.snapshot().subset.clone(), ..own };
        self.twins = twin.twins.clone();
    }

    /// Gives the cloud other points of the same scan, and so another origin.
    pub(crate) fn replace_points(&mut self, mut snapshot: CloudSnapshot, axes: Axes) {
        snapshot.show_strays = self.appearance.show_strays;
        self.scan_to_local = axes.local_space(&snapshot);
        self.reader = CloudReader::unbounded(snapshot);
        self.twins = Arc::default();
        self.compaction = Compaction::default();
        self.place(self.transform);
    }

    pub(crate) fn set_log(&mut self, log: Log) {
        if self.snapshot().log != log && Arc::strong_count(&self.twins) > 1 {
            self.twins = Arc::default();
            self.reader.stop_sharing();
        }
        self.reader.set_log(log);
    }

    /// A carried clip that is given again, as it now is, stays carried.
    pub(crate) fn set_appearance(&mut self, appearance: Appearance) {
        self.carried_clips.retain_mut(|(index, _)| {
            let clip = &self.appearance.clips[*index];
            let place = appearance.clips.iter().position(|given| given == clip);
            place.map(|place| *index = place).is_some()
        });
        self.reader.snapshot.show_strays = appearance.show_strays;
        self.appearance = appearance;
    }

    /// Fixes to the cloud, where they now are, the clips whose index `carries` accepts.
    pub(crate) fn carry_clips(&mut self, carries: impl Fn(usize) -> bool) {
        let to_local = self.transform.inverse();
        let clips = self.appearance.clips.iter().map(|clip| clip.transformed(&to_local));
        self.carried_clips = clips.enumerate().filter(|&(index, _)| carries(index)).collect();
    }

    /// Whether the appearance's clip at `index` moves with the cloud.
    #[doc(hidden)]
    pub fn carries_clip(&self, index: usize) -> bool {
        self.carried_clips.iter().any(|carried| carried.0 == index)
    }

    pub(crate) fn place(&mut self, transform: DAffine3) {
        self.transform = transform;
        self.scan_to_world = transform * self.scan_to_local;
        self.world_to_scan = self.scan_to_world.inverse();
        for (index, clip) in &self.carried_clips {
            self.appearance.clips[*index] = clip.transformed(&transform);
        }
    }

    /// Holds everywhere that a ray can hit the cloud or a point can be drawn, in the scan's coordinates.
    pub(crate) fn reach(&self) -> Bounds {
        let snapshot = self.snapshot();
        let radius = snapshot.octree.known_spacing().map_or(0.0, crate::query::widest_hit_radius);
        snapshot.bounds().grown(radius + self.motion_reach())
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

    /// The cell of the first cloud's octree in which this piece now lies: the root if it has left them all.
    #[doc(hidden)]
    pub fn link(&self) -> Option<NodeKey> {
        self.link.map(|link| match link {
            Link::Inside(cell) => cell,
            Link::Outside(_) => NodeKey::default(),
        })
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

    /// What [`Scene::set_label`](crate::Scene::set_label) gave it.
    pub fn label(&self) -> &[u8] {
        &self.label
    }

    /// How the cloud looks.
    pub fn appearance(&self) -> &Appearance {
        &self.appearance
    }

    /// From local space, whose origin the import chose or is the centre of a piece, to the world.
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
        self.snapshot().bounds().transformed(&self.scan_to_local)
    }

    /// The same, less the room that only strays take.
    pub fn local_bounds_without_strays(&self) -> Bounds {
        self.snapshot().bounds_without_strays().transformed(&self.scan_to_local)
    }

    /// The same, less the room that far outliers take: what to frame.
    pub fn local_bulk(&self) -> Bounds {
        self.snapshot().bulk().transformed(&self.scan_to_local)
    }

    /// The distance between two places in the world, in the scan's own units.
    pub fn measure(&self, from: DVec3, to: DVec3) -> f64 {
        self.world_to_scan.transform_vector3(to - from).length()
    }
}
