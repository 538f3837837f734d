//! Lines the hollow that a ball takes out of a surface.
//!
//! A scan does not say which side of a surface is solid. So one place is told, and its neighbours
//! follow: two points of one surface mirror each other's normals, also across a crease (Xie 2003).

use super::sample::{RADIUS_IN_SPACINGS, Sample, USUAL_SHADE, broken_shade, thinned, usual_radius};
use glam::{Vec2, Vec3};

/// Give the points out to this many radii.
pub const REACH: f32 = 1.3;
/// The most points across a crater's radius.
pub const DETAIL: f32 = 20.0;
/// The same for the points that tell solid from air.
const GUIDES: f32 = 5.0;
/// The cosine and sine of the golden angle.
const GOLDEN_TURN: Vec2 = Vec2::new(-0.737_368_9, 0.675_490_3);

/// Points on the part of a sphere around the origin that lies in solid ground. `samples` are the
/// points around it before any is erased, and `air` points from the nearest of them into the open.
pub fn line_crater(samples: &[Sample], radius: f32, air: Vec3) -> Vec<Sample> {
    let mut guides = thinned(samples.iter().filter(|s| s.normal != Vec3::ZERO), radius / GUIDES);
    if !samples.iter().any(|sample| sample.position.length() <= radius) || guides.is_empty() {
        return Vec::new();
    }
    face_the_air(&mut guides, air);
    let spacing = (usual_radius(samples) / RADIUS_IN_SPACINGS).clamp(radius / DETAIL, radius / 3.0);
    let count = (4.0 * std::f32::consts::PI * (radius / spacing).powi(2)) as usize;
    let mut made = Vec::new();
    let mut around = Vec2::X;
    for index in 0..count {
        around = GOLDEN_TURN.rotate(around).normalize();
        let z = 1.0 - (2 * index + 1) as f32 / count as f32;
        let outward = (around * (1.0 - z * z).sqrt()).extend(z);
        let position = outward * radius;
        let (depth, nearest) = depth_at(position, &guides, radius);
        if depth > 0.0 {
            let shade = broken_shade(position / spacing);
            // A lining is dark already, and a much dug pit must not turn black.
            let like = nearest.dimmed(if nearest.is_made { shade / USUAL_SHADE } else { shade });
            // A spiral leaves slightly wider gaps than a grid.
            made.push(like.made_at(position, -outward, 1.1 * spacing));
        }
    }
    made
}

/// How far `position` is under the surface, and the nearest of `guides`.
fn depth_at(position: Vec3, guides: &[Sample], radius: f32) -> (f32, &Sample) {
    let (mut depth, mut total) = (0.0, 0.0);
    let mut nearest = (0.0, &guides[0]);
    for guide in guides {
        let offset = (guide.position - position) / radius;
        let weight = (offset.length_squared() + 1e-3).recip().powi(3);
        depth += weight * offset.dot(guide.normal);
        total += weight;
        if weight > nearest.0 {
            nearest = (weight, guide);
        }
    }
    (depth / total * radius, nearest.1)
}

/// Turns the normals of measured `guides` to the open side, surest first.
fn face_the_air(guides: &mut [Sample], air: Vec3) {
    // For each guide: the doubt in the best advice that it has had, and the normal advised.
    let mut advice: Vec<(f32, Vec3)> = guides
        .iter()
        .map(|guide| if guide.is_made { (0.0, guide.normal) } else { (f32::MAX, air) })
        .collect();
    let fit = |guide: &Sample| guide.position.length() / (0.05 + guide.normal.dot(air).powi(2));
    let first = (0..guides.len()).min_by(|&a, &b| fit(&guides[a]).total_cmp(&fit(&guides[b])));
    if let Some(first) = first.filter(|_| !guides.iter().any(|guide| guide.is_made)) {
        advice[first].0 = 0.0;
    }
    let mut waiting: Vec<usize> = (0..guides.len()).collect();
    while let Some(surest) =
        (0..waiting.len()).min_by(|&a, &b| advice[waiting[a]].0.total_cmp(&advice[waiting[b]].0))
    {
        let index = waiting.swap_remove(surest);
        if guides[index].normal.dot(advice[index].1) < 0.0 {
            guides[index].normal = -guides[index].normal;
        }
        let from = guides[index];
        for &other in &waiting {
            let (along, distance) = (guides[other].position - from.position).normalize_and_length();
            let mirrored = from.normal.reflect(along);
            let doubt = distance * (1.05 - mirrored.dot(guides[other].normal).abs());
            if doubt < advice[other].0 {
                advice[other] = (doubt, mirrored);
            }
        }
    }
}
