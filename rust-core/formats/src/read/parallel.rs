//! Decoding on every core, delivered in order.

use crate::{Error, Result};
use rayon::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Gives `deliver` the result of `decode` for each job, in order and on the calling thread, while
/// the next jobs are being decoded. Stops at the first error.
pub fn in_order<J: Send, T: Send>(
    mut jobs: impl Iterator<Item = Result<J>>,
    decode: impl Fn(J) -> Result<T> + Sync,
    mut deliver: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let wave_size = (rayon::current_num_threads() * 4).min(32);
    let mut ready: Vec<Result<T>> = Vec::new();
    let mut failed = false;
    loop {
        let mut wave = Vec::new();
        while !failed
            && wave.len() < wave_size
            && let Some(job) = jobs.next()
        {
            failed = job.is_err();
            wave.push(job);
        }
        if wave.is_empty() && ready.is_empty() {
            return Ok(());
        }
        let mut next = Vec::new();
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                next = wave.into_par_iter().with_max_len(1).map(|job| decode(job?)).collect();
            });
            ready.into_iter().try_for_each(|decoded| deliver(decoded?))
        })?;
        ready = next;
    }
}

/// Runs another crate's decoder, which may panic on damaged input.
pub fn contained<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::corrupt(format!("the {format} data is damaged"))))
}
