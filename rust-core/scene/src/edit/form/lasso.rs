//! What a camera sees within a polygon.

use super::is_place;
use glam::{DVec2, DVec3};
use mote_store::Bounds;
use serde::{Deserialize, Serialize};

/// What lies within a polygon on a screen. In its frame z is depth, and a place appears at (x, y),
/// divided by z if there is perspective.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lasso {
    pub polygon: Vec<[f64; 2]>,
    pub has_perspective: bool,
    pub near: f64,
    pub far: f64,
    /// Leaves out what lies behind.
    pub limits: Option<DepthLimits>,
}

/// The greatest depth taken in each unit square of the screen, from the origin on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DepthLimits {
    pub columns: u32,
    /// Row by row.
    pub depths: Vec<f32>,
}

impl DepthLimits {
    #[inline]
    fn at(&self, spot: DVec2) -> Option<f32> {
        let square = spot.as_uvec2().as_u64vec2();
        let index = square.y * u64::from(self.columns) + square.x;
        self.depths.get(usize::try_from(index).ok()?).copied()
    }
}

impl Lasso {
    pub fn is_valid(&self) -> bool {
        self.polygon.len() >= 3
            && self.polygon.iter().all(|corner| is_place(corner))
            && is_place(&[self.near, self.far])
            && (self.near > 0.0 || !self.has_perspective)
    }

    pub(super) fn bounds(&self) -> Bounds {
        let corners_at = |depth: f64| {
            let spread = if self.has_perspective { depth } else { 1.0 };
            self.polygon.iter().map(move |&corner| (DVec2::from(corner) * spread).extend(depth))
        };
        Bounds::of(corners_at(self.near).chain(corners_at(self.far)))
    }

    /// Where `place` appears on the screen.
    #[inline]
    pub fn spot(&self, place: DVec3) -> DVec2 {
        if self.has_perspective { place.truncate() / place.z } else { place.truncate() }
    }

    /// By the even-odd rule.
    fn surrounds(&self, spot: DVec2) -> bool {
        let Some(mut from) = self.polygon.last().copied().map(DVec2::from) else { return false };
        let mut is_inside = false;
        for to in self.polygon.iter().copied().map(DVec2::from) {
            if (from.y > spot.y) != (to.y > spot.y) {
                is_inside ^= ((to - from).perp_dot(spot - from) > 0.0) == (to.y > from.y);
            }
            from = to;
        }
        is_inside
    }

    #[inline]
    pub fn holds(&self, place: DVec3) -> bool {
        let spot = self.spot(place);
        let is_in_front =
            |limits: &DepthLimits| limits.at(spot).is_some_and(|limit| place.z <= f64::from(limit));
        (self.near..=self.far).contains(&place.z)
            && self.limits.as_ref().is_none_or(is_in_front)
            && self.surrounds(spot)
    }
}
