//! A host's Vulkan objects, as plain numbers, so that a host may use any version of any binding.

use super::standalone::no_vulkan;
use super::vk::{self, Handle};
use mote_formats::Result;
use std::ffi::c_void;

/// A host's Vulkan objects, as raw handles. Mote needs Vulkan 1.1 and no extension or feature.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HostDevice {
    /// The host's `vkGetInstanceProcAddr`, or null for the system loader's.
    pub get_instance_proc_addr: *const c_void,
    /// The `VkInstance`.
    pub instance: u64,
    /// The `VkPhysicalDevice`.
    pub physical_device: u64,
    /// The `VkDevice`.
    pub device: u64,
    /// The family of the queue to submit to, which must do graphics and compute.
    pub queue_family: u32,
    /// The queue's index in its family.
    pub queue_index: u32,
    /// Whether the host enabled geometry shaders.
    pub geometry_shader: bool,
}

// SAFETY: the only pointer is to a function, which any thread may call.
unsafe impl Send for HostDevice {}
// SAFETY: as above.
unsafe impl Sync for HostDevice {}

impl HostDevice {
    /// A device from the system's loader, without geometry shaders, and the first queue of a family.
    pub fn new(instance: u64, physical_device: u64, device: u64, queue_family: u32) -> Self {
        Self {
            get_instance_proc_addr: std::ptr::null(),
            instance,
            physical_device,
            device,
            queue_family,
            queue_index: 0,
            geometry_shader: false,
        }
    }

    /// # Safety
    /// `get_instance_proc_addr` must be what it says.
    pub(super) unsafe fn entry(&self) -> Result<ash::Entry> {
        type Given = Option<vk::PFN_vkGetInstanceProcAddr>;
        // SAFETY: the caller vouches for the function, and null is `None`.
        unsafe {
            match std::mem::transmute::<*const c_void, Given>(self.get_instance_proc_addr) {
                Some(get_instance_proc_addr) => {
                    Ok(ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr }))
                }
                None => ash::Entry::load().map_err(no_vulkan),
            }
        }
    }

    /// Whether the device has a queue family for transfers alone, and supports geometry shaders.
    /// Some engines decide from these what they enable, and which threads use which queue.
    ///
    /// # Safety
    /// The instance and the physical device must be valid, and come from the system's loader.
    #[doc(hidden)]
    pub unsafe fn probe(instance: u64, physical_device: u64) -> Result<DeviceTraits> {
        let (instance, physical_device) =
            (Handle::from_raw(instance), Handle::from_raw(physical_device));
        // SAFETY: the caller vouches for the handles.
        unsafe {
            let entry = ash::Entry::load().map_err(no_vulkan)?;
            let instance = ash::Instance::load(entry.static_fn(), instance);
            let families = instance.get_physical_device_queue_family_properties(physical_device);
            let only_transfers = |family: &vk::QueueFamilyProperties| {
                family.queue_flags.contains(vk::QueueFlags::TRANSFER)
                    && !family.queue_flags.contains(vk::QueueFlags::GRAPHICS)
            };
            Ok(DeviceTraits {
                has_transfer_family: families.iter().any(only_transfers),
                has_geometry_shader: instance
                    .get_physical_device_features(physical_device)
                    .geometry_shader
                    != 0,
                largest_buffer: instance
                    .get_physical_device_properties(physical_device)
                    .limits
                    .max_storage_buffer_range
                    .into(),
            })
        }
    }
}

/// What [`HostDevice::probe`] finds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DeviceTraits {
    /// A queue family does transfers and no graphics.
    pub has_transfer_family: bool,
    /// Geometry shaders can be enabled.
    pub has_geometry_shader: bool,
    /// The largest storage buffer that can be bound, in bytes.
    pub largest_buffer: u64,
}
