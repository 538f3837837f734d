//! Keeps a view's choice of nodes up to date, here or on another thread.

use super::choose::{Choices, Subject, widening};
use super::culling::Culling;
use super::draws::{Draw, DrawnCloud, Outcome};
use super::frustum::Frustum;
use super::{LodMode, LodSettings, View};
use crate::occlusion::HiddenNodes;
use crate::octree::next_uid;

use crate::stream::Workers;
use crate::{Cloud, LoadedNode, Scene};
use mote_formats::Result;
use parking_lot::Mutex;

use std::sync::Arc;

/// A generous size of one loaded point, with its mask, to turn the memory cap into a count.
const BYTES_A_LOADED_POINT: u64 = 30;

/// One view's level of detail, kept from frame to frame.
pub struct Selection<T> {
    /// What to draw, most important first.
    pub draws: Vec<Draw<T>>,
    /// The clouds that may be in sight. All were in the scene when the draws were gathered.
    pub clouds: Vec<DrawnCloud>,
    pub(super) id: u64,
    /// What would be drawn if nothing hid anything.
    pub(super) choices: Choices,
    pub(super) culling: Culling,
    pub(super) mode: LodMode,
    /// What `choices` was made from.
    inputs: Option<(View, LodSettings, u64)>,
    /// Whether they were made for this view and these settings, with nothing estimated.
    pub(super) is_final: bool,
    /// Whether they are also what choosing now would give.
    is_current: bool,
    age: u32,
    background: Option<Background>,
    /// Where each of their subjects is in `clouds`, unless it has been freed or hidden since.
    pub(super) places: Vec<Option<u32>>,
    pub(super) outcomes: Vec<Outcome>,
}

type Background = (Arc<Mutex<Option<Choices>>>, (View, LodSettings, u64));

impl<T> Default for Selection<T> {
    fn default() -> Self {
        let (draws, clouds, choices, places, outcomes) = Default::default();
        Self {
            draws,
            clouds,
            id: next_uid(),
            choices,
            culling: Culling::default(),
            mode: LodMode::default(),
            inputs: None,
            is_final: false,
            is_current: false,
            age: 0,
            background: None,
            places,
            outcomes,
        }
    }
}

impl<T> Selection<T> {
    /// Whether nothing is left to load.
    pub fn is_settled(&self) -> bool {
        self.is_current && self.clouds.iter().all(|cloud| cloud.settled)
    }

    /// The points that would be drawn without occlusion culling, but lie behind closed surfaces.
    pub fn points_hidden(&self) -> u64 {
        self.culling.points_hidden
    }

    /// The scene's revision when the nodes were chosen, which may be some frames ago.
    pub fn revision(&self) -> u64 {
        self.inputs.map_or(0, |inputs| inputs.2)
    }
}

impl Scene {
    /// Selects what `view` draws now: [`choose`](Self::choose), then [`gather`](Self::gather).
    #[doc(hidden)]
    pub fn select<T>(
        &mut self,
        view: &View,
        settings: &LodSettings,
        selection: &mut Selection<T>,
        admit: impl FnMut(&LoadedNode, &Cloud) -> Option<T>,
    ) -> Result<()> {
        self.choose(view, settings, selection)?;
        self.gather(selection, admit);
        Ok(())
    }

    /// Chooses the nodes for `view`, or keeps an earlier choice if `settings` allow it. It never
    /// waits for the disk.
    #[doc(hidden)]
    pub fn choose<T>(
        &mut self,
        view: &View,
        settings: &LodSettings,
        selection: &mut Selection<T>,
    ) -> Result<()> {
        view.check()?;
        settings.check()?;
        self.adopt_loaded();
        let mut settings = *settings;
        let in_memory = self.meter.cap() / BYTES_A_LOADED_POINT;
        settings.max_resident_points =
            settings.max_resident_points.min(in_memory) / u64::from(settings.views.max(1));
        self.refresh_choices(view, &settings, selection)?;
        self.cull(view, &settings, &selection.choices, &mut selection.culling);

        selection.mode = settings.mode;
        selection.is_final = !selection.choices.provisional
            && !selection.culling.provisional
            && selection.inputs.is_some_and(|inputs| (inputs.0, inputs.1) == (*view, settings));
        selection.is_current = selection.is_final && selection.revision() == self.revision;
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
                    selection.choices = choices;
                    selection.inputs = Some(inputs);
                    selection.culling.invalidate();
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
        if !settings.select_in_background || selection.inputs.is_none() {
            self.find_subjects(view, settings, &mut selection.choices.subjects);
            selection.choices.choose(view, settings, &HiddenNodes::default());
            selection.inputs = Some(inputs);
            selection.culling.invalidate();
            return Ok(());
        }
        let mut choices = Choices::default();
        self.find_subjects(view, settings, &mut choices.subjects);
        let selector = match &self.selector {
            Some(selector) => selector,
            None => self.selector.insert(Workers::new("mote-select", 1)?),
        };
        let mailbox = selection.background.insert((Arc::default(), inputs)).0.clone();
        selector.run(move || {
            choices.choose(&inputs.0, &inputs.1, &HiddenNodes::default());
            *mailbox.lock() = Some(choices);
        });
        Ok(())
    }

    /// Finds the clouds that may be in sight. Pieces are culled through their links.
    pub(super) fn find_subjects(
        &self,
        view: &View,
        settings: &LodSettings,
        subjects: &mut Vec<Subject>,
    ) {
        subjects.clear();
        for family in self.families.values() {
            let frustum = Frustum::new(view, &family.scan_to_world, widening(settings));
            family.visit(
                |bounds| frustum.sees(bounds),
                |id| {
                    let Some(cloud) = self.clouds.get(id).filter(|cloud| {
                        is_shown(cloud, view.layers)
                            && cloud.appearance.space == view.space
                            && (cloud.appearance.casts_shadows || !view.only_casters)
                    }) else {
                        return;
                    };
                    subjects.push(Subject {
                        id,
                        snapshot: cloud.snapshot().clone(),
                        scan_to_world: *cloud.scan_to_world(),
                        point_size: cloud.appearance.point_size,
                        reach: cloud.motion_reach(),
                    });
                },
            );
        }
    }
}

pub(super) fn is_shown(cloud: &Cloud, layers: u32) -> bool {
    let is_visible = cloud.appearance.visible && !cloud.effects.hides_all();
    cloud.present && is_visible && cloud.appearance.layers & layers != 0
}
