//! Scans that are octrees already, Potree and COPC, read a node at a time.

mod attributes;
mod copc;
mod description;
mod hierarchy;
mod potree1;
mod potree2;
mod whole;

pub use description::description_of;

use crate::crs::CoordinateSystem;
use crate::las::LasFile;
use crate::read::block::Block;
use crate::read::colors::Neighbours;
use crate::read::detect::{self, Format};
use crate::read::input::Input;
use crate::read::levels::{Levels, Scales};
use crate::read::systems::{self, FileSystem, Places};
use crate::{Attributes, Error, PointBatch, Positions, ReadOptions, Result, ScanSummary, limits};
use description::Description;
use glam::DVec3;
use hierarchy::{Entry, Hierarchy, Span};
use std::path::{Path, PathBuf};

/// How many points, and at most how many nodes, settle the depth of colour.
const SAMPLE_POINTS: usize = 10_000;
const SAMPLE_NODES: usize = 16;

/// A node of this level is served with the points of all below it, which can only be copies.
const LAST_LEVEL: u8 = 30;

/// A cube of an octree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    /// The depth below the root. That of an [`OctreeNode`] is at most 30.
    pub level: u8,
    /// The place on each axis among the cubes of that level.
    pub index: [u128; 3],
}

impl Cell {
    /// The cube in `octant`, whose bits 0, 1 and 2 choose the high x, y and z.
    fn child(self, octant: u8) -> Self {
        let index = [0, 1, 2].map(|axis| self.index[axis] << 1 | u128::from(octant >> axis & 1));
        Self { level: self.level + 1, index }
    }

    fn parent(self) -> Option<Self> {
        Some(Self { level: self.level.checked_sub(1)?, index: self.index.map(|index| index >> 1) })
    }
}

/// A node of an [`Octree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OctreeNode {
    /// Its cube. Rounding may put a point slightly outside.
    pub cell: Cell,
    /// Its own points, perhaps none. Exact even for Potree 1.x; zero if the node's data is missing.
    pub point_count: u32,
    /// Bit `i` is set if there is a child in octant `i`, whose bits choose the high x, y and z.
    pub child_mask: u8,
}

/// What an [`Octree`] says of itself.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OctreeInfo {
    /// The number of points. Potree 1.x has none to trust: sum those of its nodes.
    pub points: Option<u64>,
    /// The least and greatest corner of the root's cube.
    pub cube: [DVec3; 2],
    /// The corners of the stated bounds, which may be loose.
    pub bounds: [DVec3; 2],
    /// The least distance between the root's points, or zero if unknown.
    pub spacing: f64,
    /// The attributes that are other than zero somewhere in the top nodes.
    pub attributes: Attributes,
    /// The coordinate system and its units.
    pub summary: ScanSummary,
    /// What may be wrong with its shape, such as coordinates in degrees.
    pub warnings: Vec<String>,
}

/// What differs between the formats.
trait Storage: Send + Sync {
    /// The entries on the page of the hierarchy that starts with `cell`.
    fn page(&self, cell: Cell, page: Span) -> Result<Vec<(Cell, Entry)>>;

    /// The number of a node's points: the true one, or zero if its data is not there.
    fn count(&self, cell: Cell, span: Span) -> u32;

    fn block(&self, cell: Cell, span: Span) -> Result<Block>;
}

/// A Potree (1.4 to 2.0) or COPC cloud. Its hierarchy loads on demand, from any thread.
pub struct Octree {
    path: PathBuf,
    info: OctreeInfo,
    storage: Box<dyn Storage>,
    hierarchy: Hierarchy,
    /// What the description tells of the colours.
    levels: Levels,
    scales: Scales,
    unread: Vec<String>,
}

