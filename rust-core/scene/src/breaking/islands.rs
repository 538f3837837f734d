//! Divides samples into those that hang together.

use crate::object::segment::Samples;
use glam::Vec3;
use mote_store::Bounds;
use rustc_hash::FxHashMap;

/// Only islands with fewer samples look for others across gaps.
const MOST_SAMPLES_IN_A_SCRAP: usize = 300;

/// Samples that are linked to each other.
pub(super) struct Island {
    pub members: Vec<usize>,
    pub bounds: Bounds,
}

/// The islands, and that of each sample. `is_linked` may refuse a link between two places.
pub(super) fn islands(
    samples: &Samples,
    is_linked: impl Fn(Vec3, Vec3) -> bool,
) -> (Vec<Island>, Vec<usize>) {
    let (close, island_of) = flood(samples, &FxHashMap::default(), &is_linked);
    // A table's top shades its legs, so in a scan they may not reach it.
    let mut bridges: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for island in close.iter().filter(|island| island.members.len() < MOST_SAMPLES_IN_A_SCRAP) {
        let first = island.members[0];
        let cell = samples.all[first].cell;
        let reach = (0.5 * island.bounds.size().length() as f32).clamp(4.0 * cell, 10.0 * cell);
        let room = island.bounds.grown(reach.into());
        let mut nearest: FxHashMap<usize, (f32, usize)> = FxHashMap::default();
        for (index, other) in samples.all.iter().enumerate() {
            if room.contains(other.place.into()) && island_of[index] != island_of[first] {
                let places = island.members.iter().map(|&own| samples.all[own].place);
                let Some(from) =
                    places.min_by_key(|own| own.distance_squared(other.place).to_bits())
                else {
                    continue;
                };
                let gap = from.distance(other.place);
                let best = nearest.get(&island_of[index]).map_or(reach, |best| best.0);
                if gap < best && is_linked(from, other.place) {
                    nearest.insert(island_of[index], (gap, index));
                }
            }
        }
        for (_, other) in nearest.into_values() {
            bridges.entry(first).or_default().push(other);
            bridges.entry(other).or_default().push(first);
        }
    }
    flood(samples, &bridges, is_linked)
}

/// As [`islands`], with these `bridges` from sample to sample beside their links.
fn flood(
    samples: &Samples,
    bridges: &FxHashMap<usize, Vec<usize>>,
    is_linked: impl Fn(Vec3, Vec3) -> bool,
) -> (Vec<Island>, Vec<usize>) {
    let place = |index: usize| samples.all[index].place;
    let mut islands = Vec::new();
    let mut island_of = vec![usize::MAX; samples.all.len()];
    for seed in 0..island_of.len() {
        if island_of[seed] != usize::MAX {
            continue;
        }
        island_of[seed] = islands.len();
        let mut members = vec![seed];
        let mut next = 0;
        while let Some(&index) = members.get(next) {
            next += 1;
            let linked = samples.neighbours(index).map(|near| (near, false));
            let bridged = bridges.get(&index).into_iter().flatten().map(|&far| (far, true));
            for (near, is_bridged) in linked.chain(bridged) {
                if island_of[near] == usize::MAX
                    && (is_bridged || is_linked(place(index), place(near)))
                {
                    island_of[near] = islands.len();
                    members.push(near);
                }
            }
        }
        let bounds = Bounds::of(members.iter().map(|&index| place(index).as_dvec3()));
        islands.push(Island { members, bounds });
    }
    (islands, island_of)
}
