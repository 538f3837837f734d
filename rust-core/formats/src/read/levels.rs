//! The scales of a file's values: one for its intensities, and one for the colours of each scan.

use super::block::{Block, RawColors};
use super::colors::{ColorSurvey, Neighbours, Palette};
use crate::{ColorDepth, PointBatch};
use std::ops::Range;

/// Any further scans of a file are judged together with the last of these.
const MOST_SCANS: usize = 4096;
/// How many points of a block give its mean intensity.
const INTENSITY_SAMPLES: usize = 256;

/// What has been seen of a file's values.
#[derive(Clone, Debug)]
pub struct Levels {
    /// Never empty.
    scans: Vec<ScanLevels>,
    /// The file says that its colours have 16 bits, which is often just the size of their type.
    pub claims_16_bits: bool,
    weakest: f32,
    strongest: f32,
}

#[derive(Clone, Debug, Default)]
struct ScanLevels {
    colors: ColorSurvey,
    points: u64,
    /// The sum of a sample of the intensities, and the size of that sample.
    intensity_sum: f64,
    intensity_count: u64,
    has_raw_intensities: bool,
}

/// How stored values become 8-bit colours and 16-bit intensities.
#[derive(Clone, Debug, PartialEq)]
pub struct Scales {
    /// One for each scan.
    palettes: Vec<Palette>,
    intensity: IntensityScale,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct IntensityScale {
    shift: f32,
    factor: f32,
}

impl Default for Levels {
    fn default() -> Self {
        let scans = vec![ScanLevels::default()];
        Self { scans, claims_16_bits: false, weakest: 0.0, strongest: 0.0 }
    }
}

impl Levels {
    /// The index of the scan that the next block starts in.
    pub fn current_scan(&self) -> usize {
        self.scans.len() - 1
    }

    /// The colours of a file that is one scan.
    pub fn colors(&mut self) -> &mut ColorSurvey {
        &mut self.scans[0].colors
    }

    /// Takes in what is known of the colours from elsewhere.
    pub fn join(&mut self, other: &Self) {
        self.colors().join(&other.scans[0].colors);
    }

    pub fn see(&mut self, block: &Block) {
        for (scan, points) in runs(block, self.current_scan()) {
            self.scans.resize_with(scan + 1, ScanLevels::default);
            self.scans[scan].see(block, points);
        }
        let (weakest, strongest) = range(&block.intensities);
        self.weakest = self.weakest.min(weakest);
        self.strongest = self.strongest.max(strongest);
    }

    /// `others`, and this file's own scans.
    pub fn among(&self, mut others: Neighbours, stated: Option<ColorDepth>) -> Neighbours {
        for scan in &self.scans {
            others.add(scan.colors.palette(stated, Neighbours::default()));
        }
        others
    }

    /// The scales as far as the values so far show them. `stated` overrules the colours' values.
    pub fn scales(&self, stated: Option<ColorDepth>, others: Neighbours) -> Scales {
        let mut neighbours = self.among(others, stated);
        neighbours.have_16_bits |= self.claims_16_bits;
        let palettes = self.scans.iter().map(|scan| scan.colors.palette(stated, neighbours));
        Scales { palettes: palettes.collect(), intensity: self.intensity_scale() }
    }

    /// The scales once every value of the cloud is known. Only then is a scan known to lack colour.
    pub fn final_scales(&self, stated: Option<ColorDepth>, all: Neighbours) -> Scales {
        let mut scales = self.scales(stated, all);
        for (scan, palette) in self.scans.iter().zip(&mut scales.palettes) {
            if *palette == Palette::Black && scan.points > 0 && all.have_color {
                *palette = Palette::Grey { mean_intensity: scan.mean_intensity(scales.intensity) };
            }
        }
        scales
    }

    /// What the user should know of how the colours were read: the first doubt of each kind.
    pub fn warnings(&self, scales: &Scales, is_stated: bool) -> Vec<String> {
        let mut judged = self.scans.iter().zip(&scales.palettes).filter(|_| !is_stated);
        let doubt = judged.find_map(|(scan, &palette)| scan.colors.doubt(palette));
        let is_grey = scales.palettes.iter().any(|palette| matches!(palette, Palette::Grey { .. }));
        let grey = "a scan has no colour while others do, so it is shown in grey, by its intensity";
        doubt.into_iter().chain(is_grey.then(|| grey.into())).collect()
    }

    fn intensity_scale(&self) -> IntensityScale {
        let (shift, factor) = match (self.weakest, self.strongest) {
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
        IntensityScale { shift, factor }
    }
}

impl ScanLevels {
    fn see(&mut self, block: &Block, points: Range<usize>) {
        self.colors.see(block, points.clone());
        self.points += points.len() as u64;
        self.has_raw_intensities |= !points.is_empty() && !block.intensities.is_empty();
        let step = points.len() / INTENSITY_SAMPLES + 1;
        for index in points.step_by(step) {
            let stored = || block.batch.intensities.get(index).copied().map(f32::from);
            let intensity = block.intensities.get(index).copied().or_else(stored);
            if let Some(intensity) = intensity.filter(|value| value.is_finite()) {
                self.intensity_sum += f64::from(intensity);
                self.intensity_count += 1;
            }
        }
    }

    fn mean_intensity(&self, scale: IntensityScale) -> f32 {
        let mean = (self.intensity_sum / self.intensity_count.max(1) as f64) as f32;
        if self.has_raw_intensities { scale.apply(mean).into() } else { mean }
    }
}

impl IntensityScale {
    #[inline]
    fn apply(self, value: f32) -> u16 {
        ((value + self.shift) * self.factor + 0.5) as u16
    }
}

impl Scales {
    /// Whether the points that were read with these scales would be the same with `later` ones.
    pub fn agree_with(&self, later: &Self) -> bool {
        let agree = |(earlier, later): (&Palette, &Palette)| match later {
            Palette::Grey { .. } => earlier == later,
            _ => earlier == later || *earlier == Palette::Black,
        };
        self.intensity == later.intensity && self.palettes.iter().zip(&later.palettes).all(agree)
    }

    /// The points of a block that starts in the scan `first_scan`.
    pub fn apply(&self, mut block: Block, first_scan: usize) -> PointBatch {
        if !block.intensities.is_empty() {
            let scale = self.intensity;
            block.batch.intensities = block.intensities.iter().map(|&v| scale.apply(v)).collect();
        }
        let mut colors = std::mem::take(&mut block.batch.colors);
        for (scan, points) in runs(&block, first_scan) {
            let palette = self.palettes.get(scan).copied().unwrap_or(Palette::Black);
            if matches!(palette, Palette::Grey { .. }) || !matches!(block.colors, RawColors::None) {
                if colors.is_empty() {
                    colors = vec![[0; 3]; block.batch.len()];
                }
                let colors = &mut colors[points.clone()];
                palette.apply(&block.colors, points, &block.batch.intensities, colors);
            }
        }
        PointBatch { colors, ..block.batch }
    }
}

/// Each scan that has a part of `block`, and which points those are.
fn runs(block: &Block, first_scan: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let starts = std::iter::once(0).chain(block.scan_starts.iter().copied());
    let ends = block.scan_starts.iter().copied().chain([block.batch.len()]);
    let scans = (first_scan..).map(|scan| scan.min(MOST_SCANS - 1));
    scans.zip(starts.zip(ends).map(|(start, end)| start..end))
}

/// The least and greatest of zero and the finite `values`.
pub fn range(values: &[f32]) -> (f32, f32) {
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
