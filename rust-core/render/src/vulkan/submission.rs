//! Command buffers in flight, and all that must outlive them.

use super::buffer::Buffer;
use super::meter::{Measurement, Meter};
use super::staging::Staging;
use super::{Device, from_hal, from_vulkan, gpu_failure, vk};
use mote_formats::Result;
use std::collections::VecDeque;
use std::sync::Arc;
use wgpu_hal::{CommandEncoder as _, Device as _, vulkan as hal};

/// Enough for several views a frame, each a few frames deep. Past it, the CPU waits for the GPU.
const MOST_IN_FLIGHT: usize = 24;
/// Far longer than any frame, even on a software device; a hung GPU must not hang the game for ever.
const TIMEOUT_NANOSECONDS: u64 = 300_000_000_000;

pub(super) struct Submission {
    pub device: Arc<Device>,
    pub encoder: hal::CommandEncoder,
    commands: Option<hal::CommandBuffer>,
    fence: vk::Fence,
    staged: Option<Buffer>,
    meter: Meter,
    /// Dropped, in order, once the GPU has finished this submission and so all earlier ones.
    pub garbage: Vec<Box<dyn Send>>,
}

impl Submission {
    fn new(device: &Arc<Device>) -> Result<Self> {
        let description = wgpu_hal::CommandEncoderDescriptor { label: None, queue: &device.queue };
        let meter = Meter::new(device)?;
        // SAFETY: the queue is the device's own, and `Drop` destroys the fence.
        unsafe {
            let encoder = device.hal.create_command_encoder(&description).map_err(from_hal)?;
            let fence = device
                .raw()
                .create_fence(&vk::FenceCreateInfo::default(), None)
                .map_err(from_vulkan)?;
            Ok(Self {
                device: device.clone(),
                encoder,
                commands: None,
                fence,
                staged: None,
                meter,
                garbage: Vec::new(),
            })
        }
    }

    pub fn raw(&self) -> vk::CommandBuffer {
        // SAFETY: submissions are handed out only while they are recording.
        unsafe { self.encoder.raw_handle() }
    }

    /// Copies `words` to where uploads can read them.
    pub fn stage(&mut self, staging: &mut Staging, words: &[u32]) -> Result<vk::Buffer> {
        let buffer = staging.fill(&self.device, bytemuck::cast_slice(words))?;
        Ok(self.staged.insert(buffer).raw())
    }

    pub fn start_measuring(&self) {
        self.meter.start(self.raw());
    }

    /// `deposits` is the buffer whose first word counts them.
    pub fn stop_measuring(&mut self, serial: u64, deposits: Option<vk::Buffer>) {
        let readable = self.meter.stop(self.raw(), serial, deposits.is_some());
        if let Some(deposits) = deposits {
            self.full_barrier();
            self.copy_for_reading(deposits, readable, 4);
        }
    }

    /// Copies the start of a buffer to one that the CPU reads once the submission has finished.
    pub fn copy_for_reading(&self, from: vk::Buffer, to: vk::Buffer, bytes: u64) {
        self.copy(from, to, vk::BufferCopy::default().size(bytes));
        let (transfer, host) = (vk::PipelineStageFlags::TRANSFER, vk::PipelineStageFlags::HOST);
        self.barrier(transfer, vk::AccessFlags::TRANSFER_WRITE, host, vk::AccessFlags::HOST_READ);
    }

    /// Makes all that was written so far, by anyone on this queue, visible to all that follows.
    pub fn full_barrier(&self) {
        let after = vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE;
        self.barrier(
            vk::PipelineStageFlags::ALL_COMMANDS,
            vk::AccessFlags::MEMORY_WRITE,
            vk::PipelineStageFlags::ALL_COMMANDS,
            after,
        );
    }

    pub fn compute_barrier(&self) {
        let (stage, after) = (
            vk::PipelineStageFlags::COMPUTE_SHADER,
            vk::AccessFlags::SHADER_READ | vk::AccessFlags::SHADER_WRITE,
        );
        self.barrier(stage, vk::AccessFlags::SHADER_WRITE, stage, after);
    }

    pub fn barrier(
        &self,
        from: vk::PipelineStageFlags,
        written: vk::AccessFlags,
        to: vk::PipelineStageFlags,
        after: vk::AccessFlags,
    ) {
        let barrier = vk::MemoryBarrier::default().src_access_mask(written).dst_access_mask(after);
        // SAFETY: the command buffer is recording, outside a render pass.
        unsafe {
            self.device.raw().cmd_pipeline_barrier(
                self.raw(),
                from,
                to,
                Default::default(),
                &[barrier],
                &[],
                &[],
            )
        };
    }

