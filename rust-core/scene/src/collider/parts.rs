//! A cell's surface in parts, each small enough for an engine to take within a frame.

use super::Mesh;
use super::lattice::{Cell, Lattice};
use glam::{U16Vec3, UVec3};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// Godot takes about 1 ms to make a shape of this many triangles.
pub(super) const MOST_TRIANGLES: usize = 1000;

/// Some of a cell's triangles.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub(super) struct Part {
    /// A one, and then a bit for each halving of the cell that leads to the part. An edit elsewhere
    /// in the cell leaves it the same.
    pub path: u64,
    /// As [`Lattice::pack`] gives them.
    vertices: Vec<[u16; 3]>,
    triangles: Vec<[u16; 3]>,
}

impl Part {
    /// The triangles are put in order, so that the same ones always make the same part.
    fn new(path: u64, mut corners: Vec<[[u16; 3]; 3]>) -> Self {
        for triangle in &mut corners {
            let least = (0..3).min_by_key(|&corner| triangle[corner]).unwrap_or(0);
            triangle.rotate_left(least);
        }
        corners.sort_unstable();
        let mut vertices = Vec::new();
        let mut known = FxHashMap::default();
        let mut index_of = |vertex: [u16; 3]| {
            *known.entry(vertex).or_insert_with(|| {
                vertices.push(vertex);
                vertices.len() as u16 - 1
            })
        };
        let triangles = corners.iter().map(|triangle| triangle.map(&mut index_of)).collect();
        Self { path, vertices, triangles }
    }

    /// Whether the part is one that [`split`] could have made, whatever file it came from.
    pub fn is_sound(&self) -> bool {
        let is_vertex = |&index: &u16| usize::from(index) < self.vertices.len();
        (1..=MOST_TRIANGLES).contains(&self.triangles.len())
            && self.triangles.as_flattened().iter().all(is_vertex)
    }

    /// The part in the scan's coordinates.
    pub fn mesh(&self, lattice: &Lattice, cell: Cell) -> Mesh {
        Mesh {
            vertices: self.vertices.iter().map(|&vertex| lattice.unpack(cell, vertex)).collect(),
            triangles: self.triangles.iter().map(|triangle| triangle.map(u32::from)).collect(),
        }
    }
}

/// Halves the cell across each axis in turn, until no part has too many of `mesh`'s triangles.
pub(super) fn split(mesh: &Mesh, lattice: &Lattice, cell: Cell) -> Vec<Part> {
    let vertices: Vec<[u16; 3]> = mesh.vertices.iter().map(|&v| lattice.pack(cell, v)).collect();
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|i| vertices[i as usize]));
    let corners: Vec<_> = corners.filter(|[a, b, c]| a != b && b != c && c != a).collect();

    let span = lattice.packed_span();
    let mut parts = Vec::new();
    let mut waiting = vec![(1_u64, corners)];
    while let Some((path, corners)) = waiting.pop() {
        if corners.len() > MOST_TRIANGLES {
            let depth = path.ilog2();
            let is_high = |triangle: &[[u16; 3]; 3]| {
                let sum: UVec3 = triangle.iter().map(|&v| U16Vec3::from(v).as_uvec3()).sum();
                let middle = u64::from(sum[depth as usize % 3] / 3);
                (middle << (depth / 3 + 1)) / span % 2 == 1
            };
            let (high, low) = corners.into_iter().partition(is_high);
            waiting.extend([(path << 1 | 1, high), (path << 1, low)]);
        } else if !corners.is_empty() {
            parts.push(Part::new(path, corners));
        }
    }
    parts
}
