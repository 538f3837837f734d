//! A Vulkan device, adopted without taking ownership.

use super::standalone::{OwnedDevice, no_vulkan};
use super::{Findings, from_hal, vk};
use mote_formats::{Error, Result};
use std::sync::Arc;
use wgpu_hal::vulkan as hal;
use wgpu_types as wgt;

/// A host's Vulkan objects. Mote needs Vulkan 1.1 and no extension or feature.
#[derive(Clone, Copy, Debug)]
pub struct HostDevice {
    /// The host's `vkGetInstanceProcAddr`, or `None` for the system loader's.
    pub get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    /// The instance.
    pub instance: vk::Instance,
    /// The physical device.
    pub physical_device: vk::PhysicalDevice,
    /// The device.
    pub device: vk::Device,
    /// The family of the queue to submit to, which must do graphics and compute.
    pub queue_family: u32,
    /// The queue's index in its family.
    pub queue_index: u32,
    /// Whether the host enabled geometry shaders.
    pub geometry_shader: bool,
}

/// A device that executors can run on.
pub struct Device {
    // Dropped in this order: wgpu-hal's objects, and then the device under them.
    pub(super) queue: hal::Queue,
    pub(super) hal: hal::Device,
    _instance: hal::Instance,
    pub(super) geometry_shader: bool,
    name: String,
    largest_buffer: u64,
    owned: Option<OwnedDevice>,
}

impl Device {
    /// Opens the best device on this machine, with no window. `MOTE_GPU` picks one by part of its name.
    pub fn standalone() -> Result<Arc<Self>> {
        Self::own(None)
    }

    /// As [`standalone`](Self::standalone), under the validation layer with its synchronisation
    /// checks. It fails if the layer is not installed.
    pub fn validated(findings: &Findings) -> Result<Arc<Self>> {
        Self::own(Some(findings))
    }

    fn own(findings: Option<&Findings>) -> Result<Arc<Self>> {
        let (owned, host) = OwnedDevice::create(findings)?;
        // SAFETY: `owned` keeps the handles alive, and is dropped after all that is made from them.
        let mut device = unsafe { Self::wrap(&host) }?;
        device.owned = Some(owned);
        Ok(Arc::new(device))
    }

    /// Uses a host's device.
    ///
    /// # Safety
    /// The handles must be valid until the result and its executors are dropped. No other thread may
    /// use the queue while an executor is running a plan.
    pub unsafe fn adopt(host: &HostDevice) -> Result<Arc<Self>> {
        // SAFETY: the caller vouches for the handles.
        unsafe { Self::wrap(host) }.map(Arc::new)
    }

    unsafe fn wrap(host: &HostDevice) -> Result<Self> {
        use vk::Handle;
        if host.instance.is_null() || host.physical_device.is_null() || host.device.is_null() {
            return Err(Error::invalid(
                "a Vulkan handle is null",
                "Give the host's instance, physical device and device",
            ));
        }
        // Without a callback of its own, wgpu-hal would destroy the host's objects.
        let leave_alone = || -> Option<wgpu_hal::DropCallback> { Some(Box::new(|| ())) };
        // SAFETY: the handles are valid, and wgpu-hal is told of no extension or feature, so it uses none.
        unsafe {
            let entry = match host.get_instance_proc_addr {
                Some(get_instance_proc_addr) => {
                    ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr })
                }
                None => ash::Entry::load().map_err(no_vulkan)?,
            };
            let raw_instance = ash::Instance::load(entry.static_fn(), host.instance);
            let families =
                raw_instance.get_physical_device_queue_family_properties(host.physical_device);
            if !families
                .get(host.queue_family as usize)
                .is_some_and(|family| can_draw(family) && host.queue_index < family.queue_count)
            {
                return Err(Error::invalid(
                    "the Vulkan queue does not exist, or cannot draw",
                    "Give the host's graphics queue",
                ));
            }
            let raw_device = ash::Device::load(raw_instance.fp_v1_0(), host.device);
            let limits = raw_instance.get_physical_device_properties(host.physical_device).limits;
            let instance = hal::Instance::from_raw(
                entry,
                raw_instance,
                vk::API_VERSION_1_1,
                0,
                None,
                Vec::new(),
                wgt::InstanceFlags::empty(),
                Default::default(),
                false,
                Default::default(),
                None,
                leave_alone(),
            )
            .map_err(no_vulkan)?;
            let adapter = instance
                .expose_adapter(host.physical_device)
                .ok_or_else(|| no_vulkan("the device is too limited"))?;
            let open = (adapter.adapter)
                .device_from_raw(
                    raw_device,
                    leave_alone(),
                    &[],
                    wgt::Features::empty(),
                    &adapter.capabilities.limits,
                    &wgt::MemoryHints::MemoryUsage,
                    host.queue_family,
                    host.queue_index,
                )
                .map_err(from_hal)?;
            Ok(Self {
                queue: open.queue,
                hal: open.device,
                _instance: instance,
                geometry_shader: host.geometry_shader,
                name: adapter.info.name,
                largest_buffer: limits.max_storage_buffer_range.into(),
                owned: None,
            })
        }
    }

    /// The GPU's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The largest storage buffer that can be bound, in bytes.
    pub fn largest_buffer(&self) -> u64 {
        self.largest_buffer
    }

    /// Whether the geometry technique can run.
    pub fn has_geometry_shader(&self) -> bool {
        self.geometry_shader
    }

    /// The queue that executors submit to.
    pub fn queue(&self) -> vk::Queue {
        self.queue.as_raw()
    }

    pub(super) fn raw(&self) -> &ash::Device {
        self.hal.raw_device()
    }
}

pub(super) fn can_draw(family: &vk::QueueFamilyProperties) -> bool {
    family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
}

impl HostDevice {
    /// Whether the device has a queue family for transfers alone, and supports geometry shaders.
    /// Some engines decide from these what they enable, and which threads use which queue.
    ///
    /// # Safety
    /// The instance and the physical device must be valid, and come from the system's loader.
    pub unsafe fn probe(
        instance: vk::Instance,
        physical_device: vk::PhysicalDevice,
    ) -> Result<DeviceTraits> {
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
