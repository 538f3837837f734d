//! Drawing on Unity's Vulkan device, through its native plugin interface.

/// cbindgen:ignore
mod interfaces;
/// cbindgen:ignore
mod plugin;

use crate::render::MoteRenderer;
use crate::render::view::{MoteFrame, MoteView, read_view};
use crate::support::prelude::*;
use crate::world::MoteWorld;
use mote_runtime::render::Picture;
use mote_runtime::render::vulkan::Device;
use mote_runtime::{ErrorKind, Relay, Renderer};
use plugin::{PLUGIN, Request, UnityDevice};
use std::ffi::c_void;
use std::sync::Arc;

/// The arguments for Unity's `CommandBuffer.IssuePluginEventAndData`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteUnityEvent {
    pub callback: *mut c_void,
    pub data: *mut c_void,
    pub event_id: i32,
    /// Zero.
    pub reserved: u32,
}

fn unity_device() -> Result<UnityDevice> {
    PLUGIN.lock().device.ok_or_else(|| {
        let cause = "Unity has no Vulkan device, or has not loaded this library as a plugin";
        Error::new(ErrorKind::Gpu, cause, "Use mote_renderer_create_planner")
    })
}

/// Makes a renderer on Unity's Vulkan device. It fails anywhere else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_create_on_unity(
    world: MoteWorld,
    renderer: *mut MoteRenderer,
) -> MoteResult {
    call(|| {
        let made = pointer::output(renderer, "renderer")?;
        let (world, unity) = (world.get()?, unity_device()?);
        let device = Device::adopt(&unity.host)?;
        if device.queue() != unity.queue {
            let cause = "Unity draws on a queue that is not its family's first";
            return Err(Error::new(ErrorKind::Gpu, cause, "Use mote_renderer_create_planner"));
        }
        let renderer = Renderer::for_device(&world.world, &device);
        let relay = Arc::new(Relay::new(device)?);
        {
            let mut plugin = PLUGIN.lock();
            plugin.relays.retain(|relay| relay.strong_count() > 0);
            plugin.requests.retain(|_, request| request.relay.strong_count() > 0);
            plugin.relays.push(Arc::downgrade(&relay));
        }
        *made = MoteRenderer::new(renderer, Some(relay));
        Ok(())
    })
}

/// Plans one frame of a view now, and gives the `event` that draws it on Unity's render thread.
/// `native_buffer` is from `GetNativeBufferPtr`, of a raw `GraphicsBuffer` that holds the picture.
/// Issue events in order; one may be dropped. After `MOTE_RESULT_GPU`, make another renderer.
/// `frame` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_plan_for_unity(
    renderer: MoteRenderer,
    view: *const MoteView,
    native_buffer: *mut c_void,
    event: *mut MoteUnityEvent,
    event_size: u32,
    frame: *mut MoteFrame,
    frame_size: u32,
) -> MoteResult {
    call(|| {
        let event = Output::new(event, event_size, "event")?;
        let frame = Output::optional(frame, frame_size, "frame")?;
        pointer::check(native_buffer, "native_buffer")?;
        let (id, view, coverage) = read_view(view)?;
        renderer.with(|object| {
            let relay = object.relay.as_ref().ok_or_else(|| {
                let remedy = "Use one from mote_renderer_create_on_unity";
                Error::invalid("this renderer is not on Unity's device", remedy)
            })?;
            let event_id = unity_device()?.event_id;
            let ticket = {
                let mut plugin = PLUGIN.lock();
                plugin.last_ticket += 1;
                plugin.last_ticket
            };
            frame.set(relay.plan(&mut object.renderer, ticket, (id, &view, coverage))?.into());
            let request = Request {
                relay: Arc::downgrade(relay),
                native_buffer: native_buffer as usize,
                bytes: Picture::buffer_bytes(view.picture_size()),
                target: None,
            };
            PLUGIN.lock().requests.insert(ticket, request);
            let (callback, data) = (plugin::on_render_event as _, ticket as _);
            event.set(MoteUnityEvent { callback, data, event_id, reserved: 0 });
            Ok(())
        })
    })
}
