//! Sets of patches that can be joined, and what is known of each.

use super::contacts::Contact;
use super::palette::Palette;
use super::patches::Patches;
use super::plane::Moments;
use super::samples::Samples;
use super::surroundings::Surroundings;
use rustc_hash::FxHashMap;

/// Patches that are taken to be of one object.
#[derive(Clone, Default)]
pub(crate) struct Part {
    pub patches: Vec<usize>,
    pub samples: usize,
    /// Those of the samples that are in smooth patches.
    pub smooth_samples: usize,
    pub moments: Moments,
    pub palette: Palette,
    /// The area of the largest convex part that went into it, once those have been found.
    pub core: f32,
    /// The length of its border with the ground.
    pub footing: f32,
    /// The heights between which it lies.
    pub bottom: f32,
    pub top: f32,
    /// The area and height of its largest level face.
    pub deck: (f32, f32),
    /// The length of its border with each other part.
    pub borders: FxHashMap<usize, f32>,
}

impl Part {
    pub fn area(&self) -> f32 {
        self.moments.weight()
    }

    pub fn height(&self) -> f32 {
        self.top - self.bottom
    }

    /// The side of a square of its area.
    pub fn side(&self) -> f32 {
        self.area().sqrt()
    }
}

/// A part is named by one of its patches. Those that were joined to others are left empty.
pub(crate) struct Parts {
    pub all: Vec<Part>,
    /// The part of each patch.
    pub of: Vec<usize>,
}

impl Parts {
    /// One part for each patch that is not of the surroundings.
    pub fn new(
        samples: &Samples,
        patches: &Patches,
        surroundings: &Surroundings,
        contacts: &[Contact],
    ) -> Self {
        let mut all = vec![Part::default(); patches.all.len()];
        for (id, patch) in patches.all.iter().enumerate() {
            if surroundings.holds[id] || patch.members.is_empty() {
                continue;
            }
            let part = &mut all[id];
            part.patches.push(id);
            part.samples = patch.members.len();
            part.smooth_samples = if patch.is_smooth { part.samples } else { 0 };
            part.moments = patch.moments;
            let heights =
                || patch.members.iter().map(|&index| samples.all[index].place.dot(surroundings.up));
            part.bottom = heights().fold(f32::MAX, f32::min);
            part.top = heights().fold(f32::MIN, f32::max);
            if patch.is_smooth && patch.plane.normal.dot(surroundings.up).abs() > 0.95 {
                part.deck = (patch.area(), patch.plane.center.dot(surroundings.up));
            }
            // A few dozen samples tell a patch's colours.
            let stride = part.samples.div_ceil(64);
            for sample in patch.members.iter().step_by(stride).map(|&index| &samples.all[index]) {
                part.palette.add(sample.color, sample.area() * stride as f32);
            }
        }
        for &Contact { between: [a, b], length, .. } in contacts {
            for (own, other) in
                [(a, b), (b, a)].into_iter().filter(|pair| !surroundings.holds[pair.0])
            {
                if !surroundings.holds[other] {
                    all[own].borders.insert(other, length);
                } else if patches.all[other].plane.normal.dot(surroundings.up) > 0.7 {
                    all[own].footing += length;
                }
            }
        }
        Self { of: (0..all.len()).collect(), all }
    }

    /// Makes two parts one, and returns its name.
    pub fn join(&mut self, a: usize, b: usize) -> usize {
        let is_larger = self.all[a].patches.len() >= self.all[b].patches.len();
        let (kept, gone) = if is_larger { (a, b) } else { (b, a) };
        let joined = std::mem::take(&mut self.all[gone]);
        for (&other, &length) in &joined.borders {
            self.all[other].borders.remove(&gone);
            if other != kept {
                *self.all[other].borders.entry(kept).or_default() += length;
                *self.all[kept].borders.entry(other).or_default() += length;
            }
        }
        joined.patches.iter().for_each(|&patch| self.of[patch] = kept);
        let part = &mut self.all[kept];
        part.patches.extend(joined.patches);
        part.samples += joined.samples;
        part.smooth_samples += joined.smooth_samples;
        part.moments.merge(&joined.moments);
        part.palette.merge(&joined.palette);
        part.footing += joined.footing;
        part.core = part.core.max(joined.core);
        part.bottom = part.bottom.min(joined.bottom);
        part.top = part.top.max(joined.top);
        if joined.deck.0 > part.deck.0 {
            part.deck = joined.deck;
        }
        kept
    }
}
