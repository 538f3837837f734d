//! Gives the clouds of a frame their tags, so that each pixel can tell what is left to do for it.
//!
//! Clouds that look alike share a tag. One that has moved needs its own, and the largest come first.

use crate::{RenderSettings, Shading, Tag};
use glam::{Affine3A, DAffine3, Vec3};
use mote_scene::{Cloud, CloudId, Tagging, View};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A dissolve's rim has this many tags after its cloud's, each with more of its light.
const RIM_STEPS: u32 = 3;

/// The tags of one cloud.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tagged {
    /// The number of the first, or zero for none.
    pub first: u32,
    pub rim_steps: u32,
}

/// A cloud that a frame draws.
pub(super) struct Candidate<'a> {
    /// Its place among the frame's clouds.
    pub index: usize,
    pub id: CloudId,
    pub cloud: &'a Cloud,
    pub points: u64,
}

#[derive(Clone, Copy, PartialEq)]
struct Look {
    tag: Tag,
    rim: Vec3,
}

impl Look {
    fn of(cloud: &Cloud) -> Self {
        let effects = cloud.effects();
        let has_rim = effects.dissolve.spreads && effects.dissolve.amount > 0.0;
        let tag = Tag {
            emission: effects.emission.max(Vec3::ZERO),
            opacity: effects.opacity.clamp(0.0, 1.0),
            shading: Shading::of(cloud),
            motion: Affine3A::IDENTITY,
        };
        let rim = if has_rim { effects.dissolve.rim_color.max(Vec3::ZERO) } else { Vec3::ZERO };
        Self { tag, rim }
    }

    /// Whether a pixel with no tag can tell it all.
    fn is_plain(&self, can_show_baked: bool) -> bool {
        let is_baked = can_show_baked && matches!(self.tag.shading, Shading::Baked { .. });
        self.tag.emission == Vec3::ZERO
            && self.tag.opacity == 1.0
            && self.rim == Vec3::ZERO
            && !is_baked
    }

    fn difference(&self, other: &Self) -> f32 {
        self.tag.emission.distance(other.tag.emission)
            + (self.tag.opacity - other.tag.opacity).abs()
            + self.rim.distance(other.rim)
            + f32::from(self.tag.shading != other.tag.shading)
    }
}

/// One view's tags, and what it remembers to find the next frame's.
#[derive(Default)]
pub(super) struct Tags {
    list: Vec<Tag>,
    looks: Vec<(Look, Tagged)>,
    /// Where each cloud was at the last frame, if the host asked for motion.
    places: FxHashMap<CloudId, DAffine3>,
    /// The same as `list`, less the shading that Mote's own lights have done.
    for_host: Vec<Tag>,
}

impl Tags {
    /// What the host is left to do.
    pub fn for_host(&self) -> &[Tag] {
        &self.for_host
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Starts a frame, and returns the tags of each of its `count` clouds.
    pub fn assign(
        &mut self,
        count: usize,
        candidates: &[Candidate],
        view: &View,
        settings: &RenderSettings,
    ) -> Vec<Tagged> {
        self.list.clear();
        self.looks.clear();
        let has_own_lights = !settings.lighting.lights.is_empty();
        let is_read = view.tagging != Tagging::None;
        let mut tagged = vec![Tagged::default(); count];
        for candidate in candidates {
            let look = Look::of(candidate.cloud);
            if !look.is_plain(is_read || has_own_lights) {
                tagged[candidate.index] = self.shared(look);
            }
        }
        if view.tagging == Tagging::LooksAndMotion {
            self.tag_motion(candidates, view, &mut tagged);
        } else {
            self.places.clear();
        }

        self.for_host.clear();
        if is_read {
            let left = |tag: &Tag| if has_own_lights { Shading::Unlit } else { tag.shading };
            self.for_host.extend(self.list.iter().map(|tag| Tag { shading: left(tag), ..*tag }));
        }
        tagged
    }

    /// The tags of a cloud at rest. Once there are none left, it takes those of the most similar.
    fn shared(&mut self, look: Look) -> Tagged {
        if let Some((_, tagged)) = self.looks.iter().find(|(other, _)| *other == look) {
            return *tagged;
        }
        if let Some(tagged) = self.add(&look) {
            self.looks.push((look, tagged));
            return tagged;
        }
        let differences = self.looks.iter().map(|(other, tags)| (look.difference(other), *tags));
        differences.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
    }

    fn add(&mut self, look: &Look) -> Option<Tagged> {
        let rim_steps = if look.rim == Vec3::ZERO { 0 } else { RIM_STEPS };
        let first = self.list.len() as u32 + 1;
        if (first + rim_steps) as usize > Tag::MOST {
            return None;
        }
        self.list.extend((0..=rim_steps).map(|step| {
            let heat = step as f32 / RIM_STEPS as f32;
            Tag { emission: look.tag.emission + look.rim * heat, ..look.tag }
        }));
        Some(Tagged { first, rim_steps })
    }

    fn tag_motion(&mut self, candidates: &[Candidate], view: &View, tagged: &mut [Tagged]) {
        let with_earlier_place = |candidate| {
            let &Candidate { id, cloud, .. } = candidate;
            let earlier = self.places.get(&id).filter(|place| *place != cloud.scan_to_world())?;
            Some((candidate, *earlier))
        };
        let mut moved: Vec<_> = candidates.iter().filter_map(with_earlier_place).collect();
        moved.sort_by_key(|(candidate, _)| Reverse(candidate.points));
        let world_to_view = view.camera.inverse();
        for (candidate, earlier) in moved {
            let motion = world_to_view * earlier * *candidate.cloud.world_to_scan() * view.camera;
            let mut look = Look::of(candidate.cloud);
            look.tag.motion = Affine3A::from_cols_array(&motion.to_cols_array().map(|x| x as f32));
            if let Some(own) = self.add(&look) {
                tagged[candidate.index] = own;
            }
        }
        self.places.clear();
        self.places.extend(candidates.iter().map(|it| (it.id, *it.cloud.scan_to_world())));
    }

    /// Adds the rows that `shaders/tags.wgsl` reads, and returns the first.
    pub fn write(&self, rows: &mut Vec<[u32; 4]>) -> u32 {
        let first = rows.len() as u32;
        for tag in &self.list {
            let shading = match tag.shading {
                Shading::Unlit => 0,
                Shading::Lit => 1,
                Shading::Baked { .. } => 2,
            };
            rows.push(tag.emission.extend(tag.opacity).to_array().map(f32::to_bits));
            rows.push([shading, 0, 0, 0]);
        }
        first
    }
}
