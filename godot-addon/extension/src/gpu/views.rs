//! What the render thread keeps for each view, and the steps of its frame.

use super::camera::Camera;
use super::canvas::Canvas;
use super::executor::Executor;
use super::frame::{Frame, FrameReport, Target};
use super::pass::Drawn;
use super::picture::Picture;
use super::sampling::Sampling;
use super::shaders::Shader;
use super::{device, paint};
use crate::settings::TECHNIQUES;
use crate::{report, world};
use glam::{DAffine3, UVec2};
use godot::classes::rendering_server::ViewportUpdateMode;
use godot::classes::{RenderData, RenderSceneBuffersRd, RenderingServer};
use godot::prelude::*;
use mote_runtime::render::{Picture as Pixels, Rect, Technique};
use mote_runtime::{Result, ViewId};
use std::collections::HashMap;

/// How long a view that is not drawn keeps its picture and its history, in frames.
const LINGER: u64 = 60;

#[derive(Default)]
pub struct Views {
    slots: HashMap<ViewId, Slot>,
    executor: Option<Executor>,
    canvas: Option<Canvas>,
    frame: Frame,
    report: FrameReport,
    /// By render target.
    targets: HashMap<Rid, Target>,
    largest_picture: UVec2,
    /// The viewports that were to be drawn once in this frame, and lacked points.
    unfinished: Vec<Rid>,
}

struct Slot {
    picture: Picture,
    last_frame: u64,
    step: Step,
    last_camera: Option<DAffine3>,
}

