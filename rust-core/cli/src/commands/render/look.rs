//! The flags of `mote render` that say how points are chosen and drawn.

use super::values::{self, Budget};
use crate::terminal::wrong_usage;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::{DAffine3, DVec3, Vec3};
use mote_runtime::render::{Light, RenderSettings, SplatShape, Technique};
use mote_runtime::scene::{Appearance, Clip, ColorBy, LodMode, View};
use mote_store::Bounds;

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let find = |name: String| {
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or("unknown value")
    };
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(find)
}

const TECHNIQUES: &[(&str, Technique)] = &[
    ("compute", Technique::Compute),
    ("points", Technique::Points),
    ("vertex", Technique::Vertex),
    ("geometry", Technique::Geometry),
];
const SHAPES: &[(&str, SplatShape)] = &[
    ("round", SplatShape::Round),
    ("square", SplatShape::Square),
    ("paraboloid", SplatShape::Paraboloid),
];
const MODES: &[(&str, LodMode)] = &[
    ("prefix", LodMode::Prefix),
    ("discrete", LodMode::Discrete),
    ("continuous", LodMode::Continuous),
];
const COLORS: &[(&str, ColorBy)] = &[
    ("rgb", ColorBy::Rgb),
    ("intensity", ColorBy::Intensity),
    ("height", ColorBy::Height),
    ("class", ColorBy::Class),
    ("normal", ColorBy::Normal),
];

