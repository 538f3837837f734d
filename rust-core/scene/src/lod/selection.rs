//! Turns chosen nodes into draws, and asks for those that are not loaded.

use super::choose::{Choices, Subject, widening};
use super::frustum::Frustum;
use super::{LodMode, LodSettings, View};
use crate::octree::next_uid;
use crate::reader::tick;
use crate::stream::{Request, Workers};
use crate::{Cloud, CloudId, LoadedNode, Scene};
use mote_formats::Result;
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A generous size of one loaded point, with its mask, to turn the memory cap into a count.
const BYTES_A_LOADED_POINT: u64 = 30;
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
    /// The distance between the points on screen in each octant, where they are densest.
    pub spacing: [f32; 8],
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
struct Outcome {
    density: f64,
    draw: Option<u32>,
    finest_child_spacing: [f32; 8],
    finest_child_detail: f32,
}

/// One view's level of detail, kept from frame to frame.
pub struct Selection<T> {
    /// What to draw, most important first.
    pub draws: Vec<Draw<T>>,
    /// The clouds that may be in sight.
    pub clouds: Vec<DrawnCloud>,
    id: u64,
    choices: Choices,
    /// What `choices` was made from.
    inputs: Option<(View, LodSettings, u64)>,
    /// Whether they are what choosing now would give.
    is_current: bool,
    age: u32,
    background: Option<Background>,
    spare: Choices,
    outcomes: Vec<Outcome>,
}

type Background = (Arc<Mutex<Option<Choices>>>, (View, LodSettings, u64));

impl<T> Default for Selection<T> {
    fn default() -> Self {
        let (draws, clouds, choices, spare, outcomes) = Default::default();
        Self {
            draws,
            clouds,
            id: next_uid(),
            choices,
            inputs: None,
            is_current: false,
            age: 0,
            background: None,
            spare,
            outcomes,
        }
    }
}

impl<T> Selection<T> {
    /// The points drawn.
    pub fn points(&self) -> u64 {
        self.clouds.iter().map(|cloud| cloud.points).sum()
    }

    /// Whether nothing is left to load.
    pub fn is_settled(&self) -> bool {
        self.is_current && self.clouds.iter().all(|cloud| cloud.settled)
    }

    /// The scene's revision when the nodes were chosen, which may be some frames ago.
    pub fn revision(&self) -> u64 {
        self.inputs.map_or(0, |inputs| inputs.2)
    }
}

impl Scene {
    /// Selects what `view` draws now, and starts loading what it lacks. It never waits for the disk.
    ///
    /// `admit` is offered each chosen node that is loaded, most important first. It returns `None`
    /// for one that cannot be drawn this frame, and the picture is sized to do without it.
    pub fn select<T>(
        &mut self,
        view: &View,
        settings: &LodSettings,
        selection: &mut Selection<T>,
        admit: impl FnMut(&LoadedNode, &Cloud) -> Option<T>,
    ) -> Result<()> {
        view.check()?;
        settings.check()?;
        self.adopt_loaded();
        let mut settings = *settings;
        let in_memory = self.meter.cap() as u64 / BYTES_A_LOADED_POINT;
        settings.max_resident_points =
            settings.max_resident_points.min(in_memory) / u64::from(settings.views.max(1));
        self.refresh_choices(view, &settings, selection)?;

        let now = tick();
        let is_final = !selection.choices.provisional
            && selection.inputs.is_some_and(|inputs| (inputs.0, inputs.1) == (*view, settings));
        selection.is_current = is_final && selection.revision() == self.revision;
        selection.clouds.clear();
        let subjects = selection.choices.subjects.iter();
        selection.clouds.extend(subjects.map(|s| DrawnCloud {
            id: s.id,
            points: 0,
            settled: is_final,
        }));
        let requests = self.gather_draws(selection, now, admit);
        size_points(selection, settings.mode);
        self.evict(now);
        self.loader.wish(selection.id, requests);
        Ok(())
    }

    fn refresh_choices<T>(
        &mut self,
        view: &View,
        settings: &LodSettings,
        selection: &mut Selection<T>,
    ) -> Result<()> {
        if let Some((mailbox, inputs)) = selection.background.take() {
            let delivered = mailbox.lock().take();
            match delivered {
                Some(choices) => {
                    selection.spare = std::mem::replace(&mut selection.choices, choices);
                    selection.inputs = Some(inputs);
                }
                None if Arc::strong_count(&mailbox) > 1 => {
                    selection.background = Some((mailbox, inputs))
                }
                None => {}
            }
        }
        let inputs = (*view, *settings, self.revision);
        selection.age = selection.age.saturating_add(1);
        let is_current = selection.inputs == Some(inputs) && !selection.choices.provisional;
        let is_due = selection.age >= settings.reselect_interval || selection.inputs.is_none();
        if is_current || !is_due || selection.background.is_some() {
            return Ok(());
        }
        selection.age = 0;
        if !settings.background || selection.inputs.is_none() {
            self.find_subjects(view, settings, &mut selection.choices.subjects);
            selection.choices.choose(view, settings);
            selection.inputs = Some(inputs);
            return Ok(());
        }
        let mut choices = std::mem::take(&mut selection.spare);
        self.find_subjects(view, settings, &mut choices.subjects);
        let selector = match &self.selector {
            Some(selector) => selector,
            None => self.selector.insert(Workers::new("mote-select", 1)?),
        };
        let mailbox = selection.background.insert((Arc::default(), inputs)).0.clone();
        selector.run(move || {
            choices.choose(&inputs.0, &inputs.1);
            *mailbox.lock() = Some(choices);
        });
        Ok(())
    }

