//! A cloud's surface as static collision shapes, kept up to date.

use crate::cloud::{self, MoteCloud3D};
use crate::roster::Roster;
use crate::{math, report, stage, world};
use godot::classes::notify::Node3DNotification;
use godot::classes::{
    BoxShape3D, CollisionShape3D, ConcavePolygonShape3D, Engine, IStaticBody3D,
    PhysicsShapeQueryParameters3D, RigidBody3D, StaticBody3D,
};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::scene::CloudId;
use mote_runtime::scene::collider::{
    ColliderEvent, ColliderOptions, Colliders, Focus, RegionMesh, Winding,
};
use mote_runtime::store::Bounds;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long one physics step spends on making shapes, unless it has to wait for all.
const STEP_BUDGET: Duration = Duration::from_millis(3);
const MOST_BODIES_WOKEN: i32 = 4096;

static IN_TREE: Roster<MoteStaticBody3D> = Roster::new();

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
    #[init(val = ColliderOptions::default().simplify)]
    simplify: f64,
    /// Holds physics back until the first shapes are built, and those after an edit that waits, so that nothing falls through. Otherwise shapes arrive when they are ready.
    #[export]
    #[init(val = true)]
    pub hold_physics: bool,
    /// For a large cloud: shapes exist only around the [Node3D]s in this group. Empty builds them everywhere.
    #[export]
    focus_group: StringName,
    /// How far shapes reach from each node of [member focus_group].
    #[export(range = (0.0, 100.0, 0.1, or_greater, suffix = "m"))]
    #[init(val = 20.0)]
    focus_radius: f64,

    /// What the colliders were started with. They are none if that failed.
    started: Option<(CloudId, ColliderOptions)>,
    colliders: Option<Colliders>,
    shapes: HashMap<u64, (Gd<CollisionShape3D>, Bounds)>,
    must_catch_up: bool,
    /// Where shapes have changed under bodies that may be asleep, in local space.
    disturbed: Option<Bounds>,
}

#[godot_api]
impl MoteStaticBody3D {
    /// Whether the shapes match the cloud as it is now.
    #[func(gd_self)]
    fn is_settled(this: Gd<Self>) -> bool {
        report::or_empty(|| Self::follow(&this).map(drop));
        let body = this.bind();
        body.started.is_some() && body.colliders.as_ref().is_none_or(Colliders::is_settled)
    }

    /// Blocks until the shapes match the cloud as it is now.
    #[func(gd_self)]
    pub fn wait_until_settled(this: Gd<Self>) {
        report::or_empty(|| Self::update(&this, true));
    }

    /// The voxel size in use, in the cloud's local units, or 0 until it is known.
    #[func]
    fn get_used_voxel_size(&self) -> f64 {
        let scale = |id| world::with_scene(|scene| Ok(scene.cloud(id)?.info().scale)).ok();
        let size = || Some(self.colliders.as_ref()?.voxel_size()? * scale(self.started?.0)?);
        size().unwrap_or(0.0)
    }
}

#[godot_api]
impl IStaticBody3D for MoteStaticBody3D {
    fn on_notification(&mut self, what: Node3DNotification) {
        match what {
            Node3DNotification::ENTER_TREE if !Engine::singleton().is_editor_hint() => {
                IN_TREE.add(self.base().instance_id());
                stage::start();
                catch_up_soon();
            }
            Node3DNotification::EXIT_TREE => IN_TREE.remove(self.base().instance_id()),
            // A placeholder, since Godot warns of a body that has no shape.
            Node3DNotification::READY if Engine::singleton().is_editor_hint() => {
                let owner = self.to_gd();
                self.base_mut().create_shape_owner(&owner);
            }
            _ => {}
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let has_cloud = cloud::of_body(&self.to_gd().upcast()).is_some();
        let warning =
            "A MoteStaticBody3D takes the shape of its parent, which must be a MoteCloud3D.";
        (!has_cloud).then(|| GString::from(warning)).into_iter().collect()
    }
}

impl MoteStaticBody3D {
    /// Tells the colliders of the cloud as it is now, and returns its id.
    fn follow(this: &Gd<Self>) -> Result<Option<CloudId>> {
        let cloud = cloud::of_body(&this.clone().upcast());
        let id = cloud.and_then(|cloud| MoteCloud3D::placed(&cloud).ok().flatten());
        let (mut this, focus) = (this.clone(), Self::focus(this));
        let Some(id) = id else {
            Self::restart(&mut this, None);
            return Ok(None);
        };
        let scale = world::with_scene(|scene| Ok(scene.cloud(id)?.info().scale))?;
        let (size, tolerance) = (this.bind().voxel_size / scale, this.bind().simplify);
        let voxel_size = (size != 0.0).then_some(size);
        let mut options = ColliderOptions::default();
        (options.voxel_size, options.simplify) = (voxel_size, tolerance);
        // As text, since a NaN that was refused must equal itself.
        let is_same =
            |old: ColliderOptions| old == options || format!("{old:?}") == format!("{options:?}");
        let is_new = !this.bind().started.is_some_and(|old| old.0 == id && is_same(old.1));
        if is_new {
            Self::restart(&mut this, Some((id, options)));
        }
        let waits = this.bind().hold_physics;
        let colliders = &mut this.bind_mut().colliders;
        world::with_scene(|scene| {
            let cloud = scene.cloud(id)?;
            if is_new {
                // While the game stands still for the whole surface, every core may as well help.
                let threads = if waits && focus.is_none() { usize::MAX } else { options.threads };
                options.threads = threads;
                let nowhere = focus.as_ref().map(|_| [].as_slice());
                *colliders = Some(Colliders::new(cloud.snapshot().clone(), options, nowhere)?);
            }
            colliders.as_mut().map_or(Ok(()), |colliders| colliders.follow(cloud, focus.as_deref()))
        })?;
        Ok(Some(id))
    }

