//! Where the surface passes between an occupied voxel and an empty one.

use super::sheet::Sheet;
use super::space::Space;
use super::voxels::{Blob, Voxels};
use glam::{DVec3, IVec3};
use std::hash::BuildHasher;

/// How many standard deviations a vertex lies from the mean: three quarters of the way to the rim
/// of an even patch, which keeps it apart from the next voxel's.
const REACH: f64 = 1.3;
/// The same where a sheet ends: all the way.
const RIM_REACH: f64 = 1.73;
/// How much further a sheet goes on, in voxels, so that it meets the next tile of a survey.
const OVERHANG: f64 = 0.25;
/// A sheet that ends this near its limits, in voxels, is taken to have been cut off by them.
const NEAR_LIMITS: f64 = 0.6;
/// A spread much below this share of a voxel is noise, which must not push vertices about.
const NOISE: f64 = 0.1;
/// Half the thickness of a flat sheet, in voxels. It keeps a voxel's vertices apart.
const SKIN: f64 = 0.03;
/// Keeps the vertices around a lone point apart once they are laid in a plane, in voxels.
const APART: f64 = 0.1;
/// The most that a vertex is moved along the surface so that no three are in line, in voxels.
const NUDGE: f64 = 0.02;

/// Places the vertices around one occupied voxel. They depend only on the voxel and its
/// neighbours, so two cells that share it agree.
pub(super) struct Placer {
    voxel: IVec3,
    blob: Blob,
    sheet: Option<Sheet>,
}

impl Placer {
    pub fn new(voxels: &Voxels<Blob>, voxel: IVec3, blob: Blob) -> Self {
        Self { voxel, blob, sheet: Sheet::fit(voxels, voxel) }
    }

    /// The vertex towards the empty voxel in the direction `sign` along `axis`, in the scan.
    pub fn vertex(&self, voxels: &Voxels<Blob>, space: &Space, axis: usize, sign: f64) -> DVec3 {
        let outward = DVec3::AXES[axis] * sign;
        let nudge = self.nudge(voxels, axis, sign);
        let within = match self.sheet {
            None => extreme(&self.blob, outward, REACH) + nudge + outward * SKIN,
            Some(sheet) if sheet.ends(axis, sign) => {
                let rim = self.rim(voxels, space, &sheet, outward);
                // Where the sheet is two voxels thick, this keeps their vertices in order.
                let side = sheet.normal * sheet.height_of(DVec3::ZERO);
                sheet.project(rim + nudge + outward * SKIN) + side * SKIN
            }
            Some(sheet) => {
                // The voxel's own points may be a chance few, by which triangles would fold over.
                let near = if sheet.is_surrounded() {
                    outward / 2.0
                } else {
                    extreme(&self.blob, outward, REACH) + outward * APART
                };
                let side = sheet.normal * sheet.height_of(outward).signum();
                sheet.project(near + nudge) + side * SKIN
            }
        };
        voxels.in_scan(self.voxel, within)
    }

    /// Where `sheet` ends, in the direction `outward`.
    fn rim(&self, voxels: &Voxels<Blob>, space: &Space, sheet: &Sheet, outward: DVec3) -> DVec3 {
        // The voxel may hold only a corner of the sheet, and the next across it the rest.
        let steps = [-1, 0, 1].map(|layer| IVec3::AXES[sheet.across] * layer);
        let column = steps.into_iter().filter_map(|step| voxels.get(self.voxel + step));
        let end_of = |blob: &Blob| extreme(blob, outward, RIM_REACH).dot(outward);
        let with_points = column.filter(|blob| blob.count > 0.0);
        let end = with_points.map(end_of).fold(end_of(&self.blob), f64::max) + OVERHANG;

        let mean = sheet.project(self.blob.mean);
        let limits = voxels.lattice.limits;
        let limit = limits.min.dot(outward).max(limits.max.dot(outward));
        let further = voxels.in_scan(self.voxel, outward * (end + NEAR_LIMITS));
        let is_cut_off =
            further.dot(outward) > limit && limits.contains(voxels.in_scan(self.voxel, mean));
        let end = if is_cut_off { end + NEAR_LIMITS } else { end };

        let along = outward - sheet.normal * sheet.normal.dot(outward);
        let rim = mean + along * (end - mean.dot(outward)) / along.dot(outward);
        let [from, to] = [mean, rim].map(|place| voxels.in_scan(self.voxel, place));
        mean.lerp(rim, space.allowed_share(from, to))
    }

    fn nudge(&self, voxels: &Voxels<Blob>, axis: usize, sign: f64) -> DVec3 {
        let voxel = voxels.first + self.voxel.as_i64vec3();
        let bits = rustc_hash::FxBuildHasher.hash_one((voxel.to_array(), axis, sign > 0.0));
        let bits = (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut nudge = DVec3::ZERO;
        for (turn, shift) in [(1, 48), (2, 32)] {
            nudge[(axis + turn) % 3] = NUDGE * (f64::from((bits >> shift) as u16) / 32768.0 - 1.0);
        }
        nudge
    }
}

/// The farthest place towards `outward` of the ellipsoid that the points' covariance describes, at
/// `reach` standard deviations. On a plane of any slope it stays in the plane.
fn extreme(blob: &Blob, outward: DVec3, reach: f64) -> DVec3 {
    let spread = blob.covariance * outward;
    blob.mean + spread * reach / (spread.dot(outward) + NOISE * NOISE).sqrt()
}
