//! The one lattice of voxels that all of a cloud's cells share, so that their meshes meet.

use super::ColliderOptions;
use crate::CloudSnapshot;
use glam::{DVec3, I64Vec3, U16Vec3, Vec3Swizzles};
use mote_formats::{Error, Result};
use mote_store::{Bounds, CloudInfo};

/// A cell is from one to two times this many voxels across.
const LEAST_CELL_VOXELS: f64 = 25.0;
/// A voxel this many point spacings wide is all but never empty on a scanned surface.
const SPACINGS_PER_VOXEL: f64 = 3.0;
/// A dense scan gets coarser voxels, until it has this many...
const AMPLE_VOXELS: f64 = 150_000.0;
/// ...or they are this large in game units.
const AMPLE_DETAIL: f64 = 0.05;

/// A scan is taken to have at most this many times the area that its usual spacing suggests.
const MOST_THINNING: f64 = 64.0;
/// The radius of the widest disc, in usual spacings, as for rays...
const WIDEST_DISC_SPACINGS: f64 = 24.0;
/// ...or in voxels, if that is more.
const WIDEST_DISC_VOXELS: f64 = 7.0;
/// How far the surface may stand out of the low and the high sides of the bounds, in spacings.
/// With its skin it spans the one spacing between two tiles of a regular grid.
const OVERLAP: (f64, f64) = (0.25, 0.7);
/// How many voxels beyond its own a cell looks, on each side.
pub(super) const HALO: i32 = 5;
/// Vertices lie on a grid of this many steps to a voxel, so that 16 bits span a cell.
const PACKED_STEPS: i64 = 1024;
/// The grid starts this many voxels before its cell.
const PACKED_RIM: i64 = 2;

/// The area of the box: about that of a scan within it, though a terrain has less and a house more.
pub(super) fn box_area(bounds: &Bounds) -> f64 {
    if bounds.is_empty() { 0.0 } else { 2.0 * bounds.size().dot(bounds.size().yzx()) }
}

/// The voxel size for a cloud whose points are `spacing` apart, unless an option says.
pub(super) fn usual_voxel(info: &CloudInfo, spacing: f64) -> f64 {
    // Most points of a tripod's scan lie in a small part of its area.
    let at_spacing = spacing * spacing * info.points as f64;
    let area =
        box_area(&info.bounds_without_strays).min(MOST_THINNING * at_spacing).max(at_spacing);
    let ample = (area / AMPLE_VOXELS).sqrt();
    (SPACINGS_PER_VOXEL * spacing).max(ample.min(AMPLE_DETAIL / info.scale))
}

/// A cell's place on each axis, counted in cells from the lattice's origin.
pub(super) type Cell = I64Vec3;

/// Voxels are centred on `origin + voxel * integer`. A cell holds the cubes between the centres
/// of `across + 1` voxels a side, and so shares its outermost voxels with its neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    pub origin: DVec3,
    pub voxel: f64,
    pub across: i64,
    /// The largest radius that a disc is given. It bounds how far a cell looks for points.
    pub widest_disc: f64,
    /// How far the surface may spread beyond its points.
    pub limits: Bounds,
    /// The upright axis.
    pub up: usize,
}

impl Lattice {
    /// A lattice whose cells are cells of the cloud's octree.
    pub fn for_cloud(
        snapshot: &CloudSnapshot,
        spacing: f64,
        options: &ColliderOptions,
    ) -> Result<Self> {
        let info = snapshot.info();
        let usual = usual_voxel(info, spacing);
        let extent = info.bounds.size().max_element().max(usual);
        let least = (spacing / 16.0).max(extent * 1e-14);
        let voxel = options.voxel_size.unwrap_or(usual.max(least));
        let refuse =
            |cause: String| Error::invalid(cause, format!("Try {usual:.1e}, or give no size"));
        if voxel < least {
            return Err(refuse(format!(
                "voxels of {voxel:e} are too small to join points {spacing:.1e} apart"
            )));
        }
        if voxel > 2.0 * extent {
            return Err(refuse(format!(
                "voxels of {voxel:e} are larger than the cloud, which is {extent:.1e} across"
            )));
        }
        let root = info.cube.size().max_element().max(voxel);
        let side = root / (root / voxel / LEAST_CELL_VOXELS).log2().floor().exp2();
        let across = (side / voxel).floor();
        let origin = if info.cube.is_empty() { DVec3::ZERO } else { info.cube.min };
        let voxel = side / across;
        let bounds = if snapshot.subset.is_some() { snapshot.bounds() } else { info.bounds };
        // Simplifying may take some of the overlap away.
        let Bounds { min, max } = bounds.grown(options.simplify * voxel);
        Ok(Self {
            origin,
            voxel,
            across: across as i64,
            widest_disc: (WIDEST_DISC_SPACINGS * spacing).max(WIDEST_DISC_VOXELS * voxel),
            limits: Bounds { min: min - OVERLAP.0 * spacing, max: max + OVERLAP.1 * spacing },
            up: info.up.index(),
        })
    }

