//! The rasteriser's render passes and pipelines.

use super::raw::{Raw, shader_module};
use super::{Device, from_vulkan, vk};
use crate::Primitive;
use crate::kernel::spirv;
use mote_formats::Result;
use std::sync::Arc;
use wgpu_types::TextureFormat;

/// Of the colour, surface and depth images.
pub(super) const FORMATS: [(TextureFormat, vk::Format); 3] = [
    (TextureFormat::Rgba16Float, vk::Format::R16G16B16A16_SFLOAT),
    (TextureFormat::Rg32Uint, vk::Format::R32G32_UINT),
    (TextureFormat::Depth32Float, vk::Format::D32_SFLOAT),
];

/// What a pass's fragments do.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fragments {
    Flat,
    Paraboloid,
    Accumulate,
}

/// The first pass keeps the nearest fragment; the second sums colours over the depths that it left.
pub(super) fn render_pass(device: &Arc<Device>, accumulates: bool) -> Result<Raw<vk::RenderPass>> {
    use vk::ImageLayout as Layout;
    let cleared = |index: usize, final_layout| {
        vk::AttachmentDescription::default()
            .format(FORMATS[index].1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .store_op(vk::AttachmentStoreOp::STORE)
            .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
            .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
            .final_layout(final_layout)
    };
    let depth_layout = Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
    let (color, surface, depth) = (
        cleared(0, Layout::TRANSFER_SRC_OPTIMAL),
        cleared(1, Layout::TRANSFER_SRC_OPTIMAL),
        cleared(2, depth_layout),
    );
    let attachments = match accumulates {
        false => vec![color, surface, depth],
        true => vec![color, depth.load_op(vk::AttachmentLoadOp::LOAD).initial_layout(depth_layout)],
    };
    let last = attachments.len() as u32 - 1;
    let colors: Vec<_> = (0..last)
        .map(|attachment| vk::AttachmentReference {
            attachment,
            layout: Layout::COLOR_ATTACHMENT_OPTIMAL,
        })
        .collect();
    let depth = vk::AttachmentReference { attachment: last, layout: depth_layout };
    let subpasses = [vk::SubpassDescription::default()
        .color_attachments(&colors)
        .depth_stencil_attachment(&depth)];
    let (outside, inside) =
        (vk::PipelineStageFlags::ALL_COMMANDS, vk::PipelineStageFlags::ALL_GRAPHICS);
    let dependencies =
        [(vk::SUBPASS_EXTERNAL, 0, outside, inside), (0, vk::SUBPASS_EXTERNAL, inside, outside)]
            .map(|(from, to, before, after)| {
                vk::SubpassDependency::default()
                    .src_subpass(from)
                    .dst_subpass(to)
                    .src_stage_mask(before)
                    .dst_stage_mask(after)
                    .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
                    .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
            });
    let description = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // SAFETY: every reference is to one of `attachments`.
    let pass =
        unsafe { device.raw().create_render_pass(&description, None) }.map_err(from_vulkan)?;
    Ok(Raw::new(device, pass, ash::Device::destroy_render_pass))
}

pub(super) fn pipeline(
    device: &Arc<Device>,
    layout: vk::PipelineLayout,
    pass: vk::RenderPass,
    primitive: Primitive,
    fragments: Fragments,
) -> Result<Raw<vk::Pipeline>> {
    use vk::{PrimitiveTopology as Topology, ShaderStageFlags as Stage};
    let (topology, vertex) = match primitive {
        Primitive::Pixel => {
            (Topology::POINT_LIST, (Stage::VERTEX, c"pixel_vertex", spirv!("pixel_vertex")))
        }
        Primitive::VertexQuad => {
            (Topology::TRIANGLE_LIST, (Stage::VERTEX, c"quad_vertex", spirv!("quad_vertex")))
        }
        Primitive::GeometryQuad => {
            (Topology::POINT_LIST, (Stage::VERTEX, c"geometry_vertex", spirv!("geometry_vertex")))
        }
    };
    let fragment = match fragments {
        Fragments::Flat => (Stage::FRAGMENT, c"flat_fragment", spirv!("flat_fragment")),
        Fragments::Paraboloid => {
            (Stage::FRAGMENT, c"paraboloid_fragment", spirv!("paraboloid_fragment"))
        }
        Fragments::Accumulate => {
            (Stage::FRAGMENT, c"accumulate_fragment", spirv!("accumulate_fragment"))
        }
    };
    let geometry = (primitive == Primitive::GeometryQuad).then_some((
        Stage::GEOMETRY,
        c"main",
        spirv!("quad_geometry"),
    ));
    let (mut modules, mut stages) = (Vec::new(), Vec::new());
    for (stage, name, code) in [vertex, fragment].into_iter().chain(geometry) {
        let module = shader_module(device, code)?;
        stages.push(
            vk::PipelineShaderStageCreateInfo::default()
                .stage(stage)
                .module(module.handle)
                .name(name),
        );
        modules.push(module);
    }

    let accumulates = fragments == Fragments::Accumulate;
    let one = vk::BlendFactor::ONE;
    let blend = vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)
        .blend_enable(accumulates)
        .src_color_blend_factor(one)
        .dst_color_blend_factor(one)
        .src_alpha_blend_factor(one)
        .dst_alpha_blend_factor(one);
    let blends = vec![blend; if accumulates { 1 } else { 2 }];
    let blending = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_write_enable(!accumulates)
        .depth_compare_op(vk::CompareOp::LESS_OR_EQUAL);
    let input = vk::PipelineVertexInputStateCreateInfo::default();
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(topology);
    let viewport =
        vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let description = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&samples)
        .depth_stencil_state(&depth)
        .color_blend_state(&blending)
        .dynamic_state(&dynamic)
        .layout(layout)
        .render_pass(pass);
    // SAFETY: the stages match the layout and the pass, and all the state outlives the call.
    let made = unsafe {
        device.raw().create_graphics_pipelines(vk::PipelineCache::null(), &[description], None)
    };
    Ok(Raw::new(
        device,
        made.map_err(|(_, error)| from_vulkan(error))?[0],
        ash::Device::destroy_pipeline,
    ))
}
