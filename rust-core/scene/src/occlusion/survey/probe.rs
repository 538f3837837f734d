//! Tests a box against the depth buffers, drawing only the patches that the answer depends on.
//!
//! At each pixel through which the box still shows, the patches that may lie there are drawn,
//! nearest node first. If it still shows, it is in sight. So one pixel settles a box that is, and
//! patches behind a wall are never drawn.

use super::occluder::Occluder;
use super::{Subject, Visit, Walk};
use crate::lod::wanted_density;
use crate::occlusion::depth_buffer::Footprint;
use crate::occlusion::screen::{Lens, SightLine, Sighting};
use crate::octree::octants_in;
use glam::IVec2;
use mote_store::Bounds;

/// The nodes that may hide others from one eye, nearest first.
#[derive(Default)]
pub(super) struct Candidates<'a> {
    /// Kept apart, since every probe runs through them.
    footprints: Vec<Footprint>,
    nodes: Vec<Candidate<'a>>,
}

impl Candidates<'_> {
    /// The first from `start` on that could stand between the eye and what is being tested.
    fn next_in_the_way(&self, start: usize, probe: &Probe, subjects: &[Subject]) -> Option<usize> {
        let footprints = self.footprints.iter().enumerate().skip(start);
        footprints
            .filter(|(_, footprint)| footprint.may_cover(probe.pixel, probe.nearness))
            .map(|(index, _)| index)
            .find(|&index| {
                let Candidate { subject, ref bounds, .. } = self.nodes[index];
                probe.line.meets(bounds, &subjects[subject as usize].view_to_scan)
            })
    }
}

struct Candidate<'a> {
    visit: usize,
    subject: u32,
    /// Holds its patches, in the scan's coordinates.
    bounds: Bounds,
    /// Filled when a test first looks this way.
    opened: Option<Box<Opened<'a>>>,
}

/// A pixel that must be covered by something nearer than `nearness`.
struct Probe {
    pixel: IVec2,
    nearness: f32,
    line: SightLine,
}

struct Opened<'a> {
    occluder: Occluder<'a>,
    lens: Lens,
    /// The patches in sight that are not yet drawn.
    undrawn: Vec<(usize, Footprint)>,
}

impl<'a> Walk<'a> {
    /// Lets later tests draw a node's patches, in the octants where it is the finest.
    pub(super) fn offer(&mut self, visit: usize) {
        let Visit { subject, ref node, refined, margin, .. } = self.visits[visit];
        let mut bounds = self.subjects[subject as usize].cloud.snapshot().bounds_in(node);
        if let Some(spread) = node.spread() {
            let finest = octants_in(!refined).map(|octant| spread.bounds[octant]);
            bounds = bounds.intersection(finest.fold(Bounds::EMPTY, Bounds::union));
        }
        if bounds.is_empty() {
            return;
        }
        let bounds = bounds.grown(margin);
        for (eye, &footprint) in self.sight(subject, &bounds).in_each_eye() {
            self.candidates[eye].footprints.push(footprint);
            self.candidates[eye].nodes.push(Candidate { visit, subject, bounds, opened: None });
        }
    }

    /// Whether no eye can see any of `sighting`.
    pub(super) fn hides(&mut self, sighting: &Sighting) -> bool {
        sighting.in_each_eye().all(|(eye, footprint)| self.may_cover(eye, footprint))
            && (self.is_forecast
                || sighting
                    .in_each_eye()
                    .all(|(eye, footprint)| self.surely_covers(eye, footprint)))
    }

    /// The slack of the patches over a footprint is known only once they are drawn.
    fn surely_covers(&mut self, eye: usize, footprint: &Footprint) -> bool {
        self.covers(eye, footprint)
            && self.covers(eye, &self.survey.screen.eyes[eye].buffer.with_slack(footprint))
    }

    fn probe(&self, eye: usize, pixel: IVec2, nearness: f32) -> Probe {
        Probe { pixel, nearness, line: self.survey.screen.eyes[eye].sight_line(pixel, nearness) }
    }

    /// Whether some node lies before each corner. Most boxes fail this, at the cost of no outline.
    fn may_cover(&self, eye: usize, footprint: &Footprint) -> bool {
        let screen = &self.survey.screen.eyes[eye];
        screen.corners(footprint).into_iter().all(|corner| {
            screen.buffer.is_covered(corner, footprint.nearness) || {
                let probe = self.probe(eye, corner, footprint.nearness);
                self.candidates[eye].next_in_the_way(0, &probe, &self.subjects).is_some()
            }
        })
    }

    fn covers(&mut self, eye: usize, footprint: &Footprint) -> bool {
        let mut last_gap = None;
        while let Some(gap) = self.survey.screen.eyes[eye].buffer.next_gap(footprint, last_gap) {
            let probe = self.probe(eye, gap, footprint.nearness);
            let mut start = 0;
            loop {
                let next = self.candidates[eye].next_in_the_way(start, &probe, &self.subjects);
                let Some(candidate) = next else { return false };
                if self.close(eye, candidate, &probe) {
                    break;
                }
                start = candidate + 1;
            }
            last_gap = Some(gap);
        }
        true
    }

    /// Draws the candidate's patches around a pixel, until that is covered by something nearer.
    fn close(&mut self, eye: usize, candidate: usize, probe: &Probe) -> bool {
        let Probe { pixel, nearness, .. } = *probe;
        if let Candidate { visit, opened: None, .. } = self.candidates[eye].nodes[candidate] {
            self.candidates[eye].nodes[candidate].opened = self.open(eye, visit);
        }
        let candidate = &mut self.candidates[eye].nodes[candidate];
        let Some(Opened { occluder, lens, undrawn }) = candidate.opened.as_deref_mut() else {
            return false;
        };
        let eye = &mut self.survey.screen.eyes[eye];
        undrawn.extract_if(.., |(_, patch)| patch.may_cover(pixel, nearness)).any(|(patch, _)| {
            let patch = &occluder.outline.patches[patch];
            let mut draw = |corners: &[_], near, slack| eye.draw(lens, corners, near, slack);
            occluder.draw(patch, self.survey.view, self.survey.settings, &mut draw);
            eye.buffer.is_covered(pixel, nearness)
        })
    }

    fn open(&mut self, eye: usize, visit: usize) -> Option<Box<Opened<'a>>> {
        let outline = self.outline(visit)?;
        let Visit { subject, ref node, refined, .. } = self.visits[visit];
        let Subject { cloud, ref frustum, ref lens, .. } = self.subjects[subject as usize];
        let settings = self.survey.settings;
        let bounds = cloud.snapshot().bounds_in(node);
        let wanted = wanted_density(self.survey.view, settings, frustum, node, &bounds);
        let attention = (settings.edge_weight * settings.far_weight).powi(2);
        let drawn_spacing =
            (wanted * (self.survey.detail.start * attention).min(1.0)).sqrt().recip();

        let lens = lens.around(outline.origin, outline.spacing);
        let occluder = Occluder { cloud, outline, refined, drawn_spacing };
        let eye = &self.survey.screen.eyes[eye];
        let patches = occluder.outline.patches.iter().enumerate();
        let undrawn = patches
            .filter(|(_, patch)| occluder.needs(patch))
            .filter_map(|(index, patch)| {
                Some((index, eye.footprint(&lens, patch.low, patch.high)?))
            })
            .collect();
        Some(Box::new(Opened { occluder, lens, undrawn }))
    }
}
