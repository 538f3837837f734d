//! The texture that the scene's material reads, and the passes that add it to Godot's own buffers.
//!
//! Forward+ draws its depth pre-pass before any compositor effect runs, and then shades only what
//! matches that depth. So the canvas is empty during the pre-pass, and Mote writes the depth itself.

use super::camera::Camera;
use super::device::{self, Binding, Owned, Program, lazily};
use super::picture::Storage;
use glam::{DAffine3, DMat4, Mat4, UVec2, UVec4, Vec2, Vec4};
use godot::classes::rendering_device::{
    CompareOperator, DataFormat, RenderPrimitive, ShaderStage, TextureSamples, TextureUsageBits,
    UniformType,
};
use godot::classes::{
    FramebufferCacheRd, RdPipelineColorBlendState, RdPipelineDepthStencilState,
    RdPipelineMultisampleState, RdPipelineRasterizationState, RdSamplerState, RenderSceneBuffersRd,
    RenderingServer,
};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::render::Rect;
use std::collections::HashMap;

/// The source of a pass over one eye.
macro_rules! pass {
    ($($first:literal,)? file $name:literal) => {
        concat!($($first,)? include_str!("../../shaders/eye.glsl"), include_str!(concat!("../../shaders/", $name)))
    };
}

/// The canvas grows in steps of this many pixels, so that dragging a window's edge seldom remakes it.
const STEP: u32 = 256;
const NO_VERTICES: i64 = -1;

/// The push constants of `unpack.comp`.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct UnpackCall {
    bounds: UVec4,
    size: UVec4,
    camera: Vec4,
    rows: [Vec4; 4],
}

/// The push constants of `eye.glsl`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct EyeCall {
    bounds: UVec4,
    size: Vec2,
    offset: UVec2,
    to_earlier: Mat4,
}

/// One view's picture, as drawn this frame.
#[derive(Clone, Copy)]
pub struct Drawn {
    pub camera: Camera,
    pub picture: Storage,
    pub bounds: Rect,
}

impl Drawn {
    fn corners(&self) -> UVec4 {
        UVec4::new(self.bounds.min.x, self.bounds.min.y, self.bounds.max.x, self.bounds.max.y)
    }

    fn groups(&self, eyes: u32) -> [u32; 3] {
        let size = self.bounds.size().max(UVec2::ONE);
        [size.x.div_ceil(16), size.y.div_ceil(8), eyes]
    }

    fn eye_call(&self, eye: u32, to_earlier: DMat4) -> PackedByteArray {
        let (size, to_earlier) = (self.camera.view.size, to_earlier.as_mat4());
        let offset = UVec2::new(eye * size.x, 1);
        device::bytes(&[EyeCall {
            bounds: self.corners(),
            size: size.as_vec2(),
            offset,
            to_earlier,
        }])
    }
}

#[derive(Default)]
pub struct Canvas {
    texture: Option<Texture>,
    sampler: Option<Result<Owned>>,
    /// From a buffer, and from an image.
    unpack: [Option<Result<Program>>; 2],
    /// Without and with MSAA.
    normals: [Option<Result<Program>>; 2],
    motion: Option<Result<Program>>,
    depth: Option<Result<Owned>>,
    /// By framebuffer format. They are freed with their shader.
    depth_pipelines: HashMap<i64, Rid>,
}

struct Texture {
    size: UVec2,
    on_device: Owned,
    on_server: Rid,
    materials: Vec<Rid>,
}

impl Texture {
    fn new(size: UVec2) -> Result<Self> {
        let usage = TextureUsageBits::SAMPLING_BIT
            | TextureUsageBits::STORAGE_BIT
            | TextureUsageBits::CAN_COPY_TO_BIT;
        let on_device = Owned::texture(size, DataFormat::R32G32B32A32_SFLOAT, usage)?;
        let on_server = RenderingServer::singleton().texture_rd_create(on_device.0);
        Ok(Self { size, on_device, on_server, materials: Vec::new() })
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        RenderingServer::singleton().free_rid(self.on_server);
    }
}

