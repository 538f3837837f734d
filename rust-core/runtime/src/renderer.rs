//! Draws views of a world: natively, or by handing plans to an engine.

use crate::world::{Sighting, State};
use crate::{Error, ErrorKind, Result, World};
use mote_render::vulkan::{Device, Executor, Measurement, Target};
use mote_render::{
    Coverage, FrameStats, Picture, Plan, Planner, RenderSettings, Tag, Technique, ViewState,
};
use mote_scene::{View, check_range};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::time::Duration;

const MOST_FRAMES_TO_REFINE: usize = 16;

/// Any number that the host uses for one camera from frame to frame.
pub type ViewId = u64;

/// Draws one world on one device, from one thread at a time.
pub struct Renderer {
    world: World,
    planner: Planner,
    executor: Option<Executor>,
    /// Set if plans run natively: whether that device has geometry shaders.
    geometry_shader: Option<bool>,
    largest_buffer: u64,
    /// Each view's state, and its key in the world's sightings.
    views: FxHashMap<ViewId, (ViewState, u64)>,
    /// Below the world's cap, once the GPU has run out of memory.
    memory_cap: u64,
    lost: Option<Error>,
}

impl Renderer {
    /// A renderer on a Vulkan device of its own.
    pub fn standalone(world: &World) -> Result<Self> {
        Self::on_device(world, Device::standalone()?)
    }

    /// A renderer that draws natively on `device`.
    pub fn on_device(world: &World, device: Arc<Device>) -> Result<Self> {
        let mut renderer = Self::for_device(world, &device);
        renderer.executor = Some(Executor::new(device)?);
        Ok(renderer)
    }

    /// A renderer whose plans run natively on `device`, but elsewhere: see [`Relay`](crate::Relay).
    #[doc(hidden)]
    pub fn for_device(world: &World, device: &Device) -> Self {
        let mut renderer = Self::new(world, device.largest_buffer());
        renderer.geometry_shader = Some(device.has_geometry_shader());
        renderer
    }

    /// A renderer that touches no GPU, and makes [plans](Self::plan) for you to run through any
    /// compute API. `largest_buffer` is the most bytes that you can bind as one storage buffer: at
    /// least 128 MiB.
    pub fn planner(world: &World, largest_buffer: u64) -> Result<Self> {
        check_range("largest buffer", largest_buffer as f64, f64::from(128 << 20)..=f64::INFINITY)?;
        Ok(Self::new(world, largest_buffer))
    }

    fn new(world: &World, largest_buffer: u64) -> Self {
        let (planner, views) = (Planner::new(largest_buffer), FxHashMap::default());
        Self {
            world: world.clone(),
            planner,
            executor: None,
            geometry_shader: None,
            largest_buffer,
            views,
            memory_cap: u64::MAX,
            lost: None,
        }
    }

    /// The device that it draws on, if it draws natively.
    pub fn device(&self) -> Option<&Arc<Device>> {
        self.executor.as_ref().map(Executor::device)
    }

    /// Whether this renderer can draw with `technique`.
    pub fn supports(&self, technique: Technique) -> bool {
        match technique {
            Technique::Compute => true,
            Technique::Geometry => self.geometry_shader == Some(true),
            _ => self.geometry_shader.is_some(),
        }
    }

    /// Whether the kernels are compiled. On a host's device that happens on another thread, and a
    /// frame that is drawn sooner waits for those it needs. A game skips such frames.
    pub fn is_ready(&self) -> bool {
        self.executor.as_ref().is_none_or(Executor::is_ready)
    }

    /// Plans one frame of a view. Every plan must be run once, in order, though its dispatches may
    /// be left out. After an error there is nothing to run. Only a [planner](Self::planner) has this.
    pub fn plan(&mut self, id: ViewId, view: &View, coverage: Coverage) -> Result<&Plan> {
        // Its executor would never see this plan's uploads, which later ones count on.
        if self.executor.is_some() {
            return Err(Error::invalid("this renderer runs its own plans", "Use a planner"));
        }
        self.make_plan(id, view, coverage)
    }

