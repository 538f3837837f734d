//! Level of detail and streaming.

use crate::support::*;
use glam::{DAffine3, DVec3, UVec2};
use mote_reference::{Camera, Limits};
use mote_runtime::render::{Coverage, RenderSettings};
use mote_runtime::scene::{
    Access, Action, Axes, ClassSet, CloudId, LodMode, LodSettings, Selection, Shape, View,
};
use mote_runtime::store::{self, BuildOptions, Layout, SimulatedTerrain};
use mote_runtime::{Renderer, World};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

fn along_floor() -> Camera {
    camera([10.0, -0.5, 2.0], [10.0, 6.0, 0.0])
}

#[test]
fn the_budget_is_spent_and_shared_and_never_passed() {
    let mut rig = Rig::new(FLOOR.open());
    let twin = rig.world.open(&FLOOR.path).unwrap();
    rig.world
        .lock()
        .set_transform(twin, DAffine3::from_translation(DVec3::new(10.0, 10.0, -0.5)))
        .unwrap();
    for budget in [3_000, 20_000, 50_000] {
        rig.set(|s| s.lod.point_budget = Some(budget));
        let (picture, stats) = rig.draw_view(&view_of(&over_floor()));
        assert!(
            (budget * 97 / 100..=budget).contains(&stats.points_drawn),
            "{stats:?} for {budget}"
        );
        assert!([rig.cloud, twin].iter().all(|&id| rig.world.lock().points_drawn(id) > budget / 3));
        assert!(
            (60..180).all(|x| (20..140).all(|y| picture.pixel(x, y).is_covered())),
            "holes at {budget}"
        );
    }
    rig.set(|s| s.lod.point_budget = None);
    assert_eq!(rig.draw_view(&view_of(&over_floor())).1.points_drawn, 2_000_000);
}

#[test]
fn what_is_out_of_sight_is_not_drawn() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| s.lod.point_budget = None);
    let drawn = |rig: &mut Rig, camera| rig.draw_view(&view_of(&camera)).1.points_drawn;
    assert_eq!(drawn(&mut rig, camera([10.0, -1.0, 1.0], [10.0, -5.0, 1.0])), 0);
    assert!(drawn(&mut rig, camera([2.0, 1.9, 1.0], [2.0, 2.0, 0.0])) < 150_000);
}

#[test]
fn attention_moves_the_budget_to_the_middle_and_the_front() {
    let mut rig = Rig::new(FLOOR.open());
    rig.look(|look| look.point_size = 0.0);
    let camera = Camera { size: UVec2::splat(900), ..camera([10.0, 4.0, 12.0], [10.0, 10.0, 0.0]) };
    let mut view = view_of(&camera);
    view.far = 21.0;
    let mut count =
        |edge_weight, far_weight, columns: std::ops::Range<u32>, rows: std::ops::Range<u32>| {
            rig.set(|s| {
                (s.lod.point_budget, s.lod.edge_weight, s.lod.far_weight) =
                    (Some(120_000), edge_weight, far_weight)
            });
            let picture = rig.draw_view(&view).0;
            rows.flat_map(|y| columns.clone().map(move |x| (x, y)))
                .filter(|&(x, y)| picture.pixel(x, y).is_covered())
                .count() as f64
        };
    assert!(count(0.2, 1.0, 400..500, 400..500) > 1.3 * count(1.0, 1.0, 400..500, 400..500));
    assert!(count(1.0, 0.1, 0..900, 0..150) < 0.8 * count(1.0, 1.0, 0..900, 0..150));
}

/// The largest ratio between the points in neighbouring bands of the picture, from near to far.
fn largest_density_step(rig: &mut Rig, change: impl FnOnce(&mut RenderSettings)) -> f64 {
    rig.set(change);
    rig.look(|look| look.point_size = 0.0);
    let camera = Camera {
        size: UVec2::splat(1000),
        fov: 0.8,
        ..camera([10.0, -1.0, 6.0], [10.0, 6.0, 0.0])
    };
    let picture = rig.draw(&camera);
    let bands: Vec<f64> = (4..38)
        .map(|band| {
            let pixels = (band * 25..band * 25 + 25).flat_map(|y| (150..850).map(move |x| (x, y)));
            pixels.filter(|&(x, y)| picture.pixel(x, y).is_covered()).count() as f64
        })
        .collect();
    bands.windows(2).map(|pair| (pair[0] / pair[1]).max(pair[1] / pair[0])).fold(1.0, f64::max)
}

