//! Jobs that build and check `.mote` files.

use crate::{ImportOptions, Job, Progress, Result};
use mote_formats::PointSource;
use mote_store::BuildOptions;
use std::path::{Path, PathBuf};

/// Imports `inputs` into the `.mote` file `output` on this thread, and returns the number of points.
pub fn import(
    inputs: &[PathBuf],
    output: &Path,
    options: &ImportOptions,
    progress: &Progress,
) -> Result<u64> {
    if options.mend {
        return crate::mending::import_mended(inputs, output, options, progress);
    }
    Ok(mote_store::import(inputs, output, &options.read, &options.build, progress)?.points)
}

impl Job {
    /// Starts to import `inputs` into the `.mote` file `output`. A file that is missing or of an
    /// unknown kind is refused at once.
    pub fn import(inputs: &[PathBuf], output: &Path, options: &ImportOptions) -> Result<Self> {
        let mut read = options.read.clone();
        read.keep_attributes |= options.build.keep_attributes;
        options.build.check()?;
        drop(mote_store::open_points(inputs, &read)?);
        let (inputs, options) = (inputs.to_vec(), options.clone());
        Self::start(output, move |output, progress| import(&inputs, output, &options, progress))
    }

    /// Starts to build the `.mote` file `output` from points in memory, or from a generator.
    pub fn import_points(
        mut source: impl PointSource + 'static,
        output: &Path,
        options: &BuildOptions,
    ) -> Result<Self> {
        options.check()?;
        let options = options.clone();
        Self::start(output, move |output, progress| {
            Ok(mote_store::build(&mut source, output, &options, progress)?.points)
        })
    }

    /// Starts to check every byte of the `.mote` file `path`.
    pub fn verify(path: &Path) -> Result<Self> {
        Self::start(path, |path, progress| Ok(mote_store::verify(path, progress)?.points))
    }
}
