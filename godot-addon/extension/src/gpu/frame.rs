//! What passes between the main thread and the render thread.

use crate::settings::Settings;
use glam::UVec2;
use godot::prelude::*;
use mote_runtime::render::{FrameStats, Technique};
use mote_runtime::scene::View;

/// What the main thread knows of the coming frame.
#[derive(Clone, Default)]
pub struct Frame {
    pub number: u64,
    pub revision: u64,
    pub settings: Settings,
    pub targets: Vec<Target>,
    pub materials: Vec<GroupMaterial>,
}

/// The material that shows one group of clouds in one scenario.
#[derive(Clone, Copy)]
pub struct GroupMaterial {
    pub space: u64,
    pub group: u32,
    pub material: Rid,
    /// Godot draws it after the opaque objects, so its picture must leave their depths alone.
    pub is_blended: bool,
    pub reads_normals: bool,
}

/// A viewport that may be drawn.
#[derive(Clone, Copy)]
pub struct Target {
    pub viewport: Rid,
    pub layers: u32,
    pub size: UVec2,
    /// Godot draws it once, and then not until it is asked again.
    pub is_drawn_once: bool,
    pub surroundings: Surroundings,
}

/// The current camera of one viewport.
#[derive(Clone, Debug, PartialEq)]
pub struct SceneCamera {
    pub node: InstanceId,
    pub viewport: Rid,
    /// As the main thread knows it. The render thread adds jitter, and a headset's eyes.
    pub view: View,
    pub is_drawn_once: bool,
    pub surroundings: Surroundings,
}

impl SceneCamera {
    pub fn target(&self) -> Target {
        let Self { viewport, view, is_drawn_once, surroundings, .. } = *self;
        Target { viewport, layers: view.layers, size: view.size, is_drawn_once, surroundings }
    }
}

/// What the scene does to the clouds in a viewport.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Surroundings {
    /// The material of group 0 would leave its picture's colours as they are.
    pub is_plain: bool,
    pub has_sky: bool,
    /// The environment that these were read from.
    pub environment: Rid,
}

/// What a frame did.
#[derive(Clone, Default)]
pub struct FrameReport {
    pub number: u64,
    pub revision: u64,
    pub views: u64,
    /// A view has to wait: it was larger than foreseen, or shaders are being compiled.
    pub is_incomplete: bool,
    /// More frames would sharpen some view.
    pub is_refining: bool,
    pub work: FrameStats,
    pub executor: Option<&'static str>,
    pub technique: Technique,
    pub supported: Vec<Technique>,
}
