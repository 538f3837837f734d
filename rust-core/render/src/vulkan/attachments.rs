//! The images that the rasteriser draws into.

use super::raster_pipeline::FORMATS;
use super::raw::Raw;
use super::{Device, from_hal, from_vulkan, vk};
use glam::UVec2;
use mote_formats::Result;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use wgpu_hal::{Device as _, vulkan as hal};
use wgpu_types as wgt;

struct Image(Arc<Device>, ManuallyDrop<hal::Texture>);

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: the field is not used again, and the executor has waited for the GPU.
        unsafe { self.0.hal.destroy_texture(ManuallyDrop::take(&mut self.1)) };
    }
}

/// Colour, surface and depth images, with a framebuffer for each of the two passes.
pub(super) struct Attachments {
    pub size: UVec2,
    pub framebuffers: Vec<Raw<vk::Framebuffer>>,
    _views: Vec<Raw<vk::ImageView>>,
    images: Vec<Image>,
}

impl Attachments {
    pub fn new(device: &Arc<Device>, size: UVec2, passes: [vk::RenderPass; 2]) -> Result<Self> {
        let (mut images, mut views, mut framebuffers) = (Vec::new(), Vec::new(), Vec::new());
        for (format, raw_format) in FORMATS {
            let (usage, aspect) = match format.is_depth_stencil_format() {
                true => (wgt::TextureUses::DEPTH_WRITE, vk::ImageAspectFlags::DEPTH),
                false => (
                    wgt::TextureUses::COLOR_TARGET | wgt::TextureUses::COPY_SRC,
                    vk::ImageAspectFlags::COLOR,
                ),
            };
            let description = wgpu_hal::TextureDescriptor {
                label: None,
                size: wgt::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgt::TextureDimension::D2,
                format,
                usage,
                memory_flags: wgpu_hal::MemoryFlags::empty(),
                texture_binding_view_dimension: None,
                view_formats: Vec::new(),
            };
            // SAFETY: the descriptions are valid, and each object is destroyed before what it is made from.
            unsafe {
                let image = Image(
                    device.clone(),
                    ManuallyDrop::new(device.hal.create_texture(&description).map_err(from_hal)?),
                );
                let range = vk::ImageSubresourceRange::default()
                    .aspect_mask(aspect)
                    .level_count(1)
                    .layer_count(1);
                let view = vk::ImageViewCreateInfo::default()
                    .image(image.1.raw_handle())
                    .view_type(vk::ImageViewType::TYPE_2D)
                    .format(raw_format)
                    .subresource_range(range);
                images.push(image);
                views.push(Raw::new(
                    device,
                    device.raw().create_image_view(&view, None).map_err(from_vulkan)?,
                    ash::Device::destroy_image_view,
                ));
            }
        }
        let [color, surface, depth] = [0, 1, 2].map(|index| views[index].handle);
        for (pass, used) in passes.into_iter().zip([&[color, surface, depth][..], &[color, depth]])
        {
            let description = vk::FramebufferCreateInfo::default()
                .render_pass(pass)
                .attachments(used)
                .width(size.x)
                .height(size.y)
                .layers(1);
            // SAFETY: the views have the formats of the pass's attachments, in its order.
            let framebuffer = unsafe { device.raw().create_framebuffer(&description, None) }
                .map_err(from_vulkan)?;
            framebuffers.push(Raw::new(device, framebuffer, ash::Device::destroy_framebuffer));
        }
        Ok(Self { size, framebuffers, _views: views, images })
    }

    /// The colour image for 0, and the surface image for 1.
    pub fn image(&self, index: usize) -> vk::Image {
        // SAFETY: the handle is only used in commands.
        unsafe { self.images[index].1.raw_handle() }
    }
}
