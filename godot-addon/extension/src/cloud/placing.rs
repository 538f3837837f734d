//! Copies a node's place and look into the world, when they change.

use super::effects;
use super::node::{IN_WORLD, MoteCloud3D, Residence};
use crate::clip_box::{self, Clips};
use crate::report::{self, choose};
use crate::roster::Roster;
use crate::shown::{Lighting, Shown};
use crate::{math, stage, world};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::lifecycle::withdraw;
use mote_runtime::scene::{Appearance, CloudId, ColorBy, Effects, Scene};

/// Godot tells a node that its parent has moved only later in the frame. So each query looks at
/// every node, unless there are more than this.
const MOST_CHECKED: usize = 32;

static WITH_POINTS: Roster<MoteCloud3D> = Roster::new();
/// The nodes that may differ from what the world has.
static CHANGED: Roster<MoteCloud3D> = Roster::new();

/// In the order of the node's constants.
const COLORS: [ColorBy; 5] =
    [ColorBy::Rgb, ColorBy::Intensity, ColorBy::Height, ColorBy::Class, ColorBy::Normal];

/// Places every cloud for the coming frame, and returns those that are visible.
pub fn show_all() -> Vec<Shown> {
    let clips = clip_box::clips();
    let show = |node: Gd<MoteCloud3D>| {
        let id = MoteCloud3D::id_of(&node)?;
        // A scale of zero is a common way to hide a thing, so that is no error here.
        MoteCloud3D::place_for_drawing(&node, id, &clips).ok()?;
        let material = node.bind().material_override.clone();
        let world = world::get().ok()?;
        let scene = world.lock();
        let cloud = scene.cloud(id).ok().filter(|it| it.is_present() && it.appearance().visible)?;
        let &Appearance { space, layers, lit, .. } = cloud.appearance();
        let reached = cloud.snapshot().bounds().grown(cloud.motion_reach());
        let effects = cloud.effects();
        Some(Shown {
            node: node.upcast(),
            space,
            bounds: reached.transformed(cloud.scan_to_world()),
            layers,
            lighting: Lighting::of(lit, effects.baked_light),
            glows: effects.glows(),
            group: effects.group,
            // Effects that were refused leave the cloud in the group that it was in.
            material: material.filter(|material| effects::group_of(material) == effects.group),
        })
    };
    IN_WORLD.nodes().filter_map(show).collect()
}

/// Brings the world up to date with the nodes that have changed. Off the main thread it does
/// nothing, since nodes may not be read there.
pub fn place_changed() {
    if !godot::sys::is_main_thread() {
        return;
    }
    let clips = clip_box::clips();
    // A box tells nobody when it changes.
    clips.keys().for_each(|&cloud| CHANGED.add(cloud));
    let place = |node: Gd<MoteCloud3D>| {
        let node = node.bind();
        if node.residence != Residence::Left {
            let _ = node.place_now(&clips);
        }
    };
    CHANGED.take().for_each(place);
    if WITH_POINTS.count() <= MOST_CHECKED {
        WITH_POINTS.nodes().filter(|node| node.bind().has_moved()).for_each(place);
    }
}

/// As [`place_changed`], for calls that are rare and must be exact.
pub fn place_all() {
    WITH_POINTS.nodes().for_each(|node| CHANGED.add(node.instance_id()));
    place_changed();
}

fn note_clouds_under(node: &Node) {
    for child in node.get_children().iter_shared() {
        if child.is_class("MoteCloud3D") {
            CHANGED.add(child.instance_id());
        }
        // A static body has hundreds of children, all shapes.
        if !child.is_class("MoteStaticBody3D") {
            note_clouds_under(&child);
        }
    }
}

fn set_effects(scene: &mut Scene, id: CloudId, effects: Effects) -> Result<()> {
    if effects == *scene.cloud(id)?.effects() {
        return Ok(());
    }
    stage::note_change();
    scene.set_effects(id, effects)
}

