//! Plans on a game's thread, and draws later on its render thread.
//!
//! A plan is a snapshot of its frame, so the points keep step with the engine's own objects however
//! far ahead the game runs.

use crate::{Error, ErrorKind, Renderer, Result, ViewId};
use mote_render::vulkan::{Device, Executor, Measurement, Target};
use mote_render::{Coverage, Plan};
use mote_scene::View;
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;

/// Many cameras for several frames. With more than this waiting, nobody is running them.
const MOST_WAITING: usize = 512;

#[derive(Default)]
struct Queue {
    plans: VecDeque<(u64, Plan)>,
    /// On their way back to the planning thread.
    measurements: Vec<Measurement>,
    /// Why the executor stopped. It is left for the planning thread to find.
    failure: Option<Error>,
}

/// Carries the plans of one [`Renderer::for_device`] to an executor. Neither thread waits for the other.
pub struct Relay {
    queue: Mutex<Queue>,
    executor: Mutex<Option<Executor>>,
}

impl Relay {
    /// A relay that draws on `device`.
    pub fn new(device: Arc<Device>) -> Result<Self> {
        Ok(Self { queue: Mutex::default(), executor: Mutex::new(Some(Executor::new(device)?)) })
    }

    /// As [`Renderer::is_ready`].
    pub fn is_ready(&self) -> bool {
        // An executor that is busy has been given plans, so its host no longer waits for this.
        self.executor
            .try_lock()
            .is_none_or(|executor| executor.as_ref().is_none_or(Executor::is_ready))
    }

    /// Plans one frame of a view, to be [`run`](Self::run) as `ticket`. Tickets must grow.
    /// A failure of the GPU since the last call comes out here.
    pub fn plan<'a>(
        &self,
        renderer: &'a mut Renderer,
        ticket: u64,
        (id, view, coverage): (ViewId, &View, Coverage),
    ) -> Result<&'a Plan> {
        {
            let mut queue = self.queue.lock();
            if let Some(failure) = queue.failure.clone() {
                if failure.kind() != ErrorKind::OutOfMemory || !renderer.shrink() {
                    return Err(failure);
                }
                *queue = Queue::default();
            }
            renderer.report_measurements(std::mem::take(&mut queue.measurements));
            if queue.plans.len() >= MOST_WAITING {
                let cause = "the engine is not running Mote's render events";
                return Err(Error::new(ErrorKind::Gpu, cause, "Draw through its compute shaders"));
            }
        }
        let plan = renderer.plan(id, view, coverage)?;
        let snapshot = plan.clone();
        self.queue.lock().plans.push_back((ticket, snapshot));
        Ok(plan)
    }

    /// Runs every plan up to `ticket`, and draws that one into `target`. The others were dropped by
    /// the engine, and only their uploads are made, since later plans count on those.
    ///
    /// # Safety
    /// As for [`Executor::run_into`], and no other thread may be using the device's queue.
    #[allow(unsafe_code)]
    pub unsafe fn run(&self, ticket: u64, target: Option<Target>) {
        let mut executor = self.executor.lock();
        let Some(executor) = executor.as_mut() else { return };
        while let Some((number, plan)) = self.next(ticket) {
            let outcome = match target.filter(|_| number == ticket) {
                // SAFETY: the caller vouches for the target and the queue.
                Some(target) => unsafe { executor.run_into(&plan, target) },
                None => executor.run(&plan.without_drawing()),
            };
            if let Err(error) = outcome {
                self.fail(executor.reset().err().unwrap_or(error));
            }
        }
        self.queue.lock().measurements.extend(executor.take_measurements());
    }

    fn next(&self, up_to: u64) -> Option<(u64, Plan)> {
        let mut queue = self.queue.lock();
        let is_sound = queue.failure.is_none();
        queue.plans.pop_front_if(|(number, _)| is_sound && *number <= up_to)
    }

    /// Stops drawing, and has the next [`plan`](Self::plan) fail with `error`.
    pub fn fail(&self, error: Error) {
        *self.queue.lock() = Queue { failure: Some(error), ..Queue::default() };
    }

    /// Waits for the GPU, and frees all that was made on the device.
    pub fn close(&self) {
        let mut executor = self.executor.lock();
        *executor = None;
        let cause = "the graphics device has been shut down";
        self.fail(Error::new(ErrorKind::Gpu, cause, "Make a new renderer"));
    }
}
