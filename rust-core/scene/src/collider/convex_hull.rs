//! Convex hulls with few enough vertices for a physics engine.

use super::Mesh;
use super::points::for_each_solid;
use crate::{CloudReader, CloudSnapshot};
use glam::{DVec3, I64Vec3, Vec3Swizzles};
use mote_formats::Result;
use mote_store::Bounds;

/// Unity allows 255 faces and Jolt 256 vertices, but Godot Physics slows well before that.
pub(super) const MOST_VERTICES: usize = 64;
/// A hull is refined until no point is further outside than this share of its thickness.
const PRECISION: f64 = 6e-3;
/// No hull is flatter than about this share of its length.
const THINNEST: f64 = 4e-3;
/// Points are rounded to this many steps across the hull, so that the tests of sides are exact.
const STEPS: f64 = 131_072.0;
/// Only the two ends of each of this many by this many columns, along each axis, are considered.
const COLUMNS: usize = 128;

/// The hull of the visible points, with at most 64 vertices, or an empty mesh if there are none.
/// Flat, thin or single points get a little thickness. This may read the disk.
pub(super) fn convex_hull(snapshot: &CloudSnapshot) -> Result<Mesh> {
    let mut reader = CloudReader::new(snapshot.clone());
    let bounds = visible_bounds(&mut reader)?;
    let per_column =
        (COLUMNS as f64 - 0.5) / bounds.size().max(DVec3::splat(f64::MIN_POSITIVE * 1e9));
    let mut ends: Vec<Option<[DVec3; 2]>> = vec![None; 3 * COLUMNS * COLUMNS];
    for_each_solid(&mut reader, |point| {
        let cell = ((point - bounds.min) * per_column).as_uvec3();
        for (axis, column) in [cell.yz(), cell.xz(), cell.xy()].into_iter().enumerate() {
            let index = (axis * COLUMNS + column.x as usize) * COLUMNS + column.y as usize;
            let [low, high] = ends[index].get_or_insert([point; 2]);
            if point[axis] < low[axis] {
                *low = point;
            } else if point[axis] > high[axis] {
                *high = point;
            }
        }
    })?;
    Ok(hull_of(ends.into_iter().flatten().flatten().collect(), snapshot.spacing()?, MOST_VERTICES))
}

pub(super) fn visible_bounds(reader: &mut CloudReader) -> Result<Bounds> {
    let mut visible = Bounds::EMPTY;
    for_each_solid(reader, |point| visible = visible.union(Bounds { min: point, max: point }))?;
    Ok(visible)
}

/// A closed hull whose vertices are some of `points`. Where they have no depth it gets `thickness`.
pub(super) fn hull_of(mut points: Vec<DVec3>, thickness: f64, most_vertices: usize) -> Mesh {
    if points.is_empty() {
        return Mesh::default();
    }
    let bounds = Bounds::of(points.iter().copied());
    let size = bounds.size().max_element().max(thickness);
    points.iter_mut().for_each(|point| *point = (*point - bounds.center()) / size);
    let rounded = |point: &DVec3| (point * STEPS).round().as_i64vec3();
    let [a, b, c, d] =
        tetrahedron(&mut points, (thickness / size).max(THINNEST)).each_ref().map(rounded);
    let mut points: Vec<I64Vec3> = points.iter().map(rounded).collect();

    // Quickhull. Each round adds the point farthest outside, so the limit costs the least detail.
    let (mut faces, mut next) = (vec![Face::new([a, b, c]), Face::new([a, c, b])], Some(d));
    let tolerance = (PRECISION * faces[0].distance(d).abs()).max(1.0);
    for _ in 3..most_vertices {
        let Some(apex) = next.take() else { break };
        extend(&mut faces, apex);
        let mut farthest = tolerance;
        points.retain(|&point| {
            let outside = faces.iter().map(|face| face.distance(point)).fold(0.0, f64::max);
            if outside > farthest {
                (farthest, next) = (outside, Some(point));
            }
            outside > 0.0
        });
    }
    let scanned = |corner: I64Vec3| bounds.center() + corner.as_dvec3() * (size / STEPS);
    Mesh::welded(faces.iter().map(|face| Mesh {
        vertices: face.corners.map(scanned).into(),
        triangles: vec![[0, 1, 2]],
    }))
}

struct Face {
    corners: [I64Vec3; 3],
    normal: I64Vec3,
    per_length: f64,
}

impl Face {
    fn new(corners: [I64Vec3; 3]) -> Self {
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        Self { corners, normal, per_length: normal.as_dvec3().length_recip() }
    }

    /// Above zero for a point outside. The sign is exact.
    fn distance(&self, point: I64Vec3) -> f64 {
        self.normal.dot(point - self.corners[0]) as f64 * self.per_length
    }
}

/// Replaces the faces that `apex` sees with a cone from their rim.
fn extend(faces: &mut Vec<Face>, apex: I64Vec3) {
    let seen = faces.extract_if(.., |face| face.distance(apex) > 0.0);
    let edges: Vec<_> =
        seen.flat_map(|Face { corners: [a, b, c], .. }| [(a, b), (b, c), (c, a)]).collect();
    let rim = edges.iter().filter(|&&(from, to)| !edges.contains(&(to, from)));
    faces.extend(rim.map(|&(from, to)| Face::new([from, to, apex])));
}

/// Four of `points` that span a volume. Wherever the points span next to nothing, they are first
/// doubled, `thickness` apart.
fn tetrahedron(points: &mut Vec<DVec3>, thickness: f64) -> [DVec3; 4] {
    loop {
        let farthest = |measure: &dyn Fn(DVec3) -> f64| {
            points
                .iter()
                .copied()
                .max_by(|a, b| measure(*a).total_cmp(&measure(*b)))
                .unwrap_or_default()
        };
        let (mut corners, mut spanned) = (vec![farthest(&DVec3::length_squared)], Vec::new());
        while corners.len() < 4 {
            let aside = |point: DVec3| {
                spanned.iter().fold(point - corners[0], |rest, &axis| rest.reject_from(axis))
            };
            let corner = farthest(&|point| aside(point).length_squared());
            if aside(corner).length() < thickness / 4.0 {
                break;
            }
            spanned.push(aside(corner).normalize());
            corners.push(corner);
        }
        let thin = match spanned[..] {
            [] => DVec3::Z,
            [line] => line.any_orthonormal_vector(),
            [first, second] => first.cross(second),
            _ => return std::array::from_fn(|index| corners[index]),
        };
        let half = thin * thickness / 2.0;
        *points = points.iter().flat_map(|&point| [point - half, point + half]).collect();
    }
}
