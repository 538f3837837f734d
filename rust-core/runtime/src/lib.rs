//! Dense 3D scans as ordinary game objects.
//!
//! A [`World`] holds clouds, and any thread may use it. A [`Renderer`] draws views of it. A [`Job`]
//! imports, exports or bakes in the background.
//!
//! What this documentation shows keeps working in every later release. Hidden items, and the crates
//! behind this one, serve Mote's own bindings and may change at any time. `docs/rust-api.md` has
//! the terms, and an example.
#![deny(unsafe_code)]

mod cache;
mod import;
mod import_options;
mod job;
pub mod lifecycle;
mod mending;
#[doc(hidden)]
pub mod meshing;
mod open_files;
mod output;
mod relay;
mod renderer;
#[doc(hidden)]
pub mod sprites;
mod task;
mod world;

pub use cache::{Prepared, prepare};
pub use glam;
pub use import_options::ImportOptions;
pub use job::{Job, finish_jobs};
pub use mote_formats::{Error, ErrorKind, Progress, Result};
pub use renderer::{Renderer, ViewId};
pub use task::Task;
pub use world::{World, WorldGuard};

#[doc(hidden)]
pub use {
    import::import,
    mote_scene::EditedPoints,
    output::{bake, bakes, export},
    relay::Relay,
};

/// Sources of points: scan files, arrays in memory, and generated scans.
pub mod formats {
    pub use mote_formats::{
        Attributes, ColorDepth, Columns, DecimalMark, MemoryPoints, PointBatch, PointSink,
        PointSource, ReadOptions, Scan, ScanSummary, Separator,
    };

    #[doc(hidden)]
    pub use mote_formats::{Grid, Positions};

    /// Coloured scans made from a seed, in metres with z up, for demos and tests.
    pub mod generate {
        pub use mote_formats::generate::{Generator, Kind};
    }
}

/// How a `.mote` file is built, and what is known of one.
pub mod store {
    pub use mote_store::{Bounds, BuildOptions, CloudInfo, Layout, Origin, UpAxis};

    #[doc(hidden)]
    pub use mote_store::{
        CloudPoints, NodeInfo, NodePoints, NodeSource, ReadAt, SimulatedTerrain, Surfel, build,
        is_mote, normal, open, open_points, open_reader,
    };
}

/// Clouds and pieces: their places, looks, edits and queries, and the cameras that see them.
pub mod scene {
    pub use mote_scene::{
        Access, Action, Appearance, Axes, Brush, CaptureMode, ClassSet, Clip, Cloud, CloudId,
        CloudSnapshot, ColorBy, Crater, LodMode, LodSettings, Point, Ray, Scene, Shape, View,
    };
    pub use mote_scene::{Burst, Dissolve, Effects, Ramp, Ripple, Sway, Tagging};
    pub use mote_scene::{Lasso, NoObject, Outcome, Pick, Request, Sampling, SoftPaint};

    #[doc(hidden)]
    pub use mote_scene::EffectUniforms;
    #[doc(hidden)]
    pub use mote_scene::{LoadedNode, Mask, Selection, check_range, class_color, height_color};

    /// Collision shapes, in the scan's own coordinates: a surface in cells for what stands still,
    /// and convex hulls for what moves.
    pub mod collider {
        pub use mote_scene::collider::{
            CellMesh, ColliderEvent, ColliderOptions, Colliders, EngineMesh, Focus, HullJob,
            HullQueue, Mesh, RegionMesh, Winding, bake, cache_file_name, convex_hulls, is_large,
            rough_hull,
        };
    }
}

/// How views are drawn, the pictures that result, and the plans that make them.
pub mod render {
    pub use mote_render::{
        BufferId, Command, Coverage, FrameStats, Kernel, Light, Lighting, Picture, Pixel, Plan,
        Rect, RenderSettings, Shading, SplatShape, Tag, Technique,
    };
    pub use mote_render::{DrawPath, Preset};

    /// Drawing natively, on a Vulkan device of Mote's own or on a host's.
    pub mod vulkan {
        pub use mote_render::vulkan::{Device, HostDevice, Target};

        #[doc(hidden)]
        pub use mote_render::vulkan::{DeviceTraits, Findings, SharedPicture, vk};
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust-api.md")]
struct Manual;

/// Runs `work`, and turns a panic into an error, so that a fault in Mote never takes a game down.
#[doc(hidden)]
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
