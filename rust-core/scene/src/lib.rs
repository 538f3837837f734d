//! Clouds, level of detail, streaming, edits, queries and colliders.
//!
//! This crate is a part of `mote-runtime`, whose documentation is the API that Mote promises.
//! Anything used from here directly may change in any release.
#![forbid(unsafe_code)]

mod appearance;
mod breaking;
mod capture;
mod cloud;
pub mod collider;
mod color;
mod edit;
mod edited;
mod effects;
mod journal;
mod loaded;
mod lod;
mod memory;
mod mend;
mod object;
mod occlusion;
mod octree;
mod placement;
mod query;
mod reader;
mod residents;
mod scene;
mod search;
mod snapshot;
pub mod staged;
pub mod stopping;
mod stream;
mod work;

pub use appearance::{Appearance, Clip};
pub use capture::CaptureMode;
pub use cloud::{Cloud, CloudId};
pub use color::{ColorBy, ColorSource, class_color, height_color};
pub use edit::{Action, Brush, ClassSet, Mask, PointState, Shape, SoftPaint};
pub use edited::EditedPoints;
pub use effects::{Burst, Dissolve, EffectUniforms, Effects, Ramp, Ripple, Sway};
pub use loaded::LoadedNode;
pub use lod::{
    Draw, DrawnCloud, FrameTimeSteering, Frustum, LodMode, LodSettings, Selection, Tagging,
    TimedFrame, View, check_range,
};
pub use mend::Crater;
pub use mote_store::Surfel;
#[doc(hidden)]
pub use object::Order;
pub use object::{Lasso, NoObject, Outcome, Pick, Request};
pub use octree::Block;
#[doc(hidden)]
pub use octree::Octants;
pub use placement::Axes;
pub use query::{Point, Ray, Sampling};
pub use reader::{Access, CloudReader};
pub use scene::Scene;
pub use snapshot::CloudSnapshot;

use octree::Node;
use placement::largest_scale;
