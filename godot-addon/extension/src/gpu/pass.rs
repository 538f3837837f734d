//! What the passes that put a picture into the scene share.

use super::camera::Camera;
use super::device;
use super::picture::Storage;
use glam::{IVec2, Mat4, UVec2, UVec4};
use godot::prelude::*;
use mote_runtime::render::Rect;

/// One view's picture, as drawn this frame.
#[derive(Clone, Copy)]
pub struct Drawn {
    pub camera: Camera,
    pub picture: Storage,
    pub bounds: Rect,
}

/// The push constants of `eye.glsl`, which describes them.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct EyeCall {
    pub bounds: UVec4,
    drawn: UVec4,
    size: IVec2,
    eye: u32,
    eyes: u32,
    pub samples: u32,
    pub dither: f32,
    pub rate_tile: i32,
    pub needs_normals: u32,
    pub matrix: Mat4,
}

pub fn corners(rect: Rect) -> UVec4 {
    UVec4::new(rect.min.x, rect.min.y, rect.max.x, rect.max.y)
}

impl Drawn {
    /// The call for a pass that reads all that was drawn of one eye.
    pub fn call(&self, eye: u32) -> EyeCall {
        EyeCall {
            bounds: corners(self.bounds),
            drawn: corners(self.bounds),
            size: self.camera.view.size.as_ivec2(),
            eye,
            eyes: self.camera.eyes,
            samples: 1,
            dither: -1.0,
            rate_tile: 0,
            needs_normals: 0,
            matrix: self.camera.projections[eye as usize].inverse().transpose().as_mat4(),
        }
    }
}

impl EyeCall {
    pub fn bytes(self) -> PackedByteArray {
        device::bytes(&[self])
    }

    /// The workgroups of a compute pass: at least one.
    pub fn groups(&self) -> [u32; 3] {
        let [left, top, right, bottom] = self.bounds.to_array();
        let size = UVec2::new(right - left, bottom - top).max(UVec2::ONE);
        [size.x.div_ceil(16), size.y.div_ceil(8), 1]
    }
}
