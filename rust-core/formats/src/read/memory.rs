//! Points that a program already holds.

use super::BATCH_POINTS;
use super::block::normal;
use crate::{Error, PointBatch, PointSink, PointSource, Positions, Progress, Result, ScanSummary};

/// Arrays in memory as a source of points.
#[derive(Clone, Debug)]
pub struct MemoryPoints(PointBatch);

impl MemoryPoints {
    /// Fails unless some position is finite and every attribute is empty or as long as the
    /// positions. Points that are not finite are skipped on reading, with a warning.
    pub fn new(points: PointBatch) -> Result<Self> {
        points.check_lengths(0)?;
        let source = Self(points);
        if !(0..source.0.len()).any(|index| source.is_valid(index)) {
            let remedy = "Give at least one point with a finite position";
            return Err(Error::invalid("the arrays hold no points", remedy));
        }
        Ok(source)
    }

    fn is_valid(&self, index: usize) -> bool {
        super::block::is_valid(self.0.position(index).to_array())
    }
}

impl PointSource for MemoryPoints {
    fn estimated_points(&self) -> u64 {
        self.0.len() as u64
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        let (points, mut skipped) = (&self.0, self.0.len());
        for start in (0..points.len()).step_by(BATCH_POINTS) {
            let end = points.len().min(start + BATCH_POINTS);
            let kept: Vec<_> = (start..end).filter(|&index| self.is_valid(index)).collect();
            skipped -= kept.len();
            let mut normals = pick(&points.normals, &kept);
            normals.iter_mut().for_each(|value| *value = normal(value.map(f64::from)));
            let batch = PointBatch {
                positions: match &points.positions {
                    Positions::Gridded(grid, values) => {
                        Positions::Gridded(*grid, pick(values, &kept))
                    }
                    Positions::Single(values) => Positions::Single(pick(values, &kept)),
                    Positions::Double(values) => Positions::Double(pick(values, &kept)),
                },
                colors: pick(&points.colors, &kept),
                intensities: pick(&points.intensities, &kept),
                classes: pick(&points.classes, &kept),
                normals,
                synthetic: pick(&points.synthetic, &kept),
                radii: pick(&points.radii, &kept),
                strays: pick(&points.strays, &kept),
                extra: Vec::new(),
            };
            if !batch.is_empty() {
                sink.push(batch)?;
            }
            progress.report(end as u64, points.len() as u64)?;
        }
        if skipped > 0 {
            progress.warn(format!("skipped {skipped} points that have no valid position"));
        }
        Ok(ScanSummary::default())
    }
}

fn pick<T: Copy>(column: &[T], indices: &[usize]) -> Vec<T> {
    if column.is_empty() {
        Vec::new()
    } else {
        indices.iter().map(|&index| column[index]).collect()
    }
}
