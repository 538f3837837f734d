//! Decides what the patches around a point say of it.

use super::cells::Cells;
use super::patch::{Patch, Shape};
use super::samples::Sample;
use super::voronoi::{Reaches, STEPS};
use std::hint::select_unpredictable;

/// How many ever larger patches may speak for a point, the smallest among them.
pub(super) const SCALES: usize = 4;
/// A normal whose standard error is below this many radians needs no larger patch.
const STEADY: f32 = 0.004;
/// Noise reaches this many standard deviations from its plane.
pub(super) const NOISE_REACH: f32 = 3.5;
/// No noise reaches this many of the nearby spacings from its plane.
const THICKEST: f32 = 5.0;
/// A stray has fewer than three other points within this many of the nearby spacings.
pub(super) const FAR: f32 = 6.5;
/// The widest gap that a disc reaches across, in nearby spacings.
const WIDEST_REACH: f32 = 20.0;
/// The largest radius of a round splat, in nearby spacings.
pub(super) const LARGEST_ROUND: f32 = 2.0;
/// A surface has four times the points in a patch of twice the size, and wires have two times.
/// Far more belong to something else.
const SURFACE_GROWTH: std::ops::Range<f32> = 2.5..8.0;
/// Fewer lines of points than this, side by side, are wires and not scan rings.
const MOST_WIRES: f32 = 4.5;
/// A patch with a ring on both sides of a line has at least this many times the line's points.
const FEWEST_RINGS: f32 = 2.3;
/// A Voronoi cell this many times as long as wide belongs to a line of points.
const LONG_CELL: f32 = 3.0;
/// A reach of up to this many nearby spacings is usual.
pub(super) const USUAL_REACH: f32 = 1.5;
/// Points that are this many nearby spacings from their neighbours all round need a denser surface to
/// lie in. Without one they are a veil, such as a beam leaves between an edge and what is behind it.
pub(super) const VEIL_REACH: f32 = 2.5;
/// Points that are this many in a small cell are no strays.
pub(super) const COMPANY: f32 = 6.0;
/// A cell of more points than this has no stray, even if they are all in one place.
const HEAP: f32 = 16.0;
/// What a reach may have lost to the Voronoi lattice, in its steps.
const ROUNDING: f32 = 0.35;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// In a surface.
    Disc,
    /// On an edge, a wire or a leaf.
    Round,
    Stray,
    /// Not judged yet.
    Pending,
}

pub(super) struct Verdict {
    pub kind: Kind,
    /// In places, or 0 if it is unknown.
    pub radius: f32,
    /// The index of the patch whose plane suits the point best.
    pub plane: usize,
}

/// What one patch says of a point.
enum Finding {
    Disc(Verdict),
    /// It is on the last line of points that the patch shows. If that is a ring with another beyond,
    /// its radius is about `long`. If it is a wire or a border, it gets the `short` disc.
    Outermost {
        short: Verdict,
        long: f32,
    },
    /// It does not reach the point's neighbours.
    TooSmall,
    OffSurface,
}

/// Judges the points of one cell.
pub(super) struct Judge<'a> {
    tree: &'a Cells<'a>,
    /// Around the cell and its ancestors; the smallest is last.
    pub patches: &'a mut [Patch],
    /// What the smallest patch says, if it lies in a plane.
    nearest_surface: Option<Surface>,
    /// The index of the patch with the densest surface, and its spacing.
    crowd: usize,
    crowd_spacing: f32,
    /// Whether the cell's points have too many close by to be strays.
    has_company: bool,
    is_heap: bool,
}

/// What follows for all the points of a patch that lies in a plane. Lengths are in places.
#[derive(Clone, Copy)]
struct Surface {
    /// The index of the patch that gives the normal.
    plane: usize,
    /// Of the Voronoi lattice.
    step: f32,
    /// How far from the plane its points may be.
    tolerance: f32,
    /// Whether the surface goes on in the next larger patch.
    goes_on: bool,
}

impl<'a> Judge<'a> {
    #[inline]
    pub fn new(tree: &'a Cells<'a>, patches: &'a mut [Patch]) -> Self {
        let first = patches.len().saturating_sub(SCALES);
        let patches = &mut patches[first..];
        let smallest = patches.len() - 1;
        let spacing = |index: usize| patches[index].even_spacing;
        let crowd = (0..smallest).fold(smallest, |best, index| {
            select_unpredictable(spacing(index) < spacing(best), index, best)
        });
        let crowd_spacing = spacing(crowd);
        let parent_points = patches[smallest.saturating_sub(1)].cell_points;
        let has_company = parent_points >= COMPANY && patches[smallest].side < FAR * crowd_spacing;
        let is_heap = patches[smallest].cell_points > HEAP;
        let mut judge = Self {
            tree,
            patches,
            nearest_surface: None,
            crowd,
            crowd_spacing,
            has_company,
            is_heap,
        };
        judge.nearest_surface = judge.surface(smallest);
        judge
    }

