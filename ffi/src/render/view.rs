//! Cameras, and the pictures that they give.

use crate::geometry::{MoteColor, MoteTransform, MoteVec3};
use crate::support::prelude::*;
use glam::{DAffine3, DMat4, UVec2};
use mote_runtime::render::{Coverage, Plan};
use mote_runtime::scene::{Tagging, View};

/// A camera for one frame. In view space, x is right, y is up, and the camera looks along -z.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteView {
    pub size: u32,
    /// 1, or 2 for stereo from one selection of points.
    pub eyes: u32,
    /// Any number that you use for this camera from frame to frame.
    pub id: u64,
    /// The pixels of one eye's picture.
    pub width: u32,
    pub height: u32,
    /// From view space to the world. In a left-handed world it mirrors.
    pub camera: MoteTransform,
    /// From view space to clip space, column by column, with x right and y up. The row for depth is
    /// not read. In stereo it is the left eye's, with that eye's offset from `camera` included.
    pub projection: [f64; 16],
    /// The same for the right eye.
    pub right_projection: [f64; 16],
    /// Nearer and farther points are not drawn.
    pub near_plane: f64,
    pub far_plane: f64,
    /// The view draws the clouds that share one of these bits.
    pub layers: u32,
    /// Writes only the frame's rectangle of your buffer, which is faster. The rest keeps what it held.
    pub rectangle_only: MoteBool,
    /// The view draws only the clouds of this space.
    pub space: u64,
    /// Draws only the clouds of `group`. Those of the others still take their share of the point
    /// budget. Draw each group of a camera under an `id` of its own.
    pub one_group: MoteBool,
    pub group: u32,
    /// You apply what `mote_renderer_get_tags` lists. Otherwise emission is added to the picture's
    /// colour, and opacity scales its alpha.
    pub reads_tags: MoteBool,
    /// With `reads_tags`, clouds that have moved since the view's last frame get tags that say how.
    pub tags_motion: MoteBool,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteView {
    fn defaults() -> Self {
        let size = UVec2::new(1280, 720);
        let view = View::perspective(DAffine3::IDENTITY, 60_f64.to_radians(), size, 0.05, 1e5);
        Self {
            size: 0,
            eyes: 1,
            id: 0,
            width: size.x,
            height: size.y,
            camera: view.camera.into(),
            projection: view.projection.to_cols_array(),
            right_projection: view.projection.to_cols_array(),
            near_plane: view.near,
            far_plane: view.far,
            layers: view.layers,
            rectangle_only: 0,
            space: view.space,
            one_group: 0,
            group: 0,
            reads_tags: 0,
            tags_motion: 0,
        }
    }
}

/// A view's id, the view, and the pixels to write.
pub(crate) unsafe fn read_view(view: *const MoteView) -> Result<(u64, View, Coverage)> {
    let given = sized::read(view, "view")?;
    if !(1..=2).contains(&given.eyes) {
        return Err(Error::invalid(format!("the view has {} eyes", given.eyes), "Give 1 or 2"));
    }
    let (camera, size) = (given.camera.into(), UVec2::new(given.width, given.height));
    let projection = DMat4::from_cols_array(&given.projection);
    let mut view = View::new(camera, projection, size, given.near_plane, given.far_plane);
    view.right_projection =
        (given.eyes == 2).then(|| DMat4::from_cols_array(&given.right_projection));
    view.layers = given.layers;
    view.space = given.space;
    view.group = (given.one_group != 0).then_some(given.group);
    view.tagging = match (given.reads_tags, given.tags_motion) {
        (0, _) => Tagging::None,
        (_, 0) => Tagging::Looks,
        _ => Tagging::LooksAndMotion,
    };
    let coverage = if given.rectangle_only != 0 { Coverage::Bounds } else { Coverage::Whole };
    Ok((given.id, view, coverage))
}

/// One pixel of a picture, whose rows run from the top, with the eyes side by side.
/// A pixel with no point is all zeros. The layout never changes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MotePixel {
    /// Alpha is 255 where a point was drawn. With `soft_edges`, it is the share that is covered.
    pub color: MoteColor,
    /// The distance along the camera's axis, in world units.
    pub depth: f32,
    /// The normal in view space, from 0 for -1 to 255 for 1, then 255 where the engine should light
    /// the pixel. In a view that `reads_tags`, a last byte from 1 to 254 is the number of a tag.
    /// Zeros in a frame in which nothing needs a normal.
    pub normal: [u8; 4],
}

/// What a frame leaves in the picture.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteFrame {
    /// The rectangle of each eye's picture that may hold a point, from its top left. It may be empty.
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
    /// Whether the engine should light any pixel.
    pub has_lit_pixels: MoteBool,
    /// Zero.
    pub reserved: u32,
}

impl From<&Plan> for MoteFrame {
    fn from(plan: &Plan) -> Self {
        let (UVec2 { x, y }, size) = (plan.bounds.min, plan.bounds.size());
        let has_lit_pixels = plan.has_lit_pixels.into();
        Self { x, y, width: size.x, height: size.y, has_lit_pixels, reserved: 0 }
    }
}

/// Fills `view` with one eye of 1280 by 720 pixels at the origin, which sees every layer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_view(view: *mut MoteView, size: u32) -> MoteResult {
    call(|| sized::give(view, size, "view", Input::defaults()))
}

/// Sets `camera` to stand at `eye` and face `target`, in a right-handed world.
/// In a left-handed one, negate its `x_axis` afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_view_look_at(
    view: *mut MoteView,
    eye: MoteVec3,
    target: MoteVec3,
    up: MoteVec3,
) -> MoteResult {
    let camera = || View::look_at(eye.into(), target.into(), up.into()).into();
    call(|| sized::change(view, "view", |view| view.camera = camera()))
}

unsafe fn project(
    view: *mut MoteView,
    lens: fn(DAffine3, f64, UVec2, f64, f64) -> View,
    extent: f64,
) -> Result<()> {
    sized::change(view, "view", |view| {
        let size = UVec2::new(view.width, view.height);
        let made = lens(DAffine3::IDENTITY, extent, size, view.near_plane, view.far_plane);
        view.projection = made.projection.to_cols_array();
    })
}

/// Sets `projection` from a vertical field of view in radians. Set `width` and `height` first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_view_set_perspective(view: *mut MoteView, fov: f64) -> MoteResult {
    call(|| project(view, View::perspective, fov))
}

/// Sets `projection` to take in `extent` units from top to bottom. Set `width` and `height` first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_view_set_orthographic(
    view: *mut MoteView,
    extent: f64,
) -> MoteResult {
    call(|| project(view, View::orthographic, extent))
}
