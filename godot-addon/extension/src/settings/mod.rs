//! Settings that all clouds share.

mod presets;
mod properties;
mod values;

pub use properties::Mote;
pub use values::{Executor, Settings, TECHNIQUES, current, declare, load};
