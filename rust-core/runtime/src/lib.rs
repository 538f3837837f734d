//! The one safe facade that the command line and every binding wrap.
//!
//! A [`World`] holds clouds, and any thread may use it. A [`Renderer`] draws views of it. A [`Job`]
//! imports, exports or bakes in the background.
#![deny(unsafe_code)]

mod cache;
mod import;
mod job;
mod output;
mod relay;
mod renderer;
mod world;

pub use cache::{Prepared, prepare};
pub use import::ImportOptions;
pub use job::{Job, finish_jobs};
pub use output::{bake, bakes, export};
pub use relay::Relay;
pub use renderer::{Renderer, ViewId};
pub use world::{World, WorldGuard};

pub use mote_formats::{self as formats, Error, ErrorKind, Progress, Result};
pub use mote_render as render;
pub use mote_scene as scene;
pub use mote_store as store;

/// Runs `work`, and turns a panic into an error, so that a fault in Mote never takes a game down.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<&str>()
            .copied()
            .or(panic.downcast_ref::<String>().map(String::as_str));
        let cause = format!("a fault inside Mote: {}", text.unwrap_or("no message"));
        Err(Error::new(ErrorKind::Internal, cause, "Please report it"))
    })
}
