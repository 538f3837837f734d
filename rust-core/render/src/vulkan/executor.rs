//! Replays plans as Vulkan commands.

use super::buffer::Buffer;
use super::layout::{Bindings, Buffers, find};
use super::pipelines::{Compiler, Pipelines};
use super::raster::Raster;
use super::staging::Staging;
use super::submission::{Ring, Submission};
use super::vk::Handle;
use super::{Device, Measurement, compute, vk};
use crate::{BufferId, Command, Picture, Plan};
use glam::UVec2;
use mote_formats::{Error, Result};
use std::sync::Arc;

/// Where a plan's picture goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A buffer of the executor's, which [`Executor::read`] reads.
    #[doc(hidden)]
    Own,
    /// The `VkBuffer` of a host's storage buffer, of at least [`Picture::buffer_bytes`].
    HostBuffer(u64),
    /// The `VkImage` of a host's `R32_UINT` image that can be copied to, at least as wide as the
    /// picture and three times as high. The words of the picture's buffer fill its rows to the
    /// picture's width. Only rows within [`Plan::bounds`] are written, and the image is left in the
    /// layout for shaders to read.
    HostImage(u64),
}

/// Runs one planner's plans on a device. Dropping it waits for its work and frees all that it made.
pub struct Executor {
    // The ring is dropped first, since that waits for the GPU.
    ring: Ring,
    buffers: Buffers,
    picture: Option<Buffer>,
    picture_size: UVec2,
    raster: Raster,
    compiler: Option<Compiler>,
    pipelines: Arc<Pipelines>,
    device: Arc<Device>,
}

impl Executor {
    /// An executor with no buffers yet. On a host's device it starts to compile every pipeline on
    /// another thread. On one of Mote's own, where no game waits, it compiles only those it uses.
    pub fn new(device: Arc<Device>) -> Result<Self> {
        let pipelines = Arc::new(Pipelines::new(&device)?);
        Ok(Self {
            ring: Ring::new(&device),
            buffers: Buffers::default(),
            picture: None,
            picture_size: UVec2::ZERO,
            raster: Raster::new(&device, &pipelines),
            compiler: device.is_adopted().then(|| Compiler::start(&pipelines)).flatten(),
            pipelines,
            device,
        })
    }

    /// Whether a plan of kernels can run without waiting for the thread that compiles them.
    pub fn is_ready(&self) -> bool {
        self.compiler.as_ref().is_none_or(Compiler::has_kernels)
    }

    /// Takes what was measured of the plans that the GPU has been seen to finish, oldest first.
    pub fn take_measurements(&mut self) -> Vec<Measurement> {
        std::mem::take(&mut self.ring.measurements)
    }

    /// The device.
    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    /// Submits `plan` to draw into the executor's own buffer, and returns without waiting.
    /// After an error, [`reset`](Self::reset) the executor and start a new planner.
    pub fn run(&mut self, plan: &Plan) -> Result<()> {
        // SAFETY: no host's buffer is involved.
        unsafe { self.run_into(plan, Target::Own) }
    }

