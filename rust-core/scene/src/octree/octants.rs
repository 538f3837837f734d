//! Which octant of its node each point is in, so that those out of sight need not be drawn.

use super::Block;
use glam::UVec3;
use mote_store::Bounds;

/// The points between two stored counts. Their own counts fit in a byte.
const RUN: usize = 128;

/// The octants in a set of them, which has a bit for each.
pub(crate) fn octants_in(set: u8) -> impl Iterator<Item = usize> {
    (0..8).filter(move |octant| set >> octant & 1 != 0)
}

/// The octants of a block's points.
#[derive(Debug)]
pub struct Octants {
    of_points: Vec<u8>,
    /// How many points each octant has before each run, and then in all.
    counts: Vec<[u32; 8]>,
}

/// Adds a run of points to `counts`.
fn with_points(counts: [u32; 8], run: &[u8]) -> [u32; 8] {
    let added: u64 = run.iter().map(|octant| 1 << (8 * octant)).sum();
    std::array::from_fn(|octant| counts[octant] + u32::from(added.to_le_bytes()[octant]))
}

impl Octants {
    pub(super) fn new(of_points: Vec<u8>) -> Self {
        let mut counts = vec![[0; 8]];
        for (index, run) in of_points.chunks(RUN).enumerate() {
            counts.push(with_points(counts[index], run));
        }
        Self { of_points, counts }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.of_points) + size_of_val(&*self.counts)
    }

    /// The octant of point `index`.
    pub fn of(&self, index: usize) -> u8 {
        self.of_points[index]
    }

    /// How many points each octant has.
    pub fn counts(&self) -> &[u32; 8] {
        &self.counts[self.counts.len() - 1]
    }

    /// How many of the first `count` points each octant has.
    pub fn counts_before(&self, count: usize) -> [u32; 8] {
        if count >= self.of_points.len() {
            return *self.counts();
        }
        with_points(self.counts[count / RUN], &self.of_points[count / RUN * RUN..count])
    }

    /// Where each octant starts in [`sorted`](Self::sorted).
    pub fn starts(&self) -> [u32; 8] {
        std::array::from_fn(|octant| self.counts()[..octant].iter().sum())
    }

    /// The indices of the points, one octant after another, each still in order.
    pub fn sorted(&self) -> Vec<u32> {
        let mut next = self.starts();
        let mut sorted = vec![0; self.of_points.len()];
        for (&octant, index) in self.of_points.iter().zip(0..) {
            let place = &mut next[usize::from(octant & 7)];
            sorted[*place as usize] = index;
            *place += 1;
        }
        sorted
    }
}

/// Where a node's own points are. It outlives their block.
#[derive(Debug)]
pub(crate) struct Spread {
    /// The octants that have some.
    pub octants: u8,
    pub counts: [u32; 8],
    pub bounds: [Bounds; 8],
    /// The largest of their own radii, or zero.
    pub largest_radius: f32,
}

impl Spread {
    /// `block` has all of the node's points.
    pub fn of(block: &Block) -> Self {
        let mut extents = [[UVec3::MAX, UVec3::MIN]; 8];
        for (&position, &octant) in block.points().positions.iter().zip(&block.octants().of_points)
        {
            let [low, high] = &mut extents[usize::from(octant & 7)];
            *low = low.min(position.into());
            *high = high.max(position.into());
        }
        let counts = *block.octants().counts();
        let bounds = |octant: usize| match counts[octant] {
            0 => Bounds::EMPTY,
            _ => Bounds::of(extents[octant].map(|corner| block.lattice_to_scan(corner))),
        };
        Self {
            octants: (0..8).map(|octant| u8::from(counts[octant] > 0) << octant).sum(),
            counts,
            bounds: std::array::from_fn(bounds),
            largest_radius: block.radius_range().1,
        }
    }

    /// The share of the points that lie outside `octants`.
    pub fn share_outside(&self, octants: u8) -> f64 {
        let count = |set: u8| octants_in(set).map(|octant| self.counts[octant]).sum::<u32>();
        f64::from(count(!octants)) / f64::from(count(u8::MAX).max(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_start_of_each_octant_holds_its_part_of_any_prefix() {
        let octants =
            Octants::new((0..1000u32).map(|index| (index * index / 7 % 7) as u8).collect());
        let sorted = octants.sorted();
        for count in [0, 1, 255, 256, 257, 999, 1000] {
            let ranges = octants.starts().into_iter().zip(octants.counts_before(count));
            let mut drawn: Vec<u32> = ranges
                .flat_map(|(start, count)| &sorted[start as usize..][..count as usize])
                .copied()
                .collect();
            drawn.sort_unstable();
            assert!(drawn.into_iter().eq(0..count as u32), "{count}");
        }
    }
}
