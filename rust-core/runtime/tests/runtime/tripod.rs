//! A tripod scan from inside, at eye height, against ray-traced pictures of its true shape.
//!
//! Each limit is a little worse than the measured value, which `--nocapture` prints.

use crate::support::*;
use glam::{DVec3, UVec2};
use mote_formats::generate::tripod::{Echo, Hall, Hit};
use mote_reference::{Camera, Score, Sight, TruePicture};
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::render::{Picture, Pixel, Technique};
use mote_runtime::scene::{Action, Brush, Shape};
use mote_runtime::store::BuildOptions;
use std::sync::LazyLock;

const POINTS: u64 = 1_000_000;
const SEED: u64 = 1;
const SIZE: UVec2 = UVec2::new(400, 225);

static HALL: LazyLock<Hall> = LazyLock::new(|| Hall::new(SEED));

static SCAN: LazyLock<Fixture> = LazyLock::new(|| {
    Fixture::build("tripod", Generator::new(Kind::Tripod, POINTS, SEED), &BuildOptions::default())
});

/// One for each of the hall's views.
static TRUTHS: LazyLock<Vec<TruePicture>> = LazyLock::new(|| {
    let cameras = HALL.views().iter().map(|view| Camera {
        eye: view.eye,
        target: view.target,
        fov: 70f64.to_radians(),
        size: SIZE,
    });
    cameras.map(|camera| TruePicture::trace(&HALL, &camera, 8)).collect()
});

fn truth(name: &str) -> &'static TruePicture {
    &TRUTHS[HALL.views().iter().position(|view| view.name == name).unwrap()]
}

/// Draws frames as a moving camera gets them.
fn rig_in_motion() -> Rig {
    let rig = Rig::new(SCAN.open());
    rig.set(|settings| settings.refine = false);
    rig
}

fn score(rig: &mut Rig, name: &str) -> Score {
    let truth = truth(name);
    let score = truth.score(&rig.draw(&truth.camera).rgba());
    println!("{name}: {score:.5?}");
    score
}

/// Each pixel of scanned surface, and what is truly there.
fn scanned<'a>(
    picture: &'a Picture,
    truth: &'a TruePicture,
) -> impl Iterator<Item = (&'a Pixel, &'a Hit)> {
    let pairs = picture.pixels.iter().zip(&truth.pixels);
    let pairs = pairs.filter(|(_, truth)| truth.sight == Sight::Scanned);
    pairs.filter_map(|(pixel, truth)| Some((pixel, truth.hit.as_ref()?)))
}

/// The value that each share of the values lies below.
fn quantiles<const N: usize>(values: impl Iterator<Item = f64>, shares: [f64; N]) -> [f64; N] {
    let mut values: Vec<f64> = values.collect();
    assert!(values.len() > 1000, "only {} pixels are measured", values.len());
    values.sort_by(f64::total_cmp);
    shares.map(|share| values[(share * values.len() as f64) as usize])
}

fn share(answers: impl Iterator<Item = bool>) -> f64 {
    let answers: Vec<bool> = answers.collect();
    assert!(answers.len() > 30, "only {} cases are counted", answers.len());
    answers.iter().filter(|&&answer| answer).count() as f64 / answers.len() as f64
}

#[test]
fn surfaces_are_closed_and_sharp() {
    // The least decibels, and the greatest share of holes.
    let limits = [
        ("hall", 25.2, 0.0001),
        ("window", 27.5, 0.0004),
        // It shows the floor under a tripod, which only the far rings of another reach.
        ("clearing", 28.5, 0.003),
        ("plant", 26.7, 0.0001),
    ];
    let mut moving = rig_in_motion();
    let mut resting = Rig::new(SCAN.open());
    let scores = limits.map(|(name, ..)| [score(&mut moving, name), score(&mut resting, name)]);
    for ((name, psnr, holes), scores) in limits.into_iter().zip(scores) {
        for score in scores {
            assert!(score.psnr >= psnr && score.holes <= holes, "{name}: {score:?}");
        }
    }

    let (name, psnr, holes) = limits[0];
    moving.look(|look| look.point_size = 0.6);
    assert!(score(&mut moving, name).holes > holes, "small splats must leak");
    moving.look(|look| look.point_size = 1.6);
    assert!(score(&mut moving, name).psnr < psnr, "large splats must blur");
}

