//! Turns chosen nodes into draws, and asks for those that are not loaded.

use super::LodMode;
use super::choose::Choice;
use super::culling::Reserve;
use super::selection::{Selection, is_shown};
use crate::octree::{SAMPLES_ACROSS, octants_in};
use crate::reader::tick;
use crate::residents::Freshness;
use crate::stream::{Request, Wanted};
use crate::work::Work;
use crate::{Block, Cloud, CloudId, LoadedNode, Node, Scene};
use mote_store::Layout;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

const MOST_REQUESTS: usize = 512;

/// A prefix of one node, to be drawn. Lengths are in the scan's units.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Draw<T> {
    /// An index into [`Selection::clouds`].
    pub cloud: u32,
    /// What the renderer returned when it admitted the node.
    pub resident: T,
    /// How many of the node's points to draw.
    pub count: u32,
    /// How many of those to draw in each octant, which leaves out any that cannot be seen.
    #[doc(hidden)]
    pub octant_counts: [u32; 8],
    /// The distance between the points on screen in each octant, where they are densest.
    /// It is zero where all are drawn and have radii of their own.
    pub spacing: [f32; 8],
    /// The same where they are sparsest.
    pub coarsest_spacing: [f32; 8],
    /// The share of the wanted density that the budget allows here, up to 1.
    pub detail: f32,
    /// The density that the node's ancestors give.
    pub density_before: f64,
    /// The density that each further point of the node adds.
    pub density_per_point: f64,
    /// The octants whose child is drawn too.
    pub drawn_children: u8,
    /// The index of the draw of the node's parent, if that is drawn.
    pub parent: Option<u32>,
    /// Which of its parent's octants the node is.
    pub octant: u8,
}

/// A cloud with something in sight.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DrawnCloud {
    /// The cloud.
    pub id: CloudId,
    /// The points drawn.
    pub points: u64,
    /// Whether nothing is left to load for it.
    pub settled: bool,
}

/// What is known of a chosen node once loading is taken into account.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    density: f64,
    draw: Option<u32>,
    /// The gaps that this node and its ancestors leave.
    spacing: f32,
    /// The octants in which they leave none: all points are drawn, and have radii of their own.
    complete_octants: u8,
    /// The least and the greatest spacing within each child that was chosen.
    child_spacing: [Option<(f32, f32)>; 8],
    finest_child_detail: f32,
}

impl Outcome {
    /// For the first `count` points of a node, which bring the density to `density`.
    fn of(
        node: &Node,
        loaded: &LoadedNode,
        count: u32,
        density: f64,
        parent: &Self,
        cloud: &Cloud,
    ) -> Self {
        let mut spacing = density.sqrt().recip();
        let mut complete_octants = 0;
        if loaded.block.has_radii() {
            let is_whole = count as usize == loaded.block.len();
            if is_whole {
                complete_octants = !node.info.child_mask;
            }
            // Density takes emptiness for gaps, which would swell a wire. Sampling leaves none wider than this.
            if cloud.info().layout == Layout::Layered && (is_whole || parent.draw.is_some()) {
                let side = node.info.key.cube(&cloud.info().cube).size().max_element();
                spacing = spacing.min(side / SAMPLES_ACROSS * if is_whole { 1.0 } else { 2.0 });
            }
        }
        Self { density, spacing: spacing as f32, complete_octants, ..Self::default() }
    }

    /// Estimates the spacing that hidden children would have, so that no point swells in their absence.
    fn allow_for_hidden(&mut self, choice: &Choice, block: &Block) {
        if choice.is_hidden {
            self.spacing = 0.0;
            return;
        }
        for child in choice.node.loaded_children().unwrap_or_default().iter() {
            let octant = usize::from(child.info.key.octant());
            if choice.hidden_children >> octant & 1 == 0 {
                continue;
            }
            let growth = child.weight() as f64 / f64::from(block.octant_counts()[octant].max(1));
            let spacing = (self.density + block.density() * growth).sqrt().recip() as f32;
            let finest = if block.has_radii() { 0.0 } else { spacing };
            self.child_spacing[octant] = Some((finest, finest.max(self.spacing / 2.0)));
        }
    }
}