    fn make_plan(&mut self, id: ViewId, view: &View, coverage: Coverage) -> Result<&Plan> {
        let mut world = self.world.0.lock();
        let State { scene, settings, sightings } = &mut *world;
        if !self.supports(settings.technique) {
            let cause =
                format!("the {:?} technique is unavailable on this device", settings.technique);
            return Err(Error::new(ErrorKind::Unsupported, cause, "Use the compute technique"));
        }
        let (state, key) =
            self.views.entry(id).or_insert_with(|| (ViewState::default(), Sighting::new_key()));
        let mut settings = settings.clone();
        settings.gpu_memory_bytes = settings.gpu_memory_bytes.min(self.memory_cap);
        // The views of one camera's groups keep the same nodes, and so do not divide the memory.
        let others = sightings.iter().filter(|(other, it)| *other != key && it.group == view.group);
        settings.lod.views = others.count() as u32 + 1;
        let plan = self.planner.plan(scene, view, &settings, state, coverage);
        if plan.is_ok() {
            let sighting = sightings.entry(*key).or_default();
            sighting.revision = state.revision();
            sighting.group = view.group;
            state.clouds().clone_into(&mut sighting.clouds);
        }
        plan
    }

    /// Draws one frame of a view into the renderer's own buffer, without waiting for the GPU or the disk.
    pub fn draw(&mut self, id: ViewId, view: &View) -> Result<FrameStats> {
        self.run(id, view, Coverage::Whole, Executor::run)?;
        Ok(self.stats(id))
    }

    /// Draws one frame of a view into `target`, and returns the plan that was run.
    ///
    /// # Safety
    /// The buffer or image must be as [`Target`] says, and live until the GPU has finished.
    #[allow(unsafe_code)]
    pub unsafe fn draw_into(
        &mut self,
        id: ViewId,
        view: &View,
        target: Target,
        coverage: Coverage,
    ) -> Result<&Plan> {
        // SAFETY: the caller vouches for the target.
        self.run(id, view, coverage, |executor, plan| unsafe { executor.run_into(plan, target) })?;
        Ok(self.planner.last_plan())
    }

    fn run(
        &mut self,
        id: ViewId,
        view: &View,
        coverage: Coverage,
        run: impl Fn(&mut Executor, &Plan) -> Result<()>,
    ) -> Result<()> {
        loop {
            self.executor()?;
            self.make_plan(id, view, coverage)?;
            let Some(executor) = &mut self.executor else { return Ok(()) };
            let Err(error) = run(executor, self.planner.last_plan()) else {
                return self.collect_measurements();
            };
            let reset = executor.reset();
            if error.kind() != ErrorKind::OutOfMemory || reset.is_err() {
                return Err(self.lost.insert(error).clone());
            }
            if !self.shrink() {
                return Err(error);
            }
        }
    }

    /// Starts again with less memory for points, after the GPU has run out. An engine that runs the
    /// plans must first free all their buffers. Returns false if there is no less to use.
    pub fn shrink(&mut self) -> bool {
        let had = self.planner.page_bytes().min(self.memory_cap);
        self.planner = Planner::new(self.largest_buffer);
        let can_shrink = had > RenderSettings::MIN_GPU_MEMORY_BYTES;
        if can_shrink {
            self.memory_cap = (had / 2).max(RenderSettings::MIN_GPU_MEMORY_BYTES);
        }
        can_shrink
    }

    /// Draws a view until nothing is left to load or to refine. This waits for the disk.
    pub fn settle(&mut self, id: ViewId, view: &View) -> Result<FrameStats> {
        // Small pictures would select less, so the frames on the way are planned in full but not drawn.
        let upload_only =
            |executor: &mut Executor, plan: &Plan| executor.run(&plan.without_drawing());
        // A view that has just changed may put off its occlusion culling, but not once it rests.
        let mut settled_frames = 0;
        while settled_frames < 2 {
            self.run(id, view, Coverage::Whole, upload_only)?;
            if self.stats(id).settled {
                settled_frames += 1;
            } else {
                std::thread::sleep(Duration::from_millis(1));
                settled_frames = 0;
            }
        }
        if let Some((state, _)) = self.views.get_mut(&id) {
            state.restart_refinement();
        }
        let mut stats = self.draw(id, view)?;
        // A scene that another thread keeps changing never rests.
        for _ in 0..MOST_FRAMES_TO_REFINE {
            if stats.refined {
                break;
            }
            stats = self.draw(id, view)?;
        }
        Ok(stats)
    }

