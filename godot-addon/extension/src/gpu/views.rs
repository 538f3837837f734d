//! What the render thread keeps for each view, and the steps of its frame.

use super::camera::Camera;
use super::canvases::Canvases;
use super::executor::Executor;
use super::frame::{Frame, FrameReport, GroupMaterial, Target};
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
use mote_runtime::scene::Tagging;
use mote_runtime::{Result, ViewId};
use std::collections::HashMap;

/// How long a view that is not drawn keeps its picture and its history, in frames.
const LINGER: u64 = 60;

#[derive(Default)]
pub struct Views {
    slots: HashMap<ViewId, Slot>,
    executor: Option<Executor>,
    canvases: Canvases,
    frame: Frame,
    report: FrameReport,
    /// By render target.
    targets: HashMap<Rid, Target>,
    largest_picture: UVec2,
    /// The viewports that were to be drawn once in this frame, and lacked points.
    unfinished: Vec<Rid>,
}

/// One group of clouds in one view.
struct Slot {
    picture: Picture,
    last_frame: u64,
    step: Step,
    last_camera: Option<DAffine3>,
}

/// What is left to do for a slot in this frame.
#[derive(Default)]
enum Step {
    #[default]
    Nothing,
    Paint(Drawn, Shader),
    ClearCanvas(Drawn),
}

fn buffers_of(data: &Gd<RenderData>) -> Option<Gd<RenderSceneBuffersRd>> {
    data.get_render_scene_buffers()?.try_cast().ok()
}

/// To the renderer, each group of a view is a view of its own.
fn id_of(buffers: &Gd<RenderSceneBuffersRd>, group: u32) -> ViewId {
    const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
    buffers.instance_id().to_i64() as ViewId ^ u64::from(group).wrapping_mul(SCATTER)
}

