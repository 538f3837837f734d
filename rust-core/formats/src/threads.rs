//! Pools of threads that end with their work.
//!
//! The threads of rayon's global pool never end, so a host could not unload a library that had used
//! it. All parallel work runs inside [`in_parallel`] or on a [`Pool`].

use crate::{Error, ErrorKind, Result};
use std::thread::JoinHandle;

/// Waits for its threads when it is dropped.
struct Threads(Vec<JoinHandle<()>>);

impl Drop for Threads {
    fn drop(&mut self) {
        for thread in self.0.drain(..) {
            let _ = thread.join();
        }
    }
}

/// Threads for rayon, which have all ended once this is dropped.
pub struct Pool {
    // Dropped first, which tells the threads to end.
    pool: rayon::ThreadPool,
    _threads: Threads,
}

impl Pool {
    /// Starts `count` threads, called `name` and a number.
    pub fn new(name: &str, count: usize) -> Result<Self> {
        let mut threads = Threads(Vec::new());
        let spawn = |worker: rayon::ThreadBuilder| {
            let builder = std::thread::Builder::new().name(format!("{name}-{}", worker.index()));
            threads.0.push(builder.spawn(|| worker.run())?);
            Ok(())
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).spawn_handler(spawn).build();
        let pool = pool.map_err(|error| {
            let remedy = "Close other programs and try again";
            Error::new(ErrorKind::OutOfMemory, error.to_string(), remedy)
        })?;
        Ok(Self { pool, _threads: threads })
    }

    /// Runs `work`, and all that it does in parallel, on these threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }
}

/// How many threads parallel work may use: those of the pool that the caller is in, or else what
/// `RAYON_NUM_THREADS` says, or else one for each core.
pub fn available() -> usize {
    if rayon::current_thread_index().is_some() {
        return rayon::current_num_threads();
    }
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, std::num::NonZero::get)
}

/// Runs `work` in the pool that the caller is in, or else in one that lasts as long as it does.
pub fn in_parallel<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if rayon::current_thread_index().is_some() {
        return work();
    }
    Pool::new("mote-work", available())?.install(work)
}