impl Canvas {
    /// Makes room for a picture of `size`. Call it between frames, when no material is in use.
    pub fn prepare(&mut self, size: UVec2, materials: &[Rid]) -> Result<()> {
        if !self.fits(size) {
            let had = self.texture.take().map_or(UVec2::ZERO, |texture| texture.size);
            let size = (size + UVec2::Y).max(had).map(|side| side.max(1).next_multiple_of(STEP));
            self.texture = Some(Texture::new(size)?);
        }
        if let Some(texture) =
            self.texture.as_mut().filter(|texture| texture.materials != materials)
        {
            for &material in materials {
                RenderingServer::singleton().material_set_param(
                    material,
                    "canvas",
                    &texture.on_server.to_variant(),
                );
            }
            texture.materials = materials.to_vec();
        }
        Ok(())
    }

    pub fn fits(&self, size: UVec2) -> bool {
        self.texture
            .as_ref()
            .is_some_and(|texture| size.x <= texture.size.x && size.y < texture.size.y)
    }

    pub fn bytes(&self) -> u64 {
        self.texture.as_ref().map_or(0, |texture| texture.size.as_u64vec2().element_product() * 16)
    }

    /// The sampler and the texture.
    fn sampled(&mut self) -> Result<[Rid; 2]> {
        let make =
            || Owned::new(device::get()?.sampler_create(&RdSamplerState::new_gd()), "a sampler");
        let texture =
            self.texture.as_ref().ok_or_else(|| device::failure("could not make a texture"))?;
        Ok([lazily(&mut self.sampler, make)?.0, texture.on_device.0])
    }

    /// Puts a picture on the canvas. One with empty bounds clears it.
    pub fn show(&mut self, drawn: &Drawn) -> Result<()> {
        let (Camera { view, projections, eyes }, [sampler, texture]) =
            (drawn.camera, self.sampled()?);
        let [left, right] = projections.map(|projection| projection.inverse());
        let call = UnpackCall {
            bounds: if drawn.bounds.is_empty() { UVec4::ZERO } else { drawn.corners() },
            size: UVec4::new(view.size.x, view.size.y, eyes, 0),
            camera: view.camera.translation.as_vec3().extend(0.0),
            rows: [left.row(2), left.row(3), right.row(2), right.row(3)].map(|row| row.as_vec4()),
        };
        let (from_image, kind, picture) = match drawn.picture {
            Storage::Buffer(buffer) => (false, UniformType::STORAGE_BUFFER, vec![buffer]),
            Storage::Image(image) => {
                (true, UniformType::SAMPLER_WITH_TEXTURE, vec![sampler, image])
            }
        };
        let program = lazily(&mut self.unpack[usize::from(from_image)], || {
            let variant = if from_image { "#define FROM_IMAGE\n" } else { "" };
            Program::from_glsl(&[variant, include_str!("../../shaders/unpack.comp")].concat())
        })?;
        let bindings: [Binding; 2] = [(UniformType::IMAGE, &[texture]), (kind, &picture)];
        let set = device::uniform_set(program.shader.0, &bindings);
        program.dispatch(set, &device::bytes(&[call]), drawn.groups(eyes))
    }

    /// Does for the picture on the canvas what Godot's pre-pass did for meshes.
    pub fn add_to_prepass(
        &mut self,
        drawn: &Drawn,
        buffers: &Gd<RenderSceneBuffersRd>,
    ) -> Result<()> {
        let has_msaa = buffers.get_texture_samples() != TextureSamples::SAMPLES_1;
        for eye in 0..drawn.camera.eyes {
            if buffers.has_texture("forward_clustered", "normal_roughness") {
                self.write_normals(drawn, buffers, eye, has_msaa)?;
            }
            let depths = buffers.get_depth_layer_ex(eye).msaa(has_msaa).done();
            self.write_depth(drawn, depths, eye, buffers.get_texture_samples())?;
        }
        Ok(())
    }

