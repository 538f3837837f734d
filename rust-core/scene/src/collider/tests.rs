//! The algorithms, on plain arrays. `tests/colliders` has whole clouds.

use super::convex_hull::hull_of;
use super::lattice::{Cell, Lattice};
use super::marching_cubes::marching_cubes;
use super::simplify::simplify;
use super::space::Space;
use super::voxels::Binner;
use super::{Mesh, Winding};
use glam::{DQuat, DVec3, dvec3};
use mote_store::Bounds;
use proptest::prelude::*;
use std::collections::{HashMap, HashSet};

const LATTICE: Lattice = Lattice {
    origin: DVec3::ZERO,
    voxel: 1.0,
    across: 8,
    widest_disc: 0.0,
    up: 2,
    limits: Bounds { min: DVec3::splat(-1e9), max: DVec3::splat(1e9) },
};

/// Every cell's mesh, made on its own and then welded.
fn surface(points: &[DVec3], lattice: Lattice, error: f64) -> Mesh {
    let cells: HashSet<Cell> =
        points.iter().flat_map(|&p| lattice.cells_in(&Bounds::of([p]))).collect();
    Mesh::welded(cells.into_iter().map(|cell| {
        let mut binner = Binner::new(lattice, cell);
        let mut own: Vec<_> =
            points.iter().filter(|&&p| lattice.sources(cell).contains(p)).collect();
        if cell.element_sum() % 2 == 0 {
            own.reverse();
        }
        own.into_iter().for_each(|&point| binner.add(point));
        let space = Space::within(lattice.limits);
        simplify(marching_cubes(&binner.finish(&space), &space), error)
    }))
}

/// Asserts that each edge is met as often one way as the other, and returns the most meetings.
fn assert_closed(mesh: &Mesh) -> usize {
    let mut edges = HashMap::new();
    for &[a, b, c] in &mesh.triangles {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *edges.entry(edge).or_insert(0) += 1);
    }
    assert!(edges.iter().all(|(&(a, b), count)| edges.get(&(b, a)) == Some(count)), "a crack");
    edges.into_values().max().unwrap_or(0)
}

fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// An even spread over the unit square.
fn spread(count: u32) -> impl Iterator<Item = (f64, f64)> {
    (0..count).map(move |i| {
        ((f64::from(i) + 0.5) / f64::from(count), (f64::from(i) * 0.618_033_988_749_895).fract())
    })
}

fn sphere(radius: f64, count: u32) -> Vec<DVec3> {
    let point = |(u, v): (f64, f64)| {
        let z = 2.0 * u - 1.0;
        (glam::DVec2::from_angle(v * std::f64::consts::TAU) * (1.0 - z * z).sqrt()).extend(z)
            * radius
    };
    spread(count).map(point).collect()
}

