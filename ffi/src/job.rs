//! Long work in the background, polled.

use crate::support::prelude::*;
use crate::world::WorldObject;
use mote_runtime::scene::Outcome;
use mote_runtime::{Job, Task};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

/// An import, export, check or request that runs in the background.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteJob {
    pub id: u64,
}

pub(crate) struct JobObject {
    job: Job,
    warnings: Mutex<VecDeque<String>>,
    /// For a request: what it did, and in which world.
    request: Option<(Arc<OnceLock<Outcome>>, Arc<WorldObject>)>,
}

impl JobObject {
    /// Waits for a request to end.
    pub fn outcome(&self) -> Result<(&Outcome, &Arc<WorldObject>)> {
        let (outcome, owner) = self.request.as_ref().ok_or_else(|| {
            Error::invalid("the job is no request", "Give one from mote_cloud_start_request")
        })?;
        self.job.wait().map(|_| (outcome.wait(), owner))
    }
}

impl Handle for MoteJob {
    type Object = JobObject;
    const KIND: &'static str = "job";

    fn id(self) -> u64 {
        self.id
    }
}

impl From<Job> for MoteJob {
    fn from(job: Job) -> Self {
        Self { id: handle::insert(JobObject { job, warnings: Mutex::default(), request: None }) }
    }
}

impl MoteJob {
    pub(crate) fn of_task(task: Task, owner: &Arc<WorldObject>) -> Self {
        let (job, outcome) = task.into_parts();
        let request = Some((outcome, owner.clone()));
        Self { id: handle::insert(JobObject { job, warnings: Mutex::default(), request }) }
    }

    /// Makes the handle stale, and gives the job itself.
    pub(crate) fn into_job(self) -> Result<Job> {
        let object = self.get()?;
        handle::forget(self.id);
        let in_use =
            || Error::invalid("another thread is using the job", "Let it finish that call first");
        Arc::into_inner(object).map(|object| object.job).ok_or_else(in_use)
    }
}

/// How a job is getting on.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteJobStatus {
    /// Whether it has ended. `mote_job_wait` then gives its result at once.
    pub finished: MoteBool,
    /// From 0 to 1. It never falls.
    pub progress: f32,
    /// The points written or checked, once it has succeeded.
    pub point_count: u64,
    /// The file that it writes, which appears only when whole, or that it checks.
    pub output_path: *const c_char,
}

/// Asks how a job is getting on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_job_get_status(
    job: MoteJob,
    status: *mut MoteJobStatus,
    status_size: u32,
) -> MoteResult {
    call(|| {
        let status = Output::new(status, status_size, "status")?;
        let job = &job.get()?.job;
        let outcome = job.outcome();
        let [output_path] = text::lend([&job.output().to_string_lossy()]);
        status.set(MoteJobStatus {
            finished: outcome.is_some().into(),
            progress: if matches!(outcome, Some(Ok(_))) { 1.0 } else { job.progress().fraction() },
            point_count: outcome.and_then(Result::ok).unwrap_or(0),
            output_path,
        });
        Ok(())
    })
}

/// Waits for a job to end, and returns the job's own result.
#[unsafe(no_mangle)]
pub extern "C" fn mote_job_wait(job: MoteJob) -> MoteResult {
    call(|| job.get()?.job.wait().map(drop))
}

/// Takes the job's oldest warning, such as a count of skipped points. It is null if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_job_poll_warning(
    job: MoteJob,
    warning: *mut *const c_char,
) -> MoteResult {
    call(|| {
        let warning = pointer::output(warning, "warning")?;
        let object = job.get()?;
        let mut warnings = object.warnings.lock();
        warnings.extend(object.job.progress().take_warnings());
        if let Some(oldest) = warnings.pop_front() {
            [*warning] = text::lend([&oldest]);
        }
        Ok(())
    })
}

/// Asks a job to stop. Unless it ends first, it ends with `MOTE_RESULT_CANCELLED` and leaves no file.
#[unsafe(no_mangle)]
pub extern "C" fn mote_job_cancel(job: MoteJob) -> MoteResult {
    call(|| job.get().map(|object| object.job.progress().cancel()))
}

/// Frees a job, and cancels it if it still runs. As with every destroy function, null does nothing.
#[unsafe(no_mangle)]
pub extern "C" fn mote_job_destroy(job: MoteJob) -> MoteResult {
    call(|| {
        // Another thread may be waiting for it, and so keep it from being dropped.
        job.take()?.inspect(|object| object.job.progress().cancel());
        Ok(())
    })
}
