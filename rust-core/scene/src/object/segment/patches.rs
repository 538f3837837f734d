//! Divides samples into patches: smooth and nearly flat ones, and small clumps of what is left.

use super::plane::{Moments, Plane};
use super::samples::{Sample, Samples};
use glam::Vec3;

const NONE: usize = usize::MAX;
/// A sample that is rougher lies on an edge.
const MOST_ROUGHNESS: f32 = 0.25;
/// A patch's normals are within 20 degrees of their mean.
const LEAST_AGREEMENT: f32 = 0.94;
/// Between neighbours in a patch, in cells.
const HIGHEST_STEP: f32 = 0.35;
const FEWEST_SAMPLES: usize = 6;
/// How many cells from an edge the planes are bent by it.
const EDGE_WIDTH: usize = 2;
/// In cells.
const CLUMP_RADIUS: f32 = 3.0;

/// Some neighbouring samples.
#[derive(Clone)]
pub(crate) struct Patch {
    pub members: Vec<usize>,
    /// False for a clump of edge, rod or leaves, whose plane means nothing.
    pub is_smooth: bool,
    pub plane: Plane,
    /// Weighted by area.
    pub moments: Moments,
    pub low: Vec3,
    pub high: Vec3,
}

impl Patch {
    fn new(samples: &Samples, members: Vec<usize>, is_smooth: bool) -> Self {
        let mut moments = Moments::default();
        let mut low = Vec3::INFINITY;
        let mut high = Vec3::NEG_INFINITY;
        for sample in members.iter().map(|&index| &samples.all[index]) {
            moments.add(sample.place, sample.area());
            low = low.min(sample.place);
            high = high.max(sample.place);
        }
        Self { members, is_smooth, plane: moments.plane(), moments, low, high }
    }

    pub fn area(&self) -> f32 {
        self.moments.weight()
    }

    /// The diagonal of its box.
    pub fn size(&self) -> f32 {
        self.low.distance(self.high)
    }

    /// How far its box is from the box between `low` and `high`.
    pub fn distance_to(&self, low: Vec3, high: Vec3) -> f32 {
        (self.low - high).max(low - self.high).max(Vec3::ZERO).length()
    }
}

pub(crate) struct Patches {
    pub all: Vec<Patch>,
    /// The patch of each sample.
    pub of: Vec<usize>,
    /// For each sample, the nearest one whose plane is that of their patch, and not of an edge.
    pub anchors: Vec<usize>,
}

/// How far a sample's neighbours are from lying in a plane: 0 if they do, and 1 for a rod or a lump.
fn roughness(sample: &Sample) -> f32 {
    let Plane { width, thickness, .. } = sample.plane;
    if width < 0.3 * sample.cell { 1.0 } else { thickness / width }
}

impl Patches {
    pub fn find(samples: &Samples) -> Self {
        let count = samples.all.len();
        let mut patches =
            Self { all: Vec::new(), of: vec![NONE; count], anchors: (0..count).collect() };
        let mut smooth = patches.grow_smooth(samples);
        for _ in 0..EDGE_WIDTH {
            patches.take_edges(samples, &mut smooth);
        }
        patches.all =
            smooth.into_iter().map(|members| Patch::new(samples, members, true)).collect();
        patches.clump_the_rest(samples);
        patches
    }

