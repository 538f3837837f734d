//! Shaders, the frame plan, and its native Vulkan executor.
//!
//! A [`Planner`] turns a view of a scene into a [`Plan`], which names no graphics API. An executor
//! replays it, and leaves a [`Picture`] in a buffer.
//!
//! This crate is a part of `mote-runtime`, whose documentation is the API that Mote promises.
//! Anything used from here directly may change in any release.
#![deny(unsafe_code)]

mod kernel;
mod packing;
mod picture;
mod plan;
mod pool;
mod preset;
mod settings;
mod tag;
mod technique;
#[allow(unsafe_code)]
pub mod vulkan;

pub use kernel::Kernel;
pub use picture::{Picture, Pixel};
pub use plan::{
    BufferId, Command, Coverage, FrameStats, Plan, Planner, Primitive, Rect, ViewState,
};
pub use preset::{DrawPath, Preset};
pub use settings::{Light, Lighting, RenderSettings, SplatShape, Technique};
pub use tag::{Shading, Tag};
