//! Small helpers over Godot's `RenderingDevice`.

use glam::UVec2;
use godot::classes::rendering_device::{DataFormat, TextureUsageBits, UniformType};
use godot::classes::{
    ProjectSettings, RdTextureFormat, RdTextureView, RdUniform, RenderingDevice, RenderingServer,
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

pub fn is_forward_plus() -> bool {
    RenderingServer::singleton().get_current_rendering_method() == "forward_plus"
}

/// Whether the renderer draws depth first, and then shades only what has that very depth.
pub fn has_depth_prepass() -> bool {
    let setting = "rendering/driver/depth_prepass/enable";
    is_forward_plus()
        && ProjectSettings::singleton().get_setting_with_override(setting).booleanize()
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

    /// A texture of zeros.
    pub fn texture(size: UVec2, format: DataFormat, usage: TextureUsageBits) -> Result<Self> {
        let (mut device, mut described) = (get()?, RdTextureFormat::new_gd());
        described.set_format(format);
        described.set_width(size.x);
        described.set_height(size.y);
        described.set_usage_bits(usage | TextureUsageBits::CAN_COPY_TO_BIT);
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

/// What is bound at one binding.
#[derive(Clone, Copy)]
pub struct Binding {
    kind: UniformType,
    sampler: Option<Rid>,
    resource: Rid,
}

impl Binding {
    pub fn of(kind: UniformType, resource: Rid) -> Self {
        Self { kind, sampler: None, resource }
    }

    pub fn sampled(sampler: Rid, texture: Rid) -> Self {
        Self { kind: UniformType::SAMPLER_WITH_TEXTURE, sampler: Some(sampler), resource: texture }
    }

    pub fn to_uniform(self, binding: i32) -> Gd<RdUniform> {
        let mut uniform = RdUniform::new_gd();
        uniform.set_uniform_type(self.kind);
        uniform.set_binding(binding);
        self.sampler.into_iter().chain([self.resource]).for_each(|id| uniform.add_id(id));
        uniform
    }
}

pub fn bytes<T: bytemuck::Pod>(values: &[T]) -> PackedByteArray {
    bytemuck::cast_slice::<T, u8>(values).into()
}
