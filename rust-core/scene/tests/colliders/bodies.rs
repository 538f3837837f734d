//! What a moving body needs: a shape at once, and to know when it has ground.

use super::*;
use mote_scene::{Appearance, Clip};

impl Fixture {
    pub fn look(&mut self, change: impl FnOnce(&mut Appearance, &glam::DAffine3)) -> CloudSnapshot {
        let cloud = self.scene.cloud(self.cloud).unwrap();
        let mut look = cloud.appearance().clone();
        change(&mut look, cloud.scan_to_world());
        self.scene.set_appearance(self.cloud, look).unwrap();
        self.scene.cloud(self.cloud).unwrap().solid_snapshot()
    }

    /// Clips away a cube around `center`, and returns the solid snapshot.
    pub fn clip(&mut self, center: DVec3, half_size: f64) -> CloudSnapshot {
        let scale = glam::DAffine3::from_scale(DVec3::splat(half_size));
        let cube = glam::DAffine3::from_translation(center) * scale;
        self.look(|look, to_world| look.clips = vec![Clip::KeepOutside(*to_world * cube)])
    }
}

#[test]
fn a_rough_hull_follows_what_is_in_memory_or_else_the_bounds() {
    let mut objects = Fixture::generated(Kind::Objects, 100_000);
    let cloud = objects.scene.cloud(objects.cloud).unwrap();
    let share =
        rough_hull(cloud).volume() / cloud.snapshot().shown_bounds().size().element_product();
    assert!((share - 1.0).abs() < 0.01, "{share}");

    let shape = objects.ball(dvec3(-1.0, 0.0, 0.25), 0.5);
    let ball = objects.scene.capture(objects.cloud, &shape, ClassSet::ALL, CaptureMode::Cut);
    let hull = rough_hull(objects.scene.cloud(ball.unwrap().unwrap()).unwrap());
    assert_closed(&hull);
    let share = hull.volume() / (4.0 / 3.0 * std::f64::consts::PI * 0.22_f64.powi(3));
    assert!(hull.vertices.len() <= 32 && (0.65..1.01).contains(&share), "{share}");
}

#[test]
fn hidden_classes_and_clipped_parts_do_not_collide() {
    let mut room = Fixture::generated(Kind::Room, 100_000);
    let mut engine = Engine::new(room.snapshot(), ColliderOptions::default(), None);
    let before = engine.meshes();
    assert!(before.iter().all(|mesh| mesh.triangles.len() <= 1000));
    let place = dvec3(1.5, -0.8, 0.0);
    let clipped = room.clip(place, 0.4);
    assert!(!clipped.shows_the_same(&room.snapshot()));
    assert!(clipped.shows_the_same(&room.clip(place + 1e-7, 0.4)));
    engine.colliders.update(&clipped);
    let changed = engine.settle();
    assert!(!changed.is_empty() && changed.iter().all(|cell| cell.distance_to(place) < 1.0));
    assert_eq!(engine.ground(place.x, place.y), None);

    let far_away = room.clip(DVec3::splat(50.0), 0.4);
    assert!(far_away.shows_the_same(&room.snapshot()));
    engine.colliders.update(&far_away);
    engine.settle();
    assert!(engine.meshes() == before);

    let nothing = room.look(|look, _| look.classes = ClassSet::NONE);
    engine.colliders.update(&nothing);
    engine.settle();
    assert!(engine.shapes.is_empty());
    assert_eq!(convex_hulls(&nothing, 1).unwrap(), []);
    assert_eq!(convex_hulls(&room.snapshot(), 1).unwrap().len(), 1);
}

#[test]
fn a_body_is_covered_once_its_own_cells_are_taken_and_those_come_first() {
    let floor =
        ground::cloud_of((0..40_000).map(|i| dvec3((i % 200).into(), (i / 200).into(), 0.0)));
    let bodies = [10.0, 190.0].map(|x| Focus::new(dvec3(x, 20.3, 0.5), 1.0));
    let wide = bodies.map(|body| Focus::new(body.center, 150.0));
    for focus in [None, Some(&wide[..])] {
        let mut options = ColliderOptions::default();
        options.voxel_size = Some(1.0);
        let colliders = Colliders::new(floor.snapshot(), options, focus).unwrap();
        let mut engine = Engine { colliders, shapes: BTreeMap::new() };
        assert!(engine.colliders.wait(Duration::from_secs(120)));
        engine.colliders.hurry(&bodies);
        let covered = |engine: &Engine| {
            bodies.iter().filter(|body| engine.colliders.covers(body.center, body.radius)).count()
        };
        assert_eq!(covered(&engine), 0);
        while covered(&engine) < 2 {
            let Some(ColliderEvent::Added(cell)) = engine.colliders.poll() else { panic!() };
            engine.shapes.insert(cell.id, cell);
        }
        assert!(bodies.iter().all(|body| engine.ground(body.center.x, 20.3).is_some()));
        let first = engine.shapes.len();
        engine.settle();
        assert!(first * 3 < engine.shapes.len(), "{first} of {}", engine.shapes.len());
        assert!(engine.colliders.covers(dvec3(0.0, 0.0, 5000.0), 1.0));
        assert_eq!(engine.colliders.covers(DVec3::ZERO, 1e9), focus.is_none());
    }
}

#[test]
fn a_scan_is_large_if_it_has_many_voxels() {
    let room = Fixture::generated(Kind::Room, 50_000).snapshot();
    let mut options = ColliderOptions::default();
    assert!(!is_large(&room, &options));
    options.voxel_size = Some(0.005);
    assert!(is_large(&room, &options));
}
