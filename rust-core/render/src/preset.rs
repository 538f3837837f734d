//! Settings that suit a kind of device.

use crate::{RenderSettings, SplatShape};
use mote_scene::Scene;

/// How an engine's binding brings points into its frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DrawPath {
    /// A renderer makes a picture, which is composited. Where there are no compute shaders, sprites are drawn.
    #[default]
    Picture,
    /// Each point is a small quad in the engine's own pass. Nothing is done or stored for each pixel.
    Sprites,
}

/// A kind of device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// A computer, with or without a headset plugged in. These are a new world's settings.
    #[default]
    Desktop,
    /// A phone or a tablet.
    Phone,
    /// A standalone headset.
    Headset,
}

impl Preset {
    /// The preset for a device.
    pub fn for_device(is_mobile: bool, is_headset: bool) -> Self {
        match (is_mobile, is_headset) {
            (false, _) => Self::Desktop,
            (true, false) => Self::Phone,
            (true, true) => Self::Headset,
        }
    }

    /// How to draw on it. `docs/headsets.md` has the reasons for these numbers.
    pub fn settings(self) -> RenderSettings {
        let mut settings = RenderSettings::default();
        let point_budget = match self {
            Self::Desktop => return settings,
            Self::Phone => 400_000,
            Self::Headset => 300_000,
        };
        settings.lod.point_budget = Some(point_budget);
        settings.draw_path = DrawPath::Sprites;
        // A disc is cut from its quad by `discard`, which costs a tiled GPU its early depth test.
        settings.splat_shape = SplatShape::Square;
        settings.shadow_detail = 96;
        settings.gpu_memory_bytes = 128 << 20;
        settings.upload_bytes_per_frame = 1 << 20;
        settings
    }

    /// Its cap on points in memory, for [`Scene::set_cpu_memory_bytes`].
    pub fn cpu_memory_bytes(self) -> u64 {
        match self {
            Self::Desktop => Scene::DEFAULT_CPU_MEMORY_BYTES,
            Self::Phone | Self::Headset => 256 << 20,
        }
    }

    /// Gives the preset's value to each setting that still has its default, and leaves the rest.
    pub fn fill_in(self, settings: &mut RenderSettings, cpu_memory_bytes: &mut u64) {
        fn fill<T: PartialEq>(value: &mut T, usual: T, own: T) {
            if *value == usual {
                *value = own;
            }
        }
        let usual = RenderSettings::default();
        let own = self.settings();
        fill(&mut settings.lod.point_budget, usual.lod.point_budget, own.lod.point_budget);
        fill(&mut settings.draw_path, usual.draw_path, own.draw_path);
        fill(&mut settings.splat_shape, usual.splat_shape, own.splat_shape);
        fill(&mut settings.shadow_detail, usual.shadow_detail, own.shadow_detail);
        fill(&mut settings.gpu_memory_bytes, usual.gpu_memory_bytes, own.gpu_memory_bytes);
        let upload = &mut settings.upload_bytes_per_frame;
        fill(upload, usual.upload_bytes_per_frame, own.upload_bytes_per_frame);
        fill(cpu_memory_bytes, Scene::DEFAULT_CPU_MEMORY_BYTES, self.cpu_memory_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preset_fills_in_all_that_was_left_alone_and_nothing_else() {
        for preset in [Preset::Desktop, Preset::Phone, Preset::Headset] {
            let mut settings = RenderSettings::default();
            let mut memory = Scene::DEFAULT_CPU_MEMORY_BYTES;
            settings.shadow_detail = 7;
            preset.fill_in(&mut settings, &mut memory);
            settings.check().unwrap();
            assert_eq!(settings, RenderSettings { shadow_detail: 7, ..preset.settings() });
            assert_eq!(memory, preset.cpu_memory_bytes());
        }
    }
}
