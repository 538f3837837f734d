//! Builds octrees, reads and writes `.mote` files, and serves their nodes.
//!
//! This crate is a part of `mote-runtime`, whose documentation is the API that Mote promises.
//! Anything used from here directly may change in any release.
#![forbid(unsafe_code)]

mod bounds;
mod build;
mod chain;
mod codec;
mod exact;
mod file;
mod foreign;
mod hash;
mod node;
pub mod normal;
mod open;
mod order;
mod origin;
mod positioned;
mod simulated;
mod source;
mod surface;
mod surfel;
mod survey;
mod walk;

pub use bounds::Bounds;
pub use build::{BuildOptions, build};
pub use exact::ExactPositions;
pub use file::verify;
pub use node::{NodeInfo, NodeKey, NodePoints};
pub use open::{can_stream, check_output, import, is_mote, open, open_points, open_reader};
pub use origin::Origin;
pub use positioned::ReadAt;
pub use simulated::SimulatedTerrain;
pub use source::{CloudInfo, Layout, NodeSource, UpAxis};
pub use surfel::Surfel;
pub use survey::Survey;
pub use walk::{CloudPoints, Nodes};