impl MoteCloud3D {
    fn appearance(&self, clips: &Clips) -> Result<Appearance> {
        let (this, mut look) = (self.base(), Appearance::default());
        let is_lit = self.lit && !self.baked_light;
        let casts = choose("shadow_mode", self.shadow_mode, &[is_lit, true, false])?;
        look.visible = false;
        if let Residence::In(space) = self.residence {
            look.visible = this.is_visible_in_tree();
            look.space = space;
        }
        look.layers = this.get_layer_mask();
        look.casts_shadows = casts;
        (look.lit, look.cull_by_normal) = (self.lit, self.cull_by_normal);
        look.show_strays = self.show_strays;
        look.point_size = self.point_size;
        look.color_by = choose("color_by", self.color_by, &COLORS)?;
        if !self.hidden_classes.is_empty() {
            let hidden = self.hidden_classes.as_slice();
            look.classes = (0..=u8::MAX).filter(|&class| !hidden.contains(&class.into())).collect();
        }
        look.clips = clips.get(&this.instance_id()).cloned().unwrap_or_default();
        look.check().map(|()| look)
    }

    /// Fails, and hides the cloud, if the transform cannot be inverted. A look that is refused is
    /// reported once, and leaves the cloud as it was.
    fn place(&self, id: CloudId, transform: Transform3D, clips: &Clips) -> Result<()> {
        let look = report::each_frame(|| self.appearance(clips));
        let effects = report::each_frame(|| self.effects());
        if clips.contains_key(&self.base().instance_id()) {
            // So that it is placed once more after its last box has gone.
            self.note_change();
        }
        self.sent.set(transform);
        world::with_scene(|scene| {
            if let Err(error) = scene.set_transform(id, math::affine(transform)) {
                return withdraw(scene, id).and(Err(error));
            }
            if let Some(effects) = effects {
                set_effects(scene, id, effects)?;
            }
            match look {
                Some(look) if look != *scene.cloud(id)?.appearance() => {
                    scene.set_appearance(id, look)
                }
                _ => Ok(()),
            }
        })
    }

    /// The cloud as the node is at this moment, if it has points.
    pub(super) fn place_now(&self, clips: &Clips) -> Result<Option<CloudId>> {
        let Some(id) = self.id() else { return Ok(None) };
        self.place(id, math::global_transform(&self.base()), clips).map(|()| Some(id))
    }

    /// As [`place_now`](Self::place_now), and the clouds under it follow at the next query.
    pub(super) fn place_for_call(&self) -> Result<Option<CloudId>> {
        if self.has_moved() {
            note_clouds_under(&self.base());
        }
        self.place_now(&clip_box::clips_of(self.base().instance_id()))
    }

    /// Where the frame will draw it, which physics interpolation may change.
    pub(super) fn place_for_drawing(this: &Gd<Self>, id: CloudId, clips: &Clips) -> Result<()> {
        let transform = this.clone().get_global_transform_interpolated();
        let node = this.bind();
        node.place(id, transform, clips)?;
        if node.has_moved() {
            node.note_change();
        }
        Ok(())
    }

    fn has_moved(&self) -> bool {
        self.residence != Residence::Left && math::global_transform(&self.base()) != self.sent.get()
    }

    /// Starts to keep the world up to date, if the node has points.
    pub(super) fn take_points(&mut self) {
        if self.id().is_none() {
            return;
        }
        WITH_POINTS.add(self.base().instance_id());
        self.base_mut().set_notify_transform(true);
        self.base_mut().set_notify_local_transform(true);
        self.note_change();
        self.place_for_other_threads();
    }

    pub(super) fn note_change(&self) {
        if self.id().is_some() {
            CHANGED.add(self.base().instance_id());
        }
    }

    pub(super) fn follow_own_move(&self) {
        self.note_change();
        self.place_for_other_threads();
        note_clouds_under(&self.base());
    }

    /// Their rays cannot read the node, and may come before the main thread's next turn.
    fn place_for_other_threads(&self) {
        if godot::sys::is_main_thread() && matches!(self.residence, Residence::In(_)) {
            let _ = self.place_now(&clip_box::clips_of(self.base().instance_id()));
        }
    }

    pub(super) fn withdraw(&self) {
        let _ = self.id().map(|id| world::with_scene(|scene| withdraw(scene, id)));
    }

    pub(super) fn forget_place(&self) {
        WITH_POINTS.remove(self.base().instance_id());
        CHANGED.remove(self.base().instance_id());
    }
}
