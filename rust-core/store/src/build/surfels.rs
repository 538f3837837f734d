//! Loads chunks, and gives each of their points its surfel.

use super::BuildOptions;
use super::chunks::{Cell, Chunk, Chunks, Content};
use super::frame::Frame;
use super::records::{normal_of, set_normal};
use super::spool::Spool;
use crate::{Surfel, normal, surface};
use glam::Vec3;
use mote_formats::Result;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) struct Estimator<'a> {
    pub chunks: &'a Chunks,
    pub spool: &'a Spool,
    pub frame: &'a Frame,
    pub options: &'a BuildOptions,
    /// How many points so far lie on a surface, and how many are marked as strays.
    pub flat: AtomicU64,
    pub alone: AtomicU64,
}

impl Estimator<'_> {
    /// Appends the points of `cell`, which has `level`, to `records`, each with its surfel.
    pub fn load(&self, cell: &Cell, level: u8, records: &mut Vec<u32>) -> Result<()> {
        match &cell.content {
            Content::Chunk(chunk) => self.load_chunk(chunk, level, records),
            Content::Octants(octants) => {
                octants.iter().try_for_each(|(_, child)| self.load(child, level + 1, records))
            }
        }
    }

    fn load_chunk(&self, chunk: &Chunk, level: u8, records: &mut Vec<u32>) -> Result<()> {
        let stride = self.frame.schema.stride();
        let bare = self.chunks.pile(chunk)?.load(self.spool, stride)?;
        let mut own = Vec::new();
        self.frame.add_samples(&bare, &mut own);
        let is_far_off = self.frame.has_strays && own[0].place == [u32::MAX; 3];
        let (mut samples, gap) = self.chunks.surroundings(own[0].place, level)?;
        let own_range = gap..gap + own.len();
        samples.splice(gap..gap, own);

        let up = Vec3::AXES[self.options.up.index()];
        let mut bare = bare.chunks_exact(stride);
        let mut flat = 0;
        let mut alone = 0;
        surface::estimate(&samples, own_range, self.frame.place_size(), up, |estimate| {
            let far_off = Surfel { stray: true, ..Surfel::default() };
            let surfel = if is_far_off { far_off } else { estimate.surfel };
            flat += u64::from(surfel.normal != normal::NONE);
            alone += u64::from(surfel.stray);
            let start = records.len();
            records.extend_from_slice(bare.next().unwrap_or_default());
            records.push(surfel.to_word());
            if self.options.estimate_normals && normal_of(&records[start..]) == normal::NONE {
                set_normal(&mut records[start..], estimate.likeliest_normal);
            }
        });
        self.flat.fetch_add(flat, Relaxed);
        self.alone.fetch_add(alone, Relaxed);
        Ok(())
    }

    /// The number of strays, once all are loaded. If it is 0, the marks mean nothing.
    pub fn strays(&self) -> u64 {
        let alone = self.alone.load(Relaxed);
        let are_true =
            surface::has_true_strays(self.chunks.root.count, self.flat.load(Relaxed), alone);
        if are_true { alone } else { 0 }
    }
}
