//! Finds the ground, walls and ceilings, which belong to no object, and from them which way is up.

use super::patches::{Patch, Patches};
use super::samples::Samples;
use glam::Vec3;

/// Smaller patches are too coarsely seen to be judged.
const FEWEST_SAMPLES: usize = 60;
/// A patch with nothing behind it is a wall if it has this share of the area of the largest nearby.
const LEAST_SHARE: f32 = 0.04;
/// With this share it may have a little behind it.
const LARGE_SHARE: f32 = 0.4;

pub(crate) struct Surroundings {
    /// Whether each patch is one of them.
    pub holds: Vec<bool>,
    pub up: Vec3,
}

/// The area near a patch that lies in front of it, and behind it.
fn areas_beside(id: usize, patches: &Patches, samples: &Samples) -> (f32, f32) {
    let patch = &patches.all[id];
    const MOST_LOOKED_AT: usize = 4000;
    let stride = samples.all.len().div_ceil(MOST_LOOKED_AT);
    let margin = 3.0 * patch.plane.thickness + 0.03 * patch.plane.width;
    let mut front = 0.0;
    let mut behind = 0.0;
    for (index, sample) in samples.all.iter().enumerate().step_by(stride) {
        let height = patch.plane.height_of(sample.place);
        let is_near = patch.distance_to(sample.place, sample.place) < patch.size();
        if is_near && height.abs() > margin + 0.5 * sample.cell && patches.of[index] != id {
            *(if height > 0.0 { &mut front } else { &mut behind }) += sample.area() * stride as f32;
        }
    }
    (front, behind)
}

impl Surroundings {
    /// Also turns each of them to face the open side, and gives it the scraps that lie in it.
    pub fn find(samples: &Samples, patches: &mut Patches) -> Self {
        let is_large = |patch: &Patch| patch.is_smooth && patch.members.len() >= FEWEST_SAMPLES;
        let mut large: Vec<usize> =
            (0..patches.all.len()).filter(|&id| is_large(&patches.all[id])).collect();
        large.sort_by(|&a, &b| patches.all[b].area().total_cmp(&patches.all[a].area()));
        let mut found: Vec<usize> = Vec::new();
        let mut up = Vec3::Z;
        for &id in &large {
            let patch = &patches.all[id];
            let is_near =
                |other: &&Patch| other.distance_to(patch.low, patch.high) < 5.0 * patch.size();
            let largest =
                large.iter().map(|&other| &patches.all[other]).find(is_near).unwrap_or(patch);
            let share = patch.area() / largest.area();
            if share < LEAST_SHARE {
                continue;
            }
            let (front, behind) = areas_beside(id, patches, samples);
            let open_side = patch.plane.normal * (front - behind).signum();
            // Nothing lies beyond the top of the highest box either.
            let may_be_a_top = open_side.dot(up) < -0.7 && share < LARGE_SHARE;
            let is_outermost = front.min(behind) < 0.05 * patch.area() && !may_be_a_top;
            // The largest face of a statue is no wall: most of the statue is not in it.
            let stands_out = patch.area() > 0.08 * (front + behind);
            let spans_the_room = || spans(patch, found.iter().map(|&other| &patches.all[other]));
            let is_vast = share > LARGE_SHARE && front.min(behind) < 0.5 * patch.area();
            if stands_out && (is_outermost || is_vast) || spans_the_room() {
                if found.is_empty() {
                    up = up_from(open_side);
                }
                found.push(id);
                patches.all[id].plane.normal = open_side;
            }
        }

        let mut holds = vec![false; patches.all.len()];
        found.iter().for_each(|&id| holds[id] = true);
        let mut surroundings = Self { holds, up };
        surroundings.follow_slopes(&large, samples, patches);
        surroundings.take_scraps(&found, samples, patches);
        surroundings
    }

