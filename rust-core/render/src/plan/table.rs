//! The table of clouds, draws and batches, as `shaders/point.wgsl` reads it.

use super::BufferId;
use crate::RenderSettings;
use crate::packing::Packing;
use crate::pool::Address;
use glam::{DAffine3, DMat4, DVec3, DVec4};
use mote_scene::{
    ClassSet, Clip, Cloud, ColorBy, ColorSource, Frustum, LodMode, View, class_color,
};
use mote_store::Layout;
use std::ops::Range;

const ABSENT: u32 = u32::MAX;
/// A splat's radius in spacings. An even sample needs 0.75 to close; a part of one is less even.
const RADIUS_IN_SPACINGS: f32 = 1.05;
const HIDES_STRAYS: u32 = 1 << 23;
const FRONT_LIT: u32 = 1 << 24;
const FRONT_SHOWS_NORMAL: u32 = 1 << 25;
const MASK_HIDES: u32 = 1 << 26;

fn color_source(cloud: &Cloud) -> ColorSource {
    ColorSource::of(cloud.appearance().color_by, cloud.info().attributes)
}

/// Whether the cloud's points go to the GPU with intensities in place of colours.
pub(crate) fn shows_intensity(cloud: &Cloud) -> bool {
    color_source(cloud) == ColorSource::Intensity
}

/// The bits of a radius in the world. The shader subtracts from them, which must not reach zero.
fn radius_bits(radius: f32) -> u32 {
    radius.clamp(1e-20, 1e20).to_bits()
}

/// What all the draws of one cloud share.
pub(crate) struct CloudEntry {
    at: u32,
    pub scan_to_view: DAffine3,
    pub frustum: Frustum,
    /// Whether the cloud needs the kernels that recolour, clip and thin.
    is_full: bool,
    front: u32,
    hides_strays: bool,
    size: f32,
    subsets: u32,
    /// The scan's fingerprint, if the cloud shows intensity.
    pub intensity_of: Option<u128>,
    /// The intensities shown as black and as white.
    pub intensity_range: (f32, f32),
    /// The largest splat of any draw so far, in pixels.
    pub widest_radius: f32,
}

impl CloudEntry {
    pub fn is_lit(&self) -> bool {
        self.front & FRONT_LIT != 0
    }

    pub fn needs_normals(&self) -> bool {
        self.front != 0
    }
}

/// A list of points on the GPU, and how large to draw them. Lengths are in the scan's units.
pub(crate) struct DrawEntry {
    pub points: Address,
    pub packing: Packing,
    pub mask: Option<Address>,
    /// A mask that only paints is not read by the depth pass.
    pub mask_hides: bool,
    /// Where the octants meet.
    pub center: DVec3,
    /// The least and the greatest distance that level of detail leaves between points, in each octant.
    pub finest: [f32; 8],
    pub coarsest: [f32; 8],
    pub detail: f32,
    pub density_before: f64,
    pub density_per_point: f64,
}

/// A range of one draw's points, for a technique to split into batches.
#[derive(Clone)]
pub(crate) struct Item {
    pub pages: [BufferId; 2],
    pub is_full: bool,
    pub draw: u32,
    pub points: Range<u32>,
    /// The largest that its splats can be, in pixels.
    pub radius: f32,
    /// The points in each of the node's subsets.
    pub subset: u32,
}

#[derive(Default)]
pub(crate) struct Table {
    pub rows: Vec<[u32; 4]>,
    pub items: Vec<Item>,
    class_colors: Option<u32>,
}

