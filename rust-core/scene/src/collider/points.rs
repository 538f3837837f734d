//! The points that collide.

use crate::{Access, Block, ClassSet, CloudReader};
use glam::DVec3;
use mote_formats::Result;
use mote_store::Bounds;

/// Visits the block, index and position of each point in `bounds` that is neither erased nor
/// hidden, and of those up to `margin` outside whose discs may reach in. Returns the classes that
/// were met, hidden or not.
pub(super) fn for_each_solid_near(
    reader: &mut CloudReader,
    bounds: &Bounds,
    margin: f64,
    mut visit: impl FnMut(&Block, usize, DVec3),
) -> Result<ClassSet> {
    let hidden = reader.snapshot().hidden.clone();
    let mut is_met = [false; 256];
    reader.for_each_index_near(bounds, margin, Access::Full, |_, node, index, position| {
        let class = node.block.class(index);
        is_met[usize::from(class)] = true;
        if hidden.shows(position, class) {
            visit(&node.block, index, position);
        }
    })?;
    Ok((0..=u8::MAX).filter(|&class| is_met[usize::from(class)]).collect())
}

/// Visits the position of every point that is neither erased nor hidden.
pub(super) fn for_each_solid(reader: &mut CloudReader, mut visit: impl FnMut(DVec3)) -> Result<()> {
    let all = reader.snapshot().bounds();
    for_each_solid_near(reader, &all, 0.0, |_, _, position| visit(position)).map(drop)
}
