//! How a view samples its pixels, which decides what the material can make of a picture's coverage.

use super::device;
use glam::UVec2;
use godot::classes::RenderSceneBuffersRd;
use godot::classes::rendering_device::DataFormat;
use godot::classes::rendering_server::ViewportScaling3DMode as Scaling;
use godot::prelude::*;
use mote_runtime::render::Rect;

/// The pixels across the coarsest fragment of any GPU.
const WIDEST_FRAGMENT: u32 = 4;

pub struct Sampling {
    /// Whether the material shades only what the depth pre-pass has.
    pub needs_prepass: bool,
    /// The samples of a pixel that the depth pre-pass can tell apart.
    pub samples: u32,
    /// This frame's phase of a dither, if the view averages its frames.
    pub dither: Option<f32>,
    /// As `eye.glsl` describes it.
    pub rate_tile: i32,
}

impl Sampling {
    pub fn of(buffers: &Gd<RenderSceneBuffersRd>, frame: u64, is_blended: bool) -> Self {
        const GOLDEN_SECTION: f64 = 0.618_033_988_749_895;
        // By name, since the bindings refuse the value that means no scaling.
        let scaling = buffers.clone().call("get_scaling_3d_mode", &[]).try_to::<Scaling>();
        let is_temporal = buffers.get_use_taa()
            || scaling.is_ok_and(|mode| [Scaling::FSR2, Scaling::METALFX_TEMPORAL].contains(&mode));
        let phase = (frame as f64 * GOLDEN_SECTION).fract() as f32;
        let dither = (is_temporal && device::is_forward_plus()).then_some(phase);
        let needs_prepass = !is_blended && device::has_depth_prepass();
        let mut sampling = Self { needs_prepass, samples: 1, dither, rate_tile: 0 };
        // Without a pre-pass nothing is tested for equality, and the material takes every sample.
        if !needs_prepass {
            return sampling;
        }
        sampling.samples = 1 << buffers.get_texture_samples().ord();
        if buffers.has_texture("VRS", "texture") {
            // The other format is a density map, which does not bound the size of a fragment.
            let format = buffers.get_texture_format("VRS", "texture");
            let format = format.filter(|format| format.get_format() == DataFormat::R8_UINT);
            let width = buffers.get_internal_size().x as u32;
            sampling.rate_tile = format.map_or(-1, |format| {
                width.div_ceil(format.get_width().max(1)).next_power_of_two() as i32
            });
        }
        sampling
    }

    /// The texture of an eye's shading rates. A headset gives each eye its own.
    pub fn rates(&self, buffers: &Gd<RenderSceneBuffersRd>, eye: u32) -> Option<Rid> {
        (self.rate_tile > 0).then(|| buffers.get_texture_slice("VRS", "texture", eye, 0, 1, 1))
    }

    /// Widens `bounds` to whole fragments, in a picture of `size`.
    pub fn widen(&self, bounds: Rect, size: UVec2) -> Rect {
        let side = if self.rate_tile == 0 { 1 } else { WIDEST_FRAGMENT };
        let max = bounds.max.map(|edge| edge.next_multiple_of(side)).min(size);
        Rect { min: bounds.min / side * side, max }
    }
}
