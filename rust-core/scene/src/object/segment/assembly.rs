//! Joins parts into objects: legs to their seat, and a back to both, but not a box to the one below.

use super::parts::{Part, Parts};
use super::patches::Patches;
use super::samples::{Samples, cell_at, for_each_cell};
use glam::{IVec3, Vec3};
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;

/// Fewer samples show no shape.
const FEWEST_SAMPLES: usize = 40;
/// Shares of their colours that two parts have in common.
const ALIKE: f32 = 0.8;
const MUCH_ALIKE: f32 = 0.6;
const NOT_UNLIKE: f32 = 0.3;
/// A grip is a border's length over the side of the smaller part. With less than this they only touch.
const LEAST_GRIP: f32 = 0.2;
/// For a part that could stand alone.
const FIRM_GRIP: f32 = 1.0;
/// For one that rises over a top, as a sofa's back does over its seat.
const FIRMEST_GRIP: f32 = 1.5;
/// Gaps are found between blocks of so many cells each way.
const BLOCK_CELLS: f32 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Build {
    /// Too small, thin or ragged to be an object beside a larger one: an edge, a leg, leaves.
    Slight,
    /// A board, or the one face of something that was seen.
    Flat,
    Bulky,
}

fn build_of(part: &Part) -> Build {
    let spread = part.moments.plane();
    if part.smooth_samples < FEWEST_SAMPLES || spread.width < 0.15 * spread.length {
        Build::Slight
    } else if spread.thickness < 0.2 * spread.width {
        Build::Flat
    } else {
        Build::Bulky
    }
}

fn smaller_first<'a>(a: &'a Part, b: &'a Part) -> [&'a Part; 2] {
    if a.area() < b.area() { [a, b] } else { [b, a] }
}

/// Whether `small` needs no help from `large` to stay up. Where the floor was not scanned, that is
/// if it reaches as low and nearly as high.
fn stands_beside(small: &Part, large: &Part) -> bool {
    let margin = 0.3 * large.height();
    small.footing > 0.3 * small.side()
        || build_of(small) != Build::Slight
            && small.bottom < large.bottom + margin
            && small.top > large.top - margin
}

/// Whether `small` rises over a top of `large` that dwarfs it, as a chair or a lamp does over a table.
fn rises_over(small: &Part, large: &Part) -> bool {
    let (area, height) = large.deck;
    area > small.area()
        && small.top - height > 0.15 * small.height().max(small.side())
        && small.samples > 30
}

/// Whether `part` is a tangle up in the air, as leaves are.
fn is_crown(part: &Part) -> bool {
    let is_ragged = part.smooth_samples * 4 < part.samples || part.core < 0.1 * part.area();
    is_ragged && part.samples > 100 && part.footing == 0.0
}

/// Whether `crown` needs `stem`, however thin that is.
fn hangs_from(crown: &Part, stem: &Part) -> bool {
    is_crown(crown) && (crown.bottom > stem.bottom + 0.5 * stem.height() || is_crown(stem))
}

/// Whether `part` may be the back of a seat in `other`, and not something that stands on it.
fn is_backrest(part: &Part, other: &Part) -> bool {
    build_of(part) != Build::Bulky && part.footing == 0.0 && other.deck.0 < 3.0 * part.area()
}

/// Whether `seat` is a level board on legs, and `back` a board or lattice of like size that rises from it.
/// Colours say nothing here, since a cushion may have any.
fn make_a_chair(back: &Part, seat: &Part, grip: f32) -> bool {
    let (area, level) = seat.deck;
    let width = area.sqrt();
    // The sides of a box so tall would have more area than its top.
    let is_on_legs = area > 0.45 * seat.area() && level - seat.bottom > 0.6 * width;
    let rises = back.top - level > 0.4 * width;
    let is_like_in_size = (0.25 * area..3.0 * area).contains(&back.area());
    // A back may hold on by a few spindles. One that came with the rear legs holds on all along them.
    let is_board = build_of(back) != Build::Bulky && back.footing < 0.5 * back.side();
    let least_grip = if is_board { LEAST_GRIP } else { FIRMEST_GRIP };
    is_on_legs && rises && is_like_in_size && grip > least_grip
}

