//! Closes the gaps between voxels that the points' discs have left.

use super::lattice::HALO;
use super::space::Space;
use super::voxels::{Blob, Voxels, around, outer};
use glam::{DMat3, DVec3, IVec3};

/// The most empty voxels between two scan lines of a floor that are closed.
const WIDEST_GAP: i32 = HALO - 1;
/// Off a level floor, points further apart than this, in voxels, may be of different surfaces.
const WIDEST_CHINK: f64 = 1.6;
/// A voxel of more points than this is no lone scan line.
const MOST_IN_LINE: f64 = 4.0;
/// Heights that differ by less than this, in voxels, are level.
const LEVEL: f64 = 0.15;

/// Fills narrow gaps of one voxel, and wider ones between the scan lines of a level floor, where
/// `space` allows. Only the cell's own voxels are filled.
pub(super) fn close_gaps(voxels: &mut Voxels<Blob>, space: &Space) {
    let own = 0..=voxels.lattice.across as i32;
    let mut bridges = Vec::new();
    for (start, before) in voxels.within(WIDEST_GAP) {
        for axis in 0..3 {
            let Some((length, after)) = gap_after(voxels, start, before, axis) else { continue };
            for step in 1..length {
                let voxel = start + IVec3::AXES[axis] * step;
                let bridge = between(before, after, axis, step, length);
                let from = voxels.in_scan(start, before.mean);
                if voxel.to_array().iter().all(|place| own.contains(place))
                    && space.allows(from, voxels.in_scan(voxel, bridge.mean))
                {
                    bridges.push((length, voxel, bridge));
                }
            }
        }
    }
    bridges.sort_by_key(|&(length, ..)| length);
    for (_, voxel, bridge) in bridges {
        if voxels.get(voxel).is_none() {
            voxels.insert(voxel, bridge);
        }
    }
}

/// The steps along `axis` to the voxel beyond a gap that is to be closed, and that voxel.
fn gap_after<'a>(
    voxels: &'a Voxels<Blob>,
    start: IVec3,
    before: &Blob,
    axis: usize,
) -> Option<(i32, &'a Blob)> {
    let up = voxels.lattice.up;
    let widest = if axis == up { 1 } else { WIDEST_GAP };
    let last = voxels.lattice.across as i32 + WIDEST_GAP - start[axis];
    let at = |length: i32| start + IVec3::AXES[axis] * length;
    let (length, after) =
        (1..=last.min(widest + 1)).find_map(|length| Some((length, voxels.get(at(length))?)))?;
    if length == 1 {
        return None;
    }
    let is_level = axis != up && (before.mean[up] - after.mean[up]).abs() < LEVEL;
    let closes = if length == 2 {
        is_level || width_between(before, after, axis) <= WIDEST_CHINK
    } else {
        is_level
            && before.count.min(after.count) <= MOST_IN_LINE
            && lies_level(voxels, start, before)
            && lies_level(voxels, at(length), after)
    };
    closes.then_some((length, after))
}

/// About how far apart the points are on the two sides of one empty voxel.
fn width_between(before: &Blob, after: &Blob, axis: usize) -> f64 {
    let way = after.mean + DVec3::AXES[axis] * 2.0 - before.mean;
    let (along, length) = way.normalize_and_length();
    // An even patch reaches the root of three standard deviations from its mean.
    let reach = |blob: &Blob| (3.0 * along.dot(blob.covariance * along)).max(0.0).sqrt();
    length - reach(before) - reach(after)
}

/// Whether the voxel has neighbours, and all are at its own height.
fn lies_level(voxels: &Voxels<Blob>, voxel: IVec3, blob: &Blob) -> bool {
    let up = voxels.lattice.up;
    let rise = |step: IVec3| {
        Some(f64::from(step[up]) + voxels.get(voxel + step)?.mean[up] - blob.mean[up])
    };
    let mut rises = around().filter(|&step| step != IVec3::ZERO).filter_map(rise).peekable();
    rises.peek().is_some() && rises.all(|rise| rise.abs() < LEVEL)
}

/// The piece of the strip from `before` to `after` that lies `step` of `length` voxels along `axis`.
fn between(before: &Blob, after: &Blob, axis: usize, step: i32, length: i32) -> Blob {
    let unit = DVec3::AXES[axis];
    let start = before.mean - unit * f64::from(step);
    let way = after.mean + unit * f64::from(length) - before.mean;
    let along = way / way[axis];
    let flatten = DMat3::IDENTITY - outer(along, unit);
    let across = flatten * (before.covariance + after.covariance) * flatten.transpose() / 2.0;
    let covariance = across + outer(along, along) / 12.0;
    Blob { count: 0.0, mean: start - along * start[axis], covariance }
}
