//! The order of a node's points, in which every prefix is an even subsample.
//!
//! Points are sorted along a Morton curve. Each cell of a 128^3 grid then elects one point, each
//! cell of a 64^3 grid one of those, and so on up. The order is the last winner first and the
//! first losers last, each round's losers spread along the curve by a scrambled bit reversal.
//!
//! Compressed nodes are stored along the curve and put in order as they load, so every number here
//! is part of the file format.

use crate::NodePoints;
use crate::hash::mix;
use crate::survey::lattice_extremes;

/// Bits of a Morton key on each axis.
const KEY_LEVELS: u32 = 10;
/// The finest election is in a grid of 2^7 cells a side.
const ROUNDS: u32 = 8;
/// How many places [`spread`] finds at once.
const TURNS: usize = 64;

/// Points sorted along a Morton curve through their bounds; ties keep their order.
pub(crate) struct Curve {
    /// The key in the high half, the point's index in the low.
    entries: Vec<u64>,
}

impl Curve {
    pub fn through(points: &NodePoints) -> Self {
        if points.is_empty() {
            return Self { entries: Vec::new() };
        }
        let [min, max] = lattice_extremes(&points.positions);
        let step = points.grid.step.abs().to_array();
        let longest = step[0].max(step[1]).max(step[2]);
        let weight = step.map(|step| step / longest);
        let side =
            (0..3).map(|a| (f64::from(max[a] - min[a]) + 1.0) * weight[a]).fold(0.0, f64::max);
        // Cells to a step, as a fraction of 2^40.
        let scale = weight.map(|weight| (weight / side * (1u64 << 50) as f64) as u64);
        let entries = points.positions.iter().zip(0u64..).map(|(p, index)| {
            let bits = |a: usize| {
                let cell = u64::from(p[a] - min[a]).wrapping_mul(scale[a]) >> 40;
                SPREAD[cell as usize & 1023] << a
            };
            u64::from(bits(0) | bits(1) | bits(2)) << 32 | index
        });
        Self { entries: radix_sort(entries.collect()) }
    }

    /// The points' indices along the curve.
    pub fn indices(&self) -> Vec<u32> {
        self.entries.iter().map(|&entry| entry as u32).collect()
    }

    /// The points' indices in the order in which every prefix is even.
    pub fn even_order(self) -> Vec<u32> {
        let mut standing = self.entries;
        let mut order = vec![0; standing.len()];
        let mut losers = vec![0; standing.len()];
        for level in (0..ROUNDS).rev() {
            let before = standing.len();
            elect(&mut standing, &mut losers, level);
            spread(&losers[..before - standing.len()], &mut order[standing.len()..before], level);
        }
        if let Some(&winner) = standing.first() {
            order[0] = winner as u32;
        }
        order
    }
}

impl NodePoints {
    /// Puts the points in the order in which every prefix is even.
    pub fn order_evenly(&mut self) {
        self.reorder(&Curve::through(self).even_order());
    }
}

/// Each bit of the index moved to three times its place.
pub(crate) static SPREAD: [u32; 1024] = {
    let mut table = [0; 1024];
    let mut index = 1;
    while index < 1024 {
        table[index] = table[index >> 1] << 3 | index as u32 & 1;
        index += 1;
    }
    table
};

/// The squared distance from a cell's centre, in sixteenths of its side, of each of its 8^3 parts
/// in Morton order.
static OFF_CENTRE: [u8; 512] = {
    let mut table = [0; 512];
    let mut part = 0;
    while part < 512 * 3 {
        let bits = (part / 3) >> (part % 3);
        let offset = 2 * (bits & 1 | bits >> 2 & 2 | bits >> 4 & 4) as i32 - 7;
        table[part / 3] += (offset * offset) as u8;
        part += 1;
    }
    table
};

