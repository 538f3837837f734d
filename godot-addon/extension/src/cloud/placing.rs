//! Copies a node's place and look into the world.

use super::{IN_WORLD, MoteCloud3D};
use crate::clip_box::{self, Clips};
use crate::report::{self, choose};
use crate::{math, world};
use godot::classes::{Engine, VisualInstance3D};
use godot::prelude::*;
use mote_runtime::scene::{Appearance, ClassSet, CloudId, ColorBy, Scene};
use mote_runtime::store::Bounds;
use mote_runtime::{Error, Result};

/// A layer beyond Godot's own, which the views that choose shadow casters see.
pub const CASTS_SHADOW: u32 = 1 << 31;

/// In the order of the node's constants.
const COLORS: [ColorBy; 5] =
    [ColorBy::Rgb, ColorBy::Intensity, ColorBy::Height, ColorBy::Class, ColorBy::Normal];

/// A cloud that is to be drawn.
pub struct Shown {
    pub node: Gd<VisualInstance3D>,
    pub space: u64,
    pub bounds: Bounds,
    pub layers: u32,
    pub lit: bool,
}

/// Places every cloud for the coming frame, and returns those that are visible.
pub fn show_all() -> Vec<Shown> {
    let clips = clip_box::clips();
    let show = |node: Gd<MoteCloud3D>| {
        let id = node.bind().id?;
        let Ok(cloud) = world::with_scene(|scene| Ok(scene.cloud(id)?.is_present())) else {
            MoteCloud3D::follow_history(&node);
            return None;
        };
        let transform = node.clone().get_global_transform_interpolated();
        // A scale of zero is a common way to hide a thing, so that is no error here.
        MoteCloud3D::place(&node, id, transform, &clips).ok().filter(|()| cloud)?;
        let (bounds, look) = world::with_scene(|scene| {
            let cloud = scene.cloud(id)?;
            let look = cloud.appearance();
            let bounds = cloud.snapshot().bounds().transformed(cloud.scan_to_world());
            Ok((bounds, look.visible.then_some((look.space, look.layers, look.lit))))
        })
        .ok()?;
        look.map(|(space, layers, lit)| Shown { node: node.upcast(), space, bounds, layers, lit })
    };
    IN_WORLD.nodes().filter_map(show).collect()
}

/// Has a cloud neither drawn nor found, until it is next placed.
pub fn hide(scene: &mut Scene, id: CloudId) -> Result<()> {
    let mut look = scene.cloud(id)?.appearance().clone();
    if look.visible || look.classes != ClassSet::NONE {
        (look.visible, look.classes) = (false, ClassSet::NONE);
        scene.set_appearance(id, look)?;
    }
    Ok(())
}

impl MoteCloud3D {
    fn appearance(this: &Gd<Self>, clips: &Clips) -> Result<Appearance> {
        let (node, mut look) = (this.bind(), Appearance::default());
        let casts = choose("shadow_mode", node.shadow_mode, &[node.lit, true, false])?;
        look.visible = node.space.is_some() && this.is_visible_in_tree();
        look.space = node.space.unwrap_or(0);
        look.layers = this.get_layer_mask() & !CASTS_SHADOW | if casts { CASTS_SHADOW } else { 0 };
        (look.lit, look.cull_by_normal) = (node.lit, node.cull_by_normal);
        look.show_strays = node.show_strays;
        look.point_size = node.point_size;
        look.color_by = choose("color_by", node.color_by, &COLORS)?;
        if !node.hidden_classes.is_empty() {
            let hidden = node.hidden_classes.as_slice();
            look.classes = (0..=u8::MAX).filter(|&class| !hidden.contains(&class.into())).collect();
        }
        look.clips = clips.get(&this.instance_id()).cloned().unwrap_or_default();
        look.check().map(|()| look)
    }

    /// Fails, and hides the cloud, if the transform cannot be inverted. A look that is refused is
    /// reported once, and leaves the cloud as it was.
    fn place(this: &Gd<Self>, id: CloudId, transform: Transform3D, clips: &Clips) -> Result<()> {
        let look = report::each_frame(|| Self::appearance(this, clips));
        world::with_scene(|scene| {
            if let Err(error) = scene.set_transform(id, math::affine(transform)) {
                return hide(scene, id).and(Err(error));
            }
            match look {
                Some(look) if look != *scene.cloud(id)?.appearance() => {
                    scene.set_appearance(id, look)
                }
                _ => Ok(()),
            }
        })
    }

    pub(super) fn withdraw(&self) {
        let _ = self.id.map(|id| world::with_scene(|scene| hide(scene, id)));
    }

    /// The cloud as the node is at this moment, if it is open.
    pub fn placed(this: &Gd<Self>) -> Result<Option<CloudId>> {
        Self::poll(this);
        let Some(id) = this.bind().id else { return Ok(None) };
        let transform = math::global_transform(this.upcast_ref());
        Self::place(this, id, transform, &clip_box::clips()).map(|()| Some(id))
    }

    /// As [`placed`](Self::placed), where the frame will draw it, which physics interpolation may change.
    pub(super) fn placed_for_drawing(this: &Gd<Self>) -> Option<CloudId> {
        Self::poll(this);
        let id = this.bind().id.filter(|_| this.bind().has_points())?;
        if this.is_inside_tree() {
            let transform = this.clone().get_global_transform_interpolated();
            let _ = Self::place(this, id, transform, &clip_box::clips());
        }
        Some(id)
    }

    /// As [`placed`](Self::placed), for calls that make no sense without points.
    pub(super) fn required(this: &Gd<Self>) -> Result<CloudId> {
        Self::placed(this)?.ok_or_else(|| {
            let remedy = match this.bind().conversion {
                Some(_) => "Wait for its `opened` signal",
                None => "Call open() first",
            };
            Error::invalid(format!("the cloud \"{}\" has no scan open", this.get_name()), remedy)
        })
    }

    /// Places the pieces of `id` too, for calls that look at them.
    pub(super) fn place_pieces(id: CloudId) -> Result<()> {
        let clips = clip_box::clips();
        for piece in world::with_scene(|scene| scene.pieces(id))? {
            match Self::of(piece).filter(|node| !node.bind().has_left_world) {
                Some(node) => {
                    _ = Self::place(&node, piece, math::global_transform(node.upcast_ref()), &clips)
                }
                None => world::with_scene(|scene| hide(scene, piece))?,
            }
        }
        Ok(())
    }

    pub(super) fn is_in_editor() -> bool {
        Engine::singleton().is_editor_hint()
    }
}