/// What is left to do for a view in this frame.
#[derive(Default)]
enum Step {
    #[default]
    Nothing,
    Paint(Drawn, Shader),
    ClearCanvas(Drawn),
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
        if self.executor.as_ref().is_some_and(|executor| executor.wish != settings.executor) {
            self.slots.clear();
            self.executor = None;
        }
        let executor = match &mut self.executor {
            Some(executor) => executor,
            empty => empty.insert(Executor::new(settings.executor)?),
        };
        executor.begin_frame()?;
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
        self.targets = targets
            .iter()
            .map(|&target| (server.viewport_get_render_target(target.viewport), target))
            .collect();
        let size = targets.iter().fold(self.largest_picture, |size, target| size.max(target.size));
        let outgrown = self.canvas.take_if(|canvas| !canvas.fits(size));
        let size = outgrown.map_or(size, |canvas| canvas.size().max(size));
        let canvas = match &mut self.canvas {
            Some(canvas) => canvas,
            empty => empty.insert(Canvas::new(size)?),
        };
        canvas.give_to(materials);
        Ok(())
    }

    /// Runs before a view's opaque pass.
    pub fn draw(&mut self, data: &Gd<RenderData>, space: u64) -> Result<()> {
        let (Some((id, buffers)), Some(scene)) = (buffers_of(data), data.get_render_scene_data())
        else {
            return Ok(());
        };
        let target = self.targets.get(&buffers.get_render_target()).copied();
        let size = buffers.get_internal_size();
        let mut camera = Camera::of(&scene, UVec2::new(size.x as u32, size.y as u32));
        camera.view.space = space;
        camera.view.layers = target.map_or(u32::MAX, |target| target.layers);
        let drawn = self.draw_picture(id, camera, &buffers);
        if let Some(target) = target.filter(|target| target.is_drawn_once && drawn.is_ok()) {
            let is_settled = |executor: &Executor| executor.renderer.stats(id).settled;
            if self.report.is_incomplete || !self.executor.as_ref().is_some_and(is_settled) {
                self.unfinished.push(target.viewport);
            }
        }

        let (Some(executor), Some(canvas)) = (&self.executor, &mut self.canvas) else {
            return Ok(());
        };
        let (Ok(Some(drawn)), Some(slot)) = (&drawn, self.slots.get_mut(&id)) else {
            return canvas.clear().and(drawn.map(drop));
        };
        if let Some(target) = target.filter(|target| paint::suits(target, data, &buffers)) {
            let shader = paint::occlude(&executor.programs, drawn, &target, &buffers)?;
            slot.step = Step::Paint(*drawn, shader);
            return canvas.clear();
        }
        slot.step = Step::ClearCanvas(*drawn);
        let sampling = Sampling::of(&buffers, self.frame.number);
        let is_lit = target.is_none_or(|target| target.surroundings.is_lit);
        canvas.show(&executor.programs, drawn, &buffers, &sampling, is_lit)
    }

    /// Returns None if there is nothing to show.
    fn draw_picture(
        &mut self,
        id: ViewId,
        camera: Camera,
        buffers: &Gd<RenderSceneBuffersRd>,
    ) -> Result<Option<Drawn>> {
        let (Some(executor), Some(canvas)) = (&mut self.executor, &self.canvas) else {
            return Ok(None);
        };
        camera.view.check()?;
        let size = camera.view.picture_size();
        self.largest_picture = self.largest_picture.max(size);
        let target = self.targets.get(&buffers.get_render_target());
        let is_drawn_once = target.is_some_and(|target| target.is_drawn_once);
        if !executor.prepare(buffers, is_drawn_once)? || !canvas.fits(size) {
            self.report.is_incomplete = true;
            return Ok(None);
        }

        if !self.slots.get(&id).is_some_and(|slot| slot.picture.suits(size)) {
            let picture = Picture::new(size, executor.renderer.device())?;
            if executor.is_native() {
                // Godot discards an image's contents on first use, which must come before Mote's work.
                let empty = Drawn { camera, picture: picture.storage(), bounds: Rect::default() };
                canvas.touch(&executor.programs, &empty)?;
                device::flush()?;
            }
            let slot = Slot { picture, last_frame: 0, step: Step::Nothing, last_camera: None };
            self.slots
                .insert(id, slot)
                .inspect(|old| executor.forget_picture(old.picture.storage()));
        }
        let Some(slot) = self.slots.get_mut(&id) else { return Ok(None) };
        slot.last_frame = self.frame.number;
        slot.step = Step::Nothing;
        let picture = slot.picture.storage();
        let bounds = executor.draw(id, &camera.view, picture)?;

        let (stats, work) = (executor.renderer.stats(id), &mut self.report.work);
        self.report.views += 1;
        self.report.is_refining |= !stats.refined;
        work.points_drawn += stats.points_drawn;
        work.points_hidden += stats.points_hidden;
        work.nodes_drawn += stats.nodes_drawn;
        work.draw_calls += stats.draw_calls;
        work.uploaded_bytes += stats.uploaded_bytes;
        work.gpu_time += stats.gpu_time;
        work.deposits += stats.deposits;
        // The planner counts this view's picture, and those of all views are added at the end.
        work.gpu_bytes = stats.gpu_bytes.saturating_sub(Pixels::buffer_bytes(size));
        Ok((!bounds.is_empty()).then_some(Drawn { camera, picture, bounds }))
    }

    /// Runs after a view's sky, on Forward+.
    pub fn paint(&mut self, data: &Gd<RenderData>, _space: u64) -> Result<()> {
        let Some((id, buffers)) = buffers_of(data) else { return Ok(()) };
        match (self.slots.get(&id).map(|slot| &slot.step), &self.executor) {
            (Some(Step::Paint(drawn, shader)), Some(executor)) => {
                paint::paint(&executor.programs, *shader, drawn, &buffers)
            }
            _ => Ok(()),
        }
    }

    /// Runs after a view's transparent pass, on Forward+.
    pub fn finish(&mut self, data: &Gd<RenderData>, _space: u64) -> Result<()> {
        let Some((id, buffers)) = buffers_of(data) else { return Ok(()) };
        let (Some(slot), Some(executor), Some(canvas)) =
            (self.slots.get_mut(&id), &self.executor, &mut self.canvas)
        else {
            return Ok(());
        };
        let earlier = slot.last_camera.take();
        let Step::ClearCanvas(drawn) = std::mem::take(&mut slot.step) else { return Ok(()) };
        let camera = *slot.last_camera.insert(drawn.camera.view.camera);
        canvas.clear()?;
        if !buffers.has_texture("render_buffers", "velocity") {
            return Ok(());
        }
        canvas.write_motion(&executor.programs, &drawn, &buffers, &earlier.unwrap_or(camera))
    }

    pub fn end_frame(&mut self) -> FrameReport {
        let now = self.frame.number;
        for viewport in self.unfinished.drain(..) {
            RenderingServer::singleton()
                .viewport_set_update_mode(viewport, ViewportUpdateMode::ONCE);
        }
        if let Some(executor) = &mut self.executor {
            for (id, slot) in self.slots.extract_if(|_, slot| now - slot.last_frame >= LINGER) {
                executor.renderer.forget_view(id);
                executor.forget_picture(slot.picture.storage());
                slot.picture.free_unused();
            }
            // Nothing may wait for a view that has stopped.
            for (&id, _) in self.slots.iter().filter(|(_, slot)| slot.last_frame != now) {
                executor.renderer.pause_view(id);
            }
        }
        let mut report = self.report.clone();
        report.work.gpu_bytes += self.canvas.as_ref().map_or(0, Canvas::bytes);
        report.work.gpu_bytes += self.slots.values().map(|slot| slot.picture.bytes()).sum::<u64>();
        report
    }
}
