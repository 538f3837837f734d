//! Records the rasteriser's passes.

use super::attachments::Attachments;
use super::raster_pipeline::{Fragments, Raw, pipeline, render_pass};
use super::submission::Submission;
use super::{Device, from_vulkan, vk};
use crate::{BufferId, Command, Plan, Primitive};
use glam::UVec2;
use mote_formats::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

const STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

type Buffers<'a> = dyn Fn(BufferId) -> Result<vk::Buffer> + 'a;

fn descriptor_type(binding: u32) -> vk::DescriptorType {
    if binding == 0 {
        vk::DescriptorType::UNIFORM_BUFFER
    } else {
        vk::DescriptorType::STORAGE_BUFFER
    }
}

pub(super) struct Raster {
    device: Arc<Device>,
    attachments: Option<Attachments>,
    pipelines: FxHashMap<(Primitive, Fragments), Raw<vk::Pipeline>>,
    passes: [Raw<vk::RenderPass>; 2],
    layout: Raw<vk::PipelineLayout>,
    set_layout: Raw<vk::DescriptorSetLayout>,
}

impl Raster {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let bindings = [0, 1, 2, 3].map(|binding| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(descriptor_type(binding))
                .descriptor_count(1)
                .stage_flags(STAGES)
        });
        let constants = [vk::PushConstantRange { stage_flags: STAGES, offset: 0, size: 16 }];
        // SAFETY: the descriptions are valid, and match what `raster.wgsl` declares.
        let (set_layout, layout) = unsafe {
            let made = device.raw().create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                None,
            );
            let set_layout = Raw::new(
                device,
                made.map_err(from_vulkan)?,
                ash::Device::destroy_descriptor_set_layout,
            );
            let sets = [set_layout.handle];
            let made = device.raw().create_pipeline_layout(
                &vk::PipelineLayoutCreateInfo::default()
                    .set_layouts(&sets)
                    .push_constant_ranges(&constants),
                None,
            );
            (
                set_layout,
                Raw::new(device, made.map_err(from_vulkan)?, ash::Device::destroy_pipeline_layout),
            )
        };
        let passes = [render_pass(device, false)?, render_pass(device, true)?];
        Ok(Self {
            device: device.clone(),
            attachments: None,
            pipelines: FxHashMap::default(),
            passes,
            layout,
            set_layout,
        })
    }

    /// Records `commands`, which run from a `BeginRaster` to its `EndRaster`.
    pub fn record_pass(
        &mut self,
        submission: &mut Submission,
        plan: &Plan,
        commands: &[Command],
        buffers: &Buffers,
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
        let (pass, layout) = (self.passes[which].handle, self.layout.handle);
        // All that can fail comes first, so that a pass is never left open.
        let mut sets = FxHashMap::default();
        for command in commands {
            let &Command::Draw { primitive, pages, .. } = command else { continue };
            if let Entry::Vacant(entry) = self.pipelines.entry((primitive, fragments)) {
                entry.insert(pipeline(&self.device, layout, pass, primitive, fragments)?);
            }
            if let Entry::Vacant(entry) = sets.entry(pages) {
                entry.insert(self.bind(submission, pages, buffers)?);
            }
        }
        let outputs = [buffers(BufferId::SUMS)?, buffers(BufferId::SURFACE)?];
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
            for command in commands {
                let Command::Draw { primitive, pages, vertices, instances, constants } = command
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
                    &[sets[pages]],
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

    /// Makes a descriptor set that lives as long as `submission`.
    fn bind(
        &self,
        submission: &mut Submission,
        pages: [BufferId; 2],
        buffers: &Buffers,
    ) -> Result<vk::DescriptorSet> {
        let device = self.device.raw();
        let sizes = [(0, 1), (1, 3)].map(|(binding, descriptor_count)| vk::DescriptorPoolSize {
            ty: descriptor_type(binding),
            descriptor_count,
        });
        // SAFETY: the pool has room for exactly this set, and each write is of a live buffer.
        unsafe {
            let pool = device
                .create_descriptor_pool(
                    &vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes),
                    None,
                )
                .map_err(from_vulkan)?;
            submission.garbage.push(Box::new(Raw::new(
                &self.device,
                pool,
                ash::Device::destroy_descriptor_pool,
            )));
            let layouts = [self.set_layout.handle];
            let set = device
                .allocate_descriptor_sets(
                    &vk::DescriptorSetAllocateInfo::default()
                        .descriptor_pool(pool)
                        .set_layouts(&layouts),
                )
                .map_err(from_vulkan)?[0];
            for (binding, id) in (0..).zip([BufferId::FRAME, BufferId::TABLE, pages[0], pages[1]]) {
                let whole = [vk::DescriptorBufferInfo {
                    buffer: buffers(id)?,
                    offset: 0,
                    range: vk::WHOLE_SIZE,
                }];
                let write = vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .dst_binding(binding)
                    .descriptor_type(descriptor_type(binding))
                    .buffer_info(&whole);
                device.update_descriptor_sets(&[write], &[]);
            }
            Ok(set)
        }
    }
}
