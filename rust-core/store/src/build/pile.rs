//! The points of one cell, as runs of the spool, and their division among the cell's octants.
//!
//! Dividing sorts each group of runs in place by the next few levels of the tree. It needs no
//! second copy of the points, in memory or on disk, and being stable it gives the same order
//! however the groups fall.

use super::frame::Frame;
use super::records::scatter;
use super::spool::Spool;
use mote_formats::{Progress, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Below this level places are too coarse to sample by, and piles are divided by count alone.
pub(super) const LAST_SPATIAL_LEVEL: u8 = 24;

/// Consecutive records of one subcell.
#[derive(Clone, Copy, Debug)]
struct Run {
    start: u64,
    len: u32,
    subcell: u16,
}

impl Run {
    /// Takes in `next` if it follows directly, and says whether it did.
    fn absorb(&mut self, next: &Self) -> bool {
        let follows = self.start + u64::from(self.len) == next.start;
        self.len += if follows { next.len } else { 0 };
        follows
    }
}

#[derive(Debug, Default)]
pub(super) struct Pile {
    /// By subcell, and then in input order.
    runs: Vec<Run>,
    /// How many levels below the cell `Run::subcell` tells apart, in its low bits.
    sorted_levels: u8,
    pub count: u64,
}

/// What dividing a pile works with.
#[derive(Clone, Copy)]
pub(super) struct Sorter<'a> {
    pub spool: &'a Spool,
    pub frame: &'a Frame,
    /// The most records that a thread sorts at once.
    pub group_limit: u64,
    pub progress: &'a Progress,
}

impl Pile {
    /// The first `count` records.
    pub fn whole(count: u64) -> Self {
        let run = |start| Run { start, len: (count - start).min(1 << 30) as u32, subcell: 0 };
        Self { runs: (0..count).step_by(1 << 30).map(run).collect(), sorted_levels: 0, count }
    }

    pub fn load(&self, spool: &Spool, stride: usize) -> Result<Vec<u32>> {
        let mut records = Vec::with_capacity(self.count as usize * stride);
        self.load_into(spool, stride as u64, &mut records).map(|()| records)
    }

    fn load_into(&self, spool: &Spool, stride: u64, records: &mut Vec<u32>) -> Result<()> {
        let mut words =
            self.runs.iter().map(|r| r.start * stride..(r.start + u64::from(r.len)) * stride);
        words.try_for_each(|range| spool.read(range, records))
    }

    /// Replaces the pile's records.
    pub fn store(&self, spool: &Spool, stride: usize, mut records: &[u32]) -> Result<()> {
        for run in &self.runs {
            let (words, later) = records.split_at(run.len as usize * stride);
            spool.write(run.start * stride as u64, words)?;
            records = later;
        }
        Ok(())
    }

    /// The same rows of the spool in as few runs as can be, and so in another order.
    pub fn joined(mut self) -> Self {
        self.runs.sort_unstable_by_key(|run| run.start);
        self.runs.dedup_by(|next, run| run.absorb(next));
        Self { sorted_levels: 0, ..self }
    }

    /// The runs of a joined pile, for [`from_words`](Self::from_words).
    pub fn to_words(&self) -> Vec<u32> {
        self.runs
            .iter()
            .flat_map(|run| [run.start as u32, (run.start >> 32) as u32, run.len])
            .collect()
    }

    pub fn from_words(words: &[u32]) -> Self {
        let mut pile = Self::default();
        for &[low, high, len] in words.as_chunks().0 {
            pile.push(Run { start: u64::from(high) << 32 | u64::from(low), len, subcell: 0 });
        }
        pile
    }

    fn push(&mut self, run: Run) {
        self.count += u64::from(run.len);
        self.runs.push(run);
    }

    /// Consecutive parts of `size` records; the last may have fewer.
    fn cut(&self, size: u64) -> Vec<Self> {
        let (mut parts, mut part) = (Vec::new(), Self::default());
        for mut run in self.runs.iter().copied() {
            while run.len > 0 {
                let len = u64::from(run.len).min(size - part.count) as u32;
                part.push(Run { len, ..run });
                (run.start, run.len) = (run.start + u64::from(len), run.len - len);
                if part.count == size {
                    parts.push(std::mem::take(&mut part));
                }
            }
        }
        parts.extend((part.count > 0).then_some(part));
        parts
    }
}

