//! The one lattice of voxels that all of a cloud's regions share, so that their meshes meet.

use glam::{DVec3, I64Vec3};
use mote_formats::{Error, Result};
use mote_store::{Bounds, CloudInfo};

/// A region is from one to two times this many voxels across.
const LEAST_REGION_VOXELS: f64 = 25.0;
/// A voxel this many point spacings wide is all but never empty on a scanned surface.
const SPACINGS_PER_VOXEL: f64 = 3.0;
/// A dense scan gets coarser voxels, until it has this many...
const AMPLE_VOXELS: f64 = 150_000.0;
/// ...or they are this large in game units.
const AMPLE_DETAIL: f64 = 0.05;

/// A region's place on each axis, counted in regions from the lattice's origin.
pub(super) type Region = I64Vec3;

/// Voxels are centred on `origin + voxel * integer`. A region holds the cubes between the centres
/// of `across + 1` voxels a side, and so shares its outermost voxels with its neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    pub origin: DVec3,
    pub voxel: f64,
    pub across: i64,
}

impl Lattice {
    /// A lattice whose regions are cells of the cloud's octree.
    pub fn for_cloud(info: &CloudInfo, spacing: f64, voxel: Option<f64>) -> Result<Self> {
        let ample = spacing * (info.points as f64 / AMPLE_VOXELS).sqrt();
        let usual = (SPACINGS_PER_VOXEL * spacing).max(ample.min(AMPLE_DETAIL / info.scale));
        let extent = info.bounds.size().max_element().max(usual);
        let least = (spacing / 16.0).max(extent * 1e-14);
        let voxel = voxel.unwrap_or(usual.max(least));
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
        let side = root / (root / voxel / LEAST_REGION_VOXELS).log2().floor().exp2();
        let across = (side / voxel).floor();
        let origin = if info.cube.is_empty() { DVec3::ZERO } else { info.cube.min };
        Ok(Self { origin, voxel: side / across, across: across as i64 })
    }

    /// A lattice whose region zero holds all of `bounds` with a rim of empty voxels, and has at
    /// most `across` voxels a side.
    pub fn around(bounds: &Bounds, spacing: f64, across: i64) -> Self {
        let voxel =
            (bounds.size().max_element() / (across - 2) as f64).max(SPACINGS_PER_VOXEL * spacing);
        Self { origin: bounds.min - voxel, voxel, across }
    }

    pub fn region_size(&self) -> f64 {
        self.voxel * self.across as f64
    }

    /// The voxel that holds `point`, and the place within it from 0 to 1.
    #[inline]
    pub fn locate(&self, point: DVec3) -> (I64Vec3, DVec3) {
        let place = (point - self.origin) * self.voxel.recip() + 0.5;
        // `floor` is a library call on baseline x86-64.
        let cut = place.as_i64vec3();
        let voxel = cut - I64Vec3::from(place.cmplt(cut.as_dvec3()));
        (voxel, place - voxel.as_dvec3())
    }

    /// The region's cell of the octree.
    pub fn cube(&self, region: Region) -> Bounds {
        let min = self.origin + region.as_dvec3() * self.region_size();
        Bounds { min, max: min + self.region_size() }
    }

    /// Holds every point that shapes the region's mesh.
    pub fn reach(&self, region: Region) -> Bounds {
        self.cube(region).grown(0.51 * self.voxel)
    }

    /// The regions that hold `voxel`: one, or up to eight on their borders.
    pub fn regions_of(&self, voxel: I64Vec3) -> impl Iterator<Item = Region> + use<> {
        let across = I64Vec3::splat(self.across);
        let (low, high) = ((voxel - 1).div_euclid(across), voxel.div_euclid(across));
        (low.z..=high.z).flat_map(move |z| {
            (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| Region::new(x, y, z)))
        })
    }
}
