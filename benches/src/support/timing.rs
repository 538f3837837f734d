//! Wall and processor time. On a busy machine only the second can be trusted.

use anyhow::Result;
use std::fmt::{self, Display};
use std::time::Instant;

/// How long some work took, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub wall: f64,
    /// Of all threads, and of child processes that ended. NaN where the system does not tell.
    pub cpu: f64,
}

impl Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scale, unit) = match self.wall {
            1.0.. => (1.0, "s"),
            1e-3.. => (1e3, "ms"),
            _ => (1e6, "µs"),
        };
        write!(f, "{:.2} {unit} (CPU {:.2})", self.wall * scale, self.cpu * scale)
    }
}

/// Does `work` `runs` times, and gives the median of each kind of time.
pub fn median_of<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<Timing> {
    let (mut wall, mut cpu) = (Vec::new(), Vec::new());
    for _ in 0..runs {
        let (start, cpu_before) = (Instant::now(), cpu_seconds());
        std::hint::black_box(work()?);
        wall.push(start.elapsed().as_secs_f64());
        cpu.push(cpu_seconds() - cpu_before);
    }
    let median = |mut times: Vec<f64>| *times.select_nth_unstable_by(runs / 2, f64::total_cmp).1;
    Ok(Timing { wall: median(wall), cpu: median(cpu) })
}

#[cfg(unix)]
fn cpu_seconds() -> f64 {
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
    let used_by = |who| {
        // SAFETY: `rusage` is plain integers, and `getrusage` writes only into it.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(who, &raw mut usage);
            usage
        };
        seconds(usage.ru_utime) + seconds(usage.ru_stime)
    };
    used_by(libc::RUSAGE_SELF) + used_by(libc::RUSAGE_CHILDREN)
}

#[cfg(not(unix))]
fn cpu_seconds() -> f64 {
    f64::NAN
}
