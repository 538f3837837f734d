//! Results on standard output; progress, warnings and errors on standard error.

use clap::error::ErrorKind as UsageKind;
use indicatif::{ProgressBar, ProgressStyle};
use mote_formats::{Error, Progress, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// Set by a signal. While it is set, a signal ends the process in the usual way.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let interrupted = Arc::new(AtomicBool::new(true));
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers a signal only leaves a file for the next run to remove.
        flag::register_conditional_default(signal, interrupted.clone())
            .and_then(|_| flag::register(signal, interrupted.clone()))
            .ok();
    }
    interrupted
});

/// Prints a line of results. A reader that has left, as `head` does, is no failure.
pub fn print(line: impl Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::from(error).in_file("standard output"))
        }
        _ => Ok(()),
    }
}

/// Prints a line to standard error, if there is one.
pub fn note(line: impl Display) {
    writeln!(std::io::stderr(), "{line}").ok();
}

/// Exits with status 2, for wrong usage that the parser cannot see.
pub fn wrong_usage(message: impl Display) -> ! {
    clap::Error::raw(UsageKind::ValueValidation, format!("{message}\n")).exit()
}

/// Runs `work` while showing its warnings and, on a terminal, its progress. An interrupt cancels
/// it, so that it removes its temporary files; a second one ends the process at once.
pub fn with_progress<T>(label: &str, work: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    const STEPS: u64 = 1000;
    let progress = &Progress::default();
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%  {eta} left");
    let bar = ProgressBar::new(STEPS).with_message(label.to_owned());
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    INTERRUPTED.store(false, Relaxed);
    let (working, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut shown, mut running) = (Vec::new(), true);
            while running {
                let waited = finished.recv_timeout(Duration::from_millis(100));
                running = waited == Err(RecvTimeoutError::Timeout);
                if INTERRUPTED.load(Relaxed) {
                    progress.cancel();
                }
                for warning in progress.take_warnings() {
                    if !shown.contains(&warning) {
                        bar.suspend(|| note(format_args!("warning: {warning}")));
                        shown.push(warning);
                    }
                }
                bar.set_position((progress.fraction() * STEPS as f32) as u64);
            }
            bar.finish_and_clear();
            INTERRUPTED.store(true, Relaxed);
        });
        let _working = working;
        work(progress)
    })
}

/// `count` with commas between its thousands.
pub fn grouped(count: u64) -> impl Display {
    indicatif::HumanCount(count)
}