    /// A lattice whose cell zero holds all of `bounds` with a rim of empty voxels, and has at
    /// most `across` voxels a side.
    pub fn around(bounds: &Bounds, spacing: f64, across: i64) -> Self {
        let voxel =
            (bounds.size().max_element() / (across - 2) as f64).max(SPACINGS_PER_VOXEL * spacing);
        Self { origin: bounds.min - voxel, voxel, across, widest_disc: 0.0, up: 2, limits: *bounds }
    }

    pub fn cell_size(&self) -> f64 {
        self.voxel * self.across as f64
    }

    /// The voxel that holds `point`, and the place within it from 0 to 1.
    #[inline]
    pub fn locate(&self, point: DVec3) -> (I64Vec3, DVec3) {
        let place = (point - self.origin) * self.voxel.recip() + 0.5;
        let voxel = floor(place);
        (voxel, place - voxel.as_dvec3())
    }

    /// The cell's cell of the octree.
    pub fn cube(&self, cell: Cell) -> Bounds {
        let min = self.origin + cell.as_dvec3() * self.cell_size();
        Bounds { min, max: min + self.cell_size() }
    }

    /// Holds the cell's voxels.
    pub fn reach(&self, cell: Cell) -> Bounds {
        self.cube(cell).grown(0.51 * self.voxel)
    }

    /// Holds those and the voxels of its halo.
    pub fn binned(&self, cell: Cell) -> Bounds {
        self.reach(cell).grown(f64::from(HALO) * self.voxel)
    }

    /// Holds every point that shapes the cell's mesh.
    pub fn sources(&self, cell: Cell) -> Bounds {
        // A disc may reach in, and take its plane from a point that is as far again.
        self.binned(cell).grown(2.0 * self.widest_disc)
    }

    /// The first and last of the cells whose reach meets `bounds`.
    #[inline]
    pub fn cell_range(&self, bounds: &Bounds) -> (Cell, Cell) {
        let bounds = bounds.grown(0.51 * self.voxel);
        let cell = |point: DVec3| floor((point - self.origin) * self.cell_size().recip());
        (cell(bounds.min), cell(bounds.max))
    }

    /// The cells whose reach meets `bounds`.
    pub fn cells_in(&self, bounds: &Bounds) -> impl Iterator<Item = Cell> + use<> {
        let (low, high) = self.cell_range(bounds);
        between(low, high)
    }

    /// Holds the reach of every cell that points in `bounds` can shape.
    pub fn reach_of_cells_near(&self, bounds: &Bounds) -> Bounds {
        let (low, high) = self.cell_range(&bounds.grown(self.widest_disc));
        self.reach(low).union(self.reach(high))
    }

    /// Where the grid of `cell`'s vertices starts, in its steps from the origin.
    fn packed_start(&self, cell: Cell) -> DVec3 {
        (cell.as_dvec3() * self.across as f64 - PACKED_RIM as f64) * PACKED_STEPS as f64
    }

    /// The number of steps across that grid.
    pub fn packed_span(&self) -> u64 {
        ((self.across + 2 * PACKED_RIM) * PACKED_STEPS) as u64
    }

    /// A vertex of `cell` in 16 bits an axis. Every cell that has it unpacks it to the same bits.
    pub fn pack(&self, cell: Cell, vertex: DVec3) -> [u16; 3] {
        let steps = ((vertex - self.origin) / self.voxel * PACKED_STEPS as f64).round();
        (steps - self.packed_start(cell)).as_u16vec3().to_array()
    }

    pub fn unpack(&self, cell: Cell, vertex: [u16; 3]) -> DVec3 {
        let steps = self.packed_start(cell) + U16Vec3::from(vertex).as_dvec3();
        self.origin + steps * (self.voxel / PACKED_STEPS as f64)
    }
}

/// The standard `floor` is a library call on baseline x86-64.
#[inline]
fn floor(place: DVec3) -> I64Vec3 {
    let cut = place.as_i64vec3();
    cut.saturating_sub(place.cmplt(cut.as_dvec3()).into())
}

/// The places from `low` to `high` on each axis, both included.
pub(super) fn between(low: I64Vec3, high: I64Vec3) -> impl Iterator<Item = I64Vec3> {
    (low.z..=high.z).flat_map(move |z| {
        (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| I64Vec3::new(x, y, z)))
    })
}
