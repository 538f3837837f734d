//! What a host keeps with a piece in saved edits.

use serde::{Deserialize, Serialize};

/// The body that a piece had when it was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SavedBody {
    // The order of the variants is part of the edits file.
    /// It had none.
    #[default]
    None,
    /// It stood still.
    Static {
        /// As in `StaticOptions`.
        voxel_size: f64,
        /// As in `StaticOptions`.
        simplify: f64,
    },
    /// Physics moved it.
    Rigid {
        /// As in `RigidOptions`.
        max_parts: u32,
        /// As in `RigidOptions`.
        density: f64,
    },
}

/// Who a piece is to its host.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Label {
    // The order of the fields is part of the edits file.
    /// Its object's name.
    pub name: String,
    /// Its body.
    pub body: SavedBody,
    /// Whatever else the host keeps, such as the piece's look. Another engine may have written it.
    pub data: String,
}

impl Label {
    /// For a new piece that its host should give a rigid body of one hull.
    pub fn of_rigid_piece(density: f64) -> Self {
        Self { body: SavedBody::Rigid { max_parts: 1, density }, ..Self::default() }
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).unwrap_or_default()
    }

    /// None if the piece has no label, or one that a program set for its own use.
    pub(super) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }
}
