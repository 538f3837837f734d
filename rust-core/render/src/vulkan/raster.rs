//! Records the rasteriser's passes.

use super::attachments::Attachments;
use super::layout::{Bindings, STAGES};
use super::pipelines::Pipelines;
use super::raster_pipeline::Fragments;
use super::submission::Submission;
use super::{Device, vk};
use crate::{BufferId, Command, Plan};
use glam::UVec2;
use mote_formats::{Error, ErrorKind, Result};
use std::sync::Arc;

pub(super) struct Raster {
    device: Arc<Device>,
    attachments: Option<Attachments>,
    pipelines: Arc<Pipelines>,
}

impl Raster {
    pub fn new(device: &Arc<Device>, pipelines: &Arc<Pipelines>) -> Self {
        Self { device: device.clone(), attachments: None, pipelines: pipelines.clone() }
    }

    /// Records `commands`, which run from a `BeginRaster` to its `EndRaster`.
    pub fn record_pass(
        &mut self,
        submission: &mut Submission,
        plan: &Plan,
        commands: &[Command],
        bindings: &mut Bindings,
    ) -> Result<()> {
        let Some(&Command::BeginRaster { accumulates, paraboloid }) = commands.first() else {
            return Err(Error::new(
                ErrorKind::Internal,
                "a plan draws outside a pass",
                "Please report this",
            ));
        };
        let fragments = match (accumulates, paraboloid) {
            (true, _) => Fragments::Accumulate,
            (false, true) => Fragments::Paraboloid,
            (false, false) => Fragments::Flat,
        };
        let (which, size) = (usize::from(accumulates), plan.picture_size());
        let (pass, layout) = (self.pipelines.passes[which].handle, bindings.layout());
        // All that can fail comes first, so that a pass is never left open.
        let mut states = Vec::new();
        for command in commands {
            let &Command::Draw { primitive, pages, .. } = command else { continue };
            let pipeline = self.pipelines.raster(primitive, fragments)?;
            states.push((pipeline, bindings.set(submission, pages)?));
        }
        let outputs = [bindings.buffer(BufferId::SUMS)?, bindings.buffer(BufferId::SURFACE)?];
        self.grow_attachments(submission, size)?;
        let Some(attachments) = &self.attachments else { return Ok(()) };

        let area = |x: u32, size: UVec2| vk::Rect2D {
            offset: vk::Offset2D { x: x as i32, y: 0 },
            extent: vk::Extent2D { width: size.x, height: size.y },
        };
        let far =
            vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 } };
        let clears = [vk::ClearValue::default(), vk::ClearValue::default(), far];
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(pass)
            .framebuffer(attachments.framebuffers[which].handle)
            .render_area(area(0, size))
            .clear_values(&clears);
        let (device, out) = (self.device.raw(), submission.raw());
        // SAFETY: `out` is recording, and everything bound was made for this layout and pass.
        unsafe {
            device.cmd_begin_render_pass(out, &begin, vk::SubpassContents::INLINE);
            for (command, (pipeline, set)) in commands[1..].iter().zip(states) {
                let Command::Draw { vertices, instances, constants, .. } = command else {
                    continue;
                };
                let (left, eye) = (constants[2] * plan.size.x, plan.size.as_vec2());
                device.cmd_bind_pipeline(out, vk::PipelineBindPoint::GRAPHICS, pipeline);
                device.cmd_bind_descriptor_sets(
                    out,
                    vk::PipelineBindPoint::GRAPHICS,
                    layout,
                    0,
                    &[set],
                    &[],
                );
                device.cmd_set_viewport(
                    out,
                    0,
                    &[vk::Viewport::default()
                        .x(left as f32)
                        .width(eye.x)
                        .height(eye.y)
                        .max_depth(1.0)],
                );
                device.cmd_set_scissor(out, 0, &[area(left, plan.size)]);
                device.cmd_push_constants(out, layout, STAGES, 0, bytemuck::bytes_of(constants));
                device.cmd_draw(out, *vertices, *instances, 0, 0);
            }
            device.cmd_end_render_pass(out);
            let region = vk::BufferImageCopy::default()
                .image_subresource(
                    vk::ImageSubresourceLayers::default()
                        .aspect_mask(vk::ImageAspectFlags::COLOR)
                        .layer_count(1),
                )
                .image_extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 });
            for (index, output) in outputs.into_iter().enumerate().take(2 - which) {
                device.cmd_copy_image_to_buffer(
                    out,
                    attachments.image(index),
                    vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
                    output,
                    &[region],
                );
            }
        }
        submission.full_barrier();
        Ok(())
    }

    fn grow_attachments(&mut self, submission: &mut Submission, size: UVec2) -> Result<()> {
        let had = self.attachments.as_ref().map_or(UVec2::ZERO, |attachments| attachments.size);
        if size.cmpgt(had).any() {
            let larger = Attachments::new(
                &self.device,
                size.max(had),
                self.pipelines.passes.each_ref().map(|pass| pass.handle),
            )?;
            submission
                .garbage
                .extend(self.attachments.replace(larger).map(|old| Box::new(old) as _));
        }
        Ok(())
    }
}