fn has_motion_vectors(buffers: &Gd<RenderSceneBuffersRd>) -> bool {
    buffers.has_texture("render_buffers", "velocity")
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
        self.canvases.prepare(materials, size, *number)
    }

    fn groups_in(&self, space: u64) -> Vec<GroupMaterial> {
        self.frame.materials.iter().copied().filter(|it| it.space == space).collect()
    }

    /// Runs before a view's opaque pass.
    pub fn draw(&mut self, data: &Gd<RenderData>, space: u64) -> Result<()> {
        let (Some(buffers), Some(scene)) = (buffers_of(data), data.get_render_scene_data()) else {
            return Ok(());
        };
        let target = self.targets.get(&buffers.get_render_target()).copied();
        let size = buffers.get_internal_size();
        let mut camera = Camera::of(&scene, UVec2::new(size.x as u32, size.y as u32));
        camera.view.space = space;
        camera.view.layers = target.map_or(u32::MAX, |target| target.layers);
        let mut outcome = Ok(());
        let groups = self.groups_in(space);
        for group in &groups {
            camera.view.group = Some(group.group);
            let moves = !group.is_blended && has_motion_vectors(&buffers);
            camera.view.tagging = if moves { Tagging::LooksAndMotion } else { Tagging::Looks };
            // Each canvas must be cleared of another view's picture, even after a failure.
            outcome = outcome.and(self.draw_group(group, camera, target, data, &buffers));
        }

        // Every group's view selects among all the clouds, so any of them tells of the whole.
        let (Some(group), Some(executor), Ok(())) = (groups.first(), &self.executor, &outcome)
        else {
            return outcome;
        };
        let id = id_of(&buffers, group.group);
        let stats = executor.renderer.stats(id);
        if self.slots.get(&id).is_some_and(|slot| slot.last_frame == self.frame.number) {
            self.report.views += 1;
            self.report.work.points_hidden += stats.points_hidden;
        }
        if let Some(target) = target.filter(|target| target.is_drawn_once)
            && (self.report.is_incomplete || !stats.settled)
        {
            self.unfinished.push(target.viewport);
        }
        Ok(())
    }

    fn draw_group(
        &mut self,
        group: &GroupMaterial,
        camera: Camera,
        target: Option<Target>,
        data: &Gd<RenderData>,
        buffers: &Gd<RenderSceneBuffersRd>,
    ) -> Result<()> {
        let id = id_of(buffers, group.group);
        let drawn = self.draw_picture(group.group, camera, buffers);
        let (Some(executor), Some(canvas)) = (&self.executor, self.canvases.get(group.group))
        else {
            return Ok(());
        };
        let (Ok(Some(drawn)), Some(slot)) = (&drawn, self.slots.get_mut(&id)) else {
            return canvas.clear().and(drawn.map(drop));
        };
        let may_paint = |target: &Target| group.group == 0 && paint::suits(target, data, buffers);
        if let Some(target) = target.filter(may_paint) {
            let shader = paint::occlude(&executor.programs, drawn, &target, buffers)?;
            slot.step = Step::Paint(*drawn, shader);
            return canvas.clear();
        }
        slot.step = Step::ClearCanvas(*drawn);
        let sampling = Sampling::of(buffers, self.frame.number, group.is_blended);
        let tags = executor.renderer.tags(id);
        canvas.show(&executor.programs, drawn, buffers, &sampling, tags, group.reads_normals)
    }

    /// Returns None if there is nothing to show.
    fn draw_picture(
        &mut self,
        group: u32,
        camera: Camera,
        buffers: &Gd<RenderSceneBuffersRd>,
    ) -> Result<Option<Drawn>> {
        let (Some(executor), Some(canvas)) = (&mut self.executor, self.canvases.get(group)) else {
            return Ok(None);
        };
        let id = id_of(buffers, group);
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
        self.report.is_refining |= !stats.refined;
        work.points_drawn += stats.points_drawn;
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
        let Some(buffers) = buffers_of(data) else { return Ok(()) };
        let slot = self.slots.get(&id_of(&buffers, 0));
        // A slot lingers after its group's last cloud has gone.
        match (
            slot.filter(|slot| slot.last_frame == self.frame.number).map(|slot| &slot.step),
            &self.executor,
        ) {
            (Some(Step::Paint(drawn, shader)), Some(executor)) => {
                paint::paint(&executor.programs, *shader, drawn, &buffers)
            }
            _ => Ok(()),
        }
    }

    /// Runs after a view's transparent pass, on Forward+.
    pub fn finish(&mut self, data: &Gd<RenderData>, space: u64) -> Result<()> {
        let Some(buffers) = buffers_of(data) else { return Ok(()) };
        self.groups_in(space).iter().try_for_each(|group| self.finish_group(group, &buffers))
    }

    fn finish_group(
        &mut self,
        group: &GroupMaterial,
        buffers: &Gd<RenderSceneBuffersRd>,
    ) -> Result<()> {
        let slot = self.slots.get_mut(&id_of(buffers, group.group));
        let (Some(slot), Some(executor), Some(canvas)) =
            (slot, &self.executor, self.canvases.get(group.group))
        else {
            return Ok(());
        };
        let earlier = slot.last_camera.take();
        let Step::ClearCanvas(drawn) = std::mem::take(&mut slot.step) else { return Ok(()) };
        let camera = *slot.last_camera.insert(drawn.camera.view.camera);
        let mut written = Ok(());
        if drawn.camera.view.tagging == Tagging::LooksAndMotion {
            let earlier = earlier.unwrap_or(camera);
            written = canvas.write_motion(&executor.programs, &drawn, buffers, &earlier);
        }
        canvas.clear().and(written)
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
        self.canvases.free_unused_since(now.saturating_sub(LINGER));
        let mut report = self.report.clone();
        report.work.gpu_bytes += self.canvases.bytes();
        report.work.gpu_bytes += self.slots.values().map(|slot| slot.picture.bytes()).sum::<u64>();
        report
    }
}
