//! A shader of Godot's device, and its pipelines.

use super::device::{self, Binding, Owned};
use godot::classes::rendering_device::{
    BlendFactor, CompareOperator, RenderPrimitive, ShaderStage, TextureSamples,
};
use godot::classes::{
    FramebufferCacheRd, RdPipelineColorBlendState, RdPipelineColorBlendStateAttachment,
    RdPipelineDepthStencilState, RdPipelineMultisampleState, RdPipelineRasterizationState,
    RdShaderSource, RdShaderSpirv, RenderSceneBuffersRd, UniformSetCacheRd,
};
use godot::prelude::*;
use mote_runtime::{Error, Result};
use std::cell::RefCell;
use std::collections::HashMap;

const NO_VERTICES: i64 = -1;

/// What a program that draws changes, where it is nearest. Colour is blended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writes {
    Depth,
    Color,
    Both,
}

/// What one eye of a view is drawn into. Godot keeps it for as long as the view's buffers.
pub struct Framebuffer {
    rid: Rid,
    pub format: Format,
}

#[derive(Clone, Copy)]
pub struct Format {
    id: i64,
    samples: TextureSamples,
    has_color: bool,
}

impl Framebuffer {
    pub fn depth(buffers: &Gd<RenderSceneBuffersRd>, eye: u32) -> Result<Self> {
        let has_msaa = buffers.get_texture_samples() != TextureSamples::SAMPLES_1;
        Self::of(&array![buffers.get_depth_layer_ex(eye).msaa(has_msaa).done()])
    }

    /// For a view without MSAA.
    pub fn color_and_depth(buffers: &Gd<RenderSceneBuffersRd>, eye: u32) -> Result<Self> {
        Self::of(&array![buffers.get_color_layer(eye), buffers.get_depth_layer(eye)])
    }

    fn of(textures: &Array<Rid>) -> Result<Self> {
        let mut device = device::get()?;
        let rid = FramebufferCacheRd::get_cache_multipass(textures, &Array::new(), 1);
        let id = device.framebuffer_get_format(rid);
        let samples = device.framebuffer_format_get_texture_samples(id);
        Ok(Self { rid, format: Format { id, samples, has_color: textures.len() > 1 } })
    }
}

/// Any thread may make one. Its pipelines are freed with its shader.
pub struct Program {
    shader: Owned,
    pipelines: Pipelines,
}

enum Pipelines {
    Compute(Rid),
    /// By the id of the framebuffer's format.
    Raster(Writes, RefCell<HashMap<i64, Rid>>),
}

impl Program {
    /// From the GLSL of a compute shader.
    pub fn compute(code: &str) -> Result<Self> {
        Self::from_compute_spirv(&compile(&[(ShaderStage::COMPUTE, code)])?)
    }

    /// From the SPIR-V of a compute shader.
    pub fn kernel(words: &[u32]) -> Result<Self> {
        let mut spirv = RdShaderSpirv::new_gd();
        spirv.set_stage_bytecode(ShaderStage::COMPUTE, &device::bytes(words));
        Self::from_compute_spirv(&spirv)
    }

    /// A pipeline's failure comes out of `dispatch`, since only the render thread may free the shader.
    fn from_compute_spirv(spirv: &Gd<RdShaderSpirv>) -> Result<Self> {
        let mut device = device::get()?;
        let shader = Owned::new(device.shader_create_from_spirv(spirv), "a shader")?;
        let pipeline = device.compute_pipeline_create(shader.0);
        Ok(Self { shader, pipelines: Pipelines::Compute(pipeline) })
    }

    /// From the GLSL of a vertex shader that makes a strip of two triangles, and of its fragments.
    pub fn raster(vertex: &str, fragment: &str, writes: Writes) -> Result<Self> {
        let spirv = compile(&[(ShaderStage::VERTEX, vertex), (ShaderStage::FRAGMENT, fragment)])?;
        let shader = Owned::new(device::get()?.shader_create_from_spirv(&spirv), "a shader")?;
        Ok(Self { shader, pipelines: Pipelines::Raster(writes, RefCell::default()) })
    }

