//! The measures, on pictures whose faults are known.

use glam::UVec2;
use mote_formats::generate::tripod::Hall;
use mote_reference::{Camera, Sight, TruePicture, flicker, unsteadiness};

fn window_view(hall: &Hall) -> Camera {
    let view = hall.views().iter().find(|view| view.name == "window").unwrap();
    Camera { eye: view.eye, target: view.target, fov: 1.5, size: UVec2::new(96, 54) }
}

fn darkened(truth: &TruePicture, levels: u8) -> Vec<u8> {
    let mut rgba = truth.rgba();
    for pixel in rgba.chunks_mut(4) {
        pixel[..3].iter_mut().for_each(|channel| *channel = channel.saturating_sub(levels));
    }
    rgba
}

#[test]
fn each_ray_goes_through_its_pixel_and_a_pan_slides_the_picture() {
    let hall = Hall::new(0);
    let camera = window_view(&hall);
    for (index, pixel) in TruePicture::trace(&hall, &camera, 1).pixels.iter().enumerate() {
        let Some(hit) = pixel.hit else { continue };
        let middle = UVec2::new(index as u32 % 96, index as u32 / 96).as_dvec2() + 0.5;
        assert!(camera.project(hit.position).truncate().abs_diff_eq(middle, 1e-3));
    }
    let slid = camera.panned(0.25).project(camera.target).x;
    assert!((slid - 48.25).abs() < 0.01, "{slid}");
}

#[test]
fn the_score_measures_known_faults() {
    let hall = Hall::new(0);
    let truth = TruePicture::trace(&hall, &window_view(&hall), 1);
    let score = truth.score(&darkened(&truth, 10));
    assert!((score.psnr - 20.0 * 25.5f64.log10()).abs() < 1e-6, "{score:?}");
    assert_eq!((score.holes, score.window_covered), (0.0, Some(0.0)));

    let mut inverted = truth.rgba();
    for (pixel, truth) in inverted.chunks_mut(4).zip(&truth.pixels) {
        pixel[3] = if truth.sight == Sight::Scanned { 127 } else { 128 };
    }
    let score = truth.score(&inverted);
    assert_eq!((score.holes, score.window_covered), (1.0, Some(1.0)));
}

#[test]
fn flicker_counts_errors_that_change_and_not_those_that_stay() {
    let hall = Hall::new(0);
    let camera = window_view(&hall);
    let truths = [0.0, 0.3, 0.6].map(|pixels| TruePicture::trace(&hall, &camera.panned(pixels), 4));
    let darkened_by = |levels: [u8; 3]| [0, 1, 2].map(|at| darkened(&truths[at], levels[at]));
    // Rounding to bytes leaves less than half a level.
    assert!(flicker(&darkened_by([10, 10, 10]), &truths) < 0.5);
    assert!((flicker(&darkened_by([0, 10, 0]), &truths) - 10.0).abs() < 0.1);
    let frozen = [0; 3].map(|_| truths[0].rgba());
    assert!(flicker(&frozen, &truths) > 2.0);
}

#[test]
fn unsteadiness_ignores_a_steady_change() {
    let greys = |levels: [u8; 3]| levels.map(|level| vec![level, level, level, 255]);
    assert_eq!(unsteadiness(&greys([10, 20, 30])), 0.0);
    assert_eq!(unsteadiness(&greys([10, 20, 10])), 10.0);
}

/// Opaque stripes, 8 pixels apart, that run down to the right in a picture 32 pixels square.
fn stripes(offset: u32) -> Vec<u8> {
    let level = |index: u32| if (index % 32 + index / 32 + offset) % 8 < 4 { 200 } else { 100 };
    (0..32 * 32).flat_map(|index| [level(index), 0, 0, 255]).collect()
}

#[test]
fn limits_refuse_a_shifted_picture_and_are_refused_if_they_would_not() {
    let passes = |limits: mote_reference::Limits, offset| {
        std::panic::catch_unwind(|| limits.assert_met(&stripes(offset), &stripes(0), 32, ""))
            .is_ok()
    };
    let [tight, loose] = [0.01, 0.1].map(|error| mote_reference::Limits(0.99, error));
    assert_eq!([passes(tight, 0), passes(tight, 2), passes(loose, 0)], [true, false, false]);
}
