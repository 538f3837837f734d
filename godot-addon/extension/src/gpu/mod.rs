//! The render thread's work: it draws each view of the world, and hands the picture to the scene.
//!
//! Each view has a [`picture`] of its own for each group of clouds, since native work reaches the GPU
//! before all of Godot's frame. Within the frame it is copied to the one [`canvas`] that the group's
//! material reads, or else, where the material would add nothing, [`paint`]ed straight into the view.

mod camera;
mod canvas;
mod canvases;
mod device;
mod executor;
mod frame;
mod meter;
mod paint;
mod pass;
mod picture;
mod program;
mod replay;
mod sampling;
mod shaders;
mod tags;
mod views;

pub use frame::{Frame, FrameReport, GroupMaterial, SceneCamera, Surroundings};

use crate::report;
use godot::classes::rendering_server::CompositorEffectCallbackType as When;
use godot::classes::{RenderData, RenderingServer};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::render::Technique;
use parking_lot::Mutex;
use views::Views;

static VIEWS: Mutex<Option<Views>> = Mutex::new(None);
/// Apart from the views, so that the main thread never waits for a frame to read it.
static LAST_FRAME: Mutex<Option<FrameReport>> = Mutex::new(None);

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
