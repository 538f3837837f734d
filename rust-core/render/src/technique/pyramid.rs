//! The size and layout of the pixel pyramid, which `shaders/cells.wgsl` describes.

use crate::plan::Rect;
use crate::{RenderSettings, SplatShape};
use glam::UVec2;
use mote_scene::View;

/// The words before the first cell.
const FIRST_CELL: u32 = 16;
/// Enough for the largest point that the settings allow.
const HIGHEST_LEVEL: u32 = 10;
/// Blended discs lose nothing on a level where they span three cells.
const BLENDED_STAMP_RADIUS: f32 = 1.5;
/// A splat whose outline is meant to show needs more cells.
const OUTLINED_STAMP_RADIUS: f32 = 8.0;
/// Towards the edge of a wide view, perspective stretches a splat by about this much.
const STRETCH: f32 = 2.0;

pub(crate) struct Pyramid {
    /// The largest radius of a splat in the cells of its level.
    pub stamp_radius: f32,
    /// The highest level that this frame uses.
    pub top_level: u32,
    pub third_of_level: u32,
    pub level_margin: u32,
    pub cells_an_eye: u32,
    eyes: u32,
}

impl Pyramid {
    /// For splats of up to `widest_radius` pixels.
    pub fn new(view: &View, settings: &RenderSettings, widest_radius: f32) -> Self {
        let is_smooth = settings.blend && settings.splat_shape == SplatShape::Round;
        let stamp_radius = if is_smooth { BLENDED_STAMP_RADIUS } else { OUTLINED_STAMP_RADIUS };
        let widest = (widest_radius * STRETCH).min(settings.largest_radius());
        let third_of_level = view.size.element_product() / 3 + 1;
        let level_margin = view.size.element_sum() + 8;
        Self {
            stamp_radius,
            top_level: ((widest / stamp_radius).log2().ceil() as u32).min(HIGHEST_LEVEL),
            third_of_level,
            level_margin,
            cells_an_eye: 4 * third_of_level + (HIGHEST_LEVEL + 1) * level_margin,
            eyes: view.eyes().count() as u32,
        }
    }

    /// One past the index of the last cell.
    pub fn cells(&self) -> u32 {
        FIRST_CELL + self.eyes * self.cells_an_eye
    }

    /// The cells of `level` that cover `pixels`.
    pub fn cells_over(pixels: Rect, level: u32) -> Rect {
        let last = pixels.max.saturating_sub(UVec2::ONE);
        Rect { min: pixels.min >> level, max: (last >> level) + 1 }
    }
}