impl Scene {
    /// Makes the draws of the nodes that were chosen, and starts loading those that are missing.
    ///
    /// `admit` is offered each chosen node that is loaded, most important first. It returns `None`
    /// for one that cannot be drawn this frame, and the picture is sized to do without it.
    #[doc(hidden)]
    pub fn gather<T>(
        &mut self,
        selection: &mut Selection<T>,
        admit: impl FnMut(&LoadedNode, &Cloud) -> Option<T>,
    ) {
        let now = tick();
        self.gather_clouds(selection);
        let mut requests = self.gather_draws(selection, now, admit);
        self.keep_reserves(selection, now, &mut requests);
        size_points(selection);
        self.evict(now);
        self.loader.wish(selection.id, requests);
    }

    /// A choice may be some frames old, and name clouds that have been freed or hidden since.
    fn gather_clouds<T>(&self, selection: &mut Selection<T>) {
        let Selection { clouds, choices, culling, places, is_final, .. } = selection;
        let choices = culling.choices_or(choices);
        clouds.clear();
        places.clear();
        for subject in &choices.subjects {
            let stays = self.clouds.get(subject.id).is_some_and(|cloud| is_shown(cloud, u32::MAX));
            places.push(stays.then_some(clouds.len() as u32));
            if stays {
                clouds.push(DrawnCloud { id: subject.id, points: 0, settled: *is_final });
            }
        }
    }

    fn gather_draws<T>(
        &mut self,
        selection: &mut Selection<T>,
        now: u64,
        mut admit: impl FnMut(&LoadedNode, &Cloud) -> Option<T>,
    ) -> VecDeque<Request> {
        let Selection { draws, clouds, choices, culling, places, outcomes, .. } = selection;
        let choices = culling.choices_or(choices);
        draws.clear();
        outcomes.clear();
        let mut requests = VecDeque::new();
        // What edits leave beyond this is done by the loaders, and shows a frame or two later.
        let mut work = Work::brief();
        let mut stale = VecDeque::new();
        let mut budget = choices.budget;
        for choice in &choices.chosen {
            let parent = choice.parent.map(|parent| outcomes[parent as usize]).unwrap_or_default();
            outcomes.push(Outcome {
                density: parent.density,
                spacing: parent.density.sqrt().recip() as f32,
                ..Outcome::default()
            });
            let Some(place) = places[choice.subject as usize] else { continue };
            let drawn = &mut clouds[place as usize];
            let cloud = &self.clouds[drawn.id];
            // The making of a node may have been undone since it was chosen.
            let grafts = cloud.snapshot().log.grafts();
            let chosen_from = choices.subjects[choice.subject as usize].snapshot.log.grafts();
            if !grafts.is(chosen_from) && !grafts.admit(&choice.node) {
                continue;
            }
            let request = |wanted| Request {
                cloud: drawn.id,
                node: choice.node.clone(),
                snapshot: cloud.snapshot().clone(),
                wanted,
            };
            let resident = match cloud.reader.in_memory(&choice.node, now, &mut work) {
                Some(Freshness::Current(loaded)) => Some(loaded),
                Some(Freshness::Stale(loaded)) => {
                    drawn.settled = false;
                    stale.push_back(request(Wanted::Edits(cloud.reader.share())));
                    Some(loaded)
                }
                None => None,
            };
            // A query may have loaded the points and not the children.
            let Some(loaded) = resident.filter(|_| choice.node.loaded_children().is_some()) else {
                if choice.node.unreadable.load(Relaxed) {
                    continue;
                }
                drawn.settled = false;
                if requests.len() < MOST_REQUESTS {
                    requests.push_back(request(Wanted::Points));
                }
                continue;
            };
            let (count, octant_counts) = affordable_prefix(choice, &loaded.block, budget);
            let density_per_point = loaded.block.density() / loaded.block.len().max(1) as f64;
            let density = parent.density + density_per_point * f64::from(count);
            let index = outcomes.len() - 1;
            let mut outcome = Outcome::of(&choice.node, &loaded, count, density, &parent, cloud);
            outcome.allow_for_hidden(choice, &loaded.block);
            if count == 0 || loaded.mask.as_ref().is_some_and(|mask| mask.hides_all()) {
                // Hidden points still count, or their neighbours would swell to fill the hole.
                outcomes[index] = outcome;
                continue;
            }
            let Some(resident) = admit(&loaded, cloud) else {
                drawn.settled = false;
                continue;
            };
            let points = u64::from(octant_counts.iter().sum::<u32>());
            drawn.points += points;
            budget -= points;
            outcomes[index] = Outcome { draw: Some(draws.len() as u32), ..outcome };
            draws.push(Draw {
                cloud: place,
                resident,
                count,
                octant_counts,
                spacing: [0.0; 8],
                coarsest_spacing: [0.0; 8],
                detail: 0.0,
                density_before: parent.density,
                density_per_point,
                drawn_children: 0,
                parent: parent.draw,
                octant: choice.node.info.key.octant(),
            });
        }
        // A wrong picture is worse than a coarse one.
        stale.append(&mut requests);
        stale
    }

