//! How a view is drawn.

use crate::DrawPath;
use glam::{DVec3, Vec3};
use mote_formats::{Error, Result};
use mote_scene::LodSettings;

/// How points become pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Delayed expansion in compute shaders: the fastest, and the only one off native Vulkan.
    #[default]
    Compute,
    /// One pixel a point, through the rasteriser.
    Points,
    /// Pixels far away, and near by quads made by vertex dereferencing.
    Vertex,
    /// Pixels far away, and near by quads made by a geometry shader.
    Geometry,
}

/// The shape of a point that covers several pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SplatShape {
    /// A disc.
    #[default]
    Round,
    /// A square.
    Square,
    /// A disc that bulges towards the camera, so that neighbours meet halfway.
    Paraboloid,
}

/// One of Mote's own lights, in world space, with a linear colour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Light {
    /// Light from far away.
    Directional {
        /// The way that the light travels.
        direction: DVec3,
        /// Its colour and strength.
        color: Vec3,
    },
    /// Light from a place.
    Point {
        /// The place.
        position: DVec3,
        /// The distance at which it has faded to nothing.
        range: f32,
        /// Its colour and strength.
        color: Vec3,
    },
}

/// Lights and fog for hosts that have none of their own. Colours are linear.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lighting {
    /// With any light here, Mote shades lit clouds itself and leaves nothing to the engine.
    pub lights: Vec<Light>,
    /// Light from all around, added to `lights`.
    pub ambient: Vec3,
    /// The colour that distant points fade to.
    pub fog_color: Vec3,
    /// The fog's density per world unit, or zero.
    pub fog_density: f32,
}

impl Lighting {
    /// The most lights.
    pub const MAX_LIGHTS: usize = 8;

    fn check(&self) -> Result<()> {
        let is_sound = |light: &Light| match light {
            Light::Directional { direction, color } => {
                direction.length().is_normal() && color.is_finite()
            }
            Light::Point { position, range, color } => {
                position.is_finite() && *range > 0.0 && color.is_finite()
            }
        };
        let lights_are_sound =
            self.lights.len() <= Self::MAX_LIGHTS && self.lights.iter().all(is_sound);
        if lights_are_sound && self.ambient.is_finite() && self.fog_color.is_finite() {
            return Ok(());
        }
        let remedy =
            format!("Give at most {} lights, each with a direction or a range", Self::MAX_LIGHTS);
        Err(Error::invalid("there are too many lights, or one is not finite", remedy))
    }
}

/// How views are drawn. Every field may change from one frame to the next.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderSettings {
    /// How much detail is asked for.
    pub lod: LodSettings,
    /// Above zero, the point budget is lowered until the GPU draws the clouds of a frame, in all its
    /// views, in this many milliseconds. Where the GPU's time is not known, it does nothing.
    pub target_frame_ms: f32,
    /// How points become pixels.
    pub technique: Technique,
    /// The shape of large points.
    pub splat_shape: SplatShape,
    /// Averages the points of a surface that share a pixel. Without it, the nearest wins.
    pub blend: bool,
    /// Points blend within their size plus this share of their depth.
    pub blend_depth: f32,
    /// The most pixels across one point. The rasteriser, whose work grows with it, stops at 256.
    pub max_point_pixels: f32,
    /// Sharpens the picture and smooths its edges over the first frames of a view at rest.
    pub refine: bool,
    /// Gives a pixel on an outline the share that is covered as its alpha. Without it, alpha is 0 or 255.
    pub soft_edges: bool,
    /// Sizes points by UnityPIC's augmented lists, which draw whole nodes.
    pub dynamic_batching: bool,
    /// Has the rasteriser draw many nodes in one call.
    pub merge_draws: bool,
    /// The strength of eye-dome lighting, which outlines shapes without normals. 1 is usual.
    pub eye_dome: f32,
    /// Mote's own lights and fog.
    pub lighting: Lighting,
    /// The most bytes of points and masks on the GPU.
    pub gpu_memory_bytes: u64,
    /// The most bytes of points uploaded in one frame. At least one node always is.
    pub upload_bytes_per_frame: u64,
    /// How an engine's binding draws. A renderer makes pictures whatever this is.
    pub draw_path: DrawPath,
    /// The points that cast shadows lie this many to a right angle, seen from the camera. 0 casts none.
    pub shadow_detail: u32,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self {
            lod: LodSettings::default(),
            target_frame_ms: 0.0,
            technique: Technique::default(),
            splat_shape: SplatShape::default(),
            blend: true,
            blend_depth: 0.0015,
            max_point_pixels: 1024.0,
            refine: true,
            soft_edges: false,
            dynamic_batching: false,
            merge_draws: true,
            eye_dome: 0.0,
            lighting: Lighting::default(),
            gpu_memory_bytes: 512 << 20,
            upload_bytes_per_frame: 8 << 20,
            draw_path: DrawPath::default(),
            shadow_detail: 192,
        }
    }
}

impl RenderSettings {
    /// The least that `gpu_memory_bytes` may be.
    pub const MIN_GPU_MEMORY_BYTES: u64 = 1 << 20;

    /// Whether a node's points lie on the GPU one octant after another, so that some can be left
    /// out. Continuous detail and unmerged draws need them in order of rank.
    pub(crate) fn sorts_by_octant(&self) -> bool {
        self.lod.mode != mote_scene::LodMode::Continuous
            && self.merge_draws
            && !self.dynamic_batching
    }

    /// The largest radius of a splat, in pixels.
    pub(crate) fn largest_radius(&self) -> f32 {
        match self.technique {
            Technique::Compute => self.max_point_pixels / 2.0,
            _ => self.largest_rasterised_radius(),
        }
    }

    /// The same for the rasteriser, whose work grows with a splat's area.
    #[doc(hidden)]
    pub fn largest_rasterised_radius(&self) -> f32 {
        self.max_point_pixels.min(256.0) / 2.0
    }

    /// Refuses values out of range.
    pub fn check(&self) -> Result<()> {
        use mote_scene::check_range;
        self.lod.check()?;
        self.lighting.check()?;
        check_range("target frame time", self.target_frame_ms.into(), 0.0..=60_000.0)?;
        check_range("shadow detail", self.shadow_detail.into(), 0.0..=4096.0)?;
        check_range("blend depth", self.blend_depth.into(), 0.0..=1.0)?;
        check_range("largest point size", self.max_point_pixels.into(), 1.0..=2048.0)?;
        check_range("eye-dome strength", self.eye_dome.into(), 0.0..=100.0)?;
        check_range("fog density", self.lighting.fog_density.into(), 0.0..=1e9)?;
        check_range(
            "GPU memory in bytes",
            self.gpu_memory_bytes as f64,
            Self::MIN_GPU_MEMORY_BYTES as f64..=f64::INFINITY,
        )
    }
}
