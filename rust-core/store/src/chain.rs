//! Several sources of points as one.

use glam::DVec3;
use mote_formats::{
    Error, PointBatch, PointSink, PointSource, Progress, ReadOptions, Result, ScanSummary,
};

pub(crate) struct Chain {
    parts: Vec<Part>,
    keep_extra: bool,
    ignore_units: bool,
}

struct Part {
    source: Box<dyn PointSource>,
    /// From its units to those of the earlier parts, once reading it has shown that they differ.
    unit_factors: Option<DVec3>,
}

/// What holds for every part of one reading.
#[derive(Clone, Copy)]
struct Reading<'a> {
    keep_extra: bool,
    ignore_units: bool,
    total: f32,
    progress: &'a Progress,
}

impl Chain {
    pub fn new(sources: Vec<Box<dyn PointSource>>, options: &ReadOptions) -> Self {
        let parts = sources.into_iter().map(|source| Part { source, unit_factors: None }).collect();
        Self { parts, keep_extra: options.keep_attributes, ignore_units: options.ignore_units }
    }
}

impl PointSource for Chain {
    fn estimated_points(&self) -> u64 {
        self.parts.iter().fold(0, |sum, part| sum.saturating_add(part.source.estimated_points()))
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        let Self { keep_extra, ignore_units, .. } = *self;
        let total = self.estimated_points().max(1) as f32;
        read_parts(&mut self.parts, Reading { keep_extra, ignore_units, total, progress }, sink)
    }
}

fn read_parts(
    parts: &mut [Part],
    reading: Reading,
    sink: &mut dyn PointSink,
) -> Result<ScanSummary> {
    let Reading { keep_extra, ignore_units, total, progress } = reading;
    let (mut all, mut done) = (ScanSummary::default(), 0.0);
    for index in 0..parts.len() {
        let (earlier, rest) = parts.split_at_mut(index);
        let Part { source, unit_factors } = &mut rest[0];
        let share = source.estimated_points() as f32 / total;
        let stage = progress.stage(done, done + share);
        let mut sink = PartSink { sink, earlier, unit_factors: *unit_factors, reading };
        let summary = source.read(&mut sink, &stage)?;
        if let Some((own, common)) = summary.units.zip(all.units)
            && let Some(factors) = own.factors_to(&common).filter(|_| unit_factors.is_none())
        {
            let outcome = if ignore_units { "With a scale given, none is" } else { "All are" };
            progress.warn(format!(
                "the inputs disagree on their units: {common} and {own}. \
                 {outcome} converted to the first"
            ));
            if !ignore_units {
                *unit_factors = Some(factors);
                sink.unit_factors = Some(factors);
                sink.restart()?;
                source.read(&mut sink, &stage)?;
            }
        }
        done += share;
        all.two_sided_normals |= summary.two_sided_normals;
        all.has_own_radii |= summary.has_own_radii;
        all.has_old_marks |= summary.has_old_marks;
        all.customary_up = all.customary_up.or(summary.customary_up);
        // The system must be the one that the units are of.
        let is_first_with_units = all.units.is_none() && summary.units.is_some();
        if is_first_with_units || all.coordinate_system.is_empty() && unit_factors.is_none() {
            all.units = all.units.or(summary.units);
            all.coordinate_system = summary.coordinate_system;
        }
        if keep_extra && all.extra_fields.bytes_per_point == 0 {
            all.extra_fields = summary.extra_fields;
        } else if summary.extra_fields.bytes_per_point > 0
            && keep_extra
            && summary.extra_fields != all.extra_fields
        {
            let remedy = "Import them apart, or without keeping their attributes";
            return Err(Error::invalid("the inputs have different extra fields", remedy));
        }
    }
    Ok(all)
}

/// Passes on one part's points. When that part starts over, so must those before it.
struct PartSink<'a> {
    sink: &'a mut dyn PointSink,
    earlier: &'a mut [Part],
    unit_factors: Option<DVec3>,
    reading: Reading<'a>,
}

impl PointSink for PartSink<'_> {
    fn push(&mut self, mut batch: PointBatch) -> Result<()> {
        if let Some(factors) = self.unit_factors {
            batch.rescale(factors);
        }
        if !self.reading.keep_extra {
            batch.extra = Vec::new();
        }
        self.sink.push(batch)
    }

    fn restart(&mut self) -> Result<()> {
        self.sink.restart()?;
        read_parts(self.earlier, self.reading, self.sink).map(drop)
    }
}
