//! Keeps a set of meshes in step with what some views select.

use super::node_mesh::{NodeMesh, Purpose, Shaders};
use crate::world;
use mote_runtime::Result;
use mote_runtime::meshing::{MeshSource, NodeChooser};
use mote_runtime::render::{FrameStats, RenderSettings};
use mote_runtime::scene::{CloudId, LodSettings, View};
use std::collections::{HashMap, HashSet};

/// The most points put into meshes in one frame, beyond the first mesh.
const POINTS_A_FRAME: u64 = 250_000;

pub struct Layer {
    purpose: Purpose,
    chooser: NodeChooser,
    /// By the key of their node.
    meshes: HashMap<(CloudId, u64), NodeMesh>,
    unsettled: HashSet<CloudId>,
    shaders: Shaders,
}

impl Layer {
    pub fn new(purpose: Purpose) -> Self {
        let (chooser, meshes, unsettled, shaders) = Default::default();
        Self { purpose, chooser, meshes, unsettled, shaders }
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
        if views.is_empty() {
            self.chooser = NodeChooser::default();
            self.unsettled.clear();
            self.meshes.clear();
            return Ok(());
        }
        let chosen = world::with_scene(|scene| self.chooser.choose(scene, views, *lod))?;
        self.unsettled = self.chooser.unsettled().collect();
        let keys: HashSet<_> = chosen.iter().map(|wanted| wanted.key).collect();
        self.meshes.retain(|key, _| keys.contains(key));
        let mut built = 0;
        for wanted in &chosen {
            let key = wanted.key;
            let cloud = world::with_scene(|scene| Ok(MeshSource::of(scene.cloud(key.0)?)))?;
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
}
