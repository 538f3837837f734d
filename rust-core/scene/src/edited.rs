//! A cloud and its pieces as they now are, for export and baking.

use crate::edit::{Action, Operation};
use crate::{CloudId, CloudSnapshot, ColorBy, Node, Scene};
use glam::{DAffine3, DVec3};
use mote_formats::{
    Attributes, PointBatch, PointSink, PointSource, Positions, Progress, Result, ScanSummary,
    WriteOptions,
};
use mote_store::{Bounds, CloudInfo, ExactPositions};
use rayon::prelude::*;
use std::sync::Arc;

/// Engines keep transforms in single precision, so a piece that nobody moved is off by about this
/// share of the cloud's size.
const UNMOVED: f64 = 1e-6;
const NODES_AT_ONCE: usize = 32;

struct Part {
    snapshot: CloudSnapshot,
    /// To the first part's coordinates, unless it lies where it was scanned.
    moved: Option<DAffine3>,
}

/// The visible points of a cloud and its pieces, painted and placed, in that cloud's original
/// coordinates. Later edits do not change it, and any thread may read it.
pub struct EditedPoints {
    parts: Vec<Part>,
    attributes: Attributes,
}

impl Scene {
    /// The points of `id` and its pieces as they are now.
    #[doc(hidden)]
    pub fn edited_points(&self, id: CloudId) -> Result<EditedPoints> {
        let first = self.present_cloud(id)?;
        let tolerance = UNMOVED
            * (first.info().bounds.size().length()
                + first.world_to_scan().transform_vector3(first.transform().translation).length());
        let clouds = std::iter::once(id).chain(self.present_pieces(id)?).map(|id| &self.clouds[id]);
        let (mut parts, mut attributes) = (Vec::new(), first.info().attributes);
        for cloud in clouds {
            let (snapshot, placement) =
                (cloud.snapshot().clone(), *first.world_to_scan() * *cloud.scan_to_world());
            let stays =
                |corner: DVec3| placement.transform_point3(corner).distance(corner) <= tolerance;
            let own = snapshot.info().attributes;
            attributes.rgb |= own.rgb
                || snapshot
                    .log
                    .newest_first()
                    .any(|entry| matches!(entry.operation, Operation::Brush(Action::Paint(_))));
            attributes.intensity |= own.intensity;
            attributes.classification |= own.classification;
            attributes.normal |= own.normal;
            parts.push(Part {
                moved: (!snapshot.bounds.corners().into_iter().all(stays)).then_some(placement),
                snapshot,
            });
        }
        Ok(EditedPoints { parts, attributes })
    }
}

impl EditedPoints {
    /// What is known of the scan that the first cloud comes from.
    pub fn info(&self) -> &CloudInfo {
        self.parts[0].snapshot.info()
    }

    /// What a writer needs to keep the points as they are. This reads the disk.
    pub fn write_options(&self) -> Result<WriteOptions> {
        let placed =
            |part: &Part| part.snapshot.bounds.transformed(&part.moved.unwrap_or_default());
        let Bounds { min, max } = self.parts.iter().map(placed).fold(Bounds::EMPTY, Bounds::union);
        let (first, mut grid) = (&self.parts[0].snapshot, None);
        first.walk(|node, _| {
            if grid.is_none() && node.info.point_count > 0 {
                let points = first.source().points(&node.info, Attributes::ALL)?;
                grid = Some((points.exact == ExactPositions::Lattice).then_some(points.grid));
            }
            Ok(grid.is_none())
        })?;
        Ok(WriteOptions {
            attributes: self.attributes,
            min,
            max,
            grid: grid.flatten(),
            summary: self.info().summary.clone(),
        })
    }

    fn batch(&self, part: &Part, node: &Node) -> Result<PointBatch> {
        let (snapshot, info) = (&part.snapshot, part.snapshot.info());
        let has_same_fields = info.summary.extra_fields == self.info().summary.extra_fields;
        let all =
            snapshot.source().points(&node.info, Attributes::ALL.with_extra(has_same_fields))?;
        let mut batch;
        if snapshot.log.len() == 0 && self.attributes.rgb == info.attributes.rgb {
            batch = all.to_batch(0..all.len());
        } else {
            let loaded = snapshot.load(node)?;
            let visible: Vec<usize> = loaded.visible().collect();
            batch = all.to_batch(visible.iter().map(|&index| loaded.block.rank(index)));
            if self.attributes.rgb {
                batch.colors = visible
                    .iter()
                    .map(|&index| loaded.color(index, snapshot, ColorBy::Rgb))
                    .collect();
            }
        }
        if let Some(placement) = part.moved {
            let positions = (0..batch.len())
                .map(|index| placement.transform_point3(batch.position(index)).into());
            batch.positions = Positions::Double(positions.collect());
            let turn = placement.matrix3.inverse().transpose().as_mat3();
            batch.normals.iter_mut().for_each(|normal| {
                *normal = (turn * glam::Vec3::from(*normal)).normalize_or_zero().into()
            });
        }
        Ok(batch)
    }
}

impl PointSource for EditedPoints {
    fn estimated_points(&self) -> u64 {
        self.parts.iter().map(|part| part.snapshot.estimated_point_count()).sum()
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        let (total, mut done) = (self.estimated_points(), 0);
        for part in &self.parts {
            let mut waiting: Vec<Arc<Node>> = Vec::new();
            let mut flush = |waiting: &mut Vec<Arc<Node>>| {
                for batch in waiting
                    .par_drain(..)
                    .map(|node| self.batch(part, &node))
                    .collect::<Result<Vec<_>>>()?
                {
                    done += batch.len() as u64;
                    if !batch.is_empty() {
                        sink.push(batch)?;
                    }
                }
                progress.report(done, total)
            };
            part.snapshot.walk(|node, _| {
                waiting.push(node.clone());
                if waiting.len() == NODES_AT_ONCE {
                    flush(&mut waiting)?;
                }
                Ok(true)
            })?;
            flush(&mut waiting)?;
        }
        let mut summary = self.info().summary.clone();
        summary.two_sided_normals =
            self.parts.iter().any(|part| part.snapshot.info().summary.two_sided_normals);
        Ok(summary)
    }
}
