//! A bounding-volume tree over one block, eight wide so that boxes are tested as vectors.

use super::Block;
use crate::memory::Charge;
use glam::{DVec3, UVec3, Vec3, Vec4};
use mote_store::Bounds;

const WIDTH: usize = 8;

/// Eight boxes, by axis. Unused ones are empty.
#[derive(Clone, Copy, Debug)]
struct Boxes {
    min: [[f32; WIDTH]; 3],
    max: [[f32; WIDTH]; 3],
    /// The largest radius of each one's points, or infinity if one has none.
    radius: [f32; WIDTH],
}

/// The box around some points, and their largest radius.
#[derive(Clone, Copy)]
struct Extent {
    min: Vec3,
    max: Vec3,
    radius: f32,
}

impl Extent {
    const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY, radius: 0.0 };
}

impl Boxes {
    fn of(boxes: &[Extent]) -> Self {
        let lane = |i: usize| boxes.get(i).copied().unwrap_or(Extent::EMPTY);
        Self {
            min: std::array::from_fn(|axis| std::array::from_fn(|i| lane(i).min[axis])),
            max: std::array::from_fn(|axis| std::array::from_fn(|i| lane(i).max[axis])),
            radius: std::array::from_fn(|i| lane(i).radius),
        }
    }
}

#[inline]
fn four(lanes: &[f32; WIDTH], first: usize) -> Vec4 {
    Vec4::from_slice(&lanes[first..])
}

fn enclose(boxes: impl Iterator<Item = Extent>) -> Extent {
    boxes.fold(Extent::EMPTY, |all, one| Extent {
        min: all.min.min(one.min),
        max: all.max.max(one.max),
        radius: all.radius.max(one.radius),
    })
}

/// Spreads ten bits to every third place.
fn spread(value: u32) -> u32 {
    let value = (value | value << 16) & 0x0300_00ff;
    let value = (value | value << 8) & 0x0300_f00f;
    let value = (value | value << 4) & 0x030c_30c3;
    (value | value << 2) & 0x0924_9249
}

/// The place of a cell, of 1024 each way, along a curve that keeps neighbours together.
pub(crate) fn morton_code(cell: UVec3) -> u32 {
    spread(cell.x) | spread(cell.y) << 1 | spread(cell.z) << 2
}

/// Finds candidates: a superset of the points asked for, which the caller tests exactly.
#[derive(Debug)]
pub(crate) struct Bvh {
    /// The block's points along a Morton curve; each run of eight is a leaf.
    order: Vec<u32>,
    /// From the leaves' boxes up to the single top group.
    levels: Vec<Vec<Boxes>>,
    origin: DVec3,
    /// Covers the rounding of single-precision boxes.
    slack: f32,
    _charge: Charge,
}

impl Bvh {
    pub fn new(block: &Block) -> Self {
        let (low, high) = block.extent();
        let step = block.points().grid.step.as_vec3();
        let local = |i: usize| {
            (UVec3::from(block.points().positions[block.rank(i)]) - low).as_vec3() * step
        };
        let side = ((high - low).as_vec3() * step).max_element().max(f32::MIN_POSITIVE);
        let mut keyed: Vec<u64> = (0..block.len())
            .map(|i| {
                let cell = (local(i) / side * 1023.0).as_uvec3();
                u64::from(morton_code(cell)) << 32 | i as u64
            })
            .collect();
        keyed.sort_unstable();
        let order: Vec<u32> = keyed.iter().map(|&key| key as u32).collect();

        let point_box = |&i: &u32| {
            let place = local(i as usize);
            let radius = Some(block.radius(i as usize)).filter(|&it| it > 0.0 && block.has_radii());
            Extent { min: place, max: place, radius: radius.unwrap_or(f32::INFINITY) }
        };
        let mut boxes: Vec<_> =
            order.chunks(WIDTH).map(|leaf| enclose(leaf.iter().map(point_box))).collect();
        let mut levels: Vec<Vec<Boxes>> = Vec::new();
        while !boxes.is_empty() && levels.last().is_none_or(|level| level.len() > 1) {
            levels.push(boxes.chunks(WIDTH).map(Boxes::of).collect());
            boxes = boxes.chunks(WIDTH).map(|group| enclose(group.iter().copied())).collect();
        }
        let bytes =
            size_of_val(&*order) + levels.iter().map(|level| size_of_val(&**level)).sum::<usize>();
        let origin = block.lattice_to_scan(low);
        let slack = side * 4e-6 + (origin.abs().max_element() * 1e-14) as f32;
        Self { order, levels, origin, slack, _charge: block.meter().charge(bytes) }
    }

    /// Visits every point that may lie in `bounds`.
    pub fn near_box(&self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        let low = ((bounds.min - self.origin).as_vec3() - self.slack).max(Vec3::MIN);
        let high = ((bounds.max - self.origin).as_vec3() + self.slack).min(Vec3::MAX);
        let overlaps = |boxes: &Boxes, first: usize| {
            (0..3).fold(0b1111, |all, axis| {
                let is_low = four(&boxes.min[axis], first).cmple(Vec4::splat(high[axis]));
                let is_high = four(&boxes.max[axis], first).cmpge(Vec4::splat(low[axis]));
                all & (is_low & is_high).bitmask()
            })
        };
        self.walk(self.levels.len(), 0, &overlaps, &mut visit);
    }

    /// Visits every point that may lie within `radius` of the segment between `from` and `to`,
    /// which should be clipped to the block first to keep its precision. With `own_radii`, a point
    /// that has a radius must also lie within that many of them.
    pub fn near_segment(
        &self,
        [from, to]: [DVec3; 2],
        radius: f64,
        own_radii: Option<f64>,
        mut visit: impl FnMut(usize),
    ) {
        let start = (from - self.origin).as_vec3();
        let inverse = (to - from).as_vec3().recip().clamp(Vec3::splat(-1e30), Vec3::splat(1e30));
        let widest = Vec4::splat(radius as f32);
        let crosses = |boxes: &Boxes, first: usize| {
            let own = |radii: f64| (four(&boxes.radius, first) * radii as f32).min(widest);
            let reach = own_radii.map_or(widest, own) * 1.0001 + self.slack;
            let mut enter = Vec4::ZERO;
            let mut leave = Vec4::ONE;
            for axis in 0..3 {
                let low = (four(&boxes.min[axis], first) - start[axis] - reach) * inverse[axis];
                let high = (four(&boxes.max[axis], first) - start[axis] + reach) * inverse[axis];
                let (near, far) = if inverse[axis] < 0.0 { (high, low) } else { (low, high) };
                enter = near.max(enter);
                leave = far.min(leave);
            }
            enter.cmple(leave).bitmask()
        };
        self.walk(self.levels.len(), 0, &crosses, &mut visit);
    }

    /// `accept` gives a bit for each of the four boxes from the given one.
    fn walk(
        &self,
        height: usize,
        group: usize,
        accept: &impl Fn(&Boxes, usize) -> u32,
        visit: &mut impl FnMut(usize),
    ) {
        if height == 0 {
            return self.order[group * WIDTH..].iter().take(WIDTH).for_each(|&i| visit(i as usize));
        }
        let boxes = &self.levels[height - 1][group];
        let mut lanes = accept(boxes, 0) | accept(boxes, 4) << 4;
        while lanes != 0 {
            self.walk(height - 1, group * WIDTH + lanes.trailing_zeros() as usize, accept, visit);
            lanes &= lanes - 1;
        }
    }
}
