//! The numbers that `sprite.glsl` reads for each cloud and each draw. It names the rows.

use super::Purpose;
use super::texels::{self, POSITION_STEPS, Palette};
use crate::meshing::WantedNode;
use glam::{DAffine3, DMat4, DVec3, DVec4, Vec4};
use mote_render::{RenderSettings, SplatShape};
use mote_scene::{Appearance, Clip, Cloud, ColorBy, ColorSource, height_color};
use std::ops::Range;

/// One `vec4` of a shader's array.
pub type Row = [f32; 4];

/// The length of the shader's `mote_node`.
pub const NODE_ROWS: usize = 7;
/// The length of its `mote_cloud`.
pub const CLOUD_ROWS: usize = FIRST_CLIP_ROW + 3 * Appearance::MAX_CLIPS;
/// The length of its `mote_effects`.
pub const EFFECT_ROWS: usize = 11;

const FIRST_CLIP_ROW: usize = 4;
/// Follows the values of [`ColorSource`].
const BY_NORMAL: u8 = 4;
/// Keeps a gap finite in a shader, where a node has next to no points.
const WIDEST_GAP: f32 = 1e15;

/// The radius of a sprite that closes its surface: for each unit of a point's own radius, and for
/// each unit of the gaps that level of detail leaves.
struct Closing {
    own: f32,
    gap: f32,
}

impl Closing {
    fn of(purpose: Purpose, shape: SplatShape) -> Self {
        match (purpose, shape) {
            (Purpose::Shadows, _) => Self { own: 1.25, gap: 1.0 },
            // A square's corners close what a disc of its width leaves open.
            (Purpose::Points, SplatShape::Square) => Self { own: 1.0, gap: 0.85 },
            (Purpose::Points, _) => Self { own: 1.2, gap: 1.0 },
        }
    }
}

fn row(values: DVec4) -> Row {
    values.as_vec4().into()
}

/// Local units to one of the scan's.
fn scale_of(cloud: &Cloud) -> f32 {
    let axes = cloud.scan_to_local().matrix3;
    axes.x_axis.length().max(axes.y_axis.length()).max(axes.z_axis.length()) as f32
}

fn point_size(cloud: &Cloud, purpose: Purpose) -> f32 {
    if purpose == Purpose::Points { cloud.appearance().point_size } else { 1.0 }
}

pub(super) fn pixel_spacing(settings: &RenderSettings) -> f64 {
    settings.lod.pixel_spacing.max(1.0)
}

/// The farthest that a vertex lies from its point, in the node's space.
pub(super) fn sprite_reach(wanted: &WantedNode, cloud: &Cloud, purpose: Purpose) -> f64 {
    // In gaps or own radii, whichever are larger. A caster is set back far from the light.
    let reach = if purpose == Purpose::Points { 3.0 } else { 7.0 };
    let own = wanted.node.block.radius_range().1;
    let widest = wanted.coarsest_spacing.into_iter().fold(own, f32::max).min(WIDEST_GAP);
    f64::from(reach * widest * scale_of(cloud) * point_size(cloud, purpose))
}

pub(super) fn node_rows(
    wanted: &WantedNode,
    cloud: &Cloud,
    points: Range<u32>,
    settings: &RenderSettings,
) -> [Row; NODE_ROWS] {
    let block = &wanted.node.block;
    let bounds = texels::bounds_in_node(block, cloud);
    let origin = cloud.scan_to_local().transform_point3(block.cube_center());
    let gap_in_pixels = pixel_spacing(settings) / f64::from(wanted.detail.max(1e-6)).sqrt();
    // The node's axes are the scan's in another order, and so are its octants.
    let to_scan = cloud.scan_to_local().matrix3.inverse();
    let in_scan = |octant: usize| {
        let direction =
            DVec3::from([1, 2, 4].map(|bit| if octant & bit == 0 { -1.0 } else { 1.0 }));
        (to_scan * direction).cmpgt(DVec3::ZERO).bitmask() as usize
    };
    let gaps = |gaps: &[f32; 8], first: usize| -> Row {
        std::array::from_fn(|column| gaps[in_scan(first + column)].min(WIDEST_GAP))
    };
    [
        row(bounds.min.extend(points.start.into())),
        row((bounds.size() / POSITION_STEPS).extend(points.end.into())),
        row(origin.extend(gap_in_pixels)),
        gaps(&wanted.spacing, 0),
        gaps(&wanted.spacing, 4),
        gaps(&wanted.coarsest_spacing, 0),
        gaps(&wanted.coarsest_spacing, 4),
    ]
}

