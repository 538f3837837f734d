//! Brushes and undo.

use super::cloud::MoteCloud;
use super::region::{MoteRegion, read_region};
use crate::geometry::MoteColor;
use crate::support::prelude::*;
use mote_runtime::scene::{Action, Brush};

/// What a brush does.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteAction {
    /// Gives visible points the brush's colour. Its alpha is not read.
    Paint = 0,
    /// Hides points.
    Erase = 1,
    /// Takes away paint and erasure.
    Restore = 2,
    /// Adds visible points to the selection.
    Select = 3,
    /// Takes points out of the selection.
    Deselect = 4,
    /// Blends the brush's colour over visible points, by its alpha and the brush's `softness`.
    SoftPaint = 5,
}

/// What to do to the points in a region.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteBrush {
    pub size: u32,
    pub action: MaybeUninit<MoteAction>,
    /// For painting. Only soft paint reads its alpha.
    pub color: MoteColor,
    /// Must be zero.
    pub reserved: u32,
    /// The outer share of a sphere, capsule or box across which soft paint fades: from 0, a hard
    /// edge, to 1.
    pub softness: f64,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteBrush {
    fn defaults() -> Self {
        let action = MaybeUninit::new(MoteAction::Paint);
        Self { size: 0, action, color: [u8::MAX; 3].into(), reserved: 0, softness: 0.0 }
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

pub(super) fn read_action(
    action: MaybeUninit<MoteAction>,
    color: MoteColor,
    softness: f64,
) -> Result<Action> {
    use MoteAction::{Deselect, Erase, Paint, Restore, Select, SoftPaint};
    let actions = [Paint, Erase, Restore, Select, Deselect, SoftPaint];
    Ok(match choice::one_of(action, actions, "action")? {
        Paint => Action::Paint(color.into()),
        Erase => Action::Erase,
        Restore => Action::Restore,
        Select => Action::Select,
        Deselect => Action::Deselect,
        SoftPaint => Action::soft_paint(color.into(), f32::from(color.a) / 255.0, softness as f32)?,
    })
}

unsafe fn read_brush(brush: *const MoteBrush, region: *const MoteRegion) -> Result<Brush> {
    let (given, (shape, classes)) = (sized::read(brush, "brush")?, read_region(region)?);
    Ok(Brush::new(read_action(given.action, given.color, given.softness)?, shape)
        .with_classes(classes))
}

/// Fills `brush` with one that paints white.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_brush(brush: *mut MoteBrush, size: u32) -> MoteResult {
    call(|| sized::give(brush, size, "brush", Input::defaults()))
}

/// Applies a brush to every point of the cloud in `region`, loaded or not. It may read the disk, to
/// count the points `changed`, which may be null. A brush that changes none is no undo step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_edit(
    cloud: MoteCloud,
    brush: *const MoteBrush,
    region: *const MoteRegion,
    changed: *mut u64,
) -> MoteResult {
    call(|| {
        pointer::optional_output(changed, "changed", || {
            let brush = read_brush(brush, region)?;
            cloud.with_world(|world, id| world.edit(id, &brush))
        })
    })
}

/// Has the effect of `mote_cloud_edit`, at once, but counts nothing and so never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_edit_uncounted(
    cloud: MoteCloud,
    brush: *const MoteBrush,
    region: *const MoteRegion,
) -> MoteResult {
    call(|| {
        let brush = read_brush(brush, region)?;
        cloud.with(|scene, id| scene.edit_uncounted(id, &brush))
    })
}

/// Until the stroke ends, all edits to the cloud and its pieces are one undo step, and each sphere
/// is joined to the one before, so that a fast hand leaves no gaps.
#[unsafe(no_mangle)]
pub extern "C" fn mote_cloud_begin_stroke(cloud: MoteCloud) -> MoteResult {
    call(|| cloud.with(|scene, id| scene.begin_stroke(id)))
}

/// Ends the stroke, if there is one.
#[unsafe(no_mangle)]
pub extern "C" fn mote_cloud_end_stroke(cloud: MoteCloud) -> MoteResult {
    call(|| cloud.with(|scene, id| scene.end_stroke(id)))
}

/// Takes back the last step made on the cloud or any of its pieces, cuts included.
/// `undone`, which may be null, says whether there was one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_undo(cloud: MoteCloud, undone: *mut MoteBool) -> MoteResult {
    let undo = || cloud.with(|scene, id| scene.undo(id)).map(Into::into);
    call(|| pointer::optional_output(undone, "undone", undo))
}

/// Makes the last undone step again. `redone`, which may be null, says whether there was one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_redo(cloud: MoteCloud, redone: *mut MoteBool) -> MoteResult {
    let redo = || cloud.with(|scene, id| scene.redo(id)).map(Into::into);
    call(|| pointer::optional_output(redone, "redone", redo))
}
