//! Keeps wgpu-hal's descriptor set layouts within Vulkan 1.1.
//!
//! It chains binding flags, which are from Vulkan 1.2, to every layout. Ours are all zero, so the
//! chain can be left out.

use super::vk;
use std::collections::BTreeMap;
use std::ffi::CStr;
use std::sync::{Mutex, PoisonError};

/// Each device's own function. A wrapper has no state but the device that it is given.
static CREATE: Mutex<BTreeMap<vk::Device, vk::PFN_vkCreateDescriptorSetLayout>> =
    Mutex::new(BTreeMap::new());

unsafe extern "system" fn create_unchained(
    device: vk::Device,
    info: *const vk::DescriptorSetLayoutCreateInfo<'_>,
    allocator: *const vk::AllocationCallbacks<'_>,
    layout: *mut vk::DescriptorSetLayout,
) -> vk::Result {
    let create = CREATE.lock().unwrap_or_else(PoisonError::into_inner).get(&device).copied();
    // SAFETY: the arguments are those of a valid call of the device's own function.
    create.map_or(vk::Result::ERROR_UNKNOWN, |create| unsafe {
        let info = vk::DescriptorSetLayoutCreateInfo { p_next: std::ptr::null(), ..*info };
        create(device, &info, allocator, layout)
    })
}

/// Loads a device's functions, with that one wrapped.
///
/// # Safety
/// `device` must be a valid device of `instance`.
pub(super) unsafe fn load_device(instance: &ash::Instance, device: vk::Device) -> ash::Device {
    // SAFETY: the caller vouches for the handles, and the wrapper has the function's signature.
    unsafe {
        let own =
            ash::Device::load(instance.fp_v1_0(), device).fp_v1_0().create_descriptor_set_layout;
        CREATE.lock().unwrap_or_else(PoisonError::into_inner).insert(device, own);
        let load = |name: &CStr| match instance.get_device_proc_addr(device, name.as_ptr()) {
            _ if name == c"vkCreateDescriptorSetLayout" => create_unchained as *const _,
            function => function.map_or(std::ptr::null(), |function| function as *const _),
        };
        ash::Device::load_with(load, device)
    }
}
