//! Points for particles.

use super::node::MoteCloud3D;
use super::queries::access;
use crate::region::{self, MoteRegion};
use crate::{math, report, world};
use glam::DVec3;
use godot::classes::image::Format;
use godot::classes::node::DuplicateFlags;
use godot::classes::particle_process_material::EmissionShape;
use godot::classes::{
    GpuParticles3D, Image, ImageTexture, Material, ParticleProcessMaterial, RenderingServer,
    ShaderMaterial,
};
use godot::prelude::*;
use mote_runtime::scene::{Action, Point, Sampling};
use mote_runtime::store::Bounds;
use mote_runtime::{Error, Result};

/// The width of emission textures, as Godot's editor makes them.
const TEXTURE_WIDTH: usize = 2048;

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Up to [param count] of this cloud's own points, spread evenly over its surfaces in [param region], as packed arrays of one length: [code]positions[/code], [code]normals[/code] and [code]colors[/code].
    ///
    /// Normals are turned to the side of [param facing], such as a hit's normal. With zero they point away from the middle of the sample. Without [param wait], only loaded points are taken.
    #[func(gd_self)]
    fn sample_points(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        count: i64,
        #[opt(default = Vector3::ZERO)] facing: Vector3,
        #[opt(default = true)] wait: bool,
    ) -> VarDictionary {
        let points = report::or_empty(|| Self::sample(&this, region, count, facing, wait));
        let positions = points.iter().map(|point| math::vector3(point.position));
        let normals = points.iter().map(|point| math::vector3(point.normal.into()));
        let colors = points.iter().map(|point| math::color(point.color));
        let mut columns = VarDictionary::new();
        columns.set("positions", &positions.collect::<PackedVector3Array>());
        columns.set("normals", &normals.collect::<PackedVector3Array>());
        columns.set("colors", &colors.collect::<PackedColorArray>());
        columns
    }

    /// Fires one burst of [param particles] from this cloud's points in [param region], in their colours and along their normals. It never waits. Call it just before an erase or a cut, or on the piece after it.
    ///
    /// [param particles] is a pattern, and is not changed. The burst is a copy that frees itself, so any number can fly at once. It is returned, or null if no point there is loaded. [param facing] is as in [method sample_points].
    #[func(gd_self)]
    fn emit_particles(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        particles: Option<Gd<GpuParticles3D>>,
        #[opt(default = Vector3::ZERO)] facing: Vector3,
    ) -> Option<Gd<GpuParticles3D>> {
        report::or_empty(|| Self::emit(&this, region, particles, facing))
    }

    /// As [method emit_particles], and then erases [param region]. It never waits.
    #[func(gd_self)]
    fn erase_to_particles(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        particles: Option<Gd<GpuParticles3D>>,
        #[opt(default = Vector3::ZERO)] facing: Vector3,
    ) -> Option<Gd<GpuParticles3D>> {
        report::or_empty(|| {
            let burst = Self::emit(&this, region.clone(), particles, facing)?;
            Self::brush(&this, Ok(Action::Erase), region::covered(region), false);
            Ok(burst)
        })
    }
}

impl MoteCloud3D {
    fn sample(
        this: &Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        count: i64,
        facing: Vector3,
        wait: bool,
    ) -> Result<Vec<Point>> {
        let (shape, classes) = region::shape_of(region)?;
        let sampling = Sampling::new(shape, count.max(0) as usize)
            .with_classes(classes)
            .with_facing(math::point(facing));
        let Some(id) = Self::placed(this)? else { return Ok(Vec::new()) };
        world::get()?.sample_points(id, &sampling, access(wait))
    }

