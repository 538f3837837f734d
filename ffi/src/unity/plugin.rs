//! What Unity calls: loading, device events, render events and queue callbacks.
//!
//! Unity may call back before a call into it returns, so [`PLUGIN`] is never locked across one.

use super::interfaces::{self as unity, Graphics, Registry, Vulkan};
use mote_runtime::render::vulkan::vk::{self, Handle};
use mote_runtime::render::vulkan::{HostDevice, Target};
use mote_runtime::{Error, ErrorKind, Relay, Result, guarded};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::sync::{Arc, Weak};

/// Unity's Vulkan device, from its initialise event to its shutdown.
#[derive(Clone, Copy)]
pub(super) struct UnityDevice {
    api: Vulkan,
    pub host: HostDevice,
    pub queue: vk::Queue,
    pub event_id: c_int,
}

/// A frame that has been planned and not yet drawn.
pub(super) struct Request {
    pub relay: Weak<Relay>,
    /// The address that `GraphicsBuffer.GetNativeBufferPtr` gave.
    pub native_buffer: usize,
    pub bytes: u64,
    /// Set by the render event, for the queue callback.
    pub target: Option<Target>,
}

/// It outlives domain reloads, since the editor never unloads a plugin.
pub(super) struct Plugin {
    registry: usize,
    graphics: Option<Graphics>,
    event_id: Option<c_int>,
    pub device: Option<UnityDevice>,
    pub relays: Vec<Weak<Relay>>,
    /// By ticket. An event's data is a ticket and not a pointer, so a late or repeated one is harmless.
    pub requests: BTreeMap<u64, Request>,
    pub last_ticket: u64,
}

pub(super) static PLUGIN: Mutex<Plugin> = Mutex::new(Plugin {
    registry: 0,
    graphics: None,
    event_id: None,
    device: None,
    relays: Vec::new(),
    requests: BTreeMap::new(),
    last_ticket: 0,
});

/// Unity has no way to hear of a failure here. The next planned frame finds it.
fn quietly(body: impl FnOnce() -> Option<()>) {
    let _ = guarded(|| Ok(body()));
}

unsafe fn interface<T: Copy>(registry: usize, [high, low]: [u64; 2]) -> Option<T> {
    ((registry as *const Registry).as_ref()?.get)(high, low).cast::<T>().as_ref().copied()
}

#[unsafe(no_mangle)]
unsafe extern "system" fn UnityPluginLoad(registry: *const c_void) {
    quietly(|| {
        let graphics: Graphics = interface(registry as usize, unity::GRAPHICS_GUID)?;
        PLUGIN.lock().registry = registry as usize;
        if PLUGIN.lock().graphics.replace(graphics).is_none() {
            (graphics.register)(on_device_event);
        }
        // Loaded late, the plugin has missed the real event.
        initialise()
    });
}

#[unsafe(no_mangle)]
unsafe extern "system" fn UnityPluginUnload() {
    quietly(|| {
        shut_down();
        crate::library::mote_shutdown();
        let graphics = PLUGIN.lock().graphics.take()?;
        PLUGIN.lock().event_id = None;
        (graphics.unregister)(on_device_event);
        Some(())
    });
}

unsafe extern "system" fn on_device_event(event: c_int) {
    quietly(|| {
        if event == unity::DEVICE_SHUTDOWN {
            shut_down();
        }
        (event == unity::DEVICE_INITIALIZE).then(|| initialise())?
    });
}

