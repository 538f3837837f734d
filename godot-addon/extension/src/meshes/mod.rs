//! Clouds as meshes in Godot's own passes: sprites that are seen, and triangles that cast shadows.
//! The core decides what they are, and this keeps the rendering server in step.

mod headset;
mod instance;
mod resources;
mod suns;

pub use suns::SUNS;

use crate::gpu::{FrameReport, SceneCamera};
use crate::settings::Settings;
use crate::world;
use instance::Instance;
use mote_runtime::Result;
use mote_runtime::render::FrameStats;
use mote_runtime::scene::{CloudId, View};
use mote_runtime::sprites::{Frame, Purpose, Sprites};
use resources::Resources;
use std::collections::HashMap;

/// All cameras are chosen for together, since each sees every instance.
const ALL_CAMERAS: u64 = 0;
const PURPOSES: [Purpose; 2] = [Purpose::Points, Purpose::Shadows];

/// The instances go first when it is dropped, since they use the resources.
pub struct Meshes {
    /// For each purpose, by the keys of their draws.
    instances: [HashMap<(CloudId, u64, u32), Instance>; 2],
    resources: Resources,
    sprites: Sprites,
    views: u64,
    uploaded_bytes: u64,
}

impl Meshes {
    pub fn new() -> Result<Self> {
        let (instances, resources) = Default::default();
        let sprites = Sprites::new(&world::get()?);
        Ok(Self { instances, resources, sprites, views: 0, uploaded_bytes: 0 })
    }

    pub fn update(
        &mut self,
        cameras: &[SceneCamera],
        settings: &Settings,
        draws_points: bool,
    ) -> Result<()> {
        let mut viewers = Vec::new();
        if draws_points {
            viewers.extend(cameras.iter().map(headset::view_of));
            self.sprites.update(ALL_CAMERAS, Purpose::Points, &viewers, &settings.render)?;
        } else {
            self.sprites.forget(ALL_CAMERAS, Purpose::Points);
        }
        self.views = viewers.len() as u64;
        let views: Vec<View> = cameras.iter().map(|camera| camera.view).collect();
        self.sprites.update(ALL_CAMERAS, Purpose::Shadows, &views, &settings.render)?;

        let changes = self.sprites.take_changes();
        self.uploaded_bytes = 0;
        for (id, texels) in &changes.made {
            self.uploaded_bytes += size_of_val(&*texels.values) as u64;
            self.resources.make_sheet(*id, texels);
        }
        PURPOSES.into_iter().for_each(|purpose| self.place_instances(purpose));
        changes.freed.into_iter().for_each(|id| self.resources.free_sheet(id));
        Ok(())
    }

    fn place_instances(&mut self, purpose: Purpose) {
        let instances = &mut self.instances[purpose as usize];
        let mut earlier = std::mem::take(instances);
        let Some(frame) = self.sprites.frame(ALL_CAMERAS, purpose) else { return };
        let sun_shares: Vec<f32> = frame.clouds.iter().map(suns::share_of_each).collect();
        for draw in &frame.draws {
            let mut instance = earlier.remove(&draw.key).unwrap_or_else(|| Instance::new(purpose));
            instance.set_cloud(
                &frame.clouds[draw.cloud],
                sun_shares[draw.cloud],
                &mut self.resources,
            );
            instance.set_draw(draw, &mut self.resources);
            instances.insert(draw.key, instance);
        }
    }

    fn frame(&self, purpose: Purpose) -> Option<&Frame> {
        self.sprites.frame(ALL_CAMERAS, purpose)
    }

    fn stats(&self, purpose: Purpose) -> FrameStats {
        self.frame(purpose).map(|frame| frame.stats).unwrap_or_default()
    }

    pub fn is_settled(&self, cloud: CloudId) -> bool {
        let mut frames = PURPOSES.into_iter().filter_map(|purpose| self.frame(purpose));
        frames.all(|frame| frame.is_settled(cloud))
    }

    pub fn shadow_points(&self) -> u64 {
        self.stats(Purpose::Shadows).points_drawn
    }

    pub fn report(&self) -> FrameReport {
        let mut work = self.stats(Purpose::Points);
        work.uploaded_bytes = self.uploaded_bytes;
        let executor = (self.views > 0).then_some("meshes");
        FrameReport { views: self.views, work, executor, ..FrameReport::default() }
    }
}
