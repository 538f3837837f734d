//! Work on a cloud that starts with a search. It holds the scene's lock only to begin and to commit.

use super::find::has_gone;
use super::pick::Stance;
use super::{NoObject, Pick};
use crate::breaking::Blow;
use crate::capture::capture_region;
use crate::edit::{Region, edit_region};
use crate::mend::cut_region_and_mend;
use crate::staged::SceneLock;
use crate::{Action, CaptureMode, ClassSet, CloudId, CloudReader, Scene, breaking};
use glam::DVec3;
use mote_formats::{Progress, Result};
use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;
use std::time::Duration;

/// Something to do to a cloud. Each is one undo step, or none if it changes nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Request {
    /// Changes nothing, and gives the [`places`](Outcome::places) of the object at a place.
    FindObject(DVec3),
    /// Cuts out the object at a place, and with `mends` fills in what it hid and closes it.
    CutObject {
        /// On or near the object, in world space.
        place: DVec3,
        /// Whether to make the points that the scan never saw.
        mends: bool,
    },
    /// Paints, erases, restores, selects or deselects the points of some classes.
    Edit(Action, Pick, ClassSet),
    /// Cuts or copies the points of some classes into a piece.
    Capture(CaptureMode, Pick, ClassSet),
    /// Breaks points into irregular pieces with closed faces. What an object hid is filled in, and
    /// any other pick leaves a hole.
    Shatter {
        /// Which points.
        pick: Pick,
        /// Of which classes.
        classes: ClassSet,
        /// How many pieces: from 1 to 1024. There are fewer only if there are fewer points.
        count: u32,
        /// The same seed breaks the same points in the same way.
        seed: u64,
    },
    /// Makes a piece of each part that the latest erasures and cuts have left without support.
    DetachLooseParts,
}

/// What a [`Request`] did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The pieces that it made.
    pub pieces: Vec<CloudId>,
    /// How many points an edit changed.
    pub changed: u64,
    /// Set if it looked for an object and found none.
    pub no_object: Option<NoObject>,
    /// Some thousands of places spread over the object that it found, in world space, for a highlight.
    pub places: Vec<DVec3>,
}

/// A request that is fixed to its cloud as that now stands, for any thread to carry out.
pub struct Order {
    id: CloudId,
    request: Request,
    reader: CloudReader,
    stance: Stance,
    turn: Arc<Mutex<()>>,
    /// What each piece is [labelled](Scene::set_label) with from the moment that it is made.
    pub label: Vec<u8>,
}

/// A lock under which new pieces get a label.
struct Labelling<'a, L> {
    scene: &'a mut L,
    label: &'a [u8],
}

impl<L: SceneLock> SceneLock for Labelling<'_, L> {
    fn with<T>(&mut self, work: impl FnOnce(&mut Scene) -> T) -> T {
        self.scene.with(|scene| {
            scene.label_for_pieces = self.label.to_vec();
            let done = work(scene);
            scene.label_for_pieces.clear();
            done
        })
    }
}

impl Scene {
    /// Fixes `request` to the cloud `id`.
    #[doc(hidden)]
    pub fn order(&self, id: CloudId, request: Request) -> Result<Order> {
        if let Request::Shatter { count, .. } = request {
            breaking::check_count(count)?;
        }
        let cloud = self.present_cloud(id)?;
        let stance =
            Stance { scan_to_world: *cloud.scan_to_world(), appearance: cloud.appearance.clone() };
        let turn = self.families[cloud.family].turn.clone();
        Ok(Order { id, request, reader: cloud.reader.share(), stance, turn, label: Vec::new() })
    }
}

impl Request {
    /// The click, if this acts on the object at one.
    fn place_of_object(&self) -> Option<DVec3> {
        match *self {
            Self::CutObject { place, .. }
            | Self::Edit(_, Pick::Object(place), _)
            | Self::Capture(_, Pick::Object(place), _)
            | Self::Shatter { pick: Pick::Object(place), .. } => Some(place),
            _ => None,
        }
    }
}

