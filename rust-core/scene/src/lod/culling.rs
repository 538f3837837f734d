//! Chooses again without the nodes that are hidden, so that the budget goes to those in sight.
//!
//! The plain choice may lag, but this one is always made for the present frame. What it leaves out
//! of the plain choice stays loaded, ready for the frame in which it shows.

use super::choose::{Choice, Choices};
use super::{LodSettings, View};
use crate::occlusion::{Findings, Hidden, InSight, Screen, Survey};
use crate::octree::{Node, next_uid};
use crate::{Scene, occlusion};
use glam::DAffine3;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Each level of an octree has this many times the density of the one above.
const DETAIL_PER_LEVEL: f64 = 4.0;
const LEAST_DETAIL: f64 = 1e-6;
/// After a survey that finds nothing, the next waits for this many changed frames,
const FRAMES_TO_PAUSE: u32 = 30;
/// or until the camera has turned by this many radians, or moved by this share of the usual depth.
const CHANGE_THAT_ENDS_PAUSE: f64 = 0.2;

/// A time without surveys. It costs only what they might have hidden.
struct Pause {
    camera: DAffine3,
    usual_depth: f64,
    frames_left: u32,
}

impl Pause {
    /// Counts a frame, and returns whether the pause goes on.
    fn lasts(&mut self, view: &View) -> bool {
        self.frames_left = self.frames_left.saturating_sub(1);
        let turn = view.camera.z_axis.angle_between(self.camera.z_axis);
        let step = view.camera.translation.distance(self.camera.translation);
        self.frames_left > 0
            && turn < CHANGE_THAT_ENDS_PAUSE
            && step < CHANGE_THAT_ENDS_PAUSE * self.usual_depth
    }
}

/// A node that would be drawn if nothing hid it.
pub(super) struct Reserve {
    pub subject: u32,
    pub node: Arc<Node>,
    /// Whether there is memory to keep it. If not, it is only read once, to be measured.
    pub is_kept: bool,
}

/// One view's occlusion culling, kept from frame to frame.
pub(super) struct Culling {
    /// Names the view's queue of outlines to make.
    id: u64,
    /// The last frame's view, settings and revision of the scene.
    inputs: Option<(View, LodSettings, u64)>,
    /// Whether it was worked out in full for those, and for the present plain choice.
    is_current: bool,
    pause: Option<Pause>,
    /// Whether the frame before hid anything.
    was_fruitful: bool,
    findings: Findings,
    in_sight: InSight,
    screen: Screen,
    choices: Choices,
    /// Most urgent first.
    pub reserves: Vec<Reserve>,
    /// The points of the plain choice that are hidden.
    pub points_hidden: u64,
    /// Whether an outline was missing, or a chosen node not yet loaded.
    pub provisional: bool,
}

impl Default for Culling {
    fn default() -> Self {
        Self {
            id: next_uid(),
            inputs: None,
            is_current: false,
            pause: None,
            was_fruitful: false,
            findings: Findings::default(),
            in_sight: InSight::default(),
            screen: Screen::default(),
            choices: Choices::default(),
            reserves: Vec::new(),
            points_hidden: 0,
            provisional: false,
        }
    }
}

impl Culling {
    /// The choice to draw: the culled one if anything is hidden, else `plain`.
    pub fn choices_or<'a>(&'a self, plain: &'a Choices) -> &'a Choices {
        if self.findings.hidden.is_empty() { plain } else { &self.choices }
    }

    /// Notes that the plain choice has changed.
    pub fn invalidate(&mut self) {
        self.is_current = false;
    }

    /// Hides nothing, and holds on to nothing.
    fn clear(&mut self) {
        self.findings = Findings::default();
        self.choices.chosen.clear();
        self.choices.subjects.clear();
        self.reserves.clear();
        self.points_hidden = 0;
        self.provisional = false;
    }

