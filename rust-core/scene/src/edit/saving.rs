//! Saves a cloud's edits and pieces, apart from its points.

use super::document::{Document, SavedCloud, SavedPiece, SavedScan};
use super::saved_appearance::SavedAppearance;
use super::{Entry, Kinds, Operation};
use crate::{CloudId, CloudSnapshot, Scene};
use mote_formats::{AtomicFile, Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) fn folder_of(file: &Path) -> PathBuf {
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

struct Member {
    snapshot: CloudSnapshot,
    path: Option<PathBuf>,
    parent: u32,
    placement: [f64; 12],
    /// The first cloud has none.
    piece: Option<SavedPiece>,
}

/// A cloud and its pieces at one moment, for any thread to save.
pub struct EditsToSave(Vec<Member>);

impl EditsToSave {
    /// The bytes of an edits file at `path`.
    pub fn to_bytes(&self, path: &Path) -> Result<Vec<u8>> {
        let mut document = Document::default();
        let scans = self.add_scans(&mut document, path);
        let mut saved = FxHashMap::default();
        // Whole clouds go first, since they want every entry, whatever they share with pieces.
        for (member, &scan) in self.0.iter().zip(&scans) {
            if member.snapshot.subset.is_none() {
                document.add_log(&member.snapshot.log, scan, |_| true, &mut saved);
            }
        }
        let wanted = self.entries_of_pieces();
        let is_wanted = |entry: &Entry| {
            wanted.as_ref().is_none_or(|wanted| wanted.contains(&std::ptr::from_ref(entry)))
        };
        for (member, scan) in self.0.iter().zip(scans) {
            let last_entry = document.add_log(&member.snapshot.log, scan, is_wanted, &mut saved);
            let Member { parent, placement, .. } = *member;
            document.clouds.push(SavedCloud { scan, last_entry, parent, placement });
            document.additions.pieces.extend(member.piece.clone());
        }
        document.to_bytes()
    }

    /// Adds each scan once, and gives the index of each member's.
    fn add_scans(&self, document: &mut Document, path: &Path) -> Vec<u32> {
        let mut indices = FxHashMap::default();
        let index_of = |member: &Member| {
            *indices.entry(Arc::as_ptr(&member.snapshot.octree)).or_insert_with(|| {
                document.scans.push(SavedScan {
                    fingerprint: member.snapshot.info().fingerprint,
                    path: portable_path(member.path.as_deref(), path),
                });
                document.scans.len() as u32 - 1
            })
        };
        self.0.iter().map(index_of).collect()
    }

    /// The entries that can matter to pieces, or `None` for all. A piece may have inherited a long
    /// log that its cloud has since compacted, most of it about other places.
    fn entries_of_pieces(&self) -> Option<FxHashSet<*const Entry>> {
        let mut wanted = FxHashSet::default();
        for Member { snapshot, .. } in &self.0 {
            let log = &snapshot.log;
            if snapshot.subset.is_none() {
                continue;
            }
            // What was selected, and so what was cut, may depend on a brush outside the piece.
            if log.kinds().meets(Kinds::SELECT) {
                return None;
            }
            let own = log.newest_first().take_while(|entry| entry.operation != Operation::Keep);
            wanted.extend(own.chain(log.touching(snapshot.bounds)).map(std::ptr::from_ref));
        }
        Some(wanted)
    }

    /// Writes the file, which appears whole or not at all.
    pub fn save(&self, path: &Path) -> Result<()> {
        let bytes = self.to_bytes(path)?;
        let output = AtomicFile::create(path)?;
        output.file().write_all(&bytes).map_err(|error| Error::from(error).in_file(path))?;
        output.commit()
    }
}

impl Scene {
    pub(super) fn root_of(&self, id: CloudId) -> Result<CloudId> {
        let root = self.families[self.cloud(id)?.family].root;
        self.cloud(root).map(|_| root)
    }

    /// The edits and pieces of the cloud that `id` belongs to, as they are now.
    #[doc(hidden)]
    pub fn edits_to_save(&self, id: CloudId) -> Result<EditsToSave> {
        let family = &self.families[self.clouds[self.root_of(id)?].family];
        let mut members = family.members.clone();
        members.retain(|&id| self.clouds[id].present);
        Ok(self.members_to_save(&members))
    }

    /// The first of `members` stands for the cloud, and the rest for its pieces.
    fn members_to_save(&self, members: &[CloudId]) -> EditsToSave {
        let first = &self.clouds[members[0]];
        let index_of: FxHashMap<_, _> = members.iter().copied().zip(0..).collect();
        let member = |&id: &CloudId| {
            let cloud = &self.clouds[id];
            let piece = || SavedPiece {
                identity: cloud.identity,
                label: cloud.label.clone(),
                appearance: SavedAppearance::of(cloud),
            };
            let placement = *first.world_to_scan() * *cloud.scan_to_world();
            let is_piece = id != members[0];
            Member {
                snapshot: CloudSnapshot { log: cloud.shortest_log(), ..cloud.snapshot().clone() },
                path: cloud.path.clone(),
                parent: cloud.parent.and_then(|id| index_of.get(&id).copied()).unwrap_or(0),
                placement: Some(placement).filter(|_| is_piece).unwrap_or_default().to_cols_array(),
                piece: is_piece.then(piece),
            }
        };
        EditsToSave(members.iter().map(member).collect())
    }

    /// The edits and pieces of the cloud that `id` belongs to, as the bytes of an edits file at `path`.
    pub fn edits_to_bytes(&self, id: CloudId, path: &Path) -> Result<Vec<u8>> {
        self.edits_to_save(id)?.to_bytes(path)
    }

    /// The piece `id` alone, as the bytes of an edits file at `path`. Loading them turns a cloud of
    /// the same scan into that piece, with its points, edits and local origin.
    pub fn piece_to_bytes(&self, id: CloudId, path: &Path) -> Result<Vec<u8>> {
        self.present_cloud(id)?;
        self.members_to_save(&[id]).to_bytes(path)
    }

    /// Writes the edits and pieces of the cloud that `id` belongs to. The file appears whole or not at all.
    pub fn save_edits(&self, id: CloudId, path: &Path) -> Result<()> {
        self.edits_to_save(id)?.save(path)
    }
}
