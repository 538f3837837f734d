//! What each eye of a view has in front of it.

use super::depth_buffer::{DepthBuffer, Footprint, Scale};
use super::polygon::clip;
use crate::View;
use glam::{
    DAffine3, DMat2, DMat4, DVec2, DVec3, DVec4, IVec2, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles,
};
use mote_store::Bounds;

/// Larger pictures are judged at about this many pixels, which bounds the cost.
const MOST_PIXELS: f64 = 1280.0 * 800.0;

/// For each eye: from some space to x and y in pixels times w, then depth, then w.
pub(super) struct Lens([Mat4; 2]);

/// The same from a scan's coordinates, which need more precision.
pub(super) struct ScanLens([DMat4; 2]);

impl ScanLens {
    /// The lens for places that are measured from `origin`, in lengths of `unit`.
    pub fn around(&self, origin: DVec3, unit: f64) -> Lens {
        Lens(self.0.map(|eye| {
            let [x, y, z] = [eye.x_axis, eye.y_axis, eye.z_axis].map(|axis| axis * unit);
            DMat4::from_cols(x, y, z, eye * origin.extend(1.0)).as_mat4()
        }))
    }
}

/// Where a box is in each eye that has it in sight.
pub(super) struct Sighting([Option<Footprint>; 2]);

impl Sighting {
    pub fn in_each_eye(&self) -> impl Iterator<Item = (usize, &Footprint)> {
        self.0.iter().enumerate().filter_map(|(eye, footprint)| Some((eye, footprint.as_ref()?)))
    }

    /// The most pixels across it.
    pub fn width(&self) -> f32 {
        self.0.iter().flatten().map(|seen| (seen.high - seen.low).max_element()).fold(0.0, f32::max)
    }
}

/// A line of sight in view space, from the near plane to some depth.
#[derive(Clone, Copy)]
pub(super) struct SightLine([DVec3; 2]);

impl SightLine {
    /// Whether it passes through `bounds`, which are in a scan's coordinates.
    pub fn meets(&self, bounds: &Bounds, view_to_scan: &DAffine3) -> bool {
        let [from, to] = self.0.map(|end| view_to_scan.transform_point3(end));
        let [low, high] = [bounds.min, bounds.max].map(|corner| (corner - from) / (to - from));
        low.min(high).max_element().max(0.0) <= low.max(high).min_element().min(1.0)
    }
}

/// One eye, and its depth buffer.
#[derive(Default)]
pub(super) struct Eye {
    pub buffer: DepthBuffer,
    index: usize,
    from_view: DMat4,
    size: IVec2,
    near: f32,
    scale: Scale,
    clipped: Vec<Vec4>,
    projected: Vec<Vec3>,
}

impl Eye {
    fn clear(&mut self, view: &View, index: usize, projection: DMat4) {
        let scale = (MOST_PIXELS / f64::from(view.size.element_product())).sqrt().min(1.0);
        let size = (view.size.as_dvec2() * scale).ceil();
        let w = projection.row(3);
        let x = (projection.row(0) + w) * size.x / 2.0;
        let y = (w - projection.row(1)) * size.y / 2.0;
        self.from_view = DMat4::from_cols(x, y, DVec4::NEG_Z, w).transpose();
        self.index = index;
        self.size = size.as_ivec2();
        self.near = view.near as f32;
        let pixels_per_unit = (view.pixels_per_unit() * scale) as f32;
        self.scale = Scale { is_orthographic: view.is_orthographic(), pixels_per_unit };
        self.buffer.clear(self.size, self.scale);
    }

    fn nearness(&self, place: Vec4) -> f32 {
        if self.scale.is_orthographic { -place.z } else { place.w.max(0.0).recip() }
    }