#[test]
fn continuous_detail_has_no_step_where_discrete_has_one() {
    let mut rig = Rig::new(FLOOR.open());
    let mut step =
        |mode| largest_density_step(&mut rig, |s| (s.lod.mode, s.lod.pixel_spacing) = (mode, 5.0));
    let (discrete, continuous) = (step(LodMode::Discrete), step(LodMode::Continuous));
    assert!(discrete > 1.8 && continuous < 1.2, "discrete {discrete}, continuous {continuous}");
}

#[test]
fn a_target_density_falls_with_the_logarithm_of_distance() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| (s.lod.mode, s.lod.density) = (LodMode::Continuous, 600.0));
    rig.look(|look| look.point_size = 0.0);
    for height in [2.0, 12.0] {
        let camera = Camera {
            size: UVec2::splat(600),
            fov: 0.5,
            ..camera([10.0, 9.99, height], [10.0, 10.0, 0.0])
        };
        let density =
            covered_share(&rig.draw(&camera)) * 360_000.0 / (2.0 * height * 0.25f64.tan()).powi(2);
        let wanted = 600.0 / height.ln_1p();
        assert!((density / wanted - 1.0).abs() < 0.15, "{density} for {wanted}");
    }
}

#[test]
fn background_and_occasional_selection_reach_the_same_picture() {
    let mut rig = Rig::new(ROOM.open());
    let camera = camera([3.2, -1.6, 1.6], [-2.0, 0.8, 1.0]);
    let direct = rig.draw(&camera).rgba();
    for (background, interval) in [(true, 1), (false, 5), (true, 3)] {
        rig.set(|s| (s.lod.select_in_background, s.lod.reselect_interval) = (background, interval));
        rig.draw(&Camera { target: DVec3::new(9.0, 0.0, 1.0), ..camera });
        let picture = rig.draw(&camera).rgba();
        Limits(0.998, 0.002).assert_met(&picture, &direct, camera.size.x, (background, interval));
    }
}

#[test]
fn a_choice_is_kept_between_reselections() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| s.lod.point_budget = None);
    rig.draw(&over_floor());
    rig.set(|s| s.lod.reselect_interval = 4);
    rig.draw(&over_floor());
    let mut counts: Vec<u64> = (0..12)
        .map(|frame| {
            let camera =
                Camera { eye: over_floor().eye + DVec3::Z * f64::from(frame), ..over_floor() };
            rig.renderer().draw(0, &view_of(&camera)).unwrap().points_drawn
        })
        .collect();
    counts.dedup();
    assert!((3..=4).contains(&counts.len()), "{counts:?}");
}

#[test]
fn a_frame_time_target_lowers_the_budget() {
    let mut rig = Rig::new(FLOOR.open());
    let view = view_of(&Camera { size: UVec2::splat(400), ..over_floor() });
    let free = rig.draw_view(&view).1.points_drawn;
    // No frame is this fast, so the outcome does not depend on the machine.
    rig.set(|s| s.target_frame_ms = 1e-6);
    let steered =
        (0..40).map(|_| rig.renderer().draw(0, &view).unwrap().points_drawn).last().unwrap();
    assert!(free > 150_000 && steered <= 20_000, "{free} then {steered}");
}

#[test]
fn dynamic_batching_draws_each_point_once_within_the_papers_memory() {
    let mut rig = Rig::new(FLOOR.open());
    let mut stats = |batching| {
        rig.set(|s| (s.lod.point_budget, s.dynamic_batching) = (None, batching));
        rig.draw_view(&view_of(&over_floor())).1
    };
    let (plain, batched) = (stats(false), stats(true));
    assert_eq!(batched.points_drawn, 1_000_000);
    assert!(batched.points_resident as f64 <= plain.points_resident as f64 * 1.38, "{batched:?}");
}

#[test]
fn uploads_and_memory_stay_within_their_caps() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| (s.gpu_memory_bytes, s.upload_bytes_per_frame) = (3 << 20, 100_000));
    rig.world.lock().set_cpu_memory_bytes(6 << 20);
    for stop in 0..8 {
        let (x, y) = (2.0 + 16.0 * noise(stop), 2.0 + 16.0 * noise(stop + 50));
        let view = view_of(&camera([x, y - 0.3, 1.0], [x, y, 0.0]));
        loop {
            let stats = rig.renderer().draw(0, &view).unwrap();
            // One node may pass the cap on uploads, and those in flight the cap on memory.
            assert!(
                stats.point_bytes <= 3 << 20 && stats.uploaded_bytes < 100_000 + 600_000,
                "{stats:?}"
            );
            assert!(rig.world.lock().cpu_bytes() < 9 << 20);
            if stats.settled {
                break;
            }
        }
        assert_eq!(covered_share(&rig.renderer().read().unwrap()), 1.0);
    }
}

