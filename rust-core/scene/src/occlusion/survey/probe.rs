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
use glam::IVec2;
use mote_store::Bounds;

/// A node that may hide others from one eye.
pub(super) struct Candidate<'a> {
    visit: usize,
    subject: u32,
    /// Holds its patches, in the scan's coordinates.
    bounds: Bounds,
    footprint: Footprint,
    /// Filled when a test first looks this way.
    opened: Option<Box<Opened<'a>>>,
}

impl Candidate<'_> {
    /// Whether it could stand between the eye and what is being tested.
    fn may_block(&self, probe: &Probe, subjects: &[Subject]) -> bool {
        self.footprint.may_cover(probe.pixel, probe.nearness)
            && probe.line.meets(&self.bounds, &subjects[self.subject as usize].view_to_scan)
    }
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
    /// Lets later tests draw the patches of a node, which lie within `bounds`.
    pub(super) fn offer(&mut self, visit: usize, bounds: Bounds) {
        let subject = self.visits[visit].subject;
        for (eye, &footprint) in self.sight(subject, &bounds).in_each_eye() {
            let candidate = Candidate { visit, subject, bounds, footprint, opened: None };
            self.candidates[eye].push(candidate);
        }
    }

    /// Whether no eye can see any of `sighting`.
    pub(super) fn hides(&mut self, sighting: &Sighting) -> bool {
        sighting.in_each_eye().all(|(eye, footprint)| self.may_cover(eye, footprint))
            && sighting.in_each_eye().all(|(eye, footprint)| {
                self.covers(eye, footprint)
                    && self.covers(eye, &self.survey.screen.eyes[eye].buffer.with_slack(footprint))
            })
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
                self.candidates[eye].iter().any(|node| node.may_block(&probe, &self.subjects))
            }
        })
    }

    fn covers(&mut self, eye: usize, footprint: &Footprint) -> bool {
        let mut last_gap = None;
        while let Some(gap) = self.survey.screen.eyes[eye].buffer.next_gap(footprint, last_gap) {
            let probe = self.probe(eye, gap, footprint.nearness);
            let mut candidates = std::mem::take(&mut self.candidates[eye]);
            let is_closed = candidates.iter_mut().any(|candidate| {
                candidate.may_block(&probe, &self.subjects) && self.close(eye, candidate, &probe)
            });
            self.candidates[eye] = candidates;
            if !is_closed {
                return false;
            }
            last_gap = Some(gap);
        }
        true
    }

    /// Draws the candidate's patches around a pixel, until that is covered by something nearer.
    fn close(&mut self, eye: usize, candidate: &mut Candidate<'a>, probe: &Probe) -> bool {
        let Probe { pixel, nearness, .. } = *probe;
        if candidate.opened.is_none() {
            candidate.opened = self.open(eye, candidate.visit);
        }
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
        let Visit { subject, node, refined, .. } = self.visits[visit];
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
