//! Objects and breaking: requests that search a cloud first, waited for or polled.

use crate::lifecycle::Label;
use crate::{Job, Progress, Result, World};
use glam::DVec3;
use mote_formats::threads::{self, Pool};
use mote_scene::{ClassSet, CloudId, NoObject, Outcome, Pick, Request};
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// A [`Request`] that another thread is carrying out. Dropping it cancels it, unless it has begun
/// to commit.
#[derive(Debug)]
pub struct Task {
    job: Job,
    outcome: Arc<OnceLock<Outcome>>,
}

impl Task {
    /// Its progress, and the way to cancel it. The job's count is that of the pieces made or, for
    /// an edit, of the points changed.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// The job, and where its outcome appears just before it succeeds.
    #[doc(hidden)]
    pub fn into_parts(self) -> (Job, Arc<OnceLock<Outcome>>) {
        (self.job, self.outcome)
    }

    /// What it did or the failure, once it has ended.
    pub fn outcome(&self) -> Option<Result<&Outcome>> {
        self.job.outcome().map(|_| self.wait())
    }

    /// Waits for it to end.
    pub fn wait(&self) -> Result<&Outcome> {
        self.job.wait().map(|_| self.outcome.wait())
    }
}

/// These search snapshots, and hold the lock only to commit, so no frame waits for them.
impl World {
    /// Carries out `request` on this thread. It may read the disk.
    pub fn perform(&self, id: CloudId, request: Request) -> Result<Outcome> {
        let order = self.lock().order(id, request)?;
        // Not in the caller's pool, whose threads might all be waiting for their turn.
        let pool = Pool::new("mote-work", threads::available())?;
        pool.install(|| order.carry_out(&mut &*self, &Progress::default()))
    }

    /// Starts `request` on another thread, and never waits. Its places are taken to be on the cloud
    /// as that stands now.
    pub fn start(&self, id: CloudId, request: Request) -> Result<Task> {
        self.start_labelled(id, request, None)
    }

    /// As [`start`](Self::start). The lifecycle announces each new piece with `label`.
    #[doc(hidden)]
    pub fn start_labelled(
        &self,
        id: CloudId,
        request: Request,
        label: Option<Label>,
    ) -> Result<Task> {
        let mut order = self.lock().order(id, request)?;
        order.label = label.map(|label| label.to_bytes()).unwrap_or_default();
        let world = self.clone();
        let outcome = Arc::new(OnceLock::new());
        let shared = outcome.clone();
        let job = Job::start(Path::new(""), move |_, progress| {
            let done = order.carry_out(&mut &world, progress)?;
            let count = done.changed + done.pieces.len() as u64;
            shared.get_or_init(|| done);
            Ok(count)
        })?;
        Ok(Task { job, outcome })
    }

    /// Cuts out the object at `place` and mends what it hid, or says why there is none.
    pub fn cut_object(&self, id: CloudId, place: DVec3) -> Result<Result<CloudId, NoObject>> {
        let outcome = self.perform(id, Request::CutObject { place, mends: true })?;
        Ok(outcome.pieces.first().copied().ok_or(outcome.no_object.unwrap_or(NoObject::Nothing)))
    }

    /// Starts to break the points of `pick` into `count` irregular pieces.
    pub fn shatter(&self, id: CloudId, pick: Pick, count: u32) -> Result<Task> {
        self.start(id, Request::Shatter { pick, classes: ClassSet::ALL, count, seed: 0 })
    }
}
