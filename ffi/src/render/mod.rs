//! Renderers, and what all kinds of them share.

pub(crate) mod view;

pub(crate) mod native;
pub(crate) mod plan;
pub(crate) mod tags;

pub(crate) mod kernel;

pub(crate) mod chooser;
pub(crate) mod sprites;

use crate::support::prelude::*;
use crate::world::settings::{MoteTechnique, TECHNIQUES};
use mote_runtime::render::FrameStats;
use mote_runtime::{ErrorKind, Relay, Renderer};
use parking_lot::Mutex;
use plan::MoteCommand;
use std::sync::Arc;

/// Draws views of one world: on a device of its own, on yours, or by handing you plans.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteRenderer {
    pub id: u64,
}

pub(crate) struct RendererObject {
    pub renderer: Renderer,
    /// The last plan's, which the caller reads in place.
    commands: Vec<MoteCommand>,
    /// Takes its plans to Unity's render thread.
    pub relay: Option<Arc<Relay>>,
}

impl Drop for RendererObject {
    fn drop(&mut self) {
        self.relay.iter().for_each(|relay| relay.close());
    }
}

impl Handle for MoteRenderer {
    /// Emptied on destroying, since the host may destroy its device as soon as that returns.
    type Object = Mutex<Option<RendererObject>>;
    const KIND: &'static str = "renderer";

    fn id(self) -> u64 {
        self.id
    }
}

impl MoteRenderer {
    pub(crate) fn new(renderer: Renderer, relay: Option<Arc<Relay>>) -> Self {
        let object = RendererObject { renderer, commands: Vec::new(), relay };
        Self { id: handle::insert(Mutex::new(Some(object))) }
    }

    pub(crate) fn with<T>(self, work: impl FnOnce(&mut RendererObject) -> Result<T>) -> Result<T> {
        let destroyed = || {
            let cause = "the renderer has been destroyed";
            Error::new(ErrorKind::StaleHandle, cause, "Pass a renderer that is in use")
        };
        work(self.get()?.lock().as_mut().ok_or_else(destroyed)?)
    }
}

/// The work of one view's last frame.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteFrameStats {
    /// The points sent to be drawn, erased ones included.
    pub points_drawn: u64,
    /// The nodes that they come from.
    pub nodes_drawn: u64,
    /// All the points of those nodes that are on the GPU, drawn or not.
    pub points_resident: u64,
    /// The dispatches and draw calls.
    pub draw_calls: u64,
    /// The bytes of points and masks uploaded.
    pub uploaded_bytes: u64,
    /// The bytes of points and masks on the GPU, for all views.
    pub point_bytes: u64,
    /// The bytes of all the renderer's buffers, and of this view's picture.
    pub gpu_bytes: u64,
    /// Whether nothing is left to load.
    pub settled: MoteBool,
    /// Zero.
    pub reserved: u32,
    /// The GPU's time for the latest frame that it has finished, which is a few frames old. Zero
    /// if that is not known.
    pub gpu_ms: f64,
    /// How often that frame's points were written to a pixel. Only the compute technique counts it.
    pub deposits: u64,
    /// Whether more frames of the same view and scene would leave the picture as it is.
    pub refined: MoteBool,
    /// Zero.
    pub reserved_2: u32,
    /// The points that would be drawn without occlusion culling, but lie behind closed surfaces.
    pub points_hidden: u64,
}

impl From<FrameStats> for MoteFrameStats {
    fn from(stats: FrameStats) -> Self {
        Self {
            points_drawn: stats.points_drawn,
            nodes_drawn: stats.nodes_drawn,
            points_resident: stats.points_resident,
            draw_calls: stats.draw_calls,
            uploaded_bytes: stats.uploaded_bytes,
            point_bytes: stats.point_bytes,
            gpu_bytes: stats.gpu_bytes,
            settled: stats.settled.into(),
            reserved: 0,
            gpu_ms: stats.gpu_ms(),
            deposits: stats.deposits,
            refined: stats.refined.into(),
            reserved_2: 0,
            points_hidden: stats.points_hidden,
        }
    }
}

/// Waits for the renderer's work on the GPU, and frees it.
#[unsafe(no_mangle)]
pub extern "C" fn mote_renderer_destroy(renderer: MoteRenderer) -> MoteResult {
    call(|| {
        drop(renderer.take()?.and_then(|object| object.lock().take()));
        Ok(())
    })
}

/// Asks whether the renderer can draw with a technique.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_supports(
    renderer: MoteRenderer,
    technique: MaybeUninit<MoteTechnique>,
    supported: *mut MoteBool,
) -> MoteResult {
    call(|| {
        let supported = pointer::output(supported, "supported")?;
        let technique = choice::read(technique, TECHNIQUES, "technique")?;
        *supported = renderer.with(|object| Ok(object.renderer.supports(technique)))?.into();
        Ok(())
    })
}

/// Asks whether the kernels are compiled. On your device that happens on another thread, and a frame
/// that is drawn sooner waits for those it needs. A game skips such frames.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_is_ready(
    renderer: MoteRenderer,
    ready: *mut MoteBool,
) -> MoteResult {
    call(|| {
        let ready = pointer::output(ready, "ready")?;
        let is_ready = |object: &mut RendererObject| match &object.relay {
            Some(relay) => Ok(relay.is_ready()),
            None => Ok(object.renderer.is_ready()),
        };
        *ready = renderer.with(is_ready)?.into();
        Ok(())
    })
}

/// Gives the work of a view's last frame, or zeros if it has had none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_get_stats(
    renderer: MoteRenderer,
    view_id: u64,
    stats: *mut MoteFrameStats,
    stats_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(stats, stats_size, "stats")?;
        let stats = renderer.with(|object| Ok(object.renderer.stats(view_id)))?;
        output.set(stats.into());
        Ok(())
    })
}

/// Forgets a view that will not be drawn again, so that no cloud waits for it to settle.
#[unsafe(no_mangle)]
pub extern "C" fn mote_renderer_forget_view(renderer: MoteRenderer, view_id: u64) -> MoteResult {
    call(|| {
        renderer.with(|object| {
            object.renderer.forget_view(view_id);
            Ok(())
        })
    })
}
