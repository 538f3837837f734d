//! Records the rasteriser's passes.

use super::attachments::Attachments;
use super::layout::{Bindings, STAGES};
use super::raster_pipeline::{Fragments, pipeline, render_pass};
use super::raw::Raw;
use super::submission::Submission;
use super::{Device, vk};
use crate::{BufferId, Command, Plan, Primitive};
use glam::UVec2;
use mote_formats::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

pub(super) struct Raster {
    device: Arc<Device>,
    attachments: Option<Attachments>,
    pipelines: FxHashMap<(Primitive, Fragments), Raw<vk::Pipeline>>,
    passes: [Raw<vk::RenderPass>; 2],
}

impl Raster {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let passes = [render_pass(device, false)?, render_pass(device, true)?];
        Ok(Self {
            device: device.clone(),
            attachments: None,
            pipelines: FxHashMap::default(),
            passes,
        })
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
        let (pass, layout) = (self.passes[which].handle, bindings.layout());
        // All that can fail comes first, so that a pass is never left open.
        let mut sets = Vec::new();
        for command in commands {
            let &Command::Draw { primitive, pages, .. } = command else { continue };
            if let Entry::Vacant(entry) = self.pipelines.entry((primitive, fragments)) {
                entry.insert(pipeline(&self.device, layout, pass, primitive, fragments)?);
            }
            sets.push(bindings.set(submission, pages)?);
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
            for (command, set) in commands[1..].iter().zip(sets) {
                let Command::Draw { primitive, vertices, instances, constants, .. } = command
                else {
                    continue;
                };
                let (left, eye) = (constants[2] * plan.size.x, plan.size.as_vec2());
                device.cmd_bind_pipeline(
                    out,
                    vk::PipelineBindPoint::GRAPHICS,
                    self.pipelines[&(*primitive, fragments)].handle,
                );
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
                self.passes.each_ref().map(|pass| pass.handle),
            )?;
            submission
                .garbage
                .extend(self.attachments.replace(larger).map(|old| Box::new(old) as _));
        }
        Ok(())
    }
}
