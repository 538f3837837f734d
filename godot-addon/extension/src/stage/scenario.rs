//! What Mote adds to each scenario that has a cloud: the effects that draw, and the quads that show.

use super::hook::{self, Hook};
use super::materials::Materials;
use super::quad::{self, Quad};
use crate::gpu::{self, GroupMaterial};
use crate::shown::{Lighting, Shown};
use godot::classes::{ArrayMesh, Camera3D, RenderingServer, World3D};
use godot::prelude::*;
use std::collections::{BTreeMap, HashMap};

#[derive(Default)]
pub struct Scenarios {
    /// By the scenario's id. Empty where there is no compute, and so nothing to add.
    all: HashMap<u64, Option<Scenario>>,
    /// The cameras that have a compositor of their own.
    cameras: HashMap<InstanceId, CameraHook>,
    quad_mesh: Option<Gd<ArrayMesh>>,
    materials: Materials,
}

struct Scenario {
    world: Gd<World3D>,
    /// By the group that each shows.
    quads: BTreeMap<u32, Quad>,
    effects: Vec<Rid>,
    hook: Hook,
    needs_material: bool,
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

    /// Whether any of the scenario's clouds in group 0 takes light or gives it off.
    pub fn needs_material(&self, space: u64) -> bool {
        self.get(space).is_some_and(|scenario| scenario.needs_material)
    }

    /// Whether the user has given the scenario a compositor.
    pub fn has_compositor(&self, space: u64) -> bool {
        self.get(space).is_some_and(|scenario| scenario.has_compositor)
    }

    fn get(&self, space: u64) -> Option<&Scenario> {
        self.all.get(&space)?.as_ref()
    }

    /// The material of each group in each scenario.
    pub fn materials(&self) -> Vec<GroupMaterial> {
        let mut materials = Vec::new();
        for (&space, scenario) in &self.all {
            let quads = scenario.iter().flat_map(|scenario| &scenario.quads);
            materials.extend(quads.map(|(&group, Quad { choice, .. })| GroupMaterial {
                space,
                group,
                material: choice.material.get_rid(),
                is_blended: choice.is_blended,
                reads_normals: choice.reads_normals,
            }));
        }
        materials
    }

    pub fn update(&mut self, shown: &[Shown], has_compute: bool) {
        let mut by_space = HashMap::<u64, Vec<&Shown>>::new();
        shown.iter().for_each(|cloud| by_space.entry(cloud.space).or_default().push(cloud));
        self.all.retain(|space, _| by_space.contains_key(space));
        for (space, clouds) in by_space {
            let scenario = self.all.entry(space).or_insert_with(|| {
                clouds[0].node.get_world_3d().filter(|_| has_compute).map(Scenario::new)
            });
            if let Some(scenario) = scenario {
                let mesh = self.quad_mesh.get_or_insert_with(quad::mesh).get_rid();
                scenario.update_quads(&clouds, mesh, &mut self.materials);
                scenario.update_compositor();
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
    fn new(world: Gd<World3D>) -> Self {
        let (mut server, scenario) = (RenderingServer::singleton(), world.get_scenario());
        let effects = gpu::callbacks(scenario.to_u64()).into_iter().map(|(when, callback)| {
            let effect = server.compositor_effect_create();
            server.compositor_effect_set_callback(effect, when, &callback);
            effect
        });
        Self {
            world,
            quads: BTreeMap::new(),
            effects: effects.collect(),
            hook: Hook::default(),
            needs_material: false,
            has_compositor: false,
        }
    }

    fn update_quads(&mut self, clouds: &[&Shown], mesh: Rid, materials: &mut Materials) {
        let mut by_group = BTreeMap::<u32, Vec<&Shown>>::new();
        clouds.iter().for_each(|cloud| by_group.entry(cloud.group).or_default().push(cloud));
        let mut earlier = std::mem::take(&mut self.quads);
        for (&group, clouds) in &by_group {
            let choice = materials.choose(clouds);
            let quad = match earlier.remove(&group) {
                Some(mut quad) => {
                    quad.set_choice(choice);
                    quad
                }
                None => Quad::new(mesh, self.world.get_scenario(), choice),
            };
            quad.surround(clouds);
            self.quads.insert(group, quad);
        }
        let mut ordinary = by_group.get(&0).into_iter().flatten();
        self.needs_material = ordinary.any(|it| it.lighting != Lighting::Unlit || it.glows);
    }

    fn update_compositor(&mut self) {
        let mut server = RenderingServer::singleton();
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
        self.effects.iter().for_each(|&effect| server.free_rid(effect));
    }
}
