//! Runs plans natively with Vulkan, on a device of Mote's own or on a host's.
//!
//! wgpu-hal owns memory, buffers, images and command pools. The rest goes through ash, because
//! wgpu-hal has no geometry stage, submits with timeline semaphores that hosts do not enable, and
//! describes bindings in a way that needs Vulkan 1.2.

mod attachments;
mod buffer;
mod compute;
mod device;
mod executor;
mod host;
mod host_image;
mod layout;
mod meter;
mod pipelines;
mod raster;
mod raster_pipeline;
mod raw;
mod shared_picture;
mod staging;
mod standalone;
mod submission;
mod validation;

pub use ash::vk;
pub use device::Device;
pub use executor::{Executor, Target};
pub use host::{DeviceTraits, HostDevice};
pub use meter::Measurement;
pub use shared_picture::SharedPicture;
pub use validation::Findings;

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
