//! Compiles and dispatches the kernels.

use super::layout::{Bindings, STAGES};
use super::raw::{Raw, shader_module};
use super::submission::Submission;
use super::{Device, from_vulkan, vk};
use crate::{BufferId, Kernel};
use mote_formats::Result;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(super) struct Compute {
    device: Arc<Device>,
    pipelines: FxHashMap<Kernel, Raw<vk::Pipeline>>,
}

impl Compute {
    pub fn new(device: &Arc<Device>) -> Self {
        Self { device: device.clone(), pipelines: FxHashMap::default() }
    }

    pub fn dispatch(
        &mut self,
        submission: &mut Submission,
        bindings: &mut Bindings,
        kernel: Kernel,
        pages: [BufferId; 2],
        [x, y, z]: [u32; 3],
        constants: &[u32; 4],
    ) -> Result<()> {
        let (layout, set) = (bindings.layout(), bindings.set(submission, pages)?);
        let pipeline = self.pipeline(kernel, layout)?;
        let (device, out) = (self.device.raw(), submission.raw());
        // SAFETY: `out` is recording, and the pipeline, set and constants share one layout.
        unsafe {
            device.cmd_bind_pipeline(out, vk::PipelineBindPoint::COMPUTE, pipeline);
            device.cmd_bind_descriptor_sets(
                out,
                vk::PipelineBindPoint::COMPUTE,
                layout,
                0,
                &[set],
                &[],
            );
            device.cmd_push_constants(out, layout, STAGES, 0, bytemuck::bytes_of(constants));
            device.cmd_dispatch(out, x, y, z);
        }
        submission.compute_barrier();
        Ok(())
    }

    /// Compiles a kernel when it is first used: most games use four of them.
    fn pipeline(&mut self, kernel: Kernel, layout: vk::PipelineLayout) -> Result<vk::Pipeline> {
        if let Some(pipeline) = self.pipelines.get(&kernel) {
            return Ok(pipeline.handle);
        }
        let module = shader_module(&self.device, kernel.spirv())?;
        let stage = vk::PipelineShaderStageCreateInfo::default()
            .stage(vk::ShaderStageFlags::COMPUTE)
            .module(module.handle)
            .name(c"main");
        let description = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout);
        // SAFETY: the kernel declares the bindings that `layout` has.
        let made = unsafe {
            self.device.raw().create_compute_pipelines(
                vk::PipelineCache::null(),
                &[description],
                None,
            )
        };
        let pipeline = made.map_err(|(_, error)| from_vulkan(error))?[0];
        self.pipelines
            .insert(kernel, Raw::new(&self.device, pipeline, ash::Device::destroy_pipeline));
        Ok(pipeline)
    }
}