    /// Grows patches from the flattest samples, until they bend or meet an edge.
    fn grow_smooth(&mut self, samples: &Samples) -> Vec<Vec<usize>> {
        let is_flat = |index: usize| {
            samples.neighbours(index).len() >= 4 && roughness(&samples.all[index]) < MOST_ROUGHNESS
        };
        let mut is_free: Vec<bool> = (0..samples.all.len()).map(is_flat).collect();
        let mut seeds: Vec<usize> = (0..is_free.len()).filter(|&index| is_free[index]).collect();
        seeds.sort_by_cached_key(|&index| roughness(&samples.all[index]).to_bits());
        let mut patches = Vec::new();
        for seed in seeds {
            if !std::mem::take(&mut is_free[seed]) {
                continue;
            }
            let mut members = vec![seed];
            let mut normals = samples.all[seed].plane.normal;
            let mut next = 0;
            while let Some(&index) = members.get(next) {
                next += 1;
                let from = &samples.all[index];
                let mean = normals.normalize();
                for near in samples.neighbours(index) {
                    let to = &samples.all[near];
                    let agreement = mean.dot(to.plane.normal);
                    let step = from.plane.normal.dot(to.place - from.place).abs();
                    if is_free[near]
                        && agreement.abs() > LEAST_AGREEMENT
                        && step < HIGHEST_STEP * from.cell.max(to.cell)
                    {
                        is_free[near] = false;
                        normals += to.plane.normal * agreement.signum();
                        members.push(near);
                    }
                }
            }
            if members.len() >= FEWEST_SAMPLES {
                members.iter().for_each(|&index| self.of[index] = patches.len());
                patches.push(members);
            }
        }
        patches
    }

    /// Gives each free sample beside a patch to the one in whose plane it lies best.
    fn take_edges(&mut self, samples: &Samples, patches: &mut [Vec<usize>]) {
        let mut taken = Vec::new();
        for (index, sample) in samples.all.iter().enumerate().filter(|&(i, _)| self.of[i] == NONE) {
            let anchors = samples.neighbours(index).filter(|&near| self.of[near] != NONE);
            let offsets = anchors.map(|near| self.anchors[near]).map(|anchor| {
                let Sample { plane, cell, .. } = &samples.all[anchor];
                (plane.height_of(sample.place).abs() / cell.min(sample.cell), anchor)
            });
            let best = offsets.min_by(|a, b| a.0.total_cmp(&b.0));
            taken.extend(best.filter(|best| best.0 < 0.5).map(|best| (index, best.1)));
        }
        for (index, anchor) in taken {
            self.of[index] = self.of[anchor];
            self.anchors[index] = anchor;
            patches[self.of[index]].push(index);
        }
    }

    fn clump_the_rest(&mut self, samples: &Samples) {
        for (seed, first) in samples.all.iter().enumerate() {
            if self.of[seed] != NONE {
                continue;
            }
            self.of[seed] = self.all.len();
            let mut members = vec![seed];
            let mut next = 0;
            while let Some(&index) = members.get(next) {
                next += 1;
                for near in samples.neighbours(index) {
                    let distance = samples.all[near].place.distance(first.place);
                    if self.of[near] == NONE && distance < CLUMP_RADIUS * first.cell {
                        self.of[near] = self.all.len();
                        members.push(near);
                    }
                }
            }
            self.all.push(Patch::new(samples, members, false));
        }
    }

    /// Makes a smooth patch of samples that other patches had.
    pub fn add(&mut self, samples: &Samples, members: Vec<usize>) -> usize {
        members.iter().for_each(|&index| self.of[index] = self.all.len());
        self.all.push(Patch::new(samples, members, true));
        self.all.len() - 1
    }

    /// Gives a sample to another patch, whose plane and box stay as they are.
    pub fn reassign(&mut self, index: usize, patch: usize) {
        self.of[index] = patch;
        self.all[patch].members.push(index);
    }

    /// Has patches forget the samples that were reassigned from them.
    pub fn forget_reassigned(&mut self, samples: &Samples) {
        for (id, patch) in self.all.iter_mut().enumerate() {
            let before = patch.members.len();
            patch.members.retain(|&index| self.of[index] == id);
            if patch.members.len() < before {
                let normal = patch.plane.normal;
                *patch = Patch::new(samples, std::mem::take(&mut patch.members), patch.is_smooth);
                patch.plane.normal *= patch.plane.normal.dot(normal).signum();
            }
        }
    }
}
