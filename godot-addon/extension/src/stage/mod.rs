//! The main thread's part in drawing: it finds the cameras, and hooks into every scenario that has
//! a cloud to draw.

mod cameras;
mod hook;
mod materials;
mod quad;
mod scenario;
mod surroundings;

pub use surroundings::DECALS;

use crate::gpu::{self, FrameReport, SceneCamera};
use crate::meshes::Meshes;
use crate::settings::{self, Settings};
use crate::shown::Shown;
use crate::{driver, report, world};
use godot::classes::{DisplayServer, Os, RenderingServer};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::render::DrawPath;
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
    has_screen: bool,
    has_device: bool,
    scenarios: Scenarios,
    /// Only while there are clouds to draw.
    meshes: Option<Meshes>,
    cameras: Vec<SceneCamera>,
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

/// Returns whether there is a screen to draw on.
pub fn start() -> bool {
    let has_screen = DisplayServer::singleton().get_name() != "headless";
    let has_device = RenderingServer::singleton().get_rendering_device().is_some();
    STAGE.set(Some(Stage { has_screen, has_device, ..Stage::default() }));
    has_screen
}

/// Frees all that the rendering server and the device hold for Mote.
pub fn shut_down() {
    if let Some(stage) = STAGE.take() {
        drop(stage);
        gpu::release();
        RenderingServer::singleton().force_sync();
    }
}

pub fn before_draw(shown: &[Shown]) {
    with(|stage| stage.before_draw(shown));
}

pub fn after_draw() {
    with(Stage::after_draw);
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

/// Takes in the settings, and asks for a frame where Godot would not draw one by itself.
pub fn process(are_clouds_settled: fn() -> bool) {
    let has_screen = with(|stage| stage.take_settings().map(|()| stage.has_screen));
    let saves_power = has_screen == Some(true) && Os::singleton().is_in_low_processor_usage_mode();
    if saves_power && wants_frame(are_clouds_settled()) {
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
fn wants_frame(are_settled: bool) -> bool {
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
    driver::start();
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
        let is_drawn = !stage.draws_pictures()
            || !look.visible
            || frame.number >= stage.last_changed
                && frame.revision >= changed_at
                && !frame.is_incomplete
                && (frame.views == 0 || world.is_settled(cloud)?);
        let has_meshes = stage.meshes.as_ref().is_none_or(|meshes| meshes.is_settled(cloud));
        Ok(are_same && stage.revision >= changed_at && is_drawn && has_meshes)
    });
    settled.unwrap_or(false)
}

/// The work of the last frame, and the points that cast shadows in it.
pub fn last_frame() -> (FrameReport, u64) {
    let report = |stage: &mut Stage| {
        let meshes = stage.meshes.as_ref();
        let frame = match meshes {
            Some(meshes) if !stage.draws_pictures() => meshes.report(),
            _ => gpu::last_frame(),
        };
        Ok((frame, meshes.map_or(0, Meshes::shadow_points)))
    };
    with(report).unwrap_or_default()
}

impl Stage {
    /// Otherwise points are drawn as sprites.
    fn draws_pictures(&self) -> bool {
        self.has_device && self.settings.render.draw_path == DrawPath::Picture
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
            world::get()?.lock().set_history_limit(settings.history_limit.unwrap_or(usize::MAX));
            let drew_pictures = self.draws_pictures();
            self.settings = settings;
            if self.draws_pictures() != drew_pictures {
                self.scenarios = Scenarios::default();
                gpu::release();
            }
            note_change();
        }
        Ok(())
    }

    fn before_draw(&mut self, shown: &[Shown]) -> Result<()> {
        self.frame += 1;
        self.take_settings()?;
        let last_revision = std::mem::replace(&mut self.revision, world::get()?.lock().revision());
        self.scenarios.update(shown, self.draws_pictures());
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
            self.meshes = None;
        }
        if self.draws_pictures() && self.last_shown.is_some() {
            self.scenarios.hook_cameras(&self.cameras);
            gpu::begin_frame(gpu::Frame {
                number: self.frame,
                revision: self.revision,
                settings: self.settings.clone(),
                targets: self.cameras.iter().map(SceneCamera::target).collect(),
                materials: self.scenarios.materials(),
            });
        }
        if self.meshes.is_none() && self.last_shown.is_some() {
            self.meshes = Some(Meshes::new()?);
        }
        let draws_points = !self.draws_pictures();
        let Some(meshes) = &mut self.meshes else { return Ok(()) };
        meshes.update(&self.cameras, &self.settings, draws_points)
    }

    fn after_draw(&mut self) -> Result<()> {
        if self.draws_pictures() && self.last_shown.is_some() {
            gpu::end_frame();
        }
        Ok(())
    }
}
