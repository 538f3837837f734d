//! What a picture's pixels leave for the engine to do.

use super::MoteRenderer;
use crate::geometry::MoteVec3f;
use crate::support::prelude::*;
use mote_runtime::render::{Shading, Tag};

/// How the engine should light a pixel.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteShading {
    /// Not at all.
    Unlit = 0,
    /// With all its lights.
    Lit = 1,
    /// The colour holds its light already. The sun only casts shadows, and other lights add to it.
    Baked = 2,
}

/// What is left to do for the pixels whose last byte is this tag's number.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteTag {
    /// Linear light to add. It may be above 1.
    pub emission: MoteVec3f,
    /// Multiplies the pixel's coverage.
    pub opacity: f32,
    pub shading: MoteShading,
    /// For baked light, the share of it that a shadow takes away.
    pub shadow_darkness: f32,
    /// Zero.
    pub reserved: [u32; 2],
    /// Three rows of four that take a place in view space to where it was at the view's last frame,
    /// in the same view space. The camera's own motion is yours to add.
    pub motion: [f32; 12],
}

impl MoteTag {
    fn of(tag: &Tag) -> Self {
        let (shading, shadow_darkness) = match tag.shading {
            Shading::Lit => (MoteShading::Lit, 0.0),
            Shading::Baked { shadow_darkness } => (MoteShading::Baked, shadow_darkness),
            _ => (MoteShading::Unlit, 0.0),
        };
        let rows = tag.motion_rows();
        Self {
            emission: tag.emission.into(),
            opacity: tag.opacity,
            shading,
            shadow_darkness,
            reserved: [0; 2],
            motion: std::array::from_fn(|index| rows[index / 4][index % 4]),
        }
    }
}

/// Lists the tags of the last frame of a view that `reads_tags`: `count` is how many there are, at
/// most 254, of which up to `capacity` are written. The first is tag 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_get_tags(
    renderer: MoteRenderer,
    view_id: u64,
    tags: *mut MoteTag,
    tag_size: u32,
    capacity: u32,
    count: *mut u32,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        renderer.with(|object| {
            let all = object.renderer.tags(view_id);
            *count = all.len() as u32;
            sized::fill(tags, tag_size, capacity, "tags", all.iter().map(MoteTag::of))
        })
    })
}
