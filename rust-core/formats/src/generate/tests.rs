use super::*;
use crate::{ErrorKind, PointBatch};
use std::collections::{HashMap, HashSet};

const KINDS: [Kind; 4] = [Kind::Room, Kind::Objects, Kind::City, Kind::Tripod];

fn batches(kind: Kind, points: u64, seed: u64) -> Vec<PointBatch> {
    let mut batches = Vec::new();
    Generator::new(kind, points, seed).read(&mut batches, &Progress::default()).unwrap();
    batches
}

fn positions(batches: &[PointBatch]) -> Vec<DVec3> {
    batches.iter().flat_map(|batch| (0..batch.len()).map(|i| batch.position(i))).collect()
}

fn inside(point: DVec3, min: DVec3, max: DVec3) -> bool {
    point.cmpge(min).all() && point.cmple(max).all()
}

#[test]
fn gives_exactly_the_points_asked_for_within_its_bounds() {
    for (kind, points) in KINDS.into_iter().flat_map(|kind| [0, 1, 600_001].map(|n| (kind, n))) {
        let (made, (min, max)) =
            (batches(kind, points, 3), Generator::new(kind, points, 3).bounds());
        assert_eq!(positions(&made).len() as u64, points, "{kind:?}");
        assert!(positions(&made).iter().all(|&p| inside(p, min, max)), "{kind:?}");
        for batch in &made {
            let lengths = [batch.colors.len(), batch.intensities.len(), batch.classes.len()];
            assert_eq!(lengths, [batch.len(); 3]);
        }
    }
}

#[test]
fn the_seed_alone_decides_the_points() {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for kind in KINDS {
        let made = batches(kind, 600_000, 1);
        assert!(made == one_thread.install(|| batches(kind, 600_000, 1)), "{kind:?}");
        assert!(made != batches(kind, 600_000, 2), "{kind:?}");
    }
}

#[test]
fn the_room_has_an_even_floor_and_an_open_doorway() {
    let points = positions(&batches(Kind::Room, 400_000, 0));
    let mut tiles = HashMap::new();
    for point in
        points.iter().filter(|p| inside(**p, [0.0, -2.0, -0.1].into(), [3.0, 0.5, 0.1].into()))
    {
        assert!(point.z.abs() < 0.002, "{point}");
        *tiles.entry((point.truncate() * 2.0).floor().as_ivec2()).or_insert(0) += 1;
    }
    let counts: Vec<i32> = tiles.into_values().filter(|&count| count > 10).collect();
    assert_eq!(counts.len(), 30);
    assert!(counts.iter().max().unwrap() * 100 < counts.iter().min().unwrap() * 110, "{counts:?}");

    let room = Generator::new(Kind::Room, 0, 0);
    let doorway = room.landmarks().iter().find(|mark| mark.name == "doorway").unwrap();
    let way = DVec3::new(-1.0, 0.01, 0.01);
    assert!(!points.iter().any(|&p| inside(p, doorway.min + way, doorway.max - way)));
}

#[test]
fn objects_stand_apart_and_fill_their_boxes() {
    let points = positions(&batches(Kind::Objects, 200_000, 0));
    let objects = Generator::new(Kind::Objects, 0, 0);
    assert!(objects.landmarks().windows(2).all(|pair| pair[0].max.x + 0.3 < pair[1].min.x));
    let mut counted = 0;
    for Landmark { name, min, max } in objects.landmarks() {
        let own = || points.iter().copied().filter(|&p| inside(p, *min, *max));
        let (low, high) = (own().reduce(DVec3::min).unwrap(), own().reduce(DVec3::max).unwrap());
        assert!(low.abs_diff_eq(*min, 0.02) && high.abs_diff_eq(*max, 0.02), "{name}");
        assert!(low.z.abs() < 0.003, "{name} stands at {}", low.z);
        counted += own().count();
    }
    assert_eq!(counted, points.len());
}

#[test]
fn a_city_grows_with_its_points_and_is_classified() {
    let side = |points| Generator::new(Kind::City, points, 0).bounds().1.x;
    assert!((side(1_000_000_000) / side(10_000_000) - 10.0).abs() < 1.0);
    let made = batches(Kind::City, 2_000_000, 0);
    let classes: HashSet<u8> = made.iter().flat_map(|batch| batch.classes.clone()).collect();
    assert_eq!(classes, [1, 2, 3, 5, 6, 11].into());
}

#[test]
fn stops_when_cancelled_and_refuses_absurd_counts() {
    let progress = Progress::default();
    progress.cancel();
    let read = |points| Generator::new(Kind::City, points, 0).read(&mut Vec::new(), &progress);
    assert_eq!(read(100_000_000).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(read(u64::MAX).unwrap_err().kind(), ErrorKind::InvalidArgument);
}
