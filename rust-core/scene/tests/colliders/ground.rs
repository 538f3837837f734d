//! Floors to stand on: closed where they were scanned, smooth, and open where they were cut.

use super::*;
use mote_formats::generate::tripod::{Echo, Hall};
use mote_formats::{MemoryPoints, PointBatch, Positions};
use parry3d::math::Vector;
use parry3d::query::{Ray, RayCast};
use parry3d::shape::TriMesh;

/// Shapes that take rays, as a physics engine's do.
struct Solid(TriMesh);

impl Solid {
    fn of(meshes: Vec<Mesh>) -> Self {
        let mesh = Mesh::welded(meshes);
        Self(TriMesh::new(mesh.vertices.into_iter().map(vector).collect(), mesh.triangles).unwrap())
    }

    /// Where the way from `from` to `to` is first blocked, and the normal there.
    fn cast(&self, from: DVec3, to: DVec3) -> Option<(DVec3, Vector)> {
        let ray = Ray::new(vector(from), vector(to - from));
        let hit = self.0.cast_local_ray_and_get_normal(&ray, 1.0, false)?;
        Some((from.lerp(to, hit.time_of_impact.into()), hit.normal))
    }

    /// The same, down through `place` from `reach` above it.
    fn drop_on(&self, place: DVec3, reach: f64) -> Option<(DVec3, Vector)> {
        self.cast(place + DVec3::Z * reach, place - DVec3::Z * reach)
    }
}

fn vector(place: DVec3) -> Vector {
    Vector::from(place.as_vec3().to_array())
}

/// An even spread of places in a box.
fn places_in(min: DVec3, max: DVec3, count: u32) -> impl Iterator<Item = DVec3> {
    let steps = dvec3(0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970);
    (1..=count).map(move |index| min + (steps * f64::from(index)).fract() * (max - min))
}

pub fn cloud_of(places: impl Iterator<Item = DVec3>) -> Fixture {
    let positions = Positions::Double(places.map(DVec3::into).collect());
    Fixture::of(&mut MemoryPoints::new(PointBatch::new(positions)).unwrap())
}

fn solid_of(fixture: &Fixture, voxel_size: Option<f64>) -> Solid {
    let mut options = ColliderOptions::default();
    options.voxel_size = voxel_size;
    Solid::of(Engine::new(fixture.snapshot(), options, None).meshes())
}

#[test]
fn a_tripod_scan_has_a_closed_smooth_floor_and_keeps_its_furniture_and_its_window() {
    let (seed, points) = (1, 3_000_000);
    let hall = Hall::new(seed);
    let solid = solid_of(&Fixture::of(&mut Generator::new(Kind::Tripod, points, seed)), None);
    let triangles = solid.0.indices().len();
    assert!(triangles <= 30_000, "{triangles} triangles");
    assert_floor_is_closed_and_smooth(&hall, &solid);
    assert_lone_dust_is_no_obstacle(&hall, points, &solid);

    let window = hall.landmark("window").unwrap();
    let (inside, outside) = (DVec3::NEG_Y * 0.3, DVec3::Y * 0.5);
    let rim = dvec3(0.12, 0.0, 0.12);
    let places = places_in(window.min + rim, window.max - rim, 500);
    let blocked = places.filter(|place| solid.cast(place + inside, place + outside).is_some());
    assert_eq!(blocked.collect::<Vec<_>>(), []);
    for name in ["pole", "table"] {
        assert_stands(name, &hall, &solid);
    }
}

fn assert_floor_is_closed_and_smooth(hall: &Hall, solid: &Solid) {
    let (min, max) = hall.bounds();
    let (mut scanned, mut open) = (0, 0);
    for from in places_in(min.with_z(0.1), max.with_z(0.1), 40_000) {
        let floor = hall.cast(from, DVec3::NEG_Z).filter(|hit| hit.object == "floor");
        if let Some(floor) = floor.filter(|hit| hall.is_scanned(hit)) {
            scanned += 1;
            open += usize::from(solid.drop_on(floor.position, 0.1).is_none());
        }
    }
    println!("{open} of {scanned} are open, in {} triangles", solid.0.indices().len());
    assert!(scanned > 20_000 && open * 1000 <= scanned, "{open} of {scanned} are open");

    let clearing = hall.landmark("clearing").unwrap();
    for place in places_in(clearing.min, clearing.max, 2000) {
        let Some((ground, normal)) = solid.drop_on(place, 0.1) else { continue };
        assert!(ground.z.abs() < 0.005 && normal.z.abs() > 0.999, "{normal} at {ground}");
    }
}

