//! Batches of points to LAS, LAZ, PLY and XYZ files.

mod grid;
mod las;
mod las_header;
mod ply;
mod table;
mod xyz;

use crate::crs::CoordinateSystem;
use crate::las::Layout;
use crate::{
    AtomicFile, Attributes, Error, Grid, PointBatch, PointSink, Progress, Result, ScanSummary,
};
use glam::DVec3;
use std::path::{Path, PathBuf};

/// The colour of points that have none, in a file that has colours.
const NO_COLOR: [u8; 3] = [255; 3];

/// What a [`ScanWriter`] must know before its first point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WriteOptions {
    /// What to write. `extra` counts only if the summary describes such fields.
    pub attributes: Attributes,
    /// The least corner of a box around every point. It may be loose; LAS stores the true one.
    pub min: DVec3,
    /// The greatest corner of that box.
    pub max: DVec3,
    /// The lattice for LAS to use if the box fits it. Otherwise the finest decimal one is used.
    pub grid: Option<Grid>,
    /// The coordinate system and the kept fields, as reading gave them.
    pub summary: ScanSummary,
}

/// [`WriteOptions`] with the summary unpacked.
struct Contents {
    path: PathBuf,
    options: WriteOptions,
    coordinate_system: CoordinateSystem,
    kept: Option<Layout>,
    progress: Progress,
}

trait FormatWriter: Send {
    fn push(&mut self, contents: &Contents, batch: &PointBatch) -> Result<()>;
    fn finish(self: Box<Self>, contents: &Contents, count: u64) -> Result<AtomicFile>;
}

type Start = fn(&Contents) -> Result<Box<dyn FormatWriter>>;

/// Streams points into a scan file, which appears whole at [`finish`](Self::finish) or not at all.
pub struct ScanWriter {
    contents: Contents,
    start: Start,
    format: Box<dyn FormatWriter>,
    count: u64,
    /// Kept so that a file with a gap cannot be finished.
    failure: Option<Error>,
}

impl ScanWriter {
    /// Starts a `.las`, `.laz`, `.ply` or `.xyz` file. `progress` takes warnings and can cancel.
    pub fn create(path: &Path, options: &WriteOptions, progress: &Progress) -> Result<Self> {
        let start = Self::format_of(path)?;
        let summary = &options.summary;
        let damaged = || Error::corrupt("the cloud's record of its source is damaged");
        let keeps = options.attributes.extra && summary.extra_fields.bytes_per_point > 0;
        let kept = keeps.then(|| Layout::from_extra_fields(&summary.extra_fields));
        let contents = Contents {
            path: path.to_owned(),
            options: options.clone(),
            coordinate_system: CoordinateSystem::from_bytes(&summary.coordinate_system)
                .ok_or_else(damaged)?,
            kept: kept.map(|layout| layout.ok_or_else(damaged)).transpose()?,
            progress: progress.clone(),
        };
        let format = start(&contents).map_err(|error| error.in_file(path))?;
        Ok(Self { contents, start, format, count: 0, failure: None })
    }

    /// Fails unless the extension is one that can be written, so that a caller can check before
    /// long work.
    pub fn check_path(path: &Path) -> Result<()> {
        Self::format_of(path).map(|_| ())
    }

    fn format_of(path: &Path) -> Result<Start> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("las") => Ok(|contents| Ok(Box::new(las::LasWriter::new(contents, false)?))),
            Some("laz") => Ok(|contents| Ok(Box::new(las::LasWriter::new(contents, true)?))),
            Some("ply") => Ok(|contents| Ok(Box::new(ply::PlyWriter::new(contents)?))),
            Some("xyz") => Ok(|contents| Ok(Box::new(xyz::XyzWriter::new(contents)?))),
            _ => {
                let remedy = "End the name in .las, .laz, .ply or .xyz";
                Err(Error::invalid("this kind of file cannot be written", remedy).in_file(path))
            }
        }
    }

    /// Puts the file in place, and says how many points it has.
    pub fn finish(self) -> Result<u64> {
        self.failure.map_or(Ok(()), Err)?;
        self.contents.progress.check()?;
        let file = self.format.finish(&self.contents, self.count);
        file.map_err(|error| error.in_file(&self.contents.path))?.commit()?;
        Ok(self.count)
    }

    fn write(&mut self, mut batch: PointBatch) -> Result<()> {
        if self.contents.kept.is_none() {
            batch.extra.clear();
        }
        batch.check_lengths(self.contents.options.summary.extra_fields.bytes_per_point)?;
        self.count += batch.len() as u64;
        self.format.push(&self.contents, &batch)
    }
}

impl PointSink for ScanWriter {
    fn push(&mut self, batch: PointBatch) -> Result<()> {
        self.contents.progress.check()?;
        if self.failure.is_none() {
            self.failure = self.write(batch).err().map(|e| e.in_file(&self.contents.path));
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn restart(&mut self) -> Result<()> {
        self.format = (self.start)(&self.contents)?;
        (self.count, self.failure) = (0, None);
        Ok(())
    }
}

impl std::fmt::Debug for ScanWriter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ScanWriter").field("path", &self.contents.path).finish_non_exhaustive()
    }
}
