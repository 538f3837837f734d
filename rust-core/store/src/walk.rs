//! Visiting every node, and every point, of a cloud.

use crate::{NodeInfo, NodeSource};
use mote_formats::{Attributes, PointSink, PointSource, Progress, Result, ScanSummary};
use rayon::prelude::*;
use std::sync::Arc;

/// Every node of a cloud, parents before children. It ends at the first error.
pub struct Nodes<'a> {
    source: &'a dyn NodeSource,
    waiting: Vec<NodeInfo>,
}

impl<'a> Nodes<'a> {
    /// Starts at the root of `source`.
    pub fn of(source: &'a dyn NodeSource) -> Self {
        Self { source, waiting: vec![source.root()] }
    }

    /// Takes nodes until they hold enough points to keep every thread busy, and few enough to hold.
    pub(crate) fn next_group(&mut self) -> Result<Vec<NodeInfo>> {
        let (mut group, mut points) = (Vec::new(), 0);
        while points < 1 << 18
            && group.len() < 256
            && let Some(node) = self.next().transpose()?
        {
            points += node.point_count;
            group.push(node);
        }
        Ok(group)
    }
}

impl Iterator for Nodes<'_> {
    type Item = Result<NodeInfo>;

    fn next(&mut self) -> Option<Self::Item> {
        let node = self.waiting.pop()?;
        let children = self.source.children(&node).inspect_err(|_| self.waiting.clear());
        Some(children.map(|children| {
            self.waiting.extend(children.into_iter().rev());
            node
        }))
    }
}

/// All the points of a cloud, a node at a time and in the source's form.
pub struct CloudPoints(pub Arc<dyn NodeSource>);

impl PointSource for CloudPoints {
    fn estimated_points(&self) -> u64 {
        self.0.info().points
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        let (source, mut done) = (&*self.0, 0);
        let mut nodes = Nodes::of(source);
        loop {
            let group = nodes.next_group()?;
            if group.is_empty() {
                let mut summary = source.info().summary.clone();
                summary.has_old_marks = source.info().strays > 0;
                return Ok(summary);
            }
            let load = |node| {
                let points = source.points(node, Attributes::ALL);
                points.map(|points| points.to_marked_batch(0..points.len(), source.info()))
            };
            for batch in group.par_iter().map(load).collect::<Result<Vec<_>>>()? {
                done += batch.len() as u64;
                if !batch.is_empty() {
                    sink.push(batch)?;
                }
            }
            progress.report(done, source.info().points)?;
        }
    }
}
