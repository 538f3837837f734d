//! Points as small quads in a host's own render pass, and as triangles in its shadow maps.
//!
//! Each node's points are packed into a *sheet*: a texture with a texel for each. A vertex shader
//! reads it by the vertex's number, so there are no vertex buffers, and a change of detail, place,
//! clips or effects uploads no points. A host makes and frees the textures that it is told to, and
//! issues the draws of a [`Frame`] with [`SHADER`].

mod casters;
mod frame;
mod holdings;
mod packer;
mod sheets;
mod texels;
mod uniforms;

pub use frame::{CloudEntry, Frame, SpriteDraw};
pub use sheets::{SheetChanges, SheetId};
pub use texels::Texels;
pub use uniforms::{CLOUD_ROWS, EFFECT_ROWS, NODE_ROWS, Row};

use crate::meshing::NodeChooser;
use crate::world::{Sighting, State};
use crate::{Result, ViewId, World};
use holdings::Holdings;
use mote_render::RenderSettings;
use mote_scene::{Cloud, LoadedNode, LodSettings, View};
use rustc_hash::FxHashMap;
use sheets::Sheets;

/// The functions that a host's vertex shader calls, in the part of GLSL that Godot's language shares.
pub const SHADER: &str = concat!(include_str!("effects.glsl"), "\n", include_str!("sprite.glsl"));

/// The most points in a draw. Their vertices can be numbered in 16 bits.
pub const MOST_POINTS_A_DRAW: u32 = 16_384;

/// What points are drawn for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// To be seen: a quad of four vertices for each point in sight.
    Points,
    /// To cast shadows: a triangle for each point of a coarse copy, all around the cameras.
    Shadows,
}

/// The indices of the two triangles of each of the first `points` quads. They run clockwise
/// on screen.
pub fn quad_indices(points: u32) -> impl Iterator<Item = u16> {
    let quads = 0..points.min(MOST_POINTS_A_DRAW) as u16;
    quads.flat_map(|quad| [0, 2, 1, 1, 2, 3].map(|corner| 4 * quad + corner))
}

/// What is drawn for some cameras and one purpose, kept from frame to frame.
struct Layer {
    chooser: NodeChooser,
    holdings: Holdings,
    frame: Frame,
    sighting: u64,
}

/// Keeps a host's sheets in step with what its cameras want. Layers and instances share sheets.
pub struct Sprites {
    world: World,
    sheets: Sheets,
    layers: FxHashMap<(ViewId, Purpose), Layer>,
}

impl Sprites {
    /// For a host that has no sheets yet.
    pub fn new(world: &World) -> Self {
        Self { world: world.clone(), sheets: Sheets::default(), layers: FxHashMap::default() }
    }

    /// Chooses what `cameras` draw now. `id` is any number that the host uses for them from
    /// frame to frame.
    ///
    /// It waits neither for the disk nor for packing: a coarser node stands in for one that is not
    /// ready, and a node that has been edited is drawn as it was until its new sheet is. Apply
    /// [`take_changes`](Self::take_changes) before the frame is drawn.
    pub fn update(
        &mut self,
        id: ViewId,
        purpose: Purpose,
        cameras: &[View],
        settings: &RenderSettings,
    ) -> Result<&Frame> {
        settings.check()?;
        cameras.iter().try_for_each(View::check)?;
        self.sheets.adopt_packed(settings.upload_bytes_per_frame)?;
        let layer = self.layers.entry((id, purpose)).or_insert_with(|| Layer {
            chooser: NodeChooser::default(),
            holdings: Holdings::default(),
            frame: Frame::default(),
            sighting: Sighting::new_key(),
        });
        let mut world = self.world.0.lock();
        let State { scene, sightings, .. } = &mut *world;
        let (views, mut lod) = match purpose {
            Purpose::Points => (cameras.to_vec(), detail_of_points(settings)),
            Purpose::Shadows => casters::views(scene, cameras, settings.shadow_detail),
        };
        // The points of the cameras and the shadow casters each get half.
        lod.max_resident_points = settings.gpu_memory_bytes / Texels::BYTES_A_POINT / 2;

        // Selection offers a node with its cloud, but without that cloud's id.
        let address = |cloud: &Cloud| std::ptr::from_ref(cloud).addr();
        let mut ids = FxHashMap::default();
        if !views.is_empty() {
            ids.extend(scene.clouds().map(|(id, cloud)| (address(cloud), id)));
        }
        layer.holdings.begin_frame();
        let admit = |node: &LoadedNode, cloud: &Cloud| {
            layer.holdings.want_node(ids[&address(cloud)], cloud, node, &mut self.sheets)
        };
        let wanted = layer.chooser.choose_among(scene, &views, lod, admit)?;
        let mut builder = frame::Builder::new(scene, purpose, settings, &wanted);
        for node in &wanted {
            builder.add(node, &mut layer.holdings, &mut self.sheets)?;
        }
        layer.frame = builder.finish();
        layer.frame.unsettled.extend(layer.chooser.unsettled());
        layer.frame.unsettled.extend(layer.holdings.stale_clouds());
        layer.holdings.evict(scene, &mut self.sheets, settings.gpu_memory_bytes);
        layer.frame.count_work(&self.sheets);

        if purpose == Purpose::Points && !views.is_empty() {
            let mut clouds: Vec<_> = layer.chooser.drawn_clouds().copied().collect();
            for cloud in &mut clouds {
                cloud.settled = layer.frame.is_settled(cloud.id);
            }
            let revision = layer.chooser.revision();
            sightings.insert(layer.sighting, Sighting { revision, clouds, group: None });
        } else {
            sightings.remove(&layer.sighting);
        }
        Ok(&layer.frame)
    }

    /// What the last update of `id` gave.
    pub fn frame(&self, id: ViewId, purpose: Purpose) -> Option<&Frame> {
        self.layers.get(&(id, purpose)).map(|layer| &layer.frame)
    }

    /// The sheets to make and to free since the last call.
    pub fn take_changes(&mut self) -> SheetChanges {
        self.sheets.take_changes()
    }

    /// Lets go of all that `id` drew, so that nothing waits for it to settle.
    pub fn forget(&mut self, id: ViewId, purpose: Purpose) {
        if let Some(layer) = self.layers.remove(&(id, purpose)) {
            self.world.0.lock().sightings.remove(&layer.sighting);
            drop(layer);
            self.sheets.free_unheld();
        }
    }
}

impl Drop for Sprites {
    fn drop(&mut self) {
        let mut world = self.world.0.lock();
        for layer in self.layers.values() {
            world.sightings.remove(&layer.sighting);
        }
    }
}

fn detail_of_points(settings: &RenderSettings) -> LodSettings {
    let mut lod = settings.lod;
    // Sprites are not blended, so finer detail would only shimmer.
    lod.pixel_spacing = uniforms::pixel_spacing(settings);
    lod
}
