//! Counts the checks that could not run, for the summary.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A test that leaves a part out prints a line that starts with this.
const MARK: &str = "SKIPPED: ";

static COUNT: AtomicUsize = AtomicUsize::new(0);

/// Says that a check did not run, and counts it.
pub fn note(what: &str) {
    println!("{MARK}{what}");
    COUNT.fetch_add(1, Relaxed);
}

/// What a program says that it left out.
pub fn in_output(output: &str) -> impl Iterator<Item = &str> {
    output.lines().filter_map(|line| line.strip_prefix(MARK))
}

/// How many have been noted since the last call.
pub fn take_count() -> usize {
    COUNT.swap(0, Relaxed)
}