    /// Makes the pipelines that draw into those of `formats` that suit it. A failure comes out of `draw`.
    pub fn prepare_for(&self, formats: &[Format]) {
        for &format in formats {
            let _ = self.raster_pipeline(format);
        }
    }

    /// A uniform set with `bindings` from 0 up. Godot keeps it until one of its resources is freed.
    pub fn uniform_set(&self, bindings: &[Binding]) -> Rid {
        let uniforms = bindings.iter().zip(0..).map(|(binding, index)| binding.to_uniform(index));
        UniformSetCacheRd::get_cache(self.shader.0, 0, &uniforms.collect())
    }

    /// In a list of its own, so that Godot orders it after what it reads.
    pub fn dispatch(
        &self,
        set: Rid,
        constants: &PackedByteArray,
        [x, y, z]: [u32; 3],
    ) -> Result<()> {
        let Pipelines::Compute(pipeline) = self.pipelines else {
            return Err(no_pipeline());
        };
        let pipeline = valid(pipeline)?;
        let mut device = device::get()?;
        let list = device.compute_list_begin();
        device.compute_list_bind_compute_pipeline(list, pipeline);
        device.compute_list_bind_uniform_set(list, set, 0);
        device.compute_list_set_push_constant(list, constants, constants.len() as u32);
        device.compute_list_dispatch(list, x, y, z);
        device.compute_list_end();
        Ok(())
    }

    pub fn draw(&self, target: &Framebuffer, set: Rid, constants: &PackedByteArray) -> Result<()> {
        let pipeline = self.raster_pipeline(target.format)?;
        let mut device = device::get()?;
        let list = device.draw_list_begin(target.rid);
        device.draw_list_bind_render_pipeline(list, pipeline);
        device.draw_list_bind_uniform_set(list, set, 0);
        device.draw_list_set_push_constant(list, constants, constants.len() as u32);
        device.draw_list_draw_ex(list, false, 1).procedural_vertex_count(4).done();
        device.draw_list_end();
        Ok(())
    }

    fn raster_pipeline(&self, format: Format) -> Result<Rid> {
        let Pipelines::Raster(writes, made) = &self.pipelines else { return Err(no_pipeline()) };
        if format.has_color == (*writes == Writes::Depth) {
            return Err(no_pipeline());
        }
        if let Some(&pipeline) = made.borrow().get(&format.id) {
            return valid(pipeline);
        }
        let mut depth = RdPipelineDepthStencilState::new_gd();
        depth.set_enable_depth_test(true);
        depth.set_enable_depth_write(*writes != Writes::Color);
        depth.set_depth_compare_operator(CompareOperator::GREATER);
        let mut multisample = RdPipelineMultisampleState::new_gd();
        multisample.set_sample_count(format.samples);
        let mut blend = RdPipelineColorBlendState::new_gd();
        if format.has_color {
            let mut over = RdPipelineColorBlendStateAttachment::new_gd();
            over.set_as_mix();
            over.set_src_alpha_blend_factor(BlendFactor::ONE);
            blend.set_attachments(&array![&over]);
        }
        let pipeline = device::get()?.render_pipeline_create(
            self.shader.0,
            format.id,
            NO_VERTICES,
            RenderPrimitive::TRIANGLE_STRIPS,
            &RdPipelineRasterizationState::new_gd(),
            &multisample,
            &depth,
            &blend,
        );
        made.borrow_mut().insert(format.id, pipeline);
        valid(pipeline)
    }
}

fn compile(stages: &[(ShaderStage, &str)]) -> Result<Gd<RdShaderSpirv>> {
    let mut source = RdShaderSource::new_gd();
    for &(stage, code) in stages {
        source.set_stage_source(stage, &format!("#version 450\n{code}"));
    }
    let spirv = device::get()?.shader_compile_spirv_from_source(&source);
    spirv.ok_or_else(|| device::failure("could not compile a shader"))
}

fn no_pipeline() -> Error {
    device::failure("could not make a pipeline")
}

fn valid(pipeline: Rid) -> Result<Rid> {
    pipeline.is_valid().then_some(pipeline).ok_or_else(no_pipeline)
}
