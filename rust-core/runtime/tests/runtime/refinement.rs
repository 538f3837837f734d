//! Soft edges, and what a view gains while it rests.

use crate::support::*;
use glam::{DAffine3, DVec3};
use mote_runtime::render::Picture;
use mote_runtime::scene::{Action, Brush, CaptureMode, ClassSet, Shape};

/// The floor's western edge crosses the picture at a shallow angle.
fn along_edge() -> mote_reference::Camera {
    camera([-0.3, 8.0, 14.0], [0.0, 10.0, 0.0])
}

/// How far the floor's edge strays from a straight line, in pixels. A staircase gives 0.29.
fn roughness(picture: &Picture) -> f64 {
    let covered =
        |y: u32| (60..180).map(|x| f64::from(picture.pixel(x, y).color[3]) / 255.0).sum::<f64>();
    let widths: Vec<f64> = (40..120).map(covered).collect();
    let middle = (widths.len() - 1) as f64 / 2.0;
    let rows = || widths.iter().enumerate().map(|(row, &width)| (row as f64 - middle, width));
    let mean = widths.iter().sum::<f64>() / widths.len() as f64;
    let slope = rows().map(|(row, width)| row * width).sum::<f64>()
        / rows().map(|(row, _)| row * row).sum::<f64>();
    let squares = rows().map(|(row, width)| (width - mean - slope * row).powi(2));
    (squares.sum::<f64>() / widths.len() as f64).sqrt()
}

#[test]
fn coverage_smooths_an_edge_and_rest_smooths_it_further() {
    let mut rig = Rig::new(FLOOR.open());
    let [hard, soft, refined] = [(false, false), (true, false), (true, true)].map(|choice| {
        rig.set(|settings| (settings.soft_edges, settings.refine) = choice);
        rig.draw(&along_edge())
    });
    assert!(hard.pixels.iter().all(|pixel| [0, 255].contains(&pixel.color[3])));
    let [hard, soft, refined] = [hard, soft, refined].each_ref().map(roughness);
    assert!(soft < hard && refined < soft && refined < 0.2, "{hard}, {soft}, {refined}");
}

#[test]
fn a_refined_picture_holds_still() {
    let mut rig = Rig::new(ROOM.open());
    let view = view_of(&camera([2.5, -1.6, 1.6], [-2.0, 0.8, 1.0]));
    let (refined, stats) = rig.draw_view(&view);
    assert!(stats.refined);
    for _ in 0..3 {
        assert!(rig.renderer().draw(0, &view).unwrap().refined);
        assert!(rig.renderer().read().unwrap() == refined);
    }
}

#[test]
fn nothing_that_changes_leaves_a_ghost() {
    let mut rig = Rig::new(FLOOR.open());
    let ball = |x: f64| Shape::Sphere { center: DVec3::new(x, 10.0, 0.0), radius: 2.0 };
    let piece =
        rig.world.lock().capture(rig.cloud, &ball(10.0), ClassSet::ALL, CaptureMode::Cut).unwrap();
    let piece = piece.unwrap();
    let paint = |color: [u8; 3]| Brush::new(Action::Paint(color), Shape::Everything);
    rig.world.lock().edit(piece, &paint([255, 0, 0])).unwrap();
    let camera = over_floor();
    let next_frame = |rig: &mut Rig| {
        assert!(!rig.renderer().draw(0, &view_of(&camera)).unwrap().refined);
        rig.renderer().read().unwrap()
    };

    assert_eq!(pixel_at(&rig.draw(&camera), &camera, [10.0, 10.0, 0.0]).color, [255, 0, 0, 255]);
    let aside = DAffine3::from_translation(DVec3::new(15.0, 10.0, 0.5));
    rig.world.lock().set_transform(piece, aside).unwrap();
    let moved = next_frame(&mut rig);
    assert_eq!(pixel_at(&moved, &camera, [10.0, 10.0, 0.0]).color, [0; 4]);
    assert_eq!(pixel_at(&moved, &camera, [15.0, 10.0, 0.5]).color, [255, 0, 0, 255]);

    rig.draw(&camera);
    rig.world.lock().edit(piece, &paint([0, 0, 255])).unwrap();
    let painted = next_frame(&mut rig);
    assert_eq!(pixel_at(&painted, &camera, [15.0, 10.0, 0.5]).color, [0, 0, 255, 255]);
}
