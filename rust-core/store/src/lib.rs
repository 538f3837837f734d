//! Builds octrees, reads and writes `.mote` files, and serves their nodes.

mod bounds;
mod node;
pub mod normal;
mod source;

pub use bounds::Bounds;
pub use node::{NodeInfo, NodeKey, NodePoints};
pub use source::{CloudInfo, Layout, NodeSource, UpAxis};
