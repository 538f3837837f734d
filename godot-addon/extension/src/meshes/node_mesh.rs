//! The first points of one node, as an instance at the rendering server.

use crate::math;
use glam::{DAffine3, DVec3};
use godot::classes::mesh::ArrayType;
use godot::classes::rendering_server::{InstanceFlags, PrimitiveType, ShadowCastingSetting};
use godot::classes::{RenderingServer, Shader};
use godot::prelude::*;
use mote_runtime::meshing::{MeshSource, WantedNode};
use mote_runtime::render::{RenderSettings, SplatShape};
use mote_runtime::scene::{Appearance, ColorBy, LoadedNode};
use mote_runtime::store::{Surfel, normal};
use std::collections::HashMap;

const POINTS: &str = include_str!("../../shaders/points.gdshaderinc");
/// The radius that closes an even sample, in its gaps.
const RADIUS_IN_GAPS: f32 = 0.8;

/// Each variant of the shader, by its first lines.
#[derive(Default)]
pub struct Shaders(HashMap<&'static str, Gd<Shader>>);

impl Shaders {
    fn get(&mut self, purpose: Purpose, lit: bool) -> Rid {
        let variant = match (purpose, lit) {
            (Purpose::Shadows, _) => "unshaded, cull_disabled;\n#define CASTER",
            (Purpose::Points, true) => "specular_disabled;\n#define LIT",
            (Purpose::Points, false) => "unshaded;",
        };
        let compile = || {
            let mut shader = Shader::new_gd();
            shader.set_code(&format!(
                "shader_type spatial;\nrender_mode skip_vertex_transform, {variant}\n{POINTS}"
            ));
            shader
        };
        self.0.entry(variant).or_insert_with(compile).get_rid()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Points,
    Shadows,
}

pub struct NodeMesh {
    instance: Rid,
    material: Rid,
    mesh: Rid,
    purpose: Purpose,
    /// What it was built from.
    count: u32,
    mask: Option<(u64, u64)>,
    look: Appearance,
    built_at: DAffine3,
    points: u64,
    /// What the server was last told.
    scan_to_world: Option<DAffine3>,
    sizes: Option<Sizes>,
}

/// The uniforms of `points.gdshaderinc`.
#[derive(Clone, Copy, PartialEq)]
struct Sizes {
    spacings: [f32; 8],
    largest_own_gap: f32,
    largest_pixels: f32,
    is_round: bool,
}

impl NodeMesh {
    pub fn new(
        wanted: &WantedNode,
        source: &MeshSource,
        purpose: Purpose,
        shaders: &mut Shaders,
    ) -> Self {
        let (node, look, mut server) = (&wanted.node, &source.look, RenderingServer::singleton());
        // With some to spare, so that a camera that creeps closer seldom has it built again.
        let count = (wanted.count + wanted.count / 4).min(node.block.len() as u32);
        let shown = source.shown(node, count);

        let (mesh, material) = (server.mesh_create(), server.material_create());
        server.material_set_shader(material, shaders.get(purpose, look.lit));
        if !shown.is_empty() {
            let primitive = if purpose == Purpose::Points {
                PrimitiveType::POINTS
            } else {
                PrimitiveType::TRIANGLES
            };
            server.mesh_add_surface_from_arrays(
                mesh,
                primitive,
                &arrays(node, &shown, source, purpose),
            );
            server.mesh_surface_set_material(mesh, 0, material);
        }
        let instance = server.instance_create2(mesh, Rid::new(look.space));
        let casts = if purpose == Purpose::Points {
            ShadowCastingSetting::OFF
        } else {
            ShadowCastingSetting::SHADOWS_ONLY
        };
        server.instance_geometry_set_cast_shadows_setting(instance, casts);
        server.instance_geometry_set_flag(instance, InstanceFlags::USE_BAKED_LIGHT, false);
        server.instance_set_layer_mask(instance, look.layers);
        Self {
            instance,
            material,
            mesh,
            purpose,
            count,
            mask: wanted.edit_stamp(),
            look: look.clone(),
            built_at: source.scan_to_world,
            points: shown.len() as u64,
            scan_to_world: None,
            sizes: None,
        }
    }

    pub fn points(&self) -> u64 {
        self.points
    }

    pub fn bytes(&self) -> u64 {
        self.points * if self.purpose == Purpose::Points { 16 } else { 60 }
    }

    /// Whether the mesh can stand for what is wanted now.
    pub fn serves(&self, wanted: &WantedNode, source: &MeshSource) -> bool {
        let mut look = source.look.clone();
        look.point_size = self.look.point_size;
        let follows_world = !look.clips.is_empty() || look.color_by == ColorBy::Normal;
        (wanted.count..=2 * wanted.count + 256).contains(&self.count)
            && self.mask == wanted.edit_stamp()
            && self.look == look
            && (!follows_world || self.built_at == source.scan_to_world)
    }

    pub fn place(&mut self, wanted: &WantedNode, source: &MeshSource, settings: &RenderSettings) {
        let mut server = RenderingServer::singleton();
        if self.scan_to_world.replace(source.scan_to_world) != Some(source.scan_to_world) {
            let place =
                source.scan_to_world * DAffine3::from_translation(wanted.node.block.cube_center());
            server.instance_set_transform(self.instance, math::transform(&place));
        }
        let factor = if self.purpose == Purpose::Points { source.look.point_size } else { 1.0 };
        let sizes = Sizes {
            spacings: wanted.spacing.map(|spacing| spacing * factor),
            largest_own_gap: wanted.node.block.radius_range().1 / RADIUS_IN_GAPS * factor,
            largest_pixels: 2.0 * settings.largest_rasterised_radius(),
            is_round: settings.splat_shape != SplatShape::Square,
        };
        if self.sizes.replace(sizes) != Some(sizes) {
            let [a, b, c, d, e, f, g, h] = sizes.spacings;
            for (name, value) in [
                ("low_spacings", Vector4::new(a, b, c, d).to_variant()),
                ("high_spacings", Vector4::new(e, f, g, h).to_variant()),
                ("largest_own_gap", sizes.largest_own_gap.to_variant()),
                ("largest_pixels", sizes.largest_pixels.to_variant()),
                ("is_round", sizes.is_round.to_variant()),
            ] {
                server.material_set_param(self.material, name, &value);
            }
        }
    }
}

impl Drop for NodeMesh {
    fn drop(&mut self) {
        let mut server = RenderingServer::singleton();
        [self.instance, self.mesh, self.material].into_iter().for_each(|rid| server.free_rid(rid));
    }
}

/// The byte that `points.gdshaderinc` describes.
fn surfel_code(surfel: Surfel, largest_radius: f32, has_normals: bool) -> u8 {
    const HAS_NORMAL: u8 = 128;
    let steps = Surfel::size_of(largest_radius).saturating_sub(surfel.size).min(HAS_NORMAL - 1);
    if has_normals && surfel.normal != normal::NONE { steps | HAS_NORMAL } else { steps }
}

/// The mesh's arrays, about the middle of the node's cube. A caster has a triangle for each point.
fn arrays(node: &LoadedNode, shown: &[usize], source: &MeshSource, purpose: Purpose) -> VarArray {
    let has_normals = purpose == Purpose::Shadows || source.look.lit;
    let corners = if purpose == Purpose::Points { 1 } else { 3 };
    let (mut places, mut colors) = (Vec::new(), Vec::new());
    for &index in shown {
        let place = node.block.position(index) - node.block.cube_center();
        let mut color =
            if corners == 1 { math::color(source.color(node, index)) } else { Color::BLACK };
        let code = surfel_code(node.block.surfel(index), node.block.radius_range().1, has_normals);
        // Godot rounds a colour down.
        color.a = (f32::from(code) + 0.25) / 255.0;
        places.extend(std::iter::repeat_n(math::vector3(place), corners));
        colors.extend(std::iter::repeat_n(color, corners));
    }
    let mut arrays = VarArray::new();
    arrays.resize(ArrayType::MAX.ord() as usize, &Variant::nil());
    arrays.set(ArrayType::VERTEX.ord() as usize, &PackedVector3Array::from(places).to_variant());
    arrays.set(ArrayType::COLOR.ord() as usize, &PackedColorArray::from(colors).to_variant());
    if has_normals {
        let normal = |&index: &usize| {
            let normal = normal::decode(node.block.surfel(index).normal);
            math::vector3(normal.as_dvec3().normalize_or(DVec3::Z))
        };
        let normals = shown.iter().flat_map(|index| std::iter::repeat_n(normal(index), corners));
        let normals: Vec<_> = normals.collect();
        arrays
            .set(ArrayType::NORMAL.ord() as usize, &PackedVector3Array::from(normals).to_variant());
    }
    arrays
}
