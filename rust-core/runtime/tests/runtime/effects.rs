//! Tint, dissolve, motion, ramps, groups and tags, each against what its definition says.

use crate::support::*;
use glam::{DAffine3, DMat4, DVec3, UVec2, Vec3};
use mote_runtime::formats::MemoryPoints;
use mote_runtime::render::{Command, Coverage, Light, Picture, Pixel, Shading, Tag, Technique};
use mote_runtime::scene::{CloudId, ColorBy, Effects, Ramp, Shape, Tagging, View};
use mote_runtime::store::BuildOptions;
use mote_runtime::{Renderer, World};
use std::sync::LazyLock;

const COLOR: [u8; 3] = [200, 120, 60];
const SIDE: u32 = 128;

/// A wall of 4 x 4 m about the origin that faces -y, with points 2 cm apart. West of the middle it
/// has class 2 and intensity 1000, and east of it class 6 and intensity 3000.
static WALL: LazyLock<Fixture> = LazyLock::new(|| {
    let along = |cell: u64| cell as f64 * 0.02 - 2.0;
    let places = (0..201 * 201).map(|i| DVec3::new(along(i % 201), 0.0, along(i / 201)));
    let mut batch = batch_of(DVec3::ZERO, places.clone());
    batch.colors = places.clone().map(|_| COLOR).collect();
    batch.classes = places.clone().map(|place| if place.x < 0.0 { 2 } else { 6 }).collect();
    batch.intensities = places.map(|place| if place.x < 0.0 { 1000 } else { 3000 }).collect();
    Fixture::build("effects", MemoryPoints::new(batch).unwrap(), &BuildOptions::default())
});

fn rig() -> Rig {
    let rig = Rig::new(WALL.open());
    rig.set(|settings| settings.refine = false);
    rig
}

/// Faces the wall squarely, and takes in `width` metres about `x`.
fn facing(x: f64, width: f64) -> View {
    let camera = View::look_at(DVec3::new(x, -5.0, 0.0), DVec3::X * x, DVec3::Z);
    View::orthographic(camera, width, UVec2::splat(SIDE), 0.1, 20.0)
}

/// What `facing(0.0, 8.0)` shows at a place.
fn at(picture: &Picture, x: f64, z: f64) -> Pixel {
    let pixel = |metres: f64| ((metres / 8.0 + 0.5) * f64::from(SIDE)) as u32;
    *picture.pixel(pixel(x), pixel(-z))
}

fn set(world: &World, id: CloudId, change: impl FnOnce(&mut Effects)) {
    let mut effects = Effects::default();
    change(&mut effects);
    world.lock().set_effects(id, effects).unwrap();
}

fn draw_with(rig: &mut Rig, view: &View, change: impl FnOnce(&mut Effects)) -> Picture {
    set(&rig.world, rig.cloud, change);
    rig.draw_view(view).0
}

