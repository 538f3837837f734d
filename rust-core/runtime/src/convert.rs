//! Gets any scan into a form that streams.

use crate::{Error, Job, Result};
use mote_formats::{PointSource, ReadOptions};
use mote_store::BuildOptions;
use std::path::{Path, PathBuf};

/// How scans are read and built.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// How to read them.
    pub read: ReadOptions,
    /// What to build.
    pub build: BuildOptions,
}

impl Job {
    /// Starts to import `inputs` into the `.mote` file `output`. A file that is missing or of an
    /// unknown kind is refused at once.
    pub fn import(inputs: &[PathBuf], output: &Path, options: &ImportOptions) -> Result<Self> {
        let mut read = options.read.clone();
        read.keep_attributes |= options.build.keep_attributes;
        options.build.validate()?;
        drop(mote_store::open_points(inputs, &read)?);
        let (inputs, build) = (inputs.to_vec(), options.build.clone());
        Self::start(output, move |output, progress| {
            Ok(mote_store::import(&inputs, output, &read, &build, progress)?.points)
        })
    }

    /// Starts to check every byte of a `.mote` file.
    pub fn verify(path: &Path) -> Result<Self> {
        Self::start(path, |path, progress| Ok(mote_store::verify(path, progress)?.points))
    }

    /// Starts to build the `.mote` file `output` from points in memory, or from a generator.
    pub fn build(
        mut source: impl PointSource + 'static,
        output: &Path,
        options: &BuildOptions,
    ) -> Result<Self> {
        options.validate()?;
        let options = options.clone();
        Self::start(output, move |output, progress| {
            Ok(mote_store::build(&mut source, output, &options, progress)?.points)
        })
    }
}

/// What [`prepare`] found.
pub enum Prepared {
    /// This file can be opened now.
    Ready(PathBuf),
    /// The job's output can be opened when it ends.
    Converting(Job),
}

/// Finds a file that streams the points of `scan`: the scan itself if it can, or else a conversion
/// kept in the folder `cache`, which is made again when the scan or the options change.
pub fn prepare(scan: &Path, cache: &Path, options: &ImportOptions) -> Result<Prepared> {
    let is_as_stored = options.build.scale == 1.0
        && options.build.up == mote_store::UpAxis::Z
        && !options.build.normals;
    if mote_store::is_mote(scan) || is_as_stored && mote_store::can_stream(scan) {
        return Ok(Prepared::Ready(scan.to_owned()));
    }
    let identity = std::fs::canonicalize(scan).map_err(|error| Error::from(error).in_file(scan))?;
    let stem: String =
        scan.file_stem().unwrap_or_default().to_string_lossy().chars().take(40).collect();
    let prefix =
        format!("{stem}-{:08x}", crc32fast::hash(format!("{identity:?} {options:?}").as_bytes()));
    let converted =
        cache.join(format!("{prefix}-{:08x}.mote", crc32fast::hash(stamp(scan).as_bytes())));
    if mote_store::open(&converted).is_ok() {
        return Ok(Prepared::Ready(converted));
    }
    std::fs::create_dir_all(cache).map_err(|error| Error::from(error).in_file(cache))?;
    // Conversions of earlier versions of the scan would otherwise pile up.
    for entry in std::fs::read_dir(cache).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(&prefix) && entry.path() != converted {
            let _ = std::fs::remove_file(entry.path());
        }
    }
    Job::import(&[scan.to_owned()], &converted, options).map(Prepared::Converting)
}

/// The sizes and times of a file, or of a folder and what is in it.
fn stamp(path: &Path) -> String {
    let mut paths: Vec<_> =
        std::fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.push(path.to_owned());
    paths.sort();
    let stamps = paths
        .iter()
        .filter_map(|path| path.metadata().ok())
        .map(|data| (data.len(), data.modified().ok()));
    format!("{:?}", stamps.collect::<Vec<_>>())
}