    fn find_reserves(&mut self, plain: &Choices, settings: &LodSettings) {
        let Choices { subjects, chosen, .. } = &self.choices;
        let index_of: FxHashMap<_, _> =
            subjects.iter().map(|subject| subject.id).zip(0..).collect();
        let key_of = |choice: &Choice| (choice.subject, choice.node.info.id);
        let drawn_shares: FxHashMap<_, _> =
            chosen.iter().map(|choice| (key_of(choice), choice.drawn_share)).collect();
        let mut resident = self.choices.resident;
        let mut are_hidden = vec![false; plain.chosen.len()];
        for (index, choice) in plain.chosen.iter().enumerate() {
            let id = plain.subjects[choice.subject as usize].id;
            let Some(&subject) = index_of.get(&id) else { continue };
            let key = (subject, choice.node.info.id);
            are_hidden[index] = self.findings.hidden.get(&key) == Some(&Hidden::Subtree)
                || choice.parent.is_some_and(|parent| are_hidden[parent as usize]);
            let drawn_share = drawn_shares.get(&key).copied();
            let share_in_sight =
                if are_hidden[index] { 0.0 } else { drawn_share.unwrap_or(choice.drawn_share) };
            self.points_hidden +=
                (f64::from(choice.count) * (choice.drawn_share - share_in_sight)).round() as u64;
            if drawn_share.is_none() {
                resident += u64::from(choice.node.count_and_density().0);
                let is_kept = resident <= settings.max_resident_points;
                self.reserves.push(Reserve { subject, node: choice.node.clone(), is_kept });
            }
        }
    }
}

impl Scene {
    /// Brings `culling` up to date with this frame's view, transforms and edits.
    pub(super) fn cull(
        &mut self,
        view: &View,
        settings: &LodSettings,
        plain: &Choices,
        culling: &mut Culling,
    ) {
        let inputs = Some((*view, *settings, self.revision));
        let rests = std::mem::replace(&mut culling.inputs, inputs) == inputs;
        let has_same_edits = culling.findings.logs.iter().all(|(id, log)| {
            self.clouds.get(*id).is_some_and(|cloud| cloud.snapshot().log == *log)
        });
        if rests && has_same_edits && culling.is_current && !culling.provisional {
            return;
        }
        culling.was_fruitful = !culling.findings.hidden.is_empty();
        culling.clear();
        // A view that keeps changing takes short cuts, which only ever hide less.
        culling.is_current = rests;
        if rests {
            culling.in_sight.forget();
        } else if culling.pause.as_mut().is_some_and(|pause| pause.lasts(view)) {
            return;
        } else {
            culling.in_sight.carry_over();
        }
        if occlusion::can_cull(settings) {
            let settings =
                LodSettings { reselect_interval: 1, select_in_background: false, ..*settings };
            self.choose_in_sight(view, &settings, plain.detail, culling);
        }
        let requests = std::mem::take(&mut culling.findings.requests);
        culling.provisional = !requests.is_empty();
        self.loader.wish(culling.id, requests);
        if culling.findings.hidden.is_empty() {
            let usual_depth = culling.findings.usual_depth;
            // Outlines that are on their way may soon hide something.
            let frames_left = FRAMES_TO_PAUSE / if culling.provisional { 4 } else { 1 };
            culling.pause = Some(Pause { camera: view.camera, usual_depth, frames_left });
        } else {
            culling.pause = None;
            culling.provisional |= culling.choices.provisional;
            culling.find_reserves(plain, settings);
        }
    }

    /// Occluders must be at least as fine as what is drawn, since finer nodes may show holes. So
    /// while the budget that culling frees buys more detail than was surveyed, survey again.
    fn choose_in_sight(
        &mut self,
        view: &View,
        settings: &LodSettings,
        plain_detail: f64,
        culling: &mut Culling,
    ) {
        let Culling { findings, in_sight, screen, choices, was_fruitful, .. } = culling;
        self.find_subjects(view, settings, &mut choices.subjects);
        let least = plain_detail.max(LEAST_DETAIL);
        // A short budget may reach only nodes so large that none is hidden, so look a level finer.
        let mut most = round_up_to_level(least * DETAIL_PER_LEVEL);
        loop {
            let clouds =
                choices.subjects.iter().map(|subject| (subject.id, &self.clouds[subject.id]));
            let outlines = &mut self.outlines;
            let detail = least..most;
            let survey = Survey { view, settings, detail, outlines, in_sight, screen, findings };
            survey.run(clouds, *was_fruitful);
            if findings.hidden.is_empty() {
                return;
            }
            choices.choose(view, settings, &findings.hidden);
            if choices.detail.min(1.0) <= most {
                return;
            }
            most = round_up_to_level(choices.detail).max(most * DETAIL_PER_LEVEL);
        }
    }
}

fn round_up_to_level(detail: f64) -> f64 {
    DETAIL_PER_LEVEL.powf(detail.min(1.0).log(DETAIL_PER_LEVEL).ceil())
}
