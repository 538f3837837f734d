//! Marching Cubes over occupied voxels, with the vertices drawn in to the points.

use super::Mesh;
use super::cases::{CASES, Crossing};
use super::space::Space;
use super::vertices::Placer;
use super::voxels::{Blob, Voxels, bits_of};
use glam::IVec3;

pub(super) struct Surface {
    pub mesh: Mesh,
    /// For each vertex, a bit for each face of the cell that it is on: two bits an axis.
    pub faces: Vec<u8>,
}

/// The surface between occupied and empty voxels. It is closed but for the cell's borders, where
/// it shares its vertices, to the bit, with the next cell's. A scanned wall gets both its sides.
pub(super) fn marching_cubes(voxels: &Voxels<Blob>, space: &Space) -> Surface {
    let (mut mesh, mut faces) = (Mesh::default(), Vec::new());
    // For each voxel that has been met, the vertex on each of its six sides.
    let mut known: Vec<Option<(Placer, [Option<u32>; 6])>> = Vec::new();
    known.resize_with(voxels.slot_count(), || None);
    let cubes = voxels.lattice.across as i32;
    for (z, y) in (0..cubes).flat_map(|z| (0..cubes).map(move |y| (z, y))) {
        let rows = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(dy, dz)| voxels.row(y + dy, z + dz));
        let any = rows.iter().fold(0, |any, row| any | row | row >> 1);
        for x in bits_of(any).take_while(|&x| x < cubes) {
            let case = rows.iter().rev().fold(0, |case, row| case << 2 | row >> x & 3);
            let mut index_of = |Crossing { corner, axis }| {
                let step = IVec3::from([0, 1, 2].map(|bit| i32::from(corner >> bit & 1)));
                let (voxel, axis) = (IVec3::new(x, y, z) + step, usize::from(axis));
                let (slot, blob) =
                    voxels.entry(voxel).expect("a crossing starts in an occupied voxel");
                let (placer, sides) = known[slot]
                    .get_or_insert_with(|| (Placer::new(voxels, voxel, *blob), [None; 6]));
                *sides[axis * 2 + step[axis] as usize].get_or_insert_with(|| {
                    let sign = 1.0 - 2.0 * f64::from(step[axis]);
                    mesh.vertices.push(placer.vertex(voxels, space, axis, sign));
                    let on_faces = |a: usize| {
                        (u8::from(voxel[a] == 0) | u8::from(voxel[a] == cubes) << 1) << (2 * a)
                    };
                    faces.push(on_faces((axis + 1) % 3) | on_faces((axis + 2) % 3));
                    mesh.vertices.len() as u32 - 1
                })
            };
            mesh.triangles
                .extend(CASES[case as usize].iter().map(|triangle| triangle.map(&mut index_of)));
        }
    }
    Surface { mesh, faces }
}
