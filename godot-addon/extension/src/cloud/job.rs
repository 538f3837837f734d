//! Background work, as scripts see it.

use super::events;
use super::node::MoteCloud3D;
use crate::{driver, math, report, stage, world};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::scene::{Cloud, NoObject, Outcome};
use mote_runtime::{Error, ErrorKind, Job, Result, Task, guarded};
use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

thread_local! {
    /// Kept here so that a job runs to its end when the script lets go of it.
    static UNANNOUNCED: RefCell<Vec<Gd<MoteJob>>> = const { RefCell::new(Vec::new()) };
}

/// Work on another thread: an import, an export, a bake, a search or a shattering.
///
/// A file appears whole or not at all. A failure is also printed.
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
    /// What a request did, once it has succeeded.
    found: Arc<OnceLock<Outcome>>,
}

/// What starting a job gave.
pub enum Started {
    Running(Arc<Job>),
    AlreadyDone(PathBuf),
    Request(Task),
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

    /// Whether the job has ended, well or badly, and any pieces that it made have their nodes.
    #[func(gd_self)]
    fn is_finished(mut this: Gd<Self>) -> bool {
        let has_ended = this.bind_mut().has_ended();
        if has_ended && this.bind().awaits_nodes() {
            events::take_next();
        }
        has_ended && !this.bind().awaits_nodes()
    }

    /// Blocks until the job has ended, and returns how it went.
    #[func(gd_self)]
    fn wait(mut this: Gd<Self>) -> Code {
        let running = this.bind().running.clone();
        let _ = running.map(|job| job.wait());
        this.bind_mut().has_ended();
        if this.bind().found.get().is_some() {
            stage::note_change();
            events::follow();
        }
        this.bind().outcome.as_ref().map_or_else(report::code, |_| Code::OK)
    }

    /// The pieces that the job made, once it has finished.
    #[func]
    fn get_pieces(&self) -> Array<Gd<MoteCloud3D>> {
        let pieces = self.found.get().into_iter().flat_map(|found| &found.pieces);
        pieces.filter_map(|&piece| MoteCloud3D::of(piece)).collect()
    }

    /// Global positions all over the object that the job found, once it has finished.
    #[func]
    fn get_positions(&self) -> PackedVector3Array {
        let places = self.found.get().into_iter().flat_map(|found| &found.places);
        places.map(|&place| math::vector3(place)).collect()
    }

    /// Why the job found no object, if it looked for one. Otherwise empty.
    #[func]
    pub fn get_no_object_reason(&self) -> GString {
        self.found.get().and_then(|found| found.no_object).map_or("", NoObject::reason).into()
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
        self.has_ended();
        self.outcome.as_ref().map_or(0, |&points| points as i64)
    }

    /// The file, the cause and the remedy if the job has failed, and otherwise empty.
    #[func]
    pub fn get_error_message(&mut self) -> GString {
        self.has_ended();
        self.outcome.as_ref().err().map(|error| (&error.to_string()).into()).unwrap_or_default()
    }

    /// What the job has had to skip or guess so far.
    #[func]
    fn get_warnings(&mut self) -> PackedStringArray {
        self.has_ended();
        self.warnings.clone()
    }
}

impl MoteJob {
    pub fn start(start: impl FnOnce() -> Result<Started>) -> Gd<Self> {
        let started = guarded(start);
        let job = Gd::from_init_fn(|base| {
            let (output, warnings, found) = Default::default();
            let mut job = Self { base, running: None, outcome: Ok(0), output, warnings, found };
            match started {
                Ok(Started::Running(running)) => {
                    (job.output, job.running) = (running.output().to_owned(), Some(running));
                }
                Ok(Started::AlreadyDone(output)) => job.output = output,
                Ok(Started::Request(task)) => {
                    let (running, found) = task.into_parts();
                    job.running = Some(Arc::new(running));
                    job.found = found;
                }
                Err(error) => job.end(Err(error)),
            }
            job
        });
        if driver::start() {
            UNANNOUNCED.with_borrow_mut(|jobs| jobs.push(job.clone()));
        }
        job
    }

    fn has_ended(&mut self) -> bool {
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

    /// Whether a piece that it made is yet to get a node. They get them a few in each frame.
    fn awaits_nodes(&self) -> bool {
        let (Some(found), Some(life)) = (self.found.get(), world::if_started()) else {
            return false;
        };
        let awaits = |&piece| {
            let parent_of = |cloud: &Cloud| cloud.parent().filter(|_| cloud.is_present());
            let parent = life.world().lock().cloud(piece).ok().and_then(parent_of);
            life.key_of(piece).is_none()
                && parent.is_some_and(|parent| life.key_of(parent).is_some())
        };
        found.pieces.iter().rev().any(awaits)
    }

    fn end(&mut self, outcome: Result<u64>) {
        let is_failure = |error: &&Error| error.kind() != ErrorKind::Cancelled;
        outcome.as_ref().err().filter(is_failure).map(report::error);
        (self.running, self.outcome) = (None, outcome);
    }
}

/// Emits `finished` for the jobs that have ended.
pub fn announce() {
    // Shards should all start to fall at about the same time, so they get more of a frame than most events.
    const TIME_FOR_NODES: Duration = Duration::from_millis(4);
    let start = Instant::now();
    let awaits_nodes = |jobs: &Vec<Gd<MoteJob>>| jobs.iter().any(|job| job.bind().awaits_nodes());
    while start.elapsed() < TIME_FOR_NODES && UNANNOUNCED.with_borrow(awaits_nodes) {
        events::take_next();
    }
    let has_ended = |job: &mut Gd<MoteJob>| {
        let mut job = job.bind_mut();
        job.has_ended() && !job.awaits_nodes()
    };
    let ended: Vec<_> =
        UNANNOUNCED.with_borrow_mut(|jobs| jobs.extract_if(.., has_ended).collect());
    for mut job in ended {
        let code = MoteJob::wait(job.clone());
        job.emit_signal("finished", &[code.to_variant()]);
    }
}

/// Cancels the jobs that still run.
pub fn shut_down() {
    for mut job in UNANNOUNCED.take() {
        job.bind_mut().running = None;
    }
}
