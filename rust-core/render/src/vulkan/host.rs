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

    /// Whether the device supports geometry shaders, and which queue family is the least able
    /// one for transfers. Godot decides from these what it enables, and which threads use which queue.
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
            Ok(DeviceTraits {
                transfer_family: transfer_family(families.iter().map(|family| family.queue_flags)),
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

/// Of the families that declare transfers, the first whose flags are the lowest as a number. That
/// can be the one that draws, beside others that do not: sparse binding and video are higher bits.
fn transfer_family(families: impl Iterator<Item = vk::QueueFlags>) -> Option<u32> {
    let able = families.zip(0..).filter(|(flags, _)| flags.contains(vk::QueueFlags::TRANSFER));
    able.min_by_key(|(flags, _)| flags.as_raw()).map(|(_, index)| index)
}

/// What [`HostDevice::probe`] finds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DeviceTraits {
    /// The family that Godot's loading threads submit to. With none, they use the one that draws.
    pub transfer_family: Option<u32>,
    /// Geometry shaders can be enabled.
    pub has_geometry_shader: bool,
    /// The largest storage buffer that can be bound, in bytes.
    pub largest_buffer: u64,
}

#[test]
fn the_transfer_family_is_the_one_with_the_lowest_flags() {
    use vk::QueueFlags as Flags;
    let draws = Flags::GRAPHICS | Flags::COMPUTE | Flags::TRANSFER;
    let copies = Flags::TRANSFER | Flags::SPARSE_BINDING;
    let choose = |families: &[Flags]| transfer_family(families.iter().copied());
    assert_eq!(choose(&[draws]), Some(0));
    assert_eq!(choose(&[draws, draws]), Some(0));
    assert_eq!(choose(&[draws | copies, Flags::COMPUTE | copies, copies]), Some(2));
    assert_eq!(choose(&[draws, copies]), Some(0));
    assert_eq!(choose(&[draws, Flags::TRANSFER | Flags::VIDEO_DECODE_KHR]), Some(0));
    assert_eq!(choose(&[Flags::GRAPHICS | Flags::COMPUTE]), None);
}
