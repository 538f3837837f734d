//! Fewer triangles for the same surface, by meshoptimizer's edge collapses.

use super::Mesh;
use super::borders::straight_runs;
use super::marching_cubes::Surface;
use glam::Vec3;
use meshopt::SimplifyOptions;

/// Keeps the surface within about `error` of where it was, and joined to its neighbours.
/// No vertex moves, so those that remain are still on the points.
pub(super) fn simplify(Surface { mesh, faces }: Surface, error: f64) -> Mesh {
    let Some(&origin) = mesh.vertices.first().filter(|_| error > 0.0) else { return mesh };
    let mut positions: Vec<[f32; 3]> =
        mesh.vertices.iter().map(|vertex| (vertex - origin).as_vec3().to_array()).collect();

    // The ends of each run are locked. The rest are shown as in line, so that they go for nothing.
    let (runs, mut locked) = (straight_runs(&mesh, &faces, error), vec![false; positions.len()]);
    for run in &runs {
        let [first, ref between @ .., last] = run[..] else { continue };
        (locked[first], locked[last]) = (true, true);
        let (start, end) = (Vec3::from(positions[first]), Vec3::from(positions[last]));
        let along = (end - start).normalize_or_zero();
        for &vertex in between {
            positions[vertex] =
                (start + along * along.dot(Vec3::from(positions[vertex]) - start)).to_array();
        }
    }
    for corner in rim_corners(&positions, error as f32) {
        locked[corner] = true;
    }
    let options = SimplifyOptions::ErrorAbsolute | SimplifyOptions::PreserveFolds;
    let all = mesh.triangles.as_flattened();
    let mut indices = meshopt::simplify_with_locks_decoder(
        all,
        &positions,
        &locked,
        0,
        error as f32,
        options,
        None,
    );

    // Where some of a run stayed, thin triangles close the gap to the straight line.
    let mut stayed = locked;
    indices.iter().for_each(|&index| stayed[index as usize] = true);
    for mut run in runs {
        run.retain(|&vertex| stayed[vertex]);
        indices.extend(
            run[1..].windows(2).flat_map(|pair| [run[0], pair[1], pair[0]].map(|v| v as u32)),
        );
    }
    compact(&mesh, &indices)
}

/// The ends of each straight rim at the mesh's bounds, which is where the tiles of a survey meet. A
/// rim's own faces are too thin to count, so it would slide onto the bevel at the sheet's corner.
fn rim_corners(positions: &[[f32; 3]], error: f32) -> Vec<usize> {
    /// Fewer vertices than this at the bounds are the tip of a lump.
    const FEWEST_IN_RIM: usize = 8;
    let mut corners = Vec::new();
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let outward = |vertex: usize| sign * positions[vertex][axis];
        let outermost = (0..positions.len()).map(outward).fold(f32::MIN, f32::max);
        let is_on_rim = |&vertex: &usize| outermost - outward(vertex) <= error / 2.0;
        let rim: Vec<usize> = (0..positions.len()).filter(is_on_rim).collect();
        // A flat sheet lies at its own bounds all over.
        if rim.len() < FEWEST_IN_RIM || rim.len() > positions.len() / 4 {
            continue;
        }
        let ends_along = |other: usize| {
            let order =
                |a: &usize, b: &usize| positions[*a][other].total_cmp(&positions[*b][other]);
            let ends = rim.iter().copied().min_by(order).zip(rim.iter().copied().max_by(order));
            ends.map(|(first, last)| {
                (positions[last][other] - positions[first][other], [first, last])
            })
        };
        let longest = (0..3).filter_map(ends_along).max_by(|a, b| a.0.total_cmp(&b.0));
        corners.extend(longest.into_iter().flat_map(|(_, ends)| ends));
    }
    corners
}

/// The triangles of `indices`, with only those of `mesh`'s vertices that they use.
fn compact(mesh: &Mesh, indices: &[u32]) -> Mesh {
    let (mut vertices, mut renumbered) = (Vec::new(), vec![None; mesh.vertices.len()]);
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
