//! Occlusion culling: the work that it saves, and that no picture shows it.

use crate::support::*;
use glam::{DAffine3, DVec2, DVec3, UVec2};
use mote_runtime::formats::MemoryPoints;
use mote_runtime::render::{FrameStats, Picture, Pixel, RenderSettings};
use mote_runtime::scene::{
    Access, Action, Appearance, Brush, CaptureMode, ClassSet, Clip, CloudId, Effects, Ray, Shape,
    View,
};
use mote_runtime::store::BuildOptions;
use std::sync::LazyLock;

const WALL_CLASS: u8 = 6;
const BACK_CLASS: u8 = 2;
const SPACING: f64 = 0.03;
const WINDOW: DVec2 = DVec2::new(-4.0, 3.0);
const SLIT: f64 = 4.0;

/// A green wall of 16 x 6 m at y = 0, with a window and a slit. Behind it are six with full red, of
/// which all but the first also have full blue.
static WALLS: LazyLock<Fixture> = LazyLock::new(|| {
    let across = (16.0 / SPACING) as u64;
    let in_a_wall = across * (6.0 / SPACING) as u64;
    let place = |i: u64| {
        let along = |cell: u64, seed| (cell as f64 + 0.3 + 0.4 * noise(3 * i + seed)) * SPACING;
        let depth = (i / in_a_wall) as f64 * 1.3 + 0.004 * noise(3 * i + 2);
        DVec3::new(along(i % across, 0) - 8.0, depth, along(i % in_a_wall / across, 1))
    };
    let is_first = |place: &DVec3| place.y < 1.0;
    let is_open = |place: &DVec3| {
        let in_window = (DVec2::new(place.x, place.z) - WINDOW).abs().max_element() < 0.2;
        is_first(place) && (in_window || (place.x - SLIT).abs() < 0.15)
    };
    let places: Vec<_> = (0..7 * in_a_wall).map(place).filter(|place| !is_open(place)).collect();
    let color = |place: &DVec3| match is_first(place) {
        true => [0, (place.x * 9.0 + 100.0) as u8, 0],
        false => [255, (place.z * 40.0) as u8, if place.y > 2.0 { 255 } else { 0 }],
    };
    let mut batch = batch_of(DVec3::ZERO, places.iter().copied());
    batch.colors = places.iter().map(color).collect();
    batch.classes =
        places.iter().map(|place| if is_first(place) { WALL_CLASS } else { BACK_CLASS }).collect();
    Fixture::build("walls", MemoryPoints::new(batch).unwrap(), &BuildOptions::default())
});

fn looking(eye: [f64; 3], target: [f64; 3]) -> View {
    let camera = View::look_at(eye.into(), target.into(), DVec3::Z);
    View::perspective(camera, 1.0, UVec2::new(360, 240), 0.05, 100.0)
}

/// Sees only the closed middle of the wall.
fn at_the_wall() -> View {
    looking([0.0, -3.0, 3.0], [0.1, 0.0, 3.0])
}

/// Adds a second eye, `apart` metres to the right.
fn with_right_eye(mut view: View, apart: f64) -> View {
    let shift = glam::DMat4::from_translation(DVec3::NEG_X * apart);
    view.right_projection = Some(view.projection * shift);
    view
}

/// The pixels that show what is behind the first wall.
fn red_pixels(picture: &Picture) -> usize {
    picture.pixels.iter().filter(|pixel| pixel.color[0] > 200).count()
}

/// Along an outline, a little of the third wall can leak through the second, which hides it.
fn is_leak(pixel: &Pixel) -> bool {
    (1..250).contains(&pixel.color[2])
}

/// Checks that the pictures differ nowhere but at a few leaks of the plain one.
#[track_caller]
fn assert_same(culled: &Picture, plain: &Picture, case: &str) {
    let differing: Vec<_> = (culled.pixels.iter().zip(&plain.pixels).zip(0..))
        .filter(|((a, b), _)| a.color.iter().zip(b.color).any(|(a, b)| a.abs_diff(b) > 8))
        .map(|((a, b), index)| (index % plain.size.x, index / plain.size.x, a, b))
        .collect();
    let wrong: Vec<_> = differing.iter().filter(|(.., plain)| !is_leak(plain)).take(10).collect();
    assert!(wrong.is_empty(), "{case}: {wrong:?}");
    assert!(differing.len() * 200 < plain.pixels.len(), "{case}: {} differ", differing.len());
}

