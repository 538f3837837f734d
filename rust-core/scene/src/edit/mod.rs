//! Edits: an ordered log over points that never change, and the masks that it gives.

mod apply;
mod document;
mod file;
#[allow(dead_code)]
pub(crate) mod form;
pub(crate) mod history;
mod log;
mod mask;
mod region;

pub(crate) use log::{Entry, Log};
pub use mask::{Mask, PointState};
pub(crate) use region::Region;
pub use region::{ClassSet, Shape};

use serde::{Deserialize, Serialize};

/// What a brush does to the points that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Action {
    // The order of the variants is part of the edits file.
    /// Gives visible points an sRGB colour.
    Paint([u8; 3]),
    /// Hides points.
    Erase,
    /// Takes away paint and erasure.
    Restore,
    /// Adds visible points to the selection.
    Select,
    /// Takes points out of the selection.
    Deselect,
}

/// An edit as a caller gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Brush {
    /// What to do.
    pub action: Action,
    /// Where, in world space.
    pub shape: Shape,
    /// To points of which classes.
    pub classes: ClassSet,
}

impl Brush {
    /// A brush that acts on every class.
    pub fn new(action: Action, shape: Shape) -> Self {
        Self { action, shape, classes: ClassSet::ALL }
    }

    /// The same brush, for points of `classes` alone.
    #[must_use]
    pub fn with_classes(self, classes: ClassSet) -> Self {
        Self { classes, ..self }
    }
}

/// What an entry of the log does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Operation {
    // The order of the variants is part of the edits file.
    Brush(Action),
    /// The region's points have left for a piece.
    CutOut,
    /// Starts a piece: only the region's points belong to it.
    Keep,
}

impl Operation {
    pub fn changes_visibility(self) -> bool {
        !matches!(self, Self::Brush(Action::Paint(_) | Action::Select | Action::Deselect))
    }
}
