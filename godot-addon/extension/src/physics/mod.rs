//! Godot's side of bodies: nodes and shapes. What they should be is the lifecycle's to decide.

pub mod movers;
pub mod rigid_body;
pub mod static_body;
pub mod tunnelling;
