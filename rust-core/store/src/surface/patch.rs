//! The samples in the 27 cells around one cell.

use super::cells::{CellId, Cells, EMPTY};
use super::plane::{Moments, Plane};
use super::samples::Sample;
use super::voronoi::{Reaches, Site, site};
use glam::{IVec3, UVec3, Vec3, Vec3A};

/// A patch of more points than this is divided, and thinned if it is used all the same.
pub(super) const MOST_POINTS: f32 = 200.0;
/// What is left of each cell of a thinned patch.
const THINNED_CELL: usize = 24;
/// Steps of the Voronoi lattice along the side of a cell.
pub(super) const STEPS: f32 = 24.0;
/// Fewer points than this may lie in a plane by chance.
const FEWEST_ON_PLANE: f32 = 10.0;
/// The thickness of a flat patch, over its width. At a right-angled edge it is a half.
const FLAT: f32 = 0.22;
/// The width of a line, over its length.
const NARROW: f32 = 0.25;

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
#[derive(Default)]
pub(super) struct Patch {
    cells: [CellId; 27],
    cell_count: usize,
    /// The middle of the middle cell.
    center: UVec3,
    /// Of one cell.
    pub side: f32,
    pub count: f32,
    pub plane: Plane,
    pub shape: Shape,
    /// The height of `center` over the plane.
    center_height: f32,
    /// From places to the lattice in the plane.
    axes: [Vec3A; 2],
    /// Empty until needed.
    sites: Vec<Site>,
}

impl Patch {
    /// Becomes the patch of the cells `around`, whose middle one has `level` and holds `place`.
    pub fn reset(&mut self, tree: &Cells, around: &[CellId; 27], place: [u32; 3], level: u8) {
        self.cell_count = 0;
        for &cell in around {
            self.cells[self.cell_count] = cell;
            self.cell_count += usize::from(cell != EMPTY);
        }
        let mut moments = Moments::default();
        self.cells[..self.cell_count].iter().for_each(|&cell| moments.add(tree.moments(cell)));
        let half = 1u32 << (31 - level);
        self.center = UVec3::from(place) & !(half - 1) | half;
        self.side = 2.0 * half as f32;
        self.count = moments.count() as f32;
        self.plane = Plane::fit(&moments);
        let Plane { center, normal, length, width, thickness } = self.plane;
        self.center_height = (tree.position(self.center.into()) - center).as_vec3().dot(normal);
        self.shape = if self.count < FEWEST_ON_PLANE || width <= NARROW * length {
            Shape::Line
        } else if thickness <= FLAT * width {
            Shape::Flat
        } else {
            Shape::Lump
        };
        self.sites.clear();
    }

    /// The spacing that the points would have on one even surface across the patch.
    pub fn even_spacing(&self) -> f32 {
        3.0 * self.side / self.count.sqrt()
    }

    /// From the middle to `sample`.
    #[inline]
    fn offset(&self, sample: &Sample) -> Vec3A {
        let steps = UVec3::from(sample.place).wrapping_sub(self.center);
        IVec3::from_array(steps.to_array().map(|steps| steps as i32)).as_vec3a()
    }

    /// The distance of `sample` from the plane.
    #[inline]
    pub fn height(&self, sample: &Sample) -> f32 {
        (self.offset(sample).dot(self.plane.normal.into()) + self.center_height).abs()
    }

    /// The site of `sample`, and whether it is near enough to the middle to count.
    #[inline]
    fn site(&self, sample: &Sample) -> (Site, bool) {
        // Adding 1.5 x 2^23 leaves the rounded value in the low bits, faster than a cast.
        let rounded = |value: f32| (value + 12_582_912.0).to_bits() as i32;
        let Vec3 { x, y, z } = self.offset(sample).into();
        let [u, v] = self.axes.map(|axis| axis.x * x + axis.y * y + axis.z * z);
        (site(rounded(u), rounded(v)), u * u + v * v < (1.6 * STEPS).powi(2))
    }

    /// The Voronoi cell, in the plane, of a `sample` of the middle cell.
    #[inline]
    pub fn reaches(&mut self, tree: &Cells, sample: &Sample) -> Reaches {
        if self.sites.is_empty() {
            self.project(tree);
        }
        Reaches::of(self.site(sample).0, &self.sites)
    }

    fn project(&mut self, tree: &Cells) {
        let (u, v) = Vec3A::from(self.plane.normal).any_orthonormal_pair();
        self.axes = [u, v].map(|axis| axis * (STEPS / self.side));
        let mut sites = std::mem::take(&mut self.sites);
        sites.resize(27 * THINNED_CELL, 0);
        let mut len = 0;
        self.for_samples(tree, |sample| {
            let (site, is_near) = self.site(sample);
            sites[len] = site;
            len += usize::from(is_near);
        });
        sites.truncate(len);
        self.sites = sites;
    }

    #[inline]
    fn for_samples(&self, tree: &Cells, mut each: impl FnMut(&Sample)) {
        for &cell in &self.cells[..self.cell_count] {
            let samples = tree.samples(cell);
            if self.count <= MOST_POINTS {
                samples.iter().for_each(&mut each);
            } else {
                samples.iter().step_by(samples.len().div_ceil(THINNED_CELL)).for_each(&mut each);
            }
        }
    }

    /// The distances from `sample` to the three nearest other places, rising, or infinity.
    pub fn nearest(&self, tree: &Cells, sample: &Sample) -> [f32; 3] {
        let own = self.offset(sample);
        let mut least = [f32::INFINITY; 3];
        self.for_samples(tree, |other| {
            let mut squared = self.offset(other).distance_squared(own);
            if squared < least[2] && squared > 0.0 {
                for best in &mut least {
                    (*best, squared) = (squared.min(*best), squared.max(*best));
                }
            }
        });
        least.map(f32::sqrt)
    }
}
