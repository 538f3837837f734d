//! The table of clouds, draws and batches, as `shaders/point.wgsl` reads it.

use super::BufferId;
use super::palettes::Palettes;
use super::tags::Tagged;
use crate::packing::Packing;
use crate::pool::Address;
use crate::{RenderSettings, Shading};
use glam::{DAffine3, DMat4, DVec3, DVec4};
use mote_scene::{ClassSet, Clip, Cloud, ColorBy, ColorSource, Frustum, LodMode, View};
use mote_store::Layout;
use std::ops::Range;

const ABSENT: u32 = u32::MAX;
/// A splat's radius in spacings. An even sample needs 0.75 to close; a part of one is less even.
const RADIUS_IN_SPACINGS: f32 = 1.05;
const HIDES_STRAYS: u32 = 1 << 23;
const FRONT_LIT: u32 = 1 << 24;
const FRONT_SHOWS_NORMAL: u32 = 1 << 25;
const MASK_HIDES: u32 = 1 << 26;
const HAS_EFFECTS: u32 = 1 << 27;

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

/// Which kernels a draw needs. Each kind does all that those before it do, and costs more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Features {
    Plain,
    /// They recolour, clip and thin.
    Full,
    /// They grade, dissolve, move and tag.
    Effects,
}

/// What all the draws of one cloud share.
pub(crate) struct CloudEntry {
    at: u32,
    pub scan_to_view: DAffine3,
    pub frustum: Frustum,
    /// How far effects may move its points, in the scan's units.
    pub reach: f64,
    /// False if it is of another group than the view's.
    pub is_drawn: bool,
    features: Features,
    /// Those of the flags of its draws that they all share.
    flags: u32,
    /// Whether lights or shadows change it.
    pub is_lit: bool,
    pub needs_normals: bool,
    size: f32,
    subsets: u32,
    /// The scan's fingerprint, if the cloud shows intensity over a range that fits it.
    pub intensity_of: Option<u128>,
    /// The intensities shown as black and as white.
    pub intensity_range: (f32, f32),
    /// The largest splat of any draw so far, in pixels.
    pub widest_radius: f32,
}

impl CloudEntry {
    /// An entry that has no rows yet.
    pub fn new(cloud: &Cloud, view: &View) -> Self {
        let (info, effects) = (cloud.info(), cloud.effects());
        let fits_intensity = shows_intensity(cloud) && effects.ramp_range.is_none();
        let reach = cloud.motion_reach();
        Self {
            at: 0,
            scan_to_view: view.camera.inverse() * *cloud.scan_to_world(),
            frustum: Frustum::new(view, cloud.scan_to_world(), 1.01).with_reach(reach),
            reach,
            is_drawn: view.group.is_none_or(|group| group == effects.group),
            features: Features::Plain,
            flags: 0,
            is_lit: false,
            needs_normals: false,
            size: cloud.appearance().point_size,
            subsets: if let Layout::Leaves { subsets } = info.layout { subsets.max(1) } else { 1 },
            intensity_of: fits_intensity.then_some(info.fingerprint),
            intensity_range: effects.ramp_range.unwrap_or([0.0, 65535.0]).into(),
            widest_radius: 0.0,
        }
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
    pub features: Features,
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
    palettes: Palettes,
}

impl Table {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.items.clear();
        self.palettes.clear();
    }

    fn push_floats(&mut self, row: DVec4) {
        self.rows.push(row.as_vec4().to_array().map(f32::to_bits));
    }

    fn push_transform(&mut self, transform: DAffine3) {
        (0..3).for_each(|row| self.push_floats(DMat4::from(transform).row(row)));
    }