    /// Ground that rolls is several patches, with no edge between them.
    fn follow_slopes(&mut self, large: &[usize], samples: &Samples, patches: &mut Patches) {
        for &id in large {
            let patch = &patches.all[id];
            let upward = patch.plane.normal.dot(self.up);
            if self.holds[id] || upward.abs() < 0.6 {
                continue;
            }
            let runs_into_ground = |&&index: &&usize| {
                let own = &samples.all[patches.anchors[index]];
                samples.neighbours(index).filter(|&near| self.holds[patches.of[near]]).any(|near| {
                    let ground = &samples.all[patches.anchors[near]];
                    own.plane.normal.dot(ground.plane.normal).abs() > 0.95
                        && ground.plane.height_of(own.place).abs()
                            < 0.25 * own.place.distance(ground.place)
                })
            };
            if patch.members.iter().filter(runs_into_ground).count().pow(2) > patch.members.len() {
                self.holds[id] = true;
                patches.all[id].plane.normal *= upward.signum();
            }
        }
    }

    /// Shadows and legs cut scraps off a floor, and sparse scan lines make no patch at all.
    fn take_scraps(&mut self, found: &[usize], samples: &Samples, patches: &mut Patches) {
        for id in (0..patches.all.len()).filter(|&id| !self.holds[id]) {
            let scrap = patches.all[id].clone();
            for &wide in found {
                let Patch { plane, .. } = patches.all[wide];
                if patches.all[wide].distance_to(scrap.low, scrap.high) > plane.width
                    || scrap.is_smooth && scrap.plane.normal.dot(plane.normal).abs() < 0.95
                {
                    continue;
                }
                let lies_in = |index: &usize| {
                    let sample = &samples.all[*index];
                    let noise = (3.0 * plane.thickness).clamp(0.25 * sample.cell, sample.cell);
                    plane.height_of(sample.place).abs() < noise
                };
                let inside: Vec<usize> = scrap.members.iter().copied().filter(lies_in).collect();
                let is_taken_whole = scrap.is_smooth
                    && inside.len() * 2 > scrap.members.len()
                    && !curves_up(&scrap, samples, patches);
                let taken = if is_taken_whole { &scrap.members } else { &inside };
                if is_taken_whole || !scrap.is_smooth {
                    for &index in taken {
                        if patches.of[index] == id {
                            patches.reassign(index, wide);
                        }
                    }
                }
            }
        }
        patches.forget_reassigned(samples);
    }
}

/// Whether `patch` runs smoothly into slopes, as the bottom of a bowl does.
fn curves_up(patch: &Patch, samples: &Samples, patches: &Patches) -> bool {
    let is_slope = |near: usize| {
        let other = &patches.all[patches.of[near]];
        other.is_smooth && (0.6..0.97).contains(&other.plane.normal.dot(patch.plane.normal).abs())
    };
    let border = patch.members.iter().filter(|&&index| samples.neighbours(index).any(is_slope));
    border.count().pow(2) > 2 * patch.members.len()
}

/// Whether `patch` is wide and reaches between two of `others` that face each other, as an inner
/// wall reaches from floor to ceiling.
fn spans<'a>(patch: &Patch, others: impl Iterator<Item = &'a Patch>) -> bool {
    let reach = 0.1 * patch.plane.width;
    let is_level = |other: &&Patch| other.plane.normal.z.abs() > 0.95;
    let heights: Vec<f32> = others
        .filter(is_level)
        .filter(|other| other.distance_to(patch.low, patch.high) < reach)
        .map(|other| other.plane.center.z)
        .collect();
    let height = patch.high.z - patch.low.z;
    let meets = |end: f32| heights.iter().any(|level| (level - end).abs() < 0.1 * height);
    patch.plane.width > 0.2 * patch.plane.length && meets(patch.low.z) && meets(patch.high.z)
}

/// The scan's own up, unless the `normal` of its largest surface is askew to that, as in a depth camera's view.
fn up_from(normal: Vec3) -> Vec3 {
    if (0.3..0.95).contains(&normal.z.abs()) { normal } else { Vec3::Z }
}