    #[inline]
    fn surface(&self, scale: usize) -> Option<Surface> {
        let patch = Some(&self.patches[scale]).filter(|patch| patch.shape != Shape::Line)?;
        let step = patch.side / STEPS;
        let continues = |larger: &Patch| {
            let is_as_dense =
                (3.0 * patch.count..SURFACE_GROWTH.end * patch.count).contains(&larger.count);
            let is_beside_lump = larger.shape == Shape::Lump && patch.is_filled();
            is_as_dense && (larger.shape == Shape::Flat || is_beside_lump)
        };
        Some(Surface {
            goes_on: self.patches[..scale].last().is_some_and(continues),
            plane: smoothest(self.patches, scale)?,
            step,
            tolerance: lesser(NOISE_REACH * patch.plane.thickness, THICKEST * self.crowd_spacing)
                + step,
        })
    }

    /// Whether a patch larger than that at `scale` shows only a few lines that are `gap` apart.
    fn is_bundle(&self, scale: usize, gap: f32) -> bool {
        // An even strip is the root of 12 standard deviations wide.
        let is_narrow = |patch: &Patch| patch.plane.width * 12f32.sqrt() < MOST_WIRES * gap;
        let mut pairs = self.patches[..=scale].windows(2);
        pairs
            .any(|pair| pair[0].count < SURFACE_GROWTH.start * pair[1].count && is_narrow(&pair[0]))
    }

    #[inline]
    pub fn verdict(&mut self, index: usize) -> Verdict {
        let smallest = self.patches.len() - 1;
        let disc = match self.nearest_surface.map(|surface| self.disc(index, smallest, surface)) {
            Some(Finding::Disc(verdict)) => return verdict,
            Some(Finding::Outermost { short, long }) => self
                .in_larger_patches(index)
                .filter(|found| found.radius < 1.5 * long)
                .or(Some(short)),
            Some(Finding::TooSmall) => self.in_larger_patches(index),
            None if self.patches[smallest].shape == Shape::Line => self.in_larger_patches(index),
            _ => None,
        };
        disc.unwrap_or_else(|| self.off_surface(index))
    }

    /// The disc of a point on a scan ring, or where the surface has thinned out.
    #[cold]
    fn in_larger_patches(&mut self, index: usize) -> Option<Verdict> {
        let smallest = self.patches.len() - 1;
        let is_on_line = self.patches[smallest].shape == Shape::Line;
        let mut line_points = self.patches[smallest].count;
        for scale in (0..smallest).rev() {
            line_points *= 2.0;
            let patch = &self.patches[scale];
            if patch.shape == Shape::Line || is_on_line && patch.count < FEWEST_RINGS * line_points
            {
                continue;
            }
            match self.disc(index, scale, self.surface(scale)?) {
                Finding::Disc(verdict) => return Some(verdict),
                Finding::OffSurface => return None,
                Finding::Outermost { .. } | Finding::TooSmall => {}
            }
        }
        None
    }

    /// The disc of sample `index` in the patch at `scale`, which lies in `surface`.
    #[inline(always)]
    fn disc(&mut self, index: usize, scale: usize, surface: Surface) -> Finding {
        let Surface { plane, step, tolerance, goes_on } = surface;
        let patch = &mut self.patches[scale];
        if patch.height(self.tree.sample(index)) > tolerance {
            return Finding::OffSurface;
        }
        let thickness = patch.plane.thickness;
        let disc = |reach: f32| Verdict {
            kind: Kind::Disc,
            radius: disc_radius((reach + ROUNDING) * step, thickness),
            plane,
        };
        let reaches = patch.reaches(self.tree, index);
        let (farthest, both_ways) = (reaches.farthest(), reaches.both_ways());
        if both_ways > STEPS {
            return Finding::TooSmall;
        }
        let is_open = farthest > STEPS;
        let reach = border_reach(farthest, both_ways, is_open);
        if reach * step > VEIL_REACH * self.crowd_spacing
            && self.is_veil(index, &reaches, reach, step)
        {
            return Finding::OffSurface;
        }
        if is_open && reach > LONG_CELL * reaches.nearest() {
            let short = disc(2.0 * reaches.nearest());
            return Finding::Outermost { short, long: disc(reach).radius };
        }
        let is_wide = reach * step > USUAL_REACH * self.crowd_spacing;
        if !goes_on && (is_wide || reach > LONG_CELL * reaches.narrowest()) {
            if self.is_bundle(scale, 2.0 * reach * step) {
                return Finding::OffSurface;
            }
            if !self.patches[scale].surrounds(self.tree, index, reach) {
                return Finding::TooSmall;
            }
        }
        Finding::Disc(disc(reach))
    }

