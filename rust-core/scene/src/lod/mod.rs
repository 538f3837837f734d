//! Level of detail: how many points of each node a view draws.

mod choose;
mod frustum;
mod selection;
mod settings;
mod steering;
mod view;

pub use frustum::Frustum;
pub use selection::{Draw, DrawnCloud, Selection};
pub use settings::{LodMode, LodSettings, check_range};
pub use steering::FrameTimeSteering;
pub use view::View;
