//! Points that a caller has in memory.

use crate::geometry::{MoteColor, MoteVec3, MoteVec3f};
use crate::support::prelude::*;
use mote_runtime::ErrorKind;
use mote_runtime::formats::{PointBatch, Positions};

/// Points in memory. Every array has `count` items, and all but one of positions may be null.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MotePointArrays {
    pub size: u32,
    /// Must be zero.
    pub reserved: u32,
    pub count: u64,
    /// In the scan's own coordinates. Give these or `positions_f32`.
    pub positions: *const MoteVec3,
    pub positions_f32: *const MoteVec3f,
    /// Alpha is not read.
    pub colors: *const MoteColor,
    pub intensities: *const u16,
    pub classes: *const u8,
    pub normals: *const MoteVec3f,
}

// SAFETY: it starts with its size, and has only numbers and pointers.
unsafe impl Input for MotePointArrays {
    fn defaults() -> Self {
        // SAFETY: zeros are valid numbers and pointers.
        unsafe { std::mem::zeroed() }
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

impl MotePointArrays {
    unsafe fn column<C: Copy, T>(
        &self,
        first: *const C,
        name: &str,
        convert: impl Fn(C) -> T,
    ) -> Result<Vec<T>> {
        let items = pointer::array(first, if first.is_null() { 0 } else { self.count }, name)?;
        let mut column = Vec::new();
        column.try_reserve_exact(items.len()).map_err(|_| {
            let cause = format!("there is no memory for a copy of {} points", self.count);
            Error::new(ErrorKind::OutOfMemory, cause, "Write them to a file, and import that")
        })?;
        column.extend(items.iter().map(|&item| convert(item)));
        Ok(column)
    }

    pub(super) unsafe fn to_batch(self) -> Result<PointBatch> {
        let floats = |MoteVec3f { x, y, z }| [x, y, z];
        let doubles = |MoteVec3 { x, y, z }| [x, y, z];
        let positions = match (self.positions.is_null(), self.positions_f32.is_null()) {
            (false, true) => {
                Positions::Double(self.column(self.positions, "positions", doubles)?)
            }
            (true, false) => {
                Positions::Single(self.column(self.positions_f32, "positions_f32", floats)?)
            }
            _ => {
                let cause = "`positions` and `positions_f32` are both null, or both set";
                return Err(Error::invalid(cause, "Give one of them"));
            }
        };
        let mut batch = PointBatch::new(positions);
        batch.colors = self.column(self.colors, "colors", Into::into)?;
        batch.intensities = self.column(self.intensities, "intensities", |value| value)?;
        batch.classes = self.column(self.classes, "classes", |class| class)?;
        batch.normals = self.column(self.normals, "normals", floats)?;
        Ok(batch)
    }
}

/// Fills `arrays` with no points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_point_arrays(
    arrays: *mut MotePointArrays,
    size: u32,
) -> MoteResult {
    call(|| sized::give(arrays, size, "arrays", Input::defaults()))
}
