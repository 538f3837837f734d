//! Finds the nodes that lie wholly behind closed surfaces.
//!
//! The loading threads make an [`Outline`] of a node when asked: the flat patches that its points
//! close, and boxes around those points. A [`Survey`] draws the patches into a depth buffer for
//! each eye, and tests boxes against it. It uses only the present camera, transforms and edits, so
//! nothing that it hides can be in the picture.

mod depth_buffer;
mod outline;
mod outlines;
mod polygon;
mod screen;
mod survey;

pub(crate) use outline::{Filter, Outline, SPLAT_REACH};
pub(crate) use outlines::Outlines;
pub(crate) use screen::Screen;
pub(crate) use survey::{Findings, Hidden, HiddenNodes, InSight, Survey, can_cull};
