//! What can be asked of one cloud.

use super::cloud::MoteCloud;
use crate::geometry::{MoteBounds, MoteTransform};
use crate::import::options::{MoteLayout, MoteUpAxis, UP_AXES};
use crate::support::prelude::*;
use mote_runtime::scene::Access;
use mote_runtime::store::Layout;

/// Whether a call may wait for the disk.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteAccess {
    /// Sees every point, and reads what is not loaded.
    Full = 0,
    /// Sees what is loaded, which is at least what is on screen, and never waits.
    Loaded = 1,
}

pub(super) const ACCESSES: Choices<MoteAccess, Access> =
    &[(MoteAccess::Full, Access::Full), (MoteAccess::Loaded, Access::Loaded)];

/// What never changes about a cloud or piece.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteCloudInfo {
    /// The points in its file.
    pub file_points: u64,
    /// Its file.
    pub path: *const c_char,
    /// Its bounds in the scan's own coordinates, erased points included.
    pub source_bounds: MoteBounds,
    /// The same in its local space.
    pub local_bounds: MoteBounds,
    /// From the scan's own coordinates to its local space.
    pub source_to_local: MoteTransform,
    /// As given on import, or the metres in the unit of x that the scan declares.
    pub scale: f64,
    pub up: MaybeUninit<MoteUpAxis>,
    pub layout: MoteLayout,
    /// How many subsets each leaf has in the leaves layout; else 0.
    pub subsets: u32,
    pub has_color: MoteBool,
    pub has_intensity: MoteBool,
    pub has_classes: MoteBool,
    pub has_normals: MoteBool,
    /// Zero.
    pub reserved: u32,
    /// How many of the points in its file are strays.
    pub file_strays: u64,
    /// `local_bounds` less the room that only strays take.
    pub local_bounds_without_strays: MoteBounds,
    /// The same, less the room that far outliers take: what to frame.
    pub local_bulk: MoteBounds,
}

/// What changes about a cloud or piece.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteCloudState {
    /// The most points of it that any view drew in its last frame.
    pub points_drawn: u64,
    /// The cloud that it was taken from or attached to, or null.
    pub parent: MoteCloud,
    /// False for a piece whose making has been undone. A redo brings it back.
    pub present: MoteBool,
    /// Whether every view has drawn it since it last changed, and lacked none of its points.
    pub settled: MoteBool,
    /// The steps that can be undone and redone. A cloud and its pieces share them.
    pub undo_steps: u32,
    pub redo_steps: u32,
}

/// Asks what a cloud or piece is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_info(
    cloud: MoteCloud,
    info: *mut MoteCloudInfo,
    info_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(info, info_size, "info")?;
        cloud.with(|scene, id| {
            let cloud = scene.cloud(id)?;
            let info = cloud.info();
            let path = cloud.path().map(|path| path.to_string_lossy()).unwrap_or_default();
            let (layout, subsets) = match info.layout {
                Layout::Leaves { subsets } => (MoteLayout::Leaves, subsets),
                _ => (MoteLayout::Layered, 0),
            };
            output.set(MoteCloudInfo {
                file_points: info.points,
                path: text::lend([&path])[0],
                source_bounds: cloud.snapshot().bounds().into(),
                local_bounds: cloud.local_bounds().into(),
                source_to_local: (*cloud.scan_to_local()).into(),
                scale: info.scale,
                up: choice::write(info.up, UP_AXES),
                layout,
                subsets,
                has_color: info.attributes.rgb.into(),
                has_intensity: info.attributes.intensity.into(),
                has_classes: info.attributes.classification.into(),
                has_normals: info.attributes.normal.into(),
                reserved: 0,
                file_strays: info.strays,
                local_bounds_without_strays: cloud.local_bounds_without_strays().into(),
                local_bulk: cloud.local_bulk().into(),
            });
            Ok(())
        })
    })
}

/// Asks how a cloud or piece stands now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_state(
    cloud: MoteCloud,
    state: *mut MoteCloudState,
    state_size: u32,
) -> MoteResult {
    call(|| {
        let state = Output::new(state, state_size, "state")?;
        let object = cloud.get()?;
        let (world, id) = (object.owner.world.lock(), object.id);
        let cloud = world.cloud(id)?;
        state.set(MoteCloudState {
            points_drawn: world.points_drawn(id),
            parent: cloud.parent().map(|id| object.owner.handle_of(&world, id)).unwrap_or_default(),
            present: cloud.is_present().into(),
            settled: world.is_settled(id)?.into(),
            undo_steps: world.undo_steps(id)? as u32,
            redo_steps: world.redo_steps(id)? as u32,
        });
        Ok(())
    })
}

/// Counts the points neither erased nor cut out. After `mote_cloud_edit_uncounted`, full access reads
/// the disk, and loaded access gives the last count known and updates it in the background.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_count_points(
    cloud: MoteCloud,
    access: MaybeUninit<MoteAccess>,
    count: *mut u64,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let access = choice::read(access, ACCESSES, "access")?;
        *count = cloud.with_world(|world, id| world.point_count(id, access))?;
        Ok(())
    })
}
