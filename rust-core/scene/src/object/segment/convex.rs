//! Joins patches that continue each other or meet at an outer edge. Things meet each other at inner
//! edges (Stein and others 2014), so what results is of one object: a box, a bowl, a seat.

use super::contacts::Contact;
use super::parts::{Part, Parts};
use super::patches::Patches;

/// The least border, over the side of the smaller part.
const LEAST_GRIP: f32 = 0.25;
/// Patches continue each other if their normals are within 40 degrees, and there is no step.
const LEAST_AGREEMENT: f32 = 0.75;
/// The share of each part that may lie in front of the other, if together they are convex.
const MOST_IN_FRONT: f32 = 0.2;

/// The share of `other` that lies in front of the faces of `part`.
fn share_in_front(part: &Part, other: &Part, patches: &Patches) -> f32 {
    // A large part is judged by the patches that joined it first, which have the longest edges.
    const MOST_PATCHES: usize = 24;
    let mut in_front = 0.0;
    let mut all = 0.0;
    for face in part.patches.iter().take(MOST_PATCHES).map(|&id| &patches.all[id]) {
        for patch in other.patches.iter().take(MOST_PATCHES).map(|&id| &patches.all[id]) {
            let direction = (patch.plane.center - face.plane.center).normalize_or_zero();
            let weight = face.area() * patch.area();
            all += weight;
            if face.plane.normal.dot(direction) > 0.2 {
                in_front += weight;
            }
        }
    }
    in_front / all
}

pub(crate) fn join(parts: &mut Parts, patches: &Patches, contacts: &[Contact]) {
    let is_face = |id: &usize| parts.all[*id].smooth_samples > 0;
    let mut contacts: Vec<&Contact> =
        contacts.iter().filter(|contact| contact.between.iter().all(is_face)).collect();
    contacts.sort_by(|a, b| b.length.total_cmp(&a.length));
    for contact in contacts {
        let [a, b] = contact.between.map(|patch| parts.of[patch]);
        if a == b {
            continue;
        }
        let [first, second] = [&parts.all[a], &parts.all[b]];
        let grip = first.borders[&b] / first.side().min(second.side());
        let [rise, other_rise] = contact.rises;
        let continues = contact.agreement > LEAST_AGREEMENT && (rise - other_rise).abs() < 0.3;
        let is_outer_edge = || {
            rise.max(other_rise) < 0.1
                && share_in_front(first, second, patches)
                    .max(share_in_front(second, first, patches))
                    < MOST_IN_FRONT
        };
        // Two boxes that touch have faces in one plane, which meet only at a corner.
        let is_chance = contact.length < LEAST_GRIP * first.side().min(second.side())
            && first.palette.likeness(&second.palette) < 0.5;
        if grip > LEAST_GRIP && !is_chance && (continues || is_outer_edge()) {
            parts.join(a, b);
        }
    }
    for part in &mut parts.all {
        part.core = part.area();
    }
}