/// The same scene twice: with culling, and without.
struct Pair([Rig; 2]);

impl Pair {
    fn new() -> Self {
        let pair = Self([(); 2].map(|()| Rig::new(WALLS.open())));
        pair.set(|_| {});
        pair
    }

    fn set(&self, change: impl Fn(&mut RenderSettings)) {
        for (rig, culls) in self.0.iter().zip([true, false]) {
            rig.set(|settings| {
                settings.lod.occlusion_culling = culls;
                settings.refine = false;
                change(settings);
            });
        }
    }

    /// Checks that the settled pictures agree. Returns the picture, and the work of each.
    #[track_caller]
    fn settle(&mut self, view: &View, case: &str) -> (Picture, FrameStats, FrameStats) {
        let [culled, plain] = self.0.each_mut().map(|rig| rig.draw_view(view));
        assert_same(&culled.0, &plain.0, case);
        (culled.0, culled.1, plain.1)
    }

    /// Settles before the closed wall, where most points are hidden.
    #[track_caller]
    fn settle_hidden(&mut self, view: &View, case: &str) {
        let (picture, culled, plain) = self.settle(view, case);
        assert_eq!(red_pixels(&picture), 0, "{case}");
        assert!(culled.points_drawn * 3 < plain.points_drawn * 2, "{case}: {culled:?}, {plain:?}");
    }

    fn next_frames(&mut self, view: &View) -> [Picture; 2] {
        self.0.each_mut().map(|rig| {
            rig.renderer().draw(0, view).unwrap();
            rig.renderer().read().unwrap()
        })
    }

    /// Checks that the very next frames agree, and show what was hidden.
    #[track_caller]
    fn assert_revealed_at_once(&mut self, view: &View, case: &str) {
        let [culled, plain] = self.next_frames(view);
        assert_same(&culled, &plain, case);
        assert!(red_pixels(&culled) > 100, "{case}");
    }
}

fn doorway() -> Shape {
    Shape::Sphere { center: DVec3::new(0.5, 0.0, 3.0), radius: 0.7 }
}

#[test]
fn what_lies_behind_a_wall_is_neither_drawn_nor_missed() {
    let mut pair = Pair::new();
    let (_, culled, plain) = pair.settle(&at_the_wall(), "closed");
    assert!(culled.points_drawn * 2 < plain.points_drawn, "{culled:?}, {plain:?}");
    assert!(culled.nodes_drawn * 2 < plain.nodes_drawn, "{culled:?}, {plain:?}");
    let unaccounted = plain.points_drawn.abs_diff(culled.points_drawn + culled.points_hidden);
    assert!(unaccounted < plain.points_drawn / 100, "{culled:?}, {plain:?}");
    assert_eq!(plain.points_hidden, 0);

    let mut ray = Ray::new(DVec3::new(0.0, 3.0, 3.0), DVec3::Y);
    ray.radius = SPACING;
    let hit = pair.0[0].world.lock().raycast(None, &ray, Access::Loaded).unwrap().unwrap();
    assert!((hit.source_position.y - 3.9).abs() < 0.01, "{hit:?}");
}

#[test]
fn windows_and_slits_stay_open_in_either_eye() {
    let mut pair = Pair::new();
    let from_afar = View::look_at([SLIT, -9.0, 3.0].into(), [SLIT, 0.0, 3.0].into(), DVec3::Z);
    for (case, view) in [
        ("window", looking([-4.0, -2.0, 3.0], [-4.0, 0.0, 3.0])),
        ("window, aslant", looking([-5.5, -1.5, 3.3], [-4.0, 0.0, 3.0])),
        ("slit", looking([SLIT, -2.0, 3.0], [SLIT, 0.0, 3.0])),
        ("slit, right eye only", with_right_eye(looking([1.5, -2.0, 3.0], [1.5, 0.0, 3.0]), 1.5)),
        ("orthographic", View::orthographic(from_afar, 5.0, UVec2::new(360, 240), 0.0, 100.0)),
    ] {
        let (picture, culled, _) = pair.settle(&view, case);
        assert!(red_pixels(&picture) > 100 && culled.points_hidden > 0, "{case}: {culled:?}");
    }
}

