//! The node of a piece: making it, hiding it, and what a saved game keeps of it.

use super::node::{MoteCloud3D, Undone};
use super::{carrying, effects};
use crate::physics::rigid_body;
use crate::physics::static_body::MoteStaticBody3D;
use crate::{clip_box, math};
use glam::DAffine3;
use godot::builtin::math::ApproxEq;
use godot::classes::Marshalls;
use godot::classes::node::ProcessMode;
use godot::prelude::*;
use mote_runtime::lifecycle::{Label, SavedBody};
use mote_runtime::scene::{Clip, CloudId};

/// The properties that a piece takes from the cloud that it came from.
const INHERITED: [&str; 9] = [
    "layers",
    "lit",
    "shadow_mode",
    "point_size",
    "color_by",
    "hidden_classes",
    "cull_by_normal",
    "show_strays",
    "mass_density",
];
/// What a saved game keeps of a piece's rigid body.
const OF_BODY: [&str; 7] = [
    "mass",
    "freeze",
    "gravity_scale",
    "collision_layer",
    "collision_mask",
    "linear_velocity",
    "angular_velocity",
];
/// Starts the data of a label that Godot wrote.
const OURS: &str = "godot:";
/// Starts the data of a label whose piece has a node waiting for it. The node's id follows.
pub const AWAITED_BY: &str = "awaited by:";

pub fn copy_look(model: &Gd<MoteCloud3D>, mut piece: Gd<MoteCloud3D>) {
    INHERITED.into_iter().for_each(|name| piece.set(name, &model.get(name)));
    effects::copy(&model.bind(), &mut piece.bind_mut());
}

/// A node for `piece`, of `parent`, that is at `place` in the world, not yet in the tree.
pub fn make(
    piece: CloudId,
    parent: &Gd<MoteCloud3D>,
    place: DAffine3,
    clips: &[Clip],
) -> Gd<MoteCloud3D> {
    let mut node = MoteCloud3D::new_alloc();
    prepare(&mut node, piece, parent, place, clips);
    node
}

/// Gives a node the place and look of such a piece. If it is in the tree, it stays under its parent.
pub fn prepare(
    node: &mut Gd<MoteCloud3D>,
    piece: CloudId,
    parent: &Gd<MoteCloud3D>,
    place: DAffine3,
    clips: &[Clip],
) {
    let above = node.get_parent_node_3d().unwrap_or_else(|| parent.clone().upcast());
    let to_parent = math::affine(math::global_transform(&above)).inverse();
    node.set_transform(math::transform(&(to_parent * place)));
    copy_look(parent, node.clone());
    effects::take_origins(&mut node.bind_mut(), piece);
    clips.iter().for_each(|&clip| node.add_child(&clip_box::of_clip(clip, place)));
}

/// Names a piece alike on every machine. Godot's own readable names take time that grows with the
/// number of children.
pub fn name(piece: &mut Gd<MoteCloud3D>, number: usize) {
    piece.set_name(&if number > 1 { format!("Piece{number}") } else { "Piece".into() });
}

pub fn move_to(piece: &Gd<MoteCloud3D>, place: DAffine3) {
    let mut holder = carrying::holder_of(piece);
    let to_parent = holder.get_transform() * math::global_transform(&holder).affine_inverse();
    let shift =
        math::transform(&place) * math::global_transform(piece.upcast_ref()).affine_inverse();
    if shift.is_finite() && !shift.approx_eq(&Transform3D::IDENTITY) {
        let moved = to_parent * shift * math::global_transform(&holder);
        holder.set_transform(moved);
        holder.reset_physics_interpolation();
    }
}