impl Sorter<'_> {
    /// The octants of a cell at `level` that have points, with their piles.
    pub fn divide(&self, mut pile: Pile, level: u8, leaf_points: u64) -> Result<Vec<(u8, Pile)>> {
        if level >= LAST_SPATIAL_LEVEL {
            let parts = pile.count.div_ceil(leaf_points).min(8);
            return Ok((0..).zip(pile.cut(pile.count.div_ceil(parts))).collect());
        }
        if pile.sorted_levels == 0 {
            // Enough levels to reach the leaves of a surface, but not so many that a huge pile
            // falls into countless runs.
            let most = safe_levels(pile.count) + 1;
            let levels = ((pile.count / leaf_points).max(1).ilog(4) as u8 + 2).min(most);
            pile = self.sort(pile, level, levels.min(LAST_SPATIAL_LEVEL - level))?;
        }
        let sorted_levels = pile.sorted_levels - 1;
        let octant = |run: &Run| (run.subcell >> (3 * sorted_levels) & 7) as u8;
        let child = |runs: &[Run]| {
            let count = runs.iter().map(|run| u64::from(run.len)).sum();
            (octant(&runs[0]), Pile { runs: runs.to_vec(), sorted_levels, count })
        };
        Ok(pile.runs.chunk_by(|a, b| octant(a) == octant(b)).map(child).collect())
    }

    fn sort(&self, pile: Pile, level: u8, levels: u8) -> Result<Pile> {
        let count = pile.count;
        let groups = pile.cut((count / 256).max(1 << 14).min(self.group_limit));
        drop(pile);
        let most_runs = 1 << (3 * safe_levels(count));
        // Most scans come in an order that makes few runs. For the others the last level is forgotten.
        let is_scattered = AtomicBool::new(false);
        let sort = |buffers: &mut _, group: Pile| {
            let mut runs = self.sort_group(&group, level, levels, buffers)?;
            if runs.len() > most_runs + group.runs.len() {
                is_scattered.store(true, Relaxed);
                join_siblings(&mut runs);
            }
            Ok(runs)
        };
        let sorted = groups.into_par_iter().map_init(Default::default, sort);
        let sorted = sorted.collect::<Result<Vec<_>>>()?;
        let mut runs = Vec::with_capacity(sorted.iter().map(Vec::len).sum());
        sorted.into_iter().for_each(|group| runs.extend(group));
        let sorted_levels = levels - u8::from(is_scattered.into_inner());
        runs.iter_mut().for_each(|run| run.subcell >>= 3 * (levels - sorted_levels));
        // Input order is the order in the spool, so this is stable and needs no buffer.
        runs.par_sort_unstable_by_key(|run| (run.subcell, run.start));
        Ok(Pile { runs, sorted_levels, count })
    }

    /// Sorts `group` in place by `levels` levels below `level`, and returns its new runs.
    fn sort_group(
        &self,
        group: &Pile,
        level: u8,
        levels: u8,
        (records, sorted): &mut (Vec<u32>, Vec<u32>),
    ) -> Result<Vec<Run>> {
        self.progress.check()?;
        let stride = self.frame.schema.stride();
        records.clear();
        group.load_into(self.spool, stride as u64, records)?;
        let (shift, mask) = (32 - level - levels, (1 << levels) - 1);
        let mut subcells = Vec::with_capacity(group.count as usize);
        self.frame.for_places(records, |[xs, ys, zs], len| {
            let bits = move |place: u32| {
                let cell = place >> shift & mask;
                let fours = (cell | cell << 8) & 0x100f;
                let pairs = (fours | fours << 4) & 0x10c3;
                (pairs | pairs << 2) & 0x1249
            };
            let subcell = move |((&x, &y), &z)| (bits(x) | bits(y) << 1 | bits(z) << 2) as u16;
            subcells.extend(xs[..len].iter().zip(ys).zip(zs).map(subcell));
        });
        let mut ends = vec![0u32; 1 << (3 * levels)];
        for same in subcells.chunk_by(|a, b| a == b) {
            ends[usize::from(same[0])] += same.len() as u32;
        }
        if subcells.is_sorted() {
            ends.iter_mut().fold(0, |start, end| {
                *end += start;
                *end
            });
        } else {
            ends.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
            let rows = subcells.iter().map(|&subcell| {
                let next = &mut ends[usize::from(subcell)];
                *next += 1;
                *next as usize - 1
            });
            sorted.resize(records.len(), 0);
            scatter(records, stride, rows, sorted);
            group.store(self.spool, stride, sorted)?;
        }
        Ok(runs_of_subcells(&group.runs, &ends))
    }
}

