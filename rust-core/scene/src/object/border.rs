//! The points along the border of the selection, by which it grows or shrinks.

use super::read_evenly;
use super::segment::for_each_cell;
use crate::edit::Region;
use crate::edit::form::{Form, Voxels};
use crate::{ClassSet, CloudReader, Mask};
use glam::{DAffine3, DVec3, IVec3};
use mote_formats::Result;
use mote_store::Bounds;
use rustc_hash::FxHashSet;

/// The distance is met to within one part in so many.
const VOXELS_IN_THE_DISTANCE: f64 = 4.0;
const MOST_VOXELS_ACROSS: f64 = 1024.0;

/// Which points a border is measured from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Around {
    Selected,
    Unselected,
}

/// A region with the points of the other kind within `distance` of those of one kind, in the scan's units.
pub(super) fn region(reader: &CloudReader, around: Around, distance: f64) -> Result<Region> {
    let snapshot = &reader.snapshot;
    let selection = snapshot.bounds_for(true);
    if selection.is_empty() || distance == 0.0 {
        return Region::from_form(
            Form::Selection,
            DAffine3::IDENTITY,
            ClassSet::NONE,
            Bounds::EMPTY,
        );
    }
    let within = selection.grown(distance).intersection(snapshot.bounds());
    let width =
        (distance / VOXELS_IN_THE_DISTANCE).max(within.size().max_element() / MOST_VOXELS_ACROSS);
    let frame =
        DAffine3::from_scale(DVec3::splat(width.recip())) * DAffine3::from_translation(-within.min);

    let mut sources = FxHashSet::default();
    // The bricks, of four voxels each way, that hold points of the other kind.
    let mut targets = FxHashSet::default();
    read_evenly(
        reader,
        |bounds| bounds.intersects(&within).then_some(width),
        |loaded, index| {
            let position = loaded.block.position(index);
            let state = Mask::state(&loaded.mask, index);
            if state.is_visible() && within.contains(position) {
                let voxel = frame.transform_point3(position).as_ivec3();
                if state.is_selected() == (around == Around::Selected) {
                    sources.insert(voxel);
                } else {
                    targets.insert(voxel >> 2);
                }
            }
        },
    )?;

    let radius = distance / width;
    let mut voxels = Voxels::new(Vec::new());
    for source in sources {
        let low = source - radius as i32;
        let high = source + radius as i32;
        for_each_cell(low >> 2, high >> 2, |brick: IVec3| {
            if targets.contains(&brick) {
                for_each_cell(low.max(brick << 2), high.min((brick << 2) + 3), |voxel| {
                    if f64::from(voxel.distance_squared(source)) <= radius * radius {
                        voxels.insert(voxel, 0);
                    }
                });
            }
        });
    }
    Region::from_form(Form::Voxels(voxels.into()), frame, ClassSet::ALL, snapshot.bounds())
}
