//! Every technique against the CPU reference.

use crate::support::*;
use glam::{DAffine3, DMat4, DVec3, UVec2};
use mote_reference::{Camera, Limits};
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::render::{RenderSettings, SplatShape, Technique};
use mote_runtime::scene::{Action, Brush, CaptureMode, ClassSet, LodMode, Shape, View};
use mote_runtime::store::{Bounds, BuildOptions, Layout};

const TECHNIQUES: [Technique; 4] =
    [Technique::Compute, Technique::Points, Technique::Vertex, Technique::Geometry];

#[track_caller]
fn assert_agrees(
    rig: &mut Rig,
    camera: &Camera,
    reference: &[u8],
    limits: Limits,
    what: impl std::fmt::Debug,
) {
    limits.assert_met(&rig.draw(camera).rgba(), reference, camera.size.x, what);
}

fn into_room() -> Camera {
    Camera { size: UVec2::new(320, 240), ..camera([1.5, -2.5, 8.0], [0.0, 0.0, 0.5]) }
}

#[test]
fn every_method_draws_the_room() {
    let (mut rig, camera) = (Rig::new(ROOM.open()), into_room());
    let reference = camera.render(ROOM.points.iter().copied());
    let methods: [fn(&mut RenderSettings); 8] = [
        |_| (),
        |s| s.blend = false,
        |s| s.splat_shape = SplatShape::Square,
        |s| (s.splat_shape, s.blend) = (SplatShape::Paraboloid, false),
        |s| s.lod.mode = LodMode::Discrete,
        |s| s.lod.mode = LodMode::Continuous,
        |s| s.dynamic_batching = true,
        |s| s.merge_draws = false,
    ];
    // The two quad methods share all but their vertex stage, so one stands for both.
    for (technique, count) in TECHNIQUES.into_iter().zip([7, 1, 8, 2]) {
        for (index, method) in methods.iter().enumerate().take(count) {
            rig.set(|settings| {
                settings.technique = technique;
                method(settings);
            });
            // The reference shows one point in each pixel, and so do pictures that are not blended.
            let most_error = match technique {
                _ if !rig.world.lock().settings().blend => 0.039,
                Technique::Compute => 0.053,
                _ => 0.047,
            };
            let limits = Limits(0.984, most_error);
            assert_agrees(&mut rig, &camera, &reference, limits, (technique, index));
        }
    }
}

/// Draws all of `scan` at 640x360 with each technique, and then deletes it.
fn assert_scan_agrees(scan: Fixture, camera: Camera, limits: &[(Technique, Limits)]) {
    let camera = Camera { size: UVec2::new(640, 360), ..camera };
    let (mut rig, reference) = (Rig::new(scan.open()), camera.render(scan.points.iter().copied()));
    assert_eq!(rig.world.lock().cloud(rig.cloud).unwrap().info().points, scan.points.len() as u64);
    for &(technique, limits) in limits {
        rig.set(|settings| settings.technique = technique);
        assert_agrees(&mut rig, &camera, &reference, limits, (scan.path.file_name(), technique));
    }
    std::fs::remove_file(&scan.path).unwrap();
}

#[test]
fn a_city_from_the_air_agrees_with_the_reference() {
    let city = Generator::new(Kind::City, 1_000_000, 1);
    let city = Fixture::build("city-from-the-air", city, &BuildOptions::default());
    let bounds = Bounds::of(city.points.iter().map(|point| point.0));
    let eye = bounds.center() + DVec3::new(0.3, -0.6, 0.7) * bounds.size().length();
    let camera = camera(eye.into(), bounds.center().into());
    assert_scan_agrees(city, camera, &[(Technique::Compute, Limits(0.988, 0.068))]);
}

#[test]
#[ignore = "needs ../shared"]
fn real_scans_agree_with_the_reference() {
    let before_lion = camera([6.0, -9.0, 9.0], [0.8, -0.6, 4.6]);
    let limits = TECHNIQUES.map(|technique| (technique, Limits(0.977, 0.04)));
    assert_scan_agrees(Fixture::shared("lion.laz"), before_lion, &limits);
    let over_coast = camera([694_250.0, 3_915_850.0, 520.0], [693_900.0, 3_916_350.0, 0.0]);
    let limits = [(Technique::Compute, Limits(0.987, 0.047))];
    assert_scan_agrees(Fixture::shared("coast.laz"), over_coast, &limits);
}