    /// Where the box from `low` to `high` is, if any of it is in sight.
    pub fn footprint(&self, lens: &Lens, low: Vec3, high: Vec3) -> Option<Footprint> {
        let lens = &lens.0[self.index];
        let size = high - low;
        let [x, y, z] = [lens.x_axis * size.x, lens.y_axis * size.y, lens.z_axis * size.z];
        let first = *lens * low.extend(1.0);
        let face = [first, first + x, first + y, first + x + y];
        let corners: [Vec4; 8] =
            std::array::from_fn(|i| if i < 4 { face[i] } else { face[i - 4] + z });

        let mut low = Vec4::INFINITY;
        let mut high = Vec4::NEG_INFINITY;
        let mut least = Vec4::INFINITY;
        let mut include = |place: Vec4| {
            let pixel = place / place.w;
            low = low.min(pixel);
            high = high.max(pixel);
            least = least.min(place);
        };
        let is_beyond_near = |corner: &Vec4| corner.z >= self.near;
        if corners.iter().all(is_beyond_near) {
            corners.into_iter().for_each(include);
        } else if self.is_beside_the_picture(&corners) {
            return None;
        } else {
            for (index, &from) in corners.iter().enumerate().filter(|(_, c)| is_beyond_near(c)) {
                include(from);
                let neighbours = [1, 2, 4].map(|axis| corners[index ^ axis]);
                for to in neighbours.into_iter().filter(|to| !is_beyond_near(to)) {
                    include(from.lerp(to, (from.z - self.near) / (from.z - to.z)));
                }
            }
        }
        let size = self.size.as_vec2();
        // An eye that is turned from the view can have some of the near plane behind it.
        if least.w <= 0.0 {
            return Some(Footprint { low: Vec2::ZERO, high: size, nearness: f32::INFINITY });
        }
        // No splat is smaller than a pixel.
        let low = low.xy() - 1.0;
        let high = high.xy() + 1.0;
        let is_outside = high.cmplt(Vec2::ZERO).any() || low.cmpgt(size).any();
        (!is_outside).then_some(Footprint { low, high, nearness: self.nearness(least) })
    }

    /// A box that passes the camera can surround the picture without entering it.
    fn is_beside_the_picture(&self, corners: &[Vec4; 8]) -> bool {
        (0..2).any(|axis| {
            corners.iter().all(|corner| corner[axis] < 0.0)
                || corners.iter().all(|corner| corner[axis] > corner.w * self.size[axis] as f32)
        })
    }

    /// What `pixel` looks along, as far as something of the given nearness.
    pub fn sight_line(&self, pixel: IVec2, nearness: f32) -> SightLine {
        let middle = pixel.as_dvec2() + 0.5;
        // It is where two planes cross.
        let [a, b] =
            [0, 1].map(|axis| self.from_view.row(axis) - self.from_view.row(3) * middle[axis]);
        let at_depth = |depth: f32| {
            let z = -f64::from(depth);
            let sums = -DVec2::new(a.z * z + a.w, b.z * z + b.w);
            (DMat2::from_cols(a.xy(), b.xy()).transpose().inverse() * sums).extend(z)
        };
        let end = if self.scale.is_orthographic { -nearness } else { nearness.recip() };
        SightLine([self.near, end].map(at_depth))
    }

    /// The pixels at the corners of `footprint`.
    pub fn corners(&self, footprint: &Footprint) -> [IVec2; 4] {
        let [first, last] = footprint.pixels(self.size);
        [first, first.with_x(last.x), first.with_y(last.y), last]
    }

    /// Draws the part of a convex polygon that lies beyond the depth `near`. It may be wrong by
    /// `slack` world units.
    pub fn draw(&mut self, lens: &Lens, corners: &[Vec3], near: f32, slack: f32) {
        let size = self.size.as_vec2();
        self.clipped.clear();
        self.clipped.extend(corners.iter().map(|corner| lens.0[self.index] * corner.extend(1.0)));
        clip(&mut self.clipped, |corner| corner.z - near);
        for axis in 0..2 {
            clip(&mut self.clipped, |corner| corner[axis]);
            clip(&mut self.clipped, |corner| corner.w * size[axis] - corner[axis]);
        }
        let mut projected = std::mem::take(&mut self.projected);
        projected.clear();
        let project = |corner: &Vec4| (corner.xy() / corner.w).extend(self.nearness(*corner));
        projected.extend(self.clipped.iter().map(project));
        self.buffer.draw(&projected, slack);
        self.projected = projected;
    }
}

/// The eyes of a view. It is kept from frame to frame only for its memory.
#[derive(Default)]
pub(crate) struct Screen {
    pub(super) eyes: Vec<Eye>,
}

impl Screen {
    pub(super) fn clear(&mut self, view: &View) {
        self.eyes.resize_with(view.eyes().count(), Eye::default);
        for (index, projection) in view.eyes().enumerate() {
            self.eyes[index].clear(view, index, projection);
        }
    }

    pub(super) fn height(&self) -> f32 {
        self.eyes[0].size.y as f32
    }

    pub(super) fn lens(&self, scan_to_view: &DAffine3) -> ScanLens {
        let mut lens = [DMat4::ZERO; 2];
        for (lens, eye) in lens.iter_mut().zip(&self.eyes) {
            *lens = eye.from_view * DMat4::from(*scan_to_view);
        }
        ScanLens(lens)
    }

    /// Where the box from `low` to `high` is.
    pub(super) fn sight(&self, lens: &Lens, low: Vec3, high: Vec3) -> Sighting {
        Sighting(std::array::from_fn(|eye| self.eyes.get(eye)?.footprint(lens, low, high)))
    }
}