#[derive(clap::Args)]
pub struct LookFlags {
    /// The most points to draw, or all to turn level of detail off [default: 5000000]
    #[arg(long, help_heading = "Detail", value_name = "N|all", value_parser = values::budget)]
    budget: Option<Budget>,
    /// How finely detail follows distance
    #[arg(long, help_heading = "Detail", default_value = "prefix", value_parser = one_of(MODES))]
    lod_mode: LodMode,
    /// Add no detail once points are this close on screen [default: 0.9]
    #[arg(long, help_heading = "Detail", value_name = "PIXELS")]
    pixel_spacing: Option<f64>,
    /// Instead, aim for this many points a square unit, over ln(1 + distance)
    #[arg(
        long,
        help_heading = "Detail",
        value_name = "D",
        default_value_t = 0.0,
        hide_default_value = true
    )]
    density: f64,
    /// The priority of the picture's edge when the budget is short
    #[arg(long, help_heading = "Detail", value_name = "W", default_value_t = 1.0)]
    edge_weight: f64,
    /// The priority at the far plane when the budget is short
    #[arg(long, help_heading = "Detail", value_name = "W", default_value_t = 1.0)]
    far_weight: f64,
    /// Choose nodes only every N frames
    #[arg(long, help_heading = "Detail", value_name = "N", default_value_t = 1)]
    reselect_interval: u32,
    /// Choose nodes on another thread
    #[arg(long, help_heading = "Detail")]
    select_in_background: bool,
    /// Also draw the nodes that lie behind closed surfaces
    #[arg(long, help_heading = "Detail")]
    no_occlusion_culling: bool,
    /// Lower the budget until frames take this long; give it some --frames to settle in
    #[arg(
        long,
        help_heading = "Detail",
        value_name = "MS",
        default_value_t = 0.0,
        hide_default_value = true
    )]
    target_frame_ms: f32,

    /// How points become pixels
    #[arg(long, help_heading = "Drawing", default_value = "compute", value_parser = one_of(TECHNIQUES))]
    technique: Technique,
    /// The shape of points that cover several pixels
    #[arg(long, help_heading = "Drawing", default_value = "round", value_parser = one_of(SHAPES))]
    splat_shape: SplatShape,
    /// Let the nearest point win each pixel
    #[arg(long, help_heading = "Drawing")]
    no_blend: bool,
    /// Blend points within their size plus this share of their depth [default: 0.0015]
    #[arg(long, help_heading = "Drawing", value_name = "SHARE")]
    blend_depth: Option<f32>,
    /// Multiply the size that closes the gaps between points; 0 draws single pixels
    #[arg(long, help_heading = "Drawing", value_name = "FACTOR", default_value_t = 1.0)]
    point_size: f32,
    /// Save the picture as it is while the camera moves, not as it is after a rest
    #[arg(long, help_heading = "Drawing")]
    no_refine: bool,
    /// Size points by UnityPIC's augmented lists
    #[arg(long, help_heading = "Drawing")]
    dynamic_batching: bool,
    /// Give the rasteriser one call a node, with an instance for each subset
    #[arg(long, help_heading = "Drawing")]
    no_merge_draws: bool,

    /// Where colour comes from
    #[arg(long, help_heading = "Look", default_value = "rgb", value_parser = one_of(COLORS))]
    color_by: ColorBy,
    /// Leave out these classes
    #[arg(long, help_heading = "Look", value_name = "A,B,...", value_delimiter = ',')]
    hidden_classes: Vec<u8>,
    /// Show only what is between two corners
    #[arg(long, help_heading = "Look", value_name = "X,Y,Z,X,Y,Z", value_parser = values::numbers::<6>, allow_hyphen_values = true)]
    clip_box: Vec<[f64; 6]>,
    /// Show only where Ax + By + Cz is at least D
    #[arg(long, help_heading = "Look", value_name = "A,B,C,D", value_parser = values::numbers::<4>, allow_hyphen_values = true)]
    clip_plane: Vec<[f64; 4]>,
    /// Skip points whose stored normal faces away
    #[arg(long, help_heading = "Look")]
    cull_by_normal: bool,
    /// Draw the strays too: points that hang alone off every surface
    #[arg(long, help_heading = "Look")]
    show_strays: bool,
    /// Outline shapes by eye-dome lighting [alone: 1]
    #[arg(long, help_heading = "Look", value_name = "STRENGTH", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    eye_dome: Option<f32>,
    /// Light the cloud; with no --sun or --lamp, from over the camera's shoulder
    #[arg(long, help_heading = "Look")]
    lit: bool,
    /// Add light that travels in this direction
    #[arg(long, help_heading = "Look", value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    sun: Vec<DVec3>,
    /// Add a point light
    #[arg(long, help_heading = "Look", value_name = "X,Y,Z,RANGE", value_parser = values::numbers::<4>, allow_hyphen_values = true)]
    lamp: Vec<[f64; 4]>,
    /// The light from all around, when lit
    #[arg(long, help_heading = "Look", value_name = "LEVEL", default_value_t = 0.2)]
    ambient: f32,
    /// Add fog of this density per unit
    #[arg(
        long,
        help_heading = "Look",
        value_name = "DENSITY",
        default_value_t = 0.0,
        hide_default_value = true
    )]
    fog_density: f32,
    /// The fog's colour
    #[arg(long, help_heading = "Look", value_name = "RRGGBB", default_value = "c8d2dc", value_parser = values::color)]
    fog_color: [u8; 3],
}

pub fn to_linear(color: [u8; 3]) -> Vec3 {
    Vec3::from(color.map(f32::from)).map(|byte| {
        if byte <= 10.0 { byte / 3294.6 } else { ((byte / 255.0 + 0.055) / 1.055).powf(2.4) }
    })
}

impl LookFlags {
    /// Exits with status 2 if a value is out of range.
    pub fn resolve(&self) -> (RenderSettings, Appearance) {
        let (settings, appearance) = (self.settings(), self.appearance());
        settings
            .check()
            .and_then(|()| appearance.check())
            .unwrap_or_else(|error| wrong_usage(error));
        (settings, appearance)
    }

