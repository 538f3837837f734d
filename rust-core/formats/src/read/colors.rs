//! The depth of one scan's colours. Few files state it, so it is judged from the values.

use super::block::{Block, RawColors};
use crate::ColorDepth;
use std::ops::Range;

/// How many points of a block are counted. Only the brightest value is taken from all.
const SAMPLES: usize = 1024;
/// Fewer points than this show no pattern.
const FEWEST_POINTS: u64 = 16;
/// 8-bit white, shifted to 12 bits.
const WHITE_12: f32 = 4080.0;

/// How a scan's stored colours become 8-bit ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Palette {
    /// It has none, or only black, which is black at any depth.
    Black,
    /// They are 8-bit already.
    Final,
    Depth(ColorDepth),
    /// Merged from scans of two depths. A point has the `narrow` one if all its channels fit that.
    Mixed {
        narrow: ColorDepth,
        wide: ColorDepth,
    },
    /// It has none while other scans do, and shows its intensity instead.
    Grey {
        mean_intensity: f32,
    },
}

/// What the other scans of a cloud are like.
#[derive(Clone, Copy, Debug, Default)]
pub struct Neighbours {
    pub have_color: bool,
    pub have_8_bits: bool,
    pub have_16_bits: bool,
}

impl Neighbours {
    pub fn add(&mut self, palette: Palette) {
        self.have_color |= palette != Palette::Black;
        self.have_8_bits |= matches!(palette, Palette::Final | Palette::Depth(ColorDepth::Bits8));
        self.have_16_bits |= matches!(
            palette,
            Palette::Depth(ColorDepth::Bits16) | Palette::Mixed { wide: ColorDepth::Bits16, .. }
        );
    }
}

/// What has been seen of one scan's colours. The counts go by a point's brightest channel.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColorSurvey {
    brightest: f32,
    has_final_colors: bool,
    /// They are stored in a type that can hold fractions.
    is_real: bool,
    /// Some value is not an 8-bit one times 256 or 257.
    is_fine: bool,
    /// Points that are not black.
    lit: u64,
    /// Points below 2 with a fraction.
    unit_like: u64,
    /// Points from 2 up, and whether any has a fraction.
    above_unit: u64,
    has_large_fractions: bool,
    /// Points from 32 to 255, the last one's value, and whether they differ.
    byte_like: u64,
    last_byte: Option<f32>,
    bytes_vary: bool,
    /// Points in the equally wide band above that.
    just_above_bytes: u64,
}

impl ColorSurvey {
    pub fn see(&mut self, block: &Block, points: Range<usize>) {
        match &block.colors {
            RawColors::Whole(colors) => self.see_whole(&colors[points]),
            RawColors::Real(colors) => self.see_real(&colors[points]),
            RawColors::None => {
                let colors = block.batch.colors.get(points).unwrap_or_default();
                self.has_final_colors =
                    self.has_final_colors || colors.iter().any(|color| *color != [0; 3]);
            }
        }
    }

    pub fn see_whole(&mut self, colors: &[[u16; 3]]) {
        self.see_whole_values(colors.as_flattened());
        self.count(colors, f32::from);
    }

    /// Takes in values that need not be a fair sample.
    pub fn see_whole_values(&mut self, values: &[u16]) {
        self.brightest = self.brightest.max(values.iter().copied().fold(0, u16::max).into());
        if self.brightest < 4096.0 {
            self.is_fine = self.is_fine || values.iter().any(|&value| is_fine(value));
        }
    }

    fn see_real(&mut self, colors: &[[f32; 3]]) {
        let values = colors.as_flattened();
        self.is_real = true;
        self.brightest = self.brightest.max(super::levels::range(values).1);
        self.is_fine = self.is_fine || values.iter().any(|&value| is_fine(value as u16));
        self.count(colors, |value| value);
    }