#[test]
fn the_window_stays_open() {
    const MOST_COVERED: f64 = 0.097;
    let mut rig = rig_in_motion();
    assert!(score(&mut rig, "window").window_covered.unwrap() <= MOST_COVERED);
    rig.look(|look| look.point_size = 1.6);
    let covered = score(&mut rig, "window").window_covered.unwrap();
    assert!(covered > MOST_COVERED, "large splats must narrow the window");
}

/// How far the drawn surface is from the true one's plane: the median, and the 80th percentile.
fn depth_errors(rig: &mut Rig, truth: &TruePicture) -> [f64; 2] {
    let camera = &truth.camera;
    let picture = rig.draw(camera);
    let errors =
        scanned(&picture, truth).filter(|(pixel, _)| pixel.is_covered()).map(|(pixel, hit)| {
            let stretch = f64::from(pixel.depth) / camera.project(hit.position).z;
            (camera.eye.lerp(hit.position, stretch) - hit.position).dot(hit.normal).abs()
        });
    quantiles(errors, [0.5, 0.8])
}

#[test]
fn depth_lies_in_the_true_surface() {
    let limits = [
        ("hall", [0.0042, 0.010]),
        ("window", [0.0018, 0.005]),
        ("clearing", [0.002, 0.006]),
        ("plant", [0.002, 0.0045]),
    ];
    let mut rig = rig_in_motion();
    for (name, most) in limits {
        let errors = depth_errors(&mut rig, truth(name));
        println!("{name}: depth errs by {errors:.4?} m");
        assert!(errors[0] <= most[0] && errors[1] <= most[1], "{name}: {errors:?}");
    }

    let (name, most) = limits[0];
    rig.set(|settings| settings.technique = Technique::Vertex);
    let errors = depth_errors(&mut rig, truth(name));
    assert!(errors[0] > most[0], "quads that face the camera must stand out of the surface");
}

/// The degrees between the floor's normals and straight up: the median, and the 95th percentile.
fn floor_tilts(rig: &mut Rig, truth: &TruePicture) -> [f64; 2] {
    let picture = rig.draw(&truth.camera);
    let [right, down, forward] = truth.camera.axes();
    let up = DVec3::new(right.z, -down.z, -forward.z);
    let floor =
        scanned(&picture, truth).filter(|(pixel, hit)| pixel.is_covered() && hit.object == "floor");
    let tilts =
        floor.map(|(pixel, _)| pixel.view_normal().as_dvec3().angle_between(up).to_degrees());
    quantiles(tilts, [0.5, 0.95])
}

#[test]
fn the_lit_floor_has_smooth_normals() {
    let mut rig = rig_in_motion();
    rig.look(|look| look.lit = true);
    for (name, most) in [("hall", [0.5, 30.0]), ("clearing", [0.4, 2.0])] {
        let tilts = floor_tilts(&mut rig, truth(name));
        println!("{name}: the floor tilts by {tilts:.2?} degrees");
        assert!(tilts[0] <= most[0] && tilts[1] <= most[1], "{name}: {tilts:?}");
    }
}

/// The pixels within one of a place's own, and its depth, if they are all in the picture.
fn pixels_around(camera: &Camera, place: DVec3) -> Option<([usize; 9], f64)> {
    let at = camera.project(place);
    let inside = at.min_element() >= 1.0 && at.truncate().cmplt((SIZE - 1).as_dvec2()).all();
    let index =
        |n: usize| (at.y as usize + n / 3 - 1) * SIZE.x as usize + at.x as usize + n % 3 - 1;
    inside.then(|| (std::array::from_fn(index), at.z))
}

/// Of the strays that stand well in front of the true surfaces, the share that is drawn.
fn share_drawn(rig: &mut Rig, strays: &[DVec3]) -> f64 {
    let mut drawn = Vec::new();
    for truth in TRUTHS.iter() {
        let camera = &truth.camera;
        let picture = rig.draw(camera);
        for (around, depth) in strays.iter().filter_map(|&stray| pixels_around(camera, stray)) {
            let is_behind = |hit: Hit| camera.project(hit.position).z > depth + 0.3;
            let shows_it =
                |index: usize| (f64::from(picture.pixels[index].depth) - depth).abs() < 0.05;
            if around.iter().all(|&index| truth.pixels[index].hit.is_none_or(is_behind)) {
                drawn.push(around.into_iter().any(shows_it));
            }
        }
    }
    share(drawn.into_iter())
}

