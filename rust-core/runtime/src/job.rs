//! Long work on a thread of its own, polled and never called back.

use crate::{Progress, Result, guarded};
use mote_formats::threads::in_parallel;
use mote_scene::stopping;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;

/// Work on another thread that writes or checks a file. Dropping it cancels it, without waiting.
#[derive(Debug)]
pub struct Job {
    output: PathBuf,
    progress: Progress,
    outcome: Arc<OnceLock<Result<u64>>>,
    thread: Option<JoinHandle<()>>,
}

impl Job {
    /// Starts `work`, which writes `output` and returns the number of points written.
    #[doc(hidden)]
    pub fn start(
        output: &Path,
        work: impl FnOnce(&Path, &Progress) -> Result<u64> + Send + 'static,
    ) -> Result<Self> {
        let mut job = Self {
            output: output.to_owned(),
            progress: Progress::default(),
            outcome: Arc::default(),
            thread: None,
        };
        let (output, progress, outcome) =
            (job.output.clone(), job.progress.clone(), job.outcome.clone());
        let run = move || drop(outcome.set(guarded(|| in_parallel(|| work(&output, &progress)))));
        job.thread = Some(std::thread::Builder::new().name("mote-job".into()).spawn(run)?);
        Ok(job)
    }

    /// The file that the job checks or writes. One that is written appears only when whole.
    pub fn output(&self) -> &Path {
        &self.output
    }

    /// The job's progress and warnings, and the way to cancel it.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The file's points or the failure, once the job has ended.
    pub fn outcome(&self) -> Option<Result<u64>> {
        self.outcome.get().cloned()
    }

    /// Waits for the job to end.
    pub fn wait(&self) -> Result<u64> {
        self.outcome.wait().clone()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.progress.cancel();
        stopping::leave(self.thread.take());
    }
}

/// Waits for dropped jobs and colliders to stop, and for temporary files to be removed. Call it
/// before unloading Mote.
pub fn finish_jobs() {
    stopping::join_all();
}
