//! The singleton's properties: as project settings, and as the core takes them.

use super::properties::Mote;
use crate::report::choose;
use godot::classes::ProjectSettings;
use godot::prelude::*;
use godot::register::info::PropertyUsageFlags;
use mote_runtime::Result;
use mote_runtime::render::{DrawPath, Preset, RenderSettings, SplatShape, Technique};
use mote_runtime::scene::{LodMode, check_range};

fn setting_of(property: &str) -> String {
    let section = if property == "history_limit" { "editing" } else { "rendering" };
    format!("mote/{section}/{property}")
}

/// In the order of the singleton's constants.
pub const TECHNIQUES: [Technique; 4] =
    [Technique::Compute, Technique::Points, Technique::Vertex, Technique::Geometry];
pub(super) const PATHS: [DrawPath; 2] = [DrawPath::Picture, DrawPath::Sprites];
pub(super) const SHAPES: [SplatShape; 3] =
    [SplatShape::Round, SplatShape::Square, SplatShape::Paraboloid];
const LOD_MODES: [LodMode; 3] = [LodMode::Prefix, LodMode::Discrete, LodMode::Continuous];
const EXECUTORS: [Executor; 3] = [Executor::Automatic, Executor::Native, Executor::Engine];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Executor {
    #[default]
    Automatic,
    Native,
    Engine,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub render: RenderSettings,
    pub executor: Executor,
    pub history_limit: Option<usize>,
}

/// The singleton's properties as they are now, and its cap on memory.
pub fn current() -> Result<(Settings, u64)> {
    let mote = Mote::singleton();
    let mote = mote.bind();
    let bytes = |name: &str, mebibytes: i32| {
        check_range(name, mebibytes.into(), 1.0..=f64::INFINITY).map(|()| (mebibytes as u64) << 20)
    };
    check_range("point budget", mote.point_budget as f64, 0.0..=f64::INFINITY)?;
    check_range("shadow detail", mote.shadow_detail.into(), 0.0..=4096.0)?;

    let mut render = RenderSettings::default();
    let lod = &mut render.lod;
    lod.point_budget = (mote.point_budget > 0).then_some(mote.point_budget as u64);
    (lod.pixel_spacing, lod.density) = (mote.pixel_spacing, mote.density);
    lod.mode = choose("Mote.lod_mode", mote.lod_mode, &LOD_MODES)?;
    (lod.edge_weight, lod.far_weight) = (mote.edge_weight, mote.far_weight);
    lod.reselect_interval = mote.reselect_interval.max(0) as u32;
    lod.select_in_background = mote.select_in_background;
    lod.occlusion_culling = mote.occlusion_culling;
    render.target_frame_ms = mote.target_frame_ms;
    render.technique = choose("Mote.technique", mote.technique, &TECHNIQUES)?;
    render.splat_shape = choose("Mote.splat_shape", mote.splat_shape, &SHAPES)?;
    (render.blend, render.blend_depth) = (mote.blend, mote.blend_depth);
    (render.max_point_pixels, render.eye_dome) = (mote.max_point_pixels, mote.eye_dome);
    (render.dynamic_batching, render.merge_draws) = (mote.dynamic_batching, mote.merge_draws);
    render.draw_path = choose("Mote.draw_path", mote.draw_path, &PATHS)?;
    render.shadow_detail = mote.shadow_detail as u32;
    render.refine = mote.refine;
    render.soft_edges = true;
    render.gpu_memory_bytes = bytes("GPU memory in MiB", mote.gpu_memory_mb)?;
    render.upload_bytes_per_frame = bytes("upload a frame in MiB", mote.upload_mb_per_frame)?;
    render.check()?;

    let executor = choose("Mote.executor", mote.executor, &EXECUTORS)?;
    let memory = bytes("CPU memory in MiB", mote.cpu_memory_mb)?;
    let history_limit = usize::try_from(mote.history_limit).ok().filter(|&steps| steps > 0);
    let settings = Settings { render, executor, history_limit };
    Ok((settings, memory))
}

/// Each property's name and description.
fn properties() -> Vec<(String, VarDictionary)> {
    let headings = (PropertyUsageFlags::CATEGORY | PropertyUsageFlags::GROUP).ord() as i64;
    let described = Mote::singleton().get_property_list();
    let named = described.iter_shared().map(|property| (property.at("name").to_string(), property));
    named
        .filter(|(name, property)| {
            name != "script" && property.at("usage").to::<i64>() & headings == 0
        })
        .collect()
}

/// Makes a project setting of each property, and takes the project's values.
pub fn declare() {
    let (mut project, mote) = (ProjectSettings::singleton(), Mote::singleton());
    for (name, mut property) in properties() {
        let (setting, default) = (setting_of(&name), mote.get(&name));
        if !project.has_setting(&setting) {
            project.set_setting(&setting, &default);
        }
        project.set_initial_value(&setting, &default);
        project.set_as_basic(&setting, true);
        property.set("name", &*setting);
        property.erase("usage");
        project.add_property_info(&property);
    }
    load();
}

pub fn load() {
    let (project, mut mote) = (ProjectSettings::singleton(), Mote::singleton());
    let value_of = |name: &str| project.get_setting_with_override(&setting_of(name));
    for (name, _) in properties().iter().filter(|(name, _)| name != "preset") {
        mote.set(name, &value_of(name));
    }
    // The defaults of the project settings are a desktop's.
    mote.bind_mut().given_preset = Preset::Desktop;
    mote.set("preset", &value_of("preset"));
}
