//! Replays plans as Vulkan commands.

use super::buffer::Buffer;
use super::compute::{Bindings, Compute};
use super::raster::Raster;
use super::submission::{Ring, Submission};
use super::{Device, vk};
use crate::{BufferId, Command, Picture, Plan};
use glam::UVec2;
use mote_formats::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// Where a plan's picture goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// A buffer of the executor's, which [`Executor::read`] reads.
    Own,
    /// A host's storage buffer, of at least [`Picture::buffer_bytes`].
    Host(vk::Buffer),
}

/// The buffers that plans name, and the bindings made of them.
#[derive(Default)]
struct Resources {
    /// For the plan being recorded. A host may reuse a buffer's handle, so they are never kept.
    bindings: FxHashMap<[BufferId; 2], Bindings>,
    buffers: FxHashMap<BufferId, Buffer>,
}

impl Resources {
    fn get(&self, id: BufferId) -> Result<&Buffer> {
        find(&self.buffers, id)
    }
}

fn find(buffers: &FxHashMap<BufferId, Buffer>, id: BufferId) -> Result<&Buffer> {
    buffers.get(&id).ok_or_else(|| {
        Error::new(
            ErrorKind::Internal,
            "a plan names a buffer that was never made",
            "Run every plan of one planner, in order",
        )
    })
}

/// Runs one planner's plans on a device. Dropping it waits for its work and frees all that it made.
pub struct Executor {
    // The ring is dropped first, since that waits for the GPU.
    ring: Ring,
    resources: Resources,
    picture: Option<Buffer>,
    picture_size: UVec2,
    compute: Compute,
    raster: Option<Raster>,
    device: Arc<Device>,
}

impl Executor {
    /// An executor with no buffers yet.
    pub fn new(device: Arc<Device>) -> Result<Self> {
        let (ring, compute) = (Ring::new(&device), Compute::new(&device)?);
        Ok(Self {
            ring,
            resources: Resources::default(),
            picture: None,
            picture_size: UVec2::ZERO,
            compute,
            raster: None,
            device,
        })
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
    /// A host's buffer must be as [`Target::Host`] says, and live until the GPU has finished.
    pub unsafe fn run_into(&mut self, plan: &Plan, target: Target) -> Result<()> {
        if plan.commands.is_empty() {
            return self.ring.reclaim(usize::MAX);
        }
        let Self { ring, resources, picture, compute, raster, device, .. } = self;
        let bytes = Picture::buffer_bytes(plan.picture_size());
        let own_size = if target == Target::Own { plan.picture_size() } else { self.picture_size };
        ring.submit(|submission| {
            let of_host;
            let picture = match target {
                Target::Host(raw) => {
                    // SAFETY: the caller vouches for the buffer.
                    of_host = unsafe { Buffer::of_host(device, raw, bytes) };
                    &of_host
                }
                Target::Own => {
                    submission.garbage.extend(
                        picture.take_if(|old| old.bytes != bytes).map(|old| Box::new(old) as _),
                    );
                    match picture {
                        Some(picture) => picture,
                        None => picture.insert(Buffer::new(device, bytes, Buffer::ON_GPU)?),
                    }
                }
            };
            let uploads = transfer(device, resources, plan, submission)?;
            let result = work(
                device,
                resources,
                compute,
                raster,
                plan,
                &plan.commands[uploads..],
                picture,
                submission,
            );
            submission
                .garbage
                .extend(resources.bindings.drain().map(|(_, bindings)| Box::new(bindings) as _));
            result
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
        (self.resources, self.picture, self.raster) = Default::default();
        waited
    }

    /// Waits for the last picture drawn into the executor's own buffer, and reads it.
    pub fn read(&mut self) -> Result<Picture> {
        let picture = self
            .picture
            .as_ref()
            .ok_or_else(|| Error::invalid("nothing has been drawn", "Draw a frame first"))?;
        let readback = Buffer::new(&self.device, picture.bytes, Buffer::FOR_READING)?;
        self.ring.submit(|submission| {
            submission.copy(
                picture.raw(),
                readback.raw(),
                vk::BufferCopy::default().size(picture.bytes),
            );
            let (transfer, host) = (vk::PipelineStageFlags::TRANSFER, vk::PipelineStageFlags::HOST);
            submission.barrier(
                transfer,
                vk::AccessFlags::TRANSFER_WRITE,
                host,
                vk::AccessFlags::HOST_READ,
            );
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
    resources: &mut Resources,
    plan: &Plan,
    submission: &mut Submission,
) -> Result<usize> {
    let staging = submission.stage(&plan.data)?;
    let mut done = 0;
    for command in &plan.commands {
        let old = match *command {
            Command::Create { buffer, bytes } => {
                resources.buffers.insert(buffer, Buffer::new(device, bytes, Buffer::ON_GPU)?)
            }
            Command::Destroy { buffer } => resources.buffers.remove(&buffer),
            Command::Upload { buffer, first_word, ref data } => {
                let [src_offset, dst_offset, size] =
                    [data.start, first_word, data.end - data.start]
                        .map(|words| u64::from(words) * 4);
                submission.copy(
                    staging,
                    resources.get(buffer)?.raw(),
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

#[expect(clippy::too_many_arguments)]
fn work(
    device: &Arc<Device>,
    resources: &mut Resources,
    compute: &mut Compute,
    raster: &mut Option<Raster>,
    plan: &Plan,
    mut commands: &[Command],
    picture: &Buffer,
    submission: &mut Submission,
) -> Result<()> {
    while let Some(command) = commands.first() {
        let get = |id| find(&resources.buffers, id);
        let mut used = 1;
        if let Command::Dispatch { kernel, pages, groups, constants } = command {
            let bindings = match resources.bindings.entry(*pages) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let [frame, table, keys, sums, surface] = [
                        BufferId::FRAME,
                        BufferId::TABLE,
                        BufferId::KEYS,
                        BufferId::SUMS,
                        BufferId::SURFACE,
                    ]
                    .map(get);
                    entry.insert(compute.bind([
                        frame?,
                        table?,
                        get(pages[0])?,
                        get(pages[1])?,
                        keys?,
                        sums?,
                        surface?,
                        picture,
                    ])?)
                }
            };
            compute.dispatch(submission, *kernel, bindings, *groups, constants)?;
        } else {
            used += commands.iter().take_while(|command| **command != Command::EndRaster).count();
            let raster = match raster {
                Some(raster) => raster,
                None => raster.insert(Raster::new(device)?),
            };
            raster
                .record_pass(submission, plan, &commands[..used], &|id| get(id).map(Buffer::raw))?;
        }
        commands = &commands[used..];
    }
    Ok(())
}
