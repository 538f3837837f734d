//! Keeps conversions of scans in a folder, so that each is made once.

use crate::{Error, ImportOptions, Job, Result};
use glam::DVec3;
use mote_formats::{Octree, ReadOptions};
use mote_store::BuildOptions;
use std::cmp::Reverse;
use std::fs::DirEntry;
use std::hash::Hash;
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
    stem: String,
    /// How the names of all the scan's conversions start, and those of the scan as it is now.
    of_scan: String,
    of_version: String,
}

impl Missing {
    pub fn convert(self, scan: &Path, cache: &Path, options: &ImportOptions) -> Result<Job> {
        std::fs::create_dir_all(cache).map_err(|error| Error::from(error).in_file(cache))?;
        options.build.check()?;
        make_room(cache, &self.of_scan, &self.of_version);
        remove_format_1(cache, &self.stem);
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
    let of_scan = match &options.cache_key {
        Some(key) => format!("{}-", checked_key(key)?),
        None => format!("{stem}-{}-", digest(identity)),
    };
    let of_version = format!("{of_scan}{}-", digest(stamp(scan)));
    let converted = cache.join(format!("{of_version}{}.mote", digest(options)));
    if mote_store::open(&converted).is_ok_and(|cloud| cloud.info().has_surfels) {
        return Ok(Entry::Ready(converted));
    }
    Ok(Entry::Missing(Missing { output: converted, stem, of_scan, of_version }))
}

/// A key becomes part of a file's name, and must not start the names of another key's files.
fn checked_key(key: &str) -> Result<&str> {
    if key.is_empty() || !key.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        let remedy = "Give only letters and digits";
        return Err(Error::invalid(format!("the cache key is \"{key}\""), remedy));
    }
    Ok(key)
}

/// Whether streaming a Potree or COPC cloud as it is gives what `options` ask for.
fn keeps_as_stored(ImportOptions { read, build, mend, .. }: &ImportOptions) -> bool {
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

/// Conversions with no surfels are never used, and their names have other digests.
fn remove_format_1(cache: &Path, stem: &str) {
    // The folder may hold the user's own files too, so the whole name must be a conversion's.
    let is_conversion = |file: &DirEntry| {
        let name = file.file_name().to_string_lossy().into_owned();
        let digests = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(".mote"));
        let is_digest = |text: &str| text.len() == 8 && u32::from_str_radix(text, 16).is_ok();
        digests.is_some_and(|all| {
            all.len() == 27 && all.split('-').skip(1).all(is_digest) && all.starts_with('-')
        })
    };
    for file in entries(cache).filter(is_conversion).map(|file| file.path()) {
        if mote_store::open(&file).is_ok_and(|cloud| !cloud.info().has_surfels) {
            let _ = std::fs::remove_file(file);
        }
    }
}

/// The sizes and times of a file, or of a folder and what is in it.
fn stamp(path: &Path) -> impl Hash {
    let mut paths: Vec<_> = entries(path).map(|entry| entry.path()).collect();
    paths.push(path.to_owned());
    paths.sort();
    let found = paths.iter().filter_map(|path| path.metadata().ok());
    found.map(|data| (data.len(), data.modified().ok())).collect::<Vec<_>>()
}

fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> {
    std::fs::read_dir(folder).into_iter().flatten().flatten()
}

/// A hash may change with Mote or with Rust, which costs one more conversion.
fn digest(value: impl Hash) -> String {
    let mut hasher = crc32fast::Hasher::new();
    value.hash(&mut hasher);
    format!("{:08x}", hasher.finalize())
}