    fn write_normals(
        &mut self,
        drawn: &Drawn,
        buffers: &Gd<RenderSceneBuffersRd>,
        eye: u32,
        has_msaa: bool,
    ) -> Result<()> {
        let canvas = self.sampled()?;
        let normals =
            buffers.get_texture_slice("forward_clustered", "normal_roughness", eye, 0, 1, 1);
        let depths = [canvas[0], buffers.get_depth_layer(eye)];
        let (code, depths): (_, Binding) = match has_msaa {
            true => (
                pass!("#define RESOLVED\n", file "normals.comp"),
                (UniformType::IMAGE, &depths[1..]),
            ),
            false => (pass!(file "normals.comp"), (UniformType::SAMPLER_WITH_TEXTURE, &depths)),
        };
        let program =
            lazily(&mut self.normals[usize::from(has_msaa)], || Program::from_glsl(code))?;
        let bindings: [Binding; 3] = [
            (UniformType::SAMPLER_WITH_TEXTURE, &canvas),
            (UniformType::IMAGE, &[normals]),
            depths,
        ];
        let set = device::uniform_set(program.shader.0, &bindings);
        program.dispatch(set, &drawn.eye_call(eye, DMat4::IDENTITY), drawn.groups(1))
    }

    fn write_depth(
        &mut self,
        drawn: &Drawn,
        depths: Rid,
        eye: u32,
        samples: TextureSamples,
    ) -> Result<()> {
        let (mut device, canvas) = (device::get()?, self.sampled()?);
        let stages = [
            (ShaderStage::VERTEX, pass!(file "depth.vert")),
            (ShaderStage::FRAGMENT, pass!(file "depth.frag")),
        ];
        let shader = lazily(&mut self.depth, || device::shader(&stages))?.0;
        let framebuffer =
            FramebufferCacheRd::get_cache_multipass(&array![depths], &Array::new(), 1);
        let format = device.framebuffer_get_format(framebuffer);
        let pipeline = *self.depth_pipelines.entry(format).or_insert_with(|| {
            let mut depth = RdPipelineDepthStencilState::new_gd();
            depth.set_enable_depth_test(true);
            depth.set_enable_depth_write(true);
            depth.set_depth_compare_operator(CompareOperator::GREATER);
            let mut multisample = RdPipelineMultisampleState::new_gd();
            multisample.set_sample_count(samples);
            let (raster, blend) =
                (RdPipelineRasterizationState::new_gd(), RdPipelineColorBlendState::new_gd());
            let strip = RenderPrimitive::TRIANGLE_STRIPS;
            device.render_pipeline_create(
                shader,
                format,
                NO_VERTICES,
                strip,
                &raster,
                &multisample,
                &depth,
                &blend,
            )
        });
        let set = device::uniform_set(shader, &[(UniformType::SAMPLER_WITH_TEXTURE, &canvas)]);
        let call = drawn.eye_call(eye, DMat4::IDENTITY);
        let list = device.draw_list_begin(framebuffer);
        device.draw_list_bind_render_pipeline(list, pipeline);
        device.draw_list_bind_uniform_set(list, set, 0);
        device.draw_list_set_push_constant(list, &call, call.len() as u32);
        device.draw_list_draw_ex(list, false, 1).procedural_vertex_count(4).done();
        device.draw_list_end();
        Ok(())
    }

    /// Gives the picture on the canvas the motion of a camera that was at `earlier`.
    pub fn write_motion(
        &mut self,
        drawn: &Drawn,
        buffers: &Gd<RenderSceneBuffersRd>,
        earlier: &DAffine3,
    ) -> Result<()> {
        let canvas = self.sampled()?;
        let program = lazily(&mut self.motion, || Program::from_glsl(pass!(file "motion.comp")))?;
        let moved = DMat4::from(earlier.inverse() * drawn.camera.view.camera);
        for (eye, projection) in (0..drawn.camera.eyes).zip(drawn.camera.projections) {
            let bindings: [Binding; 3] = [
                (UniformType::SAMPLER_WITH_TEXTURE, &canvas),
                (UniformType::IMAGE, &[buffers.get_velocity_layer(eye)]),
                (UniformType::SAMPLER_WITH_TEXTURE, &[canvas[0], buffers.get_depth_layer(eye)]),
            ];
            // With this frame's projection at both ends, its jitter cancels.
            let call = drawn.eye_call(eye, projection * moved * projection.inverse());
            program.dispatch(
                device::uniform_set(program.shader.0, &bindings),
                &call,
                drawn.groups(1),
            )?;
        }
        Ok(())
    }
}
