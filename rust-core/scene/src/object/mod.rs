//! Regions that take a search: the object at a place, a lasso, and the border of the selection.

mod border;
mod even;
mod find;
mod lasso;
mod pick;
mod request;
pub(crate) mod segment;

pub(crate) use even::{Gathering, read_evenly};
pub use find::NoObject;
pub use lasso::Lasso;
pub use pick::Pick;
pub use request::{Order, Outcome, Request};
