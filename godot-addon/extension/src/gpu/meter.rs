//! Measures the plans of the engine's executor, with Godot's timestamps and its reads that never wait.

use super::device;
use godot::classes::RenderingDevice;
use godot::prelude::*;
use mote_runtime::{Renderer, Result, ViewId};
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Duration;

/// The names of a plan's two timestamps, which its serial follows.
const START: &str = "Mote ";
const END: &str = "After Mote ";
/// Godot has 256 timestamps a frame by default, and its profiler needs most of them.
const MOST_PLANS_A_FRAME: u32 = 16;

#[derive(Default)]
pub struct Meter {
    plans_this_frame: u32,
    /// Each read that is on its way holds this too.
    deposits: Arc<Mutex<Vec<(ViewId, u32)>>>,
}

impl Meter {
    /// Takes the GPU's time for what `work` records.
    pub fn time<T>(
        &mut self,
        device: &mut Gd<RenderingDevice>,
        serial: u64,
        work: impl FnOnce() -> T,
    ) -> T {
        self.plans_this_frame += 1;
        if self.plans_this_frame > MOST_PLANS_A_FRAME {
            return work();
        }
        device.capture_timestamp(&format!("{START}{serial}"));
        let outcome = work();
        device.capture_timestamp(&format!("{END}{serial}"));
        outcome
    }

    /// Asks for the count in the first word of `buffer`.
    pub fn read_deposits(&self, device: &mut Gd<RenderingDevice>, view: ViewId, buffer: Rid) {
        let deposits = self.deposits.clone();
        let arrived = Callable::from_sync_fn("mote", move |arguments| {
            let bytes = arguments.first().and_then(|bytes| bytes.try_to::<PackedByteArray>().ok());
            let word = bytes.and_then(|bytes| bytes.as_slice().try_into().ok());
            deposits.lock().extend(word.map(|word| (view, u32::from_ne_bytes(word))));
        });
        device.buffer_get_data_async_ex(buffer, &arrived).size_bytes(4).done();
    }

    /// Tells `renderer` what has arrived. Call it once, at the start of each frame.
    pub fn report(&mut self, renderer: &mut Renderer) -> Result<()> {
        self.plans_this_frame = 0;
        for (view, deposits) in std::mem::take(&mut *self.deposits.lock()) {
            renderer.report_deposits(view, deposits.into());
        }
        let device = device::get()?;
        let mut started = None;
        for index in 0..device.get_captured_timestamps_count() {
            let name = device.get_captured_timestamp_name(index).to_string();
            let serial_after = |prefix| name.strip_prefix(prefix)?.parse::<u64>().ok();
            let nanoseconds = device.get_captured_timestamp_gpu_time(index);
            if let Some(serial) = serial_after(START) {
                started = Some((serial, nanoseconds));
            } else if let Some((serial, start)) =
                started.take_if(|(serial, _)| serial_after(END) == Some(*serial))
            {
                // On Metal every timestamp is zero, which is the time that is not known.
                let time = Duration::from_nanos(nanoseconds.saturating_sub(start));
                renderer.report_gpu_time_of(serial, time);
            }
        }
        Ok(())
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        // Godot would otherwise call back into a library that may have been unloaded.
        if Arc::strong_count(&self.deposits) > 1 {
            let _ = device::flush();
        }
    }
}
