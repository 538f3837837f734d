//! Paints a picture straight into a view's colour and depth, where the material would add nothing.
//!
//! That is a pass for depth and one for colour, or one for both in an otherwise empty view, and it
//! blends outlines. The [canvas](super::canvas) takes a copy, and then Godot's whole scene shader.

use super::device;
use super::frame::{Surroundings, Target};
use super::pass::Drawn;
use super::program::Framebuffer;
use super::shaders::{Programs, Shader};
use godot::classes::rendering_device::TextureSamples;
use godot::classes::rendering_server::{ViewportRenderInfo, ViewportRenderInfoType};
use godot::classes::{Os, RenderData, RenderSceneBuffersRd, RenderingServer};
use godot::prelude::*;
use mote_runtime::Result;

/// Buffers that some effect reads, and that only the canvas's passes and the material fill.
const OTHER_BUFFERS: [(&str, &str); 3] = [
    ("forward_clustered", "normal_roughness"),
    ("forward_clustered", "specular"),
    ("render_buffers", "velocity"),
];

/// Whether painting gives the picture that the material would.
pub fn suits(target: &Target, data: &Gd<RenderData>, buffers: &Gd<RenderSceneBuffersRd>) -> bool {
    let Surroundings { is_plain, environment, .. } = target.surroundings;
    // An environment that was set at the rendering server is one that nobody has looked at.
    is_plain
        && environment == data.get_environment()
        && device::has_depth_prepass()
        && buffers.get_texture_samples() == TextureSamples::SAMPLES_1
        && !OTHER_BUFFERS.iter().any(|&(scope, name)| buffers.has_texture(scope, name))
}

/// Whether the view may draw anything but the clouds and its background.
fn may_have_meshes(target: &Target) -> bool {
    // Godot takes the question below as a reason for another frame, and so would never rest.
    if Os::singleton().is_in_low_processor_usage_mode() {
        return true;
    }
    let objects = RenderingServer::singleton().viewport_get_render_info(
        target.viewport,
        ViewportRenderInfoType::VISIBLE,
        ViewportRenderInfo::OBJECTS_IN_FRAME,
    );
    // One object is the material's quad.
    objects > 1
}

/// Adds the picture to the depth pre-pass, if there is a sky or a mesh that it may hide. Returns the
/// shader to [`paint`] with.
pub fn occlude(
    programs: &Programs,
    drawn: &Drawn,
    target: &Target,
    buffers: &Gd<RenderSceneBuffersRd>,
) -> Result<Shader> {
    if !target.surroundings.has_sky && !may_have_meshes(target) {
        return Ok(Shader::Paint);
    }
    each_eye(programs, Shader::Occlude, drawn, |eye| Framebuffer::depth(buffers, eye))?;
    Ok(Shader::PaintOccluded)
}

/// Call it once the sky is drawn, so that outlines have something to blend with.
pub fn paint(
    programs: &Programs,
    shader: Shader,
    drawn: &Drawn,
    buffers: &Gd<RenderSceneBuffersRd>,
) -> Result<()> {
    each_eye(programs, shader, drawn, |eye| Framebuffer::color_and_depth(buffers, eye))
}

fn each_eye(
    programs: &Programs,
    shader: Shader,
    drawn: &Drawn,
    framebuffer: impl Fn(u32) -> Result<Framebuffer>,
) -> Result<()> {
    let program = programs.get(shader)?;
    let set = program.uniform_set(&[drawn.picture.binding()]);
    (0..drawn.camera.eyes)
        .try_for_each(|eye| program.draw(&framebuffer(eye)?, set, &drawn.call(eye).bytes()))
}
