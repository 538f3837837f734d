//! Buffers that free themselves.

use super::{Device, from_hal, vk};
use mote_formats::Result;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use wgpu_hal::{Device as _, vulkan as hal};
use wgpu_types::BufferUses;

/// A buffer. Its owner drops it only once the GPU has finished with it.
pub(super) struct Buffer {
    device: Arc<Device>,
    hal: ManuallyDrop<hal::Buffer>,
    pub bytes: u64,
    is_ours: bool,
}

impl Buffer {
    pub const ON_GPU: BufferUses = BufferUses::STORAGE_READ_WRITE
        .union(BufferUses::UNIFORM)
        .union(BufferUses::COPY_DST)
        .union(BufferUses::COPY_SRC);
    pub const FOR_UPLOAD: BufferUses = BufferUses::MAP_WRITE.union(BufferUses::COPY_SRC);
    pub const FOR_READING: BufferUses = BufferUses::MAP_READ.union(BufferUses::COPY_DST);

    pub fn new(device: &Arc<Device>, bytes: u64, usage: BufferUses) -> Result<Self> {
        let description = wgpu_hal::BufferDescriptor {
            label: None,
            size: bytes,
            usage,
            memory_flags: wgpu_hal::MemoryFlags::empty(),
        };
        // SAFETY: the description is valid, and `Drop` destroys the buffer on the same device.
        let (buffer, _) = unsafe { device.hal.create_buffer(&description) }.map_err(from_hal)?;
        Ok(Self { device: device.clone(), hal: ManuallyDrop::new(buffer), bytes, is_ours: true })
    }

    /// Wraps a host's buffer, which is never destroyed here.
    ///
    /// # Safety
    /// It must be a storage buffer of at least `bytes` on `device`, and outlive its use.
    pub unsafe fn of_host(device: &Arc<Device>, raw: vk::Buffer, bytes: u64) -> Self {
        // SAFETY: the caller vouches for the handle.
        let hal = ManuallyDrop::new(unsafe { hal::Buffer::from_raw(raw) });
        Self { device: device.clone(), hal, bytes, is_ours: false }
    }

    pub fn raw(&self) -> vk::Buffer {
        // SAFETY: the handle is only used in commands, never destroyed through this copy.
        unsafe { self.hal.raw_handle() }
    }

    /// Gives `access` the first `bytes` of a buffer made for upload or reading.
    ///
    /// # Safety
    /// The GPU must not be using the buffer.
    pub unsafe fn map<R>(&self, bytes: usize, access: impl FnOnce(&mut [u8]) -> R) -> Result<R> {
        assert!(bytes as u64 <= self.bytes);
        let (device, all) = (&self.device.hal, || std::iter::once(0..self.bytes));
        // SAFETY: the mapping covers `bytes`, and nothing else touches it until it is unmapped.
        unsafe {
            let mapping = device.map_buffer(&self.hal, 0..self.bytes).map_err(from_hal)?;
            if !mapping.is_coherent {
                device.invalidate_mapped_ranges(&self.hal, all());
            }
            let result = access(std::slice::from_raw_parts_mut(mapping.ptr.as_ptr(), bytes));
            if !mapping.is_coherent {
                device.flush_mapped_ranges(&self.hal, all());
            }
            device.unmap_buffer(&self.hal);
            Ok(result)
        }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.is_ours {
            // SAFETY: the field is not used again, and the owner has waited for the GPU.
            unsafe { self.device.hal.destroy_buffer(ManuallyDrop::take(&mut self.hal)) };
        }
    }
}
