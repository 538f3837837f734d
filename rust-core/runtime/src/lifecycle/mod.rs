//! One home for the life of clouds, pieces and bodies, which every binding shares.
//!
//! A host names each of its objects with a [`Key`] of its own, and says what it wants of them.
//! [`Lifecycle`] decides what follows, and tells the host through one queue of [`Event`]s. A binding
//! turns each event into calls to its engine, and decides nothing.
//!
//! | when | the host calls |
//! |---|---|
//! | each frame | [`update`](Lifecycle::update) |
//! | before each physics step | [`step`](Lifecycle::step) |
//! | after it has edited, cut or undone through the [`World`](crate::World) | [`follow`](Lifecycle::follow) |
//! | after any of these | [`poll`](Lifecycle::poll), until there is no event |
//!
//! Places and looks go straight to the scene. A cloud is neither drawn nor found until its host has
//! given it an appearance.

mod bodies;
mod clouds;
mod event;
mod handle;
mod label;
mod source;
mod withdrawal;

pub use bodies::{Body, Mover, RigidOptions, StaticOptions};
pub use clouds::{Host, Opener, State, Status};
pub use event::{CollisionShape, Event, Key};
pub use handle::Lifecycle;
pub use label::{Label, SavedBody};
pub use source::Source;
pub use withdrawal::withdraw;