/// The data for a piece's label. Objects are left out, so that loading a saved game runs no code.
pub fn describe(piece: &Gd<MoteCloud3D>) -> String {
    let values = |node: &Object, names: &[&str]| -> VarDictionary {
        names.iter().map(|&name| (name.to_variant(), node.get(name))).collect()
    };
    let mut data = values(piece.upcast_ref(), &INHERITED);
    data.set("visible", piece.is_visible());
    data.set("effects", &effects::describe(piece));
    let mut metadata = VarDictionary::new();
    for name in piece.get_meta_list().iter_shared() {
        let value = piece.get_meta(&name);
        if value.get_type() != VariantType::OBJECT {
            metadata.set(&name, &value);
        }
    }
    data.set("metadata", &metadata);
    if let Some(body) = rigid_body::carrier_of(piece.upcast_ref()) {
        data.set("body", &values(body.upcast_ref(), &OF_BODY));
    }
    format!("{OURS}{}", Marshalls::singleton().variant_to_base64(&data.to_variant()))
}

/// Gives a piece what was saved with it.
pub fn restore(mut piece: Gd<MoteCloud3D>, label: &Label) {
    let decode = |text: &str| Marshalls::singleton().base64_to_variant(text).try_to().ok();
    let data: VarDictionary = label.data.strip_prefix(OURS).and_then(decode).unwrap_or_default();
    let part = |name: &str| data.get(name).and_then(|part| part.try_to().ok()).unwrap_or_default();
    let set = |mut node: Gd<Object>, names: &[&str], values: &VarDictionary| {
        for &name in names {
            values.get(name).inspect(|value| node.set(name, value));
        }
    };
    // Names that start so are Godot's own, and differ from run to run.
    if !label.name.is_empty() && !label.name.starts_with('@') {
        piece.set_name(&label.name);
    }
    set(piece.clone().upcast(), &INHERITED, &data);
    set(piece.clone().upcast(), &["visible"], &data);
    if data.contains_key("effects") {
        effects::restore(&mut piece, &part("effects"));
    }
    let metadata: VarDictionary = part("metadata");
    metadata.iter_shared().for_each(|(name, value)| piece.set_meta(&name.to_string(), &value));
    match label.body {
        SavedBody::Rigid { max_parts, density } => {
            piece.set("mass_density", &density.to_variant());
            set(carrying::make_rigid(&mut piece, max_parts).upcast(), &OF_BODY, &part("body"));
        }
        SavedBody::Static { voxel_size, simplify }
            if carrying::child_of::<MoteStaticBody3D>(piece.upcast_ref()).is_none() =>
        {
            let mut body = MoteStaticBody3D::new_alloc();
            body.set_name("StaticBody");
            body.set("voxel_size", &voxel_size.to_variant());
            body.set("simplify", &simplify.to_variant());
            body.bind_mut().hold_physics = false;
            piece.add_child(&body);
        }
        _ => {}
    }
}

/// Hides a piece and stops its body, while its making is undone.
pub fn hide(mut piece: Gd<MoteCloud3D>) {
    let mut node = carrying::holder_of(&piece);
    let (visible, process_mode) = (node.is_visible(), node.get_process_mode());
    node.set_visible(false);
    node.set_process_mode(ProcessMode::DISABLED);
    piece.bind_mut().undone = Some(Undone { node, visible, process_mode });
}

pub fn show(mut piece: Gd<MoteCloud3D>) {
    let undone = piece.bind_mut().undone.take();
    if let Some(mut undone) = undone.filter(|undone| undone.node.is_instance_valid()) {
        undone.node.set_visible(undone.visible);
        undone.node.set_process_mode(undone.process_mode);
    }
}

/// The node that waits for the piece with `label`, if it is still there.
pub fn node_awaiting(label: Option<&Label>) -> Option<Gd<MoteCloud3D>> {
    let id = label?.data.strip_prefix(AWAITED_BY)?.parse().ok()?;
    let node = Gd::<MoteCloud3D>::try_from_instance_id(InstanceId::try_from_i64(id)?).ok()?;
    MoteCloud3D::id_of(&node).is_none().then_some(node)
}
