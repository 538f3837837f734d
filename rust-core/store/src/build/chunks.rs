//! Divides the points into chunks, each of which is then estimated among its surroundings.
//!
//! The estimator looks at the cells around a point's own, at every size. So all that it needs of
//! another chunk are the cells along that chunk's faces: its *outline*. With those, a border between
//! chunks leaves no seam.

use super::pile::{LAST_SPATIAL_LEVEL, Pile, Sorter};
use super::records::gather;
use super::spool::Spool;
use crate::surface::Sample;
use crate::surface::samples::{curve_order, thin};
use mote_formats::Result;
use parking_lot::RwLock;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A cell with more points than this is divided.
pub(super) const CHUNK_POINTS: u64 = 36_000;
/// Surroundings of more samples than this are gathered again, less finely.
const MOST_SURROUNDINGS: usize = 1 << 16;

/// A cell of the octree: a chunk, or one above chunks.
pub(super) struct Cell {
    pub count: u64,
    /// Stands for all its points.
    mean: Sample,
    pub content: Content,
}

pub(super) enum Content {
    Octants(Vec<(u8, Cell)>),
    Chunk(Chunk),
}

/// Where the notes on a chunk are.
pub(super) struct Chunk {
    pile: Range<u64>,
    outline: Range<u64>,
}

/// All the points of a build, in chunks that are each sorted along the curve.
pub(super) struct Chunks {
    pub root: Cell,
    notes: Spool,
}

struct Division<'a> {
    sorter: &'a Sorter<'a>,
    notes: RwLock<Spool>,
    total: u64,
    done: AtomicU64,
}

impl Division<'_> {
    fn divide(&self, pile: Pile, level: u8) -> Result<Cell> {
        let count = pile.count;
        if count <= CHUNK_POINTS && !(level == 0 && self.sorter.frame.has_strays) {
            self.sorter.progress.report(self.done.fetch_add(count, Relaxed), self.total)?;
            return self.chunk(pile, level);
        }
        let divide = |(octant, pile)| Ok((octant, self.divide(pile, level + 1)?));
        let piles = self.sorter.divide(pile, level, CHUNK_POINTS)?;
        // Sorting a large pile is parallel in itself, and makes long lists of runs.
        let octants: Vec<(u8, Cell)> = match count > 64 * CHUNK_POINTS {
            true => piles.into_iter().map(divide).collect::<Result<_>>()?,
            false => piles.into_par_iter().map(divide).collect::<Result<_>>()?,
        };
        let means: Vec<_> = octants.iter().map(|(_, cell)| cell.mean).collect();
        Ok(Cell { count, mean: Sample::merged(&means), content: Content::Octants(octants) })
    }

    fn chunk(&self, pile: Pile, level: u8) -> Result<Cell> {
        let Sorter { spool, frame, .. } = self.sorter;
        let level = level.min(LAST_SPATIAL_LEVEL);
        let stride = frame.schema.stride();
        let records = pile.load(spool, stride)?;
        let mut samples = Vec::new();
        frame.add_samples(&records, &mut samples);
        let order = curve_order(&samples, level);
        let sorted = gather(&records, stride, &order);
        let pile = pile.joined();
        pile.store(spool, stride, &sorted)?;

        let samples: Vec<_> = order.into_iter().map(|index| samples[index as usize]).collect();
        let span = Span::of(samples[0].place, level);
        let mut outline = Vec::new();
        thin(&samples, level, &|place, level| Span::of(place, level).lines(&span), &mut outline);
        let chunk = Chunk {
            pile: self.note(&pile.to_words())?,
            outline: self.note(bytemuck::cast_slice(&outline))?,
        };
        Ok(Cell {
            count: pile.count,
            mean: Sample::merged(&outline),
            content: Content::Chunk(chunk),
        })
    }

    fn note(&self, words: &[u32]) -> Result<Range<u64>> {
        let mut notes = self.notes.write();
        let start = notes.len();
        notes.append(words).map(|()| start..notes.len())
    }
}

