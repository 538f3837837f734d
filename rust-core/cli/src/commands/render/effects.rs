//! The flags of `mote render` that grade, dissolve and recolour.

use super::look::to_linear;
use super::values;
use crate::terminal::wrong_usage;
use glam::DVec3;
use mote_runtime::scene::{Cloud, Effects, Ramp};

#[derive(clap::Args)]
pub struct EffectFlags {
    /// Multiply the colours by this one
    #[arg(long, help_heading = "Effects", value_name = "RRGGBB", value_parser = values::color)]
    tint: Option<[u8; 3]>,
    /// Add this light, whatever lights the cloud
    #[arg(long, help_heading = "Effects", value_name = "RRGGBB", value_parser = values::color)]
    emission: Option<[u8; 3]>,
    /// Double the brightness this many times
    #[arg(
        long,
        help_heading = "Effects",
        value_name = "STOPS",
        default_value_t = 0.0,
        allow_hyphen_values = true
    )]
    exposure: f32,
    /// Above 1, spread the colours away from middle grey
    #[arg(long, help_heading = "Effects", value_name = "FACTOR", default_value_t = 1.0)]
    contrast: f32,
    /// 0 leaves greys
    #[arg(long, help_heading = "Effects", value_name = "FACTOR", default_value_t = 1.0)]
    saturation: f32,
    /// Let the background show through
    #[arg(long, help_heading = "Effects", value_name = "SHARE", default_value_t = 1.0)]
    opacity: f32,
    /// Take points away in patches: 0 is whole, and 1 is gone
    #[arg(long, help_heading = "Effects", value_name = "SHARE", default_value_t = 0.0)]
    dissolve: f32,
    /// Have the dissolve spread from this place, with a glowing rim
    #[arg(long, help_heading = "Effects", value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    dissolve_from: Option<DVec3>,
    /// The colours of heights, intensities or classes, from low to high
    #[arg(long, help_heading = "Effects", value_name = "RRGGBB,...", value_delimiter = ',', value_parser = values::color)]
    ramp: Vec<[u8; 3]>,
    /// The heights, intensities or classes at the two ends of the ramp
    #[arg(long, help_heading = "Effects", value_name = "LOW,HIGH", value_parser = values::numbers::<2>, allow_hyphen_values = true)]
    ramp_range: Option<[f64; 2]>,
}

impl EffectFlags {
    /// Exits with status 2 if a value is out of range.
    pub fn check(&self) {
        self.for_any_cloud().check().unwrap_or_else(|error| wrong_usage(error));
    }

    /// Like every other flag's, places and heights are in the scan's own coordinates.
    pub fn for_cloud(&self, cloud: &Cloud) -> Effects {
        let mut effects = self.for_any_cloud();
        if let Some(place) = self.dissolve_from {
            effects.dissolve.spreads = true;
            effects.dissolve.origin = cloud.scan_to_local().transform_point3(place).as_vec3();
        }
        if cloud.shows_height() {
            let in_metres = |height: f64| cloud.metres_above_origin(height) as f32;
            effects.ramp_range = self.ramp_range.map(|range| range.map(in_metres));
        }
        effects
    }

    fn for_any_cloud(&self) -> Effects {
        let mut effects = Effects::default();
        effects.tint = self.tint.map_or(effects.tint, to_linear);
        effects.emission = self.emission.map_or(effects.emission, to_linear);
        effects.exposure = self.exposure;
        effects.contrast = self.contrast;
        effects.saturation = self.saturation;
        effects.opacity = self.opacity;
        effects.dissolve.amount = self.dissolve;
        effects.ramp = Ramp::new(&self.ramp).ok();
        effects.ramp_range = self.ramp_range.map(|range| range.map(|value| value as f32));
        effects
    }
}
