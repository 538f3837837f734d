//! A user's own colours for heights, intensities and classes.

use crate::{Cloud, ColorSource, class_color};
use glam::Vec3;
use mote_formats::{Error, Result};
use std::sync::Arc;

/// The classes that ASPRS has named.
const USUAL_CLASSES: [f32; 2] = [0.0, 18.0];

/// Colours from the low end of a range to its high end. Clones share them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ramp(Arc<[[u8; 3]; Ramp::STEPS]>);

impl Ramp {
    /// The colours that a ramp keeps. Sample a gradient this often, from 0 to 1, to lose nothing.
    pub const STEPS: usize = 256;

    /// A ramp that blends between evenly spaced sRGB colours.
    pub fn new(colors: &[[u8; 3]]) -> Result<Self> {
        let Some(last) = colors.len().checked_sub(1) else {
            return Err(Error::invalid("the ramp has no colours", "Give at least one"));
        };
        let given = |index: usize| Vec3::from(colors[index.min(last)].map(f32::from));
        let step = |step: usize| {
            let place = (step * last) as f32 / (Self::STEPS - 1) as f32;
            let color = given(place as usize).lerp(given(place as usize + 1), place.fract());
            color.round().to_array().map(|channel| channel as u8)
        };
        Ok(Self(Arc::new(std::array::from_fn(step))))
    }

    /// Its sRGB colours, from the low end.
    pub fn colors(&self) -> &[[u8; 3]; Self::STEPS] {
        &self.0
    }

    /// The colour at `share` of the way along it.
    pub fn color(&self, share: f32) -> [u8; 3] {
        self.0[(share.clamp(0.0, 1.0) * (Self::STEPS - 1) as f32).round() as usize]
    }
}

impl Cloud {
    /// The heights at the two ends of the ramp, in the scan's units along its up axis.
    #[doc(hidden)]
    pub fn height_range(&self) -> [f64; 2] {
        let info = self.info();
        let Some(range) = self.effects.ramp_range else {
            return info.up.heights(info.shown_bounds(self.appearance.show_strays));
        };
        let origin = info.origin_position().dot(info.up.direction());
        range.map(|metres| origin + f64::from(metres) / info.metres_per_unit()[info.up.index()])
    }

    /// A height in the scan's units, as [`Effects::ramp_range`](crate::Effects::ramp_range) takes it.
    #[doc(hidden)]
    pub fn metres_above_origin(&self, height: f64) -> f64 {
        let info = self.info();
        let origin = info.origin_position().dot(info.up.direction());
        (height - origin) * info.metres_per_unit()[info.up.index()]
    }

    /// Whether its colours come from height.
    #[doc(hidden)]
    pub fn shows_height(&self) -> bool {
        ColorSource::of(self.appearance.color_by, self.info().attributes) == ColorSource::Height
    }

    /// The colour that the cloud gives a class.
    #[doc(hidden)]
    pub fn class_color(&self, class: u8) -> [u8; 3] {
        let Some(ramp) = &self.effects.ramp else { return class_color(class) };
        let [low, high] = self.effects.ramp_range.unwrap_or(USUAL_CLASSES);
        let share = if low == high { 0.0 } else { (f32::from(class) - low) / (high - low) };
        // Rounded up, so that a gradient of steps gives a class the colour that starts there.
        ramp.color(share + 0.499 / (Ramp::STEPS - 1) as f32)
    }
}
