//! Decides what the patches around a point say of it.

use super::cells::Cells;
use super::patch::{Patch, STEPS, Shape};
use super::samples::Sample;
use glam::Vec3;

/// How many ever larger patches may speak for a point, the smallest among them.
const SCALES: usize = 4;
/// A normal whose standard error is below this many radians needs no larger patch.
const STEADY: f32 = 0.004;

/// Noise reaches this many standard deviations from its plane.
const NOISE_REACH: f32 = 3.5;
/// This many of the nearby spacings is far: from a plane, and from other points.
const FAR: f32 = 5.0;
/// The widest gap that a disc reaches across, in nearby spacings.
const WIDEST_REACH: f32 = 20.0;
/// The largest radius of a round splat, in nearby spacings.
const LARGEST_ROUND: f32 = 2.0;

/// Lengths are in places.
pub(super) struct Verdict {
    pub radius: f32,
    /// The best guess, or zero.
    pub normal: Vec3,
    /// Whether the point lies in a surface that has that normal.
    pub is_flat: bool,
    pub stray: bool,
}

/// Judges the points of one cell.
pub(super) struct Judge<'a> {
    tree: &'a Cells<'a>,
    /// Around the cell and its ancestors; the smallest is last.
    patches: &'a mut [Patch],
    /// The patch whose plane the smallest one lies in, if there is one.
    smooth: Option<usize>,
    /// The spacing of the densest surface nearby.
    crowd_spacing: f32,
    cell_points: usize,
}

impl<'a> Judge<'a> {
    pub fn new(tree: &'a Cells<'a>, patches: &'a mut [Patch], cell_points: usize) -> Self {
        let first = patches.len().saturating_sub(SCALES);
        let patches = &mut patches[first..];
        let crowd_spacing = patches.iter().map(Patch::even_spacing).fold(f32::INFINITY, f32::min);
        Self {
            tree,
            smooth: smoothest(patches, patches.len() - 1),
            patches,
            crowd_spacing,
            cell_points,
        }
    }

    #[inline]
    pub fn verdict(&mut self, sample: &Sample) -> Verdict {
        self.on_surface(sample).unwrap_or_else(|| self.off_surface(sample))
    }

    /// The disc of `sample` in the smallest flat patch that shows its neighbours.
    #[inline]
    fn on_surface(&mut self, sample: &Sample) -> Option<Verdict> {
        let smallest = self.patches.len() - 1;
        let mut on_line = false;
        for scale in (0..=smallest).rev() {
            if self.patches[scale].shape == Shape::Line {
                on_line = true;
                continue;
            }
            let smooth =
                if scale == smallest { self.smooth } else { smoothest(self.patches, scale) };
            let normal = self.patches[smooth?].plane.normal;
            let patch = &mut self.patches[scale];
            let step = patch.side / STEPS;
            let thickness = patch.plane.thickness;
            if patch.height(sample) > (NOISE_REACH * thickness).min(FAR * self.crowd_spacing) + step
            {
                return None;
            }
            let reaches = patch.reaches(self.tree, sample);
            let (farthest, both_ways) = (reaches.farthest(), reaches.both_ways());
            if both_ways > STEPS {
                continue;
            }
            let reach = if farthest > STEPS {
                both_ways * 1.1
            } else if on_line {
                farthest
            } else {
                farthest.min(both_ways * 3.0)
            };
            if reach * step > WIDEST_REACH * self.crowd_spacing {
                return None;
            }
            // Noise parts the discs when they are seen at a slant.
            let radius = (reach + 0.15) * step;
            let radius = radius + (thickness * 0.5).min(radius * 0.8);
            return Some(Verdict { radius, normal, is_flat: true, stray: false });
        }
        None
    }

    /// The small round splat of a point on an edge, a wire or a leaf, or of a stray.
    fn off_surface(&mut self, sample: &Sample) -> Verdict {
        let crowd_spacing = self.crowd_spacing;
        let patch = &mut self.patches[self.patches.len() - 1];
        let normal = patch.plane.normal;
        let round = |radius: f32, stray| Verdict { radius, normal, is_flat: false, stray };
        let alone = FAR * crowd_spacing;
        let has_company = self.cell_points > 3 && patch.side < alone;
        let largest = LARGEST_ROUND * crowd_spacing;
        if !has_company || patch.shape != Shape::Lump {
            let [_, second, third] = patch.nearest(self.tree, sample);
            if third.min(4.0 * patch.side) > alone {
                return round(0.75 * crowd_spacing, true);
            }
            if patch.shape != Shape::Lump {
                return round((0.75 * second).min(largest), false);
            }
        }
        let reaches = patch.reaches(self.tree, sample);
        let reach = reaches.farthest().min(1.5 * reaches.both_ways());
        round((reach * patch.side / STEPS).min(largest), false)
    }
}

/// The flat patch that gives the steadiest normal for the one at `scale`. Noise is as thick in a
/// larger patch as in a smaller one, while a curve or an edge grows with it.
fn smoothest(patches: &[Patch], scale: usize) -> Option<usize> {
    let thickness = patches[scale].plane.thickness;
    let mut best = None;
    for (index, Patch { plane, shape, count, .. }) in patches[..=scale].iter().enumerate().rev() {
        let is_as_thick = (0.6 * thickness..=1.6 * thickness).contains(&plane.thickness);
        // A surface has four times the points at twice the size. Far more belong to another.
        let is_as_dense = index == scale || *count < 8.0 * patches[index + 1].count;
        if !(is_as_thick && is_as_dense) {
            break;
        }
        if *shape == Shape::Flat {
            best = Some(index);
            if plane.thickness < STEADY * plane.width * count.sqrt() {
                break;
            }
        }
    }
    best
}
