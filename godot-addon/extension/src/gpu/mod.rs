//! The render thread's work: it draws each view of the world, and hands the picture to the scene.
//!
//! Each view has a [`picture`] of its own, since native work reaches the GPU before all of Godot's
//! frame. Within the frame it is copied to the one [`canvas`] that the scene's material reads, or else,
//! where the material would add nothing, [`paint`]ed straight into the view.

mod camera;
mod canvas;
mod device;
mod executor;
mod meter;
mod paint;
mod pass;
mod picture;
mod program;
mod replay;
mod sampling;
mod shaders;
mod views;

use crate::report;
use crate::settings::Settings;
use glam::UVec2;
use godot::classes::rendering_server::CompositorEffectCallbackType as When;
use godot::classes::{RenderData, RenderingServer};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::render::{FrameStats, Technique};
use parking_lot::Mutex;
use views::Views;

static VIEWS: Mutex<Option<Views>> = Mutex::new(None);
/// Apart from the views, so that the main thread never waits for a frame to read it.
static LAST_FRAME: Mutex<Option<FrameReport>> = Mutex::new(None);

/// What the main thread knows of the coming frame.
#[derive(Clone, Default)]
pub struct Frame {
    pub number: u64,
    pub revision: u64,
    pub settings: Settings,
    pub targets: Vec<Target>,
    /// The materials that read the canvas.
    pub materials: Vec<Rid>,
}

/// A viewport that may be drawn.
#[derive(Clone, Copy)]
pub struct Target {
    pub viewport: Rid,
    pub layers: u32,
    pub size: UVec2,
    pub surroundings: Surroundings,
}

/// What the scene does to the clouds in a viewport.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Surroundings {
    /// The material is the one that reads normals.
    pub is_lit: bool,
    /// The material would leave the picture's colours as they are.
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

fn on_render_thread(mut work: impl FnMut() + Send + Sync + 'static) {
    let callable = Callable::from_sync_fn("mote", move |_| work());
    RenderingServer::singleton().call_on_render_thread(&callable);
}

fn with_views(work: impl FnOnce(&mut Views) -> Result<()>) {
    report::each_frame(|| VIEWS.lock().as_mut().map_or(Ok(()), work));
}

pub fn begin_frame(mut frame: Frame) {
    on_render_thread(move || {
        VIEWS.lock().get_or_insert_default();
        with_views(|views| views.begin_frame(std::mem::take(&mut frame)));
    });
}

pub fn end_frame() {
    on_render_thread(|| {
        with_views(|views| {
            *LAST_FRAME.lock() = Some(views.end_frame());
            Ok(())
        });
    });
}

/// Frees everything. The next frame starts afresh.
pub fn release() {
    on_render_thread(|| {
        drop(VIEWS.lock().take());
        *LAST_FRAME.lock() = None;
    });
}

pub fn last_frame() -> FrameReport {
    LAST_FRAME.lock().clone().unwrap_or_default()
}

pub fn supports(technique: Technique) -> bool {
    technique == Technique::Compute || last_frame().supported.contains(&technique)
}

/// The compositor effects for the scenario whose id is `space`.
pub fn callbacks(space: u64) -> Vec<(When, Callable)> {
    let effect = |work: fn(&mut Views, &Gd<RenderData>, u64) -> Result<()>| {
        Callable::from_sync_fn("mote", move |arguments| {
            if let Some(data) = arguments.get(1).and_then(|data| data.try_to().ok()) {
                with_views(|views| work(views, &data, space));
            }
        })
    };
    let mut callbacks = vec![(When::PRE_OPAQUE, effect(Views::draw))];
    // On Mobile, an effect this late would cost a pass.
    if device::is_forward_plus() {
        callbacks.push((When::POST_SKY, effect(Views::paint)));
        callbacks.push((When::POST_TRANSPARENT, effect(Views::finish)));
    }
    callbacks
}
