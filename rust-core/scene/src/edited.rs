//! A cloud and its pieces as they now are, for export and baking.

use crate::edit::Kinds;
use crate::{CloudId, CloudSnapshot, ColorBy, Node, Scene};
use glam::{DAffine3, DVec3};
use mote_formats::{
    Attributes, Grid, PointBatch, PointSink, PointSource, Positions, Progress, Result, ScanSummary,
    WriteOptions,
};
use mote_store::{Bounds, CloudInfo, ExactPositions, Nodes};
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
    has_synthetic: bool,
}

/// How a scan keeps its positions, which made points follow so that a file stays as compact.
#[derive(Clone, Copy)]
enum Precision {
    Lattice(Grid),
    Single,
    Double,
}

impl Precision {
    /// This reads the disk.
    fn of(snapshot: &CloudSnapshot) -> Result<Self> {
        for node in Nodes::of(&**snapshot.source()) {
            let node = node?;
            if node.point_count > 0 {
                let points = snapshot.source().points(&node, Attributes::default())?;
                return Ok(match points.exact {
                    ExactPositions::Lattice => Self::Lattice(points.grid),
                    ExactPositions::Single(_) => Self::Single,
                    _ => Self::Double,
                });
            }
        }
        Ok(Self::Double)
    }

    fn round(self, batch: &PointBatch) -> Positions {
        let exact = || (0..batch.len()).map(|index| batch.position(index));
        let steps = |grid: Grid| exact().map(move |at| ((at - grid.offset) / grid.step).round());
        match self {
            Self::Lattice(grid)
                if steps(grid).all(|at| at.abs().max_element() < i32::MAX.into()) =>
            {
                Positions::Gridded(grid, steps(grid).map(|at| at.as_ivec3().into()).collect())
            }
            Self::Single => Positions::Single(exact().map(|at| at.as_vec3().into()).collect()),
            _ => Positions::Double(exact().map(Into::into).collect()),
        }
    }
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
            attributes.rgb |= own.rgb || snapshot.log.kinds().meets(Kinds::PAINT);
            attributes.intensity |= own.intensity;
            attributes.classification |= own.classification;
            attributes.normal |= own.normal;
            parts.push(Part {
                moved: (!snapshot.bounds.corners().into_iter().all(stays)).then_some(placement),
                snapshot,
            });
        }
        Ok(EditedPoints { parts, attributes, has_synthetic: true })
    }
}

impl EditedPoints {
    /// What is known of the scan that the first cloud comes from.
    pub fn info(&self) -> &CloudInfo {
        self.parts[0].snapshot.info()
    }

    /// The same, less the points that were made and not measured.
    #[must_use]
    pub fn without_synthetic(self) -> Self {
        Self { has_synthetic: false, ..self }
    }

    /// What a writer needs to keep the points as they are. This reads the disk.
    pub fn write_options(&self) -> Result<WriteOptions> {
        let placed =
            |part: &Part| part.snapshot.bounds().transformed(&part.moved.unwrap_or_default());
        let Bounds { min, max } = self.parts.iter().map(placed).fold(Bounds::EMPTY, Bounds::union);
        let grid = match Precision::of(&self.parts[0].snapshot)? {
            Precision::Lattice(grid) => Some(grid),
            Precision::Single | Precision::Double => None,
        };
        Ok(WriteOptions {
            attributes: self.attributes,
            min,
            max,
            grid,
            summary: self.info().summary.clone(),
        })
    }

    /// `precision` is that of the part's scan, if it has made points.
    fn batch(&self, part: &Part, node: &Node, precision: Precision) -> Result<PointBatch> {
        let (snapshot, info) = (&part.snapshot, part.snapshot.info());
        let has_same_fields = info.summary.extra_fields == self.info().summary.extra_fields;
        let all = if node.is_made() {
            snapshot.block(node)?.points().clone()
        } else {
            snapshot.source().points(&node.info, Attributes::ALL.with_extra(has_same_fields))?
        };
        let is_wanted = |rank: usize| self.has_synthetic || all.synthetic.get(rank) != Some(&true);
        let mut batch;
        if snapshot.log.len() == 0 && self.attributes.rgb == info.attributes.rgb {
            batch = all.to_marked_batch((0..all.len()).filter(|&rank| is_wanted(rank)), info);
        } else {
            let loaded = snapshot.load(node)?;
            let visible: Vec<usize> =
                loaded.visible().filter(|&index| is_wanted(loaded.block.rank(index))).collect();
            batch =
                all.to_marked_batch(visible.iter().map(|&index| loaded.block.rank(index)), info);
            if self.attributes.rgb {
                batch.colors = visible
                    .iter()
                    .map(|&index| loaded.color(index, snapshot, ColorBy::Rgb))
                    .collect();
            }
        }
        if node.is_made() {
            batch.positions = precision.round(&batch);
        }
        if let Some(placement) = part.moved {
            let positions = (0..batch.len())
                .map(|index| placement.transform_point3(batch.position(index)).into());
            batch.positions = Positions::Double(positions.collect());
            let growth = crate::placement::largest_scale(&placement) as f32;
            batch.radii.iter_mut().for_each(|radius| *radius *= growth);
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
            let has_made = part.snapshot.log.grafts().nodes().next().is_some();
            let precision =
                if has_made { Precision::of(&part.snapshot)? } else { Precision::Double };
            let mut waiting: Vec<Arc<Node>> = Vec::new();
            let mut flush = |waiting: &mut Vec<Arc<Node>>| {
                for batch in waiting
                    .par_drain(..)
                    .map(|node| self.batch(part, &node, precision))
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
        summary.has_old_marks = self.parts.iter().any(|part| part.snapshot.info().strays > 0);
        summary.two_sided_normals =
            self.parts.iter().any(|part| part.snapshot.info().summary.two_sided_normals);
        Ok(summary)
    }
}
