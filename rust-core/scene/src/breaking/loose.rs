//! Finds the parts that erasures and cuts have left without support.
//!
//! The points are linked to their neighbours twice: as scanned, and as they now are. A part is loose
//! if it borders on hidden points, and no longer reaches the bottom of all that it was linked to. So
//! a scrap that floated in the scan from the start stays where it is.

use super::islands::{Island, islands};
use crate::capture::capture_regions;
use crate::edit::{Action, Operation, Region};
use crate::object::Gathering;
use crate::object::segment::{Bins, REACH, Samples, cover};
use crate::staged::SceneLock;
use crate::{CloudId, CloudReader, Mask};
use glam::{DVec3, Vec3};
use mote_formats::{Progress, Result};
use mote_store::Bounds;

/// How many of the latest entries of the log are looked at.
const LATEST_ENTRIES: usize = 32;
/// The finest cells reach about so many each way from the middle of a search.
const FINE_CELLS: f64 = 48.0;
const FEWEST_SAMPLES: usize = 8;
const MOST_PARTS: usize = 64;

/// The points around some edits.
struct Scenery {
    scanned: Samples,
    /// Whether each of those has a point that the edits hid.
    is_wounded: Vec<bool>,
    visible: Samples,
    /// The scanned sample that each visible one is a part of.
    scanned_of: Vec<usize>,
}

impl Scenery {
    fn read(reader: &CloudReader, space: &Gathering, edited: &Bounds) -> Result<Self> {
        let mut scanned = Bins::default();
        let mut visible = Bins::default();
        let mut is_wounded = Vec::new();
        let mut scanned_of = Vec::new();
        space.read(reader, REACH, |loaded, index, place, radius| {
            let Some(sample) = scanned.add(place, radius, [0; 3]) else { return };
            is_wounded.resize(is_wounded.len().max(sample + 1), false);
            if !Mask::state(&loaded.mask, index).is_visible() {
                is_wounded[sample] |= edited.contains(loaded.block.position(index));
            } else if visible.add(place, radius, [0; 3]) == Some(scanned_of.len()) {
                scanned_of.push(sample);
            }
        })?;
        Ok(Self { scanned: scanned.finish(), is_wounded, visible: visible.finish(), scanned_of })
    }

    /// For each loose part, whether each visible sample is of it.
    fn loose_parts(&self, is_linked: impl Fn(Vec3, Vec3) -> bool) -> Vec<Vec<bool>> {
        let (wholes, whole_of) = islands(&self.scanned, |_, _| true);
        let (parts, part_of) = islands(&self.visible, is_linked);
        let whole = |part: &Island| &wholes[whole_of[self.scanned_of[part.members[0]]]];
        let borders_a_wound = |&index: &usize| {
            let sample = self.scanned_of[index];
            self.scanned.neighbours(sample).chain([sample]).any(|near| self.is_wounded[near])
        };
        let is_loose = |part: &&Island| {
            // Ground may slope, and its lowest corner may be what was erased.
            let margin = 2.0 + 0.05 * part.bounds.size().truncate().max_element();
            let goes_on_unseen =
                part.bounds.min.abs().max(part.bounds.max).max_element() > f64::from(REACH) / 2.0;
            part.members.len() >= FEWEST_SAMPLES
                && part.bounds.min.z > whole(part).bounds.min.z + margin
                && !goes_on_unseen
                && part.members.iter().any(borders_a_wound)
        };
        let mut loose: Vec<&Island> = parts.iter().filter(is_loose).collect();
        loose.sort_by_key(|part| std::cmp::Reverse(part.members.len()));
        loose.truncate(MOST_PARTS);

        // Scraps within a loose part's box go with it.
        let owner_of = |part: &Island| {
            let holds_scrap = |large: &&Island| {
                let room = large.bounds.grown(2.0);
                part.members.len() * 20 < large.members.len() && room.union(part.bounds) == room
            };
            let own = loose.iter().position(|&other| std::ptr::eq(other, part));
            loose.iter().position(holds_scrap).or(own)
        };
        let owners: Vec<Option<usize>> = parts.iter().map(owner_of).collect();
        let samples_of =
            |owner: usize| part_of.iter().map(|&part| owners[part] == Some(owner)).collect();
        (0..loose.len()).filter(|&owner| owners.contains(&Some(owner))).map(samples_of).collect()
    }
}

/// The regions of the parts that are loose around the edits within `edited`.
fn loose_around(reader: &CloudReader, edited: &Bounds, wounds: &[&Region]) -> Result<Vec<Region>> {
    let snapshot = &reader.snapshot;
    let cell = (2.5 * snapshot.spacing()?).max(edited.size().max_element() / (2.0 * FINE_CELLS));
    let space = Gathering::new(snapshot, edited.center(), cell);
    let scenery = Scenery::read(reader, &space, edited)?;
    let to_scan = space.to_scan();
    // A thin slice leaves its two sides in neighbouring cells.
    let is_hidden = |place: Vec3| {
        let place: DVec3 = to_scan.transform_point3(place.into());
        wounds.iter().any(|wound| wound.bounds.contains(place) && wound.holds(place))
    };
    let is_linked = |from: Vec3, to: Vec3| {
        let steps = (2.0 * from.distance(to)).clamp(2.0, 16.0) as u8;
        !(1..steps).any(|step| is_hidden(from.lerp(to, f32::from(step) / f32::from(steps))))
    };
    let region =
        |is_own: Vec<bool>| space.region(cover(&scenery.visible, |index| is_own[index]), snapshot);
    scenery.loose_parts(is_linked).into_iter().map(region).collect()
}

/// Cuts the loose parts out of `id`, which `reader` reads, as one undo step.
pub(crate) fn detach_loose_parts(
    scene: &mut impl SceneLock,
    id: CloudId,
    reader: &CloudReader,
    progress: &Progress,
) -> Result<Vec<CloudId>> {
    let snapshot = &reader.snapshot;
    let own_entries =
        snapshot.log.newest_first().take_while(|entry| entry.operation != Operation::Keep);
    let mut wounds: Vec<&Region> = Vec::new();
    let mut restored = Bounds::EMPTY;
    let mut searches: Vec<Bounds> = Vec::new();
    for entry in
        own_entries.filter(|entry| entry.operation.changes_visibility()).take(LATEST_ENTRIES)
    {
        let bounds = entry.region.bounds;
        match entry.operation {
            Operation::Brush(Action::Erase) | Operation::CutOut if !bounds.is_empty() => {
                if entry.region.classes == crate::ClassSet::ALL && !restored.intersects(&bounds) {
                    wounds.push(&entry.region);
                }
                // Edits near each other share a search.
                let near = bounds.grown(2.0 * bounds.size().max_element());
                match searches.iter_mut().find(|search| search.intersects(&near)) {
                    Some(search) => *search = search.union(bounds),
                    None => searches.push(bounds),
                }
            }
            Operation::Brush(Action::Restore) => restored = restored.union(bounds),
            _ => {}
        }
    }
    let mut regions: Vec<Region> = Vec::new();
    for (done, edited) in searches.iter().enumerate() {
        progress.report(done as u64, searches.len() as u64)?;
        let mut rest = CloudReader::new(snapshot.clone());
        // What an earlier search has found is not found again.
        for region in &regions {
            rest.snapshot.log = rest.snapshot.log.then(Operation::CutOut, region.clone());
        }
        regions.extend(loose_around(
            if regions.is_empty() { reader } else { &rest },
            edited,
            &wounds,
        )?);
    }
    progress.check()?;
    capture_regions(scene, id, &regions)
}
