//! Where patches meet, and from that, which side of each is the outside.

use super::patches::Patches;
use super::samples::Samples;
use super::surroundings::Surroundings;
use rustc_hash::FxHashMap;

/// The border between two patches.
#[derive(Clone, Copy, Default)]
pub(crate) struct Contact {
    pub between: [usize; 2],
    pub length: f32,
    /// For each side, the sine of the angle at which the other rises in front of it. Both are
    /// negative along the edge of a box, and positive where a box meets the floor.
    pub rises: [f32; 2],
    /// The cosine of the angle between the normals.
    pub agreement: f32,
}

/// A sample on a border has about this many neighbours across it.
const LINKS_ACROSS: f32 = 3.0;

/// Finds the contacts, and turns the patches' normals outwards.
pub(crate) fn find(
    samples: &Samples,
    patches: &mut Patches,
    surroundings: &Surroundings,
) -> Vec<Contact> {
    let mut contacts = measure(samples, patches);
    let signs = outward_signs(&contacts, patches, surroundings);
    for (patch, sign) in patches.all.iter_mut().zip(&signs) {
        patch.plane.normal *= sign;
    }
    for contact in &mut contacts {
        let [a, b] = contact.between.map(|id| signs[id]);
        contact.rises = [contact.rises[0] * a, contact.rises[1] * b];
        contact.agreement *= a * b;
    }
    contacts
}

fn measure(samples: &Samples, patches: &Patches) -> Vec<Contact> {
    let anchor_of = |index: usize| {
        let anchor = &samples.all[patches.anchors[index]];
        let side = anchor.plane.normal.dot(patches.all[patches.of[index]].plane.normal);
        (anchor.place, anchor.plane.normal * side.signum())
    };
    let mut contacts: FxHashMap<[usize; 2], Contact> = FxHashMap::default();
    for (index, sample) in samples.all.iter().enumerate() {
        for near in samples.neighbours(index).filter(|&near| patches.of[near] > patches.of[index]) {
            let between = [patches.of[index], patches.of[near]];
            let contact =
                contacts.entry(between).or_insert(Contact { between, ..Contact::default() });
            let length = sample.cell.min(samples.all[near].cell) / LINKS_ACROSS;
            let (from, from_normal) = anchor_of(index);
            let (to, to_normal) = anchor_of(near);
            let across = (to - from).normalize_or_zero();
            contact.length += length;
            contact.rises[0] += length * from_normal.dot(across);
            contact.rises[1] -= length * to_normal.dot(across);
            contact.agreement += length * from_normal.dot(to_normal);
        }
    }
    let mut contacts: Vec<Contact> = contacts.into_values().collect();
    for contact in &mut contacts {
        contact.rises = contact.rises.map(|sum| sum / contact.length);
        contact.agreement /= contact.length;
    }
    contacts.sort_unstable_by_key(|contact| contact.between);
    contacts
}

/// Whether to keep (1) or turn (-1) each normal. Surroundings face the open and tops face up. The
/// rest follow their neighbours, the surest first, as the faces of one folded sheet would.
fn outward_signs(contacts: &[Contact], patches: &Patches, surroundings: &Surroundings) -> Vec<f32> {
    let mut couplings = vec![Vec::new(); patches.all.len()];
    for contact in contacts {
        let [a, b] = contact.between;
        if patches.all[a].is_smooth && patches.all[b].is_smooth {
            // One normal, mirrored in the plane halfway between the two sides, should be the other.
            let mirrored = contact.agreement + 2.0 * contact.rises[0] * contact.rises[1];
            couplings[a].push((b, mirrored * contact.length));
            couplings[b].push((a, mirrored * contact.length));
        }
    }
    let vote_of = |id: usize| {
        let patch = &patches.all[id];
        let upward = patch.plane.normal.dot(surroundings.up);
        if surroundings.holds[id] { f32::MAX } else { upward.powi(3) * patch.area().sqrt() }
    };
    let mut votes: Vec<f32> = (0..patches.all.len()).map(vote_of).collect();
    let mut signs = vec![0.0; votes.len()];
    let sureness = |id: usize, vote: f32| (vote.abs().to_bits(), id);
    let mut queue: std::collections::BinaryHeap<_> =
        votes.iter().enumerate().map(|(id, &vote)| sureness(id, vote)).collect();
    while let Some(next @ (_, id)) = queue.pop() {
        if signs[id] != 0.0 || next != sureness(id, votes[id]) {
            continue;
        }
        signs[id] = votes[id].signum();
        for &(other, coupling) in &couplings[id] {
            votes[other] += signs[id] * coupling;
            queue.push(sureness(other, votes[other]));
        }
    }
    signs
}
