//! Vulkan handles that destroy themselves.

use super::{Device, from_vulkan, vk};
use mote_formats::Result;
use std::sync::Arc;

type Destroy<T> = unsafe fn(&ash::Device, T, Option<&vk::AllocationCallbacks>);

/// A Vulkan handle, with the call that destroys it.
pub(super) struct Raw<T: Copy> {
    device: Arc<Device>,
    pub handle: T,
    destroy: Destroy<T>,
}

impl<T: Copy> Raw<T> {
    pub fn new(device: &Arc<Device>, handle: T, destroy: Destroy<T>) -> Self {
        Self { device: device.clone(), handle, destroy }
    }
}

impl<T: Copy> Drop for Raw<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is ours alone, and the executor has waited for the GPU.
        unsafe { (self.destroy)(self.device.raw(), self.handle, None) };
    }
}

pub(super) fn shader_module(device: &Arc<Device>, spirv: &[u32]) -> Result<Raw<vk::ShaderModule>> {
    // SAFETY: the SPIR-V was validated when it was compiled.
    let made = unsafe {
        device.raw().create_shader_module(&vk::ShaderModuleCreateInfo::default().code(spirv), None)
    };
    Ok(Raw::new(device, made.map_err(from_vulkan)?, ash::Device::destroy_shader_module))
}
