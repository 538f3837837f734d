//! What Mote adds to each scenario that has a cloud: the effects that draw, and the quad that shows.

use super::hook::{self, Hook};
use crate::shown::Shown;
use crate::{gpu, math};
use godot::classes::mesh::{ArrayType, PrimitiveType};
use godot::classes::rendering_server::{InstanceFlags, ShadowCastingSetting};
use godot::classes::{ArrayMesh, Camera3D, RenderingServer, Shader, ShaderMaterial, World3D};
use godot::prelude::*;
use mote_runtime::store::Bounds;
use std::collections::HashMap;

const COMPOSITE: &str = concat!(
    include_str!("../../shaders/srgb.glsl"),
    include_str!("../../shaders/composite.gdshaderinc")
);

#[derive(Default)]
pub struct Scenarios {
    /// By the scenario's id. Empty where there is no compute, and so nothing to add.
    all: HashMap<u64, Option<Scenario>>,
    /// The cameras that have a compositor of their own.
    cameras: HashMap<InstanceId, CameraHook>,
    quad: Option<Gd<ArrayMesh>>,
    /// Unlit and lit, each compiled when first needed.
    materials: [Option<Gd<ShaderMaterial>>; 2],
}

struct Scenario {
    world: Gd<World3D>,
    instance: Rid,
    effects: Vec<Rid>,
    hook: Hook,
    material: Rid,
    is_lit: bool,
    has_compositor: bool,
}

struct CameraHook(InstanceId, Hook);

impl Scenarios {
    pub fn contains(&self, space: u64) -> bool {
        self.all.contains_key(&space)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Whether any cloud of the scenario is lit.
    pub fn is_lit(&self, space: u64) -> bool {
        self.get(space).is_some_and(|scenario| scenario.is_lit)
    }

    /// Whether the user has given the scenario a compositor.
    pub fn has_compositor(&self, space: u64) -> bool {
        self.get(space).is_some_and(|scenario| scenario.has_compositor)
    }

    fn get(&self, space: u64) -> Option<&Scenario> {
        self.all.get(&space)?.as_ref()
    }

    /// The materials that read the canvas.
    pub fn materials(&self) -> Vec<Rid> {
        self.materials.iter().flatten().map(|material| material.get_rid()).collect()
    }

    pub fn update(&mut self, shown: &[Shown], has_compute: bool) {
        let mut by_space = HashMap::<u64, Vec<&Shown>>::new();
        shown.iter().for_each(|cloud| by_space.entry(cloud.space).or_default().push(cloud));
        self.all.retain(|space, _| by_space.contains_key(space));
        for (space, clouds) in by_space {
            let scenario = self.all.entry(space).or_insert_with(|| {
                let world = clouds[0].node.get_world_3d().filter(|_| has_compute)?;
                Some(Scenario::new(world, self.quad.get_or_insert_with(quad).get_rid()))
            });
            if let Some(scenario) = scenario {
                let lit = clouds.iter().any(|cloud| cloud.lit);
                let material =
                    self.materials[usize::from(lit)].get_or_insert_with(|| material(lit));
                scenario.is_lit = lit;
                scenario.update(&clouds, material.get_rid());
            }
        }
        if self.all.is_empty() {
            self.cameras.clear();
        }
    }

    /// A camera's own compositor replaces the scenario's, so it needs Mote's effects too.
    pub fn hook_cameras(&mut self, cameras: &[gpu::SceneCamera]) {
        let mut earlier = std::mem::take(&mut self.cameras);
        for camera in cameras {
            let Ok(node) = Gd::<Camera3D>::try_from_instance_id(camera.node) else { continue };
            let scenario = self.all.get(&camera.view.space).and_then(Option::as_ref);
            if let (Some(theirs), Some(scenario)) = (hook::compositor_of(&node), scenario) {
                let hook = earlier.remove(&camera.node);
                let mut hook = hook.unwrap_or_else(|| CameraHook(camera.node, Hook::default()));
                let ours = hook.1.with(&scenario.effects, Some(&theirs));
                RenderingServer::singleton().camera_set_compositor(node.get_camera_rid(), ours);
                self.cameras.insert(camera.node, hook);
            }
        }
    }
}

impl Drop for CameraHook {
    fn drop(&mut self) {
        if let Ok(camera) = Gd::<Camera3D>::try_from_instance_id(self.0) {
            let theirs = hook::rid_of(hook::compositor_of(&camera));
            RenderingServer::singleton().camera_set_compositor(camera.get_camera_rid(), theirs);
        }
    }
}

impl Scenario {
    fn new(world: Gd<World3D>, quad: Rid) -> Self {
        let (mut server, scenario) = (RenderingServer::singleton(), world.get_scenario());
        let instance = server.instance_create2(quad, scenario);
        server.instance_geometry_set_cast_shadows_setting(instance, ShadowCastingSetting::OFF);
        server.instance_geometry_set_flag(instance, InstanceFlags::USE_BAKED_LIGHT, false);
        let effects = gpu::callbacks(scenario.to_u64()).into_iter().map(|(when, callback)| {
            let effect = server.compositor_effect_create();
            server.compositor_effect_set_callback(effect, when, &callback);
            effect
        });
        Self {
            world,
            instance,
            effects: effects.collect(),
            hook: Hook::default(),
            material: Rid::Invalid,
            is_lit: false,
            has_compositor: false,
        }
    }

