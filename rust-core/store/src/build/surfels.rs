//! Loads chunks, and gives each of their points its surfel.

use super::BuildOptions;
use super::chunks::{Cell, Chunk, Chunks, Content};
use super::frame::Frame;
use super::outcasts::Outcasts;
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
    pub outcasts: &'a Outcasts,
    pub tally: Tally,
}

/// Counts of the points so far.
#[derive(Default)]
pub(super) struct Tally {
    /// Those that lie on a surface.
    flat: AtomicU64,
    /// Those that the estimate takes for strays.
    alone: AtomicU64,
    /// Those that are strays whatever it says. They have no radius.
    certain: AtomicU64,
}

/// The strays of a whole cloud.
pub(super) struct Strays {
    pub count: u64,
    /// Whether the estimate marked points that are not strays after all.
    pub has_false_marks: bool,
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
        let certain = self.overrule(&mut surfels, &mut bare, is_far_off);
        let count =
            |is: fn(&Surfel) -> bool| surfels.iter().filter(|surfel| is(surfel)).count() as u64;
        self.tally.certain.fetch_add(certain, Relaxed);
        self.tally.flat.fetch_add(count(|surfel| surfel.normal != normal::NONE), Relaxed);
        self.tally.alone.fetch_add(count(|surfel| surfel.stray) - certain, Relaxed);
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

    /// Puts what is known of `records` in place of the estimate, and counts the certain strays.
    fn overrule(&self, surfels: &mut [Surfel], records: &mut [u32], are_far_off: bool) -> u64 {
        let schema = &self.frame.schema;
        if !(self.frame.has_strays || schema.has_given_surfel || self.outcasts.need_a_look()) {
            return 0;
        }
        let outcasts = self.outcasts.among(records);
        let mut certain = 0;
        let points = records.chunks_exact(schema.stride()).zip(outcasts);
        for (surfel, (record, is_outcast)) in surfels.iter_mut().zip(points) {
            let given_size = schema.given_surfel(record).size;
            if are_far_off || is_outcast {
                *surfel = Surfel { stray: true, ..Surfel::default() };
                certain += 1;
            } else if given_size != 0 {
                surfel.size = given_size;
                surfel.stray = false;
            } else if surfel.stray {
                surfel.size = surfel.size.max(1);
            }
        }
        schema.unmark(records);
        certain
    }

    /// The strays, once all points are loaded.
    pub fn strays(&self) -> Strays {
        let Tally { flat, alone, certain } = &self.tally;
        let [flat, alone, certain] = [flat, alone, certain].map(|count| count.load(Relaxed));
        let are_true = surface::has_true_strays(self.chunks.root.count - certain, flat, alone);
        let count = if are_true { certain + alone } else { certain };
        Strays { count, has_false_marks: alone > 0 && !are_true }
    }
}
