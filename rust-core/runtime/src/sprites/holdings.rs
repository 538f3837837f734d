//! The sheets that one layer holds: those that it draws, awaits, or has lately drawn.

use super::sheets::{Content, Sheet, SheetId, Sheets};
use super::texels::{NodeContent, Palette};
use mote_scene::{Cloud, CloudId, LoadedNode, Scene};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A sheet that is out of sight is kept for this many frames, for when the camera turns back.
const FRAMES_KEPT: u64 = 1000;

#[derive(Default)]
struct Holding {
    /// What is drawn. It may lack the latest edits.
    shown: Option<Arc<Sheet>>,
    /// What is being packed. It is shown when it comes even if it is out of date by then, or a node
    /// that is painted in every frame would never change.
    coming: Option<Arc<Sheet>>,
    last_wanted: u64,
}

#[derive(Default)]
pub(super) struct Holdings {
    /// By the cloud, and the uid of the node's block.
    nodes: FxHashMap<(CloudId, u64), Holding>,
    palettes: Vec<Arc<Sheet>>,
    /// The clouds that this frame draws with a sheet that is out of date.
    stale: FxHashSet<CloudId>,
    frame: u64,
}

impl Holdings {
    pub fn begin_frame(&mut self) {
        self.frame += 1;
        self.palettes.clear();
        self.stale.clear();
    }

    /// Sees to it that the node gets its sheet. Returns whether it can be drawn in this frame.
    pub fn want_node(
        &mut self,
        id: CloudId,
        cloud: &Cloud,
        node: &LoadedNode,
        sheets: &mut Sheets,
    ) -> bool {
        let content = Content::Node(NodeContent::of(node, cloud));
        let holding = self.nodes.entry((id, node.block.uid())).or_default();
        if std::mem::replace(&mut holding.last_wanted, self.frame) + 1 < self.frame {
            // What was erased while it was out of sight must not come back for a frame.
            holding.shown.take_if(|sheet| sheet.content != content);
            holding.coming.take_if(|sheet| sheet.content != content);
        }
        if let Some(arrived) = holding.coming.take_if(|sheet| sheet.is_made()) {
            holding.shown = Some(arrived);
        }
        match sheets.find(&content) {
            Some(current) if current.is_made() => {
                holding.shown = Some(current);
                holding.coming = None;
            }
            unmade => {
                self.stale.insert(id);
                if holding.coming.is_none() {
                    holding.coming = unmade.or_else(|| sheets.order(node, cloud));
                }
            }
        }
        holding.shown.is_some()
    }

    /// The sheet to draw a node with.
    pub fn shown(&self, key: &(CloudId, u64)) -> Option<SheetId> {
        Some(self.nodes.get(key)?.shown.as_ref()?.id)
    }

    pub fn want_palette(&mut self, palette: &Palette, sheets: &mut Sheets) -> SheetId {
        let sheet = sheets.palette(palette);
        let id = sheet.id;
        self.palettes.push(sheet);
        id
    }

    pub fn stale_clouds(&self) -> impl Iterator<Item = CloudId> {
        self.stale.iter().copied()
    }

    /// Lets go of the sheets of clouds that are gone, and of those longest out of sight.
    pub fn evict(&mut self, scene: &Scene, sheets: &mut Sheets, most_bytes: u64) {
        self.nodes.retain(|(cloud, _), holding| {
            self.frame - holding.last_wanted < FRAMES_KEPT && scene.cloud(*cloud).is_ok()
        });
        sheets.free_unheld();
        let mut excess = sheets.bytes().saturating_sub(most_bytes);
        if excess == 0 {
            return;
        }
        let uses = self.nodes.iter().map(|(key, holding)| (holding.last_wanted, *key));
        let mut idle: Vec<_> = uses.filter(|&(last_wanted, _)| last_wanted < self.frame).collect();
        idle.sort_unstable();
        for (_, key) in idle {
            if excess == 0 {
                break;
            }
            let Holding { shown, coming, .. } = self.nodes.remove(&key).unwrap_or_default();
            // The table of all sheets has the other reference.
            let last_held = shown.iter().chain(&coming).filter(|it| Arc::strong_count(it) == 2);
            excess = excess.saturating_sub(last_held.map(|sheet| sheet.bytes).sum());
        }
        sheets.free_unheld();
    }
}
