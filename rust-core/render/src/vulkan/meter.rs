//! Measures a submission: its time on the GPU, and the deposits that its kernels counted.

use super::buffer::Buffer;
use super::raw::Raw;
use super::{Device, from_vulkan, vk};
use mote_formats::Result;
use std::sync::Arc;
use std::time::Duration;

/// What the GPU did for one plan.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    /// The number that the plan was run with.
    pub serial: u64,
    /// None if the queue has no timestamps.
    pub gpu_time: Option<Duration>,
    /// Zero if the plan counts none.
    pub deposits: u32,
}

/// How a queue's timestamps count.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub nanoseconds_a_tick: f32,
    /// From 1 to 64. The count wraps around after this many bits.
    pub bits: u32,
}

impl Clock {
    fn between(self, start: u64, end: u64) -> Duration {
        let ticks = end.wrapping_sub(start) & (u64::MAX >> (64 - self.bits));
        Duration::from_nanos((ticks as f64 * f64::from(self.nanoseconds_a_tick)) as u64)
    }
}

/// A pair of timestamps and a word of readable memory, used by one submission at a time.
pub(super) struct Meter {
    device: Arc<Device>,
    timestamps: Raw<vk::QueryPool>,
    deposits: Buffer,
    /// The plan that is being measured, and whether its deposits are copied.
    running: Option<(u64, bool)>,
}

impl Meter {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let description =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(2);
        // SAFETY: the description is valid.
        let pool = unsafe { device.raw().create_query_pool(&description, None) };
        let timestamps =
            Raw::new(device, pool.map_err(from_vulkan)?, ash::Device::destroy_query_pool);
        let deposits = Buffer::new(device, 4, Buffer::FOR_READING)?;
        Ok(Self { device: device.clone(), timestamps, deposits, running: None })
    }

    /// Records the start of the work in `out`.
    pub fn start(&self, out: vk::CommandBuffer) {
        // SAFETY: `out` is recording outside a render pass, and the pool's last use has finished.
        unsafe { self.device.raw().cmd_reset_query_pool(out, self.timestamps.handle, 0, 2) };
        self.stamp(out, 0);
    }

    /// Records the end of the work. Returns where the caller must copy the deposits to, if it has any.
    pub fn stop(&mut self, out: vk::CommandBuffer, serial: u64, has_deposits: bool) -> vk::Buffer {
        self.stamp(out, 1);
        self.running = Some((serial, has_deposits));
        self.deposits.raw()
    }

    /// At the end of the pipeline, so that the host's earlier work and waits are never counted.
    fn stamp(&self, out: vk::CommandBuffer, index: u32) {
        if self.device.clock.is_some() {
            let (stage, pool) = (vk::PipelineStageFlags::BOTTOM_OF_PIPE, self.timestamps.handle);
            // SAFETY: `out` is recording, the query was reset, and the queue has timestamps.
            unsafe { self.device.raw().cmd_write_timestamp(out, stage, pool, index) };
        }
    }

    /// Takes what was measured, if anything was. It never waits.
    ///
    /// # Safety
    /// The GPU must have finished the submission.
    pub unsafe fn read(&mut self) -> Option<Measurement> {
        let (serial, has_deposits) = self.running.take()?;
        let gpu_time = self.device.clock.and_then(|clock| {
            let mut ticks = [0_u64; 2];
            let (pool, flags) = (self.timestamps.handle, vk::QueryResultFlags::TYPE_64);
            // SAFETY: the pool has these two queries.
            unsafe { self.device.raw().get_query_pool_results(pool, 0, &mut ticks, flags) }.ok()?;
            Some(clock.between(ticks[0], ticks[1]))
        });
        let deposits = match has_deposits {
            true => {
                // SAFETY: the caller vouches that the copy has finished.
                unsafe { self.deposits.map(4, |word| bytemuck::pod_read_unaligned(word)) }.ok()?
            }
            false => 0,
        };
        Some(Measurement { serial, gpu_time, deposits })
    }
}

#[test]
fn a_clock_that_wraps_around_still_gives_the_time_between() {
    let clock = Clock { nanoseconds_a_tick: 40.0, bits: 36 };
    assert_eq!(clock.between((1 << 36) - 10, 15), Duration::from_micros(1));
    assert_eq!(Clock { bits: 64, ..clock }.between(100, 125), Duration::from_micros(1));
}
