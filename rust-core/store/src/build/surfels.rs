//! Loads chunks, and gives each of their points its surfel.

use super::BuildOptions;
use super::chunks::{Cell, Chunk, Chunks, Content};
use super::frame::Frame;
use super::records::{append_with_surfels, normal_of, set_normal};
use super::spool::Spool;
use crate::{Surfel, normal, surface};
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
        let mut bare = self.chunks.pile(chunk)?.load(self.spool, stride)?;
        let place = self.frame.place_of(&bare[..stride]);
        let is_far_off = self.frame.has_strays && place == [u32::MAX; 3];
        let (surroundings, gap) = self.chunks.surroundings(place, level)?;
        let own_range = gap..gap + bare.len() / stride;
        let mut samples = Vec::with_capacity(surroundings.len() + own_range.len());
        samples.extend_from_slice(&surroundings[..gap]);
        self.frame.add_samples(&bare, &mut samples);
        samples.extend_from_slice(&surroundings[gap..]);

        let up = self.options.up.direction().as_vec3a();
        let estimates = surface::estimate(&samples, own_range, up);
        let place_size = self.frame.place_size() as f32;
        let mut surfels: Vec<_> =
            estimates.iter().map(|estimate| estimate.surfel(place_size)).collect();
        if is_far_off {
            surfels.fill(Surfel { stray: true, ..Surfel::default() });
        }
        let count =
            |is: fn(&Surfel) -> bool| surfels.iter().filter(|surfel| is(surfel)).count() as u64;
        self.flat.fetch_add(count(|surfel| surfel.normal != normal::NONE), Relaxed);
        self.alone.fetch_add(count(|surfel| surfel.stray), Relaxed);
        if self.options.estimate_normals {
            for (record, estimate) in bare.chunks_exact_mut(stride).zip(&estimates) {
                if normal_of(record) == normal::NONE {
                    set_normal(record, estimate.likeliest_normal);
                }
            }
        }
        append_with_surfels(&bare, stride, &surfels, records);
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