    /// Follows a world that is stretched by `factors`.
    pub fn stretch(&mut self, factors: DVec3) {
        let scale = |xyz: &mut [f64], by: DVec3| (DVec3::from_slice(xyz) * by).write_to_slice(xyz);
        self.sun.iter_mut().for_each(|direction| *direction *= factors);
        self.lamp.iter_mut().for_each(|lamp| scale(lamp, factors));
        self.clip_plane.iter_mut().for_each(|plane| scale(plane, factors.recip()));
        for corner in self.clip_box.iter_mut().flat_map(|corners| corners.chunks_mut(3)) {
            scale(corner, factors);
        }
    }

    pub fn with_default_light(&self, mut settings: RenderSettings, view: &View) -> RenderSettings {
        if self.lit && settings.lighting.lights.is_empty() {
            let direction = view.camera.transform_vector3(DVec3::new(0.5, -0.7, -0.6));
            settings.lighting.lights.push(Light::Directional { direction, color: Vec3::ONE });
        }
        settings
    }

    fn settings(&self) -> RenderSettings {
        let mut settings = RenderSettings::default();
        let lod = &mut settings.lod;
        lod.point_budget = self.budget.map_or(lod.point_budget, |budget| budget.0);
        lod.pixel_spacing = self.pixel_spacing.unwrap_or(lod.pixel_spacing);
        (lod.mode, lod.density, lod.edge_weight, lod.far_weight) =
            (self.lod_mode, self.density, self.edge_weight, self.far_weight);
        (lod.reselect_interval, lod.select_in_background) =
            (self.reselect_interval, self.select_in_background);
        lod.occlusion_culling = !self.no_occlusion_culling;
        // The budget is the only limit here: there is no game to leave memory for, or to keep smooth.
        (settings.gpu_memory_bytes, settings.upload_bytes_per_frame) = (u64::MAX, 64 << 20);
        (settings.technique, settings.splat_shape, settings.blend) =
            (self.technique, self.splat_shape, !self.no_blend);
        settings.soft_edges = true;
        settings.refine = !self.no_refine;
        settings.blend_depth = self.blend_depth.unwrap_or(settings.blend_depth);
        (settings.dynamic_batching, settings.merge_draws) =
            (self.dynamic_batching, !self.no_merge_draws);
        (settings.target_frame_ms, settings.eye_dome) =
            (self.target_frame_ms, self.eye_dome.unwrap_or(0.0));

        let suns =
            self.sun.iter().map(|&direction| Light::Directional { direction, color: Vec3::ONE });
        let lamps = self.lamp.iter().map(|&[x, y, z, range]| Light::Point {
            position: DVec3::new(x, y, z),
            range: range as f32,
            color: Vec3::splat(2.0),
        });
        let lighting = &mut settings.lighting;
        (lighting.lights, lighting.ambient) =
            (suns.chain(lamps).collect(), Vec3::splat(self.ambient));
        (lighting.fog_density, lighting.fog_color) = (self.fog_density, to_linear(self.fog_color));
        settings
    }

    fn appearance(&self) -> Appearance {
        let mut look = Appearance::default();
        look.lit = self.lit || !self.sun.is_empty() || !self.lamp.is_empty();
        (look.point_size, look.color_by, look.cull_by_normal) =
            (self.point_size, self.color_by, self.cull_by_normal);
        look.show_strays = self.show_strays;
        look.classes = (0..=255).filter(|class| !self.hidden_classes.contains(class)).collect();
        let boxes = self.clip_box.iter().map(|corners| {
            let bounds =
                Bounds::of([DVec3::from_slice(&corners[..3]), DVec3::from_slice(&corners[3..])]);
            Clip::KeepInside(
                DAffine3::from_translation(bounds.center())
                    * DAffine3::from_scale(bounds.size() / 2.0),
            )
        });
        let planes = self
            .clip_plane
            .iter()
            .map(|&[x, y, z, distance]| Clip::Plane { normal: DVec3::new(x, y, z), distance });
        look.clips = boxes.chain(planes).collect();
        look
    }
}
