//! Walks a view's nodes from front to back, and finds those that nearer ones hide.
//!
//! Only the finest nodes in each place are occluders, and one is drawn only when a test needs it.
//! What a survey finds depends on no earlier frame: once it lacks no outline, it is final.

mod occluder;
mod points;
mod probe;

use super::outline::{Outline, SPLAT_REACH};
use super::screen::{ScanLens, Screen, Sighting};
use super::{Filter, Outlines};
use crate::edit::Log;
use crate::lod::{Frustum, wanted_density};
use crate::octree::Node;
use crate::stream::{Request, Wanted};
use crate::{Cloud, CloudId, LodSettings, View};
use glam::{DAffine3, DVec3};
use mote_store::Bounds;
use occluder::is_opaque;
use probe::Candidate;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A cloud narrower than this share of the picture is tested as one box, and hides nothing.
const SMALL_CLOUD: f32 = 1.0 / 8.0;
/// Unless the bounds of this share of the nodes are hidden, culling would not repay its cost.
const LEAST_HIDDEN_SHARE: f64 = 1.0 / 16.0;
const MOST_REQUESTS: usize = 64;

/// Whether culling is asked for, and points are drawn large enough to close anything.
pub(crate) fn can_cull(settings: &LodSettings) -> bool {
    settings.occlusion_culling && settings.point_budget.is_some() && settings.max_point_pixels > 1.0
}

/// By the index of the cloud and the node's id. The nodes below these are hidden too.
pub(crate) type HiddenNodes = FxHashSet<(u32, u64)>;

/// What surveys have found, and what they went by.
#[derive(Default)]
pub(crate) struct Findings {
    pub hidden: HiddenNodes,
    /// The outlines that are missing, nearest first.
    pub requests: VecDeque<Request>,
    /// The edits that the findings hold for.
    pub logs: Vec<(CloudId, Log)>,
    /// The median depth of the nodes in the view.
    pub usual_depth: f64,
    /// Held so that they are not evicted.
    pub outlines: Vec<Arc<Outline>>,
}

/// What a survey is asked.
pub(crate) struct Survey<'a> {
    pub view: &'a View,
    pub settings: &'a LodSettings,
    /// The least and the most of the wanted density that will be drawn.
    pub detail: Range<f64>,
    pub outlines: &'a mut Outlines,
    pub screen: &'a mut Screen,
    pub findings: &'a mut Findings,
}

struct Subject<'a> {
    id: CloudId,
    cloud: &'a Cloud,
    frustum: Frustum,
    lens: ScanLens,
    view_to_scan: DAffine3,
    has_logged: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Its bounds are not hidden.
    Open,
    /// Its points have been tested too, or never will be.
    Seen,
    Hidden,
}

struct Visit<'a> {
    subject: u32,
    node: &'a Arc<Node>,
    density_before: f64,
    /// How far splats may reach beyond its points, in the scan's units.
    margin: f64,
    state: State,
    /// The visits to those of its children that are wanted and in the view.
    children: Range<usize>,
    /// The octants whose child is wanted, in the view or not.
    refined: u8,
    /// Filled when first asked for: with none, if it has had to be requested.
    outline: Option<Option<Arc<Outline>>>,
}

struct Walk<'a> {
    survey: Survey<'a>,
    subjects: Vec<Subject<'a>>,
    visits: Vec<Visit<'a>>,
    /// The visits still to be made, nearest first.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// For each eye, the nodes visited so far that may hide others.
    candidates: [Vec<Candidate<'a>>; 2],
}

impl<'a> Survey<'a> {
    /// Replaces the hidden nodes in the findings, and adds to the rest of them.
    pub fn run(self, clouds: impl Iterator<Item = (CloudId, &'a Cloud)>) {
        self.screen.clear(self.view);
        self.findings.hidden.clear();
        let world_to_view = self.view.camera.inverse();
        let subject = |(id, cloud): (CloudId, &'a Cloud)| Subject {
            id,
            cloud,
            frustum: Frustum::new(self.view, cloud.scan_to_world(), 1.01),
            lens: self.screen.lens(&(world_to_view * *cloud.scan_to_world())),
            view_to_scan: cloud.scan_to_world().inverse() * self.view.camera,
            has_logged: false,
        };
        let subjects = clouds.map(subject).collect();
        let (visits, queue, candidates) = Default::default();
        let mut walk = Walk { survey: self, subjects, visits, queue, candidates };
        walk.test_bounds();
        if walk.hidden().count() as f64 > walk.visits.len() as f64 * LEAST_HIDDEN_SHARE {
            walk.test_points();
            walk.survey.findings.hidden = walk.hidden().collect();
        }
    }
}

impl<'a> Walk<'a> {
    fn hidden(&self) -> impl Iterator<Item = (u32, u64)> {
        let hidden = self.visits.iter().filter(|visit| visit.state == State::Hidden);
        hidden.map(|visit| (visit.subject, visit.node.info.id))
    }

