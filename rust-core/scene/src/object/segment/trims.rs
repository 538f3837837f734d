//! Fits planes to what an object stands on or against, to cut it off just clear of their points.

use super::plane::{Moments, Plane};
use super::{Object, Voxels};
use glam::Vec3;
use rustc_hash::{FxHashMap, FxHashSet};

/// A floor's points lie within this many standard deviations of its plane.
const NOISE: f32 = 3.0;

/// A patch that the object stands on or against, as a plane just clear of its points.
pub(super) struct Trim {
    pub patch: usize,
    pub plane: Plane,
}

pub(super) fn find(object: &Object) -> Vec<Trim> {
    let Object { samples, patches, .. } = object;
    let mut touching: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for near in object.members().flat_map(|index| samples.neighbours(index)) {
        if !object.holds[patches.of[near]] {
            touching.entry(patches.of[near]).or_default().push(near);
        }
    }
    let area: f32 = object.members().map(|index| samples.all[index].area()).sum();
    let mut touching: Vec<_> = touching.into_iter().collect();
    touching.retain(|(patch, _)| {
        patches.all[*patch].is_smooth && patches.all[*patch].area() > area / 2.0
    });
    touching.sort_unstable_by_key(|(patch, border)| (std::cmp::Reverse(border.len()), *patch));
    let trim = |(patch, border): (usize, Vec<usize>)| {
        let mut plane = plane_around(object, patch, border);
        let heights = || object.members().map(|index| plane.height_of(samples.all[index].place));
        let clearance = (NOISE * plane.thickness).max(0.02);
        let above = heights().filter(|&height| height > clearance).count();
        let below = heights().filter(|&height| height < -clearance).count();
        if below > above {
            plane.normal = -plane.normal;
        }
        plane.center += plane.normal * clearance;
        (above.min(below) * 20 < above.max(below)).then_some(Trim { patch, plane })
    };
    touching.into_iter().filter_map(trim).take(Voxels::MOST_PLANES).collect()
}

/// The plane of a patch within a few cells of `border`, since no real floor is flat throughout.
fn plane_around(object: &Object, patch: usize, border: Vec<usize>) -> Plane {
    let Object { samples, patches, .. } = object;
    let mut seen: FxHashSet<usize> = border.iter().copied().collect();
    let mut ring = border;
    let mut points = Vec::new();
    for _ in 0..5 {
        let next = ring.iter().flat_map(|&index| samples.neighbours(index));
        ring = next.filter(|&near| patches.of[near] == patch && seen.insert(near)).collect();
        points.extend(ring.iter().map(|&index| samples.all[index].point));
    }
    let mut plane = patches.all[patch].plane;
    // The first fit may include the object's foot.
    for limit in [f32::INFINITY, NOISE, NOISE] {
        let mut moments = Moments::default();
        let is_close =
            |point: &&Vec3| plane.height_of(**point).abs() <= limit * plane.thickness.max(1e-3);
        points.iter().filter(is_close).for_each(|&point| moments.add(point, 1.0));
        if moments.weight() >= 12.0 {
            plane = moments.plane();
        }
    }
    plane
}
