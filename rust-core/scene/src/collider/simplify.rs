//! Fewer triangles for the same surface, by meshoptimizer's edge collapses.

use super::Mesh;
use meshopt::SimplifyOptions;

/// Keeps the surface within about `error` of where it was, and every vertex of its open borders.
/// No vertex moves, so those that remain are still on the points.
pub(super) fn simplify(mesh: Mesh, error: f64) -> Mesh {
    let Some(&origin) = mesh.vertices.first().filter(|_| error > 0.0) else { return mesh };
    let local = |vertex: &glam::DVec3| (*vertex - origin).as_vec3().to_array();
    let positions: Vec<[f32; 3]> = mesh.vertices.iter().map(local).collect();
    let options = SimplifyOptions::LockBorder
        | SimplifyOptions::ErrorAbsolute
        | SimplifyOptions::PreserveFolds;
    let indices = meshopt::simplify_decoder(
        mesh.triangles.as_flattened(),
        &positions,
        0,
        error as f32,
        options,
        None,
    );

    let (mut vertices, mut renumbered) = (Vec::new(), vec![None; positions.len()]);
    let mut keep = |old: u32| {
        *renumbered[old as usize].get_or_insert_with(|| {
            vertices.push(mesh.vertices[old as usize]);
            vertices.len() as u32 - 1
        })
    };
    let triangles =
        indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(&mut keep)).collect();
    Mesh { vertices, triangles }
}
