//! Physics bodies for clouds and pieces.

use super::node::MoteCloud3D;
use super::{carrying, events, placing};
use crate::physics::static_body::{self, MoteStaticBody3D};
use crate::physics::{movers, rigid_body, tunnelling};
use crate::{math, report, world};
use godot::classes::{Engine, RigidBody3D};
use godot::prelude::*;
use mote_runtime::lifecycle::{Lifecycle, RigidOptions};
use mote_runtime::scene::Access;
use mote_runtime::store::Bounds;
use mote_runtime::{Error, Result};

/// Brings every body up to date, before a physics step.
pub fn before_step() {
    let Some(life) = world::if_started() else { return };
    report::each_frame(|| {
        let engine = Engine::singleton();
        let seconds = engine.get_time_scale() / f64::from(engine.get_physics_ticks_per_second());
        tunnelling::bring_back_all(seconds as f32);
        static_body::IN_TREE.nodes().for_each(|body| MoteStaticBody3D::follow(&body, &life));
        let movers = if life.needs_movers() { movers::gather() } else { Vec::new() };
        life.step(&movers, seconds);
        Ok(())
    });
    events::catch_up();
    events::take_some();
    static_body::IN_TREE.nodes().for_each(|body| _ = MoteStaticBody3D::wake_bodies(body));
}

#[godot_api(secondary)]
impl MoteStaticBody3D {
    /// Whether the shapes match the cloud as it is now.
    #[func(gd_self)]
    fn is_settled(this: Gd<Self>) -> bool {
        report::or_empty(|| {
            let life = world::lifecycle()?;
            Self::follow(&this, &life);
            Ok(life.is_body_settled(world::key(&this)))
        })
    }

    /// Blocks until the shapes match the cloud as it is now.
    #[func(gd_self)]
    fn wait_until_settled(this: Gd<Self>) {
        Self::is_settled(this.clone());
        events::take_urgent();
        world::if_started().inspect(|life| life.wait_for_body(world::key(&this)));
        events::take_urgent();
    }

    #[func(gd_self)]
    fn _catch_up(this: Gd<Self>) {
        if this.is_inside_tree() {
            Self::is_settled(this);
            events::catch_up();
        }
    }
}

impl MoteStaticBody3D {
    fn follow(this: &Gd<Self>, life: &Lifecycle) {
        if let Some(cloud) = carrying::of_body(&this.clone().upcast()) {
            let _ = MoteCloud3D::placed(&cloud);
        }
        Self::tell(this, life);
    }
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Makes the cloud solid, with a [MoteStaticBody3D] as a child, and returns that. It follows erases, cuts and undo by itself. A second call returns the same body.
    ///
    /// Without [param wait], its shapes arrive over the next frames, those near rigid bodies and characters first. For a large scan, add a [MoteStaticBody3D] with a [member MoteStaticBody3D.focus_group] instead.
    #[func(gd_self)]
    fn make_static_body(this: Gd<Self>, #[opt(default = true)] wait: bool) -> Gd<MoteStaticBody3D> {
        let mut this = this;
        let body = carrying::child_of(this.upcast_ref()).unwrap_or_else(|| {
            let mut body = MoteStaticBody3D::new_alloc();
            body.bind_mut().hold_physics = wait;
            body.set_name("StaticBody");
            this.add_child(&body);
            body
        });
        if wait && !Self::is_in_editor() {
            MoteStaticBody3D::wait_until_settled(body.clone());
        }
        body
    }

    /// The triangles of the cloud's surface, in local space and three corners each, as its [MoteStaticBody3D] or a default one would have them. It blocks while they are built, and works in the editor too.
    ///
    /// [param within] is a global box that they must cover. An empty one asks for all, which is an error for a large scan.
    #[func(gd_self)]
    fn get_surface_faces(this: Gd<Self>, within: Aabb) -> PackedVector3Array {
        report::or_empty(|| {
            let body = carrying::child_of::<MoteStaticBody3D>(this.upcast_ref());
            let options = body.map(|body| body.bind().options()).unwrap_or_default();
            let bounds = Bounds::of([within.position, within.end()].map(math::point));
            let within = within.has_volume().then_some(bounds);
            let meshes = world::lifecycle()?.surface(Self::required(&this)?, options, within)?;
            let corners = meshes.iter().flat_map(|mesh| {
                let origin = math::vector3(mesh.origin);
                let corner =
                    move |&index: &u32| Vector3::from_array(mesh.vertices[index as usize]) + origin;
                mesh.triangles.as_flattened().iter().map(corner)
            });
            Ok(corners.collect())
        })
    }

    /// Puts a [RigidBody3D] in this node's place in the tree, with this node as its child, and returns it. Nothing moves. Its shape is the convex hull of the points, or with [param max_parts] above 1 a convex decomposition. A second call gives the same body new shapes, and they follow later edits by themselves. A piece of a moving piece goes beside that one's body, with its speed. The mass is 1 kg, unless there is a [member mass_density].
    ///
    /// Without [param wait], the body has a rough shape until the exact one is ready. It can be thrown at once.
    #[func(gd_self)]
    fn make_rigid_body(
        this: Gd<Self>,
        #[opt(default = 1)] max_parts: i32,
        #[opt(default = true)] wait: bool,
    ) -> Option<Gd<RigidBody3D>> {
        report::or_empty(|| {
            Self::try_make_rigid_body(this, max_parts.max(0) as u32, wait).map(Some)
        })
    }

    /// Whether the cloud has a rigid body whose shapes are exact, for the cloud as it is now.
    #[func(gd_self)]
    fn is_rigid_body_settled(this: Gd<Self>) -> bool {
        let body = rigid_body::carrier_of(this.upcast_ref()).zip(world::if_started());
        body.is_some_and(|(body, life)| life.is_body_settled(world::key(&body)))
    }
}

impl MoteCloud3D {
    fn try_make_rigid_body(mut this: Gd<Self>, parts: u32, wait: bool) -> Result<Gd<RigidBody3D>> {
        let id = Self::required(&this)?;
        let mut options = RigidOptions::default();
        options.max_parts = parts;
        options.density = this.bind().mass_density;
        options.check()?;
        let life = world::lifecycle()?;
        if wait && life.world().point_count(id, Access::Full)? == 0 {
            let cause = "the cloud has no points left to make a body of";
            return Err(Error::invalid(cause, "Undo the erasing first"));
        }
        let body = carrying::make_rigid(&mut this, parts);
        placing::place_changed();
        if wait {
            life.wait_for_body(world::key(&body));
        }
        events::take_urgent();
        Ok(body)
    }
}
