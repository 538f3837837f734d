//! Hands a picture to a host that shares images and not buffers.

use super::submission::Submission;
use super::{Device, vk};
use crate::Plan;

/// Records the copy of the rows within the plan's bounds, as [`Target::HostImage`](super::Target) lays them out.
///
/// # Safety
/// `image` must be as that says, and `picture` must hold the plan's picture.
pub(super) unsafe fn copy(
    device: &Device,
    submission: &Submission,
    plan: &Plan,
    picture: vk::Buffer,
    image: vk::Image,
) {
    use vk::{AccessFlags as Access, ImageLayout as Layout};
    if plan.bounds.is_empty() {
        return;
    }
    let (width, top, rows) =
        (plan.picture_size().x, 3 * plan.bounds.min.y, 3 * plan.bounds.size().y);
    let (color, all) = (vk::ImageAspectFlags::COLOR, vk::PipelineStageFlags::ALL_COMMANDS);
    let region = vk::BufferImageCopy::default()
        .buffer_offset(u64::from(top) * u64::from(width) * 4)
        .image_subresource(vk::ImageSubresourceLayers::default().aspect_mask(color).layer_count(1))
        .image_offset(vk::Offset3D { x: 0, y: top as i32, z: 0 })
        .image_extent(vk::Extent3D { width, height: rows, depth: 1 });
    let change = |from, to| {
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(
                vk::ImageSubresourceRange::default()
                    .aspect_mask(color)
                    .level_count(1)
                    .layer_count(1),
            )
            .old_layout(from)
            .new_layout(to)
            .src_access_mask(Access::MEMORY_WRITE)
            .dst_access_mask(Access::MEMORY_READ | Access::MEMORY_WRITE);
        // SAFETY: the command buffer is recording, outside a render pass.
        unsafe {
            device.raw().cmd_pipeline_barrier(
                submission.raw(),
                all,
                all,
                Default::default(),
                &[],
                &[],
                &[barrier],
            )
        };
    };
    submission.full_barrier();
    change(Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
    // SAFETY: the caller vouches for the sizes of both.
    unsafe {
        device.raw().cmd_copy_buffer_to_image(
            submission.raw(),
            picture,
            image,
            Layout::TRANSFER_DST_OPTIMAL,
            &[region],
        )
    };
    change(Layout::TRANSFER_DST_OPTIMAL, Layout::SHADER_READ_ONLY_OPTIMAL);
}
