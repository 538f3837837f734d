//! How a world is drawn.

use super::MoteWorld;
use crate::geometry::MoteVec3f;
use crate::support::prelude::*;
use mote_runtime::render::{DrawPath, Preset, RenderSettings, SplatShape, Technique};
use mote_runtime::scene::{LodMode, Scene};

/// How points become pixels.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteTechnique {
    /// Compute shaders: the fastest, and the only one that a planner has.
    Compute = 0,
    /// One pixel a point, through the rasteriser.
    Points = 1,
    /// Pixels far away, and near by quads made by vertex dereferencing.
    Vertex = 2,
    /// Pixels far away, and near by quads made by a geometry shader.
    Geometry = 3,
}

pub(crate) const TECHNIQUES: Choices<MoteTechnique, Technique> = &[
    (MoteTechnique::Compute, Technique::Compute),
    (MoteTechnique::Points, Technique::Points),
    (MoteTechnique::Vertex, Technique::Vertex),
    (MoteTechnique::Geometry, Technique::Geometry),
];

/// The shape of a point that covers several pixels.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteSplatShape {
    Round = 0,
    Square = 1,
    /// A disc that bulges towards the camera, so that neighbours meet halfway.
    Paraboloid = 2,
}

const SHAPES: Choices<MoteSplatShape, SplatShape> = &[
    (MoteSplatShape::Round, SplatShape::Round),
    (MoteSplatShape::Square, SplatShape::Square),
    (MoteSplatShape::Paraboloid, SplatShape::Paraboloid),
];

/// How finely detail follows distance.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteLodMode {
    /// Each node draws as many of its points as its nearest part needs.
    Prefix = 0,
    /// Each node is drawn whole or not at all.
    Discrete = 1,
    /// Thinned point by point, so that density has no steps.
    Continuous = 2,
}

const LOD_MODES: Choices<MoteLodMode, LodMode> = &[
    (MoteLodMode::Prefix, LodMode::Prefix),
    (MoteLodMode::Discrete, LodMode::Discrete),
    (MoteLodMode::Continuous, LodMode::Continuous),
];

/// How an engine's binding brings points into its frames.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteDrawPath {
    /// A renderer makes a picture, which is composited.
    Picture = 0,
    /// Each point is a small quad in the engine's own pass, which suits phones and standalone headsets.
    Sprites = 1,
}

const DRAW_PATHS: Choices<MoteDrawPath, DrawPath> =
    &[(MoteDrawPath::Picture, DrawPath::Picture), (MoteDrawPath::Sprites, DrawPath::Sprites)];

/// A kind of device, and the settings that suit it.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MotePreset {
    /// Whichever suits the system that the library was built for: Phone on Android and iOS, or Headset if the view has two eyes.
    Automatic = 0,
    /// A computer, with or without a headset plugged in.
    Desktop = 1,
    /// A phone or a tablet.
    Phone = 2,
    /// A standalone headset.
    Headset = 3,
}

const PRESETS: Choices<MotePreset, Option<Preset>> = &[
    (MotePreset::Automatic, None),
    (MotePreset::Desktop, Some(Preset::Desktop)),
    (MotePreset::Phone, Some(Preset::Phone)),
    (MotePreset::Headset, Some(Preset::Headset)),
];

