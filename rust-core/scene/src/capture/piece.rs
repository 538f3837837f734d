//! Makes pieces: by cutting, copying, pasting, or from another file.

use super::survey::Survey;
use super::{DEEPEST_PIECE, Identity, Subset};
use crate::edit::history::Change;
use crate::edit::peers::Message;
use crate::edit::{Operation, Region};
use crate::placement::check_transform;
use crate::staged::{MOST_RETRIES, SceneLock};
use crate::{Access, ClassSet, Cloud, CloudId, CloudSnapshot, Scene, Shape};
use glam::DAffine3;
use mote_formats::{Error, Result};
use mote_store::{Bounds, NodeSource};
use std::path::PathBuf;
use std::sync::Arc;

/// Whether captured points leave their cloud.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CaptureMode {
    /// They move to the piece.
    Cut,
    /// They are in both.
    Copy,
}

/// As [`Scene::capture`].
pub fn capture(
    scene: &mut impl SceneLock,
    id: CloudId,
    shape: &Shape,
    classes: ClassSet,
    mode: CaptureMode,
) -> Result<Option<CloudId>> {
    let region = scene.with(|scene| scene.region(id, shape, classes))?;
    capture_region(scene, id, &region, mode)
}

/// Cuts each of `regions` out of `id` as a piece, all in one undo step.
pub(crate) fn capture_regions(
    scene: &mut impl SceneLock,
    id: CloudId,
    regions: &[Region],
) -> Result<Vec<CloudId>> {
    let reader = scene.with(|scene| scene.cloud_to_cut(id).map(|it| it.reader.share()))?;
    let survey = |region| Survey::of(&reader, region, Access::Full);
    let surveys: Vec<Survey> = regions.iter().map(survey).collect::<Result<_>>()?;
    let (pieces, readers) = scene.with(|scene| -> Result<_> {
        scene.cloud_to_cut(id)?;
        let pieces: Vec<CloudId> = scene.in_one_step(id, |scene| {
            let take = |(region, survey): (&Region, &Survey)| {
                // An earlier cut may have taken some of the points that were counted.
                let is_current = scene.clouds[id].snapshot().log == reader.snapshot.log;
                let visible = survey.visible.filter(|&visible| is_current || visible == 0);
                scene.take_surveyed(id, region, &Survey { visible, ..*survey }, CaptureMode::Cut)
            };
            Ok(regions.iter().zip(&surveys).filter_map(take).collect())
        })?;
        let readers: Vec<_> =
            pieces.iter().chain([&id]).map(|&id| scene.clouds[id].reader.share()).collect();
        Ok((pieces, readers))
    })?;
    let changed = surveys.iter().map(|survey| survey.bounds).fold(Bounds::EMPTY, Bounds::union);
    readers.iter().for_each(|reader| reader.catch_up(&changed));
    Ok(pieces)
}

/// As [`capture`], for a region that is fixed to the scan already.
pub(crate) fn capture_region(
    scene: &mut impl SceneLock,
    id: CloudId,
    region: &Region,
    mode: CaptureMode,
) -> Result<Option<CloudId>> {
    for retries in 0.. {
        let reader = scene.with(|scene| scene.cloud_to_cut(id).map(|it| it.reader.share()))?;
        reader.snapshot.spacing()?;
        let survey = Survey::of(&reader, &reader.snapshot.refit(region)?, Access::Full);
        scene.with(|scene| scene.evict(u64::MAX));
        let survey = survey?;
        if survey.is_surely_empty() {
            break;
        }
        let made = scene.with(|scene| -> Result<_> {
            let now = scene.cloud_to_cut(id)?.snapshot();
            let piece = if now.log == reader.snapshot.log {
                scene.take_surveyed(id, region, &survey, mode)
            } else if retries == MOST_RETRIES {
                scene.capture_region_uncounted(id, &now.refit(region)?, mode)?
            } else {
                None
            };
            Ok(piece.map(|piece| (piece, [piece, id].map(|id| scene.clouds[id].reader.share()))))
        })?;
        if let Some((piece, readers)) = made {
            // Done now, it leaves nothing for the next frame to show late.
            readers.iter().for_each(|reader| reader.catch_up(&survey.bounds));
            return Ok(Some(piece));
        }
        if retries == MOST_RETRIES {
            break;
        }
    }
    Ok(None)
}