#[test]
fn a_cloud_is_settled_only_once_drawn_in_full_and_leaves_nothing_behind() {
    let mut rig = Rig::new(FLOOR.open());
    assert!(!rig.world.lock().is_settled(rig.cloud).unwrap());
    rig.renderer().draw(0, &view_of(&along_floor())).unwrap();
    assert!(!rig.world.lock().is_settled(rig.cloud).unwrap());
    rig.draw(&along_floor());
    assert!(rig.world.lock().is_settled(rig.cloud).unwrap());
    assert_eq!(rig.draw_view(&view_of(&along_floor())).1.uploaded_bytes, 0);

    rig.world.lock().remove(rig.cloud).unwrap();
    let (picture, stats) = rig.draw_view(&view_of(&along_floor()));
    assert_eq!(
        (covered_share(&picture), stats.point_bytes, rig.world.lock().cpu_bytes()),
        (0.0, 0, 0)
    );
}

/// Plans frames that look down on `place` until none lacks anything.
fn settle_above(renderer: &mut Renderer, place: DVec3) {
    let eye = place + DVec3::new(-15.0, -5.0, 15.0);
    let camera = View::look_at(eye, place, DVec3::Z);
    let view = View::perspective(camera, 1.0, UVec2::new(160, 100), 0.1, 1e5);
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        renderer.plan(0, &view, Coverage::Bounds).unwrap();
        if renderer.stats(0).settled {
            return;
        }
        assert!(Instant::now() < deadline, "it never settles: {:?}", renderer.stats(0));
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// The cloud, id and colour of each point within `radius` of `center`, in order.
fn points_around(world: &World, center: DVec3, radius: f64) -> Vec<(CloudId, u64, [u8; 3])> {
    let ball = Shape::Sphere { center, radius };
    let found = world.find_points(None, &ball, ClassSet::ALL, usize::MAX, Access::Full).unwrap();
    let mut points: Vec<_> = found.iter().map(|it| (it.cloud, it.id, it.color)).collect();
    points.sort_unstable();
    points
}

#[test]
fn a_flight_over_twenty_billion_simulated_points_keeps_memory_flat_and_loses_no_edit() {
    const CAP: u64 = 4 << 20;
    let reads = Arc::new(AtomicU64::new(0));
    let count_read = {
        let reads = reads.clone();
        move |_: &store::NodeInfo| {
            reads.fetch_add(1, Relaxed);
            Ok(())
        }
    };
    let terrain = Faulty(Arc::new(SimulatedTerrain::new(20_000_000_000)), Box::new(count_read));
    let world = World::new(Axes::ZUp).unwrap();
    let cloud = world.lock().add(Arc::new(terrain), None);
    world.lock().set_cpu_memory_bytes(CAP);
    let bounds = world.lock().cloud(cloud).unwrap().local_bounds();
    let stop = |index: u64| {
        let share = DVec3::new(noise(2 * index), noise(2 * index + 1), 0.5);
        bounds.min + bounds.size() * (0.1 + 0.8 * share)
    };

    let home = world.lock().find_nearest(None, stop(0), 50.0, Access::Full).unwrap().unwrap();
    let ball = |radius| Shape::Sphere { center: home.position, radius };
    dab(&mut world.lock(), cloud, Action::Paint([255, 0, 0]), ball(3.0));
    dab(&mut world.lock(), cloud, Action::Erase, ball(1.0));
    let piece = cut_out(&mut world.lock(), cloud, ball(2.0));
    let before = points_around(&world, home.position, 4.0);
    assert!([cloud, piece].iter().all(|&id| before.iter().any(|it| it.0 == id && it.2[0] == 255)));

    let mut renderer = Renderer::planner(&world, 1 << 27).unwrap();
    for index in 0..6 {
        settle_above(&mut renderer, stop(index));
        let stats = renderer.stats(0);
        assert!(stats.points_drawn > 5_000 && world.lock().cpu_bytes() < CAP * 4 / 3, "{stats:?}");
    }
    assert!(world.lock().take_failures().is_empty());

    // The meter counts the hierarchy, so all of that must go too.
    drop(renderer);
    let is_empty = |_| {
        std::thread::sleep(Duration::from_millis(1));
        world.lock().set_cpu_memory_bytes(0);
        world.lock().cpu_bytes() == 0
    };
    assert!((0..10_000).any(is_empty), "{} bytes stay", world.lock().cpu_bytes());
    let reads_before = reads.load(Relaxed);
    assert!(points_around(&world, home.position, 4.0) == before);
    // Each of the ten levels above the leaves is read again, for its children and for its points.
    assert!(reads.load(Relaxed) - reads_before >= 20);
    assert!(world.lock().point_count(cloud, Default::default()).unwrap() > 19_000_000_000);
}

#[test]
fn leaves_that_outgrow_memory_or_the_budget_show_the_nearest_at_a_sane_size() {
    let mut options = BuildOptions::default();
    options.layout = Layout::Leaves { subsets: 4 };
    options.depth = Some(3);
    let mut rig = Rig::new(
        Fixture::build(
            "floor-leaves",
            store::CloudPoints(store::open(&FLOOR.path).unwrap()),
            &options,
        )
        .open(),
    );
    let camera = camera([10.0, -3.0, 6.0], [10.0, 6.0, 0.0]);
    let whole = covered_share(&rig.draw(&camera));
    rig.set(|s| (s.lod.mode, s.lod.point_budget) = (LodMode::Discrete, Some(60_000)));
    let (picture, stats) = rig.draw_view(&view_of(&camera));
    assert!(
        stats.points_drawn <= 60_000 && (covered_share(&picture) - whole).abs() < 0.04,
        "{stats:?}"
    );
    for budget in [Some(5_000_000), None] {
        rig.set(|s| (s.gpu_memory_bytes, s.lod.point_budget) = (6 << 20, budget));
        let picture = rig.draw(&camera);
        let shown = [2.0, 19.0].map(|y| pixel_at(&picture, &camera, [10.0, y, 0.0]).is_covered());
        assert_eq!(shown, [true, false], "{budget:?}");
    }
}

#[test]
fn views_and_clouds_that_outgrow_memory_together_still_settle() {
    let (world, _) = FLOOR.open();
    let mut settings = RenderSettings::default();
    settings.gpu_memory_bytes = 2 << 20;
    world.lock().set_settings(settings).unwrap();
    for _ in 0..20 {
        world.open(&FLOOR.path).unwrap();
    }
    let mut renderer = Renderer::planner(&world, 1 << 27).unwrap();
    let views = [2.0, 7.0, 12.0, 18.0].map(|x| view_of(&camera([x, x - 0.3, 1.0], [x, x, 0.0])));
    let mut is_quiet = |id: u64| {
        renderer.plan(id, &views[id as usize], Coverage::Bounds).unwrap();
        std::thread::sleep(Duration::from_millis(1));
        renderer.stats(id).settled && renderer.stats(id).uploaded_bytes == 0
    };
    assert!((0..5000).any(|_| [0, 1, 2, 3].map(&mut is_quiet) == [true; 4]));
    assert!(world.lock().take_failures().is_empty());
}

#[test]
fn a_cloud_opened_between_reselections_is_not_settled() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| s.lod.reselect_interval = 50);
    let view = view_of(&over_floor());
    rig.draw_view(&view);
    let late = rig.world.open(&FLOOR.path).unwrap();
    assert!(!rig.renderer().draw(0, &view).unwrap().settled);
    assert!(!rig.world.lock().is_settled(late).unwrap());
}

#[test]
fn a_cloud_freed_between_reselections_leaves_the_selection() {
    let (world, freed) = FLOOR.open();
    let kept = world.open(&FLOOR.path).unwrap();
    let (view, mut scene) = (view_of(&over_floor()), world.lock());
    let (mut lod, mut selection) = (LodSettings::default(), Selection::default());
    let is_settled = |_| {
        scene.select(&view, &lod, &mut selection, |_, _| Some(())).unwrap();
        std::thread::sleep(Duration::from_millis(1));
        selection.is_settled()
    };
    assert!((0..5000).any(is_settled));
    let before = selection.clouds.iter().find(|cloud| cloud.id == kept).unwrap().points;
    assert!(selection.clouds[0].id == freed && before > 0);

    lod.reselect_interval = 50;
    scene.remove(freed).unwrap();
    scene.select(&view, &lod, &mut selection, |_, _| Some(())).unwrap();
    assert!(selection.revision() < scene.revision(), "the old choice must still be in use");
    let clouds: Vec<_> = selection.clouds.iter().map(|cloud| (cloud.id, cloud.points)).collect();
    assert_eq!(clouds, [(kept, before)]);
    assert!(selection.draws.iter().all(|draw| draw.cloud == 0));
}
