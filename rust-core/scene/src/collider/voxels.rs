//! One cell's voxels, each with the mean and spread of its points.

use super::gaps::close_gaps;
use super::lattice::{Cell, HALO, Lattice};
use super::space::Space;
use glam::{DMat3, DVec3, I64Vec3, IVec3, U64Vec3};

/// Places within a voxel are whole numbers below this, so that their sums do not depend on the
/// order of the points, and neighbouring cells agree to the bit.
const STEPS: f64 = 1024.0;

/// A voxel with no neighbour and at most this many points is a speck.
const MOST_IN_SPECK: u64 = 3;

#[derive(Clone, Copy, Default)]
struct Sums {
    count: u64,
    sum: U64Vec3,
    /// The sums of each coordinate times all three.
    products: [U64Vec3; 3],
}

/// A voxel's points, in voxels from its centre.
#[derive(Clone, Copy)]
pub(super) struct Blob {
    /// Zero in a voxel that only closes a gap.
    pub count: f64,
    pub mean: DVec3,
    pub covariance: DMat3,
}

impl Blob {
    fn of(sums: &Sums) -> Self {
        let count = sums.count as f64;
        let mean = sums.sum.as_dvec3() / (count * STEPS);
        let [x, y, z] = sums.products.map(|row| row.as_dvec3() / (count * STEPS * STEPS));
        let covariance = DMat3::from_cols(x, y, z) - outer(mean, mean);
        Self { count, mean: mean + (0.5 / STEPS - 0.5), covariance }
    }
}

/// The steps to a voxel's 26 neighbours, and to itself.
pub(super) fn around() -> impl Iterator<Item = IVec3> {
    (0..27).map(|index| IVec3::new(index % 3, index / 3 % 3, index / 9) - 1)
}

/// The places of the bits that are set, from the lowest.
pub(super) fn bits_of(mut bits: u64) -> impl Iterator<Item = i32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as i32);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// `a` times the transpose of `b`.
pub(super) fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

/// A value for each occupied voxel of a cell. The cell's own voxels are 0 to `across` on each
/// axis, and a halo lets each of them see its neighbours.
pub(super) struct Voxels<T> {
    pub lattice: Lattice,
    /// The place on the lattice of voxel zero.
    pub first: I64Vec3,
    /// Voxels a side, at most 64.
    side: usize,
    /// For each z and y, a bit for each occupied x.
    rows: Vec<u64>,
    /// For each occupied voxel, its index in `values`.
    slots: Vec<u32>,
    values: Vec<T>,
}

impl<T> Voxels<T> {
    #[inline]
    fn row_index(&self, y: i32, z: i32) -> usize {
        (z + HALO) as usize * self.side + (y + HALO) as usize
    }

    /// A bit for each of the cell's own occupied voxels along x.
    pub fn row(&self, y: i32, z: i32) -> u64 {
        self.rows[self.row_index(y, z)] >> HALO & ((2 << self.lattice.across) - 1)
    }

    /// The number of slots.
    pub fn slot_count(&self) -> usize {
        self.values.len()
    }

    /// A number below [`slot_count`](Self::slot_count), if the voxel is occupied.
    #[inline]
    fn slot(&self, voxel: IVec3) -> Option<usize> {
        let (row, x) = (self.row_index(voxel.y, voxel.z), (voxel.x + HALO) as usize);
        (self.rows[row] >> x & 1 == 1).then(|| self.slots[row * self.side + x] as usize)
    }

    #[inline]
    pub fn get(&self, voxel: IVec3) -> Option<&T> {
        self.slot(voxel).map(|slot| &self.values[slot])
    }

    /// The slot and the value of an occupied voxel.
    #[inline]
    pub fn entry(&self, voxel: IVec3) -> Option<(usize, &T)> {
        self.slot(voxel).map(|slot| (slot, &self.values[slot]))
    }

    /// The occupied voxels up to `margin` beyond the cell's own, in order of z, y and x.
    pub fn within(&self, margin: i32) -> impl Iterator<Item = (IVec3, &T)> {
        let (low, high) = (-margin, self.lattice.across as i32 + margin);
        let rows = (low..=high).flat_map(move |z| (low..=high).map(move |y| (y, z)));
        let voxels = rows.flat_map(move |(y, z)| {
            bits_of(self.rows[self.row_index(y, z)]).map(move |bit| IVec3::new(bit - HALO, y, z))
        });
        let inside = voxels.filter(move |voxel| (low..=high).contains(&voxel.x));
        inside.filter_map(|voxel| Some((voxel, self.get(voxel)?)))
    }

    /// Occupies an empty voxel, and returns its slot.
    pub fn insert(&mut self, voxel: IVec3, value: T) -> usize {
        let (row, x) = (self.row_index(voxel.y, voxel.z), (voxel.x + HALO) as usize);
        self.rows[row] |= 1 << x;
        self.slots[row * self.side + x] = self.values.len() as u32;
        self.values.push(value);
        self.values.len() - 1
    }

    /// Where a place `within` a voxel, counted in voxels from its centre, lies in the scan.
    pub fn in_scan(&self, voxel: IVec3, within: DVec3) -> DVec3 {
        let voxel = self.first + voxel.as_i64vec3();
        self.lattice.origin + (voxel.as_dvec3() + within) * self.lattice.voxel
    }
}

/// Sorts points into a cell's voxels.
pub(super) struct Binner(Voxels<Sums>);

impl Binner {
    pub fn new(lattice: Lattice, cell: Cell) -> Self {
        let side = lattice.across as usize + 1 + 2 * HALO as usize;
        Self(Voxels {
            lattice,
            first: cell * lattice.across,
            side,
            rows: vec![0; side * side],
            slots: vec![0; side * side * side],
            values: Vec::new(),
        })
    }

    /// Adds a point, unless it is outside the voxels.
    #[inline]
    pub fn add(&mut self, point: DVec3) {
        let voxels = &mut self.0;
        let (voxel, within) = voxels.lattice.locate(point);
        let from_corner = voxel.wrapping_sub(voxels.first - i64::from(HALO));
        if from_corner.as_u64vec3().max_element() >= voxels.side as u64 {
            return;
        }
        let voxel = from_corner.as_ivec3() - HALO;
        let slot = voxels.slot(voxel).unwrap_or_else(|| voxels.insert(voxel, Sums::default()));
        let sums = &mut voxels.values[slot];
        let place = (within * STEPS).as_uvec3().as_u64vec3();
        sums.count += 1;
        sums.sum += place;
        for axis in 0..3 {
            sums.products[axis] += place * place[axis];
        }
    }

    /// Empties the voxels of a few points that hang alone, as strays do that no import has marked.
    pub fn remove_specks(&mut self) {
        let voxels = &mut self.0;
        let is_speck = |(voxel, sums): &(IVec3, &Sums)| {
            sums.count <= MOST_IN_SPECK
                && around().all(|step| step == IVec3::ZERO || voxels.slot(voxel + step).is_none())
        };
        let specks: Vec<IVec3> =
            voxels.within(HALO - 1).filter(is_speck).map(|one| one.0).collect();
        for speck in specks {
            let row = voxels.row_index(speck.y, speck.z);
            voxels.rows[row] &= !(1 << (speck.x + HALO));
        }
    }

    /// The voxels, with their gaps closed where `space` allows.
    pub fn finish(self, space: &Space) -> Voxels<Blob> {
        let Voxels { lattice, first, side, rows, slots, values } = self.0;
        let values = values.iter().map(Blob::of).collect();
        let mut voxels = Voxels { lattice, first, side, rows, slots, values };
        close_gaps(&mut voxels, space);
        voxels
    }
}