    fn emit(
        this: &Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        pattern: Option<Gd<GpuParticles3D>>,
        facing: Vector3,
    ) -> Result<Option<Gd<GpuParticles3D>>> {
        let pattern = pattern
            .ok_or_else(|| Error::invalid("the particles are null", "Give a GPUParticles3D"))?;
        let material = pattern.get_process_material().ok_or_else(|| {
            let cause = format!("{} has no process_material", pattern.get_name());
            Error::invalid(cause, "Give it a ParticleProcessMaterial")
        })?;
        let points = Self::sample(this, region, pattern.get_amount().into(), facing, false)?;
        if points.is_empty() {
            return Ok(None);
        }
        // A piece may be freed or hidden while its dust still flies, so the pattern's place is preferred.
        let beside_pattern = pattern.get_parent().filter(|parent| parent.is_inside_tree());
        let mut parent = beside_pattern.unwrap_or_else(|| this.clone().upcast());
        let mut burst = burst_of(&pattern, &material, &points);
        parent.add_child(&burst);
        burst.set_emitting(true);
        Ok(Some(burst))
    }
}

/// A copy of `pattern` that fires once from `points`.
fn burst_of(
    pattern: &Gd<GpuParticles3D>,
    material: &Gd<Material>,
    points: &[Point],
) -> Gd<GpuParticles3D> {
    let bounds = Bounds::of(points.iter().map(|point| point.position));
    // Without the pattern's script, signals and groups.
    let mut burst = pattern.duplicate_node_ex().flags(DuplicateFlags::from_ord(0)).done();
    burst.set_emitting(false);
    burst.set_process_material(&emitting_from(material, points, bounds.center()));
    burst.set_amount(points.len() as i32);
    burst.set_one_shot(true);
    burst.set_explosiveness_ratio(1.0);
    burst.set_as_top_level(true);
    burst.set_transform(Transform3D::IDENTITY.translated(math::vector3(bounds.center())));
    let reach = bounds.size().max_element() / 2.0;
    burst.set_visibility_aabb(pattern.get_visibility_aabb().grow(reach as real));
    burst.show();
    let free = burst.callable("queue_free");
    burst.call("connect", vslice!["finished", free]);
    burst
}

/// A copy of a process material with `points` as its emission points, around `origin`.
fn emitting_from(material: &Gd<Material>, points: &[Point], origin: DVec3) -> Gd<Material> {
    let positions = texture_of(points, |point| (point.position - origin).as_vec3().to_array());
    let normals = texture_of(points, |point| point.normal.to_array());
    // Compatibility takes a particle's colour as sRGB, and the other renderers as linear.
    let is_linear = RenderingServer::singleton().get_rendering_device().is_some();
    let colors = texture_of(points, |point| {
        let srgb = math::color(point.color);
        let color = if is_linear { srgb.srgb_to_linear() } else { srgb };
        [color.r, color.g, color.b]
    });
    let count = points.len() as i32;
    let copy = material.duplicate_resource();
    if let Ok(mut standard) = copy.clone().try_cast::<ParticleProcessMaterial>() {
        standard.set_emission_shape(EmissionShape::DIRECTED_POINTS);
        standard.set_emission_point_texture(positions.as_ref());
        standard.set_emission_normal_texture(normals.as_ref());
        standard.set_emission_color_texture(colors.as_ref());
        standard.set_emission_point_count(count);
        // Godot turns +z to each point's normal.
        standard.set_direction(Vector3::BACK);
    } else if let Ok(mut custom) = copy.clone().try_cast::<ShaderMaterial>() {
        custom.set_shader_parameter("emission_texture_points", &positions.to_variant());
        custom.set_shader_parameter("emission_texture_normal", &normals.to_variant());
        custom.set_shader_parameter("emission_texture_color", &colors.to_variant());
        custom.set_shader_parameter("emission_texture_point_count", &count.to_variant());
    }
    copy
}

/// A texel for each point, row by row.
fn texture_of(points: &[Point], texel: impl Fn(&Point) -> [f32; 3]) -> Option<Gd<ImageTexture>> {
    let width = points.len().min(TEXTURE_WIDTH);
    let height = points.len().div_ceil(width);
    let mut bytes: Vec<u8> = points.iter().flat_map(texel).flat_map(f32::to_ne_bytes).collect();
    bytes.resize(width * height * size_of::<[f32; 3]>(), 0);
    let image =
        Image::create_from_data(width as i32, height as i32, false, Format::RGBF, &bytes.into())?;
    ImageTexture::create_from_image(&image)
}
