//! Counts the work that long logs take.

use super::index::Near;
use super::{Action, ClassSet, Kinds, Log, Mask, Operation, Region, Shape};
use crate::work::Work;
use crate::{Axes, CloudSnapshot, Scene};
use glam::{DAffine3, DVec2};
use mote_formats::{MemoryPoints, PointBatch, Positions, Progress};
use mote_store::Bounds;

fn place(number: u32, steps: DVec2) -> glam::DVec3 {
    (steps * f64::from(number + 1)).fract().extend(0.0)
}

/// A square metre of 20,000 points.
fn floor(folder: &std::path::Path) -> CloudSnapshot {
    let steps = DVec2::new(0.754_877_666, 0.569_840_291);
    let places = (0..20_000).map(|number| place(number, steps).into()).collect();
    let mut points = MemoryPoints::new(PointBatch::new(Positions::Double(places))).unwrap();
    let path = folder.join("floor.mote");
    mote_store::build(&mut points, &path, &Default::default(), &Progress::default()).unwrap();
    Scene::new(Axes::ZUp).unwrap().open_octree(mote_store::open(&path).unwrap())
}

fn painted(mut log: Log, dabs: std::ops::Range<u32>, radius: f64) -> Log {
    let floor = Bounds::around(glam::DVec3::ZERO, glam::DVec3::ONE);
    for number in dabs {
        let center = place(number, DVec2::new(2f64.sqrt(), 3f64.sqrt()));
        let ball = Shape::Sphere { center, radius };
        let region = Region::new(&ball, ClassSet::ALL, &DAffine3::IDENTITY, floor).unwrap();
        log = log.then(Operation::Brush(Action::Paint([number as u8, 1, 2])), region);
    }
    log
}

/// The work of loading the root's mask, of a dab, and of undoing that.
fn costs(cloud: &CloudSnapshot, log: &Log) -> [usize; 3] {
    let block = cloud.block(&cloud.octree.root).unwrap();
    let dabbed = painted(log.clone(), 999_999..1_000_000, 0.03);
    let mut mask = None;
    [(&Log::default(), log), (log, &dabbed), (&dabbed, log)].map(|(from, to)| {
        let mut work = Work::unlimited();
        let changes = Mask::changes(&mask, &block, from, to, &mut work).unwrap();
        assert!(!changes.is_empty());
        Mask::write(&mut mask, &block, &changes);
        work.spent()
    })
}

#[test]
fn a_hundred_times_the_edits_take_at_most_twice_the_work() {
    let folder = tempfile::tempdir().unwrap();
    let cloud = floor(folder.path());
    let short = painted(Log::default(), 0..2_000, 0.015);
    let long = painted(short.clone(), 2_000..200_000, 0.015);
    let compacted = CloudSnapshot { log: long.clone(), ..cloud.clone() }.compacted(|| true);
    let compacted = compacted.unwrap().unwrap();
    assert!(compacted == long && compacted.len() < 5 * short.len(), "{}", compacted.len());
    let usual = costs(&cloud, &short);
    for log in [&long, &compacted] {
        let costs = costs(&cloud, log);
        assert!((0..3).all(|kind| costs[kind] <= 2 * usual[kind]), "{costs:?} for {usual:?}");
    }
}

#[test]
fn the_index_finds_every_entry_near_a_box_and_tests_few_others() {
    let log = painted(Log::default(), 0..50_000, 0.001);
    let bounds = Bounds::around([0.3, 0.6, 0.0].into(), glam::DVec3::splat(0.02));
    let mut near = Near::new(&log, Kinds::ALL);
    let found: Vec<_> = std::iter::from_fn(|| near.next(&bounds)).map(|it| it.length).collect();
    let all = log.newest_first().filter(|entry| entry.touches(&bounds)).map(|it| it.length);
    assert!(found.len() > 50 && all.eq(found));
    assert!(near.tests * 8 < log.len(), "{} tests", near.tests);
}
