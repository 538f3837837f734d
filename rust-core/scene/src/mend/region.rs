//! Fills the holes in a part of a cloud, or in all its floors, a tile at a time.

use super::holes::{Surfaces, Window, fill_within};
use super::made::Patch;
use super::raster::places;
use super::workspace::{Part, Workspace};
use crate::edit::form::Form;
use crate::edit::{PointState, Region};
use crate::staged::SceneLock;
use crate::{ClassSet, CloudId, CloudReader, Scene, Shape};
use glam::{DVec2, DVec3, IVec2, Vec3};
use mote_formats::{Progress, Result};
use mote_store::Bounds;

/// The longest side of a tile, in the scan's usual spacings.
const TILE: f64 = 1536.0;
const MOST_TILES_ACROSS: f64 = 64.0;
/// The cells along a tile with its margins.
const CELLS: f32 = 1024.0;

/// Holes to fill. It is fixed to a cloud as that was, so the cloud may move while the work goes on.
pub struct MendingPlan {
    id: CloudId,
    reader: CloudReader,
    region: Region,
    surfaces: Surfaces,
}

impl MendingPlan {
    /// Fills the holes, as one undo step, and returns the number of points made. This reads the disk.
    pub fn run(&self, scene: &mut impl SceneLock, progress: &Progress) -> Result<u64> {
        let Self { id, ref reader, ref region, surfaces } = *self;
        // A selection has no holes of its own, so it stands for its box.
        let holds = |place: DVec3| match region.form {
            Form::Selection => region.bounds.contains(place),
            _ => region.covers(place, 0, PointState::default()),
        };
        let tiles = tiles_of(reader, region)?;
        let mut patch = Patch::default();
        for (tile, done) in tiles.iter().zip(0..) {
            progress.report(done, tiles.len() as u64)?;
            patch.extend(mend_tile(reader, tile, &holds, surfaces)?);
            scene.with(|scene| scene.evict(u64::MAX));
        }
        progress.check()?;
        super::commit(scene, id, patch.bounds(), |scene| scene.add_patch(id, &patch))?;
        Ok(patch.points())
    }
}

/// Divides the region across the ground, and not upwards.
fn tiles_of(reader: &CloudReader, region: &Region) -> Result<Vec<Bounds>> {
    let snapshot = &reader.snapshot;
    let spacing = snapshot.spacing()?;
    let bounds = region.bounds.intersection(snapshot.bounds_without_strays()).grown(2.0 * spacing);
    if bounds.is_empty() || region.bounds.is_empty() {
        return Ok(Vec::new());
    }
    let up = snapshot.info().up.index();
    let [first, second] = [(up + 1) % 3, (up + 2) % 3];
    let size = DVec2::new(bounds.size()[first], bounds.size()[second]);
    let counts =
        (size / (TILE * spacing)).ceil().clamp(DVec2::ONE, DVec2::splat(MOST_TILES_ACROSS));
    let tile = |place: IVec2| {
        let mut tile = bounds;
        for (axis, side) in [(first, 0), (second, 1)] {
            let length = size[side] / counts[side];
            tile.min[axis] += length * f64::from(place[side]);
            tile.max[axis] = tile.min[axis] + length;
        }
        tile
    };
    Ok(places(IVec2::ZERO, counts.as_ivec2() - 1).map(tile).collect())
}

fn mend_tile(
    reader: &CloudReader,
    tile: &Bounds,
    holds: &dyn Fn(DVec3) -> bool,
    surfaces: Surfaces,
) -> Result<Patch> {
    let spacing = reader.snapshot.spacing()?;
    let side = tile.size().max_element();
    // A small region needs several times its size to copy from, and a large one only its holes' rims.
    let margin = (2.0 * side).clamp(128.0 * spacing, TILE / 3.0 * spacing).max(side / 4.0);
    let around = tile.grown(margin).intersection(reader.snapshot.bounds().grown(8.0 * spacing));
    let workspace = Workspace::upright(reader, tile.center());
    let window = workspace.window(&around, CELLS);
    let window = Window { cell: window.cell.max(spacing as f32), ..window };
    let samples = workspace.read(&[window], Part::All)?;
    let is_wanted = |position: Vec3| {
        let place = workspace.position_in_scan(position);
        tile.contains(place) && holds(place)
    };
    Ok(workspace.patch(&fill_within(&is_wanted, surfaces, &samples, &window)))
}

impl Scene {
    /// Fills the holes that the floors, walls and ground of `id` have within `shape`, as one undo
    /// step, and returns the number of points made. This reads the disk.
    ///
    /// Doors and windows stay open, unless the shape is drawn closely around one.
    pub fn mend(&mut self, id: CloudId, shape: &Shape) -> Result<u64> {
        self.plan_mending(id, shape)?.run(self, &Progress::default())
    }

    /// The work of [`mend`](Self::mend), to be done with the scene unlocked.
    #[doc(hidden)]
    pub fn plan_mending(&self, id: CloudId, shape: &Shape) -> Result<MendingPlan> {
        let region = self.region(id, shape, ClassSet::ALL)?;
        Ok(MendingPlan {
            id,
            reader: self.clouds[id].reader.share(),
            region,
            surfaces: Surfaces::All,
        })
    }

    /// The same for all the floors of `id`, and for none of its walls and ceilings.
    #[doc(hidden)]
    pub fn plan_floor_mending(&self, id: CloudId) -> Result<MendingPlan> {
        Ok(MendingPlan { surfaces: Surfaces::Floors, ..self.plan_mending(id, &Shape::Everything)? })
    }
}
