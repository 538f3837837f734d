//! Small helpers over Godot's `RenderingDevice`.

use glam::UVec2;
use godot::classes::rendering_device::{DataFormat, ShaderStage, TextureUsageBits, UniformType};
use godot::classes::{
    RdShaderSource, RdShaderSpirv, RdTextureFormat, RdTextureView, RdUniform, RenderingDevice,
    RenderingServer, UniformSetCacheRd,
};
use godot::prelude::*;
use mote_runtime::{Error, ErrorKind, Result};

pub fn failure(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Gpu,
        format!("the GPU {cause}"),
        "Update the graphics driver, or use the Compatibility renderer",
    )
}

pub fn get() -> Result<Gd<RenderingDevice>> {
    RenderingServer::singleton().get_rendering_device().ok_or_else(|| failure("has no compute"))
}

/// Whether the renderer is Forward+, which draws depth before colour.
pub fn has_depth_prepass() -> bool {
    RenderingServer::singleton().get_current_rendering_method() == "forward_plus"
}

/// A resource of the device, freed when this is dropped. Godot waits for frames that still use it.
pub struct Owned(pub Rid);

impl Owned {
    pub fn new(rid: Rid, what: &str) -> Result<Self> {
        if rid.is_valid() {
            Ok(Self(rid))
        } else {
            Err(failure(format_args!("could not make {what}")))
        }
    }

    /// A texture of zeros. `usage` must allow copying to it.
    pub fn texture(size: UVec2, format: DataFormat, usage: TextureUsageBits) -> Result<Self> {
        let (mut device, mut described) = (get()?, RdTextureFormat::new_gd());
        described.set_format(format);
        described.set_width(size.x);
        described.set_height(size.y);
        described.set_usage_bits(usage);
        let texture =
            Self::new(device.texture_create(&described, &RdTextureView::new_gd()), "a texture")?;
        device.texture_clear(texture.0, Color::TRANSPARENT_BLACK, 0, 1, 0, 1);
        Ok(texture)
    }

    /// A storage or uniform buffer.
    pub fn buffer(bytes: u64, is_uniform: bool) -> Result<Self> {
        let mut device = get()?;
        let make = |bytes| match is_uniform {
            true => device.uniform_buffer_create(bytes),
            false => device.storage_buffer_create(bytes),
        };
        u32::try_from(bytes).ok().map(make).filter(Rid::is_valid).map(Self).ok_or_else(|| {
            let remedy = "Lower Mote.gpu_memory_mb, or the resolution";
            Error::new(ErrorKind::OutOfMemory, "the GPU is out of memory", remedy)
        })
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        if let Ok(mut device) = get() {
            device.free_rid(self.0);
        }
    }
}

/// Submits all that Godot has recorded, and waits for it. Only reading something back does that.
pub fn flush() -> Result<()> {
    get()?.buffer_get_data(Owned::buffer(16, false)?.0);
    Ok(())
}

/// Compiles the GLSL of each stage.
pub fn shader(stages: &[(ShaderStage, &str)]) -> Result<Owned> {
    let (mut device, mut source) = (get()?, RdShaderSource::new_gd());
    for &(stage, code) in stages {
        source.set_stage_source(stage, &format!("#version 450\n{code}"));
    }
    let spirv = device.shader_compile_spirv_from_source(&source);
    let spirv = spirv.ok_or_else(|| failure("could not compile a shader"))?;
    Owned::new(device.shader_create_from_spirv(&spirv), "a shader")
}

/// What is bound at one binding.
pub type Binding<'a> = (UniformType, &'a [Rid]);

/// A uniform set with `bindings` from 0 up. Godot keeps it until one of its resources is freed.
pub fn uniform_set(shader: Rid, bindings: &[Binding]) -> Rid {
    let uniforms = bindings.iter().zip(0..).map(|(&(kind, ids), binding)| {
        let mut uniform = RdUniform::new_gd();
        uniform.set_uniform_type(kind);
        uniform.set_binding(binding);
        ids.iter().for_each(|&id| uniform.add_id(id));
        uniform
    });
    UniformSetCacheRd::get_cache(shader, 0, &uniforms.collect())
}

/// A compute shader and its pipeline.
pub struct Program {
    pub shader: Owned,
    /// Freed with the shader.
    pipeline: Rid,
}

impl Program {
    pub fn from_glsl(code: &str) -> Result<Self> {
        Self::new(shader(&[(ShaderStage::COMPUTE, code)])?)
    }

    pub fn from_spirv(words: &[u32]) -> Result<Self> {
        let mut spirv = RdShaderSpirv::new_gd();
        spirv.set_stage_bytecode(ShaderStage::COMPUTE, &bytes(words));
        Self::new(Owned::new(get()?.shader_create_from_spirv(&spirv), "a shader")?)
    }

    fn new(shader: Owned) -> Result<Self> {
        let pipeline = get()?.compute_pipeline_create(shader.0);
        pipeline
            .is_valid()
            .then_some(Self { shader, pipeline })
            .ok_or_else(|| failure("could not make a pipeline"))
    }

    /// In a list of its own, so that Godot orders it after what it reads.
    pub fn dispatch(
        &self,
        set: Rid,
        constants: &PackedByteArray,
        [x, y, z]: [u32; 3],
    ) -> Result<()> {
        let mut device = get()?;
        let list = device.compute_list_begin();
        device.compute_list_bind_compute_pipeline(list, self.pipeline);
        device.compute_list_bind_uniform_set(list, set, 0);
        device.compute_list_set_push_constant(list, constants, constants.len() as u32);
        device.compute_list_dispatch(list, x, y, z);
        device.compute_list_end();
        Ok(())
    }
}

pub fn bytes<T: bytemuck::Pod>(values: &[T]) -> PackedByteArray {
    bytemuck::cast_slice::<T, u8>(values).into()
}

/// What is in `slot`, made on first use. A failure is kept, so that it is not tried every frame.
pub fn lazily<T>(slot: &mut Option<Result<T>>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    slot.get_or_insert_with(make).as_ref().map_err(Error::clone)
}