#[test]
fn every_case_is_closed_and_faces_outwards() {
    for case in 1..=255_u32 {
        let corners = (0..8).filter(|corner| case >> corner & 1 == 1);
        let voxels: Vec<DVec3> =
            corners.map(|c| DVec3::from([0, 1, 2].map(|a| f64::from(c >> a & 1)))).collect();
        let fill = |voxel: DVec3| Bounds::around(voxel, DVec3::splat(0.3)).corners();
        let mesh =
            surface(&voxels.iter().copied().flat_map(fill).collect::<Vec<_>>(), LATTICE, 0.0);
        assert_eq!(assert_closed(&mesh), 1, "case {case}");
        assert!(mesh.volume() > 0.05 * voxels.len() as f64, "case {case}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]

    #[test]
    fn any_points_give_a_closed_surface_across_cells(
        points in prop::collection::vec(prop::array::uniform3(-5.0..5.0_f64), 1..1500),
        far in prop::bool::ANY,
    ) {
        let origin = if far { dvec3(712_345.678, 3_912_345.678, 12.0) } else { DVec3::ZERO };
        let points: Vec<DVec3> = points.into_iter().map(|p| origin + DVec3::from(p) * 0.07).collect();
        let lattice = Lattice { origin, voxel: 0.07, across: 3, ..LATTICE };
        prop_assert_eq!(assert_closed(&surface(&points, lattice, 0.0)), 1);
        assert_closed(&surface(&points, lattice, 0.02));
    }

    #[test]
    fn a_hull_is_closed_and_holds_its_points_however_flat(
        points in prop::collection::vec(prop::array::uniform3(-3..4_i32), 1..200),
        scale in prop::array::uniform3(prop::sample::select(vec![0.0, 1e-9, 1e-3, 1.0, 50.0])),
        angle in prop::sample::select(vec![0.0, 0.3, 1.1]),
    ) {
        let turn = DQuat::from_axis_angle(dvec3(0.6, 0.0, 0.8), angle);
        let place = |p: [i32; 3]| 1e6 + turn * (DVec3::from(p.map(f64::from)) * DVec3::from(scale));
        let points: Vec<DVec3> = points.into_iter().map(place).collect();
        let hull = hull_of(points.clone(), 0.01, 64);
        prop_assert_eq!(assert_closed(&hull), 1);
        prop_assert!(hull.volume() > 0.0);
        let slack = 2e-2 * Bounds::of(hull.vertices.clone()).size().max_element();
        for corners in hull.corners() {
            let outward = normal(corners).normalize_or_zero();
            prop_assert!(points.iter().all(|&p| outward.dot(p - corners[0]) < slack));
        }
    }
}

#[test]
fn a_floor_of_any_height_and_slope_keeps_its_surface_on_the_points() {
    let lattice = Lattice { across: 32, ..LATTICE };
    for (height, slope) in
        [(0.0, 0.0), (0.3, 0.0), (0.5, 0.0), (0.2, 0.05), (0.1, 0.4), (0.0, 0.785), (0.4, 1.2)]
    {
        let turn = DQuat::from_axis_angle(dvec3(0.8, 0.6, 0.0), slope);
        let noise = |u: f64| 0.02 * (u * 1e7).sin();
        let place =
            |(u, v): (f64, f64)| turn * dvec3(40.0 * u - 20.0, 40.0 * v - 20.0, height + noise(u));
        let points: Vec<DVec3> = spread(40 * 40 * 9).map(place).collect();
        for error in [0.0, 0.1] {
            let mut mesh = surface(&points, lattice, error);
            mesh.vertices.iter_mut().for_each(|vertex| *vertex = turn.inverse() * *vertex);
            let off = mesh.vertices.iter().map(|v| (v.z - height).abs()).fold(0.0, f64::max);
            assert!(off < 0.08, "{off} voxels off at height {height} and slope {slope}");
            let smallest =
                mesh.corners().map(|corners| normal(corners).length()).fold(1.0, f64::min);
            assert!(smallest > 1e-5, "a triangle of {smallest} at slope {slope}");
            // Whatever falls on it meets a triangle that faces up.
            for (u, v) in spread(300) {
                let drop = glam::dvec2(36.0 * u - 18.0, 36.0 * v - 18.0);
                let is_under = |t: [DVec3; 3]| {
                    (0..3).all(|i| {
                        (t[(i + 1) % 3] - t[i]).truncate().perp_dot(drop - t[i].truncate()) >= 0.0
                    })
                };
                assert!(
                    mesh.corners().any(is_under),
                    "a hole at {drop}, slope {slope}, error {error}"
                );
            }
        }
    }
}

#[test]
fn a_noisy_floor_between_two_layers_of_voxels_is_smooth() {
    let noise = |u: f64| 0.08 * (u * 1e7).sin();
    let place = |(u, v): (f64, f64)| dvec3(30.0 * u, 30.0 * v, 0.4 + 0.2 * v + noise(u));
    let points: Vec<DVec3> = spread(30 * 30 * 12).map(place).collect();
    let mesh = surface(&points, Lattice { across: 32, ..LATTICE }, 0.0);
    let is_inner = |v: &DVec3| (2.0..28.0).contains(&v.x) && (2.0..28.0).contains(&v.y);
    for triangle in mesh.corners().filter(|t| t.iter().all(is_inner)) {
        let tilt = normal(triangle).normalize().z.abs().acos().to_degrees();
        assert!(tilt < 8.0, "{tilt} degrees at {}", triangle[0]);
    }
}

#[test]
fn a_gap_of_one_voxel_is_closed_and_one_of_three_is_not() {
    for (gap, area) in [(1.0, 19.0 * 19.0), (3.0, 16.0 * 19.0)] {
        let place = |(u, v): (f64, f64)| dvec3(19.0 * u - 0.5, 19.0 * v - 0.5, 0.2);
        let is_kept = |point: &DVec3| !(8.5..8.5 + gap).contains(&point.x);
        let points: Vec<DVec3> = spread(9000).map(place).filter(is_kept).collect();
        let mesh = surface(&points, LATTICE, 0.0);
        let crosses = |t: [DVec3; 3]| t.iter().any(|v| (v.x - 8.5 - gap / 2.0).abs() < 0.3);
        assert_eq!(mesh.corners().any(crosses), gap == 1.0);
        let from_above: f64 = mesh.corners().map(|t| normal(t).z.max(0.0) / 2.0).sum();
        assert!((1.0..1.1).contains(&(from_above / area)), "{from_above} for {area}");
    }
}

#[test]
fn lone_scan_lines_on_a_floor_are_joined_across_cells() {
    let line =
        |index: i32| (0..30).map(move |y| dvec3(3.7 * f64::from(index), 0.7 * f64::from(y), 0.2));
    let mesh = surface(&(0..6).flat_map(line).collect::<Vec<_>>(), LATTICE, 0.0);
    assert_eq!(assert_closed(&mesh), 1);
    let from_above: f64 = mesh.corners().map(|t| normal(t).z.max(0.0) / 2.0).sum();
    assert!((0.95..1.05).contains(&(from_above / (18.5 * 20.3))), "{from_above}");
}

#[test]
fn a_sphere_has_an_outer_side_that_faces_out_and_simplifies() {
    let (points, lattice) = (sphere(20.0, 50_000), Lattice { across: 32, ..LATTICE });
    let (full, simple) = (surface(&points, lattice, 0.0), surface(&points, lattice, 0.1));
    assert!(
        simple.triangles.len() * 3 < full.triangles.len(),
        "{} of {}",
        simple.triangles.len(),
        full.triangles.len()
    );
    for mesh in [full, simple] {
        assert!(mesh.vertices.iter().all(|v| (v.length() - 20.0).abs() < 0.1));
        // Each side covers the sphere once: little of it is folded over.
        let outward: f64 =
            mesh.corners().map(|t| normal(t).dot(t[0].normalize()).max(0.0) / 2.0).sum();
        let share = outward / (4.0 * std::f64::consts::PI * 400.0);
        assert!((0.98..1.05).contains(&share), "{share}");
    }
    let (full, outer) =
        (surface(&points, lattice, 0.0), |t: &[DVec3; 3]| t.iter().all(|v| v.length() > 20.005));
    let facing_out = full.corners().filter(outer).filter(|&t| normal(t).dot(t[0]) > 0.0).count();
    assert!(facing_out * 100 > full.corners().filter(outer).count() * 95 && facing_out > 1000);
}

#[test]
fn a_round_hull_fits_the_engines_limits_and_keeps_its_volume() {
    let hull = hull_of(sphere(1.0, 20_000), 0.01, 64);
    assert!(hull.vertices.len() <= 64 && hull.triangles.len() <= 255);
    assert!(hull.volume() > 0.88 * 4.0 / 3.0 * std::f64::consts::PI, "{}", hull.volume());
    assert!(hull_of(Vec::new(), 0.01, 64).is_empty());
}

#[test]
fn each_engine_gets_its_winding_and_loses_no_precision() {
    let far = dvec3(712_345.0, 3_912_345.0, 0.0);
    let hull = hull_of(sphere(0.01, 50).into_iter().map(|p| p + far).collect(), 0.001, 64);
    for (mirror, winding, sign) in [
        (1.0, Winding::Standard, 1.0),
        (-1.0, Winding::Standard, 1.0),
        (1.0, Winding::Reversed, -1.0),
        (-1.0, Winding::Reversed, -1.0),
    ] {
        let transform = glam::DAffine3::from_scale(dvec3(1.0, mirror, 1.0));
        let shape = hull.for_engine(&transform, winding);
        let vertices =
            shape.vertices.iter().map(|v| shape.origin + DVec3::from(v.map(f64::from))).collect();
        let placed = Mesh { vertices, triangles: shape.triangles };
        assert!(placed.vertices[0].abs_diff_eq(transform.transform_point3(hull.vertices[0]), 1e-8));
        assert!((placed.volume() / hull.volume() - sign).abs() < 1e-4);
    }
}

#[test]
fn a_flat_floor_simplifies_to_a_few_triangles_a_cell() {
    let points: Vec<DVec3> =
        spread(150_000).map(|(u, v)| dvec3(128.0 * u - 16.0, 128.0 * v - 16.0, 3.2)).collect();
    let mesh = surface(&points, Lattice { across: 32, ..LATTICE }, 0.1);
    assert_closed(&mesh);
    let inner = mesh
        .corners()
        .filter(|t| t.iter().all(|v| v.truncate().min_element() > -1.0 && v.max_element() < 97.0));
    assert!((9 * 4..9 * 12).contains(&inner.count()));
}