#[test]
fn edits_and_pieces_show_under_every_technique() {
    let (mut rig, camera) = (Rig::new(FLOOR.open()), over_floor());
    let ball = |x, y| Shape::Sphere { center: DVec3::new(x, y, 0.0), radius: 2.0 };
    // Drawn first, so that the edits must reach points that are already on the GPU.
    rig.draw(&camera);
    {
        let mut scene = rig.world.lock();
        scene
            .edit_uncounted(rig.cloud, &Brush::new(Action::Paint([200, 10, 30]), ball(5.0, 5.0)))
            .unwrap();
        scene.edit_uncounted(rig.cloud, &Brush::new(Action::Erase, ball(15.0, 5.0))).unwrap();
        let piece = scene
            .capture(rig.cloud, &ball(5.0, 15.0), ClassSet::ALL, CaptureMode::Cut)
            .unwrap()
            .unwrap();
        scene.edit(piece, &Brush::new(Action::Paint([0, 90, 250]), Shape::Everything)).unwrap();
        scene
            .set_transform(piece, DAffine3::from_translation(DVec3::new(15.0, 15.0, 1.0)))
            .unwrap();
    }
    for (technique, batching) in TECHNIQUES
        .map(|technique| (technique, false))
        .into_iter()
        .chain([(Technique::Compute, true)])
    {
        rig.set(|settings| (settings.technique, settings.dynamic_batching) = (technique, batching));
        let picture = rig.draw(&camera);
        let colors = [
            [5.0, 5.0, 0.0],
            [15.0, 5.0, 0.0],
            [5.0, 15.0, 0.0],
            [15.0, 15.0, 1.0],
            [10.0, 10.0, 0.0],
        ]
        .map(|place| pixel_at(&picture, &camera, place).color);
        assert_eq!(
            colors,
            [[200, 10, 30, 255], [0; 4], [0; 4], [0, 90, 250, 255], [255; 4]],
            "{technique:?} {batching}"
        );
    }
    while rig.world.lock().undo(rig.cloud).unwrap() {}
    let picture = rig.draw(&camera);
    assert!(picture.pixels.iter().all(|pixel| pixel.color == [255; 4] || !pixel.is_covered()));
    assert!(pixel_at(&picture, &camera, [5.0, 15.0, 0.0]).is_covered());
}

#[test]
fn a_surface_has_no_holes_close_up_and_the_right_depth() {
    let mut rig = Rig::new(FLOOR.open());
    for technique in [Technique::Compute, Technique::Vertex, Technique::Geometry] {
        rig.set(|settings| settings.technique = technique);
        for height in [0.1, 0.4, 1.5, 3.0, 8.0] {
            let camera = camera([10.0, 10.0 - height * 0.2, height], [10.0, 10.0, 0.0]);
            let picture = rig.draw(&camera);
            // On the picture's rim, the rasteriser loses a small splat whose point is just outside.
            let rim = u32::from(technique != Technique::Compute);
            let is_whole = (rim..240 - rim)
                .all(|x| (rim..160 - rim).all(|y| picture.pixel(x, y).is_covered()));
            assert!(is_whole, "{technique:?} from {height} m");
            let depth = f64::from(picture.pixel(120, 80).depth);
            assert!(
                (depth - camera.eye.distance(camera.target)).abs() < 0.01 + height * 0.003,
                "{depth} from {height} m"
            );
        }
    }
}

#[test]
fn far_from_the_origin_points_land_where_they_should() {
    let mut rig = Rig::new(HILLS.open());
    rig.look(|look| look.point_size = 0.0);
    // A single-precision UTM coordinate moves in steps of 25 cm; here a pixel is 2 mm.
    for step in 0..4 {
        let target = UTM + DVec3::new(5.0 + 0.0007 * f64::from(step), 5.0, hill_height(5.0, 5.0));
        let camera = camera((target + DVec3::new(0.0, -0.05, 0.3)).into(), target.into());
        let reference = camera.render(HILLS.points.iter().copied());
        assert_agrees(&mut rig, &camera, &reference, Limits(0.99, 0.004), step);
    }
}

