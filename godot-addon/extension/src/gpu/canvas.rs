//! The textures that the scene's material reads, and the passes that add them to Godot's own buffers.
//!
//! Forward+ draws its depth pre-pass before any compositor effect runs, and then shades only what
//! matches that depth. So the canvas is empty during the pre-pass, and Mote writes the depth itself.

use super::device::{self, Binding, Owned};
use super::pass::{Drawn, EyeCall, corners};
use super::program::Framebuffer;
use super::sampling::Sampling;
use super::shaders::{Programs, Shader};
use super::tags;
use glam::{DAffine3, DMat4, UVec2, Vec4};
use godot::classes::rendering_device::{DataFormat, TextureUsageBits, UniformType};
use godot::classes::{RdSamplerState, RenderSceneBuffersRd, RenderingServer};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::render::{Rect, Tag};

/// The canvas grows in steps of this many pixels, so that dragging a window's edge seldom remakes it.
const STEP: u32 = 256;
const BYTES_A_PIXEL: u64 = 12;

/// What tells the material where to draw. All zeros is nowhere.
type Header = [Vec4; 3];

/// `canvas.glsl` and the addon's `cloud.gdshaderinc` describe its textures.
pub struct Canvas {
    size: UVec2,
    header: Texture,
    surfaces: Texture,
    normals: Texture,
    tags: Texture,
    /// Bound where a view has no shading rates, and never read.
    no_rates: Owned,
    sampler: Owned,
    materials: Vec<Rid>,
    shown: Header,
    shown_tags: Vec<Vec4>,
}

/// A texture that materials can read.
struct Texture {
    on_device: Owned,
    on_server: Rid,
}

impl Texture {
    fn new(size: UVec2, format: DataFormat, usage: TextureUsageBits) -> Result<Self> {
        let on_device = Owned::texture(size, format, usage | TextureUsageBits::SAMPLING_BIT)?;
        let on_server = RenderingServer::singleton().texture_rd_create(on_device.0);
        Ok(Self { on_device, on_server })
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        RenderingServer::singleton().free_rid(self.on_server);
    }
}

impl Canvas {
    /// A canvas for pictures of up to `size`. Make it between frames, when no material is in use.
    pub fn new(size: UVec2) -> Result<Self> {
        use TextureUsageBits as Usage;
        let size = size.map(|side| side.max(1).next_multiple_of(STEP));
        let header_format = DataFormat::R32G32B32A32_SFLOAT;
        Ok(Self {
            size,
            header: Texture::new(UVec2::new(3, 1), header_format, Usage::CAN_UPDATE_BIT)?,
            surfaces: Texture::new(size, DataFormat::R32G32_SFLOAT, Usage::STORAGE_BIT)?,
            normals: Texture::new(size, DataFormat::R8G8B8A8_UNORM, Usage::STORAGE_BIT)?,
            tags: Texture::new(tags::SIZE, header_format, Usage::CAN_UPDATE_BIT)?,
            no_rates: Owned::texture(UVec2::ONE, DataFormat::R8_UINT, Usage::SAMPLING_BIT)?,
            sampler: Owned::new(
                device::get()?.sampler_create(&RdSamplerState::new_gd()),
                "a sampler",
            )?,
            materials: Vec::new(),
            shown: Header::default(),
            shown_tags: Vec::new(),
        })
    }

    /// Has `materials` read this canvas. Call it between frames.
    pub fn give_to(&mut self, materials: Vec<Rid>) {
        if self.materials == materials {
            return;
        }
        self.materials = materials;
        let textures = [
            ("mote_header", &self.header),
            ("mote_surfaces", &self.surfaces),
            ("mote_normals", &self.normals),
            ("mote_tags", &self.tags),
        ];
        for &material in &self.materials {
            for (name, texture) in textures {
                let texture = texture.on_server.to_variant();
                RenderingServer::singleton().material_set_param(material, name, &texture);
            }
        }
    }

    pub fn size(&self) -> UVec2 {
        self.size
    }

    pub fn fits(&self, size: UVec2) -> bool {
        size.cmple(self.size).all()
    }

    pub fn bytes(&self) -> u64 {
        self.size.as_u64vec2().element_product() * BYTES_A_PIXEL
    }

    /// Has the material draw nothing.
    pub fn clear(&mut self) -> Result<()> {
        self.set_header(Header::default())
    }

    fn set_header(&mut self, header: Header) -> Result<()> {
        if std::mem::replace(&mut self.shown, header) != header {
            device::get()?.texture_update(self.header.on_device.0, 0, &device::bytes(&header));
        }
        Ok(())
    }

    fn set_tags(&mut self, texels: Vec<Vec4>) -> Result<()> {
        if self.shown_tags != texels {
            device::get()?.texture_update(self.tags.on_device.0, 0, &device::bytes(&texels));
            self.shown_tags = texels;
        }
        Ok(())
    }

    fn has_tags(&self) -> bool {
        self.shown[2].z != 0.0
    }

