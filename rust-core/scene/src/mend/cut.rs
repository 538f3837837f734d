//! Mends what a cut uncovers: the cloud that is left, and the pieces.

use super::holes::{DEEPEST_FOOT, Window, fill_behind, has_footing};
use super::made::Patch;
use super::sample::{Sample, extent};
use super::solid::Solid;
use super::workspace::{Part, Workspace};
use crate::capture::Survey;
use crate::edit::Region;
use crate::staged::SceneLock;
use crate::{Access, CaptureMode, ClassSet, CloudId, CloudReader, Scene, Shape};
use glam::{DVec3, Vec3};
use mote_formats::Result;
use mote_formats::threads::in_parallel;

/// The voxels along the longest side of an object that is closed, and of one that is shattered.
const CLOSING_CELLS: f32 = 72.0;
const SHATTERING_CELLS: f32 = 112.0;
/// Fewer points make no surface.
const LEAST_POINTS: usize = 16;

/// The made points that go with a cut. Work them out before the cut, from any thread.
#[derive(Default)]
pub(crate) struct Mending {
    /// For the cloud that is left.
    behind: Patch,
    /// For each piece.
    closings: Vec<Patch>,
}

/// What a region takes, and what it leaves around that.
struct Scenery<'a> {
    workspace: Workspace<'a>,
    object: Vec<Sample>,
    rest: Vec<Sample>,
    window: Window,
}

impl<'a> Scenery<'a> {
    fn read(reader: &'a CloudReader, region: &Region, cells: f32) -> Result<Option<Self>> {
        reader.snapshot.spacing()?;
        if region.bounds.is_empty() {
            return Ok(None);
        }
        let workspace = Workspace::upright(reader, region.bounds.center());
        let window = workspace.window(&region.bounds, 2.0 * cells);
        let object = workspace.read(&[window], Part::Inside(region))?;
        let (low, high) = extent(object.iter().map(|sample| sample.position));
        if object.len() < LEAST_POINTS || !(high - low).max_element().is_normal() {
            return Ok(None);
        }
        let read_around = |low: Vec3| -> Result<_> {
            let window = Window::around_object(low, high);
            // The rim of the hole is read more finely, for its density and its colours.
            let margin = Vec3::splat(16.0 * window.cell);
            let rim = Window { low: low - margin, high: high + margin, cell: window.cell / 4.0 };
            Ok((workspace.read(&[window, rim], Part::Outside(region))?, window))
        };
        let (mut rest, mut window) = read_around(low)?;
        if !has_footing(low, high, &rest) {
            let bottom = workspace.window(&reader.snapshot.bounds_without_strays(), 1.0).low.z;
            let foot = (low.z - DEEPEST_FOOT * (high - low).max_element()).max(bottom);
            (rest, window) = read_around(low.with_z(foot.min(low.z)))?;
        }
        Ok(Some(Self { workspace, object, rest, window }))
    }

    fn behind(&self) -> Patch {
        self.workspace.patch(&fill_behind(&self.object, &self.rest, &self.window))
    }
}

impl Mending {
    /// For cutting out `region` as one piece. Its bounds should be tight. This may read the disk.
    pub fn of_cut(reader: &CloudReader, region: &Region) -> Result<Self> {
        let Some(scenery) = Scenery::read(reader, region, CLOSING_CELLS)? else {
            return Ok(Self::default());
        };
        let close = || {
            let solid = Solid::new(&scenery.object, &scenery.rest, CLOSING_CELLS);
            scenery.workspace.patch(&solid.map(|solid| solid.closing()).unwrap_or_default())
        };
        let (behind, closing) = in_parallel(|| Ok(rayon::join(|| scenery.behind(), close)))?;
        Ok(Self { behind, closings: vec![closing] })
    }

    /// For breaking `region` into shards, each of the places nearest to one of `sites`, which are in
    /// the scan's coordinates. Without `mends_behind` they leave a hole. This may read the disk.
    pub fn of_shards(
        reader: &CloudReader,
        region: &Region,
        sites: &[DVec3],
        mends_behind: bool,
    ) -> Result<Self> {
        let scenery = Scenery::read(reader, region, SHATTERING_CELLS)?;
        let Some(scenery) = scenery.filter(|_| !sites.is_empty()) else {
            return Ok(Self::default());
        };
        let workspace = &scenery.workspace;
        let sites: Vec<Vec3> = sites
            .iter()
            .map(|&site| workspace.from_scan.transform_point3(site).as_vec3())
            .collect();
        let close = || {
            let solid = Solid::new(&scenery.object, &scenery.rest, SHATTERING_CELLS);
            let faces = solid.map(|solid| solid.shard_faces(&sites)).unwrap_or_default();
            faces.iter().map(|face| workspace.patch(face)).collect()
        };
        let behind = || if mends_behind { scenery.behind() } else { Patch::default() };
        let (behind, closings) = in_parallel(|| Ok(rayon::join(behind, close)))?;
        Ok(Self { behind, closings })
    }
}

/// As [`Scene::cut_and_mend`].
pub fn cut_and_mend(
    scene: &mut impl SceneLock,
    id: CloudId,
    shape: &Shape,
    classes: ClassSet,
) -> Result<Option<CloudId>> {
    let region = scene.with(|scene| scene.region(id, shape, classes))?;
    cut_region_and_mend(scene, id, region)
}

/// As [`cut_and_mend`], for a region that is fixed to the scan already.
pub(crate) fn cut_region_and_mend(
    scene: &mut impl SceneLock,
    id: CloudId,
    region: Region,
) -> Result<Option<CloudId>> {
    let reader = scene.with(|scene| scene.cloud_to_cut(id).map(|cloud| cloud.reader.share()))?;
    let survey = Survey::of(&reader, &region, Access::Full)?;
    if survey.is_surely_empty() {
        return Ok(None);
    }
    let mending = Mending::of_cut(&reader, &Region { bounds: survey.bounds, ..region.clone() })?;
    super::commit(scene, id, survey.bounds.union(mending.behind.bounds()), |scene| {
        let now = scene.cloud_to_cut(id)?.snapshot();
        let piece = if now.log == reader.snapshot.log {
            scene.take_surveyed(id, &region, &survey, CaptureMode::Cut)
        } else {
            scene.capture_region_uncounted(id, &now.refit(&region)?, CaptureMode::Cut)?
        };
        if piece.is_some() {
            scene.apply_mending(id, &[piece], &mending)?;
        }
        Ok(piece)
    })
}

impl Scene {
    /// Cuts out the points of `id` that `shape` and `classes` cover, as [`capture`](Self::capture) does. In the
    /// same undo step it fills the floor and walls that they hid, and closes the piece's underside
    /// and back. This reads the disk.
    pub fn cut_and_mend(
        &mut self,
        id: CloudId,
        shape: &Shape,
        classes: ClassSet,
    ) -> Result<Option<CloudId>> {
        cut_and_mend(self, id, shape, classes)
    }

    /// Adds the points of `mending` to `id`, from which `pieces` have just been cut: one for each
    /// site, or `None` where a site gave no piece. Make the cuts and this call
    /// [`in_one_step`](Self::in_one_step). It is brief, and reads nothing.
    pub(crate) fn apply_mending(
        &mut self,
        id: CloudId,
        pieces: &[Option<CloudId>],
        mending: &Mending,
    ) -> Result<()> {
        self.add_patch(id, &mending.behind)?;
        for (piece, closing) in pieces.iter().zip(&mending.closings) {
            piece.map(|piece| self.add_patch(piece, closing)).transpose()?;
        }
        Ok(())
    }
}
