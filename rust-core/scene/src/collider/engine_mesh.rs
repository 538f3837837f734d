//! Meshes in the form that physics engines take.

use super::Mesh;
use glam::{DAffine3, DVec3};
use mote_store::Bounds;

/// The order of a triangle's corners `a`, `b` and `c`, whichever hand the engine's axes have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Winding {
    /// `(b - a) x (c - a)` points out of the surface, as in Unity, PhysX, Jolt and glTF.
    #[default]
    Standard,
    /// It points in, as in Godot.
    Reversed,
}

/// Triangles in single precision about an origin of their own, so that they stay precise on a
/// cloud of any size.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EngineMesh {
    /// Where to place the shape.
    pub origin: DVec3,
    /// Offsets from `origin`.
    pub vertices: Vec<[f32; 3]>,
    /// Three indices into `vertices` each.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// The mesh after `transform`, which is usually [`Cloud::scan_to_local`](crate::Cloud::scan_to_local).
    pub fn for_engine(&self, transform: &DAffine3, winding: Winding) -> EngineMesh {
        if self.vertices.is_empty() {
            return EngineMesh::default();
        }
        let center = Bounds::of(self.vertices.iter().copied()).center();
        let offset =
            |vertex: &DVec3| transform.transform_vector3(vertex - center).as_vec3().to_array();
        let flip = (transform.matrix3.determinant() < 0.0) != (winding == Winding::Reversed);
        EngineMesh {
            origin: transform.transform_point3(center),
            vertices: self.vertices.iter().map(offset).collect(),
            triangles: self
                .triangles
                .iter()
                .map(|&[a, b, c]| if flip { [a, c, b] } else { [a, b, c] })
                .collect(),
        }
    }
}
