//! Compiles and dispatches the kernels.

use super::layout::{Bindings, Layout, STAGES};
use super::raw::{Raw, shader_module};
use super::submission::Submission;
use super::{Device, from_vulkan, vk};
use crate::{BufferId, Kernel};
use mote_formats::Result;
use std::sync::Arc;

pub(super) fn compile(
    device: &Arc<Device>,
    layout: &Layout,
    kernel: Kernel,
) -> Result<Raw<vk::Pipeline>> {
    let module = shader_module(device, kernel.spirv())?;
    let stage = vk::PipelineShaderStageCreateInfo::default()
        .stage(vk::ShaderStageFlags::COMPUTE)
        .module(module.handle)
        .name(c"main");
    let description = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout.handle());
    // SAFETY: the kernel declares the bindings that `layout` has.
    let made = unsafe {
        device.raw().create_compute_pipelines(vk::PipelineCache::null(), &[description], None)
    };
    let pipeline = made.map_err(|(_, error)| from_vulkan(error))?[0];
    Ok(Raw::new(device, pipeline, ash::Device::destroy_pipeline))
}

pub(super) fn dispatch(
    submission: &mut Submission,
    bindings: &mut Bindings,
    pipeline: vk::Pipeline,
    pages: [BufferId; 2],
    [x, y, z]: [u32; 3],
    constants: &[u32; 4],
) -> Result<()> {
    let (layout, set) = (bindings.layout(), bindings.set(submission, pages)?);
    let (device, out) = (submission.device.raw(), submission.raw());
    let compute = vk::PipelineBindPoint::COMPUTE;
    // SAFETY: `out` is recording, and the pipeline, set and constants share one layout.
    unsafe {
        device.cmd_bind_pipeline(out, compute, pipeline);
        device.cmd_bind_descriptor_sets(out, compute, layout, 0, &[set], &[]);
        device.cmd_push_constants(out, layout, STAGES, 0, bytemuck::bytes_of(constants));
        device.cmd_dispatch(out, x, y, z);
    }
    submission.compute_barrier();
    Ok(())
}