    fn sampled(&self, texture: Rid) -> Binding {
        Binding::sampled(self.sampler.0, texture)
    }

    /// What `canvas.glsl` binds.
    fn bindings(&self, drawn: &Drawn, rates: Option<Rid>) -> [Binding; 4] {
        [
            drawn.picture.binding(),
            Binding::of(UniformType::IMAGE, self.surfaces.on_device.0),
            Binding::of(UniformType::IMAGE, self.normals.on_device.0),
            self.sampled(rates.unwrap_or(self.no_rates.0)),
        ]
    }

    /// Has Godot use a picture, without reading a pixel of it.
    pub fn touch(&self, programs: &Programs, drawn: &Drawn) -> Result<()> {
        let program = programs.get(Shader::Fill)?;
        let call = Drawn { bounds: Rect::default(), ..*drawn }.call(0);
        program.dispatch(
            program.uniform_set(&self.bindings(drawn, None)),
            &call.bytes(),
            call.groups(),
        )
    }

    /// Puts a picture on the canvas, and does for it what Godot's pre-pass did for meshes.
    pub fn show(
        &mut self,
        programs: &Programs,
        drawn: &Drawn,
        buffers: &Gd<RenderSceneBuffersRd>,
        sampling: &Sampling,
        tags: &[Tag],
        reads_normals: bool,
    ) -> Result<()> {
        let view = &drawn.camera.view;
        let bounds = corners(sampling.widen(drawn.bounds, view.size));
        let has_prepass = sampling.needs_prepass;
        let has_tags = !tags.is_empty();
        if has_tags {
            self.set_tags(tags::texels(tags, &drawn.camera))?;
        }
        let has_effects =
            has_prepass && buffers.has_texture("forward_clustered", "normal_roughness");
        let program =
            programs.get(if has_prepass { Shader::FillWithDepth } else { Shader::Fill })?;
        for eye in 0..drawn.camera.eyes {
            let set = program.uniform_set(&self.bindings(drawn, sampling.rates(buffers, eye)));
            let mut call = drawn.call(eye);
            call.bounds = bounds;
            call.samples = sampling.samples;
            call.dither = sampling.dither.unwrap_or(-1.0);
            call.rate_tile = sampling.rate_tile;
            call.needs_normals = u32::from(reads_normals || has_tags || has_effects);
            if has_prepass {
                program.draw(&Framebuffer::depth(buffers, eye)?, set, &call.bytes())?;
            } else {
                program.dispatch(set, &call.bytes(), call.groups())?;
            }
            if has_effects {
                self.write_normals(programs, call, buffers, eye)?;
            }
        }
        let camera = view.camera.translation.as_vec3().extend(0.0);
        let picture = view.size.as_vec2().extend(has_tags.into()).extend(0.0);
        self.set_header([bounds.as_vec4(), camera, picture])
    }

    fn write_normals(
        &self,
        programs: &Programs,
        call: EyeCall,
        buffers: &Gd<RenderSceneBuffersRd>,
        eye: u32,
    ) -> Result<()> {
        let normals =
            buffers.get_texture_slice("forward_clustered", "normal_roughness", eye, 0, 1, 1);
        let depths = buffers.get_depth_layer(eye);
        let (shader, depths) = match call.samples {
            1 => (Shader::Normals, self.sampled(depths)),
            _ => (Shader::ResolvedNormals, Binding::of(UniformType::IMAGE, depths)),
        };
        let program = programs.get(shader)?;
        let set = program.uniform_set(&[
            self.sampled(self.surfaces.on_device.0),
            self.sampled(self.normals.on_device.0),
            Binding::of(UniformType::IMAGE, normals),
            depths,
        ]);
        program.dispatch(set, &call.bytes(), call.groups())
    }

    /// Gives the picture on the canvas the motion of its tags, and of a camera that was at `earlier`.
    pub fn write_motion(
        &self,
        programs: &Programs,
        drawn: &Drawn,
        buffers: &Gd<RenderSceneBuffersRd>,
        earlier: &DAffine3,
    ) -> Result<()> {
        let program = programs.get(Shader::Motion)?;
        let moved = DMat4::from(earlier.inverse() * drawn.camera.view.camera);
        for (eye, projection) in (0..drawn.camera.eyes).zip(drawn.camera.projections) {
            let set = program.uniform_set(&[
                self.sampled(self.surfaces.on_device.0),
                Binding::of(UniformType::IMAGE, buffers.get_velocity_layer(eye)),
                self.sampled(buffers.get_depth_layer(eye)),
                self.sampled(self.normals.on_device.0),
                self.sampled(self.tags.on_device.0),
            ]);
            let mut call = drawn.call(eye);
            call.needs_normals = self.has_tags().into();
            // With this frame's projection at both ends, its jitter cancels.
            call.matrix = (projection * moved * projection.inverse()).as_mat4();
            program.dispatch(set, &call.bytes(), call.groups())?;
        }
        Ok(())
    }
}
