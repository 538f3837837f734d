//! Clouds as ordinary meshes, one for each chosen node: to cast shadows, and to be drawn at all
//! under the Compatibility renderer.

mod layer;
mod node_mesh;

use crate::gpu::FrameReport;
use crate::gpu::SceneCamera;
use crate::settings::Settings;
use crate::shown::Shown;
use glam::{DAffine3, UVec2};
use layer::Layer;
use mote_runtime::Result;
use mote_runtime::scene::{CloudId, LodSettings, View};
use node_mesh::Purpose;

pub struct Meshes {
    points: Layer,
    casters: Layer,
    views: u64,
}

impl Default for Meshes {
    fn default() -> Self {
        Self {
            points: Layer::new(Purpose::Points),
            casters: Layer::new(Purpose::Shadows),
            views: 0,
        }
    }
}

impl Meshes {
    pub fn update(
        &mut self,
        shown: &[Shown],
        cameras: &[SceneCamera],
        settings: &Settings,
        draws_points: bool,
    ) -> Result<()> {
        let views: Vec<_> =
            cameras.iter().filter(|_| draws_points).map(|camera| camera.view).collect();
        self.views = views.len() as u64;
        let mut lod = settings.render.lod;
        // A mesh blends no points, so finer detail would only shimmer.
        lod.pixel_spacing = lod.pixel_spacing.max(1.0);
        self.points.update(&views, &lod, &settings.render)?;

        let detail = settings.shadow_detail;
        let has_casters = |camera: &&SceneCamera| {
            let casts = |cloud: &Shown| cloud.space == camera.view.space;
            detail > 0 && shown.iter().any(casts)
        };
        let views: Vec<_> = cameras
            .iter()
            .filter(has_casters)
            .flat_map(|camera| all_around(&camera.view, detail))
            .collect();
        let mut lod = LodSettings::default();
        (lod.pixel_spacing, lod.point_budget) = (1.0, Some(4 * u64::from(detail.max(1)).pow(2)));
        // What the camera cannot see still casts a shadow.
        lod.occlusion_culling = false;
        self.casters.update(&views, &lod, &settings.render)
    }

    pub fn is_settled(&self, cloud: CloudId) -> bool {
        self.points.is_settled(cloud) && self.casters.is_settled(cloud)
    }

    pub fn shadow_points(&self) -> u64 {
        self.casters.stats().points_drawn
    }

    pub fn report(&self) -> FrameReport {
        let executor = (self.views > 0).then_some("meshes");
        FrameReport {
            views: self.views,
            work: self.points.stats(),
            executor,
            ..FrameReport::default()
        }
    }
}

/// Nested cubes around the camera, since what is behind it casts shadows too. They are
/// orthographic: in perspective, the nodes that hold the camera would take the whole budget.
fn all_around(camera: &View, pixels: u32) -> Vec<View> {
    let place = DAffine3::from_translation(camera.camera.translation);
    let reaches = std::iter::successors(Some(1.5), |&reach: &f64| {
        (reach < camera.far).then_some(reach * 2.5)
    });
    let cube = |reach: f64| {
        let mut view = View::orthographic(place, 2.0 * reach, UVec2::splat(pixels), -reach, reach);
        (view.space, view.only_casters) = (camera.space, true);
        view
    };
    reaches.take(10).map(cube).collect()
}
