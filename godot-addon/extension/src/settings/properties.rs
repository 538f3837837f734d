//! The `Mote` singleton's properties and constants.

use super::presets;
use crate::report;
use godot::prelude::*;
use mote_runtime::render::{Preset, RenderSettings};
use mote_runtime::scene::Scene;

fn defaults() -> RenderSettings {
    RenderSettings::default()
}

/// Settings that all point clouds share, and work that belongs to no one cloud.
///
/// Each property starts as the project setting of the same name under [code]mote/[/code], and may change at any time.
#[derive(GodotClass)]
#[class(init, singleton)]
pub struct Mote {
    base: Base<Object>,
    /// The kind of device: one of the [code]PRESET_[/code] constants. It gives its own values to those of [member draw_path], [member point_budget], [member splat_shape], [member shadow_detail] and the caps on memory that you have not changed.
    #[var(set = set_preset, hint = ENUM, hint_string = "Automatic,Desktop,Phone,Headset")]
    pub preset: i32,
    /// The preset whose values were given last.
    pub(super) given_preset: Preset,
    /// How points get into the frame: one of the [code]PATH_[/code] constants.
    #[var(hint = ENUM, hint_string = "Picture,Sprites")]
    pub draw_path: i32,
    /// The most points drawn in one view, for all clouds together. 0 draws every point in sight.
    #[var(hint = RANGE, hint_string = "0,50000000,1,or_greater")]
    #[init(val = defaults().lod.point_budget.unwrap_or(0) as i64)]
    pub point_budget: i64,
    /// Above zero, the budget is lowered until the GPU draws a frame's clouds in this many milliseconds.
    #[var(hint = RANGE, hint_string = "0,100,0.1,or_greater,suffix:ms")]
    pub target_frame_ms: f32,
    /// No detail is added once points are this many pixels apart.
    #[var(hint = RANGE, hint_string = "0.1,16,0.01")]
    #[init(val = defaults().lod.pixel_spacing)]
    pub pixel_spacing: f64,
    /// Above zero, replaces [member pixel_spacing]: the points wanted a square metre are this over ln(1 + distance).
    #[var(hint = RANGE, hint_string = "0,1000000,1,or_greater")]
    pub density: f64,
    /// How finely detail follows distance: one of the [code]LOD_[/code] constants.
    #[var(hint = ENUM, hint_string = "Prefix,Discrete,Continuous")]
    pub lod_mode: i32,
    /// The priority of the picture's edge when the budget is short. The middle has 1.
    #[var(hint = RANGE, hint_string = "0.01,1,0.01")]
    #[init(val = defaults().lod.edge_weight)]
    pub edge_weight: f64,
    /// The priority at the far plane when the budget is short. The near plane has 1.
    #[var(hint = RANGE, hint_string = "0.01,1,0.01")]
    #[init(val = defaults().lod.far_weight)]
    pub far_weight: f64,
    /// Detail is chosen every this many frames.
    #[var(hint = RANGE, hint_string = "1,60,1")]
    #[init(val = 1)]
    pub reselect_interval: i32,
    /// Chooses detail on another thread, a frame behind.
    #[var]
    #[init(val = defaults().lod.select_in_background)]
    pub select_in_background: bool,
    /// Points that lie behind a cloud's closed surfaces are not drawn, and take none of the budget.
    #[var]
    #[init(val = defaults().lod.occlusion_culling)]
    pub occlusion_culling: bool,
    /// What runs the GPU's work: one of the [code]EXECUTOR_[/code] constants.
    #[var(hint = ENUM, hint_string = "Automatic,Native,Engine")]
    pub executor: i32,
    /// How points become pixels: one of the [code]TECHNIQUE_[/code] constants. All but compute need the native executor.
    #[var(hint = ENUM, hint_string = "Compute,Points,Vertex,Geometry")]
    pub technique: i32,
    /// The shape of a point that covers several pixels: one of the [code]SPLAT_[/code] constants.
    #[var(hint = ENUM, hint_string = "Round,Square,Paraboloid")]
    pub splat_shape: i32,
    /// Averages the points of a surface that share a pixel. Without it, the nearest wins.
    #[var]
    #[init(val = defaults().blend)]
    pub blend: bool,
    /// Points blend within their size plus this share of their depth.
    #[var(hint = RANGE, hint_string = "0,1,0.0001")]
    #[init(val = defaults().blend_depth)]
    pub blend_depth: f32,
    /// The most pixels across one point.
    #[var(hint = RANGE, hint_string = "1,2048,1")]
    #[init(val = defaults().max_point_pixels)]
    pub max_point_pixels: f32,
    /// Sharpens the picture and smooths its edges over the first frames of a view at rest.
    #[var]
    #[init(val = defaults().refine)]
    pub refine: bool,
    /// The strength of eye-dome lighting, which outlines shapes without normals. 1 is usual.
    #[var(hint = RANGE, hint_string = "0,4,0.01,or_greater")]
    pub eye_dome: f32,
    /// Sizes points by UnityPIC's augmented lists, which draw whole nodes.
    #[var]
    pub dynamic_batching: bool,
    /// Has the techniques other than compute draw many nodes in one call.
    #[var]
    #[init(val = defaults().merge_draws)]
    pub merge_draws: bool,
    /// How fine shadows are: the points that cast them lie this many to a right angle, seen from the camera. 0 casts none.
    #[var(hint = RANGE, hint_string = "0,1024,1")]
    #[init(val = defaults().shadow_detail as i32)]
    pub shadow_detail: i32,
    /// The most mebibytes of points in memory.
    #[var(hint = RANGE, hint_string = "1,8192,1,or_greater,suffix:MiB")]
    #[init(val = (Scene::DEFAULT_CPU_MEMORY_BYTES >> 20) as i32)]
    pub cpu_memory_mb: i32,
    /// The most mebibytes of points on the GPU.
    #[var(hint = RANGE, hint_string = "1,8192,1,or_greater,suffix:MiB")]
    #[init(val = (defaults().gpu_memory_bytes >> 20) as i32)]
    pub gpu_memory_mb: i32,
    /// The most mebibytes of points sent to the GPU in one frame.
    #[var(hint = RANGE, hint_string = "1,64,1,or_greater,suffix:MiB")]
    #[init(val = (defaults().upload_bytes_per_frame >> 20) as i32)]
    pub upload_mb_per_frame: i32,
    /// The most steps that each cloud can undo. 0 keeps them all.
    #[var(hint = RANGE, hint_string = "0,10000,1,or_greater")]
    pub history_limit: i32,
}

