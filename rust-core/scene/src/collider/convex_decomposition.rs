//! Several convex shapes for one concave thing, by parry's V-HACD.

use super::Mesh;
use super::convex_hull::{MOST_VERTICES, convex_hull, hull_of, visible_bounds};
use super::lattice::{Cell, Lattice};
use super::marching_cubes::marching_cubes;
use super::points::for_each_solid;
use super::space::Space;
use super::voxels::Binner;
use crate::{CloudReader, CloudSnapshot};
use glam::DVec3;
use mote_formats::{Error, Result};
use parry3d::math::Vector;
use parry3d::transformation::vhacd::{VHACD, VHACDParameters};

const MOST_PARTS: u32 = 256;
/// parry cannot be held to fewer parts than this.
const FEWEST_SPLIT: u32 = 4;
/// Voxels along the longest side.
const RESOLUTION: u32 = 40;

/// At most `max_parts` convex hulls that together follow the visible points, hollows included;
/// 1 gives the plain hull, and 16 suits most things. Each has at most 64 vertices. There are none if
/// there are no points. This may read the disk, and takes a while.
pub fn convex_hulls(snapshot: &CloudSnapshot, max_parts: u32) -> Result<Vec<Mesh>> {
    check_part_count(max_parts)?;
    let mut parts =
        if max_parts >= FEWEST_SPLIT { decompose(snapshot, max_parts)? } else { Vec::new() };
    // One part is better made from the points themselves.
    if parts.len() < 2 {
        parts = vec![convex_hull(snapshot)?];
    }
    parts.retain(|part| !part.is_empty());
    Ok(parts)
}

pub(super) fn check_part_count(max_parts: u32) -> Result<()> {
    if (1..=MOST_PARTS).contains(&max_parts) {
        return Ok(());
    }
    Err(Error::invalid(
        format!("cannot make {max_parts} convex parts"),
        format!("Ask for 1 to {MOST_PARTS}"),
    ))
}

fn decompose(snapshot: &CloudSnapshot, max_parts: u32) -> Result<Vec<Mesh>> {
    let mut reader = CloudReader::new(snapshot.clone());
    let bounds = visible_bounds(&mut reader)?;
    if bounds.is_empty() {
        return Ok(Vec::new());
    }
    let lattice = Lattice::around(&bounds, snapshot.spacing()?, RESOLUTION.into());
    let mut binner = Binner::new(lattice, Cell::ZERO);
    for_each_solid(&mut reader, |point| binner.add(point))?;
    let space = Space::within(lattice.limits);
    let surface = marching_cubes(&binner.finish(&space), &space).mesh;
    let (origin, voxel) = (bounds.min, lattice.voxel);

    let parameters = VHACDParameters {
        resolution: RESOLUTION,
        // parry halves parts until there are twice this many, rounded up to a power of two.
        max_convex_hulls: 1 << (max_parts.ilog2() - 1),
        concavity: 0.03,
        ..VHACDParameters::default()
    };
    let local = |vertex: &DVec3| Vector::from(((*vertex - origin) / voxel).as_vec3().to_array());
    let vertices: Vec<Vector> = surface.vertices.iter().map(local).collect();
    let parts = VHACD::decompose(&parameters, &vertices, &surface.triangles, true);
    // Hulls of the surface within each part, since those of its voxels would hover.
    let hull = |part: &Vec<Vector>| {
        let scanned =
            |point: &Vector| origin + DVec3::from(point.to_array().map(f64::from)) * voxel;
        hull_of(part.iter().map(scanned).collect(), voxel / 4.0, MOST_VERTICES)
    };
    let parts = parts.compute_primitive_intersections(&vertices, &surface.triangles);
    Ok(parts.iter().map(hull).collect())
}
