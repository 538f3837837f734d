//! Drawing with Vulkan, on a device of Mote's own or on the host's.

use super::MoteRenderer;
use super::view::{MoteFrame, MotePixel, MoteView, read_view};
use crate::support::prelude::*;
use crate::world::MoteWorld;
use mote_runtime::Renderer;
use mote_runtime::render::Picture;
use mote_runtime::render::vulkan::{Device, HostDevice, Target};
use std::ffi::c_void;

/// Your Vulkan objects. Mote needs Vulkan 1.1, and no extension or feature.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteVulkanDevice {
    pub size: u32,
    /// Whether you enabled geometry shaders.
    pub geometry_shader: MoteBool,
    /// Your `vkGetInstanceProcAddr`, or null for the system loader's.
    pub get_instance_proc_addr: *mut c_void,
    /// A `VkInstance`.
    pub instance: *mut c_void,
    /// A `VkPhysicalDevice`.
    pub physical_device: *mut c_void,
    /// A `VkDevice`.
    pub device: *mut c_void,
    /// The queue that Mote submits to. It must do graphics and compute.
    pub queue_family: u32,
    pub queue_index: u32,
}

// SAFETY: it starts with its size, and has only numbers and pointers.
unsafe impl Input for MoteVulkanDevice {
    fn defaults() -> Self {
        // SAFETY: zeros are valid numbers and pointers.
        unsafe { std::mem::zeroed() }
    }
}

/// Fills `device` with nulls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_vulkan_device(
    device: *mut MoteVulkanDevice,
    size: u32,
) -> MoteResult {
    call(|| sized::give(device, size, "device", Input::defaults()))
}

/// Makes a renderer on a Vulkan device of its own, with no window. The environment variable
/// `MOTE_GPU` picks the device by part of its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_create(
    world: MoteWorld,
    renderer: *mut MoteRenderer,
) -> MoteResult {
    call(|| {
        let renderer = pointer::output(renderer, "renderer")?;
        *renderer = MoteRenderer::new(Renderer::standalone(&world.get()?.world)?, None);
        Ok(())
    })
}

/// Makes a renderer on your Vulkan device, which must outlive it. No other thread may use the
/// queue while this renderer draws, settles or reads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_create_on_vulkan(
    world: MoteWorld,
    device: *const MoteVulkanDevice,
    renderer: *mut MoteRenderer,
) -> MoteResult {
    call(|| {
        let renderer = pointer::output(renderer, "renderer")?;
        let (world, given) = (world.get()?, sized::read(device, "device")?);
        let (instance, physical) = (given.instance as u64, given.physical_device as u64);
        let mut host = HostDevice::new(instance, physical, given.device as u64, given.queue_family);
        host.get_instance_proc_addr = given.get_instance_proc_addr;
        (host.queue_index, host.geometry_shader) = (given.queue_index, given.geometry_shader != 0);
        *renderer =
            MoteRenderer::new(Renderer::on_device(&world.world, Device::adopt(&host)?)?, None);
        Ok(())
    })
}

/// Submits one frame of a view, with the points loaded so far, to the renderer's own picture.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_draw(
    renderer: MoteRenderer,
    view: *const MoteView,
) -> MoteResult {
    call(|| {
        let (id, view, _) = read_view(view)?;
        renderer.with(|object| object.renderer.draw(id, &view).map(drop))
    })
}

/// As `mote_renderer_draw`, after waiting for the disk until nothing is left to load for the view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_settle(
    renderer: MoteRenderer,
    view: *const MoteView,
) -> MoteResult {
    call(|| {
        let (id, view, _) = read_view(view)?;
        renderer.with(|object| object.renderer.settle(id, &view).map(drop))
    })
}

/// As `mote_renderer_draw`, into your `VkBuffer`: a storage buffer of `buffer_bytes`, enough for a
/// `MotePixel` for each pixel of each eye, which must live until the GPU has finished. Barriers
/// order the frame with all earlier and later work on the queue. `frame` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_draw_into(
    renderer: MoteRenderer,
    view: *const MoteView,
    buffer: u64,
    buffer_bytes: u64,
    frame: *mut MoteFrame,
    frame_size: u32,
) -> MoteResult {
    call(|| {
        let frame = Output::optional(frame, frame_size, "frame")?;
        let (id, view, coverage) = read_view(view)?;
        view.check()?;
        let needed = Picture::buffer_bytes(view.picture_size());
        if buffer == 0 || buffer_bytes < needed {
            let remedy = format!("Give a storage buffer of at least {needed} bytes");
            return Err(Error::invalid("the buffer is null, or too small for the view", remedy));
        }
        let target = Target::HostBuffer(buffer);
        renderer.with(|object| {
            frame.set(object.renderer.draw_into(id, &view, target, coverage)?.into());
            Ok(())
        })
    })
}

/// Waits until the GPU has drawn every frame.
#[unsafe(no_mangle)]
pub extern "C" fn mote_renderer_wait(renderer: MoteRenderer) -> MoteResult {
    call(|| renderer.with(|object| object.renderer.wait()))
}

/// Waits for the last frame drawn to the renderer's own picture, and copies it to `pixels`, whose
/// `capacity` must be at least that view's width times its height times its eyes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_read(
    renderer: MoteRenderer,
    pixels: *mut MotePixel,
    capacity: u64,
) -> MoteResult {
    call(|| {
        pointer::check(pixels, "pixels")?;
        let picture = renderer.with(|object| object.renderer.read())?.pixels;
        if capacity < picture.len() as u64 {
            let remedy = format!("Make room for {}", picture.len());
            return Err(Error::invalid(format!("there is room for {capacity} pixels"), remedy));
        }
        const { assert!(size_of::<MotePixel>() == size_of::<mote_runtime::render::Pixel>()) };
        pointer::fill(pixels.cast(), capacity, "pixels", &picture)
    })
}
