//! Fills a cache ahead of time, for a game to ship.

use super::builder::Builder;
use super::plan::Wishes;
use super::{ColliderOptions, cache_file_name};
use crate::CloudSnapshot;
use mote_formats::{Progress, Result};
use std::path::{Path, PathBuf};

/// Builds every cell of the whole, unedited scan of `snapshot` into a file in `folder`, where
/// [`Colliders::with_cache`](super::Colliders::with_cache) finds it, and returns the file's path.
/// What the file has already is kept. This blocks.
pub fn bake(
    snapshot: &CloudSnapshot,
    options: &ColliderOptions,
    folder: &Path,
    progress: &Progress,
) -> Result<PathBuf> {
    options.check()?;
    let scan = CloudSnapshot::whole(snapshot.octree.clone());
    let mut builder = Builder::new(scan, *options, &[folder.to_owned()])?;
    builder.follow_wishes(Wishes::default(), progress);
    let mut most_waiting = 0;
    while builder.has_work() {
        builder.build_some(progress);
        if let Some(error) = builder.take_failure().or(builder.cache.failure.take()) {
            return Err(error);
        }
        let waiting = builder.waiting() as u64;
        most_waiting = most_waiting.max(waiting);
        progress.report(most_waiting - waiting, most_waiting)?;
    }
    match builder.take_failure().or(builder.cache.failure.take()) {
        Some(error) => Err(error),
        None => Ok(folder.join(cache_file_name(snapshot.info(), options))),
    }
}
