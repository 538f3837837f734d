//! Keeps what was built for an unedited scan, so that the next load reads no points.

mod records;

use super::ColliderOptions;
use super::lattice::Cell;
use super::parts::Part;
use super::surface::CellSurface;
use mote_formats::Error;
use mote_store::{Bounds, CloudInfo, Layout, NodeInfo};
use records::{Key, Records};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};

/// Raise it with any change to the records, or to the triangles that given points make.
const VERSION: u32 = 4;

const SPACING: Key = [0; 4];
const CELLS_OF_NODE: i64 = 1;
const SURFACE_OF_CELL: i64 = 2;

/// The name of the file in which a cache folder keeps this scan's colliders for these options.
pub fn cache_file_name(info: &CloudInfo, options: &ColliderOptions) -> String {
    // A conversion has the fingerprint of its original, but may have other cells and discs.
    let traits = [
        VERSION.into(),
        options.voxel_size.unwrap_or(0.0),
        options.simplify,
        info.scale,
        info.up.index() as f64,
        info.strays as f64,
        f64::from(u8::from(info.has_surfels)),
        f64::from(u8::from(info.layout == Layout::Layered)),
    ];
    let numbers = traits.into_iter().chain(numbers_of(&info.cube)).chain(numbers_of(&info.bounds));
    format!("{:032x}-{:08x}.colliders", info.fingerprint, checksum(numbers))
}

fn numbers_of(bounds: &Bounds) -> impl Iterator<Item = f64> + use<> {
    bounds.min.to_array().into_iter().chain(bounds.max.to_array())
}

fn checksum(numbers: impl Iterator<Item = f64>) -> u32 {
    crc32fast::hash(&numbers.flat_map(f64::to_le_bytes).collect::<Vec<u8>>())
}

/// The cache files of one scan and options. The default has none, and keeps nothing.
#[derive(Default)]
pub(super) struct Cache {
    writable: Option<(PathBuf, Records)>,
    read_only: Vec<Records>,
    /// Why writing has stopped. Only a bake minds.
    pub failure: Option<Error>,
}

impl Cache {
    /// Opens the file in each of `folders`. Only that in the first is written.
    pub fn open(folders: &[PathBuf], info: &CloudInfo, options: &ColliderOptions) -> Self {
        let name = cache_file_name(info, options);
        let seed = crc32fast::hash(name.as_bytes());
        let mut cache = Self::default();
        for (index, folder) in folders.iter().enumerate() {
            let path = folder.join(&name);
            if index == 0 {
                let made = std::fs::create_dir_all(folder);
                match made.and_then(|()| Records::open_to_write(&path, seed)) {
                    Ok(records) => {
                        cache.writable = Some((path, records));
                        continue;
                    }
                    Err(error) => cache.fail(error, &path),
                }
            }
            cache.read_only.extend(Records::open_to_read(&path, seed));
        }
        cache
    }

    pub fn is_open(&self) -> bool {
        self.writable.is_some() || !self.read_only.is_empty()
    }

    fn fail(&mut self, error: std::io::Error, path: &Path) {
        self.failure = Some(Error::from(error).in_file(path));
    }

    fn get<T: DeserializeOwned>(&mut self, key: Key) -> Option<T> {
        let writable = self.writable.iter_mut().map(|(_, records)| records);
        let mut files = writable.chain(&mut self.read_only);
        files.find_map(|records| postcard::from_bytes(&records.get(key)?).ok())
    }

    fn put(&mut self, key: Key, value: &impl Serialize) {
        let Some((path, mut records)) = self.writable.take() else { return };
        let contents = postcard::to_stdvec(value).map_err(std::io::Error::other);
        match contents.and_then(|contents| records.put(key, &contents)) {
            Ok(()) => self.writable = Some((path, records)),
            Err(error) => {
                self.fail(error, &path);
                self.read_only.push(records);
            }
        }
    }

    pub fn spacing(&mut self) -> Option<f64> {
        self.get(SPACING).filter(|spacing: &f64| spacing.is_normal() && *spacing > 0.0)
    }

    pub fn keep_spacing(&mut self, spacing: f64) {
        self.put(SPACING, &spacing);
    }

    pub fn cells(&mut self, node: &NodeInfo) -> Option<Vec<Cell>> {
        let cells: Vec<[i64; 3]> = self.get(node_key(node))?;
        Some(cells.into_iter().map(Cell::from).collect())
    }

    pub fn keep_cells(&mut self, node: &NodeInfo, cells: &[Cell]) {
        self.put(node_key(node), &cells.iter().map(Cell::to_array).collect::<Vec<_>>());
    }

    pub fn surface(&mut self, cell: Cell) -> Option<CellSurface> {
        let surface: CellSurface = self.get(cell_key(cell))?;
        surface.parts.iter().all(Part::is_sound).then_some(surface)
    }

    pub fn keep_surface(&mut self, cell: Cell, surface: &CellSurface) {
        self.put(cell_key(cell), surface);
    }
}

/// Another import of the same points may give the same id to another node.
fn node_key(node: &NodeInfo) -> Key {
    let place = checksum(numbers_of(&node.bounds));
    [CELLS_OF_NODE, node.id as i64, node.point_count.into(), place.into()]
}

fn cell_key(cell: Cell) -> Key {
    [SURFACE_OF_CELL, cell.x, cell.y, cell.z]
}
