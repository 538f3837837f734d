//! Divides a box among sites: each place goes to the nearest.

use crate::edit::form::Shard;
use glam::{DVec3, UVec3};
use mote_store::Bounds;
use rayon::prelude::*;

const BINS_ACROSS: u32 = 32;

/// Sites, and a grid that knows the few that can be nearest in each of its bins.
pub(super) struct Voronoi {
    sites: Vec<[f32; 3]>,
    origin: DVec3,
    bin_size: DVec3,
    candidates: Vec<Vec<u16>>,
}

/// The sites that may be the nearest somewhere in a box.
fn candidates_in(sites: &[DVec3], center: DVec3, half_size: DVec3) -> Vec<u16> {
    let distance = |site: &&DVec3| site.distance_squared(center).to_bits();
    let Some(&nearest) = sites.iter().min_by_key(distance) else { return Vec::new() };
    let least = nearest.distance_squared(center);
    // The difference of two squared distances is linear in the place, so its least is at a corner.
    let may_win = |site: DVec3| {
        let slack = 2.0 * (site - nearest).abs().dot(half_size);
        site.distance_squared(center) <= (least + slack) * (1.0 + 1e-9)
    };
    (0..sites.len() as u16).filter(|&index| may_win(sites[usize::from(index)])).collect()
}

impl Voronoi {
    /// `sites` are distinct, and there is at least one.
    pub fn new(sites: Vec<[f32; 3]>, bounds: Bounds) -> Self {
        let bounds = bounds.grown(1e-3 * bounds.size().max_element() + 1e-9);
        let bin_size = bounds.size() / f64::from(BINS_ACROSS);
        let places: Vec<DVec3> = sites.iter().map(|site| site.map(f64::from).into()).collect();
        let candidates_of = |bin: u32| {
            let at = UVec3::new(bin, bin / BINS_ACROSS, bin / BINS_ACROSS.pow(2)) % BINS_ACROSS;
            candidates_in(&places, bounds.min + (at.as_dvec3() + 0.5) * bin_size, bin_size * 0.5001)
        };
        let candidates = (0..BINS_ACROSS.pow(3)).into_par_iter().map(candidates_of).collect();
        Self { sites, origin: bounds.min, bin_size, candidates }
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    /// The index of the site whose [`Shard`] holds `place`, which is in the box.
    #[inline]
    pub fn nearest(&self, place: DVec3) -> usize {
        let at =
            ((place - self.origin) / self.bin_size).as_uvec3().min(UVec3::splat(BINS_ACROSS - 1));
        let bin = at.dot(UVec3::new(1, BINS_ACROSS, BINS_ACROSS.pow(2)));
        let claim = |index: usize| Shard::claim(self.sites[index], place);
        let candidates = self.candidates[bin as usize].iter().map(|&index| usize::from(index));
        candidates
            .reduce(|best, other| if claim(other) < claim(best) { other } else { best })
            .unwrap_or(0)
    }

    /// Each site's cell. Within the box, every place is in exactly one.
    pub fn shards(&self) -> Vec<Shard> {
        let mut may_touch = vec![vec![false; self.len()]; self.len()];
        for candidates in &self.candidates {
            for &a in candidates {
                for &b in candidates.iter().filter(|&&b| b != a) {
                    may_touch[usize::from(a)][usize::from(b)] = true;
                }
            }
        }
        let shard = |(&site, may_touch): (&[f32; 3], Vec<bool>)| {
            let others = self.sites.iter().zip(may_touch);
            let mut neighbours: Vec<_> =
                others.filter_map(|(&other, may)| may.then_some(other)).collect();
            // The nearest refuse the most places, and so end a test soonest.
            neighbours
                .sort_by_key(|&other| Shard::claim(other, site.map(f64::from).into()).0.to_bits());
            Shard { site, neighbours }
        };
        self.sites.iter().zip(may_touch).map(shard).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::object::segment::for_each_cell;
    use glam::IVec3;

    #[test]
    fn every_place_is_in_one_shard_even_where_sites_tie() {
        let site = |n: i32| [n % 3 * 4, n / 3 % 3 * 4, n / 9 * 4 + n % 2 * 2].map(|at| at as f32);
        let bounds = Bounds::of([DVec3::splat(-2.0), DVec3::splat(12.0)]);
        let voronoi = Voronoi::new((0..27).map(site).collect(), bounds);
        let shards = voronoi.shards();
        for_each_cell(IVec3::splat(-2), IVec3::splat(12), |at| {
            let holders: Vec<_> =
                (0..27).filter(|&index| shards[index].holds(at.as_dvec3())).collect();
            assert_eq!(holders, [voronoi.nearest(at.as_dvec3())], "at {at}");
        });
    }
}
