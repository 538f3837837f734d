//! The scale of a file's colours and intensities, which is decided once from all of its values.

use super::block::{Block, RawColors};
use crate::{ColorDepth, PointBatch};

/// What has been seen of a file's values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Levels {
    brightest: f32,
    /// Colours are stored in a type that can hold fractions.
    real_colors: bool,
    /// Some colour is not an 8-bit value times 256 or 257.
    fine_colors: bool,
    weakest: f32,
    strongest: f32,
}

/// How stored values become 8-bit colours and 16-bit intensities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scales {
    pub color: ColorDepth,
    intensity_shift: f32,
    intensity_factor: f32,
}

impl Levels {
    pub fn see(&mut self, block: &Block) {
        match &block.colors {
            RawColors::None => {}
            RawColors::Whole(colors) => self.see_whole_colors(colors.as_flattened()),
            RawColors::Real(colors) => {
                let values = colors.as_flattened();
                self.real_colors = true;
                self.brightest = self.brightest.max(range(values).1);
                self.fine_colors = self.fine_colors || values.iter().any(|&v| is_fine(v as u16));
            }
        }
        let (weakest, strongest) = range(&block.intensities);
        self.weakest = self.weakest.min(weakest);
        self.strongest = self.strongest.max(strongest);
    }

    /// Takes in what is known of the colours from elsewhere.
    pub fn join(&mut self, other: &Self) {
        self.brightest = self.brightest.max(other.brightest);
        self.fine_colors |= other.fine_colors;
    }

    pub fn see_whole_colors(&mut self, values: &[u16]) {
        self.brightest = self.brightest.max(values.iter().copied().fold(0, u16::max).into());
        if self.brightest < 4096.0 {
            self.fine_colors = self.fine_colors || values.iter().any(|&value| is_fine(value));
        }
    }

    pub fn is_black(&self) -> bool {
        self.brightest == 0.0
    }

    pub fn scales(&self, color_depth: Option<ColorDepth>) -> Scales {
        let color = color_depth.unwrap_or(match self.brightest {
            // Filtering and colour correction overshoot 1 a little.
            ..2.0 if self.real_colors => ColorDepth::Unit,
            ..256.0 => ColorDepth::Bits8,
            ..4096.0 if self.fine_colors => ColorDepth::Bits12,
            _ => ColorDepth::Bits16,
        });
        let (intensity_shift, intensity_factor) = match (self.weakest, self.strongest) {
            (0.0.., ..=1.0) => (0.0, 65535.0),
            (0.0.., ..=65535.0) => (0.0, 1.0),
            (0.0.., strongest) => (0.0, 65536.0 / power_of_two_above(strongest)),
            (weakest, strongest) => {
                // Leica's -2048 to 2047, decibels and the like.
                let reach = power_of_two_above(strongest.max(-weakest));
                let reach = if reach > 128.0 { reach.max(2048.0) } else { reach };
                (reach, 32768.0 / reach)
            }
        };
        Scales { color, intensity_shift, intensity_factor }
    }
}

impl Scales {
    pub fn apply(&self, block: Block) -> PointBatch {
        let mut batch = block.batch;
        let shift = match self.color {
            ColorDepth::Unit | ColorDepth::Bits8 => 0,
            ColorDepth::Bits12 => 4,
            ColorDepth::Bits16 => 8,
        };
        let gain = if self.color == ColorDepth::Unit { 255 } else { 1 };
        let narrow = |value: u16| (value >> shift).min(255) as u8;
        match block.colors {
            RawColors::None => {}
            RawColors::Whole(colors) => {
                batch.colors = channels(&colors, |v| narrow(v.saturating_mul(gain)));
            }
            RawColors::Real(colors) => {
                batch.colors = channels(&colors, |v| narrow((v * f32::from(gain) + 0.5) as u16));
            }
        }
        if !block.intensities.is_empty() {
            let scale = |v: &f32| ((v + self.intensity_shift) * self.intensity_factor + 0.5) as u16;
            batch.intensities = block.intensities.iter().map(scale).collect();
        }
        batch
    }
}

/// Maps channel by channel, in a loop that vectorises.
fn channels<T: Copy>(colors: &[[T; 3]], convert: impl Fn(T) -> u8) -> Vec<[u8; 3]> {
    let mut converted = vec![[0; 3]; colors.len()];
    for (to, &from) in converted.as_flattened_mut().iter_mut().zip(colors.as_flattened()) {
        *to = convert(from);
    }
    converted
}

fn is_fine(value: u16) -> bool {
    let [low, high] = value.to_le_bytes();
    low != 0 && low != high
}

/// The least and greatest of zero and the finite `values`.
fn range(values: &[f32]) -> (f32, f32) {
    let (mut least, mut greatest) = (0.0, 0.0);
    for &value in values {
        if value < least && value.is_finite() {
            least = value;
        }
        if value > greatest && value.is_finite() {
            greatest = value;
        }
    }
    (least, greatest)
}

fn power_of_two_above(value: f32) -> f32 {
    value.log2().ceil().clamp(0.0, 126.0).exp2()
}