    fn update(&mut self, clouds: &[&Shown], material: Rid) {
        let mut server = RenderingServer::singleton();
        if std::mem::replace(&mut self.material, material) != material {
            server.instance_geometry_set_material_override(self.instance, material);
        }
        // Godot culls the quad, and picks its lights, by these.
        let bounds = clouds.iter().fold(Bounds::EMPTY, |all, cloud| all.union(cloud.bounds));
        let layers = clouds.iter().fold(0, |all, cloud| all | cloud.layers);
        let margin = 0.05 * bounds.size().max_element() + 0.05;
        server.instance_set_custom_aabb(self.instance, math::aabb(bounds.grown(margin)));
        server.instance_set_layer_mask(self.instance, layers);
        // Each frame, since a WorldEnvironment sets its own without notice.
        let theirs = self.their_compositor();
        self.has_compositor = theirs.is_some();
        let ours = self.hook.with(&self.effects, theirs.as_ref());
        server.scenario_set_compositor(self.world.get_scenario(), ours);
    }

    /// A world does not tell its compositor, so this finds it as a WorldEnvironment does.
    fn their_compositor(&self) -> Option<Gd<Resource>> {
        let tree = crate::roster::tree()?;
        let group = format!("_world_compositor_{}", self.world.get_scenario().to_u64());
        hook::compositor_of(tree.get_first_node_in_group(&group)?.upcast_ref())
    }
}

impl Drop for Scenario {
    fn drop(&mut self) {
        let mut server = RenderingServer::singleton();
        server.scenario_set_compositor(
            self.world.get_scenario(),
            hook::rid_of(self.their_compositor()),
        );
        server.free_rid(self.instance);
        self.effects.iter().for_each(|&effect| server.free_rid(effect));
    }
}

/// The unit square. The shader places its corners on the screen.
fn quad() -> Gd<ArrayMesh> {
    let corners = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)];
    let corners: PackedVector3Array =
        corners.into_iter().map(|(x, y)| Vector3::new(x, y, 0.0)).collect();
    let mut arrays = VarArray::new();
    arrays.resize(ArrayType::MAX.ord() as usize, &Variant::nil());
    arrays.set(ArrayType::VERTEX.ord() as usize, &corners.to_variant());
    let mut mesh = ArrayMesh::new_gd();
    mesh.add_surface_from_arrays(PrimitiveType::TRIANGLES, &arrays);
    mesh
}

fn material(lit: bool) -> Gd<ShaderMaterial> {
    let variant = if lit { "specular_disabled;\n#define LIT" } else { "unshaded;" };
    let mut shader = Shader::new_gd();
    shader.set_code(&format!(
        "shader_type spatial;\nrender_mode cull_disabled, {variant}\n{COMPOSITE}"
    ));
    let mut material = ShaderMaterial::new_gd();
    material.set_shader(&shader);
    material
}
