//! Background work, as scripts see it.

use crate::{driver, files, report};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::{Error, ErrorKind, Job, Result, guarded};
use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

thread_local! {
    /// Kept here so that a job runs to its end when the script lets go of it.
    static UNANNOUNCED: RefCell<Vec<Gd<MoteJob>>> = const { RefCell::new(Vec::new()) };
}

/// Work that writes a file on another thread: an import, an export or a bake.
///
/// The file appears whole or not at all. A failure is also printed.
/// ```gdscript
/// var error: Error = await cloud.export_points("user://edited.laz").finished
/// ```
#[derive(GodotClass)]
#[class(no_init, base = RefCounted)]
pub struct MoteJob {
    base: Base<RefCounted>,
    running: Option<Arc<Job>>,
    outcome: Result<u64>,
    output: PathBuf,
    warnings: PackedStringArray,
}

/// What starting a job gave.
pub enum Started {
    Running(Arc<Job>),
    AlreadyDone(PathBuf),
}

impl From<Job> for Started {
    fn from(job: Job) -> Self {
        Self::Running(Arc::new(job))
    }
}

#[godot_api]
impl MoteJob {
    /// Emitted once, on a later frame than the job began, even if it failed at once.
    #[signal]
    fn finished(error: Code);

    /// The share of the work that is done, from 0 to 1.
    #[func]
    fn get_progress(&self) -> f32 {
        self.running.as_ref().map_or(1.0, |job| job.progress().fraction())
    }

    /// Whether the job has ended, well or badly.
    #[func]
    fn is_finished(&mut self) -> bool {
        let Some(job) = self.running.clone() else { return true };
        let outcome = job.outcome();
        for warning in job.progress().take_warnings() {
            godot_warn!("Mote: {warning}");
            self.warnings.push(&warning);
        }
        if let Some(outcome) = outcome {
            self.end(outcome);
        }
        self.running.is_none()
    }

    /// Blocks until the job has ended, and returns how it went.
    #[func]
    fn wait(&mut self) -> Code {
        let _ = self.running.as_ref().map(|job| job.wait());
        self.is_finished();
        self.outcome.as_ref().map_or_else(report::code, |_| Code::OK)
    }

    /// Asks the job to stop. It then ends with [constant ERR_SKIP], and leaves no file.
    #[func]
    fn cancel(&self) {
        self.running.iter().for_each(|job| job.progress().cancel());
    }

    /// The file that the job writes.
    #[func]
    fn get_output_path(&self) -> GString {
        GString::from(&*self.output.to_string_lossy())
    }

    /// The points written, once the job has ended. 0 if there was nothing to do.
    #[func]
    fn get_point_count(&mut self) -> i64 {
        self.is_finished();
        self.outcome.as_ref().map_or(0, |&points| points as i64)
    }

    /// The file, the cause and the remedy if the job has failed, and otherwise empty.
    #[func]
    fn get_error_message(&mut self) -> GString {
        self.is_finished();
        self.outcome.as_ref().err().map(|error| (&error.to_string()).into()).unwrap_or_default()
    }

    /// What the job has had to skip or guess so far.
    #[func]
    fn get_warnings(&mut self) -> PackedStringArray {
        self.is_finished();
        self.warnings.clone()
    }
}

impl MoteJob {
    pub fn start(start: impl FnOnce() -> Result<Started>) -> Gd<Self> {
        let started = guarded(start);
        let job = Gd::from_init_fn(|base| {
            let (output, warnings) = Default::default();
            let mut job = Self { base, running: None, outcome: Ok(0), output, warnings };
            match started {
                Ok(Started::Running(running)) => {
                    (job.output, job.running) = (running.output().to_owned(), Some(running));
                }
                Ok(Started::AlreadyDone(output)) => job.output = output,
                Err(error) => job.end(Err(error)),
            }
            job
        });
        if driver::start() {
            UNANNOUNCED.with_borrow_mut(|jobs| jobs.push(job.clone()));
        }
        job
    }

    fn end(&mut self, outcome: Result<u64>) {
        let is_failure = |error: &&Error| error.kind() != ErrorKind::Cancelled;
        outcome.as_ref().err().filter(is_failure).map(report::error);
        (self.running, self.outcome) = (None, outcome);
    }
}

/// Where a job may write `path`. Missing folders are made.
pub fn output(path: &GString) -> Result<PathBuf> {
    let path = files::on_disk(path);
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
    }
    Ok(path)
}

/// Emits `finished` for the jobs that have ended.
pub fn announce() {
    let has_ended = |job: &mut Gd<MoteJob>| job.bind_mut().is_finished();
    let ended: Vec<_> =
        UNANNOUNCED.with_borrow_mut(|jobs| jobs.extract_if(.., has_ended).collect());
    for mut job in ended {
        let code = job.bind_mut().wait();
        job.emit_signal("finished", &[code.to_variant()]);
    }
}

/// Cancels the jobs that still run.
pub fn shut_down() {
    for mut job in UNANNOUNCED.take() {
        job.bind_mut().running = None;
    }
}