    pub fn copy(&self, from: vk::Buffer, to: vk::Buffer, region: vk::BufferCopy) {
        // SAFETY: the command buffer is recording, and plans keep their ranges within their buffers.
        unsafe { self.device.raw().cmd_copy_buffer(self.raw(), from, to, &[region]) };
    }

    fn is_finished(&self, timeout: u64) -> Result<bool> {
        // SAFETY: the fence is ours, and has been submitted.
        match unsafe { self.device.raw().wait_for_fences(&[self.fence], true, timeout) } {
            Ok(()) => Ok(true),
            Err(vk::Result::TIMEOUT) => Ok(false),
            Err(error) => Err(from_vulkan(error)),
        }
    }
}

impl Drop for Submission {
    fn drop(&mut self) {
        // SAFETY: the ring drops a submission only when it is not in flight.
        unsafe { self.device.raw().destroy_fence(self.fence, None) };
    }
}

pub(super) struct Ring {
    device: Arc<Device>,
    in_flight: VecDeque<Submission>,
    idle: Vec<Submission>,
    staging: Staging,
    /// Of the submissions that have finished, oldest first.
    pub measurements: Vec<Measurement>,
}

impl Ring {
    pub fn new(device: &Arc<Device>) -> Self {
        Self {
            device: device.clone(),
            in_flight: VecDeque::new(),
            idle: Vec::new(),
            staging: Staging::default(),
            measurements: Vec::new(),
        }
    }

    /// Recycles what has finished, and waits until at most `most_left` are in flight.
    pub fn reclaim(&mut self, most_left: usize) -> Result<()> {
        while let Some(oldest) = self.in_flight.front() {
            let must_wait = self.in_flight.len() > most_left;
            if !oldest.is_finished(if must_wait { TIMEOUT_NANOSECONDS } else { 0 })? {
                return if must_wait {
                    Err(gpu_failure("it has stopped answering"))
                } else {
                    Ok(())
                };
            }
            let Some(mut finished) = self.in_flight.pop_front() else { break };
            finished.garbage.clear();
            if let Some(buffer) = finished.staged.take() {
                self.staging.give_back(buffer);
            }
            // SAFETY: the fence has signalled, so the GPU has finished with all of these.
            unsafe {
                self.measurements.extend(finished.meter.read());
                finished.encoder.reset_all(finished.commands.take().into_iter());
                self.device.raw().reset_fences(&[finished.fence]).map_err(from_vulkan)?;
            }
            self.idle.push(finished);
        }
        Ok(())
    }

    /// Frees the staging buffers that are not in use.
    pub fn free_staging(&mut self) {
        self.staging = Staging::default();
    }

    /// Records with `record` between two full barriers, and submits. If it fails, nothing is submitted.
    pub fn submit(
        &mut self,
        record: impl FnOnce(&mut Submission, &mut Staging) -> Result<()>,
    ) -> Result<()> {
        self.reclaim(MOST_IN_FLIGHT - 1)?;
        let mut submission = self.idle.pop().map_or_else(|| Submission::new(&self.device), Ok)?;
        // SAFETY: the encoder is idle.
        unsafe { submission.encoder.begin_encoding(None) }.map_err(from_hal)?;
        submission.full_barrier();
        let submitted = record(&mut submission, &mut self.staging).and_then(|()| {
            submission.full_barrier();
            // SAFETY: recording is complete, and the device's maker has promised us the queue.
            unsafe {
                let raw = [submission.raw()];
                submission.commands = Some(submission.encoder.end_encoding().map_err(from_hal)?);
                let info = vk::SubmitInfo::default().command_buffers(&raw);
                self.device
                    .raw()
                    .queue_submit(self.device.queue.as_raw(), &[info], submission.fence)
                    .map_err(from_vulkan)
            }
        });
        match submitted {
            Ok(()) => self.in_flight.push_back(submission),
            // Earlier submissions may still use its garbage. A lost device has finished them all.
            Err(_) => drop(self.reclaim(0)),
        }
        submitted
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        // An error means a lost device, on which everything may be destroyed at once.
        let _ = self.reclaim(0);
    }
}