fn linear(color: [u8; 3]) -> Vec3 {
    Vec3::from(color.map(|byte| ((f32::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4)))
}

#[track_caller]
fn assert_color(pixel: Pixel, wanted: Vec3, case: &str) {
    let wanted = wanted.map(|part| (1.055 * part.powf(1.0 / 2.4) - 0.055).clamp(0.0, 1.0) * 255.0);
    let found = Vec3::from([0, 1, 2].map(|channel| f32::from(pixel.color[channel])));
    assert!(pixel.is_covered() && found.abs_diff_eq(wanted, 2.0), "{case}: {found}, not {wanted}");
}

#[test]
fn colours_are_graded_in_linear_light_by_each_technique() {
    let (mut rig, view, own) = (rig(), facing(0.0, 8.0), linear(COLOR));
    let grey = Vec3::splat(own.dot(Vec3::new(0.2126, 0.7152, 0.0722)));
    type Case = (&'static str, fn(&mut Effects), Vec3);
    let cases: [Case; 5] = [
        ("tint", |it| it.tint = Vec3::new(0.5, 1.0, 0.0), own * Vec3::new(0.5, 1.0, 0.0)),
        ("exposure", |it| it.exposure = -2.0, own / 4.0),
        ("contrast", |it| it.contrast = 0.5, (own / 0.18).powf(0.5) * 0.18),
        ("saturation", |it| it.saturation = 0.0, grey),
        ("emission", |it| it.emission = Vec3::Z * 0.5, own + Vec3::Z * 0.5),
    ];
    for technique in [Technique::Compute, Technique::Vertex] {
        rig.set(|settings| settings.technique = technique);
        for (name, change, wanted) in cases {
            let pixel = at(&draw_with(&mut rig, &view, change), 1.0, 1.0);
            assert_color(pixel, wanted, name);
            assert_eq!(pixel.normal[3], 0, "a host that reads no tags sees none");
        }
    }
    let ghost = at(&draw_with(&mut rig, &view, |it| it.opacity = 0.4), 1.0, 1.0);
    assert_eq!(ghost.color[3], 102);
}

#[test]
fn an_even_dissolve_uncovers_its_share_at_any_distance_and_budget() {
    let mut rig = rig();
    for (width, budget) in [(2.5, 1_000_000), (3.9, 6000), (8.0, 1_000_000)] {
        rig.set(|settings| settings.lod.point_budget = Some(budget));
        let view = facing(0.0, width);
        let whole = covered_share(&draw_with(&mut rig, &view, |_| ()));
        for amount in [0.2, 0.5, 0.8, 1.0] {
            let picture = draw_with(&mut rig, &view, |it| it.dissolve.amount = amount);
            let gone = 1.0 - covered_share(&picture) / whole;
            let margin = if amount == 1.0 { 0.0 } else { 0.1 };
            assert!((gone - f64::from(amount)).abs() <= margin, "{gone} at {amount}, {width} m");
        }
    }
}

#[test]
fn a_dissolve_spreads_from_its_origin_behind_a_rim() {
    let picture = draw_with(&mut rig(), &facing(0.0, 8.0), |it| {
        it.dissolve.amount = 0.5;
        it.dissolve.spreads = true;
        it.dissolve.origin = Vec3::new(-2.0, 0.0, 0.0);
        it.dissolve.rim_color = Vec3::Z * 4.0;
        it.dissolve.rim_width = 0.4;
    });
    // The farthest corner is 4.47 m away, and the rim starts its width before the origin.
    let edge = (4.47 - 0.4) / 2.0 - 2.0;
    assert!(!at(&picture, edge - 0.2, 0.0).is_covered());
    assert!(at(&picture, edge + 0.15, 0.0).color[2] > 200, "the rim glows");
    assert_color(at(&picture, edge + 0.6, 0.0), linear(COLOR), "beyond the rim");
}

#[test]
fn sway_ripple_and_burst_move_points_as_far_as_they_say() {
    let (mut rig, view) = (rig(), facing(0.0, 8.0));
    let east_edge = |picture: &Picture, z: f64| {
        (0..400).map(|step| f64::from(step) * 0.01).rfind(|&x| at(picture, x, z).is_covered())
    };
    let mut leaning = draw_with(&mut rig, &view, |it| it.sway.offset = Vec3::X);
    assert!((east_edge(&leaning, 1.9).unwrap() - 2.0).abs() < 0.1, "it starts upright");
    // A quarter of a swing.
    assert!(rig.world.lock().advance_effects(0.5).unwrap());
    leaning = rig.draw_view(&view).0;
    for (z, lean) in [(-1.9, 0.0), (0.0, 0.25), (1.9, 0.95)] {
        assert!((east_edge(&leaning, z).unwrap() - 2.0 - lean).abs() < 0.1, "at {z}");
    }

    let rings = draw_with(&mut rig, &view, |it| {
        it.ripple.offset = Vec3::Y * 0.1;
        it.ripple.wavelength = 2.0;
        it.ripple.phase = 0.25;
    });
    for (x, z, depth) in [(0.0, 0.0, 5.1), (1.0, 0.0, 4.9), (0.0, -1.0, 4.9), (1.4, 1.4, 5.1)] {
        assert!((at(&rings, x, z).depth - depth).abs() < 0.02, "{:?}", at(&rings, x, z));
    }

    let hole = draw_with(&mut rig, &view, |it| {
        it.burst.distance = 10.0;
        it.burst.radius = 1.0;
    });
    assert!(!at(&hole, 0.0, 0.0).is_covered() && !at(&hole, 0.8, 0.0).is_covered());
    assert!(at(&hole, 1.2, 0.0).is_covered(), "points beyond its radius stay");
    let far_east = (0..SIDE).flat_map(|y| (SIDE * 7 / 8..SIDE).map(move |x| (x, y)));
    let arrived = far_east.filter(|&(x, y)| hole.pixel(x, y).is_covered()).count();
    assert!(arrived > 10, "{arrived} of the others have flown a metre beyond the cloud's bounds");
}

#[test]
fn a_piece_that_sways_into_view_is_drawn() {
    let mut rig = rig();
    let corner = Shape::Sphere { center: DVec3::new(-1.8, 0.0, 1.8), radius: 0.15 };
    let piece = cut_out(&mut rig.world.lock(), rig.cloud, corner);
    let beside = facing(12.0, 5.0);
    assert_eq!(covered_share(&rig.draw_view(&beside).0), 0.0);
    set(&rig.world, piece, |it| {
        it.sway.offset = Vec3::X * 14.0;
        it.sway.phase = 0.25;
    });
    assert!(covered_share(&rig.draw_view(&beside).0) > 0.0);
}

#[test]
fn ramps_colour_heights_intensities_and_classes_over_their_range() {
    let (mut rig, view) = (rig(), facing(0.0, 8.0));
    let ramp = Ramp::new(&[[0, 0, 240], [240, 0, 0]]).unwrap();
    // The shares of the range at (-1, -1) and at (1, 1).
    for (color_by, range, shares) in [
        (ColorBy::Height, None, [0.25, 0.75]),
        (ColorBy::Height, Some([3.0, -1.0]), [1.0, 0.5]),
        (ColorBy::Intensity, Some([0.0, 4000.0]), [0.25, 0.75]),
        (ColorBy::Class, Some([1.0, 5.0]), [0.25, 1.0]),
    ] {
        rig.look(|look| look.color_by = color_by);
        let picture = draw_with(&mut rig, &view, |it| {
            it.ramp = Some(ramp.clone());
            it.ramp_range = range;
        });
        for (place, share) in [-1.0, 1.0].into_iter().zip(shares) {
            let [red, green, blue, _] = at(&picture, place, place).color.map(f32::from);
            let wanted = Vec3::new(share, 0.0, 1.0 - share) * 240.0;
            let found = Vec3::new(red, green, blue);
            assert!(found.abs_diff_eq(wanted, 4.0), "{color_by:?} {range:?}: {found}");
        }
    }
}

#[test]
fn baked_light_ignores_motes_sun_and_gains_from_its_lamps() {
    let mut rig = rig();
    rig.set(|settings| {
        settings.lighting.lights = vec![
            Light::Directional { direction: DVec3::Y, color: Vec3::ONE },
            Light::Point { position: DVec3::NEG_Y, range: 2.0, color: Vec3::splat(2.0) },
        ]
    });
    let picture = draw_with(&mut rig, &facing(0.0, 8.0), |it| it.baked_light = true);
    assert_color(at(&picture, 1.8, 1.8), linear(COLOR), "beyond the lamp's range");
    assert_color(at(&picture, 0.0, 0.0), linear(COLOR) * 1.5, "before the lamp");
}

fn tag_at(rig: &mut Rig, picture: &Picture, x: f64, z: f64) -> Option<Tag> {
    let number = usize::from(at(picture, x, z).normal[3]);
    rig.renderer().tags(0).get(number.checked_sub(1)?).copied()
}

#[test]
fn tags_tell_each_pixels_look_and_motion() {
    let mut rig = rig();
    let mut view = facing(0.0, 8.0);
    view.tagging = Tagging::LooksAndMotion;
    let ball = |x: f64| Shape::Sphere { center: DVec3::X * x, radius: 0.5 };
    let glowing = cut_out(&mut rig.world.lock(), rig.cloud, ball(-1.0));
    let flying = cut_out(&mut rig.world.lock(), rig.cloud, ball(1.0));
    set(&rig.world, glowing, |it| {
        it.emission = Vec3::X * 3.0;
        it.baked_light = true;
    });
    rig.draw_view(&view);
    let place = *rig.world.lock().cloud(flying).unwrap().transform();
    let step = DAffine3::from_translation(DVec3::new(2.0, 0.0, 0.5));
    rig.world.lock().set_transform(flying, step * place).unwrap();
    rig.renderer().draw(0, &view).unwrap();
    let picture = rig.renderer().read().unwrap();

    assert_eq!(tag_at(&mut rig, &picture, 0.0, 1.5), None);
    let tag = tag_at(&mut rig, &picture, -1.0, 0.0).unwrap();
    assert_eq!(tag.emission, Vec3::X * 3.0);
    assert_eq!(tag.shading, Shading::Baked { shadow_darkness: 0.7 });
    assert_color(at(&picture, -1.0, 0.0), linear(COLOR), "emission is left to the host");
    let motion = tag_at(&mut rig, &picture, 3.0, 0.5).unwrap().motion;
    let earlier = motion.transform_point3(Vec3::new(3.0, 0.5, -5.0));
    assert!(earlier.abs_diff_eq(Vec3::new(1.0, 0.0, -5.0), 1e-4), "{earlier}");
    rig.renderer().draw(0, &view).unwrap();
    assert_eq!(rig.renderer().tags(0).len(), 1, "a piece at rest needs no tag");
}

#[test]
fn more_looks_than_tags_take_the_most_similar() {
    let mut rig = rig();
    rig.set(|settings| settings.lod.point_budget = Some(30_000));
    let mut view = facing(0.0, 8.0);
    view.tagging = Tagging::Looks;
    set(&rig.world, rig.cloud, |it| it.opacity = 0.0);
    let mut last = rig.cloud;
    for index in 0..300 {
        last = rig.world.lock().duplicate(rig.cloud).unwrap();
        set(&rig.world, last, |it| it.opacity = 0.2 + 0.6 * noise(index) as f32);
    }
    set(&rig.world, last, |it| it.opacity = 0.5);
    rig.world.lock().set_transform(last, DAffine3::from_translation(DVec3::X * 3.0)).unwrap();
    let picture = rig.draw_view(&view).0;
    assert_eq!(rig.renderer().tags(0).len(), Tag::MOST);
    assert!((tag_at(&mut rig, &picture, 3.7, 0.0).unwrap().opacity - 0.5).abs() < 0.02);
}

#[test]
fn groups_are_drawn_apart_from_one_budget() {
    let mut rig = rig();
    rig.set(|settings| settings.lod.point_budget = Some(3000));
    let twin = rig.world.lock().duplicate(rig.cloud).unwrap();
    let behind = DAffine3::from_translation(DVec3::new(1.0, 1.0, 0.0));
    rig.world.lock().set_transform(twin, behind).unwrap();
    set(&rig.world, rig.cloud, |it| it.group = 7);
    let mut view = facing(0.0, 8.0);
    let together = rig.draw_view(&view).1.points_drawn;
    let mut apart = 0;
    for (group, depth) in [(7, 5.0), (0, 6.0)] {
        view.group = Some(group);
        let (picture, stats) = rig.draw_view(&view);
        assert!((at(&picture, 0.0, 0.0).depth - depth).abs() < 0.01, "group {group}");
        apart += stats.points_drawn;
    }
    assert_eq!(apart, together);
}

fn use_everything(effects: &mut Effects, time: f32) {
    effects.tint = Vec3::new(1.0, time, 1.0);
    effects.emission = Vec3::splat(time * 0.1);
    effects.dissolve.amount = time;
    effects.sway.offset = Vec3::X * time;
    effects.ripple.offset = Vec3::Y * time * 0.1;
    effects.burst.distance = time * 0.01;
    effects.ramp = Ramp::new(&[[0; 3], [(time * 255.0) as u8; 3]]).ok();
}

#[test]
fn both_eyes_see_the_same_effects_and_changing_them_uploads_nothing() {
    let mut rig = rig();
    let mut view = facing(0.0, 8.0);
    view.right_projection = Some(view.projection * DMat4::from_translation(DVec3::NEG_X));
    rig.draw_view(&view);
    for step in 1..5 {
        set(&rig.world, rig.cloud, |it| use_everything(it, step as f32 * 0.1));
        rig.world.lock().advance_effects(0.1).unwrap();
        assert_eq!(rig.renderer().draw(0, &view).unwrap().uploaded_bytes, 0);
    }
    let picture = rig.renderer().read().unwrap();
    let places = || (0..SIDE).flat_map(|y| (SIDE / 8..SIDE).map(move |x| (x, y)));
    let covered = places().filter(|&(x, y)| picture.pixel(x, y).is_covered()).count();
    let differs = |&(x, y): &(u32, u32)| {
        picture.pixel(x, y).is_covered() != picture.pixel(SIDE + x - SIDE / 8, y).is_covered()
    };
    assert!(covered > 1500 && places().filter(differs).count() < covered / 50, "{covered}");
}

#[test]
fn a_cloud_without_effects_is_planned_as_before() {
    let (world, id) = WALL.open();
    let mut planner = Renderer::planner(&world, 128 << 20).unwrap();
    let mut view = facing(0.0, 8.0);
    view.tagging = Tagging::LooksAndMotion;
    let mut kernels = || {
        planner.plan(0, &view, Coverage::Bounds).unwrap();
        while !planner.stats(0).settled {
            planner.plan(0, &view, Coverage::Bounds).unwrap();
        }
        let commands = &planner.plan(0, &view, Coverage::Bounds).unwrap().commands;
        let name = |command: &Command| match command {
            Command::Dispatch { kernel, .. } => Some(kernel.name()),
            _ => None,
        };
        commands.iter().filter_map(name).collect::<Vec<_>>()
    };
    set(&world, id, |it| use_everything(it, 0.3));
    assert!(kernels().contains(&"depth_effects"));
    set(&world, id, |_| ());
    let plain = ["clear", "depth", "blend", "merge", "expand", "refine"];
    let used = kernels();
    assert!(used.contains(&"depth") && used.iter().all(|name| plain.contains(name)), "{used:?}");
}

#[test]
fn a_piece_inherits_effects_where_they_were_and_bad_values_are_refused() {
    let (world, id) = WALL.open();
    set(&world, id, |it| {
        it.tint = Vec3::X;
        it.burst.distance = 0.5;
        it.burst.origin = Vec3::Z;
    });
    let mut scene = world.lock();
    let piece = cut_out(&mut scene, id, Shape::Sphere { center: DVec3::X, radius: 0.5 });
    let cloud = scene.cloud(piece).unwrap();
    let origin = cloud.transform().transform_point3(cloud.effects().burst.origin.into());
    assert!(origin.abs_diff_eq(DVec3::Z, 1e-4), "{origin}");
    let mut effects = cloud.effects().clone();
    assert_eq!(effects.tint, Vec3::X);
    effects.sway.offset.y = f32::NAN;
    let error = scene.set_effects(piece, effects).unwrap_err();
    assert!(error.to_string().contains("sway"), "{error}");
    assert!(Ramp::new(&[]).is_err());
}
