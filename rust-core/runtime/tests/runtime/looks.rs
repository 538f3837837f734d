//! Colours, clips, normals, lights and fog, on a floor whose answers are known.

use crate::support::*;
use glam::{DAffine3, DVec3, Vec3};
use mote_runtime::Job;
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::render::{Light, Pixel};
use mote_runtime::scene::{Access, Clip, ColorBy, Ray, class_color, height_color};
use mote_runtime::store::BuildOptions;

const WEST: [f64; 3] = [5.0, 10.0, 0.0];
const EAST: [f64; 3] = [15.0, 10.0, 0.0];

fn west_and_east(rig: &mut Rig) -> [Pixel; 2] {
    let picture = rig.draw(&over_floor());
    [WEST, EAST].map(|place| pixel_at(&picture, &over_floor(), place))
}

fn assert_color(pixel: Pixel, expected: [u8; 3], tolerance: u8) {
    assert!(
        (0..3).all(|c| pixel.color[c].abs_diff(expected[c]) <= tolerance),
        "{pixel:?} is not {expected:?}"
    );
}

fn grey(linear: f32) -> [u8; 3] {
    [((1.055 * linear.powf(1.0 / 2.4) - 0.055) * 255.0).round() as u8; 3]
}

#[test]
fn colour_comes_from_the_chosen_attribute() {
    let mut rig = Rig::new(FLOOR.open());
    let mut by = |color_by| {
        rig.look(|look| look.color_by = color_by);
        west_and_east(&mut rig)
    };
    let [west, east] = by(ColorBy::Class);
    assert_color(west, class_color(2), 0);
    assert_color(east, class_color(6), 0);
    assert_color(by(ColorBy::Normal)[0], [128, 128, 255], 3);
    assert_color(by(ColorBy::Height)[0], height_color(0.0), 1);
    // Stretched over what is in view, where the raw values are both nearly black.
    let [west, east] = by(ColorBy::Intensity);
    assert!(west.color[0] <= 70 && east.color[0] >= 185, "{west:?} {east:?}");
}

#[test]
fn hidden_classes_and_clips_hide_points_from_pictures_and_rays() {
    let mut rig = Rig::new(FLOOR.open());
    let around_west = DAffine3::from_translation(WEST.into())
        * DAffine3::from_rotation_z(0.5)
        * DAffine3::from_scale(DVec3::splat(2.0));
    let cases = [
        (vec![], [6].as_slice(), [false, true]),
        (vec![Clip::KeepInside(around_west)], &[2, 6], [true, false]),
        (vec![Clip::KeepOutside(around_west)], &[2, 6], [false, true]),
        (vec![Clip::Plane { normal: DVec3::NEG_X, distance: -8.0 }], &[2, 6], [true, false]),
    ];
    for (clips, classes, shown) in cases {
        rig.look(|look| {
            (look.clips, look.classes) = (clips.clone(), classes.iter().copied().collect())
        });
        assert_eq!(west_and_east(&mut rig).map(|pixel| pixel.is_covered()), shown, "{clips:?}");
        let is_hit = |place: [f64; 3]| {
            rig.world
                .lock()
                .raycast(None, &Ray::new(DVec3::from(place) + DVec3::Z, DVec3::NEG_Z), Access::Full)
                .unwrap()
                .is_some()
        };
        assert_eq!([WEST, EAST].map(is_hit), shown);
    }
}

#[test]
fn points_that_face_away_are_culled() {
    let mut rig = Rig::new(FLOOR.open());
    let from_below = camera([10.0, 9.0, -20.0], [10.0, 10.0, 0.0]);
    assert!(covered_share(&rig.draw(&from_below)) > 0.5);
    rig.look(|look| look.cull_by_normal = true);
    assert_eq!(covered_share(&rig.draw(&from_below)), 0.0);
    assert!(covered_share(&rig.draw(&over_floor())) > 0.5);
}

