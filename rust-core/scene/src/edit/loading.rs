//! Restores saved edits and pieces in a scene, keeping all that is already as they say.

use super::Compaction;
use super::document::{Document, SavedPiece, SavedScan, damaged, state_of};
use super::history::History;
use super::log::Stamp;
use super::saving::folder_of;
use crate::capture::Identity;
use crate::placement::check_transform;
use crate::staged::SceneLock;
use crate::{Appearance, CloudId, CloudSnapshot, Scene};
use glam::DAffine3;
use mote_formats::{Error, Result};
use mote_store::NodeSource;
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LARGEST_FILE: u64 = 1 << 30;

type Opener<'a> = &'a mut dyn FnMut(&Path) -> Result<Arc<dyn NodeSource>>;

/// An unedited cloud, and its file.
type Scan = (CloudSnapshot, Option<PathBuf>);

/// One cloud of a document.
struct Restored {
    snapshot: CloudSnapshot,
    path: Option<PathBuf>,
    parent: usize,
    placement: DAffine3,
    identity: Identity,
    /// The first cloud has none, nor has a piece in a file of version 1.
    piece: Option<SavedPiece>,
}

/// Where a piece goes, and its saved appearance with the clips that it carries.
struct Setting {
    transform: DAffine3,
    look: Option<(Appearance, Vec<bool>)>,
}

fn check_fingerprint(saved: &SavedScan, (cloud, path): &Scan) -> Result<()> {
    if saved.fingerprint == cloud.info().fingerprint {
        return Ok(());
    }
    let given = path.as_ref().map_or("this cloud".into(), |path| path.display().to_string());
    Err(Error::invalid(
        format!("these edits were made for {}, whose points are not those of {given}", saved.path),
        "Load them on the cloud that they were made for",
    ))
}

/// Checks a whole document, and gives its clouds.
fn restore(document: &Document, scans: Vec<Scan>) -> Result<Vec<Restored>> {
    let (scans, paths): (Vec<_>, Vec<_>) = scans.into_iter().unzip();
    let states = document.replay(&scans)?;
    let mut clouds = Vec::new();
    let mut identities = FxHashSet::default();
    for (index, saved) in document.clouds.iter().enumerate() {
        let snapshot = state_of(&scans, &states, saved.scan, saved.last_entry)?;
        let piece = index.checked_sub(1).and_then(|index| document.additions.pieces.get(index));
        let identity = match piece {
            _ if index == 0 => Identity::FIRST,
            Some(piece) => piece.identity,
            // Peers that load one old file must agree on its pieces.
            None => Identity(snapshot.log.stamp().hash << 24 | index as u64),
        };
        let parent = saved.parent as usize;
        let fits = if index == 0 { saved.scan == 0 } else { parent < index };
        if !fits || !identities.insert(identity) {
            return Err(damaged());
        }
        clouds.push(Restored {
            snapshot,
            path: paths[saved.scan as usize].clone(),
            parent,
            placement: DAffine3::from_cols_array(&saved.placement),
            identity,
            piece: piece.cloned(),
        });
    }
    if clouds.is_empty() { Err(damaged()) } else { Ok(clouds) }
}

/// As [`Scene::load_edits`], with `open` to open attached files.
pub fn load_edits(
    scene: &mut impl SceneLock,
    id: CloudId,
    path: &Path,
    open: Opener,
) -> Result<Vec<CloudId>> {
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes));
    read.map_err(|error| Error::from(error).in_file(path))?;
    edits_from_bytes(scene, id, &bytes, path, open)
}