#[godot_api]
impl Mote {
    /// Sets [member preset], and with it the properties that you have not changed.
    #[func]
    pub fn set_preset(&mut self, preset: i32) {
        report::status(|| presets::change(self, preset));
    }

    /// Phone on a mobile system, or Headset if the project enables OpenXR there. Otherwise Desktop.
    #[constant]
    const PRESET_AUTOMATIC: i32 = 0;
    /// A computer, with or without a headset plugged in.
    #[constant]
    const PRESET_DESKTOP: i32 = 1;
    /// A phone or a tablet.
    #[constant]
    const PRESET_PHONE: i32 = 2;
    /// A standalone headset.
    #[constant]
    const PRESET_HEADSET: i32 = 3;
    /// Mote draws a picture, which is composited. The Compatibility renderer draws sprites instead.
    #[constant]
    const PATH_PICTURE: i32 = 0;
    /// Each point is a small quad in Godot's own pass, which suits phones and standalone headsets.
    #[constant]
    const PATH_SPRITES: i32 = 1;
    /// Native on Vulkan where that is safe, and otherwise the engine's.
    #[constant]
    const EXECUTOR_AUTOMATIC: i32 = 0;
    /// Mote submits to Godot's Vulkan queue. On a GPU with one queue, no other thread may load textures or meshes meanwhile.
    #[constant]
    const EXECUTOR_NATIVE: i32 = 1;
    /// The same kernels run through [RenderingDevice].
    #[constant]
    const EXECUTOR_ENGINE: i32 = 2;
    /// Compute shaders: the fastest.
    #[constant]
    const TECHNIQUE_COMPUTE: i32 = 0;
    /// One pixel a point, through the rasteriser.
    #[constant]
    const TECHNIQUE_POINTS: i32 = 1;
    /// Pixels far away, and near by quads made in the vertex shader.
    #[constant]
    const TECHNIQUE_VERTEX: i32 = 2;
    /// Pixels far away, and near by quads made in a geometry shader.
    #[constant]
    const TECHNIQUE_GEOMETRY: i32 = 3;
    /// Discs.
    #[constant]
    const SPLAT_ROUND: i32 = 0;
    /// Squares.
    #[constant]
    const SPLAT_SQUARE: i32 = 1;
    /// Discs that bulge towards the camera, so that neighbours meet halfway.
    #[constant]
    const SPLAT_PARABOLOID: i32 = 2;
    /// Each node draws as many of its points as its nearest part needs.
    #[constant]
    const LOD_PREFIX: i32 = 0;
    /// Each node is drawn whole or not at all.
    #[constant]
    const LOD_DISCRETE: i32 = 1;
    /// Points are thinned one by one, so that density has no steps.
    #[constant]
    const LOD_CONTINUOUS: i32 = 2;
}
