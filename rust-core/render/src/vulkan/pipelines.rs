//! Every pipeline, compiled once: ahead on a thread of its own, or else when first used.

use super::layout::Layout;
use super::raster_pipeline::{self, Fragments, render_pass};
use super::raw::Raw;
use super::{Device, compute, vk};
use crate::{Kernel, Primitive};
use mote_formats::Result;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::JoinHandle;

const PRIMITIVES: [Primitive; 3] =
    [Primitive::Pixel, Primitive::VertexQuad, Primitive::GeometryQuad];
const FRAGMENTS: [Fragments; 3] = [Fragments::Flat, Fragments::Paraboloid, Fragments::Accumulate];

/// One pipeline. A failure is not kept, since memory may be found later.
#[derive(Default)]
struct Slot {
    pipeline: OnceLock<Raw<vk::Pipeline>>,
    compiling: Mutex<()>,
}

impl Slot {
    fn get(&self, compile: impl FnOnce() -> Result<Raw<vk::Pipeline>>) -> Result<vk::Pipeline> {
        let _turn = self.compiling.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pipeline) = self.pipeline.get() {
            return Ok(pipeline.handle);
        }
        let pipeline = compile()?;
        Ok(self.pipeline.get_or_init(|| pipeline).handle)
    }
}

pub(super) struct Pipelines {
    device: Arc<Device>,
    kernels: Vec<Slot>,
    raster: [[Slot; FRAGMENTS.len()]; PRIMITIVES.len()],
    /// The pass that keeps the nearest fragment, and the one that sums colours.
    pub passes: [Raw<vk::RenderPass>; 2],
    pub layout: Layout,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            kernels: Kernel::ALL.iter().map(|_| Slot::default()).collect(),
            raster: Default::default(),
            passes: [render_pass(device, false)?, render_pass(device, true)?],
            layout: Layout::new(device)?,
        })
    }

    pub fn kernel(&self, kernel: Kernel) -> Result<vk::Pipeline> {
        self.kernels[kernel as usize].get(|| compute::compile(&self.device, &self.layout, kernel))
    }

    pub fn raster(&self, primitive: Primitive, fragments: Fragments) -> Result<vk::Pipeline> {
        let pass = self.passes[usize::from(fragments == Fragments::Accumulate)].handle;
        let layout = self.layout.handle();
        self.raster[primitive as usize][fragments as usize]
            .get(|| raster_pipeline::pipeline(&self.device, layout, pass, primitive, fragments))
    }
}

#[derive(Default)]
struct Progress {
    has_kernels: AtomicBool,
    must_stop: AtomicBool,
}

/// A thread that compiles every pipeline, the kernels first. Dropping it waits for at most one.
pub(super) struct Compiler {
    progress: Arc<Progress>,
    thread: Option<JoinHandle<()>>,
}

impl Compiler {
    /// Returns None if there can be no thread.
    pub fn start(pipelines: &Arc<Pipelines>) -> Option<Self> {
        let progress = Arc::new(Progress::default());
        let (pipelines, shared) = (pipelines.clone(), progress.clone());
        let thread = std::thread::Builder::new().name("mote-compile".into());
        let thread = thread.spawn(move || compile_all(&pipelines, &shared)).ok()?;
        Some(Self { progress, thread: Some(thread) })
    }

    pub fn has_kernels(&self) -> bool {
        self.progress.has_kernels.load(Relaxed)
    }
}

/// Failures are left for the frame that needs the pipeline, which tries again and reports them.
fn compile_all(pipelines: &Pipelines, progress: &Progress) {
    let goes_on = || !progress.must_stop.load(Relaxed);
    let compile_kernels = |for_effects: bool| {
        let kernels = Kernel::ALL.iter().filter(|kernel| kernel.is_for_effects() == for_effects);
        for &kernel in kernels.take_while(|_| goes_on()) {
            let _ = pipelines.kernel(kernel);
        }
    };
    compile_kernels(false);
    progress.has_kernels.store(true, Relaxed);
    compile_kernels(true);
    for primitive in PRIMITIVES {
        let is_supported = primitive != Primitive::GeometryQuad || pipelines.device.geometry_shader;
        for fragments in FRAGMENTS.into_iter().take_while(|_| is_supported && goes_on()) {
            let _ = pipelines.raster(primitive, fragments);
        }
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        self.progress.must_stop.store(true, Relaxed);
        // The host may destroy its device as soon as the executor has gone.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