    /// Tests each node's bounds against the nodes before it.
    fn test_bounds(&mut self) {
        for subject in 0..self.subjects.len() {
            let root = &self.subjects[subject].cloud.snapshot().octree.root;
            self.enqueue(subject as u32, root, 0.0);
        }
        let roots = self.visits.len();
        let mut depths = Vec::new();
        while let Some(Reverse((depth, index))) = self.queue.pop() {
            depths.push(f64::from_bits(depth));
            let Visit { subject, node, margin, .. } = self.visits[index];
            let cloud = self.subjects[subject as usize].cloud;
            let bounds = cloud.snapshot().bounds_in(node);
            let sighting = self.sight(subject, &bounds.grown(margin));
            if self.hides(&sighting) {
                self.visits[index].state = State::Hidden;
            } else if index < roots && sighting.width() < self.survey.screen.height() * SMALL_CLOUD
            {
                self.visits[index].state = State::Seen;
            } else {
                self.descend(index);
                let cube = node.info.key.cube(&cloud.info().cube);
                let finest = node.spread().map_or(u8::MAX, |spread| spread.octants)
                    & !self.visits[index].refined;
                if is_opaque(cloud) && finest != 0 {
                    let part = around_octants(&bounds, cube.center(), finest);
                    self.offer(index, part.grown(margin));
                }
            }
        }
        self.survey.findings.usual_depth = depths.get(depths.len() / 2).copied().unwrap_or(0.0);
    }

    fn sight(&self, subject: u32, bounds: &Bounds) -> Sighting {
        let lens = self.subjects[subject as usize].lens.around(bounds.center(), 1.0);
        let half = (bounds.size() / 2.0).as_vec3();
        self.survey.screen.sight(&lens, -half, half)
    }

    /// Returns whether the node adds detail that is wanted, and queues it if it is also in the view.
    fn enqueue(&mut self, subject: u32, node: &'a Arc<Node>, density_before: f64) -> bool {
        let Survey { view, settings, ref detail, .. } = self.survey;
        let Subject { cloud, ref frustum, .. } = self.subjects[subject as usize];
        let bounds = cloud.snapshot().bounds_in(node);
        if bounds.is_empty()
            || wanted_density(view, settings, frustum, node, &bounds) * detail.end <= density_before
        {
            return false;
        }
        // While only some of its points are drawn, they are as large as those of its ancestors.
        let density =
            if density_before > 0.0 { density_before } else { node.count_and_density().1 };
        let spacing = if density > 0.0 { density.sqrt().recip() } else { 0.0 };
        let radius = node.spread().map_or(0.0, |spread| spread.largest_radius);
        let reach = (spacing * f64::from(SPLAT_REACH)).max(radius.into());
        let margin = reach * f64::from(cloud.appearance().point_size.max(1.0));
        if frustum.sees(&bounds.grown(margin)) {
            let depth = frustum.nearest_depth(&bounds) - view.near;
            self.queue.push(Reverse((depth.to_bits(), self.visits.len())));
            self.visits.push(Visit {
                subject,
                node,
                density_before,
                margin,
                state: State::Open,
                children: 0..0,
                refined: 0,
                outline: None,
            });
        }
        true
    }

    fn descend(&mut self, index: usize) {
        let Visit { subject, node, density_before, .. } = self.visits[index];
        let is_unreadable = node.unreadable.load(Relaxed);
        if !node.is_measured() && !is_unreadable {
            return;
        }
        let density = if is_unreadable { 0.0 } else { node.count_and_density().1 };
        let first = self.visits.len();
        for child in node.loaded_children().unwrap_or_default() {
            let is_wanted = self.enqueue(subject, child, density_before + density);
            self.visits[index].refined |= u8::from(is_wanted) << child.info.key.octant();
        }
        self.visits[index].children = first..self.visits.len();
    }

    /// The node's outline. If there is none, it is requested.
    fn outline(&mut self, index: usize) -> Option<Arc<Outline>> {
        let Survey { outlines, findings, .. } = &mut self.survey;
        let Visit { subject, node, ref mut outline, .. } = self.visits[index];
        let Subject { id, cloud, ref mut has_logged, .. } = self.subjects[subject as usize];
        let find = || {
            if !std::mem::replace(has_logged, true) {
                findings.logs.push((id, cloud.snapshot().log.clone()));
            }
            let outline = outlines.get(id, cloud, node);
            if outline.is_none() && findings.requests.len() < MOST_REQUESTS {
                // Once it is measured, a node may turn out to have finer ones that take its place.
                let wanted = match node.is_measured() || node.unreadable.load(Relaxed) {
                    true => Wanted::Outline(Filter::of(cloud.appearance())),
                    false => Wanted::Points,
                };
                let snapshot = cloud.snapshot().clone();
                findings.requests.push_back(Request {
                    cloud: id,
                    node: node.clone(),
                    snapshot,
                    wanted,
                });
            }
            findings.outlines.extend(outline.clone());
            outline
        };
        outline.get_or_insert_with(find).clone()
    }
}

/// The part of `bounds` that holds the given octants around `center`.
fn around_octants(bounds: &Bounds, center: DVec3, octants: u8) -> Bounds {
    let corners = bounds.corners().into_iter().enumerate();
    let wanted = corners.filter(|(octant, _)| octants >> octant & 1 != 0).map(|(_, corner)| corner);
    Bounds::of(wanted.chain([center.clamp(bounds.min, bounds.max)]))
}
