//! Level of detail for what is not drawn into a picture: sprites, or a host's own meshes.

use crate::Result;
use glam::DAffine3;
use mote_scene::{
    Appearance, Cloud, CloudId, CloudSnapshot, DrawnCloud, LoadedNode, LodMode, LodSettings, Mask,
    Scene, Selection, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most that any view wants of a node.
pub struct WantedNode {
    /// Its cloud, and the uid of its block.
    pub key: (CloudId, u64),
    /// Its points.
    pub node: LoadedNode,
    /// How many of them, from the first.
    pub count: u32,
    /// The gaps between the points that are drawn, in each octant.
    pub spacing: [f32; 8],
    /// The same where they are sparsest.
    pub coarsest_spacing: [f32; 8],
    /// The share of the wanted density that the budget allows here, up to 1.
    pub detail: f32,
}

impl WantedNode {
    /// Changes whenever an edit changes the node's points.
    pub fn edit_stamp(&self) -> Option<(u64, u64)> {
        self.node.mask.as_ref().map(|mask| (mask.uid(), mask.version()))
    }
}

/// What a mesh needs to know of its cloud, copied so that it is built with the world unlocked.
pub struct MeshSource {
    snapshot: CloudSnapshot,
    /// How the cloud looks.
    pub look: Appearance,
    /// Where it is.
    pub scan_to_world: DAffine3,
}

impl MeshSource {
    /// The cloud as it is now.
    pub fn of(cloud: &Cloud) -> Self {
        Self {
            snapshot: cloud.snapshot().clone(),
            look: cloud.appearance().clone(),
            scan_to_world: *cloud.scan_to_world(),
        }
    }

    /// Those of a node's first `count` points that are drawn.
    pub fn shown(&self, node: &LoadedNode, count: u32) -> Vec<usize> {
        let is_shown = |&index: &usize| {
            let place = self.scan_to_world.transform_point3(node.block.position(index));
            Mask::state(&node.mask, index).is_visible()
                && self.look.shows(&node.block, index, place)
        };
        (0..count as usize).filter(is_shown).collect()
    }

    /// The colour that a point is drawn in.
    pub fn color(&self, node: &LoadedNode, index: usize) -> [u8; 3] {
        node.drawn_color(index, &self.snapshot, self.look.color_by, &self.scan_to_world)
    }
}

/// Chooses and streams the nodes for some views, from frame to frame.
#[derive(Default)]
pub struct NodeChooser {
    selections: Vec<Selection<LoadedNode>>,
    unsettled: FxHashSet<CloudId>,
}

impl NodeChooser {
    /// What the views want and is loaded, the most important first. It never waits for the disk.
    pub fn choose(
        &mut self,
        scene: &mut Scene,
        views: &[View],
        lod: LodSettings,
    ) -> Result<Vec<WantedNode>> {
        self.choose_among(scene, views, lod, |_, _| true)
    }

    /// The same, of the nodes that `admit` accepts. Points are sized to do without the others.
    pub(crate) fn choose_among(
        &mut self,
        scene: &mut Scene,
        views: &[View],
        mut lod: LodSettings,
        mut admit: impl FnMut(&LoadedNode, &Cloud) -> bool,
    ) -> Result<Vec<WantedNode>> {
        lod.views = views.len() as u32;
        // A mesh cannot thin its points one by one.
        if lod.mode == LodMode::Continuous {
            lod.mode = LodMode::Prefix;
        }
        // Meshes stay in the scene, for cameras and frames that they were not chosen for.
        lod.occlusion_culling = false;
        self.unsettled.clear();
        self.selections.resize_with(views.len(), Selection::default);
        let (mut wanted, mut places) = (Vec::new(), FxHashMap::default());
        for (view, selection) in views.iter().zip(&mut self.selections) {
            scene.select(view, &lod, selection, |node, cloud| {
                admit(node, cloud).then(|| node.clone())
            })?;
            let unsettled = selection.clouds.iter().filter(|cloud| !cloud.settled);
            self.unsettled.extend(unsettled.map(|cloud| cloud.id));
            // Emptied, or the next edit would have to copy each mask that it holds.
            for draw in selection.draws.drain(..) {
                let key = (selection.clouds[draw.cloud as usize].id, draw.resident.block.uid());
                let place = *places.entry(key).or_insert_with(|| {
                    wanted.push(WantedNode {
                        key,
                        node: draw.resident,
                        count: 0,
                        spacing: draw.spacing,
                        coarsest_spacing: draw.coarsest_spacing,
                        detail: 0.0,
                    });
                    wanted.len() - 1
                });
                let most = &mut wanted[place];
                most.count = most.count.max(draw.count);
                most.detail = most.detail.max(draw.detail);
                most.spacing = finer(most.spacing, draw.spacing);
                most.coarsest_spacing = finer(most.coarsest_spacing, draw.coarsest_spacing);
            }
        }
        Ok(wanted)
    }

    /// The clouds that had points left to load at the last choice.
    pub fn unsettled(&self) -> impl Iterator<Item = CloudId> {
        self.unsettled.iter().copied()
    }

    /// What each view drew of each cloud.
    pub(crate) fn drawn_clouds(&self) -> impl Iterator<Item = &DrawnCloud> {
        self.selections.iter().flat_map(|selection| &selection.clouds)
    }

    /// The scene's revision at the oldest choice that is still in use.
    pub(crate) fn revision(&self) -> u64 {
        self.selections.iter().map(Selection::revision).min().unwrap_or(0)
    }
}

fn finer(first: [f32; 8], second: [f32; 8]) -> [f32; 8] {
    std::array::from_fn(|octant| first[octant].min(second[octant]))
}
