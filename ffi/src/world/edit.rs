//! Brushes, undo, and saved edits.

use super::cloud::MoteCloud;
use super::shape::{MoteShape, read_shape};
use crate::geometry::MoteColor;
use crate::support::prelude::*;
use mote_runtime::scene::{Action, Brush, CloudId, Scene};
use std::path::PathBuf;

/// What a brush does.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteAction {
    /// Gives visible points the brush's colour.
    Paint = 0,
    /// Hides points.
    Erase = 1,
    /// Takes away paint and erasure.
    Restore = 2,
    /// Adds visible points to the selection.
    Select = 3,
    /// Takes points out of the selection.
    Deselect = 4,
}

/// What to do to the points in a shape.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteBrush {
    pub size: u32,
    pub action: MaybeUninit<MoteAction>,
    /// For painting. Alpha is not read.
    pub color: MoteColor,
    /// Not read.
    pub unused: u32,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteBrush {
    fn defaults() -> Self {
        let action = MaybeUninit::new(MoteAction::Paint);
        Self { size: 0, action, color: [u8::MAX; 3].into(), unused: 0 }
    }
}

unsafe fn read_brush(brush: *const MoteBrush, shape: *const MoteShape) -> Result<Brush> {
    let (given, (shape, classes)) = (sized::read(brush, "brush")?, read_shape(shape)?);
    let actions = [
        (MoteAction::Paint, Action::Paint(given.color.into())),
        (MoteAction::Erase, Action::Erase),
        (MoteAction::Restore, Action::Restore),
        (MoteAction::Select, Action::Select),
        (MoteAction::Deselect, Action::Deselect),
    ];
    Ok(Brush { action: choice::read(given.action, &actions, "action")?, shape, classes })
}

/// Fills `brush` with one that paints white.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_brush(brush: *mut MoteBrush, size: u32) -> MoteResult {
    call(|| sized::give(brush, size, "brush", Input::defaults()))
}

/// Applies a brush to every point of the cloud in `shape`, loaded or not. It may read the disk, to
/// count the points `changed`, which may be null. A brush that changes none is no undo step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_edit(
    cloud: MoteCloud,
    brush: *const MoteBrush,
    shape: *const MoteShape,
    changed: *mut u64,
) -> MoteResult {
    call(|| {
        pointer::optional_output(changed, "changed", || {
            let brush = read_brush(brush, shape)?;
            cloud.with(|scene, id| scene.edit(id, &brush))
        })
    })
}

/// Has the effect of `mote_cloud_edit`, at once, but counts nothing and so never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_edit_later(
    cloud: MoteCloud,
    brush: *const MoteBrush,
    shape: *const MoteShape,
) -> MoteResult {
    call(|| {
        let brush = read_brush(brush, shape)?;
        cloud.with(|scene, id| scene.edit_later(id, &brush))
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

/// Writes the edits and pieces of a cloud to a small file, which appears whole or not at all.
/// It waits for the disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_save_edits(
    cloud: MoteCloud,
    path: *const c_char,
) -> MoteResult {
    call(|| cloud.with(|scene, id| scene.save_edits(id, text::path(path, "path")?)))
}

/// Replaces the edits and pieces of a cloud with those in a file, and clears its undo history.
/// `mote_cloud_get_pieces` lists the new pieces. It waits for the disk. On failure nothing changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_load_edits(
    cloud: MoteCloud,
    path: *const c_char,
) -> MoteResult {
    call(|| cloud.with(|scene, id| scene.load_edits(id, text::path(path, "path")?).map(drop)))
}

/// Stands for the edits file where there is none: it names them in messages, and the paths of
/// attached files are kept relative to it.
fn beside_cloud(scene: &Scene, id: CloudId) -> Result<PathBuf> {
    Ok(scene.cloud(id)?.path().unwrap_or("cloud".as_ref()).with_extension("edits"))
}

/// As `mote_cloud_save_edits`, to memory, for a saved game or a scene of your own. `count` is how
/// many bytes they take, of which up to `capacity` are written. `bytes` may be null if that is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_edits(
    cloud: MoteCloud,
    bytes: *mut u8,
    capacity: u64,
    count: *mut u64,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let edits = cloud.with(|scene, id| scene.edits_to_bytes(id, &beside_cloud(scene, id)?))?;
        pointer::fill(bytes, capacity, "bytes", &edits)?;
        *count = edits.len() as u64;
        Ok(())
    })
}

/// As `mote_cloud_load_edits`, from memory. It reads the headers of attached files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_set_edits(
    cloud: MoteCloud,
    bytes: *const u8,
    count: u64,
) -> MoteResult {
    call(|| {
        let bytes = pointer::array(bytes, count, "bytes")?;
        cloud.with(|scene, id| {
            let path = beside_cloud(scene, id)?;
            scene.edits_from_bytes(id, bytes, &path, &mut mote_runtime::store::open).map(drop)
        })
    })
}
