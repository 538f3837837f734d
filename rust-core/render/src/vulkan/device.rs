//! A Vulkan device, adopted without taking ownership.

use super::meter::Clock;
use super::standalone::{OwnedDevice, no_vulkan};
use super::{Findings, HostDevice, from_hal, vk};
use mote_formats::{Error, Result};
use std::sync::Arc;
use wgpu_hal::vulkan as hal;
use wgpu_types as wgt;

/// Vulkan itself guarantees only four.
const STORAGE_BUFFERS: u32 = 7;

/// A Vulkan device that renderers can draw on.
pub struct Device {
    // Dropped in this order: wgpu-hal's objects, and then the device under them.
    pub(super) queue: hal::Queue,
    pub(super) hal: hal::Device,
    instance: hal::Instance,
    pub(super) physical_device: vk::PhysicalDevice,
    /// None if the queue has no timestamps.
    pub(super) clock: Option<Clock>,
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
    #[doc(hidden)]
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
    /// The handles must be valid until the result and its renderers are dropped. No other thread may
    /// use the queue during a call to one of those renderers.
    pub unsafe fn adopt(host: &HostDevice) -> Result<Arc<Self>> {
        // SAFETY: the caller vouches for the handles.
        unsafe { Self::wrap(host) }.map(Arc::new)
    }

    unsafe fn wrap(host: &HostDevice) -> Result<Self> {
        use vk::Handle;
        if [host.instance, host.physical_device, host.device].contains(&0) {
            return Err(Error::invalid(
                "a Vulkan handle is null",
                "Give the host's instance, physical device and device",
            ));
        }
        let physical_device = vk::PhysicalDevice::from_raw(host.physical_device);
        // Without a callback of its own, wgpu-hal would destroy the host's objects.
        let leave_alone = || -> Option<wgpu_hal::DropCallback> { Some(Box::new(|| ())) };
        // SAFETY: the handles are valid, and wgpu-hal is told of no extension or feature, so it uses none.
        unsafe {
            let entry = host.entry()?;
            let raw_instance =
                ash::Instance::load(entry.static_fn(), Handle::from_raw(host.instance));
            let families =
                raw_instance.get_physical_device_queue_family_properties(physical_device);
            if !families
                .get(host.queue_family as usize)
                .is_some_and(|family| can_draw(family) && host.queue_index < family.queue_count)
            {
                return Err(Error::invalid(
                    "the Vulkan queue does not exist, or cannot draw",
                    "Give the host's graphics queue",
                ));
            }
            let raw_device =
                ash::Device::load(raw_instance.fp_v1_0(), Handle::from_raw(host.device));
            let properties = raw_instance.get_physical_device_properties(physical_device);
            let limits = properties.limits;
            if properties.api_version < vk::API_VERSION_1_1
                || limits.max_per_stage_descriptor_storage_buffers < STORAGE_BUFFERS
            {
                return Err(no_vulkan("Mote needs Vulkan 1.1, and seven storage buffers a stage"));
            }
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
                .expose_adapter(physical_device)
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
            let clock = Clock {
                nanoseconds_a_tick: limits.timestamp_period,
                bits: families[host.queue_family as usize].timestamp_valid_bits.min(64),
            };
            Ok(Self {
                queue: open.queue,
                hal: open.device,
                instance,
                physical_device,
                clock: (clock.bits > 0).then_some(clock),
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
    #[doc(hidden)]
    pub fn largest_buffer(&self) -> u64 {
        self.largest_buffer
    }

    /// Whether the geometry technique can run.
    #[doc(hidden)]
    pub fn has_geometry_shader(&self) -> bool {
        self.geometry_shader
    }

    /// The queue that executors submit to.
    #[doc(hidden)]
    pub fn queue(&self) -> vk::Queue {
        self.queue.as_raw()
    }

    /// Whether it is a host's, whose frames must not wait.
    pub(super) fn is_adopted(&self) -> bool {
        self.owned.is_none()
    }

    pub(super) fn raw_instance(&self) -> &ash::Instance {
        self.instance.shared_instance().raw_instance()
    }

    pub(super) fn raw(&self) -> &ash::Device {
        self.hal.raw_device()
    }
}

pub(super) fn can_draw(family: &vk::QueueFamilyProperties) -> bool {
    family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
}
