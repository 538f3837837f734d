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
    let count = records.len() / frame.schema.stride();
    let (mut cells, mut bids) = (Vec::with_capacity(count), Vec::with_capacity(count));
    frame.for_places(records, |[xs, ys, zs], len| {
        let places = || xs[..len].iter().zip(ys).zip(zs).map(|((&x, &y), &z)| (x, y, z));
        let within = |place: u32| place >> shift & mask;
        cells.extend(places().map(|(x, y, z)| {
            within(x) | within(y) << GRID_LEVELS | within(z) << (2 * GRID_LEVELS)
        }));
        bids.extend(places().map(|(x, y, z)| {
            let spot = mix(x >> shift
                ^ (y >> shift).rotate_left(11)
                ^ (z >> shift).rotate_left(22)
                ^ level << 27);
            // In 32nds of a cell: the middle of the point's 16th, from a spot in the middle half.
            let distance = |place: u32, spot: u32| {
                let offset = (place >> (shift - 5) & 31 | 1) as i16 - 8 - (spot & 15) as i16;
                offset * offset
            };
            let distance =
                distance(x, spot >> 20) + distance(y, spot >> 24) + distance(z, spot >> 28);
            ((4095 - distance) as u32) << INDEX_BITS
        }));
    });
    BEST.with_borrow_mut(|best| {
        for ((&cell, bid), index) in cells.iter().zip(&mut bids).zip(0..) {
            *bid |= index;
            best[cell as usize] = best[cell as usize].max(*bid);
        }
        let chosen =
            cells.iter().zip(bids).map(|(&cell, bid)| best[cell as usize] == bid).collect();
        cells.iter().for_each(|&cell| best[cell as usize] = 0);
        chosen
    })
}
