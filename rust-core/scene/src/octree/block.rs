//! A node's points once loaded.

use super::{Octants, area, bvh::Bvh};
use crate::memory::{Charge, MemoryMeter};
use crate::work::Work;
use glam::{DVec3, UVec3, Vec3};
use mote_store::{Bounds, NodePoints, Surfel, normal};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// A number that is never given twice, for caches to tell blocks and masks apart.
pub(crate) fn next_uid() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

/// What all the blocks made from one node have in common.
#[derive(Debug)]
struct Shared {
    points: NodePoints,
    cube_center: DVec3,
    density: f64,
    octants: Octants,
    intensity: (f32, f32),
    radius_range: (f32, f32),
    has_stored_surfels: bool,
    has_strays: bool,
    made_id: Option<u64>,
    charge: Charge,
}

/// The points that one cloud has in one node: all of them or, for a piece, some. Every prefix is
/// an even subsample. A block never changes.
#[derive(Debug)]
pub struct Block {
    uid: u64,
    shared: Arc<Shared>,
    subset: Option<Subset>,
    extent: (UVec3, UVec3),
    bvh: OnceLock<Bvh>,
}

#[derive(Debug)]
struct Subset {
    ranks: Vec<u32>,
    octants: Octants,
    /// Keeps the whole node findable, so that other pieces share it and do not read it again.
    whole: Arc<Block>,
    _charge: Charge,
}

