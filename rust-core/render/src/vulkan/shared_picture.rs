//! Hands a picture to a host that shares images and not buffers, without copying it.
//!
//! A buffer and a linear image in the general layout may share memory, and Vulkan promises that
//! each then sees what the other wrote. So Mote draws into the buffer, and the host reads the image.

use super::raw::Raw;
use super::{Device, Target, from_vulkan, vk};
use ash::vk::Handle;
use glam::UVec2;
use mote_formats::{Error, ErrorKind, Result};
use std::sync::Arc;

/// A picture's buffer that is also an `R32_UINT` storage image, whose rows hold its words in order.
///
/// The host must have put the image in the general layout before the first frame is drawn, and must
/// leave it there. Drop this only once the GPU has finished with both.
pub struct SharedPicture {
    buffer: Raw<vk::Buffer>,
    image: Raw<vk::Image>,
    _memory: Raw<vk::DeviceMemory>,
    rows: u32,
}

fn unsupported() -> Error {
    let cause = "this GPU cannot share a picture of this size as a linear image";
    Error::new(ErrorKind::Unsupported, cause, "Lower the resolution, or use the engine's executor")
}

impl SharedPicture {
    /// The words in a row of the image. No GPU pads a row that is so large a power of two.
    pub const WIDTH: u32 = 8192;

    /// Makes room for at least `bytes`.
    pub fn new(device: &Arc<Device>, bytes: u64) -> Result<Self> {
        let row_bytes = u64::from(Self::WIDTH) * 4;
        let rows = u32::try_from(bytes.div_ceil(row_bytes).max(1)).map_err(|_| unsupported())?;
        let image = linear_image(device, rows)?;
        let description = vk::BufferCreateInfo::default()
            .size(u64::from(rows) * row_bytes)
            .usage(vk::BufferUsageFlags::STORAGE_BUFFER);
        let raw = device.raw();
        // SAFETY: the descriptions are valid, and the memory meets the needs of both objects.
        unsafe {
            let buffer = raw.create_buffer(&description, None).map_err(from_vulkan)?;
            let buffer = Raw::new(device, buffer, ash::Device::destroy_buffer);
            let color = vk::ImageSubresource::default().aspect_mask(vk::ImageAspectFlags::COLOR);
            let layout = raw.get_image_subresource_layout(image.handle, color);
            if layout.offset != 0 || layout.row_pitch != row_bytes {
                return Err(unsupported());
            }
            let of_buffer = raw.get_buffer_memory_requirements(buffer.handle);
            let of_image = raw.get_image_memory_requirements(image.handle);
            let kinds = of_buffer.memory_type_bits & of_image.memory_type_bits;
            let description = vk::MemoryAllocateInfo::default()
                .allocation_size(of_buffer.size.max(of_image.size))
                .memory_type_index(memory_on_gpu(device, kinds).ok_or_else(unsupported)?);
            let memory = raw.allocate_memory(&description, None).map_err(from_vulkan)?;
            let memory = Raw::new(device, memory, ash::Device::free_memory);
            raw.bind_buffer_memory(buffer.handle, memory.handle, 0).map_err(from_vulkan)?;
            raw.bind_image_memory(image.handle, memory.handle, 0).map_err(from_vulkan)?;
            Ok(Self { buffer, image, _memory: memory, rows })
        }
    }

    /// What to draw into.
    pub fn target(&self) -> Target {
        Target::HostBuffer(self.buffer.handle.as_raw())
    }

    /// The `VkImage`.
    pub fn image(&self) -> u64 {
        self.image.handle.as_raw()
    }

    /// The image's width and height.
    pub fn image_size(&self) -> UVec2 {
        UVec2::new(Self::WIDTH, self.rows)
    }
}

fn linear_image(device: &Arc<Device>, rows: u32) -> Result<Raw<vk::Image>> {
    let description = vk::ImageCreateInfo::default()
        .image_type(vk::ImageType::TYPE_2D)
        .format(vk::Format::R32_UINT)
        .extent(vk::Extent3D { width: SharedPicture::WIDTH, height: rows, depth: 1 })
        .mip_levels(1)
        .array_layers(1)
        .samples(vk::SampleCountFlags::TYPE_1)
        .tiling(vk::ImageTiling::LINEAR)
        .usage(vk::ImageUsageFlags::STORAGE);
    // SAFETY: the image is made only if the device says that it can be.
    unsafe {
        let limits = device.raw_instance().get_physical_device_image_format_properties(
            device.physical_device,
            description.format,
            description.image_type,
            description.tiling,
            description.usage,
            description.flags,
        );
        let most = limits.map_err(|_| unsupported())?.max_extent;
        if most.width < SharedPicture::WIDTH || most.height < rows {
            return Err(unsupported());
        }
        let image = device.raw().create_image(&description, None).map_err(from_vulkan)?;
        Ok(Raw::new(device, image, ash::Device::destroy_image))
    }
}

/// The first type of memory that is the GPU's own, of those whose bits are set in `kinds`.
fn memory_on_gpu(device: &Device, kinds: u32) -> Option<u32> {
    // SAFETY: the physical device is the instance's own.
    let memory = unsafe {
        device.raw_instance().get_physical_device_memory_properties(device.physical_device)
    };
    (0..memory.memory_type_count).find(|&index| {
        let flags = memory.memory_types[index as usize].property_flags;
        kinds & (1 << index) != 0 && flags.contains(vk::MemoryPropertyFlags::DEVICE_LOCAL)
    })
}