    /// Whether sample `index` is too sparse to be a surface beside the densest one nearby.
    fn is_veil(&self, index: usize, reaches: &Reaches, reach: f32, step: f32) -> bool {
        let is_sparse = reaches.narrowest() * step > VEIL_REACH * self.crowd_spacing;
        let lies_in_crowd = self.is_level_with(&self.patches[self.crowd], self.tree.sample(index));
        is_sparse && !lies_in_crowd || reach * step > WIDEST_REACH * self.crowd_spacing
    }

    /// The small round splat of a point on an edge, a wire or a leaf, or of a stray.
    fn off_surface(&mut self, index: usize) -> Verdict {
        let sample = self.tree.sample(index);
        let plane = self.patches.len() - 1;
        let largest = LARGEST_ROUND * self.crowd_spacing;
        let round =
            |radius: f32| Verdict { kind: Kind::Round, radius: lesser(radius, largest), plane };
        let is_lump = self.patches[plane].shape == Shape::Lump;
        if !(self.has_company && is_lump) {
            let Some([_, second, third]) = self.nearest(sample) else {
                // Nothing is near enough to give it a size.
                let kind = if self.is_heap { Kind::Round } else { Kind::Stray };
                return Verdict { kind, radius: 0.0, plane };
            };
            if third > FAR * self.crowd_spacing
                && !self.is_heap
                && !self.patches.iter().any(|patch| self.is_level_with(patch, sample))
            {
                return Verdict { kind: Kind::Stray, radius: largest, plane };
            }
            if !is_lump {
                return round(0.75 * second);
            }
        }
        let patch = &mut self.patches[plane];
        if patch.is_volume() {
            return round(patch.spread_spacing());
        }
        let reaches = patch.reaches(self.tree, index);
        let reach = lesser(reaches.farthest(), 1.5 * reaches.both_ways());
        round(reach * patch.side / STEPS)
    }

    /// As [`Patch::nearest`], in the smallest patch that has three other places.
    fn nearest(&self, sample: &Sample) -> Option<[f32; 3]> {
        let mut found = self.patches.iter().rev().map(|patch| patch.nearest(self.tree, sample));
        found.find(|nearest| nearest[2].is_finite())
    }

    /// Whether `patch` is flat, and `sample` within its noise. The surface may have thinned out there.
    fn is_level_with(&self, patch: &Patch, sample: &Sample) -> bool {
        patch.shape == Shape::Flat && patch.height(sample) < 2.0 * self.crowd_spacing
    }
}

/// How far a disc reaches. At a border or a hole, the emptiness on one side must not set its size.
#[inline]
pub(super) fn border_reach(farthest: f32, both_ways: f32, is_open: bool) -> f32 {
    lesser(farthest, both_ways * if is_open { 1.1 } else { 3.0 })
}

/// The radius of the disc for a Voronoi cell that has `reach`, in a surface that has `thickness`.
#[inline]
pub(super) fn disc_radius(reach: f32, thickness: f32) -> f32 {
    // Noise parts the discs when they are seen at a slant.
    reach + lesser(thickness * 0.5, reach * 0.8)
}

/// As [`f32::min`], without its care for NaN.
#[inline]
pub(super) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The flat patch that gives the steadiest normal for the one at `scale`. Noise is as thick in a
/// larger patch as in a smaller one, while a curve or an edge grows with it.
pub(super) fn smoothest(patches: &[Patch], scale: usize) -> Option<usize> {
    let thickness = patches[scale].plane.thickness;
    let mut best = None;
    for (index, Patch { plane, shape, count, .. }) in patches[..=scale].iter().enumerate().rev() {
        let is_as_thick = (0.6 * thickness..=1.6 * thickness).contains(&plane.thickness);
        let is_as_dense = index == scale || *count < SURFACE_GROWTH.end * patches[index + 1].count;
        if !(is_as_thick && is_as_dense) {
            break;
        }
        if *shape == Shape::Flat {
            best = Some(index);
            if plane.thickness.powi(2) < (STEADY * plane.width).powi(2) * count {
                break;
            }
        }
    }
    best
}
