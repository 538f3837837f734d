//! No thread outlives the work that started it, so that a host can unload Mote.
#![cfg(target_os = "linux")]

use mote_reference::read_points;
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::formats::{ReadOptions, Scan};
use mote_runtime::scene::collider::{ColliderOptions, Colliders};
use mote_runtime::scene::{Access, Action, Axes, Brush, ClassSet, Shape};
use mote_runtime::{ImportOptions, Job, Progress, World, finish_jobs, store};
use std::path::Path;
use std::time::{Duration, Instant};

const ALONE: &str = "MOTE_TEST_ALONE";

fn thread_names() -> Vec<String> {
    let threads = std::fs::read_dir("/proc/self/task").unwrap();
    threads.filter_map(|it| std::fs::read_to_string(it.ok()?.path().join("comm")).ok()).collect()
}

fn use_everything(folder: &Path) {
    let room = || Generator::new(Kind::Room, 40_000, 1);
    let path = folder.join("room.mote");
    read_points(&mut room()).unwrap();
    store::build(&mut room(), &path, &Default::default(), &Progress::default()).unwrap();
    Job::verify(&path).unwrap().wait().unwrap();
    let world = World::new(Axes::ZUp).unwrap();
    let id = world.open(&path).unwrap();
    world.edit(id, &Brush::new(Action::Paint([1, 2, 3]), Shape::Everything)).unwrap();
    let bounds = world.lock().cloud(id).unwrap().local_bounds();
    let on_floor = Shape::Sphere { center: bounds.center().with_z(bounds.min.z), radius: 1.0 };
    world.cut_and_mend(id, &on_floor, ClassSet::ALL).unwrap().unwrap();
    world.point_count(id, Access::Loaded).unwrap();
    let snapshot = world.lock().cloud(id).unwrap().snapshot().clone();
    let _colliders = Colliders::new(snapshot, ColliderOptions::default(), None).unwrap();
    for name in ["out.laz", "out.xyz", "out.mote"] {
        world.export(id, &folder.join(name)).unwrap().wait().unwrap();
    }
    let scan = [folder.join("out.laz")];
    read_points(&mut Scan::open(&scan, &ReadOptions::default()).unwrap()).unwrap();
    // Dropped while it runs.
    Job::import(&scan, &folder.join("again.mote"), &ImportOptions::default()).unwrap();
}

#[test]
fn no_thread_is_left_once_jobs_are_finished() {
    // Other tests start threads too, so this one runs again in a process of its own.
    if std::env::var_os(ALONE).is_none() {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        let output = again.arg("shutdown::no_thread_is_left").env(ALONE, "1").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(report.contains("1 passed"), "{report}");
    }
    let before = thread_names();
    use_everything(tempfile::tempdir().unwrap().path());
    finish_jobs();
    // A thread that has been joined may stay in the kernel's list for a moment.
    let start = Instant::now();
    while thread_names().len() > before.len() && start.elapsed() < Duration::from_secs(2) {
        std::thread::yield_now();
    }
    assert_eq!(thread_names(), before);
}
