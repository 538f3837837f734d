//! Even samples of points, for particles.

use crate::support::*;
use glam::{DVec3, Vec3};
use mote_runtime::World;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::scene::{Access, Action, Axes, CaptureMode, ClassSet, Point, Sampling, Shape};
use mote_runtime::store::{self, BuildOptions};
use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[test]
fn a_sample_follows_area_and_not_the_scans_density() {
    // The east half of a floor of 2 by 1 m has ten times the points of the west half.
    let place =
        |i: u64| DVec3::new(noise(2 * i) + f64::from(!i.is_multiple_of(11)), noise(2 * i + 1), 0.0);
    let floor = MemoryPoints::new(batch_of(DVec3::ZERO, (0..110_000).map(place))).unwrap();
    let (world, id) = Fixture::build("uneven", floor, &BuildOptions::default()).open();
    for count in [200, 800] {
        let sampling =
            Sampling::new(Shape::Everything, count).with_facing(DVec3::new(1.0, 0.0, -1.0));
        let points = world.sample_points(id, &sampling, Access::Full).unwrap();
        assert_eq!(points.iter().map(|point| point.id).collect::<HashSet<_>>().len(), count);
        let mut squares = [0; 8];
        for point in &points {
            let square = (point.position * 1.999).as_uvec3();
            squares[(square.x + 4 * square.y) as usize] += 1;
        }
        // Picked at random from an even floor, they would be off by twice this.
        let most_off = (count as f64 / 8.0).sqrt();
        assert!(
            squares.iter().all(|&n| (f64::from(n) - count as f64 / 8.0).abs() <= most_off),
            "{squares:?}"
        );
        let face_down = points.iter().filter(|point| point.normal.distance(Vec3::NEG_Z) < 0.02);
        assert!(face_down.count() * 100 >= count * 98);
    }
}

#[test]
fn a_sample_is_of_what_an_erase_takes_with_its_paint_and_true_normals() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    let ball = hill_ball(5.0, 5.0, 0.6);
    let classes: ClassSet = [0, 2].into_iter().collect();
    dab(scene, id, Action::Erase, hill_ball(4.6, 5.0, 0.3));
    dab(scene, id, Action::soft_paint([255; 3], 0.5, 1.0).unwrap(), ball);
    let piece = cut_out(scene, id, hill_ball(5.4, 5.0, 0.3));
    let all = scene.find_points(Some(id), &ball, classes, usize::MAX, Access::Full).unwrap();
    let own: Vec<Point> = all.into_iter().filter(|point| point.cloud != piece).collect();
    let mut sample = |count| {
        let sampling = Sampling::new(ball, count).with_classes(classes).with_facing(DVec3::Z);
        scene.sample_points(id, &sampling, Access::Loaded).unwrap()
    };
    assert_eq!([0, 1, 100, usize::MAX].map(|count| sample(count).len()), [0, 1, 100, own.len()]);
    let mut near_truth = 0;
    for point in sample(100) {
        assert!(own.iter().any(|it| (it.id, it.color, it.position) == (point.id, point.color, point.position)));
        let DVec3 { x, y, .. } = point.position - UTM;
        let slope = |dx: f64, dy: f64| (hill_height(x + dx, y + dy) - hill_height(x, y)) / 1e-6;
        let truth = DVec3::new(-slope(1e-6, 0.0), -slope(0.0, 1e-6), 1.0).normalize();
        near_truth += usize::from(point.normal.as_dvec3().angle_between(truth) < 0.1);
    }
    assert!(near_truth >= 98, "{near_truth}");
}

#[test]
fn a_cut_that_does_not_wait_gives_a_sample_with_no_read() {
    let reads = Arc::new(AtomicUsize::new(0));
    let counter = reads.clone();
    let caller = std::thread::current().id();
    let count_read = move |_: &_| {
        counter.fetch_add(usize::from(std::thread::current().id() == caller), Relaxed);
        Ok(())
    };
    let source = Faulty(store::open(&HILLS.path).unwrap(), Box::new(count_read));
    let world = World::new(Axes::ZUp).unwrap();
    let scene = &mut *world.lock();
    let id = scene.add(Arc::new(source), None);
    let ball = Shape::Sphere { center: DVec3::ZERO, radius: 1.0 };
    reads.store(0, Relaxed);
    assert!(scene.sample_points(id, &Sampling::new(ball, 50), Access::Loaded).unwrap().is_empty());
    assert_eq!(reads.load(Relaxed), 0);

    colors_of(scene, id);
    assert!(reads.swap(0, Relaxed) > 0);
    let piece =
        scene.capture_uncounted(id, &ball, ClassSet::ALL, CaptureMode::Cut).unwrap().unwrap();
    let points =
        scene.sample_points(piece, &Sampling::new(Shape::Everything, 50), Access::Loaded).unwrap();
    assert!(points.len() == 50 && points.iter().all(|point| point.position.length() <= 1.0));
    assert_eq!(reads.load(Relaxed), 0);
}