#[test]
fn lights_follow_lambert_and_fog_follows_distance() {
    let mut rig = Rig::new(FLOOR.open());
    rig.look(|look| look.lit = true);
    assert_eq!(
        west_and_east(&mut rig)[0].normal[3],
        255,
        "with no light of Mote's, the engine lights it"
    );

    rig.set(|s| {
        s.lighting.lights = vec![Light::Directional {
            direction: DVec3::new(3f64.sqrt(), 0.0, -1.0),
            color: Vec3::ONE,
        }]
    });
    let [west, _] = west_and_east(&mut rig);
    assert_color(west, grey(0.5), 3);
    assert_eq!(west.normal[3], 0);

    rig.set(|s| {
        s.lighting.lights = vec![Light::Point {
            position: DVec3::new(5.0, 10.0, 2.0),
            range: 8.0,
            color: Vec3::ONE,
        }]
    });
    let [west, east] = west_and_east(&mut rig);
    assert_color(west, grey(0.75 * 0.75), 3);
    assert_color(east, [0; 3], 0);

    rig.look(|_| ());
    rig.set(|s| s.lighting.fog_density = 0.05);
    assert_color(
        west_and_east(&mut rig)[0],
        grey((-0.05 * over_floor().eye.distance(WEST.into())).exp() as f32),
        2,
    );
}

#[test]
fn normals_are_estimated_where_a_scan_has_none() {
    let mut rig = Rig::new(HILLS.open());
    rig.look(|look| look.lit = true);
    for height in [2.0, 9.0] {
        let camera = camera(
            (UTM + DVec3::new(5.0, 4.0, height)).into(),
            (UTM + DVec3::new(5.0, 5.0, 0.0)).into(),
        );
        let (picture, to_world) = (rig.draw(&camera), view_of(&camera).camera.matrix3);
        let error = |i: u64| {
            let (x, y) = (4.3 + 1.4 * noise(i), 4.3 + 1.4 * noise(i + 999));
            let slope = |dx: f64, dy: f64| (hill_height(x + dx, y + dy) - hill_height(x, y)) / 1e-6;
            let seen =
                pixel_at(&picture, &camera, (UTM + DVec3::new(x, y, hill_height(x, y))).into())
                    .view_normal();
            (to_world * seen.as_dvec3())
                .angle_between(DVec3::new(-slope(1e-6, 0.0), -slope(0.0, 1e-6), 1.0))
                .to_degrees()
        };
        let mean = (0..200).map(error).sum::<f64>() / 200.0;
        assert!(mean < 6.0, "{mean} degrees from {height} m");
    }
}

#[test]
fn eye_dome_lighting_outlines_a_step_and_leaves_a_facing_surface_bright() {
    let mut rig = Rig::new(FLOOR.open());
    let raised = DAffine3::from_translation(DVec3::new(20.0, 10.0, 3.0));
    rig.world.lock().paste(rig.cloud, raised).unwrap();
    rig.set(|s| s.eye_dome = 1.0);
    let picture = rig.draw(&over_floor());
    assert!(picture.pixel(90, 80).color[0] > 245 && picture.pixel(150, 80).color[0] > 245);
    assert!((115..125).any(|x| picture.pixel(x, 80).color[0] < 190));
}

#[test]
fn estimated_normals_stay_two_sided_when_baked_or_imported_again() {
    let folder = tempfile::tempdir().unwrap();
    let [first, baked, joined] =
        ["a.mote", "b.mote", "c.mote"].map(|name| folder.path().join(name));
    let mut options = BuildOptions::default();
    options.estimate_normals = true;
    Job::import_points(Generator::new(Kind::Room, 20_000, 1), &first, &options)
        .unwrap()
        .wait()
        .unwrap();
    let (world, id) = open(&first);
    world.export(id, &baked).unwrap().wait().unwrap();
    Job::import(&[first.clone(), first.clone()], &joined, &Default::default())
        .unwrap()
        .wait()
        .unwrap();

    for path in [first, baked, joined] {
        let (mut rig, camera) = (Rig::new(open(&path)), camera([0.0, -1.0, -8.0], [0.0; 3]));
        let all = covered_share(&rig.draw(&camera));
        rig.look(|look| look.cull_by_normal = true);
        assert!(all > 0.2 && covered_share(&rig.draw(&camera)) == all, "{path:?}");
        assert!(rig.world.lock().cloud(rig.cloud).unwrap().info().summary.two_sided_normals);
    }
}
