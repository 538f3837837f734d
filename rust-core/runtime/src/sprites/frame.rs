//! The draws of one frame.

use super::holdings::Holdings;
use super::sheets::{SheetId, Sheets};
use super::uniforms::{self, CLOUD_ROWS, EFFECT_ROWS, NODE_ROWS, Row};
use super::{MOST_POINTS_A_DRAW, Purpose, texels};
use crate::Result;
use crate::meshing::WantedNode;
use glam::{DAffine3, DVec3};
use mote_render::{FrameStats, RenderSettings, Shading, SplatShape};
use mote_scene::{Cloud, CloudId, Scene};
use mote_store::Bounds;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the draws of one cloud share.
#[derive(Clone, PartialEq)]
pub struct CloudEntry {
    /// The cloud.
    pub id: CloudId,
    /// The host's world that it is in.
    pub space: u64,
    /// Its layers.
    pub layers: u32,
    /// How the host should light it.
    pub shading: Shading,
    /// Whether fragments must be put to `mote_keeps_fragment`. A shader that discards none is faster.
    pub discards: bool,
    /// The sheet of its ramp or its classes' colours, if it has a use for one.
    pub palette: Option<SheetId>,
    /// The shader's `mote_cloud`.
    pub rows: [Row; CLOUD_ROWS],
    /// The shader's `mote_effects`.
    pub effect_rows: [Row; EFFECT_ROWS],
}

/// One draw call.
#[derive(Clone)]
pub struct SpriteDraw {
    /// Its cloud, its node, and which of that node's draws it is. These last from frame to frame.
    pub key: (CloudId, u64, u32),
    /// An index into [`Frame::clouds`].
    pub cloud: usize,
    /// The sheet of its points.
    pub sheet: SheetId,
    /// How many to draw. The shader collapses any beyond these.
    pub points: u32,
    /// From the node's space to the world.
    pub transform: DAffine3,
    /// Holds all that is drawn, in the node's space.
    pub bounds: Bounds,
    /// The shader's `mote_node`.
    pub rows: [Row; NODE_ROWS],
}

/// What to draw now.
#[derive(Default)]
pub struct Frame {
    /// The clouds that have draws.
    pub clouds: Vec<CloudEntry>,
    /// The draws.
    pub draws: Vec<SpriteDraw>,
    /// Their work.
    pub stats: FrameStats,
    pub(super) unsettled: FxHashSet<CloudId>,
}

impl Frame {
    /// Whether nothing of `cloud` is left to load or to pack.
    pub fn is_settled(&self, cloud: CloudId) -> bool {
        !self.unsettled.contains(&cloud)
    }

    pub(super) fn count_work(&mut self, sheets: &Sheets) {
        let stats = &mut self.stats;
        stats.points_drawn = self.draws.iter().map(|draw| u64::from(draw.points)).sum();
        stats.draw_calls = self.draws.len() as u64;
        stats.uploaded_bytes = sheets.bytes_to_upload();
        stats.point_bytes = sheets.bytes();
        stats.gpu_bytes = sheets.bytes();
        stats.settled = self.unsettled.is_empty();
        stats.refined = true;
    }
}

pub(super) struct Builder<'a> {
    scene: &'a Scene,
    purpose: Purpose,
    settings: &'a RenderSettings,
    /// For each scan: its nodes' means and deviations of intensity, weighted, and the sum of the weights.
    intensities: FxHashMap<u128, DVec3>,
    places: FxHashMap<CloudId, usize>,
    frame: Frame,
}

impl<'a> Builder<'a> {
    pub fn new(
        scene: &'a Scene,
        purpose: Purpose,
        settings: &'a RenderSettings,
        wanted: &[WantedNode],
    ) -> Self {
        let mut intensities = FxHashMap::<u128, DVec3>::default();
        for node in wanted {
            if let Ok(cloud) = scene.cloud(node.key.0) {
                let (mean, deviation) = node.node.block.intensity_spread();
                *intensities.entry(cloud.info().fingerprint).or_default() +=
                    DVec3::new(mean.into(), deviation.into(), 1.0) * f64::from(node.count);
            }
        }
        let (places, frame) = Default::default();
        Self { scene, purpose, settings, intensities, places, frame }
    }

    pub fn add(
        &mut self,
        wanted: &WantedNode,
        holdings: &mut Holdings,
        sheets: &mut Sheets,
    ) -> Result<()> {
        let (id, node) = wanted.key;
        let cloud = self.scene.cloud(id)?;
        let Some(sheet) = holdings.shown(&wanted.key) else { return Ok(()) };
        if !self.places.contains_key(&id) {
            let palette = uniforms::palette(cloud).filter(|_| self.purpose == Purpose::Points);
            let palette = palette.map(|colors| holdings.want_palette(&colors, sheets));
            self.places.insert(id, self.frame.clouds.len());
            self.frame.clouds.push(self.entry(id, cloud, palette));
        }
        let block = &wanted.node.block;
        let origin = cloud.scan_to_local().transform_point3(block.cube_center());
        let transform = *cloud.transform() * DAffine3::from_translation(origin);
        let margin = uniforms::sprite_reach(wanted, cloud, self.purpose)
            + f64::from(cloud.effects().reach());
        // In steps, so that the bounds seldom change.
        let bounds = texels::bounds_in_node(block, cloud).grown(margin.log2().ceil().exp2());
        for part in 0..wanted.count.div_ceil(MOST_POINTS_A_DRAW) {
            let first = part * MOST_POINTS_A_DRAW;
            let end = wanted.count.min(first + MOST_POINTS_A_DRAW);
            self.frame.draws.push(SpriteDraw {
                key: (id, node, part),
                cloud: self.places[&id],
                sheet,
                points: end - first,
                transform,
                bounds,
                rows: uniforms::node_rows(wanted, cloud, first..end, self.settings),
            });
        }
        self.frame.stats.nodes_drawn += 1;
        self.frame.stats.points_resident += block.len() as u64;
        Ok(())
    }

    fn entry(&self, id: CloudId, cloud: &Cloud, palette: Option<SheetId>) -> CloudEntry {
        let (look, effects) = (cloud.appearance(), cloud.effects());
        let is_cut = self.settings.splat_shape != SplatShape::Square || effects.opacity < 1.0;
        let intensities = effects.ramp_range.unwrap_or_else(|| self.intensity_range(cloud));
        CloudEntry {
            id,
            space: look.space,
            layers: look.layers,
            shading: Shading::of(cloud),
            discards: is_cut && self.purpose == Purpose::Points,
            palette,
            rows: uniforms::cloud_rows(cloud, self.purpose, self.settings, intensities),
            effect_rows: cloud.effect_uniforms().rows().map(Row::from),
        }
    }

    /// Two deviations each way from the mean of the nodes in view, as in a renderer's picture.
    fn intensity_range(&self, cloud: &Cloud) -> [f32; 2] {
        let sum = self.intensities.get(&cloud.info().fingerprint).copied().unwrap_or_default();
        let spread = (sum / sum.z.max(1.0)).as_vec3();
        let reach = (2.0 * spread.y).max(0.5);
        [spread.x - reach, spread.x + reach]
    }

    pub fn finish(self) -> Frame {
        self.frame
    }
}