    /// Finds the clouds that may be in sight. Pieces are culled through their links.
    fn find_subjects(&self, view: &View, settings: &LodSettings, subjects: &mut Vec<Subject>) {
        subjects.clear();
        for family in self.families.values() {
            let frustum = Frustum::new(view, &family.scan_to_world, widening(settings));
            family.visit(
                |bounds| frustum.sees(bounds),
                |id| {
                    let Some(cloud) = self.clouds.get(id).filter(|cloud| {
                        is_shown(cloud, view.layers) && cloud.appearance.space == view.space
                    }) else {
                        return;
                    };
                    subjects.push(Subject {
                        id,
                        snapshot: cloud.snapshot().clone(),
                        scan_to_world: *cloud.scan_to_world(),
                    });
                },
            );
        }
    }

    fn gather_draws<T>(
        &mut self,
        selection: &mut Selection<T>,
        now: u64,
        mut admit: impl FnMut(&LoadedNode, &Cloud) -> Option<T>,
    ) -> VecDeque<Request> {
        let Selection { draws, clouds, choices, outcomes, .. } = selection;
        draws.clear();
        outcomes.clear();
        let mut requests = VecDeque::new();
        for choice in &choices.chosen {
            let parent = choice.parent.map(|parent| outcomes[parent as usize]).unwrap_or_default();
            outcomes.push(Outcome { density: parent.density, ..Outcome::default() });
            let drawn = &mut clouds[choice.subject as usize];
            let Some(cloud) =
                self.clouds.get_mut(drawn.id).filter(|cloud| is_shown(cloud, u32::MAX))
            else {
                continue;
            };
            let resident =
                cloud.reader.resident(&choice.node, now).map(|resident| resident.loaded.clone());
            // A query may have loaded the points and not the children.
            let Some(loaded) = resident.filter(|_| choice.node.loaded_children().is_some()) else {
                if choice.node.unreadable.load(Relaxed) {
                    continue;
                }
                drawn.settled = false;
                if requests.len() < MOST_REQUESTS {
                    requests.push_back(Request {
                        cloud: drawn.id,
                        node: choice.node.clone(),
                        snapshot: cloud.snapshot().clone(),
                    });
                }
                continue;
            };
            let count = choice.count.min(loaded.block.len() as u32);
            let density_per_point = loaded.block.density() / loaded.block.len().max(1) as f64;
            let density = parent.density + density_per_point * f64::from(count);
            let index = outcomes.len() - 1;
            if count == 0 || loaded.mask.as_ref().is_some_and(|mask| mask.hides_all()) {
                // Hidden points still count, or their neighbours would swell to fill the hole.
                outcomes[index].density = density;
                continue;
            }
            let Some(resident) = admit(&loaded, cloud) else {
                drawn.settled = false;
                continue;
            };
            drawn.points += u64::from(count);
            outcomes[index] =
                Outcome { density, draw: Some(draws.len() as u32), ..Outcome::default() };
            draws.push(Draw {
                cloud: choice.subject,
                resident,
                count,
                spacing: [0.0; 8],
                detail: 0.0,
                density_before: parent.density,
                density_per_point,
                drawn_children: 0,
                parent: parent.draw,
                octant: choice.node.info.key.octant(),
            });
        }
        requests
    }
}

fn is_shown(cloud: &Cloud, layers: u32) -> bool {
    cloud.present && cloud.appearance.visible && cloud.appearance.layers & layers != 0
}

/// Hands the finest spacing up the tree, so that a coarse node's points are as small as their neighbours.
fn size_points<T>(selection: &mut Selection<T>, mode: LodMode) {
    let Selection { draws, choices, outcomes, .. } = selection;
    for (index, choice) in choices.chosen.iter().enumerate().rev() {
        let outcome = outcomes[index];
        let own = outcome.density.sqrt().recip() as f32;
        let spacing =
            outcome.finest_child_spacing.map(|child| if child > 0.0 { child } else { own });
        // Whole nodes overshoot the wanted density by up to one level.
        let overshoot = if mode == LodMode::Discrete { 4.0 } else { 1.0 };
        let detail = (choice.detail as f32 * overshoot).min(1.0).max(outcome.finest_child_detail);
        if let Some(draw) = outcome.draw {
            let draw = &mut draws[draw as usize];
            (draw.spacing, draw.detail) = (spacing, detail);
            if let (Some(parent), octant) = (draw.parent, draw.octant) {
                draws[parent as usize].drawn_children |= 1 << octant;
            }
        }
        if let Some(parent) = choice.parent {
            let parent = &mut outcomes[parent as usize];
            let finest = spacing.into_iter().fold(f32::INFINITY, f32::min);
            parent.finest_child_spacing[usize::from(choice.node.info.key.octant())] = finest;
            parent.finest_child_detail = parent.finest_child_detail.max(detail);
        }
    }
}