impl Octree {
    /// Opens a COPC file, or a Potree folder or its description. Gives `None` for any other file.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Option<Self>> {
        let path = &description_of(path).unwrap_or(path.to_owned());
        let open = || {
            if path.is_dir() {
                return Ok(None);
            }
            let input = Input::open(path)?;
            let mut octree = match detect::format(&input) {
                Ok(Format::Json) => Self::potree(path, &input)?,
                Ok(Format::Las) => match LasFile::open(input, options)? {
                    file if file.header.copc.is_some() => copc::open(path, file)?,
                    _ => return Ok(None),
                },
                _ => return Ok(None),
            };
            octree.sample(options)?;
            Ok(Some(octree))
        };
        open().map_err(|error: Error| error.in_file(path))
    }

    /// The cloud as a whole.
    pub fn info(&self) -> &OctreeInfo {
        &self.info
    }

    /// The root node.
    pub fn root(&self) -> Result<OctreeNode> {
        self.node(Cell::default())
    }

    /// The children of the node in `cell`, in octant order. May read the disk.
    pub fn children(&self, cell: Cell) -> Result<Vec<OctreeNode>> {
        let mask = if cell.level == LAST_LEVEL { 0 } else { self.locate(cell)?.1 };
        octants(mask).map(|octant| self.node(cell.child(octant))).collect()
    }

    /// The points of the node in `cell`, in the file's order.
    pub fn read(&self, cell: Cell) -> Result<PointBatch> {
        let (span, child_mask) = self.locate(cell)?;
        if cell.level < LAST_LEVEL || child_mask == 0 {
            let mut batch = self.scales.apply(self.block(cell, span)?, 0);
            batch.complete_marks();
            return Ok(batch);
        }
        limits::check_node(self.node(cell)?.point_count.into(), 1)?;
        let mut all = PointBatch::default();
        let mut positions = Vec::new();
        for node in self.walk(cell) {
            let (cell, span) = node?;
            let batch = self.scales.apply(self.block(cell, span)?, 0);
            positions.extend((0..batch.len()).map(|index| batch.position(index).to_array()));
            all.colors.extend(batch.colors);
            all.intensities.extend(batch.intensities);
            all.classes.extend(batch.classes);
            all.normals.extend(batch.normals);
        }
        all.positions = Positions::Double(positions);
        all.check_lengths(0).map_err(|_| hierarchy::damaged().in_file(&self.path))?;
        Ok(all)
    }

    /// The memory that the pages of the hierarchy take, as far as they have been read.
    #[doc(hidden)]
    pub fn hierarchy_bytes(&self) -> u64 {
        self.hierarchy.bytes()
    }

    /// Drops those pages, unless there is only one or a thread is looking a node up. It never waits.
    #[doc(hidden)]
    pub fn forget_hierarchy(&self) {
        self.hierarchy.forget();
    }

    pub(crate) fn potree(path: &Path, input: &Input) -> Result<Self> {
        let description = Description::read(input)?;
        match description.json.get("octreeDir") {
            Some(_) => potree1::open(path, &description),
            None => potree2::open(path, &description),
        }
    }

    fn new(path: &Path, info: OctreeInfo, storage: Box<dyn Storage>, root_page: Span) -> Self {
        let (levels, hierarchy) = (Levels::default(), Hierarchy::new(root_page));
        let scales = levels.scales(None, Neighbours::default());
        Self { path: path.into(), info, storage, hierarchy, levels, scales, unread: Vec::new() }
    }

    fn locate(&self, cell: Cell) -> Result<(Span, u8)> {
        self.hierarchy.locate(cell, &*self.storage).map_err(|error| error.in_file(&self.path))
    }

    fn node(&self, cell: Cell) -> Result<OctreeNode> {
        if cell.level == LAST_LEVEL {
            let mut counts =
                self.walk(cell).map(|node| node.map(|(at, span)| self.storage.count(at, span)));
            let point_count =
                counts.try_fold(0u32, |sum, count| count.map(|count| sum.saturating_add(count)))?;
            return Ok(OctreeNode { cell, point_count, child_mask: 0 });
        }
        let (span, child_mask) = self.locate(cell)?;
        Ok(OctreeNode { cell, point_count: self.storage.count(cell, span), child_mask })
    }

    fn block(&self, cell: Cell, span: Span) -> Result<Block> {
        self.storage.block(cell, span).map_err(|error| error.in_file(&self.path))
    }

    /// Settles the scales and the attributes from the top nodes, an even sample of the cloud.
    fn sample(&mut self, options: &ReadOptions) -> Result<()> {
        let (mut cells, mut blocks) = (vec![Cell::default()], Vec::<Block>::new());
        while let Some(&cell) = cells.get(blocks.len())
            && blocks.len() < SAMPLE_NODES
            && blocks.iter().map(|block| block.batch.len()).sum::<usize>() < SAMPLE_POINTS
        {
            let read = self.locate(cell).and_then(|(span, mask)| {
                cells.extend(octants(mask).map(|octant| cell.child(octant)));
                self.block(cell, span)
            });
            // Damage below the root is reported when that node is asked for.
            blocks.push(if blocks.is_empty() { read? } else { read.unwrap_or_default() });
        }
        blocks.iter().for_each(|block| self.levels.see(block));
        self.scales = self.levels.scales(options.color_depth, Neighbours::default());
        let mut places = Places::default();
        for batch in blocks.into_iter().map(|block| self.scales.apply(block, 0)) {
            places.see(&batch);
            let attributes = &mut self.info.attributes;
            attributes.rgb |= batch.colors.iter().any(|color| *color != [0; 3]);
            attributes.intensity |= batch.intensities.iter().any(|value| *value != 0);
            attributes.classification |= batch.classes.iter().any(|class| *class != 0);
            attributes.normal |= batch.normals.iter().any(|normal| *normal != [0.0; 3]);
        }
        let summary = &mut self.info.summary;
        let system = &CoordinateSystem::from_bytes(&summary.coordinate_system).unwrap_or_default();
        let middle = places.middle();
        summary.units = system.units_at(middle).filter(|_| !options.ignore_units);
        let file = FileSystem { path: &self.path, system, middle, looks_like_degrees: false };
        self.info.warnings = systems::warnings(&[file], !options.ignore_units);
        Ok(())
    }
}

impl std::fmt::Debug for Octree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Octree").field("path", &self.path).finish_non_exhaustive()
    }
}

impl OctreeInfo {
    fn new(
        cube: [DVec3; 2],
        bounds: Option<[DVec3; 2]>,
        spacing: f64,
        system: Vec<u8>,
    ) -> Result<Self> {
        let is_box = |[min, max]: &[DVec3; 2]| {
            min.cmple(*max).all() && min.abs().max(max.abs()).cmplt(DVec3::splat(1e20)).all()
        };
        if !is_box(&cube) {
            return Err(Error::corrupt("the octree's bounding box is unusable"));
        }
        Ok(Self {
            points: None,
            cube,
            bounds: bounds.filter(is_box).unwrap_or(cube),
            spacing: if spacing.is_finite() { spacing.max(0.0) } else { 0.0 },
            attributes: Attributes::default(),
            summary: ScanSummary { coordinate_system: system, ..ScanSummary::default() },
            warnings: Vec::new(),
        })
    }
}

fn octants(mask: u8) -> impl DoubleEndedIterator<Item = u8> {
    (0..8).filter(move |octant| mask >> octant & 1 != 0)
}

/// Potree numbers octants with x as the high bit. The swap is its own inverse.
fn potree_octant(octant: u8) -> u8 {
    octant >> 2 & 1 | octant & 2 | (octant & 1) << 2
}