    /// Adds the rows of a cloud that the view draws.
    pub fn add_cloud(
        &mut self,
        entry: &mut CloudEntry,
        cloud: &Cloud,
        tagged: Tagged,
        view: &View,
        settings: &RenderSettings,
    ) {
        let (look, info, source) = (cloud.appearance(), cloud.info(), color_source(cloud));
        let effects = cloud.effects();
        let thins = settings.lod.mode == LodMode::Continuous || settings.lod.density > 0.0;
        let has_sides = info.attributes.normal && !info.summary.two_sided_normals;
        let culls = look.cull_by_normal && has_sides;
        let is_full = thins
            || culls
            || look.classes != ClassSet::ALL
            || source != ColorSource::Rgb
            || !look.clips.is_empty();
        let palette = self.palettes.row_of(cloud, source, &mut self.rows);
        let has_effects = tagged.first != 0
            || effects.grades()
            || effects.dissolve.amount > 0.0
            || effects.reach() > 0.0;
        if has_effects {
            self.add_effects(cloud, tagged, view);
            entry.flags |= HAS_EFFECTS;
        }
        entry.at = self.rows.len() as u32;
        entry.features = if has_effects || palette.is_some() && source != ColorSource::Class {
            Features::Effects
        } else if is_full {
            Features::Full
        } else {
            Features::Plain
        };
        let shading = Shading::of(cloud);
        let is_baked = tagged.first != 0 && matches!(shading, Shading::Baked { .. });
        entry.is_lit = shading == Shading::Lit || is_baked;
        // A host's own material may want normals.
        let is_apart = view.group.is_some_and(|group| group != 0);
        entry.needs_normals =
            entry.is_lit || is_apart || tagged.first != 0 || look.color_by == ColorBy::Normal;
        entry.flags |= (FRONT_LIT * u32::from(shading == Shading::Lit))
            | (FRONT_SHOWS_NORMAL * u32::from(look.color_by == ColorBy::Normal))
            | (HIDES_STRAYS * u32::from(!look.show_strays));

        let flags = u32::from(culls) | u32::from(look.classes != ClassSet::ALL) << 1;
        self.rows.push([source as u32, flags, look.clips.len() as u32, palette.unwrap_or(ABSENT)]);
        let view_to_scan = entry.scan_to_view.inverse();
        let up = info.up.direction();
        self.push_transform(DAffine3::from_mat3_translation(
            view_to_scan.matrix3.transpose() * entry.frustum.scale,
            (entry.scan_to_view.matrix3 * up).normalize(),
        ));
        if entry.features != Features::Plain {
            let [low, high] = cloud.height_range();
            let height = DMat4::from(view_to_scan).transpose() * up.extend(-low);
            self.push_floats(if high != low { height / (high - low) } else { DVec4::ZERO });
            self.rows.extend(bytemuck::cast::<_, [[u32; 4]; 2]>(look.classes.0));
            look.clips.iter().for_each(|clip| self.add_clip(clip, view));
        }
    }

    /// Adds the rows that `shaders/effects.wgsl` reads.
    fn add_effects(&mut self, cloud: &Cloud, tagged: Tagged, view: &View) {
        let uniforms = cloud.effect_uniforms().rows();
        self.rows.extend(uniforms.map(|row| row.to_array().map(f32::to_bits)));
        let local_to_view = view.camera.inverse() * *cloud.transform();
        self.push_transform(local_to_view.inverse());
        self.push_transform(local_to_view);
        let local_units = local_to_view.matrix3.determinant().abs().cbrt().recip() as f32;
        let grades = u32::from(cloud.effects().grades());
        self.rows.push([grades, tagged.first, tagged.rim_steps, local_units.to_bits()]);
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
        let flags = cloud.flags | (MASK_HIDES * u32::from(draw.mask_hides));
        self.rows.push([widest, largest_own, flags, cloud.size.to_bits()]);

        let to_world_density = (scale * scale * f64::from(detail)).recip();
        let (black, white) = cloud.intensity_range;
        let to_grey = f64::from(255.0 / (white - black).abs().max(1.0).copysign(white - black));
        self.push_floats(DVec4::new(
            draw.density_before * to_world_density,
            draw.density_per_point * to_world_density,
            to_grey,
            -f64::from(black) * to_grey,
        ));

        let reached = packing.bounds.grown(cloud.reach);
        let depth =
            if view.is_orthographic() { 1.0 } else { cloud.frustum.nearest_depth(&reached) };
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
            features: cloud.features,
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
