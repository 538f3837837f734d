//! Keeps conversions of scans in a folder, so that each is made once.

use crate::{Error, ImportOptions, Job, Result};
use glam::DVec3;
use mote_formats::{Octree, ReadOptions};
use mote_store::BuildOptions;
use std::cmp::Reverse;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};

/// A game may show one scan with several sets of options, but each set that was only tried would
/// leave a whole copy behind.
const CONVERSIONS_OF_A_SCAN: usize = 4;

/// What [`prepare`] found.
#[derive(Debug)]
pub enum Prepared {
    /// This file can be opened now.
    Ready(PathBuf),
    /// The job's output can be opened when it ends.
    Converting(Job),
}

/// Finds a file that streams the points of `scan`: the scan itself if it can, or else a conversion
/// kept in the folder `cache`, which is made again when the scan, the options or the format change. Of each
/// scan, only the conversions for the last few sets of options are kept.
pub fn prepare(scan: &Path, cache: &Path, options: &ImportOptions) -> Result<Prepared> {
    match look_up(scan, cache, options)? {
        Entry::Ready(file) => Ok(Prepared::Ready(file)),
        Entry::Missing(missing) => missing.convert(scan, cache, options).map(Prepared::Converting),
    }
}

/// What the cache has for a scan.
pub(crate) enum Entry {
    Ready(PathBuf),
    Missing(Missing),
}

/// A conversion that is yet to be made.
pub(crate) struct Missing {
    pub output: PathBuf,
    /// How the names of all the scan's conversions start, and those of the scan as it is now.
    of_scan: String,
    of_version: String,
}

impl Missing {
    pub fn convert(self, scan: &Path, cache: &Path, options: &ImportOptions) -> Result<Job> {
        std::fs::create_dir_all(cache).map_err(|error| Error::from(error).in_file(cache))?;
        options.build.check()?;
        make_room(cache, &self.of_scan, &self.of_version);
        Job::import(&[scan.to_owned()], &self.output, options)
    }
}

pub(crate) fn look_up(scan: &Path, cache: &Path, options: &ImportOptions) -> Result<Entry> {
    if mote_store::is_mote(scan) || keeps_as_stored(options) && streams_at_size(scan, options) {
        return Ok(Entry::Ready(scan.to_owned()));
    }
    let identity = std::fs::canonicalize(scan).map_err(|error| Error::from(error).in_file(scan))?;
    let stem: String =
        scan.file_stem().unwrap_or_default().to_string_lossy().chars().take(40).collect();
    let of_scan = format!("{stem}-{}-", digest(identity));
    let of_version = format!("{of_scan}{}-", digest(stamp(scan)));
    // The file does not depend on the memory that it was built in.
    let mut deciding = options.clone();
    deciding.build.memory_bytes = BuildOptions::default().memory_bytes;
    let converted = cache.join(format!("{of_version}{}.mote", digest(deciding)));
    // An earlier release's conversion has no surfels.
    if mote_store::open(&converted).is_ok_and(|cloud| cloud.info().has_surfels) {
        return Ok(Entry::Ready(converted));
    }
    Ok(Entry::Missing(Missing { output: converted, of_scan, of_version }))
}

/// Whether streaming a Potree or COPC cloud as it is gives what `options` ask for.
fn keeps_as_stored(ImportOptions { read, build, mend }: &ImportOptions) -> bool {
    let plain = BuildOptions::default();
    (build.scale, build.up, build.layout, build.depth)
        == (plain.scale, plain.up, plain.layout, None)
        && !(*mend || build.estimate_normals || build.keep_attributes || read.keep_attributes)
        && build.origin != mote_store::Origin::Floor
        && read.color_depth.is_none()
}

/// Whether `scan` streams, and is then as large as `options` ask: that is in its declared units.
fn streams_at_size(scan: &Path, options: &ImportOptions) -> bool {
    let octree = Octree::open(scan, &ReadOptions::default()).ok().flatten();
    octree.is_some_and(|octree| {
        let units = octree.info().summary.units;
        options.build.declared_units || units.is_none_or(|u| u.metres_per_unit() == DVec3::ONE)
    })
}

/// Removes the conversions of a scan's other versions, and the oldest of this one's.
fn make_room(cache: &Path, of_scan: &str, of_version: &str) {
    let starts = |file: &DirEntry, with: &str| file.file_name().to_string_lossy().starts_with(with);
    let (mut current, outdated): (Vec<_>, Vec<_>) = entries(cache)
        .filter(|file| starts(file, of_scan))
        .partition(|file| starts(file, of_version));
    current
        .sort_by_cached_key(|file| Reverse(file.metadata().and_then(|data| data.modified()).ok()));
    for file in current.into_iter().skip(CONVERSIONS_OF_A_SCAN - 1).chain(outdated) {
        // One that is in use may refuse, and goes next time.
        let _ = std::fs::remove_file(file.path());
    }
}

/// The sizes and times of a file, or of a folder and what is in it.
fn stamp(path: &Path) -> impl std::fmt::Debug {
    let mut paths: Vec<_> = entries(path).map(|entry| entry.path()).collect();
    paths.push(path.to_owned());
    paths.sort();
    let found = paths.iter().filter_map(|path| path.metadata().ok());
    found.map(|data| (data.len(), data.modified().ok())).collect::<Vec<_>>()
}

fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> {
    std::fs::read_dir(folder).into_iter().flatten().flatten()
}

/// Debug text may change with Mote or with Rust, which costs one more conversion.
fn digest(value: impl std::fmt::Debug) -> String {
    format!("{:08x}", crc32fast::hash(format!("{value:?}").as_bytes()))
}
