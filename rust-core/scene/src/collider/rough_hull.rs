//! A convex shape at once, from the points that are in memory.

use super::Mesh;
use super::convex_hull::hull_of;
use crate::search::Nearby;
use crate::{Cloud, LoadedNode, Mask};
use glam::{DVec3, IVec3};
use mote_store::Bounds;

const MOST_VERTICES: usize = 32;
/// About this many points are looked at.
const SAMPLES: usize = 2048;
/// Fewer points than this say less than the bounds do.
const FEWEST_SAMPLES: usize = 8;
/// The thickness that a flat shape gets, as a share of its length.
const THICKNESS: f64 = 0.02;
/// The least thickness, in game units. Jolt refuses a hull that is much smaller.
const SPECK: f64 = 0.005;

/// A closed convex shape of at most 32 vertices, never flat or empty, for a body to have until
/// [`convex_hulls`](super::convex_hulls) are ready. It follows the points in memory that
/// [`Cloud::solid_snapshot`] has, or else the bounds, and never reads the disk.
pub fn rough_hull(cloud: &Cloud) -> Mesh {
    let points = sample(cloud);
    let bounds = cloud.snapshot().shown_bounds();
    let corners = if points.len() >= FEWEST_SAMPLES {
        extremes(&points)
    } else if bounds.is_empty() {
        vec![DVec3::ZERO]
    } else {
        bounds.corners().into()
    };
    let length = Bounds::of(corners.iter().copied()).size().max_element();
    let thickness = (THICKNESS * length).max(SPECK / cloud.info().scale);
    hull_of(corners, thickness, MOST_VERTICES)
}

/// The first few points of each loaded node, which are an even sample of it.
fn sample(cloud: &Cloud) -> Vec<DVec3> {
    let solid = cloud.solid_snapshot();
    let mut points = Vec::new();
    for Nearby { loaded: LoadedNode { block, mask }, indices } in
        cloud.reader.share().sample(SAMPLES)
    {
        for index in indices.into_iter().map(|index| index as usize) {
            let position = block.position(index);
            if Mask::state(&mask, index).is_visible()
                && (solid.show_strays || !block.is_stray(index))
                && solid.hidden.shows(position, block.class(index))
            {
                points.push(position);
            }
        }
    }
    points
}

/// The farthest of `points` towards each face, edge and corner of their box.
fn extremes(points: &[DVec3]) -> Vec<DVec3> {
    let size = Bounds::of(points.iter().copied()).size();
    let size = size.max(DVec3::splat(THICKNESS * size.max_element() + f64::MIN_POSITIVE));
    let mut extremes = Vec::new();
    for index in 0..13 {
        let direction = (IVec3::new(index % 3, index / 3 % 3, index / 9) - 1).as_dvec3() / size;
        let mut lowest = (0.0, points[0]);
        let mut highest = lowest;
        for &point in points {
            let height = direction.dot(point - points[0]);
            if height < lowest.0 {
                lowest = (height, point);
            } else if height > highest.0 {
                highest = (height, point);
            }
        }
        extremes.extend([lowest.1, highest.1]);
    }
    extremes
}
