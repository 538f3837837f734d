//! The colours of a part, in a form that light and shade change little.

use glam::Vec3;

const HUES: usize = 12;
const GREYS: usize = 4;

/// How much area has each hue, and each grey.
#[derive(Clone, Copy, Default)]
pub(crate) struct Palette([f32; HUES + GREYS]);

impl Palette {
    pub fn add(&mut self, color: Vec3, area: f32) {
        let brightest = color.max_element();
        // Dark colours have no hue but the camera's noise.
        let saturation = (brightest - color.min_element()) / (brightest + 30.0);
        let colorful = ((saturation - 0.08) / 0.15).clamp(0.0, 1.0);
        let angle = (3f32.sqrt() * (color.y - color.z)).atan2(2.0 * color.x - color.y - color.z);
        let hue = (angle / std::f32::consts::TAU + 1.0) * HUES as f32;
        let grey = (brightest / 256.0) * (GREYS - 1) as f32;
        self.0[hue as usize % HUES] += area * colorful * (1.0 - hue.fract());
        self.0[(hue as usize + 1) % HUES] += area * colorful * hue.fract();
        self.0[HUES + grey as usize] += area * (1.0 - colorful) * (1.0 - grey.fract());
        self.0[HUES + grey as usize + 1] += area * (1.0 - colorful) * grey.fract();
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(area, more)| *area += more);
    }

    /// Whether most of it has a hue.
    pub fn is_colorful(&self) -> bool {
        let (hues, greys) = self.0.split_at(HUES);
        hues.iter().sum::<f32>() > greys.iter().sum()
    }

    /// The share of their colours that the two have in common: 1 in a scan without colour.
    pub fn likeness(&self, other: &Self) -> f32 {
        let [own, others] = [self, other].map(|palette| palette.0.iter().sum::<f32>());
        self.0.iter().zip(other.0).map(|(a, b)| (a / own).min(b / others)).sum()
    }
}
