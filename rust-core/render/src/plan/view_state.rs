//! What a planner remembers of one camera.

use crate::RenderSettings;
use crate::packing::Packing;
use crate::pool::Address;
use glam::DVec3;
use mote_scene::{DrawnCloud, FrameTimeSteering, LodMode, LodSettings, Selection};
use std::time::Instant;

/// Every column and a mask, to turn the GPU's memory cap into a count of points.
const MOST_BYTES_A_POINT: u64 = 20;

/// The work of one view's last frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// The points sent to be drawn, erased ones included.
    pub points_drawn: u64,
    /// The nodes that they come from.
    pub nodes_drawn: u64,
    /// All the points of those nodes that are on the GPU, drawn or not.
    pub points_resident: u64,
    /// The dispatches and draw calls.
    pub draw_calls: u64,
    /// The bytes of points and masks uploaded.
    pub uploaded_bytes: u64,
    /// The bytes of points and masks on the GPU, for all views.
    pub point_bytes: u64,
    /// The bytes of all of the planner's buffers, and of this view's picture.
    pub gpu_bytes: u64,
    /// Whether nothing is left to load.
    pub settled: bool,
}

/// A chosen node that can be drawn this frame.
#[derive(Clone, Copy)]
pub(super) struct Admitted {
    pub place: Place,
    /// The mean and standard deviation of its intensities.
    pub intensity: (f32, f32),
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Uploaded {
        points: Address,
        packing: Packing,
        mask: Option<Address>,
        mask_hides: bool,
        center: DVec3,
    },
    /// An index into the batcher's nodes.
    ForBatching(usize),
}

/// What a planner remembers of one camera from frame to frame.
#[derive(Default)]
pub struct ViewState {
    pub(super) selection: Selection<Admitted>,
    steering: FrameTimeSteering,
    last_planned: Option<Instant>,
    pub(super) stats: FrameStats,
}

impl ViewState {
    /// The work of the last frame.
    pub fn stats(&self) -> FrameStats {
        self.stats
    }

    /// The scene's revision when the last frame's nodes were chosen.
    pub fn revision(&self) -> u64 {
        self.selection.revision()
    }

    /// The clouds that the last frame had in sight.
    pub fn clouds(&self) -> &[DrawnCloud] {
        &self.selection.clouds
    }

    /// The level of detail for this frame, within the memory cap and the frame-time target.
    pub(super) fn lod(&mut self, settings: &RenderSettings) -> LodSettings {
        let mut lod = settings.lod;
        lod.max_resident_points =
            lod.max_resident_points.min(settings.gpu_memory_bytes / MOST_BYTES_A_POINT);
        if settings.dynamic_batching {
            lod.mode = LodMode::Discrete;
        }
        let now = Instant::now();
        let frame_ms =
            self.last_planned.replace(now).map_or(0.0, |last| (now - last).as_secs_f64() * 1e3);
        if let Some(ceiling) = lod.point_budget.filter(|_| settings.target_frame_ms > 0.0) {
            let target_ms = settings.target_frame_ms.into();
            lod.point_budget =
                Some(self.steering.update(frame_ms, self.stats.points_drawn, target_ms, ceiling));
        }
        lod
    }
}
