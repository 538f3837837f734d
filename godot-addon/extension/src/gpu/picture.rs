//! Where an executor leaves one view's picture.

use super::device::Owned;
use glam::UVec2;
use godot::classes::rendering_device::{DataFormat, TextureUsageBits};
use godot::prelude::*;
use mote_runtime::Result;

/// Pictures grow in steps of this many pixels, so that dragging a window's edge seldom remakes one.
const STEP: u32 = 64;

/// A buffer for the engine's executor, and an image for the native one: Godot gives out the Vulkan
/// handles of images alone.
#[derive(Clone, Copy)]
pub enum Storage {
    Buffer(Rid),
    Image(Rid),
}

pub struct Picture {
    owned: Owned,
    is_image: bool,
    capacity: UVec2,
}

impl Picture {
    pub fn new(size: UVec2, is_image: bool) -> Result<Self> {
        let capacity = if is_image { size.map(|side| side.next_multiple_of(STEP)) } else { size };
        let owned = if is_image {
            let usage = TextureUsageBits::SAMPLING_BIT | TextureUsageBits::CAN_COPY_TO_BIT;
            Owned::texture(capacity * UVec2::new(1, 3), DataFormat::R32_UINT, usage)?
        } else {
            Owned::buffer(mote_runtime::render::Picture::buffer_bytes(size), false)?
        };
        Ok(Self { owned, is_image, capacity })
    }

    /// Whether it holds a picture of `size`, and wastes little.
    pub fn suits(&self, size: UVec2) -> bool {
        size.cmple(self.capacity).all() && self.capacity.cmple(2 * size + STEP).all()
    }

    pub fn bytes(&self) -> u64 {
        mote_runtime::render::Picture::buffer_bytes(self.capacity)
    }

    pub fn storage(&self) -> Storage {
        if self.is_image { Storage::Image(self.owned.0) } else { Storage::Buffer(self.owned.0) }
    }
}
