//! Where an executor leaves one view's picture.

use super::device::{self, Binding, Owned};
use glam::UVec2;
use godot::classes::rendering_device::{
    DataFormat, TextureSamples, TextureType, TextureUsageBits, UniformType,
};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::render::Picture as Pixels;
use mote_runtime::render::vulkan::{Device, SharedPicture, Target};
use std::sync::Arc;

/// Pictures grow in steps of this many pixels, so that dragging a window's edge seldom remakes one.
const STEP: u32 = 64;

/// A buffer of Godot's for the engine's executor. Godot shares no buffers with Vulkan, so the native
/// one draws into its own, which Godot reads as an image.
#[derive(Clone, Copy)]
pub enum Storage {
    Buffer(Rid),
    Image(Rid, Target),
}

impl Storage {
    /// What `picture.glsl` binds.
    pub fn binding(self) -> Binding {
        match self {
            Self::Buffer(buffer) => Binding::of(UniformType::STORAGE_BUFFER, buffer),
            Self::Image(image, _) => Binding::of(UniformType::IMAGE, image),
        }
    }
}

pub struct Picture {
    owned: Owned,
    shared: Option<SharedPicture>,
    bytes: u64,
}

impl Picture {
    /// `native` is the device of the native executor.
    pub fn new(size: UVec2, native: Option<&Arc<Device>>) -> Result<Self> {
        let Some(native) = native else {
            let bytes = Pixels::buffer_bytes(size);
            return Ok(Self { owned: Owned::buffer(bytes, false)?, shared: None, bytes });
        };
        let bytes = Pixels::buffer_bytes(size.map(|side| side.next_multiple_of(STEP)));
        let shared = SharedPicture::new(native, bytes)?;
        let extent = shared.image_size().as_u64vec2();
        let texture = device::get()?.texture_create_from_extension(
            TextureType::TYPE_2D,
            DataFormat::R32_UINT,
            TextureSamples::SAMPLES_1,
            TextureUsageBits::STORAGE_BIT,
            shared.image(),
            extent.x,
            extent.y,
            1,
            1,
        );
        Ok(Self { owned: Owned::new(texture, "a texture")?, shared: Some(shared), bytes })
    }

    /// Whether it holds a picture of `size`, and wastes little.
    pub fn suits(&self, size: UVec2) -> bool {
        (Pixels::buffer_bytes(size)..=Pixels::buffer_bytes(2 * size + STEP)).contains(&self.bytes)
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn storage(&self) -> Storage {
        match &self.shared {
            Some(shared) => Storage::Image(self.owned.0, shared.target()),
            None => Storage::Buffer(self.owned.0),
        }
    }

    /// Frees a picture that no frame in flight has used, without waiting.
    pub fn free_unused(mut self) {
        self.shared = None;
    }
}

impl Drop for Picture {
    fn drop(&mut self) {
        // Godot keeps its own resources until its frames have finished, but not this memory.
        if self.shared.is_some() {
            let _ = device::flush();
        }
    }
}
