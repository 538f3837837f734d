//! What a planner remembers of one camera.

use super::Plan;
use super::refinement::Rest;
use super::tags::Tags;
use crate::packing::Packing;
use crate::pool::Address;
use crate::{RenderSettings, Tag, Technique};
use glam::DVec3;
use mote_scene::{DrawnCloud, FrameTimeSteering, LodMode, LodSettings, Selection, TimedFrame};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// Every column and a mask, to turn the GPU's memory cap into a count of points.
const MOST_BYTES_A_POINT: u64 = 20;
/// More plans of one view than any executor keeps in flight.
const PLANS_REMEMBERED: usize = 64;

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
    /// Whether more frames of the same view and scene would leave the picture as it is.
    pub refined: bool,
    /// The GPU's time for the latest frame that it has finished, which is a few frames old. Zero
    /// if that is not known.
    pub gpu_time: Duration,
    /// How often that frame's points were written to a pixel. Only the compute technique counts it.
    pub deposits: u64,
    /// The points that would be drawn without occlusion culling, but lie behind closed surfaces.
    pub points_hidden: u64,
}

impl FrameStats {
    /// [`gpu_time`](Self::gpu_time) in milliseconds.
    pub fn gpu_ms(&self) -> f64 {
        self.gpu_time.as_secs_f64() * 1e3
    }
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
        /// Where each octant starts, if the points are sorted by it.
        octant_starts: Option<[u32; 8]>,
    },
    /// An index into the batcher's nodes.
    ForBatching(usize),
}

/// A plan whose time on the GPU may still be reported.
#[derive(Clone, Copy)]
struct Planned {
    serial: u64,
    points: u64,
    steered: Option<Steered>,
}

/// The budget that steering gave a plan, and the settings that it followed.
#[derive(Clone, Copy)]
struct Steered {
    budget: u64,
    ceiling: u64,
    target_ms: f64,
}

/// What a planner remembers of one camera from frame to frame.
#[derive(Default)]
pub struct ViewState {
    pub(super) selection: Selection<Admitted>,
    pub(super) rest: Rest,
    pub(super) tags: Tags,
    steering: FrameTimeSteering,
    steered: Option<Steered>,
    /// The latest first.
    plans: VecDeque<Planned>,
    pub(super) stats: FrameStats,
}

impl ViewState {
    /// The work of the last frame.
    pub fn stats(&self) -> FrameStats {
        self.stats
    }

    /// The tags of the last frame, from tag 1.
    pub fn tags(&self) -> &[Tag] {
        self.tags.for_host()
    }

    /// The scene's revision when the last frame's nodes were chosen.
    pub fn revision(&self) -> u64 {
        self.selection.revision()
    }

    /// Has a view at rest start its refinement again, after frames that were planned and not drawn.
    pub fn restart_refinement(&mut self) {
        self.rest.restart();
    }

    /// The clouds that the last frame had in sight.
    pub fn clouds(&self) -> &[DrawnCloud] {
        &self.selection.clouds
    }

    /// The [serial](Plan::serial) of the plan that `plans_ago` later ones of this view have followed.
    pub fn serial(&self, plans_ago: usize) -> Option<u64> {
        self.plans.get(plans_ago).map(|plan| plan.serial)
    }

    /// Whether that plan is a recent one of this view.
    pub fn has_planned(&self, serial: u64) -> bool {
        self.plans.iter().any(|plan| plan.serial == serial)
    }

    /// Takes the GPU's time for a plan, and for the other views of a frame.
    pub fn note_gpu_time(&mut self, serial: u64, time: Duration, of_others: Duration) {
        let Some(plan) = self.plans.iter().find(|plan| plan.serial == serial) else { return };
        self.stats.gpu_time = time;
        if let (Some(then), Some(now)) = (plan.steered, self.steered) {
            let view_ms = self.stats.gpu_ms();
            let frame_ms = view_ms + of_others.as_secs_f64() * 1e3;
            let frame = TimedFrame { budget: then.budget, points: plan.points, view_ms, frame_ms };
            self.steering.observe(frame, now.target_ms, now.ceiling);
        }
    }

    /// Takes the deposits of a plan.
    pub fn note_deposits(&mut self, deposits: u64) {
        self.stats.deposits = deposits;
    }

    /// Gives a finished plan its serial, and remembers it. The statistics must be that plan's.
    pub(super) fn note_plan(&mut self, plan: &mut Plan) {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        plan.serial = NEXT_SERIAL.fetch_add(1, Relaxed);
        let points = self.stats.points_drawn;
        self.plans.truncate(PLANS_REMEMBERED - 1);
        self.plans.push_front(Planned { serial: plan.serial, points, steered: self.steered });
        // Nothing will be reported of these, so an older frame's figures would stay for ever.
        if !plan.draws() {
            self.stats.gpu_time = Duration::ZERO;
        }
        if !plan.counts_deposits() {
            self.stats.deposits = 0;
        }
    }

    /// The level of detail for this frame, within the memory cap and the frame-time target.
    pub(super) fn lod(&mut self, settings: &RenderSettings) -> LodSettings {
        let mut lod = settings.lod;
        lod.max_resident_points =
            lod.max_resident_points.min(settings.gpu_memory_bytes / MOST_BYTES_A_POINT);
        lod.culls_octants = settings.sorts_by_octant();
        lod.max_point_pixels = match settings.technique {
            Technique::Points => 1.0,
            _ => f64::from(2.0 * settings.largest_radius()),
        };
        if settings.dynamic_batching {
            lod.mode = LodMode::Discrete;
        }
        let target_ms = f64::from(settings.target_frame_ms);
        self.steered = lod.point_budget.filter(|_| target_ms > 0.0).map(|ceiling| Steered {
            budget: self.steering.budget(ceiling),
            ceiling,
            target_ms,
        });
        match self.steered {
            Some(steered) => lod.point_budget = Some(steered.budget),
            None => self.steering = FrameTimeSteering::default(),
        }
        lod
    }
}
