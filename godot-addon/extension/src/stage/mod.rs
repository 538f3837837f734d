//! The main thread's work each frame: it copies the scene tree into the world, and hooks into every
//! scenario that has a cloud to draw.

mod cameras;
mod hook;
mod scenario;
mod surroundings;

pub use cameras::Camera;

use crate::gpu::{self, FrameReport};
use crate::meshes::Meshes;
use crate::settings::{self, Settings};
use crate::{cloud, job, report, static_body, world};
use godot::classes::{DisplayServer, Engine, Os, RenderingServer};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::scene::CloudId;
use scenario::Scenarios;
use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How long the GPU's buffers outlive the last visible cloud, in frames.
const LINGER: u64 = 120;
/// The most frames drawn only to refine a view. One whose camera jitters would never finish.
const MOST_FRAMES_TO_REFINE: u64 = 32;

thread_local!(static STAGE: RefCell<Option<Stage>> = const { RefCell::new(None) });
/// Set by changes that the scene's revision does not count.
static HAS_CHANGED: AtomicBool = AtomicBool::new(false);

#[derive(Default)]
struct Stage {
    connections: Vec<(InstanceId, &'static str, Callable)>,
    has_screen: bool,
    has_compute: bool,
    scenarios: Scenarios,
    meshes: Meshes,
    cameras: Vec<Camera>,
    settings: Settings,
    memory_cap: u64,
    frame: u64,
    /// The last frames that had a cloud to draw, and that had new cameras, settings or edits.
    last_shown: Option<u64>,
    last_changed: u64,
    /// The last frame that differed from the one before, or that left something to load.
    last_unsettled: u64,
    /// The scene's revision at the last frame.
    revision: u64,
}

/// Starts the work of each frame, if it has not started. Returns false off the main thread, and
/// before there is a scene tree.
pub fn start() -> bool {
    if !godot::sys::is_main_thread() {
        return false;
    }
    // A borrow that fails means that the stage is at work.
    if STAGE.with(|stage| stage.try_borrow().map_or(true, |stage| stage.is_some())) {
        return true;
    }
    let Some(tree) = tree() else { return false };
    let server = RenderingServer::singleton();
    let mut stage = Stage {
        has_screen: DisplayServer::singleton().get_name() != "headless",
        has_compute: server.get_rendering_device().is_some(),
        ..Stage::default()
    };
    stage.connect(tree.clone().upcast(), "process_frame", process);
    stage.connect_callable(tree.clone().upcast(), "node_added", surroundings::watch_decals(&tree));
    stage.connect(tree.upcast(), "physics_frame", static_body::before_step);
    if stage.has_screen {
        stage.connect(server.clone().upcast(), "frame_pre_draw", || _ = with(Stage::before_draw));
        stage.connect(server.upcast(), "frame_post_draw", || _ = with(Stage::after_draw));
    }
    STAGE.set(Some(stage));
    true
}

/// Frees all that the rendering server and the device hold for Mote.
pub fn shut_down() {
    if let Some(mut stage) = STAGE.take() {
        for (object, signal, callable) in stage.connections.drain(..) {
            if let Ok(mut object) = Gd::<Object>::try_from_instance_id(object) {
                object.disconnect(signal, &callable);
            }
        }
        drop(stage);
        gpu::release();
        RenderingServer::singleton().force_sync();
    }
    cloud::shut_down();
}

fn with<T>(work: impl FnOnce(&mut Stage) -> Result<T>) -> Option<T> {
    STAGE.with(|stage| {
        let mut stage = stage.try_borrow_mut().ok()?;
        let stage = stage.as_mut()?;
        report::each_frame(|| work(stage))
    })
}

/// Notes that the next frame will differ from the last.
pub fn note_change() {
    HAS_CHANGED.store(true, Relaxed);
}

fn process() {
    job::announce();
    cloud::poll_all();
    let has_screen = with(|stage| stage.take_settings().map(|()| stage.has_screen));
    if has_screen == Some(true) && Os::singleton().is_in_low_processor_usage_mode() && wants_frame()
    {
        request_frame();
    }
}

/// The editor, and a game that saves power, draw only once something at the rendering server has changed.
fn request_frame() {
    let mut server = RenderingServer::singleton();
    let camera = server.camera_create();
    server.camera_set_cull_mask(camera, 0);
    server.free_rid(camera);
}

/// Whether another frame would show more, or show it more sharply.
fn wants_frame() -> bool {
    let are_settled = cloud::are_all_settled();
    let wants = with(|stage| {
        if !are_settled {
            stage.last_unsettled = stage.frame;
        }
        let may_refine = stage.frame - stage.last_unsettled < MOST_FRAMES_TO_REFINE;
        Ok(!are_settled || may_refine && gpu::last_frame().is_refining)
    });
    wants.unwrap_or(!are_settled)
}

/// Whether `cloud` has been drawn as it is now, by every camera as that is now, and lacked nothing.
pub fn is_settled(cloud: CloudId, is_in_world: bool) -> bool {
    start();
    let settled = with(|stage| {
        if !stage.has_screen || !is_in_world {
            return Ok(!stage.has_screen);
        }
        stage.take_settings()?;
        let are_same =
            !HAS_CHANGED.load(Relaxed) && cameras::find(&stage.scenarios) == stage.cameras;
        let frame = gpu::last_frame();
        let world = world::get()?;
        let world = world.lock();
        let (changed_at, look) =
            world.cloud(cloud).map(|cloud| (cloud.changed_at(), cloud.appearance()))?;
        let is_drawn = !stage.has_compute
            || !look.visible
            || frame.number >= stage.last_changed
                && frame.revision >= changed_at
                && !frame.is_incomplete
                && (frame.views == 0 || world.is_settled(cloud)?);
        Ok(are_same && stage.revision >= changed_at && is_drawn && stage.meshes.is_settled(cloud))
    });
    settled.unwrap_or(false)
}

/// The work of the last frame, and the points that cast shadows in it.
pub fn last_frame() -> (FrameReport, u64) {
    let report = |stage: &mut Stage| {
        let frame = if stage.has_compute { gpu::last_frame() } else { stage.meshes.report() };
        Ok((frame, stage.meshes.shadow_points()))
    };
    with(report).unwrap_or_default()
}

impl Stage {
    fn connect(&mut self, object: Gd<Object>, signal: &'static str, work: fn()) {
        self.connect_callable(object, signal, Callable::from_fn(signal, move |_| work()));
    }