fn extent_of(positions: impl Iterator<Item = [u32; 3]>) -> (UVec3, UVec3) {
    let (low, high) = positions
        .map(UVec3::from)
        .fold((UVec3::MAX, UVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
    (low.min(high), high)
}

/// The mean and standard deviation of the intensities of the points that are no strays.
fn intensity_spread_of(points: &NodePoints) -> (f32, f32) {
    let (mut count, mut sum, mut squares) = (0u64, 0u64, 0u64);
    for (rank, &intensity) in points.intensities.iter().enumerate() {
        if !points.surfels.get(rank).is_some_and(|surfel| surfel.stray) {
            count += 1;
            sum += u64::from(intensity);
            squares += u64::from(intensity).pow(2);
        }
    }
    let count = count.max(1) as f64;
    let mean = sum as f64 / count;
    (mean as f32, (squares as f64 / count - mean * mean).max(0.0).sqrt() as f32)
}

/// The least and greatest known radius of those of `surfels` that are no strays, or zeros.
fn radius_range_of(surfels: &[Surfel]) -> (f32, f32) {
    let sizes = || surfels.iter().filter(|s| !s.stray && s.size != 0).map(|s| s.size);
    let radius =
        |size: Option<u8>| Surfel { size: size.unwrap_or(0), ..Surfel::default() }.radius();
    (radius(sizes().min()), radius(sizes().max()))
}

impl Block {
    pub(super) fn new(
        points: NodePoints,
        has_stored_surfels: bool,
        cube: Bounds,
        made_id: Option<u64>,
        meter: &MemoryMeter,
    ) -> Self {
        let extent = extent_of(points.positions.iter().copied());
        let area =
            area::surface_area(&points.positions, extent.0, extent.1, points.grid.step.as_vec3());
        let cube_center = cube.center();
        let octant = |rank| points.position(rank).cmpge(cube_center).bitmask() as u8;
        let octants = Octants::new((0..points.len()).map(octant).collect());
        let bytes = octants.bytes()
            + size_of_val(&*points.positions)
            + size_of_val(&*points.colors)
            + size_of_val(&*points.intensities)
            + size_of_val(&*points.classes)
            + size_of_val(&*points.normals)
            + size_of_val(&*points.synthetic)
            + size_of_val(&*points.surfels);
        let shared = Shared {
            cube_center,
            density: points.len() as f64 / area,
            octants,
            intensity: intensity_spread_of(&points),
            radius_range: radius_range_of(&points.surfels),
            has_stored_surfels,
            made_id,
            has_strays: points.surfels.iter().any(|surfel| surfel.stray),
            charge: meter.charge(bytes + size_of::<Shared>() + size_of::<Self>()),
            points,
        };
        Self {
            uid: next_uid(),
            shared: Arc::new(shared),
            subset: None,
            extent,
            bvh: OnceLock::new(),
        }
    }

    /// The block of the points at `indices`, which are distinct. If that is all of them, it is this one.
    pub(crate) fn part(self: &Arc<Self>, indices: &[u32]) -> Arc<Self> {
        if indices.len() == self.len() {
            return self.clone();
        }
        let mut ranks: Vec<u32> = indices.iter().map(|&i| self.rank(i as usize) as u32).collect();
        ranks.sort_unstable();
        let extent = extent_of(ranks.iter().map(|&rank| self.points().positions[rank as usize]));
        let whole = self.subset.as_ref().map_or(self, |subset| &subset.whole).clone();
        let octants = ranks.iter().map(|&rank| self.shared.octants.of(rank as usize));
        let octants = Octants::new(octants.collect());
        let _charge =
            self.meter().charge(size_of_val(&*ranks) + octants.bytes() + size_of::<Self>());
        let subset = Some(Subset { ranks, octants, whole, _charge });
        Arc::new(Self {
            uid: next_uid(),
            shared: self.shared.clone(),
            subset,
            extent,
            bvh: OnceLock::new(),
        })
    }

    /// Tells this block from every other, past or present.
    pub fn uid(&self) -> u64 {
        self.uid
    }

    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.subset.as_ref().map_or(self.shared.points.len(), |subset| subset.ranks.len())
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The whole node's columns, which [`rank`](Self::rank) indexes.
    #[inline]
    pub fn points(&self) -> &NodePoints {
        &self.shared.points
    }

    /// The rank in the node of this block's point `index`.
    #[inline]
    pub fn rank(&self, index: usize) -> usize {
        self.subset.as_ref().map_or(index, |subset| subset.ranks[index] as usize)
    }

    /// The position of point `index`, in the scan's own coordinates.
    #[inline]
    pub fn position(&self, index: usize) -> DVec3 {
        self.points().position(self.rank(index))
    }

    /// The class of point `index`, or 0.
    #[inline]
    pub fn class(&self, index: usize) -> u8 {
        self.points().classes.get(self.rank(index)).copied().unwrap_or(0)
    }

    /// The stored normal of point `index`, or zero.
    pub fn normal(&self, index: usize) -> Vec3 {
        normal::decode(self.points().normals.get(self.rank(index)).copied().unwrap_or(normal::NONE))
    }

    /// What point `index` knows of its surface. The normal is the scan's own where it has one.
    #[inline]
    pub fn surfel(&self, index: usize) -> Surfel {
        let rank = self.rank(index);
        let estimate = self.points().surfels.get(rank).copied().unwrap_or_default();
        match self.points().normals.get(rank) {
            Some(&own) if own != normal::NONE => Surfel { normal: own, ..estimate },
            _ => estimate,
        }
    }

    /// The radius of point `index` at full resolution, in the scan's units, or 0 if it is unknown.
    #[inline]
    pub fn radius(&self, index: usize) -> f32 {
        self.points().surfels.get(self.rank(index)).map_or(0.0, |surfel| surfel.radius())
    }

    /// Whether point `index` hangs alone, off every surface.
    #[inline]
    pub fn is_stray(&self, index: usize) -> bool {
        self.points().surfels.get(self.rank(index)).is_some_and(|surfel| surfel.stray)
    }

    /// Whether point `index` was made, by an edit or before the scan was written, and not measured.
    pub fn is_synthetic(&self, index: usize) -> bool {
        self.points().synthetic.get(self.rank(index)) == Some(&true)
    }

    /// The id of the node, if an edit made it.
    pub(crate) fn made_id(&self) -> Option<u64> {
        self.shared.made_id
    }

    /// The least and greatest known radius in the whole node, strays aside, or zeros.
    pub fn radius_range(&self) -> (f32, f32) {
        self.shared.radius_range
    }

    /// Whether the radii alone close the surface. Those estimated as a node loads do not: they only
    /// widen some points.
    pub fn has_radii(&self) -> bool {
        self.shared.has_stored_surfels && self.shared.radius_range.1 > 0.0
    }

    /// Whether any point of the whole node is a stray.
    pub fn has_strays(&self) -> bool {
        self.shared.has_strays
    }

    /// The lowest and highest of the points' lattice positions.
    pub fn extent(&self) -> (UVec3, UVec3) {
        self.extent
    }

    /// Where a lattice position of this node lies in the scan.
    pub(crate) fn lattice_to_scan(&self, lattice: UVec3) -> DVec3 {
        self.points().lattice_position(lattice.into())
    }

    /// The bounds of the points, in the scan's own coordinates.
    pub fn bounds(&self) -> Bounds {
        if self.is_empty() {
            return Bounds::EMPTY;
        }
        Bounds::of([self.lattice_to_scan(self.extent.0), self.lattice_to_scan(self.extent.1)])
    }

    /// The point at which the node's octants meet.
    pub fn cube_center(&self) -> DVec3 {
        self.shared.cube_center
    }

    /// The mean and standard deviation of the node's intensities, strays aside.
    pub fn intensity_spread(&self) -> (f32, f32) {
        self.shared.intensity
    }

    /// The node's own points per unit of surface area.
    pub(crate) fn density(&self) -> f64 {
        self.shared.density
    }

    /// How many of the whole node's points lie in each octant.
    pub(crate) fn octant_counts(&self) -> &[u32; 8] {
        self.shared.octants.counts()
    }

    /// The octants of this block's points.
    #[doc(hidden)]
    pub fn octants(&self) -> &Octants {
        self.subset.as_ref().map_or(&self.shared.octants, |subset| &subset.octants)
    }

    pub(crate) fn meter(&self) -> &MemoryMeter {
        &self.shared.charge.meter
    }

    /// The indices of the points in `bounds` and of a few around, unless finding them is too much
    /// work. It builds no search tree, which would take as long as fifty such calls.
    pub(crate) fn indices_near(&self, bounds: &Bounds, work: &mut Work) -> Option<Vec<u32>> {
        let own = self.bounds();
        let mut indices = Vec::new();
        if bounds.contains(own.min) && bounds.contains(own.max) {
            work.spend(self.len() / 8)?;
            indices.extend(0..self.len() as u32);
        } else if let Some(bvh) = self.bvh.get() {
            work.spend(64)?;
            bvh.near_box(bounds, |index| indices.push(index as u32));
            work.spend(indices.len() / 2)?;
        } else if bounds.intersects(&own) {
            work.spend(self.len() / 4)?;
            let points = self.points();
            let origin = self.lattice_to_scan(UVec3::ZERO);
            let wanted = bounds.grown(own.min.abs().max(own.max.abs()).max_element() * 1e-14);
            let low = ((wanted.min - origin) / points.grid.step - 1.0).as_uvec3();
            let high = ((wanted.max - origin) / points.grid.step + 2.0).as_uvec3();
            let size = high.saturating_sub(low);
            let mut offer = |index: usize, position: [u32; 3]| {
                let offset = UVec3::from(position).wrapping_sub(low);
                // One branch, which is seldom taken, is much quicker than three.
                if (offset.x <= size.x) & (offset.y <= size.y) & (offset.z <= size.z) {
                    indices.push(index as u32);
                }
            };
            match &self.subset {
                None => points.positions.iter().enumerate().for_each(|(i, &at)| offer(i, at)),
                Some(Subset { ranks, .. }) => {
                    let positions = ranks.iter().map(|&rank| points.positions[rank as usize]);
                    positions.enumerate().for_each(|(i, at)| offer(i, at));
                }
            }
        }
        Some(indices)
    }

    /// The search tree, built when first needed: most blocks are only ever drawn.
    pub(crate) fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| Bvh::new(self))
    }

    pub(crate) fn has_bvh(&self) -> bool {
        self.bvh.get().is_some()
    }
}
