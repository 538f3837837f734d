//! Scan files to and from batches of points.
#![forbid(unsafe_code)]

mod atomic_file;
mod batch;
mod error;
mod progress;

pub use atomic_file::AtomicFile;
pub use batch::{
    Attributes, ExtraFields, Grid, PointBatch, PointSink, PointSource, Positions, ScanSummary,
};
pub use error::{Error, ErrorKind, Result};
pub use progress::Progress;
