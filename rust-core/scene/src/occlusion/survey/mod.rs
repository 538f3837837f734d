//! Walks a view's nodes from front to back, and finds those that nearer ones hide.
//!
//! Only the finest nodes in each place are occluders, and one is drawn only when a test needs it.
//! Nothing is hidden on the word of an earlier frame.

mod in_sight;
mod occluder;
mod points;
mod probe;

pub(crate) use in_sight::InSight;

use super::outline::Outline;
use super::screen::{ScanLens, Screen, Sighting};
use super::{Filter, Outlines};
use crate::edit::Log;
use crate::lod::{Frustum, splat_margin, wanted_density};
use crate::octree::Node;
use crate::stream::{Request, Wanted};
use crate::{Cloud, CloudId, LodSettings, View};
use glam::DAffine3;
use mote_store::Bounds;
use occluder::is_opaque;
use probe::Candidates;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A cloud narrower than this share of the picture is tested as one box, and hides nothing.
const SMALL_CLOUD: f32 = 1.0 / 8.0;
/// Unless the bounds of this share of the nodes are hidden, culling would not repay its cost.
const LEAST_HIDDEN_SHARE: f64 = 1.0 / 16.0;
/// The same for a forecast, which errs far on the side of hiding.
const LEAST_FORECAST_SHARE: f64 = 1.0 / 4.0;
const MOST_REQUESTS: usize = 64;

/// Whether culling is asked for, and points are drawn large enough to close anything.
pub(crate) fn can_cull(settings: &LodSettings) -> bool {
    settings.occlusion_culling && settings.point_budget.is_some() && settings.max_point_pixels > 1.0
}

/// How much of a node is out of sight.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hidden {
    /// The node and all below it.
    Subtree,
    /// Its own points in these octants.
    Octants(u8),
}

/// By the index of the cloud and the node's id.
pub(crate) type HiddenNodes = FxHashMap<(u32, u64), Hidden>;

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
    pub in_sight: &'a mut InSight,
    pub screen: &'a mut Screen,
    pub findings: &'a mut Findings,
}

struct Subject<'a> {
    id: CloudId,
    cloud: &'a Cloud,
    frustum: Frustum,
    lens: ScanLens,
    view_to_scan: DAffine3,
    /// How far effects may move its points, in the scan's units.
    reach: f64,
    has_logged: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Its bounds are not hidden.
    Open,
    /// None of it is known to be hidden.
    Seen,
    Hidden(Hidden),
}

struct Visit {
    subject: u32,
    node: Arc<Node>,
    density_before: f64,
    /// How far splats may reach beyond its points, in the scan's units.
    margin: f64,
    state: State,
    /// The octants that are taken to be in sight without a test, if the node is.
    trusted: Option<u8>,
    /// Whether it was measured in time for its children to be visited.
    has_descended: bool,
    /// The visits to those of its children that are wanted and in the view.
    children: Range<usize>,
    /// The octants whose child is wanted, in the view or not.
    refined: u8,
    /// Filled when first asked for: with none, if it has had to be requested.
    outline: Option<Option<Arc<Outline>>>,
}

struct Walk<'a> {
    survey: Survey<'a>,
    /// Whether this is only a forecast, in which any node's bounds are taken to hide what is behind.
    is_forecast: bool,
    subjects: Vec<Subject<'a>>,
    visits: Vec<Visit>,
    /// The visits still to be made, nearest first.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// For each eye, the nodes visited so far that may hide others.
    candidates: [Candidates<'a>; 2],
}

