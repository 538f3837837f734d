//! The samples in the 27 cells around one cell.

use super::cells::{CellId, Cells, EMPTY};
use super::columns::LANES;
use super::moments::Moments;
use super::plane::Plane;
use super::projection::Projection;
use super::rows::Rows;
use super::samples::Sample;
use super::voronoi::{Reaches, STEPS, Site, moved};
use glam::{UVec3, Vec2, Vec3A};
use std::hint::select_unpredictable;
use std::ops::Range;
use wide::{f32x4, f32x8};

/// A patch of more points than this is divided, and thinned if it is used all the same.
pub(super) const MOST_POINTS: f32 = 150.0;
/// What is left of each cell of a thinned patch.
const THINNED_CELL: usize = 24;
/// Fewer points than this may lie in a plane by chance.
const FEWEST_ON_PLANE: f32 = 10.0;
/// The thickness of a flat patch, over its width. At a right-angled edge it is a half.
pub(super) const FLAT: f32 = 0.22;
/// The width of a line, over its length.
const NARROW: f32 = 0.25;
/// The width of a filled patch, over the side of a cell. On an even surface it is 0.87.
const FILLED: f32 = 0.7;
/// Room for the sites of any patch, and for the lanes that are written past them.
const MOST_SITES: usize = 27 * THINNED_CELL + 2 * LANES;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Shape {
    /// Too few points, or too nearly in one line, to show a surface: a scan ring or a wire.
    #[default]
    Line,
    Flat,
    /// An edge, leaves, or a surface whose noise is as large as the patch.
    Lump,
}

/// Lengths are in places.
pub(super) struct Patch {
    /// The middle one, and then the others that are not empty.
    cells: [CellId; 32],
    cell_count: usize,
    level: u8,
    /// The middle of the middle cell.
    center: UVec3,
    /// Of one cell.
    pub side: f32,
    pub count: f32,
    /// How many of those points are in the middle cell.
    pub cell_points: f32,
    /// The spacing that the points would have on one even surface across the patch.
    pub even_spacing: f32,
    pub plane: Plane,
    pub shape: Shape,
    /// The height of `center` over the plane.
    center_height: f32,
    sites: [Site; MOST_SITES],
    /// Zero until the sites are needed.
    site_count: usize,
}

impl Patch {
    pub fn new(level: u8) -> Self {
        Self {
            cells: [EMPTY; 32],
            cell_count: 0,
            level,
            center: UVec3::ZERO,
            side: (1u64 << (32 - level)) as f32,
            count: 0.0,
            cell_points: 0.0,
            even_spacing: 0.0,
            plane: Plane::default(),
            shape: Shape::Line,
            center_height: 0.0,
            sites: [0; MOST_SITES],
            site_count: 0,
        }
    }

    /// Moves to the cells `around`, the first of which is the middle one.
    #[inline(never)]
    pub fn move_to(&mut self, tree: &Cells, around: &[CellId; 27]) {
        let mut cell_count = 0;
        for &cell in around {
            self.cells[cell_count % 32] = cell;
            cell_count += usize::from(cell != EMPTY);
        }
        self.cell_count = cell_count;
        let half = 1u32 << (31 - self.level);
        self.center = UVec3::from(tree.samples(around[0])[0].place) & !(half - 1) | half;
        let mut moments = Moments::default();
        for &cell in self.cells() {
            moments.add(tree.moments(cell));
        }
        self.cell_points = tree.moments(around[0]).count();
        self.fit(tree, &moments);
    }

    /// Becomes the core of `parent`: a patch of this one's size around the middle of that one. It has a
    /// count, a plane and a shape, but no cells. `rows` lists the parent's samples.
    #[inline(never)]
    pub fn move_to_core(&mut self, tree: &Cells, parent: &Self, rows: &mut Rows) {
        self.cell_count = 0;
        self.center = parent.center;
        self.fit(tree, &rows.moments_in_cube(tree, self.middle(tree).into(), 1.5 * self.side));
    }

    #[inline]
    fn fit(&mut self, tree: &Cells, moments: &Moments) {
        self.site_count = 0;
        self.count = moments.count();
        self.even_spacing = 3.0 * self.side / self.count.sqrt();
        self.plane = Plane::fit(moments);
        let Plane { center, normal, length, width, thickness } = self.plane;
        self.center_height = (tree.columns.position(self.center) - center).as_vec3a().dot(normal);
        // Without branches, which would wait for the fit.
        let is_line = (self.count < FEWEST_ON_PLANE) | (width <= NARROW * length);
        let spread = select_unpredictable(thickness <= FLAT * width, Shape::Flat, Shape::Lump);
        self.shape = select_unpredictable(is_line, Shape::Line, spread);
    }

    /// Whether the points spread across the patch both ways, unlike those of a border or a few wires.
    #[inline]
    pub fn is_filled(&self) -> bool {
        self.plane.width >= FILLED * self.side
    }

    /// Whether the points are all in one place, so that dividing would never part them.
    pub fn is_one_place(&self) -> bool {
        self.plane.length <= 1.0 + 1e-6 * self.plane.center.as_vec3a().abs().element_sum()
    }

    /// Whether the points fill more cells than a surface with an edge can.
    pub fn is_volume(&self) -> bool {
        self.cell_count > 16
    }

    /// The spacing that the points would have if spread evenly over their length and width.
    pub fn spread_spacing(&self) -> f32 {
        (12.0 * self.plane.length * self.plane.width / self.count).sqrt()
    }

