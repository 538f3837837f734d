//! Colliders of whole clouds, used as an engine uses them.

mod bodies;
mod cache;
mod ground;

use glam::{DVec3, dvec3};
use mote_formats::generate::{Generator, Kind};
use mote_formats::{ErrorKind, PointSource, Progress};
use mote_scene::collider::*;
use mote_scene::{
    Action, Axes, Brush, CaptureMode, ClassSet, CloudId, CloudReader, CloudSnapshot, Scene, Shape,
};
use mote_store::{Bounds, BuildOptions};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Duration;

struct Fixture {
    scene: Scene,
    cloud: CloudId,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn of(source: &mut dyn PointSource) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("cloud.mote");
        mote_store::build(source, &path, &BuildOptions::default(), &Progress::default()).unwrap();
        let mut scene = Scene::new(Axes::ZUp).unwrap();
        let cloud = scene.add(mote_store::open(&path).unwrap(), None);
        Self { scene, cloud, folder }
    }

    fn generated(kind: Kind, points: u64) -> Self {
        Self::of(&mut Generator::new(kind, points, 0))
    }

    fn snapshot(&self) -> CloudSnapshot {
        self.scene.cloud(self.cloud).unwrap().snapshot().clone()
    }

    fn ball(&self, center: DVec3, radius: f64) -> Shape {
        let center = self.scene.cloud(self.cloud).unwrap().scan_to_world().transform_point3(center);
        Shape::Sphere { center, radius }
    }

    fn edit(&mut self, action: Action, center: DVec3, radius: f64) {
        self.scene.edit(self.cloud, &Brush::new(action, self.ball(center, radius))).unwrap();
    }

    fn cut(&mut self, center: DVec3, radius: f64) -> CloudSnapshot {
        let piece = self.scene.capture(
            self.cloud,
            &self.ball(center, radius),
            ClassSet::ALL,
            CaptureMode::Cut,
        );
        self.scene.cloud(piece.unwrap().unwrap()).unwrap().snapshot().clone()
    }
}

/// Keeps shapes as an engine would.
struct Engine {
    colliders: Colliders,
    shapes: BTreeMap<u64, CellMesh>,
}

impl Engine {
    fn new(snapshot: CloudSnapshot, options: ColliderOptions, focus: Option<&[Focus]>) -> Self {
        Self::of(Colliders::new(snapshot, options, focus).unwrap())
    }

    fn of(colliders: Colliders) -> Self {
        let mut engine = Self { colliders, shapes: BTreeMap::new() };
        engine.settle();
        engine
    }

    /// Returns the cells of the shapes that changed.
    fn settle(&mut self) -> Vec<Bounds> {
        assert!(self.colliders.wait(Duration::from_secs(120)));
        let changed = std::iter::from_fn(|| self.colliders.poll()).map(|event| match event {
            ColliderEvent::Added(cell) => {
                assert!(self.shapes.insert(cell.id, cell.clone()).is_none());
                cell.bounds
            }
            ColliderEvent::Replaced(cell) => self.shapes.insert(cell.id, cell).unwrap().bounds,
            ColliderEvent::Removed(id) => self.shapes.remove(&id).unwrap().bounds,
            other => panic!("{other:?}"),
        });
        let changed = changed.collect();
        assert!(self.colliders.is_settled());
        changed
    }

    fn follow(&mut self, fixture: &Fixture) -> Vec<Bounds> {
        self.colliders.update(&fixture.snapshot());
        self.settle()
    }

    /// The shapes, in an order that does not depend on how they came about.
    fn meshes(&self) -> Vec<Mesh> {
        let mut cells: Vec<_> = self.shapes.values().collect();
        let bits = |place: &DVec3| place.to_array().map(f64::to_bits);
        cells.sort_by_cached_key(|cell| cell.mesh.vertices.iter().map(bits).collect::<Vec<_>>());
        cells.into_iter().map(|cell| cell.mesh.clone()).collect()
    }

    /// The height of the highest triangle that faces up at `x`, `y`.
    fn ground(&self, x: f64, y: f64) -> Option<f64> {
        let triangles = self.shapes.values().flat_map(|cell| cell.mesh.corners());
        let heights = triangles.filter_map(|t| {
            let weights = [1, 2, 0].map(|i| {
                (t[(i + 1) % 3] - t[i]).truncate().perp_dot(glam::dvec2(x, y) - t[i].truncate())
            });
            let weights = DVec3::from(weights);
            (weights.min_element() >= 0.0)
                .then(|| weights.dot(t.map(|v| v.z).into()) / weights.element_sum())
        });
        heights.reduce(f64::max)
    }
}