/// Whether `part` is of bars, or of pieces too small to show a face.
fn is_openwork(part: &Part) -> bool {
    part.smooth_samples * 3 < part.samples * 2
}

/// Whether `part` is a thin level board off the ground, such as the top of a sideboard.
fn is_lid(part: &Part) -> bool {
    part.footing == 0.0 && part.deck.0 > 0.4 * part.area() && part.height() < 0.1 * part.side()
}

/// How surely two parts with a common border are of one object, if they are.
fn bond(a: &Part, b: &Part, border: f32) -> Option<f32> {
    let [small, large] = smaller_first(a, b);
    let grip = border / small.side();
    let likeness = small.palette.likeness(&large.palette);
    let stands = stands_beside(small, large);
    if make_a_chair(small, large, grip) || make_a_chair(large, small, grip) {
        return Some(0.0);
    }
    if rises_over(small, large) || rises_over(large, small) {
        let is_seat = is_backrest(small, large) && grip > FIRM_GRIP && likeness > 0.5 * NOT_UNLIKE;
        return (is_seat || grip > FIRMEST_GRIP && likeness > ALIKE).then_some(0.0);
    }
    if hangs_from(small, large) || hangs_from(large, small) {
        return Some(grip);
    }
    let least_grip =
        if stands && build_of(small) != Build::Slight { FIRM_GRIP } else { LEAST_GRIP };
    let least_likeness = match (build_of(small), build_of(large)) {
        (Build::Slight, _) | (_, Build::Slight) => 0.0,
        // Too coarsely seen to be told apart.
        _ if large.samples < 2 * FEWEST_SAMPLES => 0.0,
        _ if is_lid(small) || is_lid(large) => 0.0,
        (Build::Flat, _) if !stands => NOT_UNLIKE,
        _ if small.area() < 0.03 * large.area() && !stands => NOT_UNLIKE,
        _ => ALIKE,
    };
    (grip > least_grip && likeness >= least_likeness).then_some(grip * (0.3 + likeness))
}

/// Joins parts that touch, the surest first.
pub(crate) fn join_touching(parts: &mut Parts) {
    let offer = |parts: &Parts, a: usize, b: usize| {
        let border = *parts.all[a].borders.get(&b)?;
        Some((bond(&parts.all[a], &parts.all[b], border)?.to_bits(), a, b))
    };
    // A join changes the bonds around it, so those that were refused are tried again.
    for _ in 0..4 {
        let pairs = parts
            .all
            .iter()
            .enumerate()
            .flat_map(|(a, part)| part.borders.keys().map(move |&b| (a, b)));
        let mut queue: BinaryHeap<_> =
            pairs.filter(|(a, b)| a < b).filter_map(|(a, b)| offer(parts, a, b)).collect();
        while let Some((strength, a, b)) = queue.pop() {
            match offer(parts, parts.of[a], parts.of[b]) {
                Some(weaker) if weaker.0 < strength => queue.push(weaker),
                Some((_, a, b)) => _ = parts.join(a, b),
                None => {}
            }
        }
    }
}

/// A click on an edge or a crumb means the thing that it touches.
pub(crate) fn join_crumb(parts: &mut Parts, clicked: usize) {
    let id = parts.of[clicked];
    let crumb = &parts.all[id];
    let longest = crumb.borders.iter().max_by_key(|&(&other, length)| (length.to_bits(), other));
    if let Some((&other, _)) = longest.filter(|_| crumb.samples < FEWEST_SAMPLES) {
        parts.join(id, other);
    }
}