#[test]
fn expansion_follows_motion_within_a_pixel() {
    let mut rig = Rig::new(HILLS.open());
    let target = UTM + DVec3::new(5.0, 5.0, 0.0);
    let mut scene = rig.world.lock();
    let lone = scene.find_nearest(None, target, 9.0, Default::default()).unwrap().unwrap().position;
    scene.edit(rig.cloud, &Brush::new(Action::Erase, Shape::Everything)).unwrap();
    scene
        .edit(rig.cloud, &Brush::new(Action::Restore, Shape::Sphere { center: lone, radius: 1e-5 }))
        .unwrap();
    drop(scene);
    rig.set(|settings| (settings.lod.point_budget, settings.max_point_pixels) = (None, 2.8));
    for eighth in 0..8 {
        let shift = DVec3::X * (f64::from(eighth) + 0.5) / 8.0 / 146.4;
        let camera =
            camera((lone + shift + DVec3::new(0.0, -0.01, 1.0)).into(), (lone + shift).into());
        let picture = rig.draw(&camera);
        let columns: Vec<f64> = (0..)
            .zip(&picture.pixels)
            .filter(|(_, p)| p.is_covered())
            .map(|(i, _)| f64::from(i % 240) + 0.5)
            .collect();
        // A splat snapped to its pixel's centre would be up to 0.44 away.
        let middle = columns.iter().sum::<f64>() / columns.len() as f64;
        assert!(
            columns.len() >= 4 && (middle - camera.project(lone).x).abs() < 0.32,
            "{eighth}: {middle}"
        );
    }
}

#[test]
fn each_eye_matches_a_view_of_its_own() {
    let (mut rig, camera) = (Rig::new(ROOM.open()), into_room());
    let mut view = view_of(&camera);
    let shifted = |side: f64| view.projection * DMat4::from_translation(DVec3::X * side);
    (view.projection, view.right_projection) = (shifted(0.8), Some(shifted(-0.8)));
    for (technique, most_error) in [(Technique::Compute, 0.054), (Technique::Vertex, 0.048)] {
        rig.set(|settings| settings.technique = technique);
        let both = rig.draw_view(&view).0.rgba();
        for (eye, side) in [(0, -0.8), (1, 0.8)] {
            let offset = view.camera.matrix3.x_axis * side;
            let alone =
                Camera { eye: camera.eye + offset, target: camera.target + offset, ..camera };
            let half: Vec<u8> =
                both.chunks(320 * 4).skip(eye).step_by(2).flatten().copied().collect();
            let reference = alone.render(ROOM.points.iter().copied());
            Limits(0.985, most_error).assert_met(&half, &reference, 320, (technique, "eye", eye));
        }
    }
}

#[test]
fn an_orthographic_view_keeps_sizes() {
    let mut rig = Rig::new(FLOOR.open());
    for height in [5.0, 500.0] {
        let camera =
            View::look_at(DVec3::new(10.0, 10.0, height), DVec3::new(10.0, 10.0, 0.0), DVec3::Y);
        let picture =
            rig.draw_view(&View::orthographic(camera, 40.0, UVec2::splat(200), 0.1, 1000.0)).0;
        assert!((covered_share(&picture) - 0.25).abs() < 0.012, "{}", covered_share(&picture));
        assert!((f64::from(picture.pixel(100, 100).depth) - height).abs() < 0.01);
    }
}

#[test]
fn leaves_are_drawn_as_whole_subsets_in_as_many_calls_at_any_detail() {
    let mut options = BuildOptions::default();
    options.layout = Layout::Leaves { subsets: 8 };
    options.depth = Some(2);
    let scan = Fixture::build("leaves", Generator::new(Kind::Objects, 400_000, 1), &options);
    let (mut rig, camera) = (
        Rig::new(scan.open()),
        Camera { size: UVec2::new(480, 320), ..camera([0.0, -4.0, 1.5], [0.0, 0.0, 0.2]) },
    );
    let mut figures = Vec::new();
    for (pixel_spacing, limits) in [(0.75, Limits(0.957, 0.047)), (0.4, Limits(0.99, 0.041))] {
        rig.set(|s| {
            (s.technique, s.merge_draws, s.lod.pixel_spacing) =
                (Technique::Vertex, false, pixel_spacing)
        });
        assert_agrees(
            &mut rig,
            &camera,
            &camera.render(scan.points.iter().copied()),
            limits,
            pixel_spacing,
        );
        let stats = rig.renderer().stats(0);
        figures.push((stats.points_drawn, stats.draw_calls));
    }
    assert!(figures[1].0 > 2 * figures[0].0 && figures[1].1 == figures[0].1, "{figures:?}");
}
