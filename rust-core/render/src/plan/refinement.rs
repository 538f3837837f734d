//! Refines a view while it rests: `shaders/refine.wgsl` averages a few frames, each with the
//! pyramid's cells shifted a little. Any change starts afresh, so nothing that moves leaves a ghost.

use super::{BufferId, Plan};
use glam::Vec2;
use std::ops::Range;
use std::sync::{Arc, Weak};

/// The shift of each frame, in sixteenths of a pixel: one in each row and column of an 8x8 grid.
const JITTERS: [[f32; 2]; 8] = [
    [1.0, -1.0],
    [-5.0, 5.0],
    [7.0, 3.0],
    [-3.0, -7.0],
    [3.0, 7.0],
    [-7.0, -3.0],
    [5.0, -5.0],
    [-1.0, 1.0],
];
/// A history has a row for each pixel, after one that counts its frames.
const ROW_BYTES: u64 = 16;

/// What one frame of refinement draws with.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub jitter: Vec2,
    /// Where the view's history starts in the surface buffer.
    pub history_row: u32,
}

/// How long one view has rested.
#[derive(Default)]
pub(super) struct Rest {
    /// A hash of all that the last frame's picture depended on, unless it was not worth refining.
    fingerprint: Option<u64>,
    /// The frames in the view's history.
    frames: usize,
    /// The history is this view's for as long as this lives.
    claim: Arc<()>,
    is_refined: bool,
}

impl Rest {
    /// Whether further frames would add nothing.
    pub fn is_refined(&self) -> bool {
        self.is_refined
    }

    /// Has the next frame at rest start a new history.
    pub fn restart(&mut self) {
        self.frames = 0;
    }

    /// For a frame that cannot be refined.
    pub fn give_up(&mut self) {
        *self = Self { is_refined: true, ..Self::default() };
    }

    /// Takes a frame's fingerprint, and returns whether it is that of the frame before.
    pub fn observe(&mut self, fingerprint: Option<u64>) -> bool {
        let rests = fingerprint.is_some() && fingerprint == self.fingerprint;
        self.fingerprint = fingerprint;
        if !rests {
            self.frames = 0;
            self.is_refined = false;
        }
        rests
    }
}

/// The surface buffer: room that every frame may use, and then the histories of views.
#[derive(Default)]
pub(super) struct SurfaceBuffer {
    shared_rows: u64,
    rows: u64,
    /// In order of their rows.
    histories: Vec<(Weak<()>, Range<u64>)>,
}

impl SurfaceBuffer {
    pub fn bytes(&self) -> u64 {
        self.rows * ROW_BYTES
    }

    /// Makes sure of `shared_bytes` at the start, and finds a history of `pixels` if the view is at
    /// rest and the buffer can stay within `most_bytes`.
    pub fn prepare(
        &mut self,
        shared_bytes: u64,
        resting: Option<(&mut Rest, u64)>,
        most_bytes: u64,
        plan: &mut Plan,
    ) -> Option<Step> {
        let had_rows = self.rows;
        self.histories.retain(|(claim, _)| claim.strong_count() > 0);
        let shared_rows = shared_bytes.div_ceil(ROW_BYTES).max(1);
        if shared_rows > self.shared_rows {
            self.shared_rows = shared_rows;
            self.rows = self.rows.max(shared_rows);
            self.histories.clear();
        }
        let found = resting.and_then(|(rest, pixels)| {
            let start = self.find_or_make(rest, pixels + 1, most_bytes / ROW_BYTES);
            rest.is_refined = start.is_none();
            Some((start?, rest))
        });
        if self.rows != had_rows {
            plan.create(BufferId::SURFACE, self.bytes());
        }
        let (start, rest) = found?;
        if rest.frames == 0 {
            plan.upload(BufferId::SURFACE, start as u32 * 4, 1);
        }
        let jitter = JITTERS.get(rest.frames).map_or(Vec2::ZERO, |&shift| Vec2::from(shift) / 16.0);
        rest.frames = JITTERS.len().min(rest.frames + 1);
        rest.is_refined = rest.frames == JITTERS.len();
        Some(Step { jitter, history_row: start as u32 })
    }

    /// The first row of the view's history. A new one restarts the view.
    fn find_or_make(&mut self, rest: &mut Rest, rows: u64, most_rows: u64) -> Option<u64> {
        let claim = Arc::downgrade(&rest.claim);
        if let Some(index) = self.histories.iter().position(|(other, _)| other.ptr_eq(&claim)) {
            let held = &self.histories[index].1;
            if held.end - held.start == rows {
                return Some(held.start);
            }
            self.histories.remove(index);
        }
        rest.restart();
        let mut start = self.shared_rows;
        let mut index = 0;
        while let Some((_, held)) =
            self.histories.get(index).filter(|(_, held)| held.start < start + rows)
        {
            start = held.end;
            index += 1;
        }
        if start + rows > most_rows {
            return None;
        }
        if start + rows > self.rows {
            // A new buffer holds nothing, so the other views start again, and find room in it.
            self.rows = start + rows;
            self.histories.clear();
            index = 0;
        }
        self.histories.insert(index, (claim, start..start + rows));
        Some(start)
    }
}
