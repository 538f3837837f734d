//! What the nodes hand to drawing.

use godot::classes::VisualInstance3D;
use godot::prelude::*;
use mote_runtime::store::Bounds;

/// A cloud that is to be drawn.
pub struct Shown {
    pub node: Gd<VisualInstance3D>,
    pub space: u64,
    pub bounds: Bounds,
    pub layers: u32,
    pub lit: bool,
}
