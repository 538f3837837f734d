//! The one layout of bindings that every shader shares, and descriptor sets for it.

use super::buffer::Buffer;
use super::raw::Raw;
use super::submission::Submission;
use super::{Device, from_vulkan, vk};
use crate::BufferId;
use mote_formats::{Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The stages that read push constants and the first four bindings.
pub(super) const STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::COMPUTE.as_raw()
        | vk::ShaderStageFlags::VERTEX.as_raw()
        | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);
const BINDINGS: u32 = 8;

pub(super) type Buffers = FxHashMap<BufferId, Buffer>;

pub(super) fn find(buffers: &Buffers, id: BufferId) -> Result<&Buffer> {
    buffers.get(&id).ok_or_else(|| {
        Error::new(
            ErrorKind::Internal,
            "a plan names a buffer that was never made",
            "Run every plan of one planner, in order",
        )
    })
}

fn descriptor_type(binding: u32) -> vk::DescriptorType {
    if binding == 0 {
        vk::DescriptorType::UNIFORM_BUFFER
    } else {
        vk::DescriptorType::STORAGE_BUFFER
    }
}

pub(super) struct Layout {
    device: Arc<Device>,
    pipeline: Raw<vk::PipelineLayout>,
    set: Raw<vk::DescriptorSetLayout>,
}

impl Layout {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let describe = |binding| {
            let stages = if binding < 4 { STAGES } else { vk::ShaderStageFlags::COMPUTE };
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(descriptor_type(binding))
                .descriptor_count(1)
                .stage_flags(stages)
        };
        let bindings: Vec<_> = (0..BINDINGS).map(describe).collect();
        let constants = [vk::PushConstantRange { stage_flags: STAGES, offset: 0, size: 16 }];
        // SAFETY: the descriptions are valid, and match what the shaders declare.
        unsafe {
            let made = device.raw().create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                None,
            );
            let set = Raw::new(
                device,
                made.map_err(from_vulkan)?,
                ash::Device::destroy_descriptor_set_layout,
            );
            let sets = [set.handle];
            let description = vk::PipelineLayoutCreateInfo::default()
                .set_layouts(&sets)
                .push_constant_ranges(&constants);
            let made =
                device.raw().create_pipeline_layout(&description, None).map_err(from_vulkan)?;
            Ok(Self {
                device: device.clone(),
                pipeline: Raw::new(device, made, ash::Device::destroy_pipeline_layout),
                set,
            })
        }
    }

    pub fn handle(&self) -> vk::PipelineLayout {
        self.pipeline.handle
    }
}

/// The descriptor sets of one plan. A host may reuse a buffer's handle, so none outlives its submission.
pub(super) struct Bindings<'a> {
    layout: &'a Layout,
    buffers: &'a Buffers,
    picture: &'a Buffer,
    sets: FxHashMap<[BufferId; 2], vk::DescriptorSet>,
}

impl<'a> Bindings<'a> {
    pub fn new(layout: &'a Layout, buffers: &'a Buffers, picture: &'a Buffer) -> Self {
        Self { layout, buffers, picture, sets: FxHashMap::default() }
    }

    pub fn layout(&self) -> vk::PipelineLayout {
        self.layout.handle()
    }

    pub fn buffer(&self, id: BufferId) -> Result<vk::Buffer> {
        find(self.buffers, id).map(Buffer::raw)
    }

    /// The set that has `pages` as its points and masks.
    pub fn set(
        &mut self,
        submission: &mut Submission,
        pages: [BufferId; 2],
    ) -> Result<vk::DescriptorSet> {
        if let Some(&set) = self.sets.get(&pages) {
            return Ok(set);
        }
        let buffers = BufferId::bindings(pages).map(|id| match id {
            BufferId::PICTURE => Ok(self.picture),
            _ => find(self.buffers, id),
        });
        let sizes = [(0, 1), (1, BINDINGS - 1)].map(|(binding, descriptor_count)| {
            vk::DescriptorPoolSize { ty: descriptor_type(binding), descriptor_count }
        });
        let (device, layouts) = (self.layout.device.raw(), [self.layout.set.handle]);
        // SAFETY: the pool has room for exactly this set, and each write is of a live buffer.
        unsafe {
            let description =
                vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
            let pool = device.create_descriptor_pool(&description, None).map_err(from_vulkan)?;
            submission.garbage.push(Box::new(Raw::new(
                &self.layout.device,
                pool,
                ash::Device::destroy_descriptor_pool,
            )));
            let description = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(pool)
                .set_layouts(&layouts);
            let set = device.allocate_descriptor_sets(&description).map_err(from_vulkan)?[0];
            for (binding, buffer) in (0..).zip(buffers) {
                let whole = [buffer.map(|buffer| vk::DescriptorBufferInfo {
                    buffer: buffer.raw(),
                    offset: 0,
                    range: buffer.bytes,
                })?];
                let write = vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .dst_binding(binding)
                    .descriptor_type(descriptor_type(binding));
                device.update_descriptor_sets(&[write.buffer_info(&whole)], &[]);
            }
            Ok(*self.sets.entry(pages).or_insert(set))
        }
    }
}
