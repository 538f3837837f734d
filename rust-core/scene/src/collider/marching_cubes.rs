//! Marching Cubes over occupied voxels, with the vertices drawn in to the points.

use super::Mesh;
use super::cases::{CASES, Crossing};
use super::voxels::Voxels;
use glam::UVec3;

pub(super) struct Surface {
    pub mesh: Mesh,
    /// For each vertex, a bit for each face of the cell that it is on: two bits an axis.
    pub faces: Vec<u8>,
}

/// The surface between occupied and empty voxels. It is closed but for the cell's borders, where
/// it shares its vertices, to the bit, with the next cell's. A scanned wall gets both its sides.
pub(super) fn marching_cubes(voxels: &Voxels) -> Surface {
    let (mut mesh, mut faces) = (Mesh::default(), Vec::new());
    // The vertex on each of a voxel's six sides.
    let mut known = vec![[None; 6]; voxels.occupied()];
    let cubes = voxels.side - 1;
    for (z, y) in (0..cubes).flat_map(|z| (0..cubes).map(move |y| (z, y))) {
        let rows = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(dy, dz)| voxels.row(y + dy, z + dz));
        let any = rows.iter().fold(0, |any, row| any | row | row >> 1);
        for x in (0..cubes).take_while(|x| any >> x != 0).filter(|x| any >> x & 1 == 1) {
            let case = rows.iter().rev().fold(0, |case, row| case << 2 | row >> x & 3);
            let mut index_of = |Crossing { corner, axis }| {
                let step = UVec3::from([0, 1, 2].map(|bit| u32::from(corner >> bit & 1)));
                let (voxel, axis) = (UVec3::new(x, y, z) + step, usize::from(axis));
                *known[voxels.slot(voxel)][axis * 2 + step[axis] as usize].get_or_insert_with(
                    || {
                        mesh.vertices.push(voxels.vertex(
                            voxel,
                            axis,
                            1.0 - 2.0 * f64::from(step[axis]),
                        ));
                        let on_faces = |a: usize| {
                            (u8::from(voxel[a] == 0) | u8::from(voxel[a] == cubes) << 1) << (2 * a)
                        };
                        faces.push(on_faces((axis + 1) % 3) | on_faces((axis + 2) % 3));
                        mesh.vertices.len() as u32 - 1
                    },
                )
            };
            mesh.triangles
                .extend(CASES[case as usize].iter().map(|triangle| triangle.map(&mut index_of)));
        }
    }
    Surface { mesh, faces }
}
