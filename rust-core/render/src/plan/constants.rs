//! The frame's constants, as `shaders/frame.wgsl` reads them.

use super::Rect;
use super::extent::view_to_pixels;
use super::refinement::Step;
use crate::technique::pyramid::Pyramid;
use crate::{Light, Lighting, RenderSettings, SplatShape};
use glam::{DMat4, Vec4};
use mote_scene::{LodMode, View};

const DEPTH_BITS: u32 = 22;
/// How far a small splat's colour spreads, in pixels. A moving view would shimmer with less.
const MOVING_FILTER_RADIUS: f32 = 1.5;
const RESTING_FILTER_RADIUS: f32 = 0.83;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Constants {
    eyes: [[Vec4; 3]; 2],
    bounds: [u32; 4],
    size: [u32; 2],
    eye_count: u32,
    flags: u32,
    near: f32,
    far: f32,
    pixels_per_unit: f32,
    pixel_spacing: f32,
    depth_bias: f32,
    depth_base: u32,
    depth_shift: u32,
    blend_depth: f32,
    max_radius: f32,
    density: f32,
    eye_dome: f32,
    light_count: u32,
    jitter: [f32; 2],
    stamp_radius: f32,
    filter_radius: f32,
    top_level: u32,
    third_of_level: u32,
    level_margin: u32,
    cells_an_eye: u32,
    carries: u32,
    history: u32,
    padding: [u32; 2],
    ambient: Vec4,
    fog: Vec4,
    view_to_world: [Vec4; 3],
    lights: [[Vec4; 2]; Lighting::MAX_LIGHTS],
}

impl Constants {
    pub fn new(
        view: &View,
        settings: &RenderSettings,
        rect: Rect,
        (nearest, farthest): (f64, f64),
        needs_surface: bool,
        pyramid: &Pyramid,
    ) -> Self {
        let lighting = &settings.lighting;
        // In the order of the shader's bits.
        let flags = [
            settings.blend,
            settings.splat_shape == SplatShape::Square,
            settings.splat_shape == SplatShape::Paraboloid,
            settings.lod.mode == LodMode::Continuous
                && settings.lod.point_budget.is_some()
                && !settings.dynamic_batching,
            needs_surface,
            !lighting.lights.is_empty(),
            settings.soft_edges,
        ];
        // Depths from the nearest to well past the farthest, where splats bulge and blend, fill the key.
        let range = (farthest - nearest).max(farthest.abs() * 1e-3).max(1e-9);
        let depth_bias = if view.is_orthographic() { range - nearest } else { 0.0 };
        let depth_base = ((nearest + depth_bias) as f32 * 0.999).to_bits();
        let steps = ((farthest + depth_bias) as f32 * 2.0).to_bits().saturating_sub(depth_base);

        let mut constants = Self {
            bounds: [rect.min.x, rect.min.y, rect.max.x, rect.max.y],
            size: view.size.into(),
            eye_count: view.eyes().count() as u32,
            flags: flags.into_iter().zip(0..).map(|(flag, bit)| u32::from(flag) << bit).sum(),
            near: view.near as f32,
            far: view.far as f32,
            pixels_per_unit: view.pixels_per_unit() as f32,
            pixel_spacing: settings.lod.pixel_spacing as f32,
            depth_bias: depth_bias as f32,
            depth_base,
            depth_shift: (u32::BITS - steps.leading_zeros()).saturating_sub(DEPTH_BITS),
            blend_depth: settings.blend_depth,
            max_radius: settings.largest_radius(),
            density: settings.lod.density as f32,
            eye_dome: settings.eye_dome,
            light_count: lighting.lights.len() as u32,
            stamp_radius: pyramid.stamp_radius,
            filter_radius: MOVING_FILTER_RADIUS,
            top_level: pyramid.top_level,
            third_of_level: pyramid.third_of_level,
            level_margin: pyramid.level_margin,
            cells_an_eye: pyramid.cells_an_eye,
            carries: pyramid.cells(),
            history: u32::MAX,
            ambient: lighting.ambient.extend(0.0),
            fog: lighting.fog_color.extend(lighting.fog_density),
            view_to_world: std::array::from_fn(|row| {
                DMat4::from_mat3(view.camera.matrix3).row(row).normalize().as_vec4()
            }),
            ..Self::default()
        };
        for (rows, projection) in constants.eyes.iter_mut().zip(view.eyes()) {
            *rows = [0, 1, 3].map(|row| view_to_pixels(projection, view.size).row(row).as_vec4());
        }
        let to_view = view.camera.inverse();
        for (words, light) in constants.lights.iter_mut().zip(&lighting.lights) {
            *words = match *light {
                Light::Directional { direction, color } => [
                    to_view.transform_vector3(-direction).normalize().as_vec3().extend(0.0),
                    color.extend(1.0),
                ],
                Light::Point { position, range, color } => {
                    [to_view.transform_point3(position).as_vec3().extend(1.0), color.extend(range)]
                }
            };
        }
        constants
    }

    /// Makes the frame one of those that refine a view at rest.
    pub fn refine(&mut self, step: Step) {
        self.jitter = step.jitter.into();
        self.history = step.history_row;
        self.filter_radius = RESTING_FILTER_RADIUS;
    }
}
