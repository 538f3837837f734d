//! Joins the two sides of a cup or a bowl. A scan from one place sees the outside of the near wall
//! and the inside of the far one, and often nothing between them.

use super::parts::{Part, Parts};
use super::patches::Patches;
use super::samples::Samples;
use glam::{Mat2, Vec2, Vec3};

/// An upright line around which a part curves.
struct Axis {
    part: usize,
    place: Vec2,
    radius: f32,
}

/// The line that the part's normals pass through, if they do.
fn axis_of(id: usize, part: &Part, patches: &Patches, samples: &Samples, up: Vec3) -> Option<Axis> {
    let (across, along) = up.any_orthonormal_pair();
    let from_above = |vector: Vec3| Vec2::new(vector.dot(across), vector.dot(along));
    let members = part.patches.iter().flat_map(|&patch| &patches.all[patch].members);
    let walls: Vec<(Vec2, Vec2)> = members
        .step_by(part.samples.div_ceil(256))
        .map(|&index| &samples.all[index])
        .map(|sample| (from_above(sample.place), from_above(sample.plane.normal).perp()))
        .collect();
    let mut squares = Mat2::ZERO;
    let mut sum = Vec2::ZERO;
    for &(place, tangent) in &walls {
        squares += Mat2::from_cols(tangent * tangent.x, tangent * tangent.y);
        sum += tangent * tangent.dot(place);
    }
    let weight = squares.x_axis.x + squares.y_axis.y;
    let is_curved = squares.determinant() > 0.06 * weight * weight;
    let place = squares.inverse_or_zero() * sum;
    let radius = walls.iter().map(|wall| wall.0.distance(place)).sum::<f32>() / walls.len() as f32;
    let misses: f32 = walls.iter().map(|(at, tangent)| tangent.dot(*at - place).powi(2)).sum();
    let is_round = (misses / weight).sqrt() < 0.35 * radius;
    (is_curved && is_round).then_some(Axis { part: id, place, radius })
}

pub(crate) fn join(parts: &mut Parts, patches: &Patches, samples: &Samples, up: Vec3) {
    const FEWEST_SAMPLES: usize = 24;
    let large = parts.all.iter().enumerate().filter(|(_, part)| part.samples >= FEWEST_SAMPLES);
    let axes: Vec<Axis> =
        large.filter_map(|(id, part)| axis_of(id, part, patches, samples, up)).collect();
    for (index, first) in axes.iter().enumerate() {
        for second in &axes[..index] {
            let [a, b] = [first, second].map(|axis| parts.of[axis.part]);
            let radius = first.radius.min(second.radius);
            let shares_a_rim = (parts.all[a].top - parts.all[b].top).abs() < 0.4 * radius
                && first.place.distance(second.place) < 0.7 * radius
                && first.radius.max(second.radius) < 1.6 * radius;
            if a != b && shares_a_rim {
                parts.join(a, b);
            }
        }
    }
}
