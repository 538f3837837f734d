//! Chooses between native Vulkan and the engine's API, and draws a view with either.

use super::device;
use super::meter::Meter;
use super::picture::Storage;
use super::replay::Replay;
use super::shaders::Programs;
use crate::settings::Executor as Wish;
use crate::{report, world};
use godot::classes::rendering_device::DriverResource;
use godot::classes::{RenderSceneBuffersRd, RenderingServer};
use godot::prelude::*;
use mote_runtime::render::vulkan::{Device, DeviceTraits, HostDevice, SharedPicture};
use mote_runtime::render::{BufferId, Coverage, Rect};
use mote_runtime::scene::View;
use mote_runtime::{ErrorKind, Renderer, Result, ViewId};
use std::time::{Duration, Instant};

/// Direct3D 12 and Metal bind buffers of at least this size wherever Godot runs on them.
const LARGEST_BUFFER_ELSEWHERE: u64 = 256 << 20;

/// Frames with no clouds race by. After so many, each waits a little for the shaders, so that a
/// script which counts frames still finds its cloud drawn.
const MOST_FRAMES_MISSED: u32 = 10;
const LONGEST_WAIT: Duration = Duration::from_millis(250);

pub struct Executor {
    pub wish: Wish,
    pub renderer: Renderer,
    /// None if the renderer draws natively.
    replay: Option<Replay>,
    meter: Meter,
    pub programs: Programs,
    /// The frames that went without clouds while shaders compiled.
    frames_missed: u32,
}

/// Godot's Vulkan objects, if it runs on Vulkan through the system's loader.
fn vulkan_host() -> Option<(HostDevice, DeviceTraits)> {
    let is_vulkan = RenderingServer::singleton().get_current_rendering_driver_name() == "vulkan";
    // On Apple's systems Godot has MoltenVK built in, and its handles mean nothing to a loader.
    let device = device::get().ok().filter(|_| is_vulkan && !cfg!(target_vendor = "apple"))?;
    let handle = |resource| device.get_driver_resource(resource, Rid::Invalid, 0);
    let instance = handle(DriverResource::TOPMOST_OBJECT);
    let physical_device = handle(DriverResource::PHYSICAL_DEVICE);
    // SAFETY: these are the handles that Godot draws with.
    let traits = unsafe { HostDevice::probe(instance, physical_device) }.ok()?;
    let (logical, family) =
        (handle(DriverResource::LOGICAL_DEVICE), handle(DriverResource::QUEUE_FAMILY));
    // Godot makes one queue a family, and enables geometry shaders wherever they exist.
    let mut host = HostDevice::new(instance, physical_device, logical, family as u32);
    host.geometry_shader = traits.has_geometry_shader;
    Some((host, traits))
}

impl Executor {
    pub fn new(wish: Wish) -> Result<Self> {
        let (world, vulkan) = (world::get()?, vulkan_host());
        // Without a transfer family of its own, any thread that loads a texture or mesh may submit to the queue
        // that Mote would use, under a lock that Godot keeps to itself.
        let is_native = |(host, traits): &(HostDevice, DeviceTraits)| {
            let loads_apart =
                traits.transfer_family.is_some_and(|family| family != host.queue_family);
            wish == Wish::Native || wish == Wish::Automatic && loads_apart
        };
        let native = vulkan.filter(is_native).map(|(host, _)| {
            // SAFETY: the executor is dropped before Godot's device, and runs on the render thread.
            let device = unsafe { Device::adopt(&host) }?;
            // A trial, since a GPU need not be able to share pictures at all.
            SharedPicture::new(&device, 1)?;
            Renderer::on_device(&world, device)
        });
        match native {
            Some(Ok(renderer)) => return Ok(Self::with(wish, renderer, None)),
            Some(Err(error)) => {
                report::warn_once(&format!("using the engine's executor, since {error}"))
            }
            None if wish == Wish::Native => {
                report::warn_once("the native executor needs Vulkan. Using the engine's")
            }
            None => {}
        }
        let largest_buffer =
            vulkan.map_or(LARGEST_BUFFER_ELSEWHERE, |(_, traits)| traits.largest_buffer);
        let renderer = Renderer::planner(&world, largest_buffer)?;
        Ok(Self::with(wish, renderer, Some(Replay::default())))
    }

    fn with(wish: Wish, renderer: Renderer, replay: Option<Replay>) -> Self {
        let programs = Programs::new(replay.is_none());
        Self { wish, renderer, replay, meter: Meter::default(), programs, frames_missed: 0 }
    }

    pub fn begin_frame(&mut self) -> Result<()> {
        if self.is_native() { Ok(()) } else { self.meter.report(&mut self.renderer) }
    }

    /// Has its shaders compiled, and tells whether they are. Nothing is drawn until then, so a
    /// picture that is taken once waits a little for them from the start.
    pub fn prepare(
        &mut self,
        buffers: &Gd<RenderSceneBuffersRd>,
        is_drawn_once: bool,
    ) -> Result<bool> {
        let start = Instant::now();
        while !(self.programs.prepare(buffers)? && self.renderer.is_ready()) {
            let may_miss = !is_drawn_once && self.frames_missed < MOST_FRAMES_MISSED;
            if may_miss || start.elapsed() > LONGEST_WAIT {
                self.frames_missed += 1;
                return Ok(false);
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(true)
    }

    pub fn is_native(&self) -> bool {
        self.replay.is_none()
    }

    pub fn name(&self) -> &'static str {
        if self.is_native() { "native" } else { "engine" }
    }

    /// Draws into `picture`, which must fit the view. Returns the pixels written.
    pub fn draw(&mut self, id: ViewId, view: &View, picture: Storage) -> Result<Rect> {
        let (replay, picture) = match (&mut self.replay, picture) {
            (Some(replay), Storage::Buffer(buffer)) => (replay, buffer),
            (None, Storage::Image(_, target)) => {
                // SAFETY: a picture is freed only once the frames that used it have finished.
                return Ok(
                    unsafe { self.renderer.draw_into(id, view, target, Coverage::Bounds) }?.bounds
                );
            }
            _ => return Err(device::failure("was given another executor's picture")),
        };
        let plan = self.renderer.plan(id, view, Coverage::Bounds)?;
        let mut device = device::get()?;
        let run = || replay.run(&self.programs, plan, picture).map(|()| plan.bounds);
        let drawn = self.meter.time(&mut device, plan.serial, run);
        if drawn.is_ok() && plan.counts_deposits() {
            self.meter.read_deposits(&mut device, id, replay.buffer(BufferId::DEPOSITS)?);
        }
        if drawn.as_ref().is_err_and(|error| error.kind() == ErrorKind::OutOfMemory) {
            replay.reset();
            self.renderer.shrink();
        }
        drawn
    }

    /// Call before freeing a picture.
    pub fn forget_picture(&mut self, picture: Storage) {
        if let (Some(replay), Storage::Buffer(buffer)) = (&mut self.replay, picture) {
            replay.forget(buffer);
        }
    }
}
