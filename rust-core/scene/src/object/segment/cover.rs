//! Turns an object's samples into voxels that cover all its points, and none of its floor.

use super::Voxels;
use super::plane::Plane;
use super::samples::{Sample, Samples, for_each_cell};
use glam::{IVec3, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

/// How far a sample's points, and those that were not read, may lie from it, in cells.
const SPREAD: f32 = 1.25;

/// The samples that reach into a brick of voxels.
#[derive(Default)]
struct Claims {
    own: Vec<Vec3>,
    others: Vec<Vec3>,
    trims: u8,
}

/// Voxels that cover the points of the samples that `is_own` accepts, and their width.
pub(crate) fn cover(samples: &Samples, is_own: impl Fn(usize) -> bool) -> (Voxels, f32) {
    cover_trimmed(samples, is_own, &[], |_| None)
}

/// As [`cover`]. The other samples that `trim_of` gives one of `planes` are kept out by that plane.
pub(super) fn cover_trimmed(
    samples: &Samples,
    is_own: impl Fn(usize) -> bool,
    planes: &[Plane],
    trim_of: impl Fn(usize) -> Option<usize>,
) -> (Voxels, f32) {
    let (own, others): (Vec<usize>, Vec<usize>) =
        (0..samples.all.len()).partition(|&index| is_own(index));
    let cells = || own.iter().map(|&index| samples.all[index].cell);
    let usual_cell = cells().map(|cell| cell * cell).sum::<f32>() / cells().sum::<f32>();
    let width = (usual_cell / 2.0).max(cells().fold(0.0, f32::max) / 16.0);
    let bricks_of = |sample: &Sample| {
        let brick = |offset: f32| {
            ((sample.place + offset * sample.cell) / (4.0 * width)).floor().as_ivec3()
        };
        (brick(-SPREAD), brick(SPREAD))
    };

    let mut claims: FxHashMap<IVec3, Claims> = FxHashMap::default();
    let mut lowest = IVec3::MAX;
    let mut highest = IVec3::MIN;
    // The floor's cells at the object's foot hold points of both.
    let feet = own
        .iter()
        .flat_map(|&index| samples.neighbours(index))
        .filter(|&near| trim_of(near).is_some());
    let feet: FxHashSet<usize> = feet.collect();
    for sample in own.iter().chain(&feet).map(|&index| &samples.all[index]) {
        let (low, high) = bricks_of(sample);
        lowest = lowest.min(low);
        highest = highest.max(high);
        for_each_cell(low, high, |brick| {
            claims.entry(brick).or_default().own.push(sample.place / width)
        });
    }
    for index in others {
        let sample = &samples.all[index];
        let (low, high) = bricks_of(sample);
        for_each_cell(low.max(lowest), high.min(highest), |brick| {
            let Some(claims) = claims.get_mut(&brick) else { return };
            match trim_of(index) {
                Some(trim) => claims.trims |= 1 << trim,
                None => claims.others.push(sample.place / width),
            }
        });
    }

    let equation = |plane: &Plane| {
        plane.normal.extend(plane.normal.dot(plane.center) / width).as_dvec4().to_array()
    };
    let mut voxels = Voxels::new(planes.iter().map(equation).collect());
    for (brick, claims) in claims {
        for_each_cell(brick * 4, brick * 4 + 3, |voxel| {
            let middle = voxel.as_vec3() + 0.5;
            let nearest = |places: &[Vec3]| {
                places.iter().map(|place| place.distance_squared(middle)).fold(f32::MAX, f32::min)
            };
            if claims.others.is_empty() || nearest(&claims.own) < nearest(&claims.others) {
                voxels.insert(voxel, claims.trims);
            }
        });
    }
    (voxels, width)
}
