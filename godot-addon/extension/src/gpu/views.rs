//! What the render thread keeps for each view, and the steps of its frame.

use super::camera::Camera;
use super::canvas::{Canvas, Drawn};
use super::device;
use super::executor::Executor;
use super::picture::Picture;
use super::{Frame, FrameReport};
use crate::cloud::CASTS_SHADOW;
use crate::settings::TECHNIQUES;
use crate::{report, world};
use glam::{DAffine3, UVec2};
use godot::classes::{RenderData, RenderSceneBuffersRd, RenderingServer};
use godot::prelude::*;
use mote_runtime::render::{Rect, Technique};
use mote_runtime::{Result, ViewId};
use std::collections::HashMap;

/// How long a picture is kept for a view that is not drawn, in frames.
const LINGER: u64 = 60;

#[derive(Default)]
pub struct Views {
    // Dropped first, since that waits for native work on the pictures.
    executor: Option<Executor>,
    slots: HashMap<ViewId, Slot>,
    canvas: Canvas,
    frame: Frame,
    report: FrameReport,
    /// The layers that each render target's camera sees.
    layers: HashMap<Rid, u32>,
    largest_picture: UVec2,
}

struct Slot {
    picture: Picture,
    last_frame: u64,
    /// What is on the canvas, between the two effects.
    drawn: Option<Drawn>,
    last_camera: Option<DAffine3>,
}

fn buffers_of(data: &Gd<RenderData>) -> Option<(ViewId, Gd<RenderSceneBuffersRd>)> {
    let buffers = data.get_render_scene_buffers()?.try_cast::<RenderSceneBuffersRd>().ok()?;
    Some((buffers.instance_id().to_i64() as ViewId, buffers))
}

impl Views {
    pub fn begin_frame(&mut self, frame: Frame) -> Result<()> {
        self.frame = frame;
        let Frame { number, revision, settings, targets, materials } = &self.frame;
        self.report =
            FrameReport { number: *number, revision: *revision, ..FrameReport::default() };
        if self.executor.take_if(|executor| executor.wish != settings.executor).is_some() {
            self.slots.clear();
        }
        let executor = match &mut self.executor {
            Some(executor) => executor,
            empty => empty.insert(Executor::new(settings.executor)?),
        };
        let mut render = settings.render.clone();
        if !executor.renderer.supports(render.technique) {
            report::warn_once(&format!(
                "the {:?} technique is unavailable with the {} executor on this GPU. Using compute",
                render.technique,
                executor.name()
            ));
            render.technique = Technique::Compute;
        }
        (self.report.executor, self.report.technique) = (Some(executor.name()), render.technique);
        self.report.supported =
            TECHNIQUES.into_iter().filter(|&one| executor.renderer.supports(one)).collect();
        world::get()?.lock().set_settings(render)?;

        let server = RenderingServer::singleton();
        self.layers = targets
            .iter()
            .map(|target| (server.viewport_get_render_target(target.viewport), target.layers))
            .collect();
        let size = targets.iter().fold(self.largest_picture, |size, target| size.max(target.size));
        self.canvas.prepare(size, materials)
    }

    /// Runs before a view's opaque pass.
    pub fn draw(&mut self, data: &Gd<RenderData>, space: u64) -> Result<()> {
        let (Some((id, buffers)), Some(scene), Some(executor)) =
            (buffers_of(data), data.get_render_scene_data(), &mut self.executor)
        else {
            return Ok(());
        };
        let size = buffers.get_internal_size();
        let mut camera = Camera::of(&scene, UVec2::new(size.x as u32, size.y as u32));
        camera.view.space = space;
        camera.view.layers =
            *self.layers.get(&buffers.get_render_target()).unwrap_or(&!CASTS_SHADOW);
        camera.view.check()?;
        let size = camera.view.picture_size();
        if !self.canvas.fits(size) {
            (self.largest_picture, self.report.is_incomplete) =
                (self.largest_picture.max(size), true);
            return Ok(());
        }

        if !self.slots.get(&id).is_some_and(|slot| slot.picture.suits(size)) {
            let picture = Picture::new(size, executor.is_native())?;
            if executor.is_native() {
                // Godot discards an image's contents on first use, which must come before Mote's work.
                self.canvas.show(&Drawn {
                    camera,
                    picture: picture.storage(),
                    bounds: Rect::default(),
                })?;
                device::flush()?;
            }
            let slot = Slot { picture, last_frame: 0, drawn: None, last_camera: None };
            self.slots
                .insert(id, slot)
                .inspect(|old| executor.forget_picture(old.picture.storage()));
        }
        let Some(slot) = self.slots.get_mut(&id) else { return Ok(()) };
        slot.last_frame = self.frame.number;
        let bounds = executor.draw(id, &camera.view, slot.picture.storage());
        let drawn = Drawn {
            camera,
            picture: slot.picture.storage(),
            bounds: bounds.clone().unwrap_or_default(),
        };
        self.canvas.show(&drawn)?;
        bounds?;

        let (stats, work) = (executor.renderer.stats(id), &mut self.report.work);
        self.report.views += 1;
        work.points_drawn += stats.points_drawn;
        work.nodes_drawn += stats.nodes_drawn;
        work.draw_calls += stats.draw_calls;
        work.uploaded_bytes += stats.uploaded_bytes;
        // The planner counts a picture, which for the engine's executor is this view's.
        work.gpu_bytes = stats.gpu_bytes.saturating_sub(if executor.is_native() {
            0
        } else {
            slot.picture.bytes()
        });
        if drawn.bounds.is_empty() || !device::has_depth_prepass() {
            return Ok(());
        }
        slot.drawn = Some(drawn);
        self.canvas.add_to_prepass(&drawn, &buffers)
    }

    /// Runs after a view's transparent pass, on Forward+.
    pub fn finish(&mut self, data: &Gd<RenderData>, _space: u64) -> Result<()> {
        let Some((id, buffers)) = buffers_of(data) else { return Ok(()) };
        let Some(slot) = self.slots.get_mut(&id) else { return Ok(()) };
        let earlier = slot.last_camera.take();
        let Some(drawn) = slot.drawn.take() else { return Ok(()) };
        let camera = *slot.last_camera.insert(drawn.camera.view.camera);
        let moved = match buffers.has_texture("render_buffers", "velocity") {
            true => self.canvas.write_motion(&drawn, &buffers, &earlier.unwrap_or(camera)),
            false => Ok(()),
        };
        self.canvas.show(&Drawn { bounds: Rect::default(), ..drawn }).and(moved)
    }

    pub fn end_frame(&mut self) -> FrameReport {
        let now = self.frame.number;
        if let Some(executor) = &mut self.executor {
            self.slots.retain(|&id, slot| {
                // Nothing may wait for a view that has stopped.
                if slot.last_frame != now {
                    executor.renderer.forget_view(id);
                }
                let is_kept = now - slot.last_frame < LINGER;
                if !is_kept {
                    executor.forget_picture(slot.picture.storage());
                }
                is_kept
            });
        }
        let mut report = self.report.clone();
        report.work.gpu_bytes +=
            self.canvas.bytes() + self.slots.values().map(|slot| slot.picture.bytes()).sum::<u64>();
        report
    }
}
