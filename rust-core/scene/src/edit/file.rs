//! Saves a cloud's edits and pieces, apart from its points, and restores them in a scene.

use super::document::{Document, SavedCloud, SavedScan, damaged, state_of};
use super::history::History;
use crate::placement::check_transform;
use crate::{CloudId, CloudSnapshot, Scene};
use glam::DAffine3;
use mote_formats::{AtomicFile, Error, Result};
use mote_store::NodeSource;
use rustc_hash::FxHashMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LARGEST_FILE: u64 = 1 << 30;

fn folder_of(file: &Path) -> PathBuf {
    std::path::absolute(file)
        .ok()
        .and_then(|file| Some(file.parent()?.to_owned()))
        .unwrap_or_default()
}

fn portable_path(scan: Option<&Path>, edits_file: &Path) -> String {
    let Some(scan) = scan.and_then(|scan| std::path::absolute(scan).ok()) else {
        return String::new();
    };
    let path = pathdiff::diff_paths(&scan, folder_of(edits_file)).unwrap_or(scan);
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

fn check_fingerprint(saved: &SavedScan, cloud: &CloudSnapshot, path: Option<&Path>) -> Result<()> {
    if saved.fingerprint == cloud.info().fingerprint {
        return Ok(());
    }
    let given = path.map_or("this cloud".into(), |path| path.display().to_string());
    Err(Error::invalid(
        format!("these edits were made for {}, whose points are not those of {given}", saved.path),
        "Load them on the cloud that they were made for",
    ))
}

impl Scene {
    fn root_of(&self, id: CloudId) -> Result<CloudId> {
        let root = self.families[self.cloud(id)?.family].root;
        self.cloud(root).map(|_| root)
    }

    /// The edits and pieces of the cloud that `id` belongs to, as the bytes of an edits file at `path`.
    pub fn edits_to_bytes(&self, id: CloudId, path: &Path) -> Result<Vec<u8>> {
        let root = &self.clouds[self.root_of(id)?];
        let members: Vec<_> = self.families[root.family]
            .members
            .iter()
            .copied()
            .filter(|&id| self.clouds[id].present)
            .collect();
        let index_of: FxHashMap<_, _> = members.iter().copied().zip(0..).collect();
        let (mut document, mut saved, mut octrees) =
            (Document::default(), FxHashMap::default(), Vec::new());
        for cloud in members.iter().map(|&id| &self.clouds[id]) {
            let octree = Arc::as_ptr(&cloud.snapshot().octree);
            let scan = octrees.iter().position(|&known| known == octree).unwrap_or_else(|| {
                document.scans.push(SavedScan {
                    fingerprint: cloud.info().fingerprint,
                    path: portable_path(cloud.path(), path),
                });
                octrees.push(octree);
                octrees.len() - 1
            }) as u32;
            let last_entry = document.add_log(&cloud.snapshot().log, scan, &mut saved);
            let parent =
                cloud.parent.and_then(|parent| index_of.get(&parent).copied()).unwrap_or(0);
            let placement = (*root.world_to_scan() * *cloud.scan_to_world()).to_cols_array();
            document.clouds.push(SavedCloud { scan, last_entry, parent, placement });
        }
        document.to_bytes()
    }

    /// Writes the edits and pieces of the cloud that `id` belongs to. The file appears whole or not at all.
    pub fn save_edits(&self, id: CloudId, path: &Path) -> Result<()> {
        let bytes = self.edits_to_bytes(id, path)?;
        let output = AtomicFile::create(path)?;
        output.file().write_all(&bytes).map_err(|error| Error::from(error).in_file(path))?;
        output.commit()
    }

    /// Replaces the edits and pieces of the cloud that `id` belongs to with those in a file, and
    /// clears its undo history. Returns the new pieces, parents first. On failure nothing changes.
    pub fn load_edits(&mut self, id: CloudId, path: &Path) -> Result<Vec<CloudId>> {
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes));
        read.map_err(|error| Error::from(error).in_file(path))?;
        self.edits_from_bytes(id, &bytes, path)
    }

    /// As [`load_edits`](Self::load_edits), from bytes that [`edits_to_bytes`](Self::edits_to_bytes)
    /// gave. Attached files are looked for relative to `path`, which need not exist.
    pub fn edits_from_bytes(
        &mut self,
        id: CloudId,
        bytes: &[u8],
        path: &Path,
    ) -> Result<Vec<CloudId>> {
        self.edits_from_bytes_with(id, bytes, path, &mut mote_store::open)
    }

    /// As [`edits_from_bytes`](Self::edits_from_bytes), with `open` to open attached files.
    #[doc(hidden)]
    pub fn edits_from_bytes_with(
        &mut self,
        id: CloudId,
        bytes: &[u8],
        path: &Path,
        open: &mut dyn FnMut(&Path) -> Result<Arc<dyn NodeSource>>,
    ) -> Result<Vec<CloudId>> {
        let root = self.root_of(id)?;
        let document = Document::from_bytes(bytes).map_err(|error| error.in_file(path))?;
        let clouds = self
            .restore(root, &document, &folder_of(path), open)
            .map_err(|error| error.in_file(path))?;

        let family = self.clouds[root].family;
        for piece in self.families[family].members.clone().into_iter().skip(1).rev() {
            self.remove(piece)?;
        }
        self.families[family].history = History::default();
        let mut ids = vec![root];
        for (index, (snapshot, path, transform)) in clouds.into_iter().enumerate() {
            match index {
                0 => {
                    let own = &mut self.clouds[root].reader.snapshot;
                    *own = CloudSnapshot { show_strays: own.show_strays, ..snapshot };
                }
                _ => ids.push(self.add_piece(
                    ids[document.clouds[index].parent as usize],
                    snapshot,
                    path,
                    transform,
                )),
            }
        }
        Ok(ids.split_off(1))
    }

    /// Checks a whole document, and gives each of its clouds' points, file and transform.
    fn restore(
        &self,
        root: CloudId,
        document: &Document,
        folder: &Path,
        open: &mut dyn FnMut(&Path) -> Result<Arc<dyn NodeSource>>,
    ) -> Result<Vec<(CloudSnapshot, Option<PathBuf>, DAffine3)>> {
        let root = &self.clouds[root];
        let (mut scans, mut paths) = (Vec::new(), Vec::new());
        for saved in &document.scans {
            let (scan, path) = if scans.is_empty() {
                (CloudSnapshot::whole(root.snapshot().octree.clone()), root.path.clone())
            } else {
                let path = folder.join(&saved.path);
                (self.open_octree(open(&path)?), Some(path))
            };
            check_fingerprint(saved, &scan, path.as_deref())?;
            scans.push(scan);
            paths.push(path);
        }
        let states = document.replay(&scans)?;
        let mut clouds = Vec::new();
        for (index, saved) in document.clouds.iter().enumerate() {
            let snapshot = state_of(&scans, &states, saved.scan, saved.last_entry)?;
            let local_to_scan =
                self.axes.scan_to_local(snapshot.info(), snapshot.bounds.center()).inverse();
            let transform =
                *root.scan_to_world() * DAffine3::from_cols_array(&saved.placement) * local_to_scan;
            let fits = if index == 0 {
                saved.scan == 0 && snapshot.subset.is_none()
            } else {
                (saved.parent as usize) < index
            };
            if !fits || check_transform(&transform).is_err() {
                return Err(damaged());
            }
            clouds.push((snapshot, paths[saved.scan as usize].clone(), transform));
        }
        if clouds.is_empty() { Err(damaged()) } else { Ok(clouds) }
    }
}
