//! Scan files to and from batches of points.
//!
//! This crate is a part of `mote-runtime`, whose documentation is the API that Mote promises.
//! Anything used from here directly may change in any release.
#![forbid(unsafe_code)]

mod atomic_file;
mod batch;
mod colmap;
mod crs;
mod e57;
mod error;
pub mod generate;
mod las;
mod limits;
mod octree;
mod options;
mod pcd;
mod ply;
mod progress;
mod read;
mod scalar;
mod splat;
mod text;
pub mod threads;
mod write;

pub use atomic_file::AtomicFile;
pub use batch::{
    Attributes, ExtraFields, Grid, PointBatch, PointSink, PointSource, Positions, ScanSummary,
};
pub use crs::Units;
pub use error::{Error, ErrorKind, Result};
pub use octree::{Cell, Octree, OctreeInfo, OctreeNode};
pub use options::{ColorDepth, DecimalMark, ReadOptions, Separator};
pub use progress::Progress;
pub use read::columns::Columns;
pub use read::memory::MemoryPoints;
pub use read::scan::Scan;
pub use write::{ScanWriter, WriteOptions};