impl Scene {
    /// Makes a piece of the points of `id` that `shape` and `classes` cover, in place, with their
    /// paint. Returns `None`, and changes nothing, if none is visible. This may read the disk.
    ///
    /// The piece has the appearance of `id`, and carries that one's clips along as it moves.
    pub fn capture(
        &mut self,
        id: CloudId,
        shape: &Shape,
        classes: ClassSet,
        mode: CaptureMode,
    ) -> Result<Option<CloudId>> {
        capture(self, id, shape, classes, mode)
    }

    /// Takes the same points as [`capture`](Self::capture), but never waits for the disk, and looks
    /// at points for a millisecond at most. So the piece's bounds, whose centre is its origin, may be
    /// as loose as the shape's, and it may turn out to have no points. `None` means that it surely has none.
    pub fn capture_uncounted(
        &mut self,
        id: CloudId,
        shape: &Shape,
        classes: ClassSet,
        mode: CaptureMode,
    ) -> Result<Option<CloudId>> {
        let region = self.region(id, shape, classes)?;
        self.capture_region_uncounted(id, &region, mode)
    }

    pub(crate) fn capture_region_uncounted(
        &mut self,
        id: CloudId,
        region: &Region,
        mode: CaptureMode,
    ) -> Result<Option<CloudId>> {
        let survey = Survey::of(&self.cloud_to_cut(id)?.reader, region, Access::Loaded)?;
        Ok(self.take_surveyed(id, region, &survey, mode))
    }

    pub(crate) fn cloud_to_cut(&self, id: CloudId) -> Result<&Cloud> {
        self.cloud_to_deepen(id, 1)
    }

    /// A shard is a piece of the piece that the shattered region would be.
    pub(crate) fn cloud_to_shatter(&self, id: CloudId) -> Result<&Cloud> {
        self.cloud_to_deepen(id, 2)
    }

    fn cloud_to_deepen(&self, id: CloudId, cuts: usize) -> Result<&Cloud> {
        let cloud = self.present_cloud(id)?;
        if cloud.snapshot().depth() + cuts <= DEEPEST_PIECE {
            return Ok(cloud);
        }
        Err(Error::invalid(
            format!("this piece has been cut from pieces {DEEPEST_PIECE} times over"),
            "Bake it into a file of its own, and load that as a piece",
        ))
    }

    pub(crate) fn take_surveyed(
        &mut self,
        id: CloudId,
        region: &Region,
        survey: &Survey,
        mode: CaptureMode,
    ) -> Option<CloudId> {
        let region = Region { bounds: survey.bounds, ..region.clone() };
        (!survey.is_surely_empty())
            .then(|| self.take_region(id, region, survey.visible, mode, Identity::new()))
    }

    /// Makes a piece of `region`, whose bounds become the piece's, and which has `visible` points.
    pub(crate) fn take_region(
        &mut self,
        id: CloudId,
        region: Region,
        visible: Option<u64>,
        mode: CaptureMode,
        identity: Identity,
    ) -> CloudId {
        let cloud = self.clouds[id].identity;
        self.announce(id, || Message::capture(cloud, identity, &region, mode));
        let cloud = &self.clouds[id];
        let before = cloud.snapshot().clone();
        let bounds = region.bounds;
        let log = before.log.then(Operation::Keep, region.clone()).counted(visible);
        let subset = Some(Subset::new(before.subset.clone(), log.clone()));
        let snapshot = CloudSnapshot { subset, log, bounds, ..before.clone() };
        let piece = self.add_piece_in_place(id, snapshot, identity);

        let mut changes = vec![Change::Made(piece)];
        if mode == CaptureMode::Cut {
            let counts = before.known_point_count().zip(visible);
            let left = counts.map(|(all, taken)| all.saturating_sub(taken));
            changes.push(self.append(id, Operation::CutOut, region, left));
        }
        self.record(id, changes);
        piece
    }

