//! Shares a point budget among nodes, from the hierarchy alone.
//!
//! Detail is one number for the whole view. As it rises, a node starts to draw once its ancestors
//! no longer give the density wanted at its distance, and is whole once it no longer does itself.
//! So the points drawn are piecewise linear in detail, and one sweep over those moments, in order,
//! finds the detail that spends the budget exactly. That order is projected spacing, coarsest first.

use super::frustum::Frustum;
use super::{LodMode, LodSettings, View};
use crate::occlusion::{Hidden, HiddenNodes, SPLAT_REACH};
use crate::octree::{Node, octants_in};
use crate::{CloudId, CloudSnapshot};
use glam::DAffine3;
use mote_store::{Bounds, Layout};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// With fewer points than this, a node's ancestors cannot stand in for it.
const STAND_IN_POINTS: u64 = 1024;

/// A cloud that may be in sight.
pub(super) struct Subject {
    pub id: CloudId,
    pub snapshot: CloudSnapshot,
    pub scan_to_world: DAffine3,
    pub point_size: f32,
    /// How far effects may move its points, in the scan's units.
    pub reach: f64,
}

#[derive(Clone)]
pub(super) struct Choice {
    pub subject: u32,
    pub node: Arc<Node>,
    /// The index of the parent's choice, which comes earlier.
    pub parent: Option<u32>,
    pub count: u32,
    /// The share of the wanted density that the budget allows here.
    pub detail: f64,
    /// The node's points per unit of area, and those of its ancestors together.
    pub density: f64,
    pub density_before: f64,
    /// The cloud's points in the node, and how many of them full detail wants.
    pub points: u32,
    wanted: f64,
    /// The cloud's points in the node's ancestors.
    points_before: u64,
    /// A hidden node that nothing could stand in for draws one point, which keeps it on the GPU.
    pub is_hidden: bool,
    /// The octants whose child is wanted, but hidden.
    pub hidden_children: u8,
    /// The octants in which the node's own points cannot be seen, and the share that lies in the rest.
    pub culled_octants: u8,
    pub drawn_share: f64,
    /// The view's detail at which the node starts to draw, and at which it has all that it wants.
    start: f64,
    end: f64,
}

impl Choice {
    /// What it takes of the budget once it has all that it wants.
    fn cost(&self) -> f64 {
        self.wanted * self.drawn_share
    }
}