/// `intensities` are those at the two ends of the palette.
pub(super) fn cloud_rows(
    cloud: &Cloud,
    purpose: Purpose,
    settings: &RenderSettings,
    intensities: [f32; 2],
) -> [Row; CLOUD_ROWS] {
    let (look, info) = (cloud.appearance(), cloud.info());
    let closing = Closing::of(purpose, settings.splat_shape);
    let size = point_size(cloud, purpose);
    let largest_radius = settings.largest_rasterised_radius();
    let source = match look.color_by {
        ColorBy::Normal => BY_NORMAL,
        _ => texels::color_source(cloud) as u8,
    };
    let has_sides = info.attributes.normal && !info.summary.two_sided_normals;
    let culls = look.cull_by_normal && has_sides && purpose == Purpose::Points;
    let is_round = settings.splat_shape != SplatShape::Square;

    let mut rows = [Row::default(); CLOUD_ROWS];
    let mut kinds = 0;
    for (index, clip) in look.clips.iter().enumerate() {
        let (kind, world_to_clip) = clip_space(clip);
        let matrix = DMat4::from(world_to_clip * *cloud.transform());
        for axis in 0..3 {
            rows[FIRST_CLIP_ROW + 3 * index + axis] = row(matrix.row(axis));
        }
        kinds |= kind << (2 * index);
    }
    rows[0] = [closing.own * size, closing.gap * size, scale_of(cloud), largest_radius];
    rows[1] = [source.into(), f32::from(culls), look.clips.len() as f32, kinds as f32];
    rows[2] = row(height_plane(cloud));
    let to_share = share_of_range(intensities.map(f64::from));
    rows[3] = Vec4::new(to_share.0 as f32, to_share.1 as f32, f32::from(is_round), 0.0).into();
    rows
}

/// The factor and the offset that take a value to its share of the way through `range`.
fn share_of_range([low, high]: [f64; 2]) -> (f64, f64) {
    let factor = if low == high { 0.0 } else { (high - low).recip() };
    (factor, -low * factor)
}

/// Takes a place in the cloud's local space to its share of the way up the ramp.
fn height_plane(cloud: &Cloud) -> DVec4 {
    let (factor, offset) = share_of_range(cloud.height_range());
    let in_scan = (cloud.info().up.direction() * factor).extend(offset);
    DMat4::from(cloud.scan_to_local().inverse()).transpose() * in_scan
}

/// A clip's kind as the shader numbers it, and the way from the world to where it is tested.
fn clip_space(clip: &Clip) -> (u32, DAffine3) {
    match *clip {
        Clip::KeepInside(cube) => (0, cube.inverse()),
        Clip::KeepOutside(cube) => (1, cube.inverse()),
        _ => (2, clip.frame(DVec3::ZERO).inverse()),
    }
}

/// The colours that a cloud's values are looked up in, unless its points have their own.
pub(super) fn palette(cloud: &Cloud) -> Option<Palette> {
    let color = |step: u8| match (texels::color_source(cloud), &cloud.effects().ramp) {
        (ColorSource::Class, _) => cloud.class_color(step),
        (_, Some(ramp)) => ramp.colors()[usize::from(step)],
        (ColorSource::Height, None) => height_color(f32::from(step) / 255.0),
        (_, None) => [step; 3],
    };
    let has_own = texels::color_source(cloud) == ColorSource::Rgb;
    (!has_own).then(|| std::array::from_fn(|step| color(step as u8)))
}