/// Joins parts across the gaps that shadows and dark or shiny surfaces leave in a scan.
pub(crate) fn join_across_gaps(parts: &mut Parts, patches: &Patches, samples: &Samples) {
    for (gap, [a, b]) in gaps(parts, patches, samples) {
        let [a, b] = [parts.of[a], parts.of[b]];
        if a == b {
            continue;
        }
        let [small, large] = smaller_first(&parts.all[a], &parts.all[b]);
        let likeness = small.palette.likeness(&large.palette);
        let stands = stands_beside(small, large);
        let is_fragment = build_of(small) == Build::Slight && small.area() < 0.3 * large.area();
        // A side that the scanner only grazed has its scan lines too far apart to hold on.
        let is_side = build_of(small) == Build::Flat
            && small.area() < 0.5 * large.area()
            && small.top < large.top + 0.1 * large.height()
            && likeness > ALIKE;
        let belongs = is_side
            || if is_fragment {
                !stands || likeness > 0.5
            } else {
                !stands && likeness > MUCH_ALIKE && small.area() < 0.3 * large.area()
            };
        let touches = parts.all[a].borders.contains_key(&b);
        let was_refused = touches && !is_fragment && likeness < ALIKE;
        // Bars and rails hold each other by very little.
        let builds = [small, large].map(build_of);
        let are_grilles = builds == [Build::Flat; 2] && is_openwork(small) && is_openwork(large);
        let is_lattice =
            touches && likeness > MUCH_ALIKE && (builds.contains(&Build::Slight) || are_grilles);
        if (belongs && !was_refused || is_lattice)
            && (touches || gap < widest_gap(small, large))
            && !rises_over(small, large)
        {
            parts.join(a, b);
        }
    }
}

/// Nothing hangs in the air, so a part with no footing has been cut off by scan shadows from
/// something of its own colour. Greys, and scans with no colour, are too common to go by.
pub(crate) fn join_adrift(parts: &mut Parts, patches: &Patches, samples: &Samples) {
    for (gap, [a, b]) in gaps(parts, patches, samples) {
        let [a, b] = [parts.of[a], parts.of[b]];
        let [small, large] = smaller_first(&parts.all[a], &parts.all[b]);
        let is_adrift = small.footing.min(large.footing) == 0.0;
        let matches = small.palette.is_colorful() && small.palette.likeness(&large.palette) > ALIKE;
        let is_near = parts.all[a].borders.contains_key(&b) || gap < widest_gap(small, large);
        if a != b && is_adrift && matches && is_near && !rises_over(small, large) {
            parts.join(a, b);
        }
    }
}

/// In cells.
fn widest_gap(small: &Part, large: &Part) -> f32 {
    (0.25 * large.side()).min(0.6 * small.side().max(small.height())) + 2.0
}

/// The pairs of parts that come near each other, and how near, the nearest first.
fn gaps(parts: &Parts, patches: &Patches, samples: &Samples) -> Vec<(f32, [usize; 2])> {
    // One sample of each part stands for it in each block of a few cells.
    let mut blocks: FxHashMap<(IVec3, u32), Vec<(usize, Vec3)>> = FxHashMap::default();
    for (sample, &patch) in samples.all.iter().zip(&patches.of) {
        let part = parts.of[patch];
        if parts.all[part].samples == 0 {
            continue;
        }
        let cell = cell_at(sample.place.length());
        for width in [cell, 2.0 * cell].map(|cell| cell * BLOCK_CELLS) {
            let block = (sample.place / width).floor().as_ivec3();
            let block = blocks.entry((block, width as u32)).or_default();
            if block.iter().all(|known| known.0 != part) {
                block.push((part, sample.place));
            }
        }
    }
    let mut gaps: FxHashMap<[usize; 2], f32> = FxHashMap::default();
    for (&(at, width), block) in &blocks {
        for_each_cell(at - IVec3::new(1, 1, 0), at + 1, |near| {
            for &(b, to) in blocks.get(&(near, width)).into_iter().flatten() {
                for &(a, from) in block.iter().filter(|own| own.0 != b) {
                    let gap = gaps.entry([a.min(b), a.max(b)]).or_insert(f32::MAX);
                    *gap = gap.min(from.distance(to));
                }
            }
        });
    }
    let mut gaps: Vec<_> = gaps.into_iter().map(|(pair, gap)| (gap, pair)).collect();
    gaps.sort_unstable_by_key(|&(gap, pair)| (gap.to_bits(), pair));
    gaps
}
