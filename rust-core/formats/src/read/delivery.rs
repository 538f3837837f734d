//! Where every reader hands its points, and the rules that hold for all formats.

use super::block::Block;
use super::colors::Neighbours;
use super::levels::{Levels, Scales};
use super::systems::Places;
use crate::crs::{CoordinateSystem, Units};
use crate::las::Layout;
use crate::{ColorDepth, Error, ErrorKind, PointBatch, PointSink, Progress, ReadOptions, Result};
use glam::DVec3;

const LOW_NOISE: u8 = 7;
const HIGH_NOISE: u8 = 18;

/// Takes one file's points.
pub struct Delivery<'a> {
    pub options: &'a ReadOptions,
    /// The form of [`PointBatch::extra`], if other fields are kept.
    pub kept: Option<&'a Layout>,
    /// What the user or the file says outright.
    pub color_depth: Option<ColorDepth>,
    pub levels: Levels,
    /// What the colours of the earlier files are like.
    pub neighbours: Neighbours,
    /// The scales, once an earlier pass has seen every value. Until then they are guessed.
    pub settled: Option<&'a Scales>,
    /// The units of the earlier files, to which this one is converted.
    pub common_units: Option<Units>,
    /// Whether the classes are those of the ASPRS, two of which are noise.
    pub has_noise_classes: bool,
    pub report: Report,
    /// Gone once a guess is disproved; from then on points are only surveyed.
    sink: Option<&'a mut dyn PointSink>,
    progress: Progress,
    scales_used: Option<Scales>,
    /// From this file's units to the common ones, if they differ.
    unit_factors: Option<DVec3>,
}

/// What reading a file found.
#[derive(Default)]
pub struct Report {
    pub points: u64,
    /// Points without a valid position.
    pub invalid: u64,
    /// Points whose class or label did not fit in a byte.
    pub unfit_classes: u64,
    pub has_own_radii: bool,
    /// The name of the axis that usually points up in such a file, unless that is z.
    pub customary_up: Option<&'static str>,
    pub coordinate_system: CoordinateSystem,
    pub in_degrees: bool,
    pub places: Places,
    /// Fields that were not read, and whether `keep_attributes` would carry each.
    pub left_out: Vec<(String, bool)>,
    pub warnings: Vec<String>,
}

/// How one pass over a file read its colours and intensities.
pub struct Judgement {
    pub levels: Levels,
    /// The depth of colour that the user or the file says outright.
    pub stated: Option<ColorDepth>,
    pub used: Option<Scales>,
}

impl<'a> Delivery<'a> {
    pub fn new(
        sink: Option<&'a mut dyn PointSink>,
        options: &'a ReadOptions,
        progress: Progress,
    ) -> Self {
        let (levels, report) = Default::default();
        let color_depth = options.color_depth;
        Self {
            options,
            color_depth,
            kept: None,
            levels,
            neighbours: Neighbours::default(),
            settled: None,
            common_units: None,
            has_noise_classes: false,
            report,
            sink,
            progress,
            scales_used: None,
            unit_factors: None,
        }
    }

    /// Whether every point so far reached the sink on the right scale.
    pub fn is_sound(&self) -> bool {
        self.sink.is_some()
    }

    /// What the file's values were like, and the scales on which they reached the sink.
    pub fn finish(self) -> (Report, Judgement) {
        let Self { report, levels, color_depth: stated, scales_used: used, .. } = self;
        (report, Judgement { levels, stated, used })
    }

    /// Delivers what is left of `records` once those without a valid position are dropped.
    pub fn push(&mut self, mut block: Block, records: u64) -> Result<()> {
        let count = block.batch.len();
        self.report.invalid += records - count as u64;
        self.report.unfit_classes += block.unfit_classes;
        let first_scan = self.levels.current_scan();
        self.levels.see(&block);
        if count == 0 {
            return self.progress.check();
        }
        if self.report.points == 0 {
            let system = &self.report.coordinate_system;
            self.report.in_degrees |= system.is_empty() && looks_like_degrees(&block.batch);
            self.unit_factors = self.common_units.and_then(|to| system.units()?.factors_to(&to));
        }
        self.report.places.see(&block.batch);
        self.report.points += count as u64;
        self.mark_strays(&mut block.batch);
        let guess = || self.levels.scales(self.color_depth, self.neighbours);
        let scales = self.settled.cloned().unwrap_or_else(guess);
        if self.scales_used.as_ref().is_some_and(|used| !used.agree_with(&scales)) {
            self.sink = None;
        }
        let scales = self.scales_used.insert(scales);
        if let Some(sink) = &mut self.sink {
            let mut batch = scales.apply(block, first_scan);
            if let Some(factors) = self.unit_factors {
                batch.rescale(factors);
            }
            if let Some(kept) = self.kept.filter(|_| batch.extra.is_empty()) {
                batch.extra = kept.blank_extra().repeat(count);
            }
            sink.push(batch)?;
        }
        self.progress.check()
    }

    fn mark_strays(&mut self, batch: &mut PointBatch) {
        if self.has_noise_classes {
            let noise = memchr::memchr2_iter(LOW_NOISE, HIGH_NOISE, &batch.classes);
            noise.collect::<Vec<_>>().into_iter().for_each(|index| batch.mark_stray(index));
        }
        batch.complete_marks();
        self.report.has_own_radii |= !batch.radii.is_empty();
    }

    pub fn advance(&self, done: u64, total: u64) -> Result<()> {
        self.progress.report(done, total)
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.report.warnings.push(warning.into());
    }

    pub fn leave_out(&mut self, names: impl IntoIterator<Item = String>, can_keep: bool) {
        self.report.left_out.extend(names.into_iter().map(|name| (name, can_keep)));
    }

    /// Refuses a file with fewer points than it promises, or warns of it when salvaging.
    pub fn expect(&mut self, promised: u64, found: u64) -> Result<()> {
        if found >= promised {
            return Ok(());
        }
        self.damaged(shortfall(promised, found))
    }

    /// Refuses a damaged file, or warns of it when salvaging.
    pub fn damaged(&mut self, cause: String) -> Result<()> {
        if !self.options.salvage {
            return Err(salvageable(cause));
        }
        self.warn(cause);
        Ok(())
    }
}

pub fn shortfall(promised: u64, found: u64) -> String {
    format!("the file is truncated or damaged: {promised} points promised, {found} found")
}

pub fn salvageable(cause: String) -> Error {
    let remedy = "Copy or export the file again, or use --salvage to take what is there";
    Error::new(ErrorKind::Corrupt, cause, remedy)
}

/// Longitudes and latitudes span next to nothing beside heights in metres.
fn looks_like_degrees(batch: &PointBatch) -> bool {
    let (mut min, mut max) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for index in (0..batch.len()).step_by(batch.len() / 4096 + 1) {
        min = min.min(batch.position(index));
        max = max.max(batch.position(index));
    }
    let (reach, size) = (min.abs().max(max.abs()), max - min);
    let width = size.x.max(size.y);
    reach.x <= 180.0 && reach.y <= 180.0 && width > 0.0 && width < 1.0 && size.z > 100.0 * width
}
