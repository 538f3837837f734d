//! Runs plans natively with Vulkan, on a device of Mote's own or on a host's.
//!
//! wgpu-hal owns memory, buffers, compute pipelines and command pools. Submission goes through ash
//! with plain fences, since wgpu-hal assumes timeline semaphores that hosts do not enable; so does
//! the rasteriser, since wgpu-hal has no geometry stage.

mod attachments;
mod buffer;
mod compute;
mod device;
mod executor;
mod raster;
mod raster_pipeline;
mod set_layout;
mod standalone;
mod submission;

pub use ash::vk;
pub use device::{Device, DeviceTraits, HostDevice};
pub use executor::{Executor, Target};

use mote_formats::{Error, ErrorKind};

fn out_of_memory() -> Error {
    Error::new(
        ErrorKind::OutOfMemory,
        "the GPU is out of memory",
        "Lower Mote's GPU memory cap, or the resolution",
    )
}

fn gpu_failure(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Gpu,
        format!("the GPU failed: {cause}"),
        "Restart the program; if it happens again, update the graphics driver",
    )
}

fn from_vulkan(result: vk::Result) -> Error {
    match result {
        vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
            out_of_memory()
        }
        other => gpu_failure(other),
    }
}

fn from_hal(error: wgpu_hal::DeviceError) -> Error {
    match error {
        wgpu_hal::DeviceError::OutOfMemory => out_of_memory(),
        other => gpu_failure(other),
    }
}
