//! What a plan leaves behind.

use glam::{UVec2, Vec3};

/// One pixel, as it lies in the picture buffer. A pixel with no point is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Pixel {
    /// sRGB, then 255 where a point was drawn. With [soft edges](crate::RenderSettings::soft_edges),
    /// the share that is covered.
    pub color: [u8; 4],
    /// The distance along the camera's axis, in world units.
    pub depth: f32,
    /// The normal in view space, from 0 for -1 to 255 for 1, then 255 where the engine should
    /// light the pixel. Zeros in a frame in which nothing needs a normal.
    pub normal: [u8; 4],
}

impl Pixel {
    /// Whether a point was drawn here.
    pub fn is_covered(&self) -> bool {
        self.color[3] != 0
    }

    /// The normal in view space.
    pub fn view_normal(&self) -> Vec3 {
        (Vec3::new(self.normal[0].into(), self.normal[1].into(), self.normal[2].into()) / 127.5
            - 1.0)
            .normalize()
    }
}

/// A picture read back from the GPU: rows from the top, with the eyes side by side.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// The width and height.
    pub size: UVec2,
    /// The pixels.
    pub pixels: Vec<Pixel>,
}

impl Picture {
    /// The bytes of the buffer that holds a picture of `size`.
    pub fn buffer_bytes(size: UVec2) -> u64 {
        u64::from(size.x) * u64::from(size.y) * size_of::<Pixel>() as u64
    }

    /// The pixel in column `x` of row `y`.
    pub fn pixel(&self, x: u32, y: u32) -> &Pixel {
        &self.pixels[(y * self.size.x + x) as usize]
    }

    /// The colours alone, as RGBA bytes.
    pub fn rgba(&self) -> Vec<u8> {
        self.pixels.iter().flat_map(|pixel| pixel.color).collect()
    }
}
