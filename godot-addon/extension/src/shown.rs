//! What the nodes hand to drawing.

use godot::classes::{ShaderMaterial, VisualInstance3D};
use godot::prelude::*;
use mote_runtime::store::Bounds;

/// What a cloud needs of a material. One that can do a later kind can do the earlier ones too.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lighting {
    #[default]
    Unlit,
    Lit,
    Baked,
}

impl Lighting {
    pub fn of(lit: bool, baked_light: bool) -> Self {
        match (baked_light, lit) {
            (true, _) => Self::Baked,
            (false, true) => Self::Lit,
            (false, false) => Self::Unlit,
        }
    }
}

/// A cloud that is to be drawn.
pub struct Shown {
    pub node: Gd<VisualInstance3D>,
    pub space: u64,
    pub bounds: Bounds,
    pub layers: u32,
    pub lighting: Lighting,
    /// Whether it gives off light.
    pub glows: bool,
    /// Clouds of one group are drawn into one picture, and shown by one material.
    pub group: u32,
    /// The user's own.
    pub material: Option<Gd<ShaderMaterial>>,
}
