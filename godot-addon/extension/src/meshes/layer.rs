//! Keeps a set of meshes in step with what some views select.

use super::node_mesh::{NodeMesh, Shaders};
use crate::world;
use mote_runtime::Result;
use mote_runtime::render::{FrameStats, RenderSettings};
use mote_runtime::scene::{CloudId, LoadedNode, LodSettings, Scene, Selection, View};
use std::collections::{HashMap, HashSet};

/// The most points put into meshes in one frame, beyond the first mesh.
const POINTS_A_FRAME: u64 = 250_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Points,
    Shadows,
}

/// A cloud, and the uid of one of its blocks.
type Key = (CloudId, u64);

/// The most that any view wants of a node.
pub struct Wanted {
    pub node: LoadedNode,
    pub count: u32,
    pub spacing: [f32; 8],
}

pub struct Layer {
    purpose: Purpose,
    selections: Vec<Selection<LoadedNode>>,
    meshes: HashMap<Key, NodeMesh>,
    unsettled: HashSet<CloudId>,
    shaders: Shaders,
}

impl Layer {
    pub fn new(purpose: Purpose) -> Self {
        let (selections, meshes, unsettled, shaders) = Default::default();
        Self { purpose, selections, meshes, unsettled, shaders }
    }

    pub fn is_settled(&self, cloud: CloudId) -> bool {
        !self.unsettled.contains(&cloud)
    }

    pub fn stats(&self) -> FrameStats {
        let mut stats = FrameStats::default();
        stats.points_drawn = self.meshes.values().map(NodeMesh::points).sum();
        stats.gpu_bytes = self.meshes.values().map(NodeMesh::bytes).sum();
        (stats.nodes_drawn, stats.draw_calls) =
            (self.meshes.len() as u64, self.meshes.len() as u64);
        stats
    }

    pub fn update(
        &mut self,
        views: &[View],
        lod: &LodSettings,
        settings: &RenderSettings,
    ) -> Result<()> {
        self.unsettled.clear();
        self.selections.resize_with(views.len(), Selection::default);
        if views.is_empty() {
            self.meshes.clear();
            return Ok(());
        }
        let mut lod = *lod;
        lod.views = views.len() as u32;
        let (order, wanted) = world::with_scene(|scene| self.select(scene, views, &lod))?;
        self.meshes.retain(|key, _| wanted.contains_key(key));
        let mut built = 0;
        for key in order {
            // Copied out, since the render thread must not wait for the world while a mesh is built.
            let cloud =
                world::with_scene(|scene| Ok(super::node_mesh::Source::of(scene.cloud(key.0)?)))?;
            let wanted = &wanted[&key];
            if !self.meshes.get(&key).is_some_and(|mesh| mesh.serves(wanted, &cloud)) {
                if built < POINTS_A_FRAME {
                    let mesh = NodeMesh::new(wanted, &cloud, self.purpose, &mut self.shaders);
                    built += u64::from(wanted.count);
                    self.meshes.insert(key, mesh);
                } else {
                    self.unsettled.insert(key.0);
                }
            }
            if let Some(mesh) = self.meshes.get_mut(&key) {
                mesh.place(wanted, &cloud, settings);
            }
        }
        Ok(())
    }

    /// What the views want, and its keys with the most important first.
    fn select(
        &mut self,
        scene: &mut Scene,
        views: &[View],
        lod: &LodSettings,
    ) -> Result<(Vec<Key>, HashMap<Key, Wanted>)> {
        let (mut order, mut wanted) = (Vec::new(), HashMap::new());
        for (view, selection) in views.iter().zip(&mut self.selections) {
            scene.select(view, lod, selection, |node, _| Some(node.clone()))?;
            self.unsettled.extend(
                selection.clouds.iter().filter(|cloud| !cloud.settled).map(|cloud| cloud.id),
            );
            // Emptied, or the next edit would have to copy each mask that it holds.
            for draw in selection.draws.drain(..) {
                let key = (selection.clouds[draw.cloud as usize].id, draw.resident.block.uid());
                let most = wanted.entry(key).or_insert_with(|| {
                    order.push(key);
                    Wanted { node: draw.resident, count: 0, spacing: [f32::INFINITY; 8] }
                });
                most.count = most.count.max(draw.count);
                most.spacing =
                    std::array::from_fn(|octant| most.spacing[octant].min(draw.spacing[octant]));
            }
        }
        Ok((order, wanted))
    }
}