unsafe fn initialise() -> Option<()> {
    let (registry, graphics, event_id, known) = {
        let plugin = PLUGIN.lock();
        (plugin.registry, plugin.graphics?, plugin.event_id, plugin.device)
    };
    if (graphics.renderer)() != unity::RENDERER_VULKAN || known.is_some() {
        return None;
    }
    let api: Vulkan = unity::VULKAN_GUIDS.into_iter().find_map(|guid| interface(registry, guid))?;
    let instance =
        Some((api.instance)()).filter(|instance| instance.device != vk::Device::null())?;
    let event_id = event_id.unwrap_or_else(|| (graphics.reserve_event_ids)(1));
    let config = unity::EventConfig {
        render_pass: unity::OUTSIDE_RENDER_PASS,
        queue_access: unity::NO_QUEUE_ACCESS,
        flags: unity::ENSURE_PREVIOUS_FRAME_SUBMISSION,
    };
    (api.configure_event)(event_id, &config);
    // Without geometry shaders, since Unity does not say which features it enabled.
    let mut host = HostDevice::new(
        instance.instance.as_raw(),
        instance.physical_device.as_raw(),
        instance.device.as_raw(),
        instance.queue_family,
    );
    host.get_instance_proc_addr =
        instance.get_instance_proc_addr.map_or(std::ptr::null(), |function| function as _);
    let mut plugin = PLUGIN.lock();
    plugin.event_id = Some(event_id);
    plugin.device = Some(UnityDevice { api, host, queue: instance.queue, event_id });
    Some(())
}

fn shut_down() {
    let relays = {
        let mut plugin = PLUGIN.lock();
        plugin.device = None;
        plugin.requests.clear();
        std::mem::take(&mut plugin.relays)
    };
    relays.iter().filter_map(Weak::upgrade).for_each(|relay| relay.close());
}

/// An ordinary event, outside a render pass: the one place where Unity's buffer may be looked up.
pub(super) unsafe extern "system" fn on_render_event(id: c_int, data: *mut c_void) {
    quietly(|| {
        let (api, relay, native_buffer, bytes) = {
            let plugin = PLUGIN.lock();
            let request = plugin.requests.get(&(data as u64))?;
            (plugin.device?.api, request.relay.upgrade()?, request.native_buffer, request.bytes)
        };
        let target = access(&api, native_buffer, bytes).map_err(|error| relay.fail(error)).ok()?;
        PLUGIN.lock().requests.get_mut(&(data as u64))?.target = Some(target);
        // Flushing submits Unity's barrier, and its reads of the last picture, ahead of our work.
        (api.access_queue)(on_queue, id, data, true);
        Some(())
    });
}

/// This also marks the buffer as used in this frame, so Unity keeps it until the frame is safe.
unsafe fn access(api: &Vulkan, native_buffer: usize, bytes: u64) -> Result<Target> {
    let mut found = unity::Buffer::default();
    let (stage, uses) = (
        vk::PipelineStageFlags::COMPUTE_SHADER,
        vk::AccessFlags::SHADER_READ | vk::AccessFlags::SHADER_WRITE,
    );
    if (api.access_buffer)(native_buffer as _, stage, uses, unity::ACCESS_WITH_BARRIER, &mut found)
        && found.bytes as u64 >= bytes
        && found.usage.contains(vk::BufferUsageFlags::STORAGE_BUFFER)
    {
        return Ok(Target::HostBuffer(found.buffer.as_raw()));
    }
    let cause = "Unity gave no storage buffer that is large enough for the picture";
    Err(Error::new(ErrorKind::Gpu, cause, "Draw through Unity's compute shaders"))
}

/// The queue is ours until this returns. It may run later than its event, and on another thread.
unsafe extern "system" fn on_queue(_: c_int, data: *mut c_void) {
    quietly(|| {
        let ticket = data as u64;
        let (relay, target): (Arc<Relay>, _) = {
            let requests = &mut PLUGIN.lock().requests;
            let Request { relay, target, .. } = requests.remove(&ticket)?;
            requests.retain(|&other, request| other > ticket || !request.relay.ptr_eq(&relay));
            (relay.upgrade()?, target)
        };
        let run = || {
            relay.run(ticket, target);
            Ok(())
        };
        guarded(run).map_err(|fault| relay.fail(fault)).ok()
    });
}