fn assert_closed(mesh: &Mesh) {
    let mut balance = HashMap::new();
    for (a, b) in mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *balance.entry((a.min(b), a.max(b))).or_insert(0) += if a < b { 1 } else { -1 };
    }
    assert!(!balance.is_empty() && balance.values().all(|&sum| sum == 0), "a crack");
}

#[test]
fn only_touched_cells_follow_erasing_cutting_and_undoing() {
    let mut room = Fixture::generated(Kind::Room, 400_000);
    let mut engine = Engine::new(room.snapshot(), ColliderOptions::default(), None);
    let (before, voxel) = (engine.meshes(), engine.colliders.voxel_size().unwrap());
    assert_closed(&Mesh::welded(before.clone()));
    for step in 0..40 {
        let floor =
            engine.ground(0.1 + 0.07 * f64::from(step), -1.9 + 0.055 * f64::from(step)).unwrap();
        assert!(floor.abs() < 0.1 * voxel, "the floor is at {floor}");
    }
    let cube = room.snapshot().info().cube;
    for Bounds { min, max } in engine.shapes.values().map(|cell| cell.bounds) {
        let (level, cell) =
            ((cube.size().x / (max.x - min.x)).log2(), (min - cube.min) / (max - min));
        assert!((level - level.round()).abs() < 1e-9 && cell.abs_diff_eq(cell.round(), 1e-9));
    }

    let hole = dvec3(1.5, -0.8, 0.0);
    room.edit(Action::Paint([255, 0, 0]), hole, 0.4);
    assert_eq!(engine.follow(&room), []);
    room.edit(Action::Erase, hole, 0.4);
    let changed = engine.follow(&room);
    assert!(
        !changed.is_empty()
            && changed.iter().all(|cell| cell.distance_to(hole) < 0.4 + 2.0 * voxel)
    );
    assert_eq!(engine.ground(hole.x, hole.y), None);
    room.cut(dvec3(-3.4, 0.2, 0.5), 1.5);
    engine.follow(&room);
    assert!(
        engine.meshes() == Engine::new(room.snapshot(), ColliderOptions::default(), None).meshes()
    );
    assert_closed(&Mesh::welded(engine.meshes()));

    for _ in 0..2 {
        assert!(room.scene.undo(room.cloud).unwrap());
        engine.colliders.update(&room.snapshot());
    }
    engine.settle();
    assert!(engine.meshes() == before);
    room.edit(Action::Erase, hole, 100.0);
    engine.follow(&room);
    assert!(engine.shapes.is_empty());
    room.scene.undo(room.cloud).unwrap();
    engine.follow(&room);
    assert!(engine.meshes() == before);
}

#[test]
fn cells_stream_in_and_out_around_a_moving_body() {
    let mut city = Fixture::generated(Kind::City, 1_000_000);
    let at = |x: f64| [Focus::new(dvec3(x, 0.3, 1.0), 5.0)];
    let mut engine = Engine::new(city.snapshot(), ColliderOptions::default(), Some(&at(-60.0)));
    // Not built yet, so it must be seen when it is.
    city.edit(Action::Erase, dvec3(60.0, 0.3, 0.0), 2.0);
    engine.follow(&city);
    let moved = glam::DAffine3::from_scale_rotation_translation(
        DVec3::splat(2.0),
        glam::DQuat::from_rotation_z(1.0),
        DVec3::X,
    );
    city.scene.set_transform(city.cloud, moved).unwrap();
    for x in (-60..=50).step_by(5).map(f64::from) {
        let cloud = city.scene.cloud(city.cloud).unwrap();
        let in_world = Focus::new(cloud.scan_to_world().transform_point3(at(x)[0].center), 10.0);
        engine.colliders.follow(cloud, Some(&[in_world])).unwrap();
        engine.settle();
        assert!(engine.ground(x + 4.0, 0.3).unwrap().abs() < 0.1);
        let near = |cell: &Bounds| cell.distance_to(at(x)[0].center) < 6.0 + 1.3 * cell.size().x;
        assert!(engine.shapes.values().all(|cell| near(&cell.bounds)));
    }
    assert_eq!(engine.ground(-60.0, 0.3), None);

    engine.colliders.set_focus(None).unwrap();
    engine.settle();
    assert_eq!(engine.ground(60.0, 0.3), None);
    assert_closed(&Mesh::welded(engine.meshes()));
    engine.colliders.set_focus(Some(&[])).unwrap();
    engine.settle();
    assert!(engine.shapes.is_empty());
}

