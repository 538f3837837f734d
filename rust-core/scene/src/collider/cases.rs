//! Derives the triangles of each of Marching Cubes' 256 cases.
//!
//! The surface's outline is drawn on each face of the cube, from that face's corners alone, so two
//! cubes always agree on the face between them. The outlines close into loops, which are filled.

use glam::IVec3;
use std::sync::LazyLock;

/// An edge of the cube that the surface crosses: from an occupied corner, along an axis.
/// Bits 0, 1 and 2 of a corner choose the high x, y and z.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Crossing {
    pub corner: u8,
    pub axis: u8,
}

pub(super) type Triangle = [Crossing; 3];

/// For each set of occupied corners, as bits: triangles that face the empty ones.
pub(super) static CASES: LazyLock<[Vec<Triangle>; 256]> =
    LazyLock::new(|| std::array::from_fn(|case| triangles(case as u8)));

impl Crossing {
    fn between(occupied: u8, empty: u8) -> Self {
        Self { corner: occupied, axis: (occupied ^ empty).trailing_zeros() as u8 }
    }

    /// The edge's middle, in a cube from -1 to 1.
    fn middle(self) -> IVec3 {
        let at =
            |axis| if axis == self.axis { 0 } else { i32::from(self.corner >> axis & 1) * 2 - 1 };
        IVec3::new(at(0), at(1), at(2))
    }
}

fn triangles(case: u8) -> Vec<Triangle> {
    let (mut segments, mut triangles) = (outline(case), Vec::new());
    while let Some((_, mut next)) = segments.pop() {
        let mut ring = vec![next];
        while let Some(found) = segments.iter().position(|&(from, _)| from == next) {
            next = segments.swap_remove(found).1;
            ring.push(next);
        }
        triangles.extend(fill(&ring).1);
    }
    triangles
}

/// One segment cuts off each run of empty corners round a face. Occupied corners that are
/// diagonal therefore join, which keeps thin sloping surfaces free of holes.
fn outline(case: u8) -> Vec<(Crossing, Crossing)> {
    let occupied = |corner: u8| case >> corner & 1 == 1;
    let mut segments = Vec::new();
    for (axis, high) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let (u, v) = (1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
        // Counter-clockwise, seen from outside the cube.
        let face = if high == 1 { [0, u, u | v, v] } else { [0, v, u | v, u] };
        let at = |index: usize| face[index % 4] | high << axis;
        for before in (0..4).filter(|&i| occupied(at(i)) && !occupied(at(i + 1))) {
            let after = (before + 2..before + 4).find(|&i| occupied(at(i))).unwrap_or(before + 4);
            let from = Crossing::between(at(after), at(after - 1));
            segments.push((from, Crossing::between(at(before), at(before + 1))));
        }
    }
    segments
}

/// The triangles within `ring` that have the shortest sides, and their cost.
fn fill(ring: &[Crossing]) -> (i32, Vec<Triangle>) {
    let [first, .., last] = *ring else { return (0, Vec::new()) };
    // A diagonal that lies in a face could coincide with one of the next cube.
    let in_a_face = (first.middle() * last.middle()).max_element() == 1;
    let own_cost = first.middle().distance_squared(last.middle()) + 1000 * i32::from(in_a_face);
    let splits = (1..ring.len() - 1).map(|apex| {
        let (left, right) = (fill(&ring[..=apex]), fill(&ring[apex..]));
        (own_cost + left.0 + right.0, [left.1, right.1, vec![[first, ring[apex], last]]].concat())
    });
    splits.min_by_key(|(cost, _)| *cost).unwrap_or_default()
}