impl Chunks {
    /// Divides the `total` records of the sorter's spool. `notes` is an empty spool.
    pub fn new(sorter: &Sorter, total: u64, notes: Spool) -> Result<Self> {
        let division = Division { sorter, notes: RwLock::new(notes), total, done: 0.into() };
        let root = division.divide(Pile::whole(total), 0)?;
        Ok(Self { root, notes: division.notes.into_inner() })
    }

    pub fn pile(&self, chunk: &Chunk) -> Result<Pile> {
        let mut words = Vec::new();
        self.notes.read(chunk.pile.clone(), &mut words).map(|()| Pile::from_words(&words))
    }

    /// The whole cloud along the curve, as seen from the chunk of `level` that holds `place`: in
    /// full where it touches the chunk, and ever coarser farther off. The chunk itself is left out,
    /// and belongs at the index returned.
    pub fn surroundings(&self, place: [u32; 3], level: u8) -> Result<(Vec<Sample>, usize)> {
        let level = level.min(LAST_SPATIAL_LEVEL);
        let mut view = View { place, level, finest: u8::MAX, samples: Vec::new(), gap: 0 };
        loop {
            self.gather(&self.root, 0, &mut view)?;
            if view.samples.len() <= MOST_SURROUNDINGS {
                return Ok((view.samples, view.gap));
            }
            view.finest = view.finest.min(level + 9) - 1;
            view.samples.clear();
        }
    }

    fn gather(&self, cell: &Cell, level: u8, view: &mut View) -> Result<()> {
        if view.samples.len() > MOST_SURROUNDINGS {
            return Ok(());
        }
        if level == view.level && Span::of(cell.mean.place, level) == Span::of(view.place, level) {
            view.gap = view.samples.len();
            return Ok(());
        }
        let View { place: own, level: own_level, finest, .. } = *view;
        // A cell's parts matter if one of them may be the neighbour of one of the chunk's size or,
        // where they are larger than the chunk, of its ancestor.
        let matters = |place, level: u8| {
            level < finest
                && Span::of(place, level).touches(&Span::of(own, own_level.min(level + 1)))
        };
        match &cell.content {
            Content::Octants(octants)
                if level < LAST_SPATIAL_LEVEL && matters(cell.mean.place, level) =>
            {
                octants.iter().try_for_each(|(_, child)| self.gather(child, level + 1, view))?;
            }
            Content::Chunk(chunk) if matters(cell.mean.place, level) => {
                let mut words = Vec::new();
                self.notes.read(chunk.outline.clone(), &mut words)?;
                thin(bytemuck::cast_slice(&words), level, &matters, &mut view.samples);
            }
            _ => view.samples.push(cell.mean),
        }
        Ok(())
    }
}

/// The surroundings of one chunk, while they are gathered.
struct View {
    place: [u32; 3],
    level: u8,
    /// Cells of this level are not looked into.
    finest: u8,
    samples: Vec<Sample>,
    gap: usize,
}

/// The first and the last place of a cell on each axis.
#[derive(PartialEq)]
struct Span([[u32; 2]; 3]);

impl Span {
    fn of(place: [u32; 3], level: u8) -> Self {
        let within = u32::MAX >> level;
        Self(place.map(|place| [place & !within, place | within]))
    }

    fn touches(&self, other: &Self) -> bool {
        let reaches = |a: &[u32; 2], b: &[u32; 2]| a[1].saturating_add(1) >= b[0];
        self.0.iter().zip(&other.0).all(|(a, b)| reaches(a, b) && reaches(b, a))
    }

    /// Whether it lies along a face of `outer` that has another cell beyond it.
    fn lines(&self, outer: &Self) -> bool {
        let along = |(own, outer): (&[u32; 2], &[u32; 2])| {
            own[0] == outer[0] && own[0] > 0 || own[1] == outer[1] && own[1] < u32::MAX
        };
        self.0.iter().zip(&outer.0).any(along)
    }
}