/// The outcome of a sweep, and its working memory.
#[derive(Default)]
pub(super) struct Choices {
    pub subjects: Vec<Subject>,
    /// Most urgent first.
    pub chosen: Vec<Choice>,
    /// Whether something chosen was not yet loaded, so that the sweep must be done again.
    pub provisional: bool,
    /// The detail at which the budget or the memory ran out, or infinity.
    pub detail: f64,
    /// The most points that may be drawn.
    pub budget: u64,
    /// The points that the chosen nodes keep in memory.
    pub resident: u64,
    hidden: HiddenNodes,
    frustums: Vec<Frustum>,
    waiting: Vec<Choice>,
    moments: BinaryHeap<Reverse<(u64, Moment)>>,
    /// The blocks that are kept loaded: the address of each one's node, and of its piece's subset.
    pinned: FxHashSet<(usize, Option<usize>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Moment {
    End { chosen: u32 },
    // At equal detail the nearest starts first, which decides who is left out when memory is short.
    Start { depth: u64, waiting: u32 },
}

impl Choices {
    pub fn choose(&mut self, view: &View, settings: &LodSettings, hidden: &HiddenNodes) {
        self.hidden.clone_from(hidden);
        self.budget = settings.point_budget.unwrap_or(u64::MAX);
        self.resident = 0;
        self.chosen.clear();
        self.moments.clear();
        self.pinned.clear();
        self.provisional = false;
        self.frustums.clear();
        let frustums = self.subjects.iter().map(|subject| {
            Frustum::new(view, &subject.scan_to_world, widening(settings)).with_reach(subject.reach)
        });
        self.frustums.extend(frustums);
        for subject in 0..self.subjects.len() {
            for root in self.subjects[subject].snapshot.clone().roots() {
                self.consider(view, settings, subject as u32, root, None, 0.0);
            }
        }
        let detail = self.sweep(view, settings);
        self.detail = detail;
        self.waiting.clear();

        for choice in &mut self.chosen {
            let progress = if detail >= choice.end {
                1.0
            } else {
                (detail - choice.start) / (choice.end - choice.start)
            };
            choice.count = (choice.wanted * progress) as u32;
            choice.detail = (choice.detail * detail).min(1.0);
            if let Layout::Leaves { subsets } =
                self.subjects[choice.subject as usize].snapshot.info().layout
            {
                let subset = choice.points.div_ceil(subsets.max(1));
                if choice.count < choice.points && choice.count >= subset {
                    choice.count -= choice.count % subset;
                }
            }
        }
    }

    /// Returns the detail at which the budget or the memory runs out, or infinity.
    fn sweep(&mut self, view: &View, settings: &LodSettings) -> f64 {
        let budget = settings.point_budget.map_or(f64::INFINITY, |budget| budget as f64);
        let (mut detail, mut total, mut slope, mut resident) = (0.0, 0.0, 0.0f64, 0);
        let mut growing = 0;
        while let Some(Reverse((bits, moment))) = self.moments.pop() {
            let next = f64::from_bits(bits);
            if total + slope * (next - detail) > budget {
                return detail + (budget - total) / slope;
            }
            total += slope * (next - detail);
            detail = next;
            match moment {
                Moment::Start { waiting, .. } => {
                    let choice = self.waiting[waiting as usize].clone();
                    let at_once = choice.end == choice.start;
                    let is_first = resident == 0;
                    resident += self.points_kept_by(&choice);
                    let over_memory = resident > settings.max_resident_points && !is_first;
                    // Nothing coarser stands in for this node, so the rest go on without it.
                    if over_memory && detail == 0.0 {
                        continue;
                    }
                    if over_memory || at_once && total + choice.cost() > budget {
                        return detail;
                    }
                    if at_once {
                        total += choice.cost();
                    } else {
                        slope += choice.cost() / (choice.end - choice.start);
                        growing += 1;
                    }
                    self.provisional |=
                        !self.subjects[choice.subject as usize].snapshot.is_measured(&choice.node);
                    self.moments.push(Reverse((
                        choice.end.to_bits(),
                        Moment::End { chosen: self.chosen.len() as u32 },
                    )));
                    self.chosen.push(choice);
                    self.resident = resident;
                }
                Moment::End { chosen } => {
                    let Choice { subject, ref node, start, end, .. } = self.chosen[chosen as usize];
                    let cost = self.chosen[chosen as usize].cost();
                    if end > start {
                        growing -= 1;
                        slope = if growing == 0 {
                            0.0
                        } else {
                            (slope - cost / (end - start)).max(0.0)
                        };
                    }
                    for child in node.loaded_children().unwrap_or_default().iter() {
                        self.consider(view, settings, subject, child, Some(chosen), detail);
                    }
                }
            }
        }
        f64::INFINITY
    }

    /// The points that choosing a node keeps in memory. A piece keeps the whole node that its own are
    /// in, and instances of one cloud or piece keep the same points.
    fn points_kept_by(&mut self, choice: &Choice) -> u64 {
        let subset = &self.subjects[choice.subject as usize].snapshot.subset;
        let node = Arc::as_ptr(&choice.node).addr();
        if !self.pinned.insert((node, subset.as_ref().map(|subset| Arc::as_ptr(subset).addr()))) {
            return 0;
        }
        // No subset is at address zero, so that stands for all the pieces.
        let pins = subset.is_some() && self.pinned.insert((node, Some(0)));
        u64::from(if pins { choice.node.count_and_density().0 } else { choice.points })
    }

    /// Queues `node`, if it is in sight and adds detail that is wanted.
    fn consider(
        &mut self,
        view: &View,
        settings: &LodSettings,
        subject: u32,
        node: &Arc<Node>,
        parent: Option<u32>,
        now: f64,
    ) {
        let (snapshot, frustum) =
            (&self.subjects[subject as usize].snapshot, &self.frustums[subject as usize]);
        let bounds = snapshot.bounds_in(node);
        let density_before = parent.map_or(0.0, |parent| {
            let parent = &self.chosen[parent as usize];
            parent.density_before + parent.density
        });
        // Splats reach beyond their node by about the spacing of its ancestors.
        let margin = if density_before > 0.0 { density_before.sqrt().recip() } else { 0.0 };
        if bounds.is_empty() || !frustum.sees(&bounds.grown(margin)) {
            return;
        }
        let depth = frustum.nearest_depth(&bounds);
        let wanted_density = wanted_density(view, settings, frustum, node, &bounds);
        let everything = settings.point_budget.is_none();
        if wanted_density <= density_before && !everything {
            return;
        }
        let hidden = self.hidden.get(&(subject, node.info.id)).copied();
        let mut is_hidden = hidden == Some(Hidden::Subtree);
        let mut points_before = 0;
        if let Some(parent) = parent {
            let parent = &mut self.chosen[parent as usize];
            parent.hidden_children |= u8::from(is_hidden) << node.info.key.octant();
            is_hidden |= parent.is_hidden;
            points_before = parent.points_before + u64::from(parent.points);
        }
        if is_hidden && points_before >= STAND_IN_POINTS {
            return;
        }
        let mut culled_octants = 0;
        if settings.culls_octants {
            let point_size = self.subjects[subject as usize].point_size;
            culled_octants = octants_outside(frustum, node, density_before, point_size);
            if let Some(Hidden::Octants(octants)) = hidden {
                culled_octants |= octants;
            }
        }
        // A piece may have all its points in the other octants.
        let spread = node.spread().filter(|_| culled_octants != 0 && snapshot.subset.is_none());
        let drawn_share = spread.map_or(1.0, |spread| spread.share_outside(culled_octants));
        let weight = attention(settings, || frustum.remoteness(&bounds)).powi(2);
        let (points, density) = match node.unreadable.load(Relaxed) {
            true => (0, 0.0),
            false => (snapshot.count_in(node), node.count_and_density().1),
        };
        let is_discrete = settings.mode == LodMode::Discrete;
        // Even in the discrete mode, the coarsest nodes thin out before any of them is dropped.
        let whole = everything || points == 0 || is_discrete && density_before > 0.0;
        let share = if whole || is_discrete {
            1.0
        } else {
            ((wanted_density - density_before) / density).min(1.0)
        };
        let start = (density_before / (wanted_density * weight)).max(now);
        let end =
            ((density_before + density * share) / (wanted_density * weight)).max(start * 1.001);
        let wanted = (f64::from(points) * share).ceil();
        let wanted = if is_hidden { wanted.min(1.0) } else { wanted };
        let end = if whole || is_hidden { start } else { end };
        let moment = Moment::Start {
            depth: (depth - view.near).to_bits(),
            waiting: self.waiting.len() as u32,
        };
        self.moments.push(Reverse((start.to_bits(), moment)));
        let node = node.clone();
        self.waiting.push(Choice {
            subject,
            node,
            parent,
            count: 0,
            detail: weight,
            density,
            density_before,
            points,
            wanted,
            points_before,
            is_hidden,
            hidden_children: 0,
            culled_octants,
            drawn_share,
            start,
            end,
        });
    }
}

/// The octants in which no splat of the node's own reaches into the view.
fn octants_outside(frustum: &Frustum, node: &Node, density_before: f64, point_size: f32) -> u8 {
    let Some(spread) = node.spread().filter(|_| !frustum.surrounds(&node.info.bounds)) else {
        return 0;
    };
    let margin = splat_margin(node, density_before, point_size);
    let is_outside = |&octant: &usize| !frustum.sees(&spread.bounds[octant].grown(margin));
    octants_in(spread.octants).filter(is_outside).map(|octant| 1 << octant).sum()
}

/// How far a node's splats may reach beyond its points, in the scan's units.
pub(crate) fn splat_margin(node: &Node, density_before: f64, point_size: f32) -> f64 {
    // While only some of its points are drawn, they are as large as those of its ancestors.
    let density = if density_before > 0.0 { density_before } else { node.count_and_density().1 };
    let spacing = if density > 0.0 { density.sqrt().recip() } else { 0.0 };
    let radius = node.spread().map_or(0.0, |spread| spread.largest_radius);
    (spacing * f64::from(SPLAT_REACH)).max(radius.into()) * f64::from(point_size.max(1.0))
}

/// The points per square unit of the scan that full detail wants in the nearest part of `bounds`.
pub(crate) fn wanted_density(
    view: &View,
    settings: &LodSettings,
    frustum: &Frustum,
    node: &Node,
    bounds: &Bounds,
) -> f64 {
    frustum.scale.powi(2)
        * if settings.density > 0.0 {
            settings.density / frustum.distance(bounds).ln_1p().max(1e-3)
        } else {
            let depth = frustum.nearest_depth(bounds);
            let share = slanted_share(settings, frustum, node, bounds, depth);
            let depth = if view.is_orthographic() { 1.0 } else { depth };
            share * (view.pixels_per_unit() / depth / settings.pixel_spacing).powi(2)
        }
}

/// The share of the usual density that a node needs: a slanted surface packs its points closer on screen.
fn slanted_share(
    settings: &LodSettings,
    frustum: &Frustum,
    node: &Node,
    bounds: &Bounds,
    depth: f64,
) -> f64 {
    /// Any less would show along the surface, and on small things that stand on it.
    const LEAST_SHARE: f64 = 0.35;
    /// Some of a node faces the camera more than its mean does.
    const MARGIN: f64 = 1.25;
    match node.facing() {
        Some(facing) if settings.mode == LodMode::Prefix => {
            (MARGIN * frustum.foreshortening(bounds, facing, depth)).clamp(LEAST_SHARE, 1.0)
        }
        _ => 1.0,
    }
}

/// How much wider than the picture the view is taken to be.
pub(super) fn widening(settings: &LodSettings) -> f64 {
    if settings.lags() { 1.35 } else { 1.01 }
}

/// UnityPIC's two attention weights, multiplied.
fn attention(settings: &LodSettings, remoteness: impl FnOnce() -> (f64, f64)) -> f64 {
    if settings.edge_weight == 1.0 && settings.far_weight == 1.0 {
        return 1.0;
    }
    let (off_center, depth) = remoteness();
    (1.0 - (1.0 - settings.edge_weight) * off_center.powi(2))
        * (1.0 - (1.0 - settings.far_weight) * depth.powi(2))
}
