//! Which points cast shadows: a coarse copy, all around each camera.

use glam::{DAffine3, UVec2};
use mote_scene::{LodSettings, Scene, View};

/// How far the smallest cube reaches from the camera, in the world's units.
const NEAREST_REACH: f64 = 1.5;
/// Each cube is this many times as wide as the one within it.
const GROWTH: f64 = 2.5;
const MOST_CUBES: usize = 10;

/// The views that choose the casters for `cameras`, and their level of detail.
pub(super) fn views(scene: &Scene, cameras: &[View], detail: u32) -> (Vec<View>, LodSettings) {
    let has_casters = |camera: &&View| {
        let mut looks = scene.clouds().map(|(_, cloud)| cloud.appearance());
        looks.any(|look| look.casts_shadows && look.visible && look.space == camera.space)
    };
    let cameras = cameras.iter().filter(|_| detail > 0).filter(has_casters);
    let mut lod = LodSettings::default();
    lod.pixel_spacing = 1.0;
    lod.point_budget = Some(4 * u64::from(detail.max(1)).pow(2));
    (cameras.flat_map(|camera| all_around(camera, detail)).collect(), lod)
}

/// Nested cubes around the camera, since what is behind it casts shadows too. They are
/// orthographic: in perspective, the nodes that hold the camera would take the whole budget.
fn all_around(camera: &View, pixels: u32) -> impl Iterator<Item = View> {
    let place = DAffine3::from_translation(camera.camera.translation);
    let next = |&reach: &f64| (reach < camera.far).then_some(reach * GROWTH);
    let cube = move |reach: f64| {
        let mut view = View::orthographic(place, 2.0 * reach, UVec2::splat(pixels), -reach, reach);
        view.space = camera.space;
        view.only_casters = true;
        view
    };
    std::iter::successors(Some(NEAREST_REACH), next).take(MOST_CUBES).map(cube)
}
