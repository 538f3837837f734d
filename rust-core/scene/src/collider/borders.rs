//! Straightens a cell's borders, exactly as its neighbours straighten theirs.
//!
//! With every border vertex kept, a flat floor would need hundreds of triangles a cell, on which
//! bodies are slow and never come to rest.

use super::Mesh;
use glam::DVec3;
use std::cmp::Ordering;

/// A border may stray this many times further across a cell's face than within it, since that
/// mostly slides it along the surface.
const LEEWAY_ACROSS: f64 = 4.0;

/// Cuts the open borders into runs of vertices, each within `error` of the line between its ends,
/// and in the direction of the triangles' edges. `faces` has, for each vertex, a bit for each face
/// of the cell that it is on. A run depends only on vertices that the neighbour has too.
pub(super) fn straight_runs(mesh: &Mesh, faces: &[u8], error: f64) -> Vec<Vec<usize>> {
    let mut next = vec![None; faces.len()];
    for (from, to) in mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        if faces[from as usize] & faces[to as usize] != 0 {
            next[from as usize] = Some(to as usize);
        }
    }
    let order = |a: &usize, b: &usize| {
        mesh.vertices[*a]
            .to_array()
            .partial_cmp(&mesh.vertices[*b].to_array())
            .unwrap_or(Ordering::Equal)
    };
    // A chain leads from one edge of the cell to another. What is left are rings within one
    // face, which start at their least vertex.
    let is_corner = |vertex: usize| faces[vertex].count_ones() > 1;
    let mut starts: Vec<usize> = (0..faces.len()).filter(|&vertex| faces[vertex] != 0).collect();
    starts.sort_unstable_by(|a, b| is_corner(*b).cmp(&is_corner(*a)).then(order(a, b)));

    let mut runs = Vec::new();
    for start in starts {
        let (mut chain, mut last) = (vec![start], start);
        while let Some(vertex) = next[last].take() {
            chain.push(vertex);
            last = vertex;
            if is_corner(vertex) {
                break;
            }
        }
        let [first, second, ..] = chain[..] else { continue };
        let mut weight = DVec3::ONE;
        weight[(faces[first] & faces[second]).trailing_zeros() as usize / 2] /= LEEWAY_ACROSS;
        // The neighbour meets the chain backwards, and must still round and break ties as we do.
        let backwards =
            chain.iter().zip(chain.iter().rev()).map(|(a, b)| order(a, b)).find(|o| o.is_ne());
        let orient = |run: &mut Vec<usize>| {
            if backwards == Some(Ordering::Greater) {
                run.reverse();
            }
        };
        orient(&mut chain);
        let place = |vertex: usize| (mesh.vertices[vertex] - mesh.vertices[chain[0]]) * weight;
        douglas_peucker(&chain, &place, error, &mut |run| {
            let mut run = run.to_vec();
            orient(&mut run);
            runs.push(run);
        });
    }
    runs
}

fn douglas_peucker(
    chain: &[usize],
    place: &impl Fn(usize) -> DVec3,
    error: f64,
    emit: &mut impl FnMut(&[usize]),
) {
    let (start, end) = (place(chain[0]), place(chain[chain.len() - 1]));
    let stray = |index: usize| {
        let (point, along) = (place(chain[index]) - start, end - start);
        let share = point.dot(along) / along.length_squared().max(f64::MIN_POSITIVE);
        point.distance(along * share.clamp(0.0, 1.0))
    };
    let worst = (1..chain.len() - 1).max_by(|&a, &b| stray(a).total_cmp(&stray(b)));
    match worst.filter(|&index| stray(index) > error || start == end) {
        Some(index) => {
            douglas_peucker(&chain[..=index], place, error, emit);
            douglas_peucker(&chain[index..], place, error, emit);
        }
        None => emit(chain),
    }
}
