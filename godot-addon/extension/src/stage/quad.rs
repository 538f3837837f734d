//! The instance that shows one group's picture in one scenario.

use super::materials::Choice;
use crate::math;
use crate::shown::Shown;
use godot::classes::mesh::{ArrayType, PrimitiveType};
use godot::classes::rendering_server::{InstanceFlags, ShadowCastingSetting};
use godot::classes::{ArrayMesh, RenderingServer};
use godot::prelude::*;
use mote_runtime::store::Bounds;

pub struct Quad {
    instance: Rid,
    pub choice: Choice,
}

impl Quad {
    pub fn new(mesh: Rid, scenario: Rid, choice: Choice) -> Self {
        let mut server = RenderingServer::singleton();
        let instance = server.instance_create2(mesh, scenario);
        server.instance_geometry_set_cast_shadows_setting(instance, ShadowCastingSetting::OFF);
        server.instance_geometry_set_flag(instance, InstanceFlags::USE_BAKED_LIGHT, false);
        server.instance_geometry_set_material_override(instance, choice.material.get_rid());
        Self { instance, choice }
    }

    pub fn set_choice(&mut self, choice: Choice) {
        if choice.material != self.choice.material {
            RenderingServer::singleton()
                .instance_geometry_set_material_override(self.instance, choice.material.get_rid());
        }
        self.choice = choice;
    }

    /// Godot culls the quad, sorts it and picks its lights by these clouds' bounds and layers.
    pub fn surround(&self, clouds: &[&Shown]) {
        let mut server = RenderingServer::singleton();
        let bounds = clouds.iter().fold(Bounds::EMPTY, |all, cloud| all.union(cloud.bounds));
        let layers = clouds.iter().fold(0, |all, cloud| all | cloud.layers);
        let margin = 0.05 * bounds.size().max_element() + 0.05;
        server.instance_set_custom_aabb(self.instance, math::aabb(bounds.grown(margin)));
        server.instance_set_layer_mask(self.instance, layers);
    }
}

impl Drop for Quad {
    fn drop(&mut self) {
        RenderingServer::singleton().free_rid(self.instance);
    }
}

/// The unit square in its UVs, which the shader places on the screen. Its vertices are all at one
/// place, so a shader without Mote's include draws nothing.
pub fn mesh() -> Gd<ArrayMesh> {
    let corners = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)];
    let places = PackedVector3Array::from(corners.map(|_| Vector3::ZERO));
    let uvs = PackedVector2Array::from(corners.map(|(x, y)| Vector2::new(x, y)));
    let mut arrays = VarArray::new();
    arrays.resize(ArrayType::MAX.ord() as usize, &Variant::nil());
    arrays.set(ArrayType::VERTEX.ord() as usize, &places.to_variant());
    arrays.set(ArrayType::TEX_UV.ord() as usize, &uvs.to_variant());
    let mut mesh = ArrayMesh::new_gd();
    mesh.add_surface_from_arrays(PrimitiveType::TRIANGLES, &arrays);
    mesh
}
