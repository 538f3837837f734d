//! The time and the memory that a program takes.

use crate::support::{Timing, median_of};
use anyhow::{Context, Result, ensure};
use std::process::{Command, Stdio};
use std::time::Duration;

#[derive(Clone, Copy)]
pub struct Usage {
    pub time: Timing,
    /// The most resident memory in KiB. Only Linux tells.
    peak: Option<u64>,
}

impl Usage {
    /// How many times as long as `other` this took.
    pub fn over(&self, other: Self) -> String {
        let (wall, cpu) = (self.time.wall / other.time.wall, self.time.cpu / other.time.cpu);
        format!("{wall:.2}x (CPU {cpu:.2}x)")
    }

    pub fn peak(&self) -> String {
        self.peak.map_or("unknown".to_owned(), |kibibytes| format!("{} MiB", kibibytes >> 10))
    }
}

/// The median time and the highest memory of `runs` runs of `command`.
pub fn measure(runs: usize, command: &mut Command) -> Result<Usage> {
    command.stdout(Stdio::null());
    let mut peak = None;
    let time = median_of(runs, || {
        let mut child = command.spawn().with_context(|| format!("cannot run {command:?}"))?;
        while child.try_wait()?.is_none() {
            peak = peak.max(peak_so_far(child.id()));
            std::thread::sleep(Duration::from_millis(5));
        }
        ensure!(child.wait()?.success(), "{command:?} failed");
        Ok(())
    })?;
    Ok(Usage { time, peak })
}

fn peak_so_far(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
