//! Turns a polygon on the screen into a region, with or without what lies behind.

use super::read_evenly;
use crate::edit::Region;
use crate::edit::form::{self, DepthLimits, Form};
use crate::{Appearance, ClassSet, CloudReader, Mask};
use glam::{DAffine3, DMat3, DVec2, DVec3, UVec2};
use mote_formats::{Error, Result};
use mote_store::Bounds;

/// What is hidden is judged in squares, so many to the polygon's longer side.
const SQUARES_ACROSS: f64 = 96.0;
/// A point hides no more than this many squares each way.
const WIDEST_DISC: f64 = 8.0;
/// A surface's depth changes by no more than this for each unit across the screen.
const STEEPEST_SLOPE: f64 = 8.0;

/// A polygon drawn on a camera's screen. It is given in world space, so that it needs none of an
/// engine's conventions for screens and matrices.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lasso {
    /// Where the camera is.
    pub eye: DVec3,
    /// The way that it looks.
    pub forward: DVec3,
    /// False for an orthographic camera.
    pub has_perspective: bool,
    /// The polygon's corners, on the camera's near plane.
    pub corners: Vec<DVec3>,
    /// Whether it also takes the points that others hide.
    pub takes_hidden: bool,
}

impl Lasso {
    /// A lasso for a perspective camera, which takes only what is seen.
    pub fn new(eye: DVec3, forward: DVec3, corners: Vec<DVec3>) -> Self {
        Self { eye, forward, has_perspective: true, corners, takes_hidden: false }
    }

    /// Its form, the frame from world space to that, and the width of a square at a depth of 1.
    /// The polygon's box starts at the origin of the screen.
    fn in_own_frame(&self) -> Option<(form::Lasso, DAffine3, f64)> {
        let forward = self.forward.try_normalize()?;
        let (across, along) = forward.any_orthonormal_pair();
        let to_camera =
            DAffine3::from_mat3_translation(DMat3::from_cols(across, along, forward), self.eye)
                .inverse();
        let near = to_camera.transform_point3(*self.corners.first()?).z;
        let has_perspective = self.has_perspective;
        let mut form =
            form::Lasso { polygon: Vec::new(), has_perspective, near, far: near, limits: None };
        let spots: Vec<DVec2> = self
            .corners
            .iter()
            .map(|&corner| form.spot(to_camera.transform_point3(corner)))
            .collect();
        let low = spots.iter().copied().fold(DVec2::INFINITY, DVec2::min);
        let high = spots.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
        let square = (high - low).max_element() / SQUARES_ACROSS;
        form.polygon = spots.iter().map(|&spot| ((spot - low) / square).into()).collect();

        let mut to_screen = DAffine3::from_scale(DVec2::splat(square.recip()).extend(1.0));
        let shift = (-low / square).extend(0.0);
        if has_perspective {
            to_screen.matrix3.z_axis += shift;
        } else {
            to_screen.translation = shift;
        }
        form.is_valid().then(|| (form, to_screen * to_camera, square))
    }

    pub(super) fn region(
        &self,
        reader: &CloudReader,
        scan_to_world: &DAffine3,
        appearance: &Appearance,
    ) -> Result<Region> {
        let (mut form, from_world, square) = self.in_own_frame().ok_or_else(|| {
            Error::invalid(
                "the lasso encloses nothing, or is not in front of its camera",
                "Give three or more different corners, on the camera's near plane",
            )
        })?;
        let frame = from_world * *scan_to_world;
        let within = reader.snapshot.bounds();
        let depths = within.transformed(&frame);
        form.far = (depths.max.z + depths.size().z).max(form.near);
        if !self.takes_hidden {
            let screen = Screen::new(&form, square);
            let discs = screen.discs(reader, &frame, scan_to_world, appearance)?;
            let limits = screen.limits(&discs);
            form.far =
                limits.depths.iter().map(|&depth| f64::from(depth)).fold(form.near, f64::max);
            form.limits = Some(limits);
        }
        Region::from_form(Form::Lasso(form.into()), frame, ClassSet::ALL, within)
    }
}

/// A point as the camera sees it. Lengths on the screen are in squares.
struct Disc {
    spot: DVec2,
    radius: f64,
    depth: f64,
    /// How much its surface's depth changes from one square to the next.
    step: f64,
}