/// Sorts by the 30-bit key in the high half.
pub(crate) fn radix_sort(mut entries: Vec<u64>) -> Vec<u64> {
    let digit = |entry: u64, pass: usize| (entry >> (32 + 10 * pass)) as usize & 1023;
    if entries.is_sorted() {
        return entries;
    }
    let mut places = [[0u32; 1024]; 3];
    for &entry in &entries {
        (0..3).for_each(|pass| places[pass][digit(entry, pass)] += 1);
    }
    let mut sorted = vec![0; entries.len()];
    for (pass, places) in places.iter_mut().enumerate() {
        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        for &entry in &entries {
            let place = &mut places[digit(entry, pass)];
            sorted[*place as usize] = entry;
            *place += 1;
        }
        std::mem::swap(&mut entries, &mut sorted);
    }
    entries
}

/// Keeps one of `standing` in each cell of `level`, and lists the indices of the rest in `losers`.
/// The point nearest the centre wins, give or take enough noise to hide the grid.
fn elect(standing: &mut Vec<u64>, losers: &mut [u32], level: u32) {
    let Some(&first) = standing.first() else { return };
    let cell_shift = 32 + 3 * (KEY_LEVELS - level);
    let score = |entry: u64, place: usize| {
        let noise = mix(place as u32 * ROUNDS + level) >> 26;
        u32::from(OFF_CENTRE[(entry >> (cell_shift - 9)) as usize & 511]) + noise
    };
    let (mut best, mut best_score, mut winners) = (first, score(first, 0), 0);
    // Without branches: whether a cell ends is as good as random.
    for place in 1..standing.len() {
        let entry = standing[place];
        let entry_score = score(entry, place);
        let new_cell = (entry ^ best) >= 1 << cell_shift;
        let leads = new_cell | (entry_score < best_score);
        standing[winners] = best;
        losers[place - 1 - winners] = std::hint::select_unpredictable(leads, best, entry) as u32;
        winners += usize::from(new_cell);
        best = std::hint::select_unpredictable(leads, entry, best);
        best_score = std::hint::select_unpredictable(leads, entry_score, best_score);
    }
    standing[winners] = best;
    standing.truncate(winners + 1);
}

/// Copies `along_curve` so that any prefix of `order` takes evenly from the whole curve.
fn spread(along_curve: &[u32], order: &mut [u32], seed: u32) {
    let bits = along_curve.len().next_power_of_two().ilog2();
    let mut filled = 0;
    let mut first_turn = mix(seed + 1);
    while filled < along_curve.len() {
        for reversed in scrambled(first_turn, bits) {
            let place = (u64::from(reversed) >> (32 - bits)) as usize;
            let Some(slot) = order.get_mut(filled) else { return };
            *slot = along_curve[place.min(along_curve.len() - 1)];
            filled += usize::from(place < along_curve.len());
        }
        first_turn = first_turn.wrapping_add(TURNS as u32);
    }
}

/// The numbers from `first` on, scrambled and reversed. Only the highest `bits` bits of each count.
/// Each bit is flipped by a hash of the bits below it: a nested scramble, once reversed.
#[inline]
fn scrambled(first: u32, bits: u32) -> [u32; TURNS] {
    const EVEN: [u32; 3] = [0x6c50_b47c, 0xb82f_1e52, 0xc7af_e638];
    let turn = |index: usize| first.wrapping_add(index as u32);
    if bits > 16 {
        let flip = |value: u32, even: u32| value ^ value.wrapping_mul(even);
        return std::array::from_fn(|index| {
            EVEN.into_iter().fold(turn(index), flip).reverse_bits()
        });
    }
    // The low halves give the same bits, and their products become vector code.
    let flip = |value: u16, even: u32| value ^ value.wrapping_mul(even as u16);
    let mut halves = [0; TURNS];
    for (half, index) in halves.iter_mut().zip(0..TURNS as u16) {
        *half = EVEN.into_iter().fold((first as u16).wrapping_add(index), flip).reverse_bits();
    }
    halves.map(|half| u32::from(half) << 16)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compressed files depend on this order for their ranks, and so do the ids of their points.
    #[test]
    fn the_order_never_changes() {
        let positions =
            (0..20_000).map(|i| [mix(i) >> 18, mix(i + 20_000) >> 19, i % 97]).collect();
        let order = Curve::through(&NodePoints { positions, ..NodePoints::default() }).even_order();
        let bytes: Vec<u8> = order.iter().flat_map(|index| index.to_le_bytes()).collect();
        assert_eq!(crc32fast::hash(&bytes), 834_112_712);
    }
}