    /// Adds a piece of `id` where its points now are.
    pub(crate) fn add_piece_in_place(
        &mut self,
        id: CloudId,
        snapshot: CloudSnapshot,
        identity: Identity,
    ) -> CloudId {
        let cloud = &self.clouds[id];
        let scan_to_local = self.axes.scan_to_local(cloud.info(), snapshot.bounds.center());
        let transform = *cloud.scan_to_world() * scan_to_local.inverse();
        let piece = self.add_piece(id, snapshot, cloud.path.clone(), transform, identity);
        self.clouds[piece].carry_clips(|_| true);
        self.clouds[piece].label = self.label_for_pieces.clone();
        piece
    }

    /// Makes another piece with the points and edits of `id`, placed by `transform`. The two share
    /// their points, in memory and on the GPU, and are edited apart from now on.
    pub fn paste(&mut self, id: CloudId, transform: DAffine3) -> Result<CloudId> {
        self.paste_as(id, transform, Identity::new())
    }

    pub(crate) fn paste_as(
        &mut self,
        id: CloudId,
        transform: DAffine3,
        identity: Identity,
    ) -> Result<CloudId> {
        check_transform(&transform)?;
        let original = self.present_cloud(id)?;
        let cloud = original.identity;
        let mut twin = original.twin();
        twin.place(transform);
        let piece = self.join_family(original.parent.unwrap_or(id), twin, identity);
        let placement = self.placement_of(piece);
        self.announce(id, || Message::Paste { cloud, piece: identity, placement });
        self.record(id, vec![Change::Made(piece)]);
        Ok(piece)
    }

    /// Adds the cloud in `source` as a piece of `parent`, placed by `transform`.
    #[doc(hidden)]
    pub fn attach(
        &mut self,
        parent: CloudId,
        source: Arc<dyn NodeSource>,
        path: Option<PathBuf>,
        transform: DAffine3,
    ) -> Result<CloudId> {
        self.attach_as(parent, source, path, transform, Identity::new())
    }

    pub(crate) fn attach_as(
        &mut self,
        parent: CloudId,
        source: Arc<dyn NodeSource>,
        path: Option<PathBuf>,
        transform: DAffine3,
        identity: Identity,
    ) -> Result<CloudId> {
        check_transform(&transform)?;
        let cloud = self.present_cloud(parent)?.identity;
        let fingerprint = source.info().fingerprint;
        let name = path.as_deref().and_then(|path| path.file_name()).unwrap_or_default();
        let name = name.to_string_lossy().into_owned();
        let snapshot = self.open_octree(source);
        let piece = self.add_piece(parent, snapshot, path, transform, identity);
        let placement = self.placement_of(piece);
        self.announce(parent, || Message::Attach {
            cloud,
            piece: identity,
            placement,
            fingerprint,
            name,
        });
        self.record(parent, vec![Change::Made(piece)]);
        Ok(piece)
    }

    /// Adds a piece with the appearance of `parent`.
    pub(crate) fn add_piece(
        &mut self,
        parent: CloudId,
        snapshot: CloudSnapshot,
        path: Option<PathBuf>,
        transform: DAffine3,
        identity: Identity,
    ) -> CloudId {
        let mut piece = Cloud::new(snapshot, path, self.axes);
        piece.set_appearance(self.clouds[parent].appearance.clone());
        piece.inherit_effects(&self.clouds[parent]);
        piece.place(transform);
        self.join_family(parent, piece, identity)
    }

    fn join_family(&mut self, parent: CloudId, mut piece: Cloud, identity: Identity) -> CloudId {
        let family = self.clouds[parent].family;
        piece.family = family;
        piece.parent = Some(parent);
        piece.identity = identity;
        let id = self.clouds.insert(piece);
        self.families[family].members.push(id);
        self.relink(id);
        self.note_in_journal(id);
        id
    }

    /// From the scan of `id` to that of its family's first cloud, which suits any place and any axes.
    pub(crate) fn placement_of(&self, id: CloudId) -> [f64; 12] {
        let cloud = &self.clouds[id];
        (self.families[cloud.family].world_to_scan * *cloud.scan_to_world()).to_cols_array()
    }
}