    fn count<T: Copy>(&mut self, colors: &[[T; 3]], number: impl Fn(T) -> f32) {
        let step = colors.len() / SAMPLES + 1;
        let weight = step as u64;
        for color in colors.iter().step_by(step).map(|color| color.map(&number)) {
            let peak = color.into_iter().fold(0.0, f32::max);
            let has_fraction = self.is_real && color.iter().any(|value| value.fract() > 0.0);
            self.lit += weight * u64::from(peak > 0.0);
            if peak < 2.0 {
                self.unit_like += weight * u64::from(has_fraction);
                continue;
            }
            self.above_unit += weight;
            self.has_large_fractions |= has_fraction;
            if (32.0..256.0).contains(&peak) {
                self.byte_like += weight;
                self.bytes_vary |= self.last_byte.replace(peak).is_some_and(|last| last != peak);
            } else if (256.0..480.0).contains(&peak) {
                self.just_above_bytes += weight;
            }
        }
    }

    /// Takes in what is known of the same colours from elsewhere.
    pub fn join(&mut self, other: &Self) {
        self.brightest = self.brightest.max(other.brightest);
        self.is_fine |= other.is_fine;
    }

    /// The palette, from the depth that is `stated` or else from the values.
    pub fn palette(&self, stated: Option<ColorDepth>, neighbours: Neighbours) -> Palette {
        use ColorDepth::*;
        if self.brightest == 0.0 {
            return if self.has_final_colors { Palette::Final } else { Palette::Black };
        }
        if let Some(depth) = stated.or(self.is_unit(neighbours).then_some(Unit)) {
            return Palette::Depth(depth);
        }
        let has_bytes = self.crowds_into_bytes() && self.bytes_vary;
        let depth = match self.brightest {
            ..256.0 => Bits8,
            // Colour correction overshoots a little.
            ..512.0 if has_bytes => Bits8,
            // Beside 16-bit scans, one that never nears 12-bit white is more likely in the shade.
            ..WHITE_12 if neighbours.have_16_bits || has_bytes => Bits16,
            ..4096.0 if self.is_fine => Bits12,
            _ => Bits16,
        };
        if depth != Bits8 && has_bytes {
            Palette::Mixed { narrow: Bits8, wide: depth }
        } else if self.unit_like >= FEWEST_POINTS && !self.has_large_fractions {
            Palette::Mixed { narrow: Unit, wide: depth }
        } else {
            Palette::Depth(depth)
        }
    }

    fn is_unit(&self, neighbours: Neighbours) -> bool {
        if self.brightest < 2.0 {
            // Whole numbers beside 8-bit scans are 8-bit too, and nearly black.
            return self.is_real && (self.unit_like > 0 || !neighbours.have_8_bits);
        }
        // Highlights of a high dynamic range have fractions; merged 8-bit points have none.
        let one_in = if self.has_large_fractions { 4 } else { 100 };
        self.unit_like > 0 && self.above_unit * one_in <= self.lit
    }

    /// Whether many points stop short at 255. In deeper colour, those just above are as common.
    fn crowds_into_bytes(&self) -> bool {
        self.byte_like >= FEWEST_POINTS.max(self.lit / 200).max(8 * self.just_above_bytes)
    }

    /// What the user should know of a palette that was judged from these values.
    pub fn doubt(&self, palette: Palette) -> Option<String> {
        use ColorDepth::*;
        let brightest = self.brightest;
        Some(match palette {
            Palette::Mixed { narrow, wide } => format!(
                "some colours are {} and others {}; each is read at its own depth. \
                 To read all alike, give --color-depth",
                describe(narrow),
                describe(wide)
            ),
            Palette::Depth(depth @ (Unit | Bits8)) if brightest >= limit(depth) => format!(
                "colours are taken as {}, and the few that reach {brightest} are clipped. \
                 If they are too bright, give --color-depth",
                describe(depth)
            ),
            Palette::Depth(Bits12) if brightest < WHITE_12 => format!(
                "colours reach {brightest}, and are taken as 12-bit. \
                 If they are too bright, give --color-depth 16"
            ),
            Palette::Depth(Bits16) if brightest < WHITE_12 && self.is_fine => format!(
                "colours reach only {brightest}, and are taken as dark 16-bit ones. \
                 If they are too dark, give --color-depth 12"
            ),
            Palette::Depth(Bits12 | Bits16) if self.crowds_into_bytes() => {
                "many colours are nearly black. If they are 8-bit, give --color-depth 8".into()
            }
            _ => return None,
        })
    }
}