/// The squares over a lasso's polygon.
struct Screen<'a> {
    form: &'a form::Lasso,
    size: UVec2,
    square: f64,
}

impl<'a> Screen<'a> {
    fn new(form: &'a form::Lasso, square: f64) -> Self {
        let high = form.polygon.iter().map(|&corner| corner.into()).fold(DVec2::ZERO, DVec2::max);
        Self { form, size: high.as_uvec2() + 1, square }
    }

    /// The width of a square at `depth`, in the world.
    fn square_at(&self, depth: f64) -> f64 {
        self.square * if self.form.has_perspective { depth.max(self.form.near) } else { 1.0 }
    }

    /// Whether any of a box, given by its corners in the form's frame, may be on the screen.
    fn may_show(&self, corners: &[DVec3; 8]) -> bool {
        let size = self.size.as_dvec2();
        let sides_passed = |corner: &DVec3| {
            let spread = if self.form.has_perspective { corner.z } else { 1.0 };
            let spot = corner.truncate();
            spot.cmplt(DVec2::ZERO).bitmask()
                | spot.cmpgt(size * spread).bitmask() << 2
                | u32::from(corner.z < self.form.near) << 4
        };
        corners.iter().map(sides_passed).fold(u32::MAX, |all, sides| all & sides) == 0
    }

    fn discs(
        &self,
        reader: &CloudReader,
        frame: &DAffine3,
        scan_to_world: &DAffine3,
        appearance: &Appearance,
    ) -> Result<Vec<Disc>> {
        let scale = crate::largest_scale(scan_to_world);
        let eye = frame.inverse().translation;
        let forward = frame.matrix3.row(2).normalize();
        let cell_in = |bounds: &Bounds| {
            let corners = bounds.corners().map(|corner| frame.transform_point3(corner));
            let nearest = corners.iter().map(|corner| corner.z).fold(f64::MAX, f64::min);
            self.may_show(&corners).then(|| self.square_at(nearest) / scale)
        };
        let mut discs = Vec::new();
        read_evenly(reader, cell_in, |loaded, index| {
            let position = loaded.block.position(index);
            let place = frame.transform_point3(position);
            let spot = self.form.spot(place);
            if place.z >= self.form.near
                && spot.clamp(DVec2::ZERO, self.size.as_dvec2() - 1e-6) == spot
                && Mask::state(&loaded.mask, index).is_visible()
                && appearance.shows(&loaded.block, index, scan_to_world.transform_point3(position))
            {
                let ray =
                    if self.form.has_perspective { (position - eye).normalize() } else { forward };
                let normal =
                    mote_store::normal::decode(loaded.block.surfel(index).normal).as_dvec3();
                let facing = if normal == DVec3::ZERO { 0.5 } else { normal.dot(ray).abs() };
                let width = self.square_at(place.z);
                let radius =
                    (f64::from(loaded.block.radius(index)) * scale / width).min(WIDEST_DISC);
                let step = width * facing.recip().min(STEEPEST_SLOPE);
                discs.push(Disc { spot, radius, depth: place.z, step });
            }
        })?;
        Ok(discs)
    }

    /// The squares whose middles are within `radius` of `spot` each way, and the one that it is in.
    fn squares_near(&self, spot: DVec2, radius: f64) -> impl Iterator<Item = usize> {
        let reach = (radius - 0.5).max(0.0);
        let low = (spot - reach).as_uvec2();
        let high = (spot + reach).as_uvec2().min(self.size - 1);
        (low.y..=high.y)
            .flat_map(move |y| (low.x..=high.x).map(move |x| (y * self.size.x + x) as usize))
    }

    /// The greatest depth that is seen in each square.
    fn limits(&self, discs: &[Disc]) -> DepthLimits {
        // A disc hides what lies beyond the furthest that its own surface can reach under it.
        let mut hides_beyond = vec![f64::MAX; self.size.element_product() as usize];
        for disc in discs {
            let depth = disc.depth + (1.5 * disc.radius + 2.0) * disc.step;
            for square in self.squares_near(disc.spot, disc.radius) {
                hides_beyond[square] = hides_beyond[square].min(depth);
            }
        }
        let limit = |depth: f64| if depth == f64::MAX { f32::MIN } else { depth as f32 };
        DepthLimits { columns: self.size.x, depths: hides_beyond.into_iter().map(limit).collect() }
    }
}
