//! Chooses the points that a node gives up to its parent: a Poisson-disk sample with about one
//! point to a cell of the parent's grid.
//!
//! Points are tried from the node's centre outwards, which packs them closely, and taken unless one
//! already taken is near. Nearness costs one bit test: a cell is 4 x 4 x 4 voxels in one word, and a
//! taken point stamps a ball on the words around it.

use super::frame::Frame;
use super::pile::LAST_SPATIAL_LEVEL;
use super::records::scatter;
use std::cell::RefCell;

/// A node spans 2^6 cells of its parent's grid of 2^7.
const GRID_LEVELS: u32 = 6;
/// Cells along a side, with a margin for the balls.
const SIDE: usize = (1 << GRID_LEVELS) + 2;
/// The square of the balls' radius, in voxels.
const REACH: i32 = 10;
/// Distances from the centre are told apart to this fraction of the side.
const RINGS: usize = 1024;
/// A volume such as fog could fill every cell. Past this many points, a coarser grid is used.
const MOST_PROMOTED: usize = 1 << 15;

thread_local! {
    /// The voxels near a taken point; all zero between calls.
    static COVERED: RefCell<Vec<u64>> = RefCell::new(vec![0; SIDE * SIDE * SIDE]);
}

/// From the first of the 27 cells around a voxel to its own.
const CORNER: usize = 1 + SIDE + SIDE * SIDE;

/// The part of a ball in three cells along x.
#[derive(Clone, Copy)]
struct Row {
    /// The first of them, counted from the first of the 27.
    start: u16,
    voxels: [u64; 3],
}

/// For each voxel of a cell, its ball. That touches at most six of the nine rows around it.
static BALLS: [[Row; 6]; 64] = {
    let mut balls = [[Row { start: CORNER as u16 - 1, voxels: [0; 3] }; 6]; 64];
    let mut index = 0;
    while index < 64 * 343 {
        let (voxel, offset) = (index / 343, index % 343);
        let [dx, dy, dz] = [offset % 7 - 3, offset / 7 % 7 - 3, offset / 49 - 3];
        let [x, y, z] = [4 + voxel % 4 + dx, 4 + voxel / 4 % 4 + dy, 4 + voxel / 16 + dz];
        if dx * dx + dy * dy + dz * dz <= REACH {
            let ball = &mut balls[voxel as usize];
            let start = (SIDE as i32 * (y / 4 + z / 4 * SIDE as i32)) as u16;
            // The row with that start, or else the first unused one.
            let mut row = 0;
            while ball[row].start != start && !matches!(ball[row].voxels, [0, 0, 0]) {
                row += 1;
            }
            ball[row].start = start;
            ball[row].voxels[x as usize / 4] |= 1 << (x % 4 + y % 4 * 4 + z % 4 * 16);
        }
        index += 1;
    }
    balls
};

/// Moves the chosen records of a node at `level` to the front, and returns how many they are.
pub(super) fn promote(records: &mut Vec<u32>, frame: &Frame, level: u8) -> usize {
    let level = u32::from(level.min(LAST_SPATIAL_LEVEL));
    let mut grid_levels = GRID_LEVELS;
    let (taken, count) = loop {
        let mut voxels = voxels_outwards(records, frame, level, grid_levels);
        let count = voxels.len();
        if frame.schema.has_given_surfel {
            // Unseen splats are many, and each would leave a hole in the coarser level.
            let record = |index: u32| &records[index as usize * frame.schema.stride()..];
            voxels.retain(|voxel| !frame.schema.given_surfel(record(voxel.index)).stray);
        }
        let taken = COVERED.with_borrow_mut(|covered| sample(&voxels, covered));
        if taken.len() <= MOST_PROMOTED {
            break (taken, count);
        }
        grid_levels -= 1;
    };
    let mut chosen = vec![false; count];
    taken.iter().for_each(|point| chosen[point.index as usize] = true);
    let (mut next_chosen, mut next_kept) = (0, taken.len());
    let rows = chosen.iter().map(|&chosen| {
        let row = std::hint::select_unpredictable(chosen, next_chosen, next_kept);
        next_chosen += usize::from(chosen);
        next_kept += usize::from(!chosen);
        row
    });
    let mut parted = vec![0; records.len()];
    scatter(records, frame.schema.stride(), rows, &mut parted);
    *records = parted;
    taken.len()
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The cell in the high bits, and the voxel's bit in the low six.
    voxel: u32,
    index: u32,
}

