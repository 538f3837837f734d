//! The samples in the 27 cells around one cell.

use super::cells::{CellId, Cells, EMPTY, LANES};
use super::plane::{Moments, Plane};
use super::samples::Sample;
use super::voronoi::{Reaches, STEPS, Site, moved, sites};
use glam::{UVec3, Vec2, Vec3A, Vec4};

/// A patch of more points than this is divided, and thinned if it is used all the same.
pub(super) const MOST_POINTS: f32 = 150.0;
/// What is left of each cell of a thinned patch.
const THINNED_CELL: usize = 24;
/// Fewer points than this may lie in a plane by chance.
const FEWEST_ON_PLANE: f32 = 10.0;
/// The thickness of a flat patch, over its width. At a right-angled edge it is a half.
const FLAT: f32 = 0.22;
/// A patch this much thinner than wide bends too little for its parts to need planes of their own.
const VERY_FLAT: f32 = 0.04;
/// The width of a line, over its length.
const NARROW: f32 = 0.25;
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
            even_spacing: 0.0,
            plane: Plane::default(),
            shape: Shape::Line,
            center_height: 0.0,
            sites: [0.0; MOST_SITES],
            site_count: 0,
        }
    }

    /// Moves to the cells `around`, the first of which is the middle one and holds `place`. It then needs a plane.
    pub fn move_to(&mut self, tree: &Cells, around: &[CellId; 27], place: [u32; 3]) {
        let mut cell_count = 0;
        for &cell in around {
            self.cells[cell_count % 32] = cell;
            cell_count += usize::from(cell != EMPTY);
        }
        self.cell_count = cell_count;
        let half = 1u32 << (31 - self.level);
        self.center = UVec3::from(place) & !(half - 1) | half;
        self.count = around
            .as_chunks()
            .0
            .iter()
            .map(|&[a, b, c]| tree.count(a) + tree.count(b) + tree.count(c))
            .sum();
        self.even_spacing = 3.0 * self.side / self.count.sqrt();
        self.site_count = 0;
    }

    pub fn fit_plane(&mut self, tree: &mut Cells) {
        let mut moments = Moments::default();
        for &cell in &self.cells[..self.cell_count] {
            moments.add(tree.moments(cell, self.level));
        }
        self.set_plane(tree, Plane::fit(&moments));
    }

    /// Whether a fit would find nothing but the plane of `parent`.
    pub fn lies_in(&self, parent: &Self) -> bool {
        let is_very_flat = parent.plane.thickness < VERY_FLAT * parent.plane.width;
        // Far fewer points may be off that plane without having moved it.
        parent.shape == Shape::Flat && is_very_flat && self.count * 5.5 > parent.count
    }

    pub fn set_plane(&mut self, tree: &Cells, plane: Plane) {
        let Plane { center, normal, length, width, thickness } = plane;
        self.plane = plane;
        self.center_height = (tree.position(self.center.into()) - center).as_vec3a().dot(normal);
        self.shape = if self.count < FEWEST_ON_PLANE || width <= NARROW * length {
            Shape::Line
        } else if thickness <= FLAT * width {
            Shape::Flat
        } else {
            Shape::Lump
        };
    }

    /// Whether the points are all in one place, so that dividing would never part them.
    pub fn is_one_place(&self) -> bool {
        self.plane.length <= 1.0 + 1e-6 * self.plane.center.length() as f32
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

    /// From positions to steps along two axes of the plane, with the middle of the patch at zero.
    fn projection(&self, tree: &Cells) -> impl Fn([Vec4; 3]) -> Vec4 + use<> {
        let center = tree.position(self.center.into()).as_vec3a();
        let along = |direction: Vec3A| {
            let axis = direction * (STEPS / self.side);
            let [a, b, c, start] = axis.extend(axis.dot(center)).to_array().map(Vec4::splat);
            move |[x, y, z]: [Vec4; 3]| (a * x + b * y) + (c * z - start)
        };
        let (u, v) = self.plane.normal.any_orthonormal_pair();
        let (u, v) = (along(u), along(v));
        move |positions| sites(u(positions), v(positions))
    }

    /// The Voronoi cell, in the plane, of sample `index`, which is in the middle cell.
    #[inline]
    pub fn reaches(&mut self, tree: &Cells, index: usize) -> Reaches {
        if self.site_count == 0 {
            self.project(tree);
        }
        let own = match self.count <= MOST_POINTS {
            true => self.sites[index - tree.range(self.cells[0]).start],
            false => self.site(tree, tree.sample(index)),
        };
        Reaches::of(own, self.sites[..self.site_count].as_chunks().0)
    }

    /// Whether there are points on most sides of sample `index`, as there would be in a surface whose
    /// Voronoi cells have `reach`. It follows [`reaches`](Self::reaches).
    pub fn surrounds(&self, tree: &Cells, index: usize, reach: f32) -> bool {
        let own = self.site(tree, tree.sample(index));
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
    fn site(&self, tree: &Cells, sample: &Sample) -> Site {
        self.projection(tree)(alone(tree, sample)).x
    }

    #[inline(never)]
    fn project(&mut self, tree: &Cells) {
        let project = self.projection(tree);
        let cells = &self.cells[..self.cell_count];
        let mut len = 0;
        if self.count <= MOST_POINTS {
            // Whole lanes are written, and the next cell overwrites what was too much.
            for &cell in cells {
                let [xs, ys, zs] = tree.lanes(tree.range(cell));
                let rows = self.sites[len..].as_chunks_mut::<LANES>().0;
                for (((sites, xs), ys), zs) in rows.iter_mut().zip(xs).zip(ys).zip(zs) {
                    for start in [0, 4] {
                        let four = |column: &[f32; LANES]| Vec4::from_slice(&column[start..]);
                        project([four(xs), four(ys), four(zs)]).write_to_slice(&mut sites[start..]);
                    }
                }
                len += tree.range(cell).len();
            }
        } else {
            for sample in cells.iter().flat_map(|&cell| thinned(tree.samples(cell))) {
                self.sites[len] = project(alone(tree, sample)).x;
                len += 1;
            }
        }
        let filler = self.sites[0];
        self.sites[len..][..LANES].fill(filler);
        self.site_count = len.next_multiple_of(LANES);
    }

    /// The distances from `sample` to the three nearest points in other places, rising, or infinity.
    pub fn nearest(&self, tree: &Cells, sample: &Sample) -> [f32; 3] {
        let own = self.offset(sample);
        let mut least = [f32::INFINITY; 3];
        for other in
            self.cells[..self.cell_count].iter().flat_map(|&cell| thinned(tree.samples(cell)))
        {
            let mut squared = self.offset(other).distance_squared(own);
            if squared < least[2] && squared > 0.0 {
                for best in &mut least {
                    (*best, squared) = (squared.min(*best), squared.max(*best));
                }
            }
        }
        least.map(f32::sqrt)
    }
}

fn thinned(samples: &[Sample]) -> impl Iterator<Item = &Sample> {
    samples.iter().step_by(samples.len().div_ceil(THINNED_CELL))
}

/// The position of `sample` in every lane.
fn alone(tree: &Cells, sample: &Sample) -> [Vec4; 3] {
    tree.position(sample.place).as_vec3().to_array().map(Vec4::splat)
}