#[test]
fn strays_are_drawn_only_when_asked_for() {
    let points: Vec<_> = HALL.points(POINTS).collect();
    let mut rig = rig_in_motion();
    let [dust, mixed] = [Echo::Dust, Echo::Mixed].map(|echo| {
        let strays = points.iter().filter(|point| point.echo == echo);
        let strays: Vec<DVec3> = strays.map(|point| point.position).collect();
        let [hidden, shown] = [false, true].map(|show| {
            rig.look(|look| look.show_strays = show);
            share_drawn(&mut rig, &strays)
        });
        println!("{echo:?}: {hidden:.3} drawn, and {shown:.3} when asked for");
        (hidden, shown)
    });
    for ((hidden, shown), most_drawn, least_shown) in [(dust, 0.025, 0.94), (mixed, 0.15, 0.86)] {
        assert!(hidden <= most_drawn && shown >= least_shown, "{hidden}, {shown}");
    }
}

#[test]
fn thin_things_are_no_strays() {
    let mut rig = rig_in_motion();
    for (name, least_kept) in [("wire", 0.8), ("railing", 0.98), ("plant", 0.98), ("pole", 0.98)] {
        let landmark = HALL.landmark(name).unwrap();
        let target = landmark.min.midpoint(landmark.max);
        let eyes = HALL.views().iter().map(|view| view.eye);
        let eye = eyes.min_by(|a, b| a.distance(target).total_cmp(&b.distance(target))).unwrap();
        let truth = TruePicture::trace(&HALL, &Camera { eye, target, ..TRUTHS[0].camera }, 1);
        let [hidden, shown] = [false, true].map(|show| {
            rig.look(|look| {
                look.show_strays = show;
                // Single pixels, so that no splat covers for a lost neighbour.
                look.point_size = 0.0;
            });
            let picture = rig.draw(&truth.camera);
            let own = scanned(&picture, &truth).filter(|(_, hit)| hit.object == name);
            share(own.map(|(pixel, hit)| {
                (f64::from(pixel.depth) - truth.camera.project(hit.position).z).abs() < 0.05
            }))
        });
        println!("{name}: {hidden:.3} drawn, and {shown:.3} with strays");
        assert!(shown > 0.05 && hidden >= least_kept * shown, "{name}: {hidden} of {shown}");
    }
}

#[test]
fn an_erased_hole_stays_open() {
    const RADIUS: f64 = 0.25;
    const MOST_COVERED: f64 = 0.14;
    let truth = truth("clearing");
    let center = truth.camera.target;
    let mut rig = rig_in_motion();
    let covered_between = |picture: &Picture, from: f64, to: f64| {
        let ring = scanned(picture, truth)
            .filter(|(_, hit)| (from..to).contains(&hit.position.distance(center)));
        share(ring.map(|(pixel, _)| pixel.is_covered()))
    };
    assert_eq!(covered_between(&rig.draw(&truth.camera), 0.0, RADIUS), 1.0);

    let brush = Brush::new(Action::Erase, Shape::Sphere { center, radius: RADIUS });
    rig.world.lock().edit_uncounted(rig.cloud, &brush).unwrap();
    let picture = rig.draw(&truth.camera);
    assert_eq!(covered_between(&picture, 0.0, RADIUS - 0.05), 0.0);
    assert_eq!(covered_between(&picture, RADIUS + 0.01, 2.0 * RADIUS), 1.0);
    let covered = covered_between(&picture, 0.0, RADIUS);
    println!("the rim covers {covered:.3} of the hole");
    assert!(covered <= MOST_COVERED, "{covered}");

    rig.look(|look| look.point_size = 1.6);
    let covered = covered_between(&rig.draw(&truth.camera), 0.0, RADIUS);
    assert!(covered > MOST_COVERED, "large splats must narrow the hole");
}
