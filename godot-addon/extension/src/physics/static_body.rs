//! A cloud's surface as static collision shapes, kept up to date.

use super::movers;
use crate::roster::Roster;
use crate::{driver, math, world};
use godot::classes::notify::Node3DNotification;
use godot::classes::{
    BoxShape3D, CollisionShape3D, ConcavePolygonShape3D, Engine, IStaticBody3D,
    PhysicsShapeQueryParameters3D, RigidBody3D, StaticBody3D,
};
use godot::prelude::*;
use mote_runtime::lifecycle::{Body, CollisionShape, Lifecycle, StaticOptions};
use mote_runtime::scene::collider::Focus;
use mote_runtime::store::Bounds;
use std::cell::RefCell;
use std::collections::HashMap;

const MOST_BODIES_WOKEN: i32 = 4096;
/// Marks the shapes that Mote made, which `duplicate()` copies.
const IS_PART: &str = "_mote_part";

pub static IN_TREE: Roster<MoteStaticBody3D> = Roster::new();

thread_local! {
    /// Godot's shape for each of the lifecycle's, for other instances of the scan to share.
    static SHARED: RefCell<HashMap<u64, InstanceId>> = RefCell::default();
}

/// A static body with the shape of its parent [MoteCloud3D].
///
/// It builds its shapes when the game runs, and follows erases, cuts and undo by itself. Leave its own transform alone.
#[derive(GodotClass)]
#[class(tool, init, base = StaticBody3D)]
pub struct MoteStaticBody3D {
    base: Base<StaticBody3D>,
    /// The size of the smallest feature, in the cloud's local units. 0 chooses it from the points' spacing.
    #[export(range = (0.0, 1.0, 0.001, or_greater, suffix = "m"))]
    voxel_size: f64,
    /// About how far simplifying may move the surface, in voxels. 0 keeps every triangle.
    #[export(range = (0.0, 1.0, 0.01))]
    #[init(val = StaticOptions::default().simplify)]
    simplify: f64,
    /// The game waits for the first shapes, for those after an edit that waits, and for those after a class or a clip is turned on or off. Otherwise shapes arrive when they are ready.
    #[export]
    #[init(val = true)]
    pub hold_physics: bool,
    /// For a large cloud: shapes exist only around the [Node3D]s in this group, and around rigid bodies and characters. Empty builds them everywhere.
    #[export]
    focus_group: StringName,
    /// How far shapes reach from each node of [member focus_group].
    #[export(range = (0.0, 100.0, 0.1, or_greater, suffix = "m"))]
    #[init(val = 20.0)]
    focus_radius: f64,
    /// Keeps a [RigidBody3D] or [CharacterBody3D] in place until the shapes near it are built, so that it cannot fall through. It keeps its speed.
    #[export]
    #[init(val = true)]
    hold_bodies: bool,
    /// Whether the cloud's [member MoteCloud3D.hidden_classes], and what a [MoteBox3D] clips away, still collide.
    #[export]
    solid_when_hidden: bool,

    /// None until the body first builds.
    parts: Option<HashMap<u64, Part>>,
    /// Where shapes have changed under bodies that may be asleep, in local space.
    disturbed: Option<Bounds>,
}

struct Part {
    node: Gd<CollisionShape3D>,
    shape: u64,
}

#[godot_api]
impl MoteStaticBody3D {
    /// The voxel size in use, in the cloud's local units, or 0 until it is known.
    #[func(gd_self)]
    fn get_used_voxel_size(this: Gd<Self>) -> f64 {
        world::if_started().and_then(|life| life.voxel_size(world::key(&this))).unwrap_or(0.0)
    }
}

#[godot_api]
impl IStaticBody3D for MoteStaticBody3D {
    fn on_notification(&mut self, what: Node3DNotification) {
        match what {
            Node3DNotification::ENTER_TREE if !Engine::singleton().is_editor_hint() => {
                IN_TREE.add(self.base().instance_id());
                driver::start();
                // A body added in `_physics_process` comes after Mote's own turn in that step.
                self.base_mut().call_deferred("_catch_up", &[]);
            }
            Node3DNotification::EXIT_TREE if self.parts.is_some() => {
                IN_TREE.remove(self.base().instance_id());
                world::if_started().inspect(|life| self.describe(life, 0));
            }
            Node3DNotification::EXIT_TREE => IN_TREE.remove(self.base().instance_id()),
            Node3DNotification::PREDELETE => {
                world::if_started().inspect(|life| life.free(world::key(&self.to_gd())));
            }
            // A placeholder, since Godot warns of a body that has no shape.
            Node3DNotification::READY if Engine::singleton().is_editor_hint() => {
                let owner = self.to_gd();
                self.base_mut().create_shape_owner(&owner);
            }
            _ => {}
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let has_cloud = self.cloud().is_some();
        let warning =
            "A MoteStaticBody3D takes the shape of its parent, which must be a MoteCloud3D.";
        (!has_cloud).then(|| GString::from(warning)).into_iter().collect()
    }
}

impl MoteStaticBody3D {
    pub fn cloud(&self) -> Option<Gd<Node>> {
        self.base().get_parent().filter(|parent| parent.is_class("MoteCloud3D"))
    }

