//! Finds the object at a place in a cloud.

use super::segment::{Bins, Object, REACH};
use super::{Gathering, read_evenly};
use crate::edit::Region;
use crate::{CloudReader, ColorBy, Mask};
use glam::DVec3;
use mote_formats::Result;
use mote_store::Bounds;

/// The finest cell, in radii of the points at the click. Its plane is then steady under noise.
const CELL_IN_RADII: f64 = 3.0;
/// The first look goes this many cells from the click. That is enough for most objects.
const FIRST_REACH: f32 = REACH / 16.0;

/// Why there is no object at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoObject {
    /// There are no points near the place.
    Nothing,
    /// The place is on the ground, or on a table that is all the ground that the scan has.
    Ground,
    /// The place is on a wall.
    Wall,
    /// The place is on a ceiling.
    Ceiling,
}

impl NoObject {
    /// A few words for the user, such as "that is the ground, not an object".
    pub fn reason(self) -> &'static str {
        match self {
            Self::Nothing => "there are no points at that place",
            Self::Ground => "that is the ground, not an object",
            Self::Wall => "that is a wall, not an object",
            Self::Ceiling => "that is a ceiling, not an object",
        }
    }
}

/// The visible point nearest to `place`, and the usual radius of those around it.
fn nearest_surface(reader: &CloudReader, place: DVec3) -> Result<Option<(DVec3, f64)>> {
    const NEIGHBOURS: usize = 200;
    let spacing = reader.snapshot.spacing()?;
    let mut near: Vec<(DVec3, f32)> = Vec::new();
    // A tripod's far points are a hundred times sparser than its usual ones.
    for reach in [12.0, 48.0, 192.0].map(|spacings| spacings * spacing) {
        near.clear();
        let cell_in = |bounds: &Bounds| (bounds.distance_to(place) < reach).then_some(reach / 24.0);
        read_evenly(reader, cell_in, |loaded, index| {
            let position = loaded.block.position(index);
            if position.distance_squared(place) < reach * reach
                && Mask::state(&loaded.mask, index).is_visible()
            {
                near.push((position, loaded.block.radius(index)));
            }
        })?;
        if near.len() >= NEIGHBOURS / 8 {
            break;
        }
    }
    near.sort_by_cached_key(|(position, _)| position.distance_squared(place).to_bits());
    near.truncate(NEIGHBOURS);
    let mut radii: Vec<f32> =
        near.iter().map(|point| point.1).filter(|&radius| radius > 0.0).collect();
    radii.sort_by(f32::total_cmp);
    let radius = radii.get(radii.len() / 2).map_or(0.8 * spacing, |&radius| f64::from(radius));
    let is_close = |nearest: &DVec3| nearest.distance(place) < 24.0 * radius.max(spacing);
    Ok(near.first().map(|point| point.0).filter(is_close).map(|nearest| (nearest, radius)))
}

/// Whether the point that `before` has at `place` has been cut out or erased by `now`.
pub(super) fn has_gone(before: &CloudReader, now: &CloudReader, place: DVec3) -> Result<bool> {
    if before.snapshot.log == now.snapshot.log || !place.is_finite() {
        return Ok(false);
    }
    let Some((point, _)) = nearest_surface(before, place)? else { return Ok(false) };
    let mut is_there = false;
    let around = Bounds::around(point, DVec3::splat(1e-3 * before.snapshot.spacing()?));
    now.share().for_each_point_in(&around, |_| is_there = true)?;
    Ok(!is_there)
}

fn look(reader: &CloudReader, space: &Gathering, reach: f32) -> Result<Result<Object, NoObject>> {
    let snapshot = &reader.snapshot;
    let has_color = snapshot.info().attributes.rgb;
    let mut bins = Bins::default();
    space.read(reader, reach, |loaded, index, place, radius| {
        if Mask::state(&loaded.mask, index).is_visible() {
            let color =
                if has_color { loaded.color(index, snapshot, ColorBy::Rgb) } else { [0; 3] };
            bins.add(place, radius, color);
        }
    })?;
    Ok(Object::find(bins))
}

/// An object that has been found.
pub(super) struct Found {
    pub region: Region,
    /// Places spread over its surface, in the scan's coordinates.
    pub places: Vec<DVec3>,
}

/// The object at `place`, which is in the scan's coordinates. This may read the disk.
pub(super) fn object_at(reader: &CloudReader, place: DVec3) -> Result<Result<Found, NoObject>> {
    let snapshot = &reader.snapshot;
    let Some((place, radius)) = nearest_surface(reader, place)? else {
        return Ok(Err(NoObject::Nothing));
    };
    let cell = CELL_IN_RADII * radius;
    let mut space = Gathering::new(snapshot, place, cell);
    let mut object = look(reader, &space, FIRST_REACH)?;

    let is_within = |corner: DVec3| corner.distance(place) < f64::from(FIRST_REACH) * cell;
    let saw_everything = snapshot.bounds_without_strays().corners().into_iter().all(is_within);
    let saw_enough = object.as_ref().is_ok_and(|object| object.reach() < FIRST_REACH / 4.0);
    if !saw_everything && !saw_enough {
        space = Gathering::new(snapshot, place, 2.0 * cell);
        object = look(reader, &space, REACH)?;
    }
    let object = match object {
        Ok(object) => object,
        Err(why_not) => return Ok(Err(why_not)),
    };
    let to_scan = space.to_scan();
    let places = object.places().map(|place| to_scan.transform_point3(place.into())).collect();
    Ok(Ok(Found { region: space.region(object.voxels(), snapshot)?, places }))
}
