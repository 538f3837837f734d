//! Edits: an ordered log over points that never change, and the masks that it gives.

mod apply;
mod compact;
mod count;
mod document;
mod evaluate;
pub(crate) mod form;
pub(crate) mod history;
mod index;
mod loading;
mod log;
mod mask;
pub(crate) mod peers;
mod region;
mod saved_appearance;
mod saving;
mod sieve;
mod soft_paint;
#[cfg(test)]
mod tests;

pub use apply::edit;
pub(crate) use apply::edit_region;
pub(crate) use compact::Compaction;
pub(crate) use evaluate::Evaluation;
pub use loading::{edits_from_bytes, load_edits};
pub(crate) use log::{Entry, Log};
pub use mask::{Mask, PointState};
pub(crate) use region::Region;
pub use region::{ClassSet, Shape};
pub use saving::EditsToSave;
pub use soft_paint::SoftPaint;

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
    /// Blends a colour over visible points. [`Action::soft_paint`] makes one.
    SoftPaint(SoftPaint),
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
    /// Adds the points that the region's form carries.
    Make,
}

impl Operation {
    pub fn changes_visibility(self) -> bool {
        self.kind().meets(Kinds::HIDING_OR_SHOWING)
    }

    /// Whether an entry can have this operation and `form`. A file may hold any pair.
    fn suits(self, form: &form::Form) -> bool {
        (self == Self::Make) == matches!(form, form::Form::Made(_))
    }

    pub fn is_brush(self) -> bool {
        matches!(self, Self::Brush(_))
    }

    pub fn kind(self) -> Kinds {
        match self {
            Self::Brush(Action::Paint(_)) => Kinds::PAINT,
            Self::Brush(Action::SoftPaint(_)) => Kinds::PAINT.with(Kinds::SOFT),
            Self::Brush(Action::Erase) => Kinds::ERASE,
            Self::Brush(Action::Restore) => Kinds::RESTORE,
            Self::Brush(Action::Select) => Kinds::SELECT,
            Self::Brush(Action::Deselect) => Kinds::DESELECT,
            Self::CutOut | Self::Keep => Kinds::CUT,
            Self::Make => Kinds::MAKE,
        }
    }
}

/// A set of kinds of operation, by which a search of the log skips those that do not matter to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kinds(u8);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u8::MAX);
    pub const PAINT: Self = Self(1);
    pub const ERASE: Self = Self(2);
    pub const RESTORE: Self = Self(4);
    pub const SELECT: Self = Self(8);
    pub const DESELECT: Self = Self(16);
    pub const CUT: Self = Self(32);
    pub const MAKE: Self = Self(64);
    /// Soft paint is of this kind, as well as of [`PAINT`](Self::PAINT).
    pub const SOFT: Self = Self(128);
    pub const HIDING_OR_SHOWING: Self =
        Self::ERASE.with(Self::RESTORE).with(Self::CUT).with(Self::MAKE);

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