    /// From the middle to `sample`.
    #[inline]
    fn offset(&self, sample: &Sample) -> Vec3A {
        UVec3::from(sample.place).wrapping_sub(self.center).as_ivec3().as_vec3a()
    }

    /// The distance of `sample` from the plane.
    #[inline]
    pub fn height(&self, sample: &Sample) -> f32 {
        (self.offset(sample).dot(self.plane.normal) + self.center_height).abs()
    }

    /// The middle one, and then the others that are not empty.
    pub fn cells(&self) -> &[CellId] {
        &self.cells[..self.cell_count]
    }

    /// The position of the middle of the middle cell.
    #[inline]
    pub fn middle(&self, tree: &Cells) -> Vec3A {
        tree.columns.position(self.center).as_vec3a()
    }

    #[inline(always)]
    fn projection(&self, tree: &Cells) -> Projection {
        Projection::new(self.middle(tree), self.plane.normal, self.side / STEPS)
    }

    /// The Voronoi cell, in the plane, of sample `index`, which is in the middle cell.
    #[inline]
    pub fn reaches(&mut self, tree: &Cells, index: usize) -> Reaches {
        if self.site_count == 0 {
            self.project(tree);
        }
        let own = match self.count <= MOST_POINTS {
            true => self.sites[index - tree.range(self.cells[0]).start],
            false => self.site(tree, index),
        };
        Reaches::of(own, self.sites[..self.site_count].as_chunks().0)
    }

    /// Whether there are points on most sides of sample `index`, as there would be in a surface whose
    /// Voronoi cells have `reach`. It follows [`reaches`](Self::reaches).
    pub fn surrounds(&self, tree: &Cells, index: usize, reach: f32) -> bool {
        let own = self.site(tree, index);
        let is_bare = |way: &Vec2| {
            let probe = moved(own, *way * 2.0 * reach);
            2.0 * Reaches::of(probe, self.sites[..self.site_count].as_chunks().0).nearest()
                > 1.2 * reach
        };
        let [rising, falling] = [Vec2::new(1.0, 1.0), Vec2::new(-1.0, 1.0)].map(Vec2::normalize);
        let ways = [Vec2::X, rising, Vec2::Y, falling, -Vec2::X, -rising, -Vec2::Y, -falling];
        let bare = ways.iter().fold(0u8, |bare, way| bare << 1 | u8::from(is_bare(way)));
        // A straight border leaves three in a row bare. A pole has bare ones on both sides.
        let runs = (bare & !bare.rotate_left(1)).count_ones();
        bare.count_ones() <= 3 && runs <= 1
    }

    #[inline(never)]
    fn site(&self, tree: &Cells, index: usize) -> Site {
        site_of(tree, &self.projection(tree), index)
    }

    #[inline(never)]
    fn project(&mut self, tree: &Cells) {
        let projection = self.projection(tree);
        let cells = &self.cells[..self.cell_count];
        let mut len = 0;
        if self.count <= MOST_POINTS {
            let reader = tree.columns.reader();
            // Whole lanes are written, and the next cell overwrites what was too much.
            for &cell in cells {
                for (row, start) in tree.range(cell).step_by(LANES).enumerate() {
                    let sites = projection.steps(reader.positions(start)).sites();
                    self.sites[len + row * LANES..][..LANES].copy_from_slice(&sites);
                }
                len += tree.range(cell).len();
            }
        } else {
            for index in cells.iter().flat_map(|&cell| thinned(tree.range(cell))) {
                self.sites[len] = site_of(tree, &projection, index);
                len += 1;
            }
        }
        let filler = self.sites[0];
        self.sites[len..][..LANES].fill(filler);
        self.site_count = len.next_multiple_of(LANES);
    }

    /// Whether three points in other places are within `distance` of the middle cell's sample `index`.
    #[inline(never)]
    pub fn has_three_within(&self, tree: &Cells, index: usize, distance: f32) -> bool {
        let own = tree.columns.position_of(tree.range(self.cells[0]).start + index);
        let reach = f32x4::splat(distance * distance);
        let mut near = f32x4::ZERO;
        self.cells().iter().any(|&cell| {
            tree.columns.for_offsets(tree.range(cell), own, |[x, y, z], weights| {
                let squared = x * x + y * y + z * z;
                near += weights & squared.simd_gt(f32x4::ZERO) & squared.simd_lt(reach);
            });
            near.reduce_add() >= 3.0
        })
    }

    /// The distances from `sample` to the three nearest points in other places, rising, or infinity.
    pub fn nearest(&self, tree: &Cells, sample: &Sample) -> [f32; 3] {
        let own = self.offset(sample);
        let mut least = [f32::INFINITY; 3];
        for other in self.cells().iter().flat_map(|&cell| thinned(tree.range(cell))) {
            let mut squared = self.offset(tree.sample(other)).distance_squared(own);
            if squared < least[2] && squared > 0.0 {
                for best in &mut least {
                    (*best, squared) = (squared.min(*best), squared.max(*best));
                }
            }
        }
        least.map(f32::sqrt)
    }
}

fn thinned(samples: Range<usize>) -> impl Iterator<Item = usize> {
    let step = samples.len().div_ceil(THINNED_CELL);
    samples.step_by(step)
}

#[inline(always)]
fn site_of(tree: &Cells, projection: &Projection, index: usize) -> Site {
    projection.steps(tree.columns.position_of(index).map(f32x8::splat)).sites()[0]
}
