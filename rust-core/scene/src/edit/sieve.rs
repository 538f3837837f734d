//! Some points of a block, from which edits take those whose state they decide.

use crate::Block;
use crate::octree::bvh::morton_code;
use crate::work::Work;
use glam::DVec3;
use mote_store::Bounds;

const LEAF_LENGTH: usize = 16;
/// Sorting costs about as much as this many looks at every point.
const SEARCHES_BEFORE_SORTING: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Grain {
    pub position: DVec3,
    pub class: u8,
    /// Its place in the list of indices that the sieve was made from.
    pub slot: u32,
    is_taken: bool,
}

/// A binary tree of boxes around the points not yet taken, so searches get cheaper as it empties.
pub(super) struct Sieve {
    grains: Vec<Grain>,
    /// The root is at 1, the children of `i` at `2i` and `2i + 1`, and the leaves fill the second half.
    boxes: Vec<Bounds>,
    searches: usize,
}

fn bounds_of_untaken(leaf: &[Grain]) -> Bounds {
    Bounds::of(leaf.iter().filter(|grain| !grain.is_taken).map(|grain| grain.position))
}

impl Sieve {
    pub fn new(block: &Block, indices: &[u32], work: &mut Work) -> Option<Self> {
        work.spend(2 * indices.len())?;
        let grain = |(&index, slot): (&u32, u32)| Grain {
            position: block.position(index as usize),
            class: block.class(index as usize),
            slot,
            is_taken: false,
        };
        let leaves = indices.len().div_ceil(LEAF_LENGTH).next_power_of_two();
        let mut sieve = Self {
            grains: indices.iter().zip(0..).map(grain).collect(),
            boxes: vec![Bounds::EMPTY; 2 * leaves],
            searches: 0,
        };
        sieve.fit_boxes();
        Some(sieve)
    }

    /// Holds the points not yet taken.
    pub fn bounds(&self) -> Bounds {
        self.boxes[1]
    }

    /// Starts again with the points whose slots `is_wanted` accepts.
    pub fn refill(&mut self, work: &mut Work, is_wanted: impl Fn(usize) -> bool) -> Option<()> {
        work.spend(self.grains.len() / 2)?;
        for grain in &mut self.grains {
            grain.is_taken = !is_wanted(grain.slot as usize);
        }
        self.fit_boxes();
        Some(())
    }

    /// Offers every point that may lie in `bounds`, and takes out those that `takes` accepts.
    /// Returns whether there were any.
    pub fn take(
        &mut self,
        bounds: &Bounds,
        work: &mut Work,
        mut takes: impl FnMut(&Grain) -> bool,
    ) -> Option<bool> {
        self.searches += 1;
        if self.searches == SEARCHES_BEFORE_SORTING {
            work.spend(SEARCHES_BEFORE_SORTING * self.grains.len())?;
            self.sort();
        }
        let mut tests = 0;
        let took = self.take_below(1, bounds, &mut tests, &mut takes);
        work.spend(tests)?;
        Some(took)
    }

    fn take_below(
        &mut self,
        place: usize,
        bounds: &Bounds,
        tests: &mut usize,
        takes: &mut impl FnMut(&Grain) -> bool,
    ) -> bool {
        *tests += 1;
        if !self.boxes[place].intersects(bounds) {
            return false;
        }
        let Some(leaf) = place.checked_sub(self.boxes.len() / 2) else {
            let took_low = self.take_below(2 * place, bounds, tests, takes);
            let took_high = self.take_below(2 * place + 1, bounds, tests, takes);
            if took_low || took_high {
                self.boxes[place] = self.boxes[2 * place].union(self.boxes[2 * place + 1]);
            }
            return took_low || took_high;
        };
        let end = self.grains.len().min((leaf + 1) * LEAF_LENGTH);
        let grains = &mut self.grains[leaf * LEAF_LENGTH..end];
        let mut took = false;
        for grain in grains.iter_mut().filter(|grain| !grain.is_taken) {
            *tests += 1;
            grain.is_taken = takes(grain);
            took |= grain.is_taken;
        }
        if took {
            self.boxes[place] = bounds_of_untaken(grains);
        }
        took
    }

    /// Puts the points along a Morton curve, so that each leaf's lie close together.
    fn sort(&mut self) {
        let all = Bounds::of(self.grains.iter().map(|grain| grain.position));
        let scale = 1023.0 / all.size().max_element().max(f64::MIN_POSITIVE.sqrt());
        let key = |(grain, place): (&Grain, u64)| {
            u64::from(morton_code(((grain.position - all.min) * scale).as_uvec3())) << 32 | place
        };
        let mut keys: Vec<u64> = self.grains.iter().zip(0..).map(key).collect();
        keys.sort_unstable();
        self.grains = keys.iter().map(|&key| self.grains[key as u32 as usize]).collect();
        self.fit_boxes();
    }

    fn fit_boxes(&mut self) {
        let first_leaf = self.boxes.len() / 2;
        for (place, leaf) in (first_leaf..).zip(self.grains.chunks(LEAF_LENGTH)) {
            self.boxes[place] = bounds_of_untaken(leaf);
        }
        for place in (1..first_leaf).rev() {
            self.boxes[place] = self.boxes[2 * place].union(self.boxes[2 * place + 1]);
        }
    }
}
