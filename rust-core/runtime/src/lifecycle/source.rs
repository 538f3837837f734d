//! Where a cloud's points come from.

use crate::cache::{self, Entry};
use crate::{Error, ErrorKind, ImportOptions, Job, Result, World};
use mote_store::NodeSource;
use parking_lot::Mutex;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

/// The points of a scan, or the job that is making them.
#[non_exhaustive]
pub enum Source {
    /// A file that streams, such as a `.mote`.
    File(PathBuf),
    /// A file that the host has opened, such as one within a game's package.
    #[doc(hidden)]
    Opened(Arc<dyn NodeSource>),
    /// A job's output, once it ends. Any number of clouds may wait for one job.
    Converting(Arc<Job>),
    /// The same, for an output that nothing else wants. It is deleted after use.
    Temporary(Job),
}

impl Source {
    /// As [`prepare`](crate::prepare), but all who ask for one scan with the same options share one
    /// conversion. It stops when the last of them lets go.
    pub fn prepare(scan: &Path, cache: &Path, options: &ImportOptions) -> Result<Self> {
        static RUNNING: Mutex<Vec<Weak<Job>>> = Mutex::new(Vec::new());
        let missing = match cache::look_up(scan, cache, options)? {
            Entry::Ready(file) => return Ok(Self::File(file)),
            Entry::Missing(missing) => missing,
        };
        let mut running = RUNNING.lock();
        let is_running = |job: Arc<Job>| job.outcome().is_none() && job.progress().check().is_ok();
        running.retain(|job| job.upgrade().is_some_and(is_running));
        let mut jobs = running.iter().filter_map(Weak::upgrade);
        if let Some(job) = jobs.find(|job| job.output() == missing.output) {
            return Ok(Self::Converting(job));
        }
        let job = Arc::new(missing.convert(scan, cache, options)?);
        running.push(Arc::downgrade(&job));
        Ok(Self::Converting(job))
    }

    /// The file on disk that has the points, or will have.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => self.job().map(Job::output),
        }
    }

    pub(super) fn job(&self) -> Option<&Job> {
        match self {
            Self::Converting(job) => Some(job),
            Self::Temporary(job) => Some(job),
            Self::File(_) | Self::Opened(_) => None,
        }
    }

    /// Whether [`open`](Self::open) would give its final answer.
    pub(super) fn is_ready(&self) -> bool {
        self.job().is_none_or(|job| job.outcome().is_some())
    }

    /// Reads the file's header, unless `world` has the file open already.
    #[doc(hidden)]
    pub fn open(&self, world: &World) -> Result<Arc<dyn NodeSource>> {
        let job = match self {
            Self::File(path) => return world.source_of(path),
            Self::Opened(points) => return Ok(points.clone()),
            Self::Converting(job) => job,
            Self::Temporary(job) => job,
        };
        let outcome = job.outcome().ok_or_else(|| {
            let remedy = "Prepare it first and wait for that, or give a .mote";
            Error::new(ErrorKind::Unsupported, "the scan has not been converted yet", remedy)
        })?;
        outcome.and_then(|_| world.source_of(job.output()))
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        if let Self::Temporary(job) = self {
            // A file that is open lives on, nameless, until it is closed.
            let _ = std::fs::remove_file(job.output());
        }
    }
}
