//! `MoteCloud3D`.
//!
//! Godot may call back into a node during almost any call on it. So methods take `Gd<Self>`, and
//! borrow the node only for moments.

// The node, and what is done to it.
mod carrying;
mod effects;
mod node;
mod piece_node;
mod placing;
mod stored;

// From the lifecycle to those.
mod events;
pub mod job;

// The methods that scripts call, by subject.
mod aligning;
mod bodies;
mod edits;
mod mending;
mod objects;
mod old_scene;
mod opening;
mod particles;
mod pieces;
mod queries;
mod saving;

pub use bodies::before_step;
pub use carrying::of_body;
pub use effects::advance as advance_effects;
pub use events::update;
pub use node::MoteCloud3D;
pub use opening::are_all_settled;
pub use placing::show_all;
pub use queries::raycast_world;