    fn connect_callable(
        &mut self,
        mut object: Gd<Object>,
        signal: &'static str,
        callable: Callable,
    ) {
        // By name: in the editor, the bindings would undo a connection of theirs with a warning.
        object.call("connect", &[signal.to_variant(), callable.to_variant()]);
        self.connections.push((object.instance_id(), signal, callable));
    }

    /// Settings that are refused are reported once, and leave the last good ones in force.
    fn take_settings(&mut self) -> Result<()> {
        let Some((settings, memory_cap)) = report::each_frame(settings::current) else {
            return Ok(());
        };
        if std::mem::replace(&mut self.memory_cap, memory_cap) != memory_cap {
            world::get()?.lock().set_cpu_memory_bytes(memory_cap);
        }
        if self.settings != settings {
            self.settings = settings;
            note_change();
        }
        Ok(())
    }

    fn before_draw(&mut self) -> Result<()> {
        self.frame += 1;
        self.take_settings()?;
        let shown = cloud::show_all();
        let last_revision = std::mem::replace(&mut self.revision, world::get()?.lock().revision());
        self.scenarios.update(&shown, self.has_compute);
        let cameras = cameras::find(&self.scenarios);
        if HAS_CHANGED.swap(false, Relaxed) || cameras != self.cameras {
            (self.cameras, self.last_changed) = (cameras, self.frame);
        }
        if self.last_changed == self.frame || self.revision != last_revision {
            self.last_unsettled = self.frame;
        }
        if !shown.is_empty() {
            self.last_shown = Some(self.frame);
        } else if self.last_shown.take_if(|last| self.frame - *last > LINGER).is_some() {
            gpu::release();
        }
        if self.has_compute && self.last_shown.is_some() {
            self.scenarios.hook_cameras(&self.cameras);
            gpu::begin_frame(gpu::Frame {
                number: self.frame,
                revision: self.revision,
                settings: self.settings.clone(),
                targets: self.cameras.iter().map(Camera::target).collect(),
                materials: self.scenarios.materials(),
            });
        }
        self.meshes.update(&shown, &self.cameras, &self.settings, !self.has_compute)
    }

    fn after_draw(&mut self) -> Result<()> {
        if self.has_compute && self.last_shown.is_some() {
            gpu::end_frame();
        }
        Ok(())
    }
}

fn tree() -> Option<Gd<SceneTree>> {
    Engine::singleton().get_main_loop()?.try_cast().ok()
}