    fn restart(this: &mut Gd<Self>, started: Option<(CloudId, ColliderOptions)>) {
        let mut body = this.bind_mut();
        (body.started, body.colliders, body.must_catch_up) = (started, None, true);
        let shapes = std::mem::take(&mut body.shapes);
        drop(body);
        shapes.into_values().for_each(|(shape, _)| free_shape(shape));
    }

    fn focus(this: &Gd<Self>) -> Option<Vec<Focus>> {
        let (group, radius) = (this.bind().focus_group.clone(), this.bind().focus_radius);
        if group.is_empty() {
            return None;
        }
        let nodes = this.is_inside_tree().then(|| this.get_tree().get_nodes_in_group(&group));
        let nodes = nodes.unwrap_or_default();
        let nodes = nodes.iter_shared().filter_map(|node| node.try_cast::<Node3D>().ok());
        Some(
            nodes.map(|node| Focus::new(math::point(node.get_global_position()), radius)).collect(),
        )
    }

    fn update(this: &Gd<Self>, always_wait: bool) -> Result<()> {
        let Some(id) = Self::follow(this)? else { return Ok(()) };
        let mut this = this.clone();
        let is_behind = std::mem::take(&mut this.bind_mut().must_catch_up);
        let waits = always_wait || is_behind && this.bind().hold_physics;
        if waits && let Some(colliders) = &this.bind().colliders {
            colliders.wait(Duration::MAX);
        }
        let start = Instant::now();
        while waits || start.elapsed() < STEP_BUDGET {
            let event = this.bind_mut().colliders.as_mut().and_then(Colliders::poll);
            match event {
                Some(ColliderEvent::Added(region) | ColliderEvent::Replaced(region)) => {
                    Self::remove_region(&mut this, region.id);
                    Self::add_region(&mut this, id, &region)?;
                }
                Some(ColliderEvent::Removed(region)) => Self::remove_region(&mut this, region),
                Some(ColliderEvent::Failed(error)) => return Err(error),
                Some(_) => {}
                None => break,
            }
        }
        Ok(())
    }

    fn add_region(this: &mut Gd<Self>, cloud: CloudId, region: &RegionMesh) -> Result<()> {
        let to_local = world::with_scene(|scene| Ok(*scene.cloud(cloud)?.scan_to_local()))?;
        let mesh = region.mesh.for_engine(&to_local, Winding::Reversed);
        let corners = mesh.triangles.as_flattened().iter();
        let mut shape = ConcavePolygonShape3D::new_gd();
        shape.set_faces(
            &corners.map(|&index| Vector3::from_array(mesh.vertices[index as usize])).collect(),
        );
        let mut node = CollisionShape3D::new_alloc();
        node.set_shape(&shape);
        node.set_position(math::vector3(mesh.origin));
        this.add_child(&node);
        this.bind_mut().shapes.insert(region.id, (node, region.bounds.transformed(&to_local)));
        Ok(())
    }

    fn remove_region(this: &mut Gd<Self>, region: u64) {
        let Some((shape, bounds)) = this.bind_mut().shapes.remove(&region) else { return };
        free_shape(shape);
        let disturbed = &mut this.bind_mut().disturbed;
        *disturbed = Some(disturbed.map_or(bounds, |earlier| earlier.union(bounds)));
    }

    /// A body that sleeps on a floor does not notice that the floor has gone.
    fn wake_bodies(mut this: Gd<Self>) -> Option<()> {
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

fn free_shape(shape: Gd<CollisionShape3D>) {
    if shape.is_instance_valid() {
        shape.free();
    }
}

/// Has the next physics step wait for the shapes of an edit just made.
pub fn expect_edit() {
    IN_TREE.nodes().for_each(|mut body| body.bind_mut().must_catch_up = true);
    catch_up_soon();
}

/// A change made in `_physics_process` comes after [`before_step`], but before deferred calls.
fn catch_up_soon() {
    static IS_QUEUED: AtomicBool = AtomicBool::new(false);
    if IN_TREE.nodes().next().is_some() && !IS_QUEUED.swap(true, Relaxed) {
        let catch_up = |_: &[&Variant]| {
            IS_QUEUED.store(false, Relaxed);
            for body in IN_TREE.nodes() {
                report::each_frame(|| MoteStaticBody3D::update(&body, false));
            }
        };
        Callable::from_sync_fn("catch_up", catch_up).call_deferred(&[]);
    }
}

/// Brings every body up to date, before a physics step.
pub fn before_step() {
    for body in IN_TREE.nodes() {
        report::each_frame(|| MoteStaticBody3D::update(&body, false));
        MoteStaticBody3D::wake_bodies(body);
    }
}