/// As [`Scene::edits_from_bytes_with`].
pub fn edits_from_bytes(
    scene: &mut impl SceneLock,
    id: CloudId,
    bytes: &[u8],
    path: &Path,
    open: Opener,
) -> Result<Vec<CloudId>> {
    let (root, open_scans) = scene.with(|scene| scene.scans_of_family(id))?;
    let mut load = || {
        let document = Document::from_bytes(bytes)?;
        let mut scans = Vec::new();
        for saved in &document.scans {
            let is_open =
                |scan: &&Scan| scans.is_empty() || scan.0.info().fingerprint == saved.fingerprint;
            let scan = match open_scans.iter().find(is_open) {
                Some(scan) => scan.clone(),
                None => {
                    let path = folder_of(path).join(&saved.path);
                    let source = open(&path)?;
                    (scene.with(|scene| scene.open_octree(source)), Some(path))
                }
            };
            check_fingerprint(saved, &scan)?;
            scans.push(scan);
        }
        let clouds = restore(&document, scans)?;
        scene.with(|scene| scene.replace_family(root, &clouds))
    };
    load().map_err(|error| error.in_file(path))
}

impl Scene {
    /// Replaces the edits and pieces of the cloud that `id` belongs to with those in a file, and
    /// clears its undo history. A piece that is in both keeps its id, and the cloud keeps its own
    /// appearance and label. Returns all the pieces, parents first. On failure nothing changes.
    pub fn load_edits(&mut self, id: CloudId, path: &Path) -> Result<Vec<CloudId>> {
        load_edits(self, id, path, &mut mote_store::open)
    }

    /// As [`load_edits`](Self::load_edits), from bytes that [`edits_to_bytes`](Self::edits_to_bytes)
    /// gave. Attached files are looked for relative to `path`, which need not exist.
    pub fn edits_from_bytes(
        &mut self,
        id: CloudId,
        bytes: &[u8],
        path: &Path,
    ) -> Result<Vec<CloudId>> {
        edits_from_bytes(self, id, bytes, path, &mut mote_store::open)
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
        edits_from_bytes(self, id, bytes, path, open)
    }

    /// The first cloud of the family of `id`, and the family's scans, that cloud's first.
    fn scans_of_family(&self, id: CloudId) -> Result<(CloudId, Vec<Scan>)> {
        let root = self.root_of(id)?;
        let mut scans: Vec<Scan> = Vec::new();
        for &member in &self.families[self.clouds[root].family].members {
            let cloud = &self.clouds[member];
            let octree = &cloud.snapshot().octree;
            if !scans.iter().any(|scan| Arc::ptr_eq(&scan.0.octree, octree)) {
                scans.push((CloudSnapshot::whole(octree.clone()), cloud.path.clone()));
            }
        }
        Ok((root, scans))
    }

    /// The settings of the pieces among `clouds`. It is the last thing that can fail.
    fn settings_for(&self, root: CloudId, clouds: &[Restored]) -> Result<Vec<Setting>> {
        let root = self.cloud(root)?;
        let scan_to_local = |cloud: &Restored| self.axes.local_space(&cloud.snapshot);
        let first_to_world = *root.transform() * scan_to_local(&clouds[0]);
        let setting = |cloud: &Restored| {
            let scan_to_world = first_to_world * cloud.placement;
            let transform = scan_to_world * scan_to_local(cloud).inverse();
            check_transform(&transform).map_err(|_| damaged())?;
            let look =
                |it: &SavedPiece| it.appearance.restore(&scan_to_world, root.appearance.space);
            Ok(Setting { transform, look: cloud.piece.as_ref().map(look).transpose()? })
        };
        clouds[1..].iter().map(setting).collect()
    }

    fn replace_family(&mut self, root: CloudId, clouds: &[Restored]) -> Result<Vec<CloudId>> {
        let settings = self.settings_for(root, clouds)?;
        let family = self.clouds[root].family;
        self.families[family].history = History::default();
        let kept = self.keep_only(root, &clouds[1..])?;
        self.restore_first(root, &clouds[0].snapshot);
        let mut ids = vec![root];
        for (cloud, setting) in clouds[1..].iter().zip(settings) {
            let kept = kept.get(&cloud.identity).copied();
            ids.push(self.restore_piece(kept, ids[cloud.parent], cloud, setting));
        }
        self.families[family].members.clone_from(&ids);
        self.share_with_twins(&ids);
        Ok(ids.split_off(1))
    }

