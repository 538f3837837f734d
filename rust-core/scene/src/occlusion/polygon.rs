//! Convex polygons, as their corners in order.

use glam::{Vec2, Vec3};
use std::ops::{Add, Mul, Sub};

/// Each corner, with the one after it.
pub(super) fn edges<T: Copy>(corners: &[T]) -> impl Iterator<Item = (T, T)> {
    let next = corners.iter().skip(1).chain(corners.first());
    corners.iter().copied().zip(next.copied())
}

/// Cuts off the part where `height`, a linear function, is below zero.
pub(super) fn clip<T>(corners: &mut Vec<T>, height: impl Fn(T) -> f32)
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
{
    if corners.iter().all(|&corner| height(corner) >= 0.0) {
        return;
    }
    let count = corners.len();
    for index in 0..count {
        let from = corners[index];
        let to = corners[(index + 1) % count];
        let from_height = height(from);
        let to_height = height(to);
        if from_height >= 0.0 {
            corners.push(from);
        }
        if (from_height >= 0.0) != (to_height >= 0.0) {
            corners.push(from + (to - from) * (from_height / (from_height - to_height)));
        }
    }
    corners.drain(..count);
}

/// The area of a polygon whose corners run anticlockwise.
pub(super) fn area(corners: &[Vec2]) -> f32 {
    edges(corners).map(|(from, to)| from.perp_dot(to)).sum::<f32>() / 2.0
}

/// The anticlockwise hull of rows that are given by their left and right ends, lowest first.
pub(super) fn hull_of_rows(rows: &[[Vec2; 2]]) -> Vec<Vec2> {
    let mut hull = left_turns(rows.iter().map(|ends| ends[1]));
    hull.extend(left_turns(rows.iter().rev().map(|ends| ends[0])));
    hull
}

fn left_turns(path: impl Iterator<Item = Vec2>) -> Vec<Vec2> {
    let mut chain: Vec<Vec2> = Vec::new();
    for place in path {
        while let [.., before, last] = chain[..]
            && (last - before).perp_dot(place - last) <= 0.0
        {
            chain.pop();
        }
        chain.push(place);
    }
    chain
}

/// Drops corners that stand out by less than `tolerance`, which only ever shrinks the polygon.
pub(super) fn simplify(corners: &mut Vec<Vec2>, tolerance: f32) {
    let mut index = 0;
    while index < corners.len() && corners.len() > 4 {
        let before = corners[(index + corners.len() - 1) % corners.len()];
        let chord = corners[(index + 1) % corners.len()] - before;
        if (corners[index] - before).perp_dot(chord) <= tolerance * chord.length() {
            corners.remove(index);
        }
        // After a removal this spares the next corner, so that the losses do not add up.
        index += 1;
    }
}

/// The lowest and highest coordinates of `corners`.
pub(super) fn extent(corners: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    corners.fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(low, high), corner| {
        (low.min(corner), high.max(corner))
    })
}
