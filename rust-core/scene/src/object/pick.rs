//! Names the points that a request acts on.

use super::border::{self, Around};
use super::find::{Found, object_at};
use super::{Lasso, NoObject};
use crate::edit::Region;
use crate::{Appearance, ClassSet, CloudReader, Shape, largest_scale};
use glam::{DAffine3, DVec3};
use mote_formats::{Error, Result};

/// Some points of a cloud, which may take a search to find. Places and lengths are in world space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pick {
    /// Those within a shape.
    Shape(Shape),
    /// The object at a place: off its floor, table or wall, and apart from its neighbours.
    Object(DVec3),
    /// Those within a polygon on the screen.
    Lasso(Lasso),
    /// Those within this distance of a selected point. Selecting them grows the selection.
    NearSelected(f64),
    /// Those within this distance of a point that is not selected. Deselecting them shrinks it.
    NearUnselected(f64),
}

/// How a cloud stood and looked when a request was made. It may have moved by the time of the search.
pub(super) struct Stance {
    pub scan_to_world: DAffine3,
    pub appearance: Appearance,
}

impl Pick {
    /// Searches, if need be. This may read the disk.
    pub(super) fn find(
        &self,
        reader: &CloudReader,
        stance: &Stance,
    ) -> Result<Result<Found, NoObject>> {
        let scan_to_world = &stance.scan_to_world;
        let border = |around: Around, distance: f64| {
            if !(0.0..1e100).contains(&distance) {
                let cause = format!("the selection cannot grow or shrink by {distance}");
                return Err(Error::invalid(cause, "Give a finite distance of zero or more"));
            }
            border::region(reader, around, distance / largest_scale(scan_to_world))
        };
        let region = match self {
            Self::Object(place) if place.is_finite() => {
                return object_at(reader, scan_to_world.inverse().transform_point3(*place));
            }
            Self::Object(_) => {
                return Err(Error::invalid(
                    "the object's place is not finite",
                    "Give a place on the object",
                ));
            }
            Self::Shape(shape) => {
                let within = reader.snapshot.bounds_for(*shape == Shape::Selection);
                Region::new(shape, ClassSet::ALL, scan_to_world, within)?
            }
            Self::Lasso(lasso) => lasso.region(reader, scan_to_world, &stance.appearance)?,
            &Self::NearSelected(distance) => border(Around::Selected, distance)?,
            &Self::NearUnselected(distance) => border(Around::Unselected, distance)?,
        };
        Ok(Ok(Found { region, places: Vec::new() }))
    }
}