impl<'a> Survey<'a> {
    /// Replaces the hidden nodes in the findings, and adds to the rest of them. Unless it
    /// `is_promising`, a forecast comes first, so that most views need no outline.
    pub fn run(self, clouds: impl Iterator<Item = (CloudId, &'a Cloud)>, is_promising: bool) {
        self.screen.clear(self.view);
        self.findings.hidden.clear();
        let world_to_view = self.view.camera.inverse();
        let subject = |(id, cloud): (CloudId, &'a Cloud)| Subject {
            id,
            cloud,
            frustum: Frustum::new(self.view, cloud.scan_to_world(), 1.01)
                .with_reach(cloud.motion_reach()),
            lens: self.screen.lens(&(world_to_view * *cloud.scan_to_world())),
            view_to_scan: cloud.scan_to_world().inverse() * self.view.camera,
            reach: cloud.motion_reach(),
            has_logged: false,
        };
        let subjects = clouds.map(subject).collect();
        let (visits, queue, candidates) = Default::default();
        let mut walk =
            Walk { survey: self, is_forecast: true, subjects, visits, queue, candidates };
        if !is_promising && walk.test_bounds() <= LEAST_FORECAST_SHARE {
            return;
        }
        walk.is_forecast = false;
        if walk.test_bounds() <= LEAST_HIDDEN_SHARE {
            return;
        }
        walk.test_points();
        walk.report();
    }
}

impl Visit {
    fn is_hidden(&self) -> bool {
        self.state == State::Hidden(Hidden::Subtree)
    }
}

impl<'a> Walk<'a> {
    /// Tests each node's bounds against the nodes before it. Returns the share that are hidden.
    fn test_bounds(&mut self) -> f64 {
        self.visits.clear();
        self.candidates = Default::default();
        for subject in 0..self.subjects.len() {
            let cloud = self.subjects[subject].cloud;
            // A host's material may show its clouds through walls.
            if cloud.effects().group != 0 {
                continue;
            }
            for root in cloud.snapshot().roots() {
                self.enqueue(subject as u32, root, 0.0);
            }
        }
        let roots = self.visits.len();
        let mut depths = Vec::new();
        while let Some(Reverse((depth, index))) = self.queue.pop() {
            depths.push(f64::from_bits(depth));
            let Visit { subject, ref node, margin, trusted, .. } = self.visits[index];
            let cloud = self.subjects[subject as usize].cloud;
            let bounds = cloud.snapshot().bounds_in(node);
            let is_made = node.is_made();
            let sighting = self.sight(subject, &bounds.grown(margin));
            if trusted.is_none() && self.hides(&sighting) {
                self.visits[index].state = State::Hidden(Hidden::Subtree);
            } else if is_made
                || index < roots && sighting.width() < self.survey.screen.height() * SMALL_CLOUD
            {
                self.visits[index].state = State::Seen;
            } else {
                self.descend(index);
                if is_opaque(cloud) {
                    self.offer(index);
                }
            }
        }
        self.survey.findings.usual_depth = depths.get(depths.len() / 2).copied().unwrap_or(0.0);
        let hidden = self.visits.iter().filter(|visit| visit.is_hidden()).count();
        hidden as f64 / self.visits.len().max(1) as f64
    }

    fn report(self) {
        let Survey { findings, in_sight, .. } = self.survey;
        for Visit { subject, node, state, .. } in self.visits {
            let id = self.subjects[subject as usize].id;
            match state {
                State::Hidden(Hidden::Subtree) => {}
                State::Hidden(Hidden::Octants(octants)) => {
                    in_sight.note(id, node.info.id, !octants)
                }
                State::Open | State::Seen => in_sight.note(id, node.info.id, u8::MAX),
            }
            if let State::Hidden(hidden) = state {
                findings.hidden.insert((subject, node.info.id), hidden);
            }
        }
    }

    fn sight(&self, subject: u32, bounds: &Bounds) -> Sighting {
        let Subject { ref lens, reach, .. } = self.subjects[subject as usize];
        let half = (bounds.size() / 2.0 + reach).as_vec3();
        self.survey.screen.sight(&lens.around(bounds.center(), 1.0), -half, half)
    }

    /// Returns whether the node adds detail that is wanted, and queues it if it is also in the view.
    fn enqueue(&mut self, subject: u32, node: &Arc<Node>, density_before: f64) -> bool {
        let Survey { view, settings, ref detail, .. } = self.survey;
        let Subject { id, cloud, ref frustum, .. } = self.subjects[subject as usize];
        let bounds = cloud.snapshot().bounds_in(node);
        if bounds.is_empty()
            || wanted_density(view, settings, frustum, node, &bounds) * detail.end <= density_before
        {
            return false;
        }
        let margin = splat_margin(node, density_before, cloud.appearance().point_size);
        if frustum.sees(&bounds.grown(margin)) {
            let depth = frustum.nearest_depth(&bounds) - view.near;
            self.queue.push(Reverse((depth.to_bits(), self.visits.len())));
            self.visits.push(Visit {
                subject,
                node: node.clone(),
                density_before,
                margin,
                state: State::Open,
                trusted: self.survey.in_sight.trusted(id, node.info.id),
                has_descended: false,
                children: 0..0,
                refined: 0,
                outline: None,
            });
        }
        true
    }

    fn descend(&mut self, index: usize) {
        let Visit { subject, ref node, density_before, .. } = self.visits[index];
        let is_unreadable = node.unreadable.load(Relaxed);
        if !node.is_measured() && !is_unreadable {
            return;
        }
        let density = if is_unreadable { 0.0 } else { node.count_and_density().1 };
        let first = self.visits.len();
        for child in node.loaded_children().unwrap_or_default().iter() {
            let is_wanted = self.enqueue(subject, child, density_before + density);
            self.visits[index].refined |= u8::from(is_wanted) << child.info.key.octant();
        }
        self.visits[index].has_descended = true;
        self.visits[index].children = first..self.visits.len();
    }

    /// The node's outline. If there is none, it is requested.
    fn outline(&mut self, index: usize) -> Option<Arc<Outline>> {
        let Survey { outlines, findings, .. } = &mut self.survey;
        let Visit { subject, ref node, ref mut outline, .. } = self.visits[index];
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
