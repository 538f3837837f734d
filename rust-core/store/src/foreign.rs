//! Serves the nodes of Potree and COPC clouds where they lie, without conversion.

use crate::hash::Fnv;
use crate::{Bounds, CloudInfo, Layout, NodeInfo, NodeKey, NodePoints, NodeSource, UpAxis, normal};
use mote_formats::{
    Attributes, Cell, Error, ErrorKind, Octree, OctreeNode, PointBatch, Positions, Result,
};
use std::path::{Path, PathBuf};

/// The deepest level whose cells can all be numbered in 43 bits.
const NUMBERED_LEVELS: u8 = 14;

pub(crate) struct ForeignOctree {
    path: PathBuf,
    octree: Octree,
    root: OctreeNode,
    info: CloudInfo,
    /// How far rounding may have put a point outside its cell.
    margin: f64,
}

impl ForeignOctree {
    pub fn new(path: &Path, octree: Octree) -> Result<Self> {
        let (stated, root) = (octree.info(), octree.root()?);
        let [cube, bounds] = [stated.cube, stated.bounds].map(|[min, max]| Bounds { min, max });
        let top = points_of(octree.read(root.cell)?, Attributes::default());
        let on_lattice = top.exact == crate::ExactPositions::Lattice && !top.is_empty();
        let step = if on_lattice { top.grid.step.abs().max_element() } else { 0.0 };
        let margin = 2.0 * step + cube.size().max_element() * 1e-6;
        // The root is a sample of the whole cloud, and so shows up bounds that are plainly wrong.
        let honest = bounds.grown(margin).union(top.bounds()) == bounds.grown(margin);
        let points = stated.points.map_or_else(|| count(&octree, root), Ok)?;

        let mut fingerprint = Fnv::default();
        fingerprint.add(&points.to_le_bytes());
        let numbers = [cube.min, cube.max].into_iter().flat_map(|corner| corner.to_array());
        numbers.for_each(|number| fingerprint.add(&number.to_le_bytes()));
        top.positions.as_flattened().iter().for_each(|steps| fingerprint.add(&steps.to_le_bytes()));
        let bounds = if honest { bounds } else { cube };
        let info = CloudInfo {
            points,
            strays: 0,
            has_surfels: false,
            bounds,
            bounds_without_strays: bounds,
            has_only_certain_strays: false,
            bulk: bounds,
            floor: bounds.min.z,
            origin: Default::default(),
            cube,
            attributes: stated.attributes.with_extra(false),
            scale: stated.summary.units.map_or(1.0, |units| units.metres_per_unit().x),
            up: UpAxis::Z,
            layout: Layout::Layered,
            fingerprint: fingerprint.0,
            summary: stated.summary.clone(),
        };
        Ok(Self { path: path.to_owned(), octree, root, info, margin })
    }

    fn node(&self, node: OctreeNode, within: Bounds) -> NodeInfo {
        let key =
            NodeKey { level: node.cell.level, cell: node.cell.index.map(|index| index as u32) };
        let cube = key.cube(&self.info.cube).grown(self.margin);
        let tight = cube.intersection(within);
        // A node whose data is cut off must be asked for, or the loss would go unreported.
        let lost = node.point_count == 0 && self.octree.read(node.cell).is_err();
        NodeInfo {
            key,
            id: id_of(key),
            point_count: node.point_count.clamp(lost.into(), NodeInfo::MAX_POINTS),
            subtree_points: (node.child_mask == 0).then_some(node.point_count.into()),
            bounds: if tight.is_empty() { cube } else { tight },
            child_mask: node.child_mask,
            locator: [node.point_count.into(), 0, 0, 0],
        }
    }
}

impl NodeSource for ForeignOctree {
    fn info(&self) -> &CloudInfo {
        &self.info
    }

    fn warnings(&self) -> &[String] {
        &self.octree.info().warnings
    }

    fn root(&self) -> NodeInfo {
        let root = self.node(self.root, self.info.bounds.grown(self.margin));
        NodeInfo { subtree_points: Some(self.info.points), ..root }
    }

    fn children(&self, node: &NodeInfo) -> Result<Vec<NodeInfo>> {
        let children = self.octree.children(cell_of(node))?;
        Ok(children.into_iter().map(|child| self.node(child, node.bounds)).collect())
    }

    fn points(&self, node: &NodeInfo, wanted: Attributes) -> Result<NodePoints> {
        let too_many = |count| {
            let cause = format!("a node holds {count} points, too many to stream");
            let remedy = "Convert the cloud with `mote import`";
            Err(Error::new(ErrorKind::Unsupported, cause, remedy).in_file(&self.path))
        };
        if node.locator[0] > u64::from(NodeInfo::MAX_POINTS) {
            return too_many(node.locator[0]);
        }
        let batch = self.octree.read(cell_of(node))?;
        if batch.len() > NodeInfo::MAX_POINTS as usize {
            return too_many(batch.len() as u64);
        }
        let mut points = points_of(batch, self.info.among(wanted));
        points.order_evenly();
        Ok(points)
    }

    fn kept_bytes(&self) -> u64 {
        self.octree.hierarchy_bytes()
    }

    fn forget_kept(&self) {
        self.octree.forget_hierarchy();
    }
}

fn cell_of(node: &NodeInfo) -> Cell {
    Cell { level: node.key.level, index: node.key.cell.map(u128::from) }
}

/// The points of `node` and of all below it.
fn count(octree: &Octree, node: OctreeNode) -> Result<u64> {
    let below = octree.children(node.cell)?.into_iter().map(|child| count(octree, child));
    Ok(u64::from(node.point_count) + below.sum::<Result<u64>>()?)
}

/// The cell's own number under a leading one or, for the few cells too deep for that, a hash.
fn id_of(key: NodeKey) -> u64 {
    let join = |bits: u8| key.cell.iter().fold(1, |id, &cell| id << bits | u128::from(cell));
    if key.level <= NUMBERED_LEVELS {
        return join(key.level) as u64;
    }
    let mut hash = Fnv::default();
    hash.add(&join(key.level).to_le_bytes());
    (hash.0 >> 85) as u64 | 1 << 43
}

fn points_of(batch: PointBatch, wanted: Attributes) -> NodePoints {
    fn keep<T>(wanted: bool, column: Vec<T>) -> Vec<T> {
        if wanted { column } else { Vec::new() }
    }
    let positions = match batch.positions {
        _ if batch.is_empty() => return NodePoints::default(),
        Positions::Gridded(grid, values) => NodePoints::on_lattice(grid, values.into_iter()),
        Positions::Single(values) => NodePoints::from_singles(values),
        Positions::Double(values) => NodePoints::from_doubles(values),
    };
    let normals = keep(wanted.normal, batch.normals);
    NodePoints {
        colors: keep(wanted.rgb, batch.colors),
        intensities: keep(wanted.intensity, batch.intensities),
        classes: keep(wanted.classification, batch.classes),
        normals: normals.into_iter().map(|direction| normal::encode(direction.into())).collect(),
        synthetic: batch.synthetic,
        ..positions
    }
}