    fn executor(&mut self) -> Result<&mut Executor> {
        if let Some(error) = &self.lost {
            return Err(error.clone());
        }
        self.executor.as_mut().ok_or_else(|| {
            Error::invalid("this renderer only makes plans", "Run its plans in the engine")
        })
    }

    /// Waits until the GPU has drawn every frame.
    pub fn wait(&mut self) -> Result<()> {
        self.executor()?.wait()?;
        self.collect_measurements()
    }

    /// Waits for the last frame drawn into the renderer's own buffer, and reads it.
    pub fn read(&mut self) -> Result<Picture> {
        let picture = self.executor()?.read()?;
        self.collect_measurements()?;
        Ok(picture)
    }

    /// The work of a view's last frame.
    pub fn stats(&self, id: ViewId) -> FrameStats {
        self.views.get(&id).map(|view| view.0.stats()).unwrap_or_default()
    }

    /// The tags of the last frame of a view that [reads them](View::tagging), from tag 1.
    pub fn tags(&self, id: ViewId) -> &[Tag] {
        self.views.get(&id).map_or(&[], |view| view.0.tags())
    }

    /// Tells a [planner](Self::planner) how long the GPU took to run a plan of a view, after which
    /// `plans_ago` more of that view have been made. Without it, `target_frame_ms` does nothing.
    pub fn report_gpu_time(&mut self, id: ViewId, plans_ago: u32, time: Duration) {
        if let Some(serial) = self.views.get(&id).and_then(|view| view.0.serial(plans_ago as usize))
        {
            self.report_gpu_time_of(serial, time);
        }
    }

    /// As [`report_gpu_time`](Self::report_gpu_time), by the plan's serial.
    #[doc(hidden)]
    pub fn report_gpu_time_of(&mut self, serial: u64, time: Duration) {
        let states = || self.views.values().map(|view| &view.0);
        let Some(own) = states().find(|state| state.has_planned(serial)) else { return };
        // A frame holds the views that were planned since this one's plan before last.
        let frame_start = own.serial(1).or(own.serial(0));
        let others =
            states().filter(|state| !state.has_planned(serial) && state.serial(0) > frame_start);
        let of_others = others.map(|state| state.stats().gpu_time).sum();
        for (state, _) in self.views.values_mut() {
            state.note_gpu_time(serial, time, of_others);
        }
    }

    /// Tells a [planner](Self::planner) what a view's plan left in
    /// [`BufferId::DEPOSITS`](mote_render::BufferId::DEPOSITS), for the statistics.
    pub fn report_deposits(&mut self, id: ViewId, deposits: u64) {
        if let Some((state, _)) = self.views.get_mut(&id) {
            state.note_deposits(deposits);
        }
    }

    fn collect_measurements(&mut self) -> Result<()> {
        let measurements = self.executor()?.take_measurements();
        self.report_measurements(measurements);
        Ok(())
    }

    pub(crate) fn report_measurements(&mut self, measurements: Vec<Measurement>) {
        for Measurement { serial, gpu_time, deposits } in measurements {
            if let Some(time) = gpu_time {
                self.report_gpu_time_of(serial, time);
            }
            for (state, _) in self.views.values_mut().filter(|view| view.0.has_planned(serial)) {
                state.note_deposits(deposits.into());
            }
        }
    }

    /// Keeps anything from waiting for a view to settle, until it is drawn again. Its history stays.
    #[doc(hidden)]
    pub fn pause_view(&mut self, id: ViewId) {
        if let Some((_, key)) = self.views.get(&id) {
            self.world.0.lock().sightings.remove(key);
        }
    }

    /// Forgets a view that will not be drawn again, so that nothing waits for it to settle.
    pub fn forget_view(&mut self, id: ViewId) {
        if let Some((_, key)) = self.views.remove(&id) {
            self.world.0.lock().sightings.remove(&key);
        }
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        let mut world = self.world.0.lock();
        for (_, key) in self.views.values() {
            world.sightings.remove(key);
        }
    }
}