#[test]
fn an_erased_wall_and_a_moved_door_show_what_they_hid_at_once() {
    let mut pair = Pair::new();
    let view = with_right_eye(at_the_wall(), 0.064);
    pair.settle_hidden(&view, "whole");
    for rig in &pair.0 {
        rig.world.lock().edit(rig.cloud, &Brush::new(Action::Erase, doorway())).unwrap();
    }
    pair.assert_revealed_at_once(&view, "erased");
    pair.settle(&view, "erased, settled");

    let doors: [CloudId; 2] = pair.0.each_ref().map(|rig| {
        let mut scene = rig.world.lock();
        scene.undo(rig.cloud).unwrap();
        scene.capture(rig.cloud, &doorway(), ClassSet::ALL, CaptureMode::Cut).unwrap().unwrap()
    });
    pair.settle_hidden(&view, "door shut");
    for (rig, door) in pair.0.iter().zip(doors) {
        let mut scene = rig.world.lock();
        let shut = *scene.cloud(door).unwrap().transform();
        scene.set_transform(door, DAffine3::from_translation(DVec3::X * 0.5) * shut).unwrap();
    }
    pair.assert_revealed_at_once(&view, "door open");
}

#[test]
fn a_look_or_a_cut_of_the_camera_shows_what_was_hidden_at_once() {
    let mut pair = Pair::new();
    let view = at_the_wall();
    let hole = DAffine3::from_translation(DVec3::Z * 3.0) * DAffine3::from_scale(DVec3::splat(0.4));
    type Change<'a> = &'a dyn Fn(&mut Appearance);
    let changes: [(&str, Change); 4] = [
        ("clip box", &|look| look.clips.push(Clip::KeepOutside(hole))),
        ("clip plane", &|look| look.clips.push(Clip::Plane { normal: DVec3::Y, distance: 0.5 })),
        ("hidden class", &|look| look.classes = ClassSet::from_iter([BACK_CLASS])),
        ("small points", &|look| look.point_size = 0.2),
    ];
    for (case, change) in changes {
        pair.settle_hidden(&view, case);
        pair.0.iter().for_each(|rig| rig.look(change));
        pair.assert_revealed_at_once(&view, case);
        pair.0.iter().for_each(|rig| rig.look(|_| {}));
    }

    pair.settle_hidden(&view, "largest point");
    pair.set(|settings| settings.max_point_pixels = 1.1);
    pair.assert_revealed_at_once(&view, "largest point");
    pair.set(|_| {});

    pair.settle_hidden(&view, "cut");
    pair.assert_revealed_at_once(&looking([0.0, 0.3, 3.0], [0.1, 5.0, 3.0]), "cut");
}

#[test]
fn hidden_nodes_take_no_budget_and_a_lower_one_draws_no_more() {
    let mut pair = Pair::new();
    let (full, needed, plain) = pair.settle(&at_the_wall(), "budget to spare");
    let mut last = needed.points_drawn;
    for budget in [last + 100, last / 2, last / 8, 2_000] {
        assert!(budget < plain.points_drawn);
        pair.set(|settings| settings.lod.point_budget = Some(budget));
        let (picture, stats) = pair.0[0].draw_view(&at_the_wall());
        assert!(stats.points_drawn <= budget.min(last), "{stats:?} for {budget}");
        assert_eq!(covered_share(&picture), 1.0, "holes at {budget}");
        if budget > needed.points_drawn {
            assert_same(&picture, &full, "just enough budget");
        }
        last = stats.points_drawn;
    }
}

