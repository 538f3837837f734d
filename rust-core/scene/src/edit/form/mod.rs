//! Shapes in their own frames, as the log and the edits file hold them.
//!
//! A form is whole in itself, and its test uses only exactly rounded arithmetic. So it covers the
//! same points on every machine, however it was found.

mod lasso;
mod shard;
mod voxels;

pub(crate) use lasso::{DepthLimits, Lasso};
pub(crate) use shard::Shard;
pub(crate) use voxels::Voxels;

use crate::mend::Made;
use glam::DVec3;
use mote_store::Bounds;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Larger sizes are treated as this, so that their squares stay finite.
const HUGE: f64 = 1e100;

fn is_place(place: &[f64]) -> bool {
    place.iter().all(|value| value.abs() < HUGE)
}

/// A shape in its own frame. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Form {
    // The order of the variants is part of the edits file.
    Capsule {
        from: [f64; 3],
        to: [f64; 3],
        radius: f64,
    },
    Box {
        half_size: [f64; 3],
    },
    Selection,
    Everything,
    Voxels(Arc<Voxels>),
    Shard(Arc<Shard>),
    Lasso(Arc<Lasso>),
    /// It covers no points, and carries some of its own.
    Made(Made),
}

impl Form {
    /// Whether its numbers make sense. A file may hold any.
    pub fn is_valid(&self) -> bool {
        let is_size = |size: &f64| size.is_finite() && *size >= 0.0;
        match self {
            Self::Capsule { from, to, radius } => is_place(from) && is_place(to) && is_size(radius),
            Self::Box { half_size } => half_size.iter().all(is_size),
            Self::Selection | Self::Everything | Self::Made(_) => true,
            Self::Voxels(voxels) => voxels.is_valid(),
            Self::Shard(shard) => shard.is_valid(),
            Self::Lasso(lasso) => lasso.is_valid(),
        }
    }

    /// Holds the form, unless it may reach anywhere.
    pub fn bounds(&self) -> Option<Bounds> {
        match self {
            &Self::Capsule { from, to, radius } => {
                Some(Bounds::of([from.into(), to.into()]).grown(radius.min(HUGE)))
            }
            &Self::Box { half_size } => {
                Some(Bounds::around(DVec3::ZERO, DVec3::from(half_size).min(DVec3::splat(HUGE))))
            }
            Self::Selection | Self::Everything | Self::Shard(_) => None,
            Self::Voxels(voxels) => Some(voxels.bounds()),
            Self::Lasso(lasso) => Some(lasso.bounds()),
            Self::Made(made) => Some(made.node.info.bounds),
        }
    }

    /// Whether it holds all that lies between any places that it holds.
    pub fn is_convex(&self) -> bool {
        !matches!(self, Self::Selection | Self::Voxels(_) | Self::Lasso(_))
    }

    /// The way to `place` from the nearest place on a capsule's middle line.
    #[inline]
    pub fn offset_from_line(from: [f64; 3], to: [f64; 3], place: DVec3) -> DVec3 {
        let offset = place - DVec3::from(from);
        if from == to {
            return offset;
        }
        let along = DVec3::from(to) - DVec3::from(from);
        offset - along * (offset.dot(along) / along.length_squared()).clamp(0.0, 1.0)
    }

    #[inline]
    pub fn holds(&self, place: DVec3) -> bool {
        match self {
            &Self::Capsule { from, to, radius } => {
                Self::offset_from_line(from, to, place).length_squared() <= radius * radius
            }
            &Self::Box { half_size } => place.abs().cmple(half_size.into()).all(),
            Self::Selection | Self::Made(_) => false,
            Self::Everything => true,
            Self::Voxels(voxels) => voxels.holds(place),
            Self::Shard(shard) => shard.holds(place),
            Self::Lasso(lasso) => lasso.holds(place),
        }
    }
}