fn wait_for<'a>(turn: &'a Mutex<()>, progress: &Progress) -> Result<MutexGuard<'a, ()>> {
    loop {
        if let Some(turn) = turn.try_lock_for(Duration::from_millis(20)) {
            return Ok(turn);
        }
        progress.check()?;
    }
}

impl Order {
    /// Searches, and commits unless `progress` has been cancelled. This may read the disk.
    ///
    /// Requests that change a family take turns, and each searches what the last one left. Otherwise
    /// a double click would cut and mend one object twice.
    pub fn carry_out(mut self, scene: &mut impl SceneLock, progress: &Progress) -> Result<Outcome> {
        let turn = self.turn.clone();
        let changes = !matches!(self.request, Request::FindObject(_));
        let _turn = changes.then(|| wait_for(&turn, progress)).transpose()?;
        let now = scene.with(|scene| scene.present_cloud(self.id).map(|it| it.reader.share()))?;
        let mut outcome = Outcome::default();
        if let Some(place) = self.request.place_of_object() {
            let place = self.stance.scan_to_world.inverse().transform_point3(place);
            // Whatever lies there now is not what was clicked.
            if has_gone(&self.reader, &now, place)? {
                return Ok(outcome);
            }
        }
        self.reader = now;
        let done = self.act(&mut Labelling { scene, label: &self.label }, progress, &mut outcome);
        scene.with(|scene| scene.evict(u64::MAX));
        done.map(|()| outcome)
    }

    fn act(
        &self,
        scene: &mut impl SceneLock,
        progress: &Progress,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let id = self.id;
        let mut find = |pick: &Pick, classes: ClassSet| self.find(pick, classes, progress, outcome);
        match &self.request {
            &Request::FindObject(place) => _ = find(&Pick::Object(place), ClassSet::ALL)?,
            &Request::CutObject { place, mends } => {
                if let Some(region) = find(&Pick::Object(place), ClassSet::ALL)? {
                    outcome.pieces.extend(match mends {
                        true => cut_region_and_mend(scene, id, region)?,
                        false => capture_region(scene, id, &region, CaptureMode::Cut)?,
                    });
                }
            }
            Request::Edit(action, pick, classes) => {
                if let Some(region) = find(pick, *classes)? {
                    outcome.changed = edit_region(scene, id, *action, &region)?;
                }
            }
            Request::Capture(mode, pick, classes) => {
                if let Some(region) = find(pick, *classes)? {
                    outcome.pieces.extend(capture_region(scene, id, &region, *mode)?);
                }
            }
            Request::Shatter { pick, classes, count, seed } => {
                if let Some(region) = find(pick, *classes)? {
                    let mends_behind = matches!(pick, Pick::Object(_));
                    let blow = Blow { count: *count as usize, seed: *seed, mends_behind };
                    outcome.pieces = breaking::shatter(scene, id, &region, blow, progress)?;
                }
            }
            Request::DetachLooseParts => {
                outcome.pieces = breaking::detach_loose_parts(scene, id, &self.reader, progress)?;
            }
        }
        Ok(())
    }

    /// The region of `pick`. What else the search learns goes into `outcome`.
    fn find(
        &self,
        pick: &Pick,
        classes: ClassSet,
        progress: &Progress,
        outcome: &mut Outcome,
    ) -> Result<Option<Region>> {
        let found = pick.find(&self.reader, &self.stance)?;
        progress.check()?;
        outcome.no_object = found.as_ref().err().copied();
        let Ok(found) = found else { return Ok(None) };
        let to_world = |place: DVec3| self.stance.scan_to_world.transform_point3(place);
        outcome.places = found.places.into_iter().map(to_world).collect();
        Ok(Some(Region { classes, ..found.region }).filter(|region| !region.bounds.is_empty()))
    }
}
