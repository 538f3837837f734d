//! Capture nodes: pieces cut or copied from a cloud.

use super::{MoteCloud3D, bodies};
use crate::region::{self, Covered, MoteRegion};
use crate::{files, math, report, world};
use godot::classes::node::ProcessMode;
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::scene::{CaptureMode, ClassSet, CloudId, Scene};

/// What to give back to a piece when its making is redone.
pub struct Undone {
    node: Gd<Node3D>,
    visible: bool,
    process_mode: ProcessMode,
}

/// The pieces whose making has been undone.
pub fn absent(scene: &Scene) -> Vec<CloudId> {
    scene.clouds().filter(|(_, cloud)| !cloud.is_present()).map(|(id, _)| id).collect()
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Moves the points within [param aabb] to a new piece: a cloud of its own, added as a child, in place. Returns null, and changes nothing, if there are none.
    #[func(gd_self)]
    fn cut_box(this: Gd<Self>, aabb: Aabb) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, Ok((region::aligned_box(aabb), ClassSet::ALL)), CaptureMode::Cut)
    }

    /// As [method cut_box], but the points stay in this cloud too. The two share them in memory.
    #[func(gd_self)]
    fn copy_box(this: Gd<Self>, aabb: Aabb) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, Ok((region::aligned_box(aabb), ClassSet::ALL)), CaptureMode::Copy)
    }

    /// As [method cut_box], for any region.
    #[func(gd_self)]
    fn cut(this: Gd<Self>, region: Option<Gd<MoteRegion>>) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, region::covered(region), CaptureMode::Cut)
    }

    /// As [method copy_box], for any region.
    #[func(gd_self)]
    fn copy(this: Gd<Self>, region: Option<Gd<MoteRegion>>) -> Option<Gd<MoteCloud3D>> {
        Self::capture(&this, region::covered(region), CaptureMode::Copy)
    }

    /// Makes another piece with this one's points and edits, at the global [param transform]. It is a child of the cloud that this one came from, and costs no memory for points.
    #[func(gd_self)]
    fn paste(this: Gd<Self>, transform: Transform3D) -> Option<Gd<MoteCloud3D>> {
        report::or_empty(|| {
            let paste = |scene: &mut Scene, id| scene.paste(id, math::affine(transform));
            Self::make_node(&this, Self::change(Self::required(&this)?, false, paste)?).map(Some)
        })
    }

    /// Loads another scan as a piece of this cloud, at the global [param transform]. It must be a [code].mote[/code], or already converted: see [method Mote.prepare].
    #[func(gd_self)]
    fn attach(this: Gd<Self>, path: GString, transform: Transform3D) -> Option<Gd<MoteCloud3D>> {
        report::or_empty(|| {
            let file = files::on_disk(&path);
            let points = files::locate(&path, &VarDictionary::new())?.open();
            let points = points.map_err(|error| error.in_file(&file))?;
            let attach = |scene: &mut Scene, id| {
                scene.attach(id, points, Some(file), math::affine(transform))
            };
            Self::make_node(&this, Self::change(Self::required(&this)?, false, attach)?).map(Some)
        })
    }

    /// The pieces of this cloud, and theirs, oldest first, wherever their nodes now are.
    #[func(gd_self)]
    fn get_pieces(this: Gd<Self>) -> Array<Gd<MoteCloud3D>> {
        Self::poll(&this);
        this.bind().piece_nodes().into_iter().collect()
    }

    /// The cloud that this piece was taken from or loaded into, or null.
    #[func(gd_self)]
    fn get_parent_cloud(this: Gd<Self>) -> Option<Gd<MoteCloud3D>> {
        Self::poll(&this);
        let id = this.bind().id?;
        Self::of(world::with_scene(|scene| Ok(scene.cloud(id)?.parent())).ok()??)
    }
}

impl MoteCloud3D {
    pub(super) fn piece_nodes(&self) -> Vec<Gd<Self>> {
        let present = self.id.map(|id| world::with_scene(|scene| scene.present_pieces(id)));
        present.and_then(Result::ok).into_iter().flatten().filter_map(Self::of).collect()
    }

    fn capture(this: &Gd<Self>, covered: Result<Covered>, mode: CaptureMode) -> Option<Gd<Self>> {
        report::or_empty(|| {
            let (shape, classes) = covered?;
            let capture = |scene: &mut Scene, id| scene.capture(id, &shape, classes, mode);
            let piece = Self::change(Self::required(this)?, mode == CaptureMode::Cut, capture)?;
            piece.map(|piece| Self::make_node(this, piece)).transpose()
        })
    }

    /// Gives a new piece a node that looks like `model`, under the node of the cloud that it came from.
    pub(super) fn make_node(model: &Gd<Self>, id: CloudId) -> Result<Gd<Self>> {
        let (parent, place) = world::with_scene(|scene| {
            scene.cloud(id).map(|piece| (piece.parent(), *piece.transform()))
        })?;
        let mut parent = parent.and_then(Self::of).unwrap_or_else(|| model.clone());
        let to_parent = math::affine(math::global_transform(parent.upcast_ref())).inverse();
        let mut node = Self::new_alloc();
        node.set_name("Piece");
        node.set_transform(math::transform(&(to_parent * place)));
        node.set_layer_mask(model.get_layer_mask());
        {
            let (mut piece, model) = (node.bind_mut(), model.bind());
            (piece.lit, piece.shadow_mode) = (model.lit, model.shadow_mode);
            (piece.point_size, piece.color_by) = (model.point_size, model.color_by);
            piece.hidden_classes = model.hidden_classes.clone();
            (piece.cull_by_normal, piece.is_piece) = (model.cull_by_normal, true);
            piece.show_strays = model.show_strays;
            piece.adopt(id);
        }
        // Readable names take time that grows with the number of children.
        parent.add_child_ex(&node).force_readable_name(Self::is_in_editor()).done();
        let _ = Self::placed(&node);
        Ok(node)
    }

    /// Hides a piece and stops its body while its making is undone, and frees it once it cannot be
    /// redone. In the editor, the scene's own history owns the node.
    pub(super) fn follow_history(this: &Gd<Self>) {
        let mut this = this.clone();
        let Some(id) = this.bind().id else { return };
        let present = world::with_scene(|scene| Ok(scene.cloud(id)?.is_present())).ok();
        if present.is_none() {
            this.bind_mut().release();
            this.bind_mut().refresh_editor();
        }
        if Self::is_in_editor() {
            return;
        }
        let mut holder =
            bodies::rigid_body_of(&this).map_or(this.clone().upcast(), Gd::upcast::<Node3D>);
        let is_hidden = this.bind().undone.is_some();
        match present {
            None => holder.queue_free(),
            Some(false) if !is_hidden => {
                let (visible, process_mode) = (holder.is_visible(), holder.get_process_mode());
                this.bind_mut().undone =
                    Some(Undone { node: holder.clone(), visible, process_mode });
                holder.set_visible(false);
                holder.set_process_mode(ProcessMode::DISABLED);
            }
            Some(false) => {}
            Some(true) => {
                let undone = this.bind_mut().undone.take();
                if let Some(mut undone) = undone.filter(|undone| undone.node.is_instance_valid()) {
                    undone.node.set_visible(undone.visible);
                    undone.node.set_process_mode(undone.process_mode);
                }
            }
        }
    }
}
