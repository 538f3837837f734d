//! Indexed triangles.

use glam::DVec3;
use rustc_hash::FxHashMap;

/// Triangles that run counter-clockwise seen from outside, in right-handed coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The corners.
    pub vertices: Vec<DVec3>,
    /// Three indices into `vertices` each.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Whether there are no triangles.
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// The corners of each triangle.
    #[doc(hidden)]
    pub fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|index| self.vertices[index as usize]))
    }

    /// The volume that a closed mesh holds.
    #[doc(hidden)]
    pub fn volume(&self) -> f64 {
        let apex = self.vertices.first().copied().unwrap_or_default();
        self.corners().map(|[a, b, c]| (a - apex).dot((b - apex).cross(c - apex))).sum::<f64>()
            / 6.0
    }

    /// Joins meshes into one, in which equal vertices are shared.
    #[doc(hidden)]
    pub fn welded(meshes: impl IntoIterator<Item = Self>) -> Self {
        let (mut whole, mut known) = (Self::default(), FxHashMap::default());
        for mesh in meshes {
            let mut index_of = |vertex: &DVec3| {
                *known.entry(vertex.to_array().map(f64::to_bits)).or_insert_with(|| {
                    whole.vertices.push(*vertex);
                    whole.vertices.len() as u32 - 1
                })
            };
            let indices: Vec<u32> = mesh.vertices.iter().map(&mut index_of).collect();
            whole.triangles.extend(mesh.triangles.iter().map(|t| t.map(|i| indices[i as usize])));
        }
        whole
    }
}