/// The voxels of `records`, sorted by their distance from the node's centre.
fn voxels_outwards(records: &[u32], frame: &Frame, level: u32, grid_levels: u32) -> Vec<Candidate> {
    let (shift, mask) = (30 - level - grid_levels, (4 << grid_levels) - 1);
    let count = records.len() / frame.schema.stride();
    let (mut voxels, mut rings) = (Vec::with_capacity(count), Vec::with_capacity(count));
    frame.for_places(records, |[xs, ys, zs], len| {
        let places = || xs[..len].iter().zip(ys).zip(zs);
        voxels.extend(places().map(move |((x, y), z)| {
            let (x, y, z) = (x >> shift & mask, y >> shift & mask, z >> shift & mask);
            let cell = (x / 4 + 1) + SIDE as u32 * ((y / 4 + 1) + SIDE as u32 * (z / 4 + 1));
            cell << 6 | x & 3 | (y & 3) << 2 | (z & 3) << 4
        }));
        rings.extend(places().map(move |((&x, &y), &z)| {
            let squared = |place: u32| ((place << level ^ 1 << 31) as i32 as f32).powi(2);
            let distance = (squared(x) + squared(y) + squared(z)).sqrt();
            // Adding 2^23 leaves the rounded value in the low bits, faster than a cast.
            (distance * (RINGS as f32 / u32::MAX as f32) + (1 << 23) as f32).to_bits() as u16
        }));
    });
    let mut places = [0u32; RINGS];
    rings.iter().for_each(|&ring| places[usize::from(ring) % RINGS] += 1);
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    let mut sorted = vec![Candidate::default(); count];
    for ((voxel, ring), index) in voxels.into_iter().zip(rings).zip(0..) {
        let place = &mut places[usize::from(ring) % RINGS];
        sorted[*place as usize] = Candidate { voxel, index };
        *place += 1;
    }
    sorted
}

/// The `candidates` that no earlier one keeps out.
fn sample(candidates: &[Candidate], covered: &mut [u64]) -> Vec<Candidate> {
    let is_free =
        |covered: &[u64], voxel: u32| covered[(voxel >> 6) as usize] >> (voxel & 63) & 1 == 0;
    let mut taken = Vec::with_capacity(candidates.len() / 2);
    for some in candidates.chunks(32) {
        // Most points are refused. Sifting them first, without branches, overlaps their reads.
        let (mut hopeful, mut hopefuls) = ([Candidate::default(); 32], 0);
        for &candidate in some {
            hopeful[hopefuls % 32] = candidate;
            hopefuls += usize::from(is_free(covered, candidate.voxel));
        }
        for &candidate in &hopeful[..hopefuls] {
            if is_free(covered, candidate.voxel) {
                taken.push(candidate);
                around(covered, candidate.voxel, |cell, ball| *cell |= ball);
            }
        }
    }
    taken.iter().for_each(|point| around(covered, point.voxel, |cell, _| *cell = 0));
    taken
}

/// Visits the cells around `voxel`, each with its part of the ball.
#[inline]
fn around(covered: &mut [u64], voxel: u32, visit: impl Fn(&mut u64, u64)) {
    let cells = &mut covered[(voxel >> 6) as usize - CORNER..];
    for row in &BALLS[voxel as usize & 63] {
        let start = usize::from(row.start);
        for (cell, &ball) in cells[start..start + 3].iter_mut().zip(&row.voxels) {
            visit(cell, ball);
        }
    }
}