/// How a world is drawn. Every field may change from one frame to the next.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteSettings {
    pub size: u32,
    pub technique: MaybeUninit<MoteTechnique>,
    /// The most points drawn in a view, or 0 for every point in sight.
    pub point_budget: u64,
    /// No detail is added once points are this many pixels apart.
    pub pixel_spacing: f64,
    /// Above 0, replaces `pixel_spacing`: the points wanted per square world unit are this over
    /// ln(1 + distance).
    pub density: f64,
    /// The priority of the picture's edge when the budget is short; the middle has 1.
    pub edge_weight: f64,
    /// The priority at the far plane when the budget is short; the near plane has 1.
    pub far_weight: f64,
    /// The most bytes of points, masks and search trees in memory.
    pub cpu_memory_bytes: u64,
    /// The most bytes of points and masks on the GPU, for each renderer.
    pub gpu_memory_bytes: u64,
    /// The most bytes of points uploaded in one frame. At least one node always is.
    pub upload_bytes_per_frame: u64,
    pub lod_mode: MaybeUninit<MoteLodMode>,
    /// Nodes are chosen every this many frames.
    pub reselect_interval: u32,
    /// Chooses nodes on another thread, a frame behind.
    pub select_in_background: MoteBool,
    /// Above 0, the point budget is lowered until the GPU draws the clouds of a frame in this many
    /// milliseconds. A planner must be told: see `mote_renderer_report_gpu_time`.
    pub target_frame_ms: f32,
    pub splat_shape: MaybeUninit<MoteSplatShape>,
    /// Averages the points of a surface that share a pixel. Without it, the nearest wins.
    pub blend: MoteBool,
    /// Points blend within their size plus this share of their depth.
    pub blend_depth: f32,
    /// The most pixels across one point. The rasteriser stops at 256.
    pub max_point_pixels: f32,
    /// Sizes points by UnityPIC's augmented lists, which draw whole nodes.
    pub dynamic_batching: MoteBool,
    /// Has the rasteriser draw many nodes in one call.
    pub merge_draws: MoteBool,
    /// The strength of eye-dome lighting, or 0. 1 is usual.
    pub eye_dome: f32,
    /// The density of Mote's own fog per world unit, or 0.
    pub fog_density: f32,
    /// The linear colour that distant points fade to.
    pub fog_color: MoteVec3f,
    /// Linear light from all around, added to Mote's own lights.
    pub ambient: MoteVec3f,
    /// Sharpens the picture and smooths its edges over the first frames of a view at rest.
    pub refine: MoteBool,
    /// Gives a pixel on an outline the share that is covered as its alpha. Without it, alpha is 0 or 255.
    pub soft_edges: MoteBool,
    /// Nodes that lie behind closed surfaces are not drawn, and take none of the budget.
    pub occlusion_culling: MoteBool,
    /// Zero.
    pub reserved: u32,
    /// For a binding to follow. A renderer makes pictures whatever this is.
    pub draw_path: MaybeUninit<MoteDrawPath>,
    /// The points that cast shadows lie this many to a right angle, seen from the camera. 0 casts none.
    pub shadow_detail: u32,
}

impl MoteSettings {
    fn of(settings: &RenderSettings, memory: u64) -> Self {
        let RenderSettings { lod, lighting, .. } = settings;
        Self {
            size: 0,
            technique: choice::write(settings.technique, TECHNIQUES),
            point_budget: lod.point_budget.unwrap_or(0),
            pixel_spacing: lod.pixel_spacing,
            density: lod.density,
            edge_weight: lod.edge_weight,
            far_weight: lod.far_weight,
            cpu_memory_bytes: memory,
            gpu_memory_bytes: settings.gpu_memory_bytes,
            upload_bytes_per_frame: settings.upload_bytes_per_frame,
            lod_mode: choice::write(lod.mode, LOD_MODES),
            reselect_interval: lod.reselect_interval,
            select_in_background: lod.select_in_background.into(),
            target_frame_ms: settings.target_frame_ms,
            splat_shape: choice::write(settings.splat_shape, SHAPES),
            blend: settings.blend.into(),
            blend_depth: settings.blend_depth,
            max_point_pixels: settings.max_point_pixels,
            dynamic_batching: settings.dynamic_batching.into(),
            merge_draws: settings.merge_draws.into(),
            eye_dome: settings.eye_dome,
            fog_density: lighting.fog_density,
            fog_color: lighting.fog_color.into(),
            ambient: lighting.ambient.into(),
            refine: settings.refine.into(),
            soft_edges: settings.soft_edges.into(),
            occlusion_culling: lod.occlusion_culling.into(),
            reserved: 0,
            draw_path: choice::write(settings.draw_path, DRAW_PATHS),
            shadow_detail: settings.shadow_detail,
        }
    }

