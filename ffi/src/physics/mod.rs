//! Collision shapes for a host's physics engine.

pub(crate) mod colliders;
pub(crate) mod hulls;

use crate::geometry::{MoteVec3, MoteVec3f};
use crate::support::prelude::*;
use mote_runtime::scene::collider::{EngineMesh, Winding};
use std::time::Duration;

/// A time limit that never passes.
pub const MOTE_FOREVER: u32 = 0xFFFFFFFF;

fn limit(milliseconds: u32) -> Duration {
    if milliseconds == MOTE_FOREVER {
        Duration::MAX
    } else {
        Duration::from_millis(milliseconds.into())
    }
}

/// The order of a triangle's corners a, b and c, whichever hand the world's axes have.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteWinding {
    /// (b - a) x (c - a) points out of the surface, as in Unity, PhysX, Jolt and glTF.
    Standard = 0,
    /// It points in, as in Godot.
    Reversed = 1,
}

pub(crate) const WINDINGS: Choices<MoteWinding, Winding> =
    &[(MoteWinding::Standard, Winding::Standard), (MoteWinding::Reversed, Winding::Reversed)];

/// Triangles in a cloud's local space, about an origin of their own.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteMesh {
    /// Where to place the shape.
    pub origin: MoteVec3,
    /// Offsets from `origin`.
    pub vertices: *const MoteVec3f,
    /// Three for each triangle.
    pub indices: *const u32,
    pub vertex_count: u32,
    pub triangle_count: u32,
}

impl From<&EngineMesh> for MoteMesh {
    fn from(mesh: &EngineMesh) -> Self {
        Self {
            origin: mesh.origin.into(),
            vertices: mesh.vertices.as_ptr().cast(),
            indices: mesh.triangles.as_ptr().cast(),
            vertex_count: mesh.vertices.len() as u32,
            triangle_count: mesh.triangles.len() as u32,
        }
    }
}
