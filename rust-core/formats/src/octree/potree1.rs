//! Potree 1.4 to 1.8: a file for each node, binary, LAS or LAZ.

use super::attributes::AttributeList;
use super::description::Description;
use super::hierarchy::{Entry, Span, breadth_first};
use super::{Cell, Octree, OctreeInfo, Storage, potree_octant};
use crate::las::LasFile;
use crate::las::header::checked_grid;
use crate::read::block::Block;
use crate::read::input::Input;
use crate::scalar::at;
use crate::{Error, ErrorKind, ReadOptions, Result, limits};
use glam::DVec3;
use serde_json::Value;
use std::path::{Path, PathBuf};

const RECORD_BYTES: usize = 5;

struct Potree1 {
    folder: PathBuf,
    cube: [DVec3; 2],
    tree: Tree,
    nodes: Nodes,
}

enum Tree {
    /// In 1.4, the description lists every node, and one folder holds them all.
    Listed(Vec<(Cell, Entry)>),
    /// Later, each folder and each page of the hierarchy spans this many levels.
    Paged(u8),
}

enum Nodes {
    Binary { attributes: AttributeList, step: f64 },
    Las { extension: &'static str },
}

pub fn open(path: &Path, description: &Description) -> Result<Octree> {
    let unsupported = |cause: String| {
        Error::new(ErrorKind::Unsupported, cause, "Import the scan that it was converted from")
    };
    let version =
        description.get("/version", |v| v.as_f64().or_else(|| v.as_str()?.parse().ok()))?;
    if version < 1.4 {
        return Err(unsupported(format!("Potree {version} is older than 1.4")));
    }
    let folder = description.get("/octreeDir", Value::as_str)?;
    if folder.contains("://") || folder.starts_with(['/', '\\']) {
        return Err(unsupported(format!("its nodes are at {folder}, not beside it")));
    }
    let corners = |bounds: &Value| {
        let corner = |[x, y, z]: [&str; 3]| {
            Some(DVec3::new(bounds[x].as_f64()?, bounds[y].as_f64()?, bounds[z].as_f64()?))
        };
        Some([corner(["lx", "ly", "lz"])?, corner(["ux", "uy", "uz"])?])
    };
    let (cube, bounds) =
        (description.get("/boundingBox", corners)?, corners(&description.json["tightBoundingBox"]));
    let info =
        OctreeInfo::new(cube, bounds, description.spacing(), description.coordinate_system())?;
    let tree = if version < 1.5 {
        Tree::Listed(
            description.get("/hierarchy", |list| list.as_array()?.iter().map(listed).collect())?,
        )
    } else {
        let step = |value: &Value| u8::try_from(value.as_u64()?).ok().filter(|step| *step > 0);
        Tree::Paged(description.get("/hierarchyStepSize", step)?)
    };
    let mut unread = Vec::new();
    let nodes = match description.json["pointAttributes"].as_str() {
        Some("LAS") => Nodes::Las { extension: "las" },
        Some("LAZ") => Nodes::Las { extension: "laz" },
        _ => {
            let attributes =
                AttributeList::new(description.get("/pointAttributes", Value::as_array)?, false)?;
            unread.clone_from(&attributes.unread);
            Nodes::Binary { attributes, step: description.get("/scale", Value::as_f64)? }
        }
    };
    let storage = Potree1 { folder: path.with_file_name("").join(folder), cube, tree, nodes };
    Ok(Octree { unread, ..Octree::new(path, info, Box::new(storage), Span::default()) })
}

/// An entry such as `["r04", 1337]`.
fn listed(entry: &Value) -> Option<(Cell, Entry)> {
    let digits =
        entry[0].as_str()?.strip_prefix('r').filter(|d| d.len() as u64 <= limits::POTREE_DEPTH)?;
    let descend =
        |cell: Cell, digit: char| Some(cell.child(potree_octant(digit.to_digit(8)? as u8)));
    Some((
        digits.chars().try_fold(Cell::default(), descend)?,
        node(entry[1].as_u64().unwrap_or(0) as u32),
    ))
}

/// A node that has a file, and the count that the hierarchy claims for it.
fn node(points: u32) -> Entry {
    Entry::Node(Span { offset: 0, bytes: 1, points })
}

impl Potree1 {
    fn path(&self, cell: Cell, extension: &str) -> PathBuf {
        let digit = |level: u8| {
            let [x, y, z] = cell.index.map(|index| (index >> level & 1) as u8);
            char::from(b'0' + (x << 2 | y << 1 | z))
        };
        let digits: String = (0..cell.level).rev().map(digit).collect();
        let mut path = self.folder.clone();
        if let Tree::Paged(step) = self.tree {
            let step = usize::from(step);
            path.push("r");
            path.extend((0..digits.len() / step).map(|part| &digits[part * step..][..step]));
        }
        path.join(format!("r{digits}.{extension}"))
    }

    /// Opens a node's file and runs `read` on it. Errors name that file.
    fn with_file<T>(
        &self,
        cell: Cell,
        extension: &str,
        read: impl FnOnce(Input) -> Result<T>,
    ) -> Result<T> {
        let path = self.path(cell, extension);
        let missing = |error: Error| match error.kind() {
            ErrorKind::NotFound => Error::corrupt("this file of the Potree cloud is missing"),
            _ => error,
        };
        Input::open(&path).map_err(missing).and_then(read).map_err(|error| error.in_file(path))
    }
}

impl Storage for Potree1 {
    fn page(&self, top: Cell, _: Span) -> Result<Vec<(Cell, Entry)>> {
        let step = match &self.tree {
            Tree::Listed(entries) => return Ok(entries.clone()),
            Tree::Paged(step) => *step,
        };
        self.with_file(top, "hrc", |input| {
            limits::check(input.len(), limits::METADATA_BYTES, "bytes in a page of the hierarchy")?;
            let bytes = input.start(input.len())?;
            breadth_first(top, &bytes, RECORD_BYTES, |cell, record| match record[0] {
                1.. if cell.level - top.level == step => (Entry::Page(Span::default()), 0),
                mask => (node(at(record, 1)), mask),
            })
        })
    }

    fn count(&self, cell: Cell, _: Span) -> u32 {
        let count = match &self.nodes {
            Nodes::Binary { attributes, .. } => self
                .with_file(cell, "bin", |input| Ok(input.len() / attributes.point_bytes() as u64)),
            Nodes::Las { extension } => self.with_file(cell, extension, |input| {
                Ok(LasFile::open(input, &ReadOptions::default())?.count)
            }),
        };
        count.map_or(0, |count| count.min(u32::MAX.into()) as u32)
    }

    fn block(&self, cell: Cell, span: Span) -> Result<Block> {
        if span.bytes == 0 {
            return Ok(Block::default());
        }
        match &self.nodes {
            Nodes::Las { extension } => self.with_file(cell, extension, |input| {
                LasFile::open(input, &ReadOptions::default())?.read_block(None)
            }),
            Nodes::Binary { attributes, step } => self.with_file(cell, "bin", |input| {
                let size = attributes.point_bytes();
                if !input.len().is_multiple_of(size as u64) {
                    return Err(Error::corrupt("the file ends inside a point"));
                }
                limits::check_node(input.len() / size as u64, size)?;
                // Positions count from the corner of the node's own cube.
                let [min, max] = self.cube;
                let along = DVec3::from(cell.index.map(|index| index as f64))
                    / f64::from(cell.level).exp2();
                let grid = checked_grid(min + (max - min) * along, DVec3::splat(*step))?;
                Ok(attributes.block(input.start(input.len())?, grid))
            }),
        }
    }
}