    /// Tells the lifecycle of the body's options and focus, as they are now.
    pub fn tell(this: &Gd<Self>, life: &Lifecycle) {
        if this.bind().parts.is_none() {
            this.clone().bind_mut().parts = Some(HashMap::new());
            let children = this.get_children();
            children.iter_shared().filter(|child| child.has_meta(IS_PART)).for_each(Gd::free);
        }
        let body = this.bind();
        body.describe(life, movers::space_of(this.upcast_ref()));
        if !body.focus_group.is_empty() && this.is_inside_tree() {
            let nodes = this.get_tree().get_nodes_in_group(&body.focus_group);
            let nodes = nodes.iter_shared().filter_map(|node| node.try_cast::<Node3D>().ok());
            let around = |node: Gd<Node3D>| {
                Focus::new(math::point(node.get_global_position()), body.focus_radius)
            };
            life.set_focus(world::key(this), &nodes.map(around).collect::<Vec<_>>());
        }
    }

    pub fn options(&self) -> StaticOptions {
        let mut options = StaticOptions::default();
        options.voxel_size = self.voxel_size;
        options.simplify = self.simplify;
        options.streamed = !self.focus_group.is_empty();
        options.waits = self.hold_physics;
        options.holds_movers = self.hold_bodies;
        options.solid_when_hidden = self.solid_when_hidden;
        options
    }

    fn describe(&self, life: &Lifecycle, space: u64) {
        let key = world::key(&self.to_gd());
        let mut options = self.options();
        options.space = space;
        // With no cloud, it is the body of one that is closed.
        let cloud = self.cloud().map_or(key, |cloud| world::key(&cloud));
        life.set_body(key, cloud, Body::Static(options));
    }

    /// Adds, replaces or removes one shape.
    pub fn set_part(
        mut this: Gd<Self>,
        part: u64,
        shape: Option<&CollisionShape>,
        disturbed: Option<Bounds>,
    ) {
        let mut body = this.bind_mut();
        body.disturbed = disturbed.into_iter().chain(body.disturbed).reduce(Bounds::union);
        let earlier = body.parts.get_or_insert_default().remove(&part);
        drop(body);
        let earlier = earlier.filter(|part| part.node.is_instance_valid());
        let Some(shape) = shape else {
            earlier.into_iter().for_each(|part| part.node.free());
            return;
        };
        let node = match earlier {
            Some(earlier) if earlier.reshape(shape).is_some() => earlier.node,
            earlier => {
                earlier.into_iter().for_each(|part| part.node.free());
                let mut node = CollisionShape3D::new_alloc();
                node.set_meta(IS_PART, &true.to_variant());
                node.set_shape(&shared_shape(shape));
                node.set_position(math::vector3(shape.mesh.origin));
                this.add_child(&node);
                node
            }
        };
        this.bind_mut().parts.get_or_insert_default().insert(part, Part { node, shape: shape.id });
    }

    /// A body that sleeps on a floor does not notice that the floor has gone.
    pub fn wake_bodies(mut this: Gd<Self>) -> Option<()> {
        let bounds = this.bind_mut().disturbed.take()?;
        let bounds = bounds.transformed(&math::affine(this.get_global_transform()));
        let (mut shape, mut query) =
            (BoxShape3D::new_gd(), PhysicsShapeQueryParameters3D::new_gd());
        shape.set_size(math::vector3(bounds.size() * 1.25));
        query.set_shape(&shape);
        query.set_transform(Transform3D::new(Basis::IDENTITY, math::vector3(bounds.center())));
        query.set_exclude(&array![this.get_rid()]);
        let mut space = this.get_world_3d()?.get_direct_space_state()?;
        for hit in
            space.intersect_shape_ex(&query).max_results(MOST_BODIES_WOKEN).done().iter_shared()
        {
            if let Ok(mut body) = hit.at("collider").try_to::<Gd<RigidBody3D>>() {
                body.set_sleeping(false);
            }
        }
        Some(())
    }
}

impl Part {
    /// Changes the shape in place, unless another body has it too. Godot does work for every shape
    /// of a body when one is removed.
    fn reshape(&self, wanted: &CollisionShape) -> Option<()> {
        // Its node, its body, and this function.
        const OWN_REFERENCES: i32 = 3;
        let mut shape = self.node.get_shape()?.try_cast::<ConcavePolygonShape3D>().ok()?;
        (shape.get_reference_count() <= OWN_REFERENCES).then_some(())?;
        SHARED.with_borrow_mut(|shared| shared.remove(&self.shape));
        let shift = math::vector3(wanted.mesh.origin) - self.node.get_position();
        shape.set_faces(&faces(wanted, shift));
        Some(())
    }
}

fn faces(shape: &CollisionShape, shift: Vector3) -> PackedVector3Array {
    let corners = shape.mesh.triangles.as_flattened().iter();
    corners.map(|&index| Vector3::from_array(shape.mesh.vertices[index as usize]) + shift).collect()
}

fn shared_shape(wanted: &CollisionShape) -> Gd<ConcavePolygonShape3D> {
    SHARED.with_borrow_mut(|shared| {
        let known = shared.get(&wanted.id).and_then(|&id| Gd::try_from_instance_id(id).ok());
        known.unwrap_or_else(|| {
            if shared.len() == shared.capacity() {
                shared.retain(|_, id| id.lookup_validity());
            }
            let mut shape = ConcavePolygonShape3D::new_gd();
            shape.set_faces(&faces(wanted, Vector3::ZERO));
            shared.insert(wanted.id, shape.instance_id());
            shape
        })
    })
}