    /// Keeps hidden nodes loaded, and asks for those that are missing after all that is in sight.
    fn keep_reserves<T>(
        &mut self,
        selection: &mut Selection<T>,
        now: u64,
        requests: &mut VecDeque<Request>,
    ) {
        for Reserve { subject, node, is_kept } in &selection.culling.reserves {
            let Some(place) = selection.places[*subject as usize] else { continue };
            let drawn = &mut selection.clouds[place as usize];
            let reader = &self.clouds[drawn.id].reader;
            let is_missing = *is_kept
                && !reader.residents.keep(node.info.id, now)
                && !node.unreadable.load(Relaxed);
            if is_missing || !reader.snapshot.is_measured(node) {
                drawn.settled = false;
                if requests.len() < MOST_REQUESTS {
                    requests.push_back(Request {
                        cloud: drawn.id,
                        node: node.clone(),
                        snapshot: reader.snapshot.clone(),
                        wanted: Wanted::Points,
                    });
                }
            }
        }
    }
}

/// How many of a node's points to draw, and how many that is in each octant that is not culled.
/// The choice only estimates the second, so the last nodes may have to make do with what is left.
fn affordable_prefix(choice: &Choice, block: &Block, budget: u64) -> (u32, [u32; 8]) {
    let in_octants = |count: u32| {
        let mut counts = block.octants().counts_before(count as usize);
        octants_in(choice.culled_octants).for_each(|octant| counts[octant] = 0);
        (count, counts)
    };
    let (count, counts) = in_octants(choice.count.min(block.len() as u32));
    if u64::from(counts.iter().sum::<u32>()) > budget {
        in_octants(budget as u32)
    } else {
        (count, counts)
    }
}

/// Hands the finest spacing up the tree, so that a coarse node's points are as small as their neighbours.
fn size_points<T>(selection: &mut Selection<T>) {
    let Selection { draws, choices, culling, mode, outcomes, .. } = selection;
    let choices = culling.choices_or(choices);
    for (index, choice) in choices.chosen.iter().enumerate().rev() {
        let outcome = outcomes[index];
        let ranges: [_; 8] = std::array::from_fn(|octant| {
            let is_complete = outcome.complete_octants >> octant & 1 != 0;
            let own = if is_complete { 0.0 } else { outcome.spacing };
            outcome.child_spacing[octant].unwrap_or((own, own))
        });
        let spacing = ranges.map(|range| range.0);
        let coarsest_spacing = ranges.map(|range| range.1);
        // Whole nodes overshoot the wanted density by up to one level.
        let overshoot = if *mode == LodMode::Discrete { 4.0 } else { 1.0 };
        let detail = (choice.detail as f32 * overshoot).min(1.0).max(outcome.finest_child_detail);
        if let Some(draw) = outcome.draw {
            let draw = &mut draws[draw as usize];
            draw.spacing = spacing;
            draw.coarsest_spacing = coarsest_spacing;
            draw.detail = detail;
            if let (Some(parent), octant) = (draw.parent, draw.octant) {
                draws[parent as usize].drawn_children |= 1 << octant;
            }
        }
        if let Some(parent) = choice.parent.filter(|_| !choice.is_hidden) {
            let parent = &mut outcomes[parent as usize];
            let finest = spacing.into_iter().fold(f32::INFINITY, f32::min);
            let coarsest = coarsest_spacing.into_iter().fold(0.0, f32::max);
            parent.child_spacing[usize::from(choice.node.info.key.octant())] =
                Some((finest, coarsest));
            parent.finest_child_detail = parent.finest_child_detail.max(detail);
        }
    }
}