#[test]
fn absurd_sizes_are_refused() {
    let objects = Fixture::generated(Kind::Objects, 20_000);
    for size in [1e-7, 0.0, -1.0, f64::NAN, f64::INFINITY, 1e-300, 1e3, 1e300] {
        let mut options = ColliderOptions::default();
        options.voxel_size = Some(size);
        let error = Colliders::new(objects.snapshot(), options, None).map_or_else(
            |error| error,
            |mut colliders| {
                assert!(colliders.wait(Duration::from_secs(60)));
                let Some(ColliderEvent::Failed(error)) = colliders.poll() else {
                    panic!("{size} was taken")
                };
                error
            },
        );
        assert!(
            error.kind() == ErrorKind::InvalidArgument && error.to_string().contains("voxel"),
            "{error}"
        );
    }
    let start = |center, radius| {
        Colliders::new(
            objects.snapshot(),
            ColliderOptions::default(),
            Some(&[Focus::new(center, radius)]),
        )
    };
    assert!(start(DVec3::NAN, 1.0).is_err() && start(DVec3::ZERO, -1.0).is_err());
    assert!(start(DVec3::splat(1e300), 1e300).unwrap().wait(Duration::from_secs(60)));
    assert!(convex_hulls(&objects.snapshot(), 0).is_err());
}

#[test]
fn convex_shapes_stand_where_the_points_do() {
    let mut objects = Fixture::generated(Kind::Objects, 300_000);
    let lowest = |mesh: &Mesh| Bounds::of(mesh.vertices.iter().copied()).min.z;
    let ball = convex_hulls(&objects.cut(dvec3(-1.0, 0.0, 0.25), 0.5), 1).unwrap().remove(0);
    let share = ball.volume() / (4.0 / 3.0 * std::f64::consts::PI * 0.22_f64.powi(3));
    assert!((0.86..1.01).contains(&share) && lowest(&ball).abs() < 0.02, "{share}");

    let stool = objects.cut(dvec3(2.0, 0.0, 0.25), 0.5);
    let whole = convex_hulls(&stool, 1).unwrap().remove(0);
    let mut queue = HullQueue::default();
    for most in [1, 3, 6, 16] {
        let parts = queue.start(stool.clone(), most).unwrap().take(Duration::MAX).unwrap().unwrap();
        assert!((1..=most as usize).contains(&parts.len()), "{} of {most}", parts.len());
        parts.iter().for_each(assert_closed);
        assert!(parts.iter().map(lowest).fold(1.0, f64::min).abs() < 0.004);
        let share = parts.iter().map(Mesh::volume).sum::<f64>() / whole.volume();
        assert!(most < 16 || (0.1..0.5).contains(&share), "{share}");
    }

    objects.edit(Action::Erase, DVec3::ZERO, 100.0);
    assert_eq!(convex_hulls(&objects.snapshot(), 1).unwrap(), []);
    assert_eq!(convex_hulls(&objects.snapshot(), 16).unwrap(), []);
}

#[test]
fn the_objects_vertices_lie_within_a_voxel_of_their_points() {
    assert_vertices_lie_near_points(&Fixture::generated(Kind::Objects, 500_000));
}

#[test]
#[ignore = "needs ../shared"]
fn the_lions_vertices_lie_within_a_voxel_of_its_points() {
    let lion = [mote_reference::shared("scans/lion.laz")];
    let mut points = mote_store::open_points(&lion, &Default::default()).unwrap();
    assert_vertices_lie_near_points(&Fixture::of(&mut *points));
}

fn assert_vertices_lie_near_points(fixture: &Fixture) {
    let snapshot = fixture.snapshot();
    let mut options = ColliderOptions::default();
    options.simplify = 0.0;
    let engine = Engine::new(snapshot.clone(), options, None);
    let (mesh, voxel) = (Mesh::welded(engine.meshes()), engine.colliders.voxel_size().unwrap());
    assert_closed(&mesh);
    // A vertex in the same small cube as a point, or in the next, is within 0.99 voxels of it.
    let cube = |point: DVec3| (point * 3.5 / voxel).floor().as_ivec3();
    let mut occupied = HashSet::new();
    CloudReader::new(snapshot.clone())
        .for_each_point_in(&snapshot.bounds(), |p| _ = occupied.insert(cube(p)))
        .unwrap();
    let around =
        |v: DVec3| (0..27).map(move |i| cube(v) + glam::ivec3(i % 3, i / 3 % 3, i / 9) - 1);
    let near = mesh.vertices.iter().filter(|&&v| around(v).any(|c| occupied.contains(&c))).count();
    println!("{near} of {} vertices are within a voxel of {voxel}", mesh.vertices.len());
    assert!(near * 100 >= mesh.vertices.len() * 95);
}
