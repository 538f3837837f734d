//! Every shader of an executor, compiled on a thread of its own so that no frame waits for one.

use super::device;
use super::program::{Format, Framebuffer, Program, Writes};
use godot::classes::RenderSceneBuffersRd;
use godot::classes::rendering_device::TextureSamples;
use godot::prelude::*;
use mote_runtime::render::Kernel;
use mote_runtime::render::vulkan::SharedPicture;
use mote_runtime::{Error, Result};
use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

/// The source of a pass over one eye.
macro_rules! source {
    ($($name:literal),*) => {
        concat!(include_str!("../../shaders/eye.glsl"), $(include_str!(concat!("../../shaders/", $name))),*)
    };
}

/// A kernel, or a pass that is named for its file in `shaders/`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shader {
    Kernel(Kernel),
    Fill,
    FillWithDepth,
    Paint,
    PaintOccluded,
    Occlude,
    Normals,
    ResolvedNormals,
    Motion,
}

impl Shader {
    const ONLY_FORWARD_PLUS: [Self; 7] = [
        Self::FillWithDepth,
        Self::Paint,
        Self::PaintOccluded,
        Self::Occlude,
        Self::Normals,
        Self::ResolvedNormals,
        Self::Motion,
    ];

    fn compile(self, defines: &str) -> Result<Program> {
        let compute = |code: &str| Program::compute(&[defines, code].concat());
        let raster = |code: &str, writes| {
            Program::raster(source!("bounds.vert"), &[defines, code].concat(), writes)
        };
        let paint = source!("picture.glsl", "opacity.glsl", "srgb.glsl", "paint.frag");
        match self {
            Self::Kernel(kernel) => Program::kernel(kernel.spirv()),
            Self::Fill => compute(source!("picture.glsl", "canvas.glsl", "fill.comp")),
            Self::FillWithDepth => {
                raster(source!("picture.glsl", "canvas.glsl", "fill.frag"), Writes::Depth)
            }
            Self::Paint => raster(paint, Writes::Both),
            Self::PaintOccluded => raster(&format!("#define OCCLUDED\n{paint}"), Writes::Color),
            Self::Occlude => {
                raster(source!("picture.glsl", "opacity.glsl", "occlude.frag"), Writes::Depth)
            }
            Self::Normals => compute(source!("normals.comp")),
            Self::ResolvedNormals => {
                compute(concat!("#define RESOLVED\n", source!("normals.comp")))
            }
            Self::Motion => compute(source!("motion.comp")),
        }
    }
}

fn kernels(for_effects: bool) -> impl Iterator<Item = Shader> {
    let all = Kernel::ALL.iter().copied();
    all.filter(move |kernel| kernel.is_for_effects() == for_effects).map(Shader::Kernel)
}

type Compiled = HashMap<Shader, Result<Program>>;

enum Progress {
    /// The pipelines that draw need the formats of a view.
    WaitsForAView,
    Compiling(JoinHandle<Compiled>),
    Done(Compiled),
}

/// The kernels that only effects need. They are compiled after the rest, so that no other cloud waits.
#[derive(Default)]
struct EffectKernels {
    thread: Cell<Option<JoinHandle<Compiled>>>,
    compiled: OnceCell<Compiled>,
}

impl EffectKernels {
    /// Waits for them, if they are needed in the first moments.
    fn get(&self) -> &Compiled {
        let join = || self.thread.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        self.compiled.get_or_init(join)
    }
}

/// Use and drop it on the render thread: any thread may make a shader, but only that one frees it.
pub struct Programs {
    is_native: bool,
    progress: Progress,
    for_effects: EffectKernels,
    must_stop: Arc<AtomicBool>,
}

impl Programs {
    /// The native executor has kernels of its own, and leaves pictures in images.
    pub fn new(is_native: bool) -> Self {
        Self {
            is_native,
            progress: Progress::WaitsForAView,
            for_effects: EffectKernels::default(),
            must_stop: Arc::default(),
        }
    }

    /// Starts to compile, for a view with `buffers`, and tells whether that is done. It never waits.
    pub fn prepare(&mut self, buffers: &Gd<RenderSceneBuffersRd>) -> Result<bool> {
        self.progress = match std::mem::replace(&mut self.progress, Progress::WaitsForAView) {
            Progress::WaitsForAView => Progress::Compiling(self.start(buffers)?),
            Progress::Compiling(thread) if thread.is_finished() => {
                if !self.is_native {
                    let kernels = kernels(true).collect();
                    self.for_effects.thread.set(self.spawn(kernels, Vec::new()).ok());
                }
                Progress::Done(thread.join().unwrap_or_default())
            }
            unchanged => unchanged,
        };
        Ok(matches!(self.progress, Progress::Done(_)))
    }

    fn start(&self, buffers: &Gd<RenderSceneBuffersRd>) -> Result<JoinHandle<Compiled>> {
        let mut shaders = vec![Shader::Fill];
        let mut formats = Vec::new();
        if device::is_forward_plus() {
            shaders.extend(Shader::ONLY_FORWARD_PLUS);
            formats.push(Framebuffer::depth(buffers, 0)?.format);
            if buffers.get_texture_samples() == TextureSamples::SAMPLES_1 {
                formats.push(Framebuffer::color_and_depth(buffers, 0)?.format);
            }
        }
        if !self.is_native {
            shaders.extend(kernels(false));
        }
        self.spawn(shaders, formats)
    }

    fn spawn(&self, shaders: Vec<Shader>, formats: Vec<Format>) -> Result<JoinHandle<Compiled>> {
        let mut defines = String::new();
        if self.is_native {
            defines = format!("#define IMAGE_WIDTH {}u\n", SharedPicture::WIDTH);
        }
        let must_stop = self.must_stop.clone();
        let compile = move |shader: Shader| {
            let program = shader.compile(&defines);
            (shader, program.inspect(|program| program.prepare_for(&formats)))
        };
        let compile_all = move || {
            shaders.into_iter().take_while(|_| !must_stop.load(Relaxed)).map(compile).collect()
        };
        Ok(std::thread::Builder::new().name("mote-compile".into()).spawn(compile_all)?)
    }

    pub fn get(&self, shader: Shader) -> Result<&Program> {
        let is_for_effects = matches!(shader, Shader::Kernel(kernel) if kernel.is_for_effects());
        let program = match &self.progress {
            Progress::Done(_) if is_for_effects => self.for_effects.get().get(&shader),
            Progress::Done(compiled) => compiled.get(&shader),
            _ => None,
        };
        let program = program.ok_or_else(|| device::failure("could not compile a shader"))?;
        program.as_ref().map_err(Error::clone)
    }
}

impl Drop for Programs {
    fn drop(&mut self) {
        self.must_stop.store(true, Relaxed);
        let progress = std::mem::replace(&mut self.progress, Progress::WaitsForAView);
        if let Progress::Compiling(thread) = progress {
            drop(thread.join());
        }
        drop(self.for_effects.thread.take().map(JoinHandle::join));
    }
}
