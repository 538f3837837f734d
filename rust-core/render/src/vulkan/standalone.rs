//! A Vulkan device of Mote's own, for drawing with no engine.

use super::HostDevice;
use super::device::can_draw;
use super::validation::{self, Findings, Messenger};
use super::vk::{self, Handle};
use mote_formats::{Error, ErrorKind, Result};
use std::ffi::CStr;

pub(super) fn no_vulkan(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Gpu,
        format!("no Vulkan device can be used ({cause})"),
        if cfg!(target_vendor = "apple") {
            "Install MoltenVK, with the Vulkan SDK or `brew install molten-vk`"
        } else {
            "Install your GPU's Vulkan driver, or Mesa's lavapipe (mesa-vulkan-drivers) to draw without one"
        },
    )
}

/// Where macOS may have Vulkan. It does not look in these folders by itself.
const APPLE_LIBRARIES: [&str; 3] = [
    "/usr/local/lib/libvulkan.1.dylib",
    "/usr/local/lib/libMoltenVK.dylib",
    "/opt/homebrew/lib/libMoltenVK.dylib",
];

fn load() -> Result<ash::Entry> {
    // SAFETY: these are Vulkan's own libraries, whose start-up code is sound.
    unsafe {
        let mut others = APPLE_LIBRARIES.iter().filter(|_| cfg!(target_vendor = "apple"));
        let other = |error| others.find_map(|path| ash::Entry::load_from(path).ok()).ok_or(error);
        ash::Entry::load().or_else(other).map_err(no_vulkan)
    }
}

fn offers(extensions: ash::prelude::VkResult<Vec<vk::ExtensionProperties>>, name: &CStr) -> bool {
    extensions.is_ok_and(|all| all.iter().any(|one| one.extension_name_as_c_str() == Ok(name)))
}

pub(super) struct OwnedDevice {
    device: Option<ash::Device>,
    messenger: Option<Messenger>,
    instance: ash::Instance,
    entry: ash::Entry,
}

impl OwnedDevice {
    pub fn create(findings: Option<&Findings>) -> Result<(Self, HostDevice)> {
        // SAFETY: every structure passed outlives its call, and `Drop` destroys what is made.
        unsafe {
            let entry = load()?;
            let application = vk::ApplicationInfo::default()
                .application_name(c"Mote")
                .api_version(vk::API_VERSION_1_1);
            let mut description = vk::InstanceCreateInfo::default().application_info(&application);
            let (layers, mut extensions) = ([validation::LAYER.as_ptr()], Vec::new());
            // The loader hides MoltenVK from those who do not ask for it.
            let portability = ash::khr::portability_enumeration::NAME;
            if offers(entry.enumerate_instance_extension_properties(None), portability) {
                extensions.push(portability.as_ptr());
                description.flags = vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
            }
            let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&[
                vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION,
            ]);
            if findings.is_some() {
                extensions.extend(validation::EXTENSIONS.map(CStr::as_ptr));
                description = description.enabled_layer_names(&layers).push_next(&mut features);
            }
            let description = description.enabled_extension_names(&extensions);
            let instance = entry.create_instance(&description, None).map_err(no_vulkan)?;
            let mut owned = Self { device: None, messenger: None, instance, entry };
            owned.messenger = findings
                .map(|findings| Messenger::new(&owned.entry, &owned.instance, findings))
                .transpose()?;
            let (physical_device, queue_family) = owned.choose()?;
            let geometry_shader =
                owned.instance.get_physical_device_features(physical_device).geometry_shader != 0;
            let features = vk::PhysicalDeviceFeatures::default().geometry_shader(geometry_shader);
            let queues = [vk::DeviceQueueCreateInfo::default()
                .queue_family_index(queue_family)
                .queue_priorities(&[1.0])];
            let subset = ash::khr::portability_subset::NAME;
            let offered = owned.instance.enumerate_device_extension_properties(physical_device);
            let extensions = Vec::from_iter(offers(offered, subset).then_some(subset.as_ptr()));
            let description = vk::DeviceCreateInfo::default()
                .enabled_extension_names(&extensions)
                .queue_create_infos(&queues)
                .enabled_features(&features);
            let device = owned
                .instance
                .create_device(physical_device, &description, None)
                .map_err(no_vulkan)?;
            let (instance, device) =
                (owned.instance.handle(), owned.device.insert(device).handle());
            let mut host = HostDevice::new(
                instance.as_raw(),
                physical_device.as_raw(),
                device.as_raw(),
                queue_family,
            );
            host.geometry_shader = geometry_shader;
            host.get_instance_proc_addr = owned.entry.static_fn().get_instance_proc_addr as _;
            Ok((owned, host))
        }
    }

    /// The likely fastest device that can draw, and its queue family.
    fn choose(&self) -> Result<(vk::PhysicalDevice, u32)> {
        use vk::PhysicalDeviceType as Type;
        let wanted = std::env::var("MOTE_GPU").unwrap_or_default().to_lowercase();
        // SAFETY: the instance is alive, and the devices are its own.
        unsafe {
            let usable = self
                .instance
                .enumerate_physical_devices()
                .map_err(no_vulkan)?
                .into_iter()
                .filter_map(|device| {
                    let properties = self.instance.get_physical_device_properties(device);
                    let family = self
                        .instance
                        .get_physical_device_queue_family_properties(device)
                        .iter()
                        .position(can_draw)?;
                    let name =
                        properties.device_name_as_c_str().ok()?.to_string_lossy().to_lowercase();
                    let rank = [Type::CPU, Type::INTEGRATED_GPU, Type::DISCRETE_GPU]
                        .iter()
                        .position(|&kind| kind == properties.device_type);
                    (properties.api_version >= vk::API_VERSION_1_1 && name.contains(&wanted))
                        .then_some((rank.unwrap_or(1), device, family as u32))
                });
            let none = || {
                no_vulkan(if wanted.is_empty() {
                    "none has Vulkan 1.1"
                } else {
                    "none matches MOTE_GPU"
                })
            };
            usable
                .max_by_key(|found| found.0)
                .map(|(_, device, family)| (device, family))
                .ok_or_else(none)
        }
    }
}

impl Drop for OwnedDevice {
    fn drop(&mut self) {
        // SAFETY: everything made from the device holds its `Device`, and so is gone by now.
        unsafe {
            if let Some(device) = &self.device {
                device.destroy_device(None);
            }
            self.messenger = None;
            self.instance.destroy_instance(None);
        }
    }
}