    /// Removes the pieces of `root` that are not among `pieces`, and gives the rest.
    fn keep_only(
        &mut self,
        root: CloudId,
        pieces: &[Restored],
    ) -> Result<FxHashMap<Identity, CloudId>> {
        let saved: FxHashMap<_, _> = pieces.iter().map(|it| (it.identity, &it.snapshot)).collect();
        let mut kept = FxHashMap::default();
        let members = self.families[self.clouds[root].family].members.clone();
        for &id in members[1..].iter().rev() {
            let piece = &self.clouds[id];
            let is_the_same = |saved: &&CloudSnapshot| {
                let own = piece.snapshot();
                Arc::ptr_eq(&own.octree, &saved.octree)
                    && (own.bounds, own.origin_stamp()) == (saved.bounds, saved.origin_stamp())
            };
            if saved.get(&piece.identity).is_some_and(is_the_same) {
                kept.insert(piece.identity, id);
            } else {
                self.remove(id)?;
            }
        }
        Ok(kept)
    }

    fn restore_first(&mut self, root: CloudId, saved: &CloudSnapshot) {
        let own = self.clouds[root].snapshot();
        if (own.bounds, own.origin_stamp()) == (saved.bounds, saved.origin_stamp()) {
            return self.restore_log(root, saved);
        }
        self.clouds[root].replace_points(saved.clone(), self.axes);
        self.loader.forget_cloud(root);
        self.outlines.retain_clouds(|id| id != root);
        self.relink(root);
        self.note_in_journal(root);
    }

    fn restore_log(&mut self, id: CloudId, saved: &CloudSnapshot) {
        self.set_log(id, saved.log.clone());
        self.clouds[id].compaction = Compaction::after_loading(&saved.log);
    }

    fn restore_piece(
        &mut self,
        kept: Option<CloudId>,
        parent: CloudId,
        saved: &Restored,
        Setting { transform, look }: Setting,
    ) -> CloudId {
        let Restored { snapshot, path, identity, .. } = saved;
        let id = kept.unwrap_or_else(|| {
            self.add_piece(parent, snapshot.clone(), path.clone(), transform, *identity)
        });
        self.restore_log(id, snapshot);
        let piece = &mut self.clouds[id];
        let mut has_changed = !std::mem::replace(&mut piece.present, true);
        has_changed |= piece.parent.replace(parent) != Some(parent);
        piece.place(transform);
        if let (Some(saved), Some((appearance, carried))) = (&saved.piece, look) {
            has_changed |= piece.label != saved.label || piece.appearance != appearance;
            piece.label.clone_from(&saved.label);
            piece.set_appearance(appearance);
            piece.carry_clips(|index| carried[index]);
        }
        self.relink(id);
        if has_changed {
            self.note_in_journal(id);
        }
        id
    }

    /// Has each of `ids` share the masks of a cloud with the very same points and edits, if there is one.
    fn share_with_twins(&mut self, ids: &[CloudId]) {
        let key = |scene: &Self, id: CloudId| {
            let snapshot = scene.clouds[id].snapshot();
            (Arc::as_ptr(&snapshot.octree), snapshot.log.stamp())
        };
        let loaded: FxHashSet<_> = ids.iter().copied().collect();
        let others = self.clouds.keys().filter(|id| !loaded.contains(id));
        let mut twins: FxHashMap<_, _> = others.map(|id| (key(self, id), id)).collect();
        for &id in ids {
            let twin = *twins.entry(key(self, id)).or_insert(id);
            if let Some([cloud, twin]) = self.clouds.get_disjoint_mut([id, twin]) {
                cloud.share_nodes_of(twin);
            }
        }
    }
}

impl CloudSnapshot {
    /// The stamp of the log that made the piece, which settles which points it has.
    fn origin_stamp(&self) -> Option<Stamp> {
        self.subset.as_ref().map(|subset| subset.log.stamp())
    }
}