#[test]
fn occluders_count_as_memory_and_are_made_only_where_something_may_be_hidden() {
    let mut pair = Pair::new();
    pair.settle(&at_the_wall(), "closed");
    let [culled, plain] = pair.0.each_ref().map(|rig| rig.world.lock().cpu_bytes());
    assert!(plain < culled && culled < plain + plain / 10, "{culled} and {plain}");

    let rig = &mut pair.0[0];
    rig.world.lock().set_cpu_memory_bytes(1);
    rig.draw_view(&looking([0.0, -3.0, 3.0], [0.0, -9.0, 3.0]));
    assert_eq!(rig.world.lock().cpu_bytes(), 0);

    let bytes = [true, false].map(|culls| {
        let mut rig = Rig::new(FLOOR.open());
        rig.set(|settings| settings.lod.occlusion_culling = culls);
        rig.draw(&camera([10.0, -2.0, 5.0], [10.0, 8.0, 0.0]));
        rig.world.lock().cpu_bytes()
    });
    assert_eq!(bytes[0], bytes[1]);
}

#[test]
fn a_walking_view_never_hides_what_it_should_show_and_catches_up_at_rest() {
    let mut pair = Pair::new();
    let at = |x: f64| looking([x, -2.0, 3.0], [x - 0.5, 0.0, 3.0]);
    // Every node on the way is loaded first, so that both draw from the same points.
    let path: Vec<_> = (0..12).map(|step| at(-0.3 * f64::from(step))).collect();
    let settled: Vec<_> = path.iter().rev().map(|view| pair.settle(view, "settled").1).collect();
    for view in &path {
        let [culled, plain] = pair.next_frames(view);
        assert_same(&culled, &plain, "walking");
        assert!(pair.0[0].renderer().stats(0).points_hidden > 0);
    }
    let rested = pair.0[0].draw_view(&path[11]);
    assert!(red_pixels(&rested.0) > 100);
    assert_eq!(rested.1.points_drawn, settled[0].points_drawn);
}

#[test]
fn octants_beside_the_picture_are_left_out_and_edits_reach_the_right_points() {
    let mut rig = Rig::new(WALLS.open());
    let view = looking([-3.0, -1.0, 2.6], [-4.0, 0.0, 3.0]);
    // Unmerged draws keep each node whole, and in order of rank.
    let mut draw_both_ways = |brush: Brush| {
        rig.world.lock().edit(rig.cloud, &brush).unwrap();
        let [sorted, whole] = [true, false].map(|merge_draws| {
            rig.set(|s| (s.merge_draws, s.lod.occlusion_culling) = (merge_draws, false));
            rig.draw_view(&view)
        });
        assert_same(&sorted.0, &whole.0, "octants");
        assert!(sorted.1.points_drawn * 10 < whole.1.points_drawn * 9, "{:?}", (sorted.1, whole.1));
    };
    let ball = |x, radius| Shape::Sphere { center: DVec3::new(x, 0.0, 3.0), radius };
    draw_both_ways(Brush::new(Action::Paint([255, 255, 0]), ball(-3.7, 0.4)));
    draw_both_ways(Brush::new(Action::Erase, ball(-3.5, 0.1)));
}

#[test]
fn effects_that_open_a_wall_or_carry_points_through_it_are_allowed_for() {
    let mut pair = Pair::new();
    let view = at_the_wall();
    pair.settle_hidden(&view, "whole");
    let mut patchy = Effects::default();
    patchy.dissolve.amount = 0.4;
    for rig in &pair.0 {
        rig.world.lock().set_effects(rig.cloud, patchy.clone()).unwrap();
    }
    pair.assert_revealed_at_once(&view, "dissolving");

    let mut carried = Effects::default();
    carried.ripple.offset = DVec3::new(0.0, -5.0, 0.0).as_vec3();
    carried.ripple.wavelength = 1000.0;
    carried.ripple.phase = 0.25;
    for rig in &pair.0 {
        let mut scene = rig.world.lock();
        scene.set_effects(rig.cloud, Effects::default()).unwrap();
        let behind = Shape::Sphere { center: DVec3::new(0.0, 3.9, 3.0), radius: 0.4 };
        let piece = cut_out(&mut scene, rig.cloud, behind);
        scene.set_effects(piece, carried.clone()).unwrap();
    }
    let (picture, culled, _) = pair.settle(&view, "carried through");
    assert!(red_pixels(&picture) > 100 && culled.points_hidden > 0, "{culled:?}");
}