fn assert_lone_dust_is_no_obstacle(hall: &Hall, points: u64, solid: &Solid) {
    let (min, max) = hall.bounds();
    // The walls are 0.2 thick.
    let air = Bounds { min, max }.grown(-0.35);
    let things = hall.landmarks().iter().filter(|thing| thing.name != "clearing");
    let things: Vec<_> = things.map(|t| Bounds { min: t.min, max: t.max }.grown(0.25)).collect();
    let is_loose =
        |place: &DVec3| air.contains(*place) && !things.iter().any(|t| t.contains(*place));
    let dust = hall.points(points).filter(|point| point.echo == Echo::Dust);
    let dust: Vec<DVec3> = dust.map(|point| point.position).filter(is_loose).collect();
    let is_solid =
        |place: &DVec3| solid.0.vertices().iter().any(|v| v.distance(vector(*place)) < 0.03);
    // Dust crowds above each tripod, and an import takes a crowd for a thing.
    let is_lone = |place: &DVec3| dust.iter().filter(|it| it.distance(*place) < 0.2).count() == 1;
    let lone: Vec<DVec3> = dust.iter().copied().filter(is_lone).collect();
    assert!(lone.len() > 200, "{}", lone.len());
    assert_eq!(lone.into_iter().filter(is_solid).collect::<Vec<_>>(), []);
}

/// Level rays at shin height are stopped near where the thing stops them, and pass beside it.
fn assert_stands(name: &str, hall: &Hall, solid: &Solid) {
    let thing = hall.landmark(name).unwrap();
    let (mut on_it, mut stopped) = (0, 0);
    let (mut beside, mut passed) = (0, 0);
    let around = Bounds { min: thing.min, max: thing.max }.grown(0.2);
    for from in places_in(around.min.with_z(0.2), around.max.with_z(0.6), 4000) {
        let from = from.with_x(around.min.x);
        let meets = |aside: f64| {
            let hit = hall.cast(from + DVec3::Y * aside, DVec3::X);
            hit.is_some_and(|hit| hit.object == name)
        };
        let is_stopped = solid.cast(from, from.with_x(around.max.x)).is_some();
        if meets(-0.015) && meets(0.015) {
            on_it += 1;
            stopped += usize::from(is_stopped);
        } else if !(-3..=3).any(|step| meets(0.025 * f64::from(step))) {
            beside += 1;
            passed += usize::from(!is_stopped);
        }
    }
    println!("{name}: {stopped} of {on_it} stopped, {passed} of {beside} passed");
    assert!(on_it > 50 && stopped * 10 >= on_it * 9, "{name}: {stopped} of {on_it} stopped");
    assert!(beside > 50 && passed * 100 >= beside * 98, "{name}: {passed} of {beside} passed");
}

/// A square metre of scan lines that are 6 cm apart.
fn scan_lines() -> Fixture {
    cloud_of(
        (0..17 * 200).map(|i| dvec3(f64::from(i % 200) * 0.005, f64::from(i / 200) * 0.06, 0.0)),
    )
}

#[test]
fn gaps_between_scan_lines_close_at_any_voxel_size() {
    let lines = scan_lines();
    for voxel in [0.003, 0.01, 0.03, 0.1] {
        let solid = solid_of(&lines, Some(voxel));
        for place in places_in(dvec3(0.1, 0.1, 0.0), dvec3(0.9, 0.85, 0.0), 1000) {
            assert!(
                solid.drop_on(place, 0.02).is_some(),
                "a hole at {place} with voxels of {voxel}"
            );
        }
    }
}

#[test]
fn a_cut_is_as_wide_as_its_piece() {
    let mut lines = scan_lines();
    let middle = dvec3(0.5, 0.48, 0.0);
    let piece = lines.cut(middle, 0.2);
    let solid = solid_of(&lines, Some(0.02));
    for place in places_in(piece.bounds().min, piece.bounds().max, 2000) {
        let is_open = solid.drop_on(place, 0.02).is_none();
        assert!(is_open || place.distance(middle) > 0.19, "{place} is in the piece's way");
        assert!(!is_open || place.distance(middle) < 0.24, "{place} is open");
    }
}

#[test]
fn neighbouring_tiles_leave_no_crack() {
    let hill = |place: DVec3| place.with_z(0.2 * place.x + 0.1 * (2.0 * place.y).sin());
    let on_grid =
        (0..40_000).map(|i| hill(dvec3(f64::from(i % 200), f64::from(i / 200), 0.0) * 0.01));
    let jitter = places_in(DVec3::splat(-0.005), DVec3::splat(0.005), 40_000);
    let scattered = on_grid.clone().zip(jitter).map(|(place, aside)| hill(place + aside));
    for survey in [on_grid.collect::<Vec<_>>(), scattered.collect()] {
        for (slant, voxel) in [(0.0, None), (0.0, Some(0.1)), (0.4, None)] {
            let beyond_seam = |place: &DVec3| place.x - 1.005 - slant * (place.y - 1.0);
            let tiles = [false, true].map(|side| {
                let own = survey.iter().copied().filter(|place| (beyond_seam(place) > 0.0) == side);
                solid_of(&cloud_of(own), voxel)
            });
            // Two voxels short of the seam's ends, since a tile's corners are cut off.
            for place in places_in(dvec3(0.96, 0.2, 0.0), dvec3(1.05, 1.79, 0.0), 3000) {
                let place = hill(place + DVec3::X * slant * (place.y - 1.0));
                let is_closed = tiles.iter().any(|tile| tile.drop_on(place, 0.03).is_some());
                assert!(is_closed, "a crack at {place}, with slant {slant} and voxel {voxel:?}");
            }
        }
    }
}