/// By how many levels a pile of `count` records can be sorted without too many runs, whatever its order.
fn safe_levels(count: u64) -> u8 {
    if count > 1 << 24 { 3 } else { 4 }
}

/// Makes one run of those that follow each other and whose subcells have one parent.
fn join_siblings(runs: &mut Vec<Run>) {
    runs.dedup_by(|next, run| next.subcell >> 3 == run.subcell >> 3 && run.absorb(next));
    runs.shrink_to_fit();
}

/// Cuts `runs` where one subcell's records end and the next one's start.
fn runs_of_subcells(runs: &[Run], ends: &[u32]) -> Vec<Run> {
    let (mut cut, mut subcell, mut done) = (Vec::new(), 0, 0);
    for &Run { mut start, mut len, .. } in runs {
        while len > 0 {
            while ends[subcell] == done {
                subcell += 1;
            }
            let part = len.min(ends[subcell] - done);
            cut.push(Run { start, len: part, subcell: subcell as u16 });
            (start, len, done) = (start + u64::from(part), len - part, done + part);
        }
    }
    cut.shrink_to_fit();
    cut
}

#[cfg(test)]
mod tests {
    use super::super::outcasts::{Census, Outcasts};
    use super::super::records::{Form, Schema};
    use super::*;
    use crate::Bounds;
    use crate::hash::mix;
    use glam::DVec3;
    use mote_formats::Grid;

    /// The records of each cell that is `levels` below that of `pile`, by position. Copies keep their order.
    fn cells(sorter: &Sorter, pile: Pile, level: u8, levels: u8) -> Vec<Vec<[u32; 5]>> {
        if levels == 0 {
            let mut records = pile.load(sorter.spool, 5).unwrap().as_chunks().0.to_vec();
            records.sort_by_key(|&[x, y, z, ..]: &[u32; 5]| [x, y, z]);
            return vec![records];
        }
        let parts = sorter.divide(pile, level, 10).unwrap().into_iter();
        parts.flat_map(|(_, part)| cells(sorter, part, level + 1, levels - 1)).collect()
    }

    #[test]
    fn a_scattered_pile_divides_as_one_that_makes_few_runs() {
        let record = |i: u32| [mix(i) >> 26, mix(i + 50_000) >> 26, mix(i + 99_000) >> 26, i, 0];
        let records: Vec<u32> = (0..40_000).flat_map(record).collect();
        let form = Form::Lattice(Grid { offset: DVec3::ZERO, step: DVec3::ONE });
        let schema = Schema {
            form,
            extra_bytes: 0,
            has_synthetic_flag: false,
            has_given_surfel: false,
            has_surfel: false,
        };
        let bounds = Bounds { min: DVec3::ZERO, max: DVec3::splat(63.0) };
        // Groups of the first size make too many runs, and those of the second cannot.
        let [scattered, gathered] =
            [(16_000, 4), (4_000, 5)].map(|(group_limit, sorted_levels)| {
                let spool = &Spool::holding(&records);
                let outcasts = Outcasts::find(schema, Census::default(), bounds, spool).unwrap();
                let frame = &Frame::fit(schema, bounds, &outcasts).unwrap();
                let sorter = Sorter { spool, frame, group_limit, progress: &Progress::default() };
                let pile = sorter.sort(Pile::whole(40_000), 0, 5).unwrap();
                assert_eq!(pile.sorted_levels, sorted_levels);
                cells(&sorter, pile, 0, 5)
            });
        assert!(scattered.len() > 20_000 && scattered == gathered);
    }
}
