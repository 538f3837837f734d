//! Level of detail: how many points of each node a view draws.

mod choose;
mod culling;
mod draws;
mod frustum;
mod selection;
mod settings;
mod steering;
mod view;

pub(crate) use choose::{splat_margin, wanted_density};
pub use draws::{Draw, DrawnCloud};
pub use frustum::Frustum;
pub use selection::Selection;
pub use settings::{LodMode, LodSettings, check_range};
pub use steering::{FrameTimeSteering, TimedFrame};
pub use view::{Tagging, View};