    fn apply_to(&self, settings: &mut RenderSettings) -> Result<()> {
        let RenderSettings { lod, lighting, .. } = settings;
        lod.point_budget = Some(self.point_budget).filter(|&budget| budget > 0);
        (lod.pixel_spacing, lod.density) = (self.pixel_spacing, self.density);
        (lod.edge_weight, lod.far_weight) = (self.edge_weight, self.far_weight);
        lod.mode = choice::read(self.lod_mode, LOD_MODES, "LOD mode")?;
        lod.reselect_interval = self.reselect_interval;
        lod.select_in_background = self.select_in_background != 0;
        lod.occlusion_culling = self.occlusion_culling != 0;
        (lighting.fog_density, lighting.fog_color) = (self.fog_density, self.fog_color.into());
        lighting.ambient = self.ambient.into();
        settings.technique = choice::read(self.technique, TECHNIQUES, "technique")?;
        settings.gpu_memory_bytes = self.gpu_memory_bytes;
        settings.upload_bytes_per_frame = self.upload_bytes_per_frame;
        settings.target_frame_ms = self.target_frame_ms;
        settings.splat_shape = choice::read(self.splat_shape, SHAPES, "splat shape")?;
        (settings.blend, settings.blend_depth) = (self.blend != 0, self.blend_depth);
        (settings.max_point_pixels, settings.eye_dome) = (self.max_point_pixels, self.eye_dome);
        settings.dynamic_batching = self.dynamic_batching != 0;
        settings.merge_draws = self.merge_draws != 0;
        settings.refine = self.refine != 0;
        settings.soft_edges = self.soft_edges != 0;
        settings.draw_path = choice::read(self.draw_path, DRAW_PATHS, "draw path")?;
        settings.shadow_detail = self.shadow_detail;
        Ok(())
    }
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteSettings {
    fn defaults() -> Self {
        Self::of(&RenderSettings::default(), Scene::DEFAULT_CPU_MEMORY_BYTES)
    }
}

/// Fills `settings` with those of a new world.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_settings(
    settings: *mut MoteSettings,
    size: u32,
) -> MoteResult {
    call(|| sized::give(settings, size, "settings", Input::defaults()))
}

/// Gives a preset's value to each of `settings` that still has its default, and leaves the rest.
/// `is_stereo` says whether you draw for two eyes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_settings_apply_preset(
    settings: *mut MoteSettings,
    preset: MaybeUninit<MotePreset>,
    is_stereo: MoteBool,
) -> MoteResult {
    call(|| {
        let is_mobile = cfg!(any(target_os = "android", target_os = "ios"));
        let preset = choice::read(preset, PRESETS, "preset")?;
        let preset = preset.unwrap_or(Preset::for_device(is_mobile, is_stereo != 0));
        let given = sized::read(settings, "settings")?;
        let mut filled = RenderSettings::default();
        let mut memory = given.cpu_memory_bytes;
        given.apply_to(&mut filled)?;
        preset.fill_in(&mut filled, &mut memory);
        sized::give(settings, given.size, "settings", MoteSettings::of(&filled, memory))
    })
}

/// Fills `settings` with the world's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_get_settings(
    world: MoteWorld,
    settings: *mut MoteSettings,
    settings_size: u32,
) -> MoteResult {
    call(|| {
        let object = world.get()?;
        let world = object.world.lock();
        let current = MoteSettings::of(world.settings(), world.cpu_memory_bytes());
        sized::give(settings, settings_size, "settings", current)
    })
}

/// Changes how the world is drawn, from the next frame. After a failure nothing has changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_set_settings(
    world: MoteWorld,
    settings: *const MoteSettings,
) -> MoteResult {
    call(|| {
        let object = world.get()?;
        let mut world = object.world.lock();
        let mut changed = world.settings().clone();
        let current = MoteSettings::of(&changed, world.cpu_memory_bytes());
        let given = sized::read_over(settings, "settings", current)?;
        given.apply_to(&mut changed)?;
        world.set_settings(changed)?;
        // Setting the cap evicts, even what is on screen.
        if given.cpu_memory_bytes != current.cpu_memory_bytes {
            world.set_cpu_memory_bytes(given.cpu_memory_bytes);
        }
        Ok(())
    })
}
