//! Several sources of points as one.

use mote_formats::{Error, PointBatch, PointSink, PointSource, Progress, Result, ScanSummary};

pub(crate) struct Chain {
    pub parts: Vec<Box<dyn PointSource>>,
    pub keep_extra: bool,
}

impl PointSource for Chain {
    fn estimated_points(&self) -> u64 {
        self.parts.iter().fold(0, |sum, part| sum.saturating_add(part.estimated_points()))
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        let total = self.estimated_points().max(1) as f32;
        read_parts(&mut self.parts, self.keep_extra, total, sink, progress)
    }
}

fn read_parts(
    parts: &mut [Box<dyn PointSource>],
    keep_extra: bool,
    total: f32,
    sink: &mut dyn PointSink,
    progress: &Progress,
) -> Result<ScanSummary> {
    let (mut all, mut done) = (ScanSummary::default(), 0.0);
    for index in 0..parts.len() {
        let (earlier, rest) = parts.split_at_mut(index);
        let share = rest[0].estimated_points() as f32 / total;
        let mut sink = PartSink { sink, earlier, keep_extra, total, progress };
        let summary = rest[0].read(&mut sink, &progress.stage(done, done + share))?;
        done += share;
        all.two_sided_normals |= summary.two_sided_normals;
        all.has_own_radii |= summary.has_own_radii;
        all.has_old_marks |= summary.has_old_marks;
        all.customary_up = all.customary_up.or(summary.customary_up);
        if all.coordinate_system.is_empty() {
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
    earlier: &'a mut [Box<dyn PointSource>],
    keep_extra: bool,
    total: f32,
    progress: &'a Progress,
}

impl PointSink for PartSink<'_> {
    fn push(&mut self, mut batch: PointBatch) -> Result<()> {
        if !self.keep_extra {
            batch.extra = Vec::new();
        }
        self.sink.push(batch)
    }

    fn restart(&mut self) -> Result<()> {
        self.sink.restart()?;
        read_parts(self.earlier, self.keep_extra, self.total, self.sink, self.progress).map(drop)
    }
}