impl Table {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.items.clear();
        self.class_colors = None;
    }

    fn push_floats(&mut self, row: DVec4) {
        self.rows.push(row.as_vec4().to_array().map(f32::to_bits));
    }

    fn push_transform(&mut self, transform: DAffine3) {
        (0..3).for_each(|row| self.push_floats(DMat4::from(transform).row(row)));
    }

    fn class_colors(&mut self) -> u32 {
        *self.class_colors.get_or_insert_with(|| {
            let word = |class: usize| {
                class_color(class as u8)
                    .iter()
                    .rev()
                    .fold(0, |word, &byte| word << 8 | u32::from(byte))
            };
            self.rows
                .extend((0..64).map(|row| std::array::from_fn(|column| word(4 * row + column))));
            self.rows.len() as u32 - 64
        })
    }

    pub fn add_cloud(
        &mut self,
        cloud: &Cloud,
        view: &View,
        settings: &RenderSettings,
    ) -> CloudEntry {
        let (look, info, source) = (cloud.appearance(), cloud.info(), color_source(cloud));
        let scan_to_view = view.camera.inverse() * *cloud.scan_to_world();
        let thins = settings.lod.mode == LodMode::Continuous || settings.lod.density > 0.0;
        let has_sides = info.attributes.normal && !info.summary.two_sided_normals;
        let culls = look.cull_by_normal && has_sides;
        let is_full = thins
            || culls
            || look.classes != ClassSet::ALL
            || source != ColorSource::Rgb
            || !look.clips.is_empty();
        let class_colors = if source == ColorSource::Class { self.class_colors() } else { 0 };
        let at = self.rows.len() as u32;

        let flags = u32::from(culls) | u32::from(look.classes != ClassSet::ALL) << 1;
        self.rows.push([source as u32, flags, look.clips.len() as u32, class_colors]);
        let view_to_scan = scan_to_view.inverse();
        let frustum = Frustum::new(view, cloud.scan_to_world(), 1.01);
        let up = info.up.direction();
        self.push_transform(DAffine3::from_mat3_translation(
            view_to_scan.matrix3.transpose() * frustum.scale,
            (scan_to_view.matrix3 * up).normalize(),
        ));
        if is_full {
            let [low, high] = info.up.heights(info.shown_bounds(look.show_strays));
            let height = DMat4::from(view_to_scan).transpose() * up.extend(-low);
            self.push_floats(if high > low { height / (high - low) } else { DVec4::ZERO });
            self.rows.extend(bytemuck::cast::<_, [[u32; 4]; 2]>(look.classes.0));
            look.clips.iter().for_each(|clip| self.add_clip(clip, view));
        }
        CloudEntry {
            at,
            scan_to_view,
            frustum,
            is_full,
            front: (FRONT_LIT * u32::from(look.lit))
                | (FRONT_SHOWS_NORMAL * u32::from(look.color_by == ColorBy::Normal)),
            hides_strays: !look.show_strays,
            size: look.point_size,
            subsets: if let Layout::Leaves { subsets } = info.layout { subsets.max(1) } else { 1 },
            intensity_of: (source == ColorSource::Intensity).then_some(info.fingerprint),
            intensity_range: (0.0, 65535.0),
            widest_radius: 0.0,
        }
    }

    fn add_clip(&mut self, clip: &Clip, view: &View) {
        let (kind, world_to_clip) = match *clip {
            Clip::KeepInside(cube) => (0, cube.inverse()),
            Clip::KeepOutside(cube) => (1, cube.inverse()),
            Clip::Plane { normal, distance } => {
                let along_x = |value: f64| DVec3::X * value;
                (
                    2,
                    DAffine3::from_cols(
                        along_x(normal.x),
                        along_x(normal.y),
                        along_x(normal.z),
                        along_x(-distance),
                    ),
                )
            }
            _ => (2, DAffine3::ZERO),
        };
        self.push_transform(world_to_clip * view.camera);
        self.rows.push([kind, 0, 0, 0]);
    }

    /// Adds a draw of the given ranges of its points.
    pub fn add_draw(
        &mut self,
        cloud: &mut CloudEntry,
        draw: &DrawEntry,
        ranges: impl IntoIterator<Item = Range<u32>>,
        view: &View,
        settings: &RenderSettings,
    ) {
        let (at, packing, scale) = (self.rows.len() as u32, &draw.packing, cloud.frustum.scale);
        self.push_transform(cloud.scan_to_view * packing.packed_to_scan());
        let fine = packing.fine_column(draw.points.word).unwrap_or(ABSENT);
        let mask = draw.mask.map_or(ABSENT, |mask| mask.word);
        self.rows.push([draw.points.word, fine, mask, cloud.at]);

        let detail = draw.detail.max(1e-6);
        let detail_pixels =
            cloud.size * RADIUS_IN_SPACINGS * settings.lod.pixel_spacing as f32 / detail.sqrt();
        self.push_floats(packing.scan_to_packed(draw.center).extend(detail_pixels.into()));
        let to_world = cloud.size * scale as f32;
        let radii = [draw.finest, draw.coarsest]
            .map(|octants| octants.map(|gap| radius_bits(gap * RADIUS_IN_SPACINGS * to_world)));
        let widest = radii.as_flattened().iter().copied().max().unwrap_or_default();
        let halvings = |radius: u32| ((widest - radius) >> 20).min(255) as u8;
        self.rows.push(bytemuck::cast(radii.map(|octants| octants.map(halvings))));
        let largest_own = radius_bits(packing.largest_radius * to_world);
        let flags = cloud.front
            | (MASK_HIDES * u32::from(draw.mask_hides))
            | (HIDES_STRAYS * u32::from(cloud.hides_strays));
        self.rows.push([widest, largest_own, flags, cloud.size.to_bits()]);

        let to_world_density = (scale * scale * f64::from(detail)).recip();
        let (black, white) = cloud.intensity_range;
        let to_grey = f64::from(255.0 / (white - black).max(1.0));
        self.push_floats(DVec4::new(
            draw.density_before * to_world_density,
            draw.density_per_point * to_world_density,
            to_grey,
            -f64::from(black) * to_grey,
        ));

        let depth =
            if view.is_orthographic() { 1.0 } else { cloud.frustum.nearest_depth(&packing.bounds) };
        let to_pixels = (view.pixels_per_unit() / depth) as f32;
        let finest = radii[0].into_iter().max().unwrap_or_default();
        let mut radius = f32::from_bits(finest.max(largest_own)) * to_pixels;
        let may_follow_view =
            f32::from_bits(widest) * to_pixels > radius || settings.lod.mode == LodMode::Continuous;
        if may_follow_view {
            radius = radius.max(detail_pixels);
        }
        // A target density sizes points by their distance, which only the shader works out.
        if settings.lod.density > 0.0 {
            radius = f32::INFINITY;
        }
        let radius = radius.min(settings.largest_radius());
        cloud.widest_radius = cloud.widest_radius.max(radius);
        let pages = [draw.points.page, draw.mask.unwrap_or(draw.points).page];
        let subset = packing.points.div_ceil(cloud.subsets);
        self.items.extend(ranges.into_iter().map(|points| Item {
            pages,
            is_full: cloud.is_full,
            draw: at,
            points,
            radius,
            subset,
        }));
    }
}

/// Adds the batches of `item`, of at most `size` points each.
pub(crate) fn add_batches(rows: &mut Vec<[u32; 4]>, item: &Item, size: u32) {
    let starts = item.points.clone().step_by(size as usize);
    rows.extend(starts.map(|first| [item.draw, first, (first + size).min(item.points.end), 0]));
}