impl Palette {
    /// Fills `colors` from the `points` of `raw`, or from their `intensities` if there are any.
    pub fn apply(
        self,
        raw: &RawColors,
        points: Range<usize>,
        intensities: &[u16],
        colors: &mut [[u8; 3]],
    ) {
        match (self, raw) {
            (Self::Grey { mean_intensity }, _) => {
                colors.fill([grey(1.0); 3]);
                let intensities = intensities.get(points).filter(|_| mean_intensity > 0.0);
                for (color, &intensity) in colors.iter_mut().zip(intensities.unwrap_or_default()) {
                    *color = [grey(f32::from(intensity) / mean_intensity); 3];
                }
            }
            (_, RawColors::Whole(raw)) => self.convert(&raw[points], colors, from_whole),
            (_, RawColors::Real(raw)) => self.convert(&raw[points], colors, from_real),
            (_, RawColors::None) => {}
        }
    }

    fn convert<T: Copy + Into<f32>>(
        self,
        raw: &[[T; 3]],
        colors: &mut [[u8; 3]],
        convert: impl Fn(T, Steps) -> u8,
    ) {
        let depth = match self {
            Self::Mixed { narrow, wide } => {
                for (to, from) in colors.iter_mut().zip(raw) {
                    let is_wide = from.iter().any(|&value| value.into() >= limit(narrow));
                    let steps = Steps::of(if is_wide { wide } else { narrow });
                    *to = from.map(|value| convert(value, steps));
                }
                return;
            }
            Self::Depth(depth) => depth,
            _ => ColorDepth::Bits8,
        };
        // Channel by channel, so that the loop vectorises.
        let steps = Steps::of(depth);
        for (to, &from) in colors.as_flattened_mut().iter_mut().zip(raw.as_flattened()) {
            *to = convert(from, steps);
        }
    }
}

/// From a depth to 8 bits: a gain, and then a shift to the right.
#[derive(Clone, Copy)]
struct Steps {
    gain: u16,
    shift: u16,
}

impl Steps {
    fn of(depth: ColorDepth) -> Self {
        match depth {
            ColorDepth::Unit => Self { gain: 255, shift: 0 },
            ColorDepth::Bits8 => Self { gain: 1, shift: 0 },
            ColorDepth::Bits12 => Self { gain: 1, shift: 4 },
            ColorDepth::Bits16 => Self { gain: 1, shift: 8 },
        }
    }
}

#[inline]
fn from_whole(value: u16, steps: Steps) -> u8 {
    // No depth has both a gain and a shift. A saturating product would not become vector code.
    ((value >> steps.shift).min(255) * steps.gain).min(255) as u8
}

#[inline]
fn from_real(value: f32, steps: Steps) -> u8 {
    ((value * f32::from(steps.gain) + 0.5) as u16 >> steps.shift).min(255) as u8
}

/// The grey of a point that returns so many times the mean intensity. None is black or white.
fn grey(strength: f32) -> u8 {
    (32.0 + 108.0 * strength).min(240.0) as u8
}

/// The least value that is too large for a depth. Filtering overshoots 1 a little.
fn limit(depth: ColorDepth) -> f32 {
    if depth == ColorDepth::Unit { 2.0 } else { f32::from(Steps::of(depth).shift + 8).exp2() }
}

fn describe(depth: ColorDepth) -> String {
    if depth == ColorDepth::Unit { "0 to 1".into() } else { format!("{}-bit", limit(depth).log2()) }
}

fn is_fine(value: u16) -> bool {
    let [low, high] = value.to_le_bytes();
    low != 0 && low != high
}