    /// As [`run`](Self::run), into `target`. Later work on the queue sees the picture.
    ///
    /// # Safety
    /// A host's buffer or image must be as [`Target`] says, and live until the GPU has finished.
    pub unsafe fn run_into(&mut self, plan: &Plan, target: Target) -> Result<()> {
        if plan.commands.is_empty() {
            return self.ring.reclaim(usize::MAX);
        }
        let Self { ring, buffers, picture, raster, pipelines, device, .. } = self;
        let bytes = Picture::buffer_bytes(plan.picture_size());
        let own_size = match target {
            Target::Own => plan.picture_size(),
            Target::HostBuffer(_) => self.picture_size,
            Target::HostImage(_) => UVec2::ZERO,
        };
        // Views of several sizes pass through the one buffer on their way to a host's images.
        let is_unfit =
            |old: &mut Buffer| old.bytes < bytes || target == Target::Own && old.bytes > bytes;
        ring.submit(|submission, staging| {
            submission.start_measuring();
            let of_host;
            let picture = match target {
                Target::HostBuffer(raw) => {
                    // SAFETY: the caller vouches for the buffer.
                    of_host = unsafe { Buffer::of_host(device, Handle::from_raw(raw), bytes) };
                    &of_host
                }
                Target::Own | Target::HostImage(_) => {
                    submission
                        .garbage
                        .extend(picture.take_if(is_unfit).map(|old| Box::new(old) as _));
                    match picture {
                        Some(picture) => picture,
                        None => picture.insert(Buffer::new(device, bytes, Buffer::ON_GPU)?),
                    }
                }
            };
            let uploads = transfer(device, buffers, plan, submission, staging)?;
            let mut bindings = Bindings::new(&pipelines.layout, buffers, picture);
            // A chunk is one dispatch, or one whole pass of the rasteriser.
            let ends_work = |command: &Command| {
                matches!(command, Command::Dispatch { .. } | Command::EndRaster)
            };
            for work in plan.commands[uploads..].split_inclusive(ends_work) {
                if let [Command::Dispatch { kernel, pages, groups, constants }] = work {
                    let pipeline = pipelines.kernel(*kernel)?;
                    compute::dispatch(
                        submission,
                        &mut bindings,
                        pipeline,
                        *pages,
                        *groups,
                        constants,
                    )?;
                } else {
                    raster.record_pass(submission, plan, work, &mut bindings)?;
                }
            }
            if let Target::HostImage(image) = target {
                let image = Handle::from_raw(image);
                // SAFETY: the caller vouches for the image.
                unsafe { super::host_image::copy(device, submission, plan, picture.raw(), image) };
            }
            if plan.draws() {
                let deposits = plan.counts_deposits().then(|| bindings.buffer(BufferId::DEPOSITS));
                submission.stop_measuring(plan.serial, deposits.transpose()?);
            }
            Ok(())
        })?;
        self.picture_size = own_size;
        Ok(())
    }

    /// Waits until the GPU has finished every plan.
    pub fn wait(&mut self) -> Result<()> {
        self.ring.reclaim(0)
    }

    /// Waits, and frees every buffer.
    pub fn reset(&mut self) -> Result<()> {
        let waited = self.wait();
        self.buffers.clear();
        self.picture = None;
        self.raster = Raster::new(&self.device, &self.pipelines);
        self.ring.free_staging();
        waited
    }

    /// Waits for the last picture drawn into the executor's own buffer, and reads it.
    pub fn read(&mut self) -> Result<Picture> {
        let picture = self
            .picture
            .as_ref()
            .filter(|_| self.picture_size != UVec2::ZERO)
            .ok_or_else(|| Error::invalid("nothing has been drawn", "Draw a frame first"))?;
        let readback = Buffer::new(&self.device, picture.bytes, Buffer::FOR_READING)?;
        self.ring.submit(|submission, _| {
            submission.copy_for_reading(picture.raw(), readback.raw(), picture.bytes);
            Ok(())
        })?;
        self.ring.reclaim(0)?;
        // SAFETY: the copy has finished.
        let pixels = unsafe {
            readback.map(picture.bytes as usize, |bytes| bytemuck::pod_collect_to_vec(bytes))
        }?;
        Ok(Picture { size: self.picture_size, pixels })
    }
}

/// Records the commands that make and fill buffers, and returns how many there are.
fn transfer(
    device: &Arc<Device>,
    buffers: &mut Buffers,
    plan: &Plan,
    submission: &mut Submission,
    staging: &mut Staging,
) -> Result<usize> {
    let staged = submission.stage(staging, &plan.data)?;
    let mut done = 0;
    for command in &plan.commands {
        let old = match *command {
            Command::Create { buffer, bytes } => {
                buffers.insert(buffer, Buffer::new(device, bytes, Buffer::ON_GPU)?)
            }
            Command::Destroy { buffer } => buffers.remove(&buffer),
            Command::Upload { buffer, first_word, ref data } => {
                let [src_offset, dst_offset, size] =
                    [data.start, first_word, data.end - data.start]
                        .map(|words| u64::from(words) * 4);
                submission.copy(
                    staged,
                    find(buffers, buffer)?.raw(),
                    vk::BufferCopy { src_offset, dst_offset, size },
                );
                None
            }
            _ => break,
        };
        submission.garbage.extend(old.map(|old| Box::new(old) as _));
        done += 1;
    }
    submission.full_barrier();
    Ok(done)
}
