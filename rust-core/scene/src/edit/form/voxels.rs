//! A sparse set of unit cubes, trimmed by planes: the form of an object.

use super::is_place;
use glam::{DVec3, IVec3};
use mote_store::Bounds;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// Four voxels each way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Brick {
    /// Bit `x + 4y + 16z` is set for a voxel that is left out, so a full brick is saved in a byte.
    missing: u64,
    /// A bit for each plane that trims the brick.
    trims: u8,
}

/// A sparse set of unit cubes. Planes cut more finely than cubes can, where an object meets its floor.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
pub(crate) struct Voxels {
    bricks: FxHashMap<IVec3, Brick>,
    /// `[a, b, c, d]` keeps the places where `ax + by + cz > d`.
    planes: Vec<[f64; 4]>,
}

/// The bricks in order of z, y and x, each placed by its step from the one before.
#[derive(Serialize, Deserialize)]
struct Saved {
    bricks: Vec<([i32; 3], Brick)>,
    planes: Vec<[f64; 4]>,
}

impl From<Voxels> for Saved {
    fn from(voxels: Voxels) -> Self {
        let mut bricks: Vec<_> = voxels.bricks.into_iter().collect();
        bricks.sort_unstable_by_key(|(at, _)| [at.z, at.y, at.x]);
        let mut last = IVec3::ZERO;
        let step_to = |(at, brick): (IVec3, Brick)| {
            (at.wrapping_sub(std::mem::replace(&mut last, at)).into(), brick)
        };
        Self { bricks: bricks.into_iter().map(step_to).collect(), planes: voxels.planes }
    }
}

impl From<Saved> for Voxels {
    fn from(saved: Saved) -> Self {
        let mut at = IVec3::ZERO;
        let place = |(step, brick): ([i32; 3], Brick)| {
            at = at.wrapping_add(step.into());
            (at, brick)
        };
        Self { bricks: saved.bricks.into_iter().map(place).collect(), planes: saved.planes }
    }
}

#[inline]
fn brick_and_bit(voxel: IVec3) -> (IVec3, u64) {
    let within = voxel & 3;
    (voxel >> 2, 1 << (within.x + 4 * within.y + 16 * within.z))
}

impl Voxels {
    pub const MOST_PLANES: usize = 8;

    /// No voxels yet. Each of `planes`, `[a, b, c, d]`, can keep the places where `ax + by + cz > d`.
    pub fn new(planes: Vec<[f64; 4]>) -> Self {
        Self { bricks: FxHashMap::default(), planes }
    }

    /// Adds the cube whose lowest corner is `voxel`. `trims` has a bit for each plane that cuts it,
    /// and with it the other voxels of its brick.
    pub fn insert(&mut self, voxel: IVec3, trims: u8) {
        let (at, bit) = brick_and_bit(voxel);
        let brick = self.bricks.entry(at).or_insert(Brick { missing: u64::MAX, trims: 0 });
        brick.missing &= !bit;
        brick.trims |= trims;
    }

    pub(super) fn is_valid(&self) -> bool {
        self.planes.len() <= Self::MOST_PLANES && self.planes.iter().all(|plane| is_place(plane))
    }

    pub(super) fn bounds(&self) -> Bounds {
        let lows = self.bricks.keys().map(|at| at.as_dvec3() * 4.0);
        Bounds::of(lows.flat_map(|low| [low, low + 4.0]))
    }

    #[inline]
    pub fn holds(&self, place: DVec3) -> bool {
        let (at, bit) = brick_and_bit(place.floor().as_ivec3());
        let Some(brick) = self.bricks.get(&at) else { return false };
        let keeps = |(index, &[a, b, c, d]): (usize, &[f64; 4])| {
            brick.trims >> index & 1 == 0 || DVec3::new(a, b, c).dot(place) > d
        };
        brick.missing & bit == 0 && self.planes.iter().enumerate().all(keeps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn voxels_hold_their_cubes_above_their_planes_and_survive_saving() {
        let mut voxels = Voxels::new(vec![[0.0, 0.0, 1.0, 0.5]]);
        voxels.insert(IVec3::new(-1, -5, 0), 1);
        voxels.insert(IVec3::new(9, 2, 0), 0);
        let saved = postcard::to_stdvec(&voxels).unwrap();
        let voxels: Voxels = postcard::from_bytes(&saved).unwrap();
        for (place, is_held) in [
            ([-0.5, -4.5, 0.75], true),
            ([-0.5, -4.5, 0.25], false),
            ([-1.5, -4.5, 0.75], false),
            ([9.0, 2.9, 0.25], true),
            ([10.0, 2.9, 0.25], false),
        ] {
            assert_eq!(voxels.holds(place.into()), is_held, "{place:?}");
            assert!(!is_held || voxels.bounds().contains(place.into()));
        }
    }
}
