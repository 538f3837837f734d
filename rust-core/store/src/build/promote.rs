//! Chooses the points that a node gives up to its parent: one from each cell of the parent's grid.

use super::frame::Frame;
use super::pile::LAST_SPATIAL_LEVEL;
use super::records::scatter;
use crate::hash::mix;
use std::cell::RefCell;

/// A node spans 2^6 cells of its parent's grid of 2^7.
const GRID_LEVELS: u32 = 6;
/// A volume such as fog could fill every cell. Past this many, a coarser grid is used.
const MOST_PROMOTED: usize = 1 << 15;
const INDEX_BITS: u32 = 20;

thread_local! {
    /// The best bid in each cell; all zero between calls.
    static BEST: RefCell<Vec<u32>> = RefCell::new(vec![0; 1 << (3 * GRID_LEVELS)]);
}

/// Moves the chosen records of a node at `level` to the front, and returns how many they are.
pub(super) fn promote(records: &mut Vec<u32>, frame: &Frame, level: u8) -> usize {
    let level = u32::from(level.min(LAST_SPATIAL_LEVEL - 2));
    let mut grid_levels = GRID_LEVELS;
    let (chosen, count) = loop {
        let chosen = choose(records, frame, level, grid_levels);
        match chosen.iter().map(|&chosen| usize::from(chosen)).sum() {
            count @ ..=MOST_PROMOTED => break (chosen, count),
            _ => grid_levels -= 1,
        }
    };
    let (mut next_chosen, mut next_kept) = (0, count);
    let rows = chosen.iter().map(|&chosen| {
        let row = std::hint::select_unpredictable(chosen, next_chosen, next_kept);
        next_chosen += usize::from(chosen);
        next_kept += usize::from(!chosen);
        row
    });
    let mut parted = vec![0; records.len()];
    scatter(records, frame.schema.stride(), rows, &mut parted);
    *records = parted;
    count
}

/// In each cell, the point nearest to a spot picked at random near the centre. The centre itself
/// would show as a grid, and a point picked at random would leave clumps and gaps.
fn choose(records: &[u32], frame: &Frame, level: u32, grid_levels: u32) -> Vec<bool> {
    let (shift, mask) = (32 - level - grid_levels, (1 << grid_levels) - 1);
    let mut bids = frame.map_places(records, |place| {
        let [x, y, z] = place.map(|place| place >> shift);
        let spot = mix(x ^ mix(y ^ z.wrapping_mul(0x0019_660d) ^ level << 27));
        // In 16ths of a cell, doubled so that they stand for the middle of each 16th.
        let distance = |axis: usize| {
            let within = (place[axis] >> (shift - 4) & 15) * 2 + 1;
            (within as i32 - 8 - (spot >> (20 + 4 * axis) & 15) as i32).pow(2) as u32
        };
        let cell = x & mask | (y & mask) << GRID_LEVELS | (z & mask) << (2 * GRID_LEVELS);
        (cell, 4095 - distance(0) - distance(1) - distance(2))
    });
    BEST.with_borrow_mut(|best| {
        for ((cell, bid), index) in bids.iter_mut().zip(0..) {
            *bid = *bid << INDEX_BITS | index;
            best[*cell as usize] = best[*cell as usize].max(*bid);
        }
        let chosen = bids.iter().map(|&(cell, bid)| best[cell as usize] == bid).collect();
        bids.iter().for_each(|&(cell, _)| best[cell as usize] = 0);
        chosen
    })
}
