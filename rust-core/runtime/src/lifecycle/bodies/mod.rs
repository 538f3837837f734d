//! Bodies that follow their clouds' edits, and keep things from falling through.

mod ground;
mod holding;
mod options;
mod rigid;
mod solid;
mod surface;
mod table;
mod whole;

pub use holding::Mover;
pub use options::{Body, RigidOptions, StaticOptions};
pub(super) use table::Bodies;
pub(super) use whole::whole_surface;
