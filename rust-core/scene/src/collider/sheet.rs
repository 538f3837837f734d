//! The plane through a voxel and its neighbours, where they lie flat.

use super::voxels::{Blob, Voxels, around, outer};
use crate::query::least_spread;
use glam::{DMat3, DVec3, IVec3};

/// Points that spread further than this from their plane, in voxels, are an edge or a lump.
const THICKEST: f64 = 0.2;
/// The least product of the two variances within the plane. A row of voxels has 0.05 at most, and
/// is a pole or a wire.
const LEAST_BREADTH: f64 = 0.06;
/// More points than this give a voxel no more weight, or a dense wall would drown a sparse floor.
const AMPLE_POINTS: f64 = 16.0;
/// A height that is off the plane by this many standard errors is half believed.
const DOUBT: f64 = 2.0;

/// In voxels from one voxel's centre.
#[derive(Clone, Copy)]
pub(super) struct Sheet {
    /// It may point to either side.
    pub normal: DVec3,
    /// The plane's place along the normal.
    height: f64,
    /// The axis that is nearest to the normal.
    pub across: usize,
    /// Two bits for each axis: whether the sheet ends at this voxel, downwards and upwards.
    rims: u8,
}

impl Sheet {
    /// The sheet that `voxel` is part of, if any.
    pub fn fit(voxels: &Voxels<Blob>, voxel: IVec3) -> Option<Self> {
        let with_points = |step: IVec3| voxels.get(voxel + step).filter(|blob| blob.count > 0.0);
        let (mut total, mut sum, mut products) = (0.0, DVec3::ZERO, DMat3::ZERO);
        for step in around() {
            let Some(blob) = with_points(step) else { continue };
            let weight =
                blob.count.min(AMPLE_POINTS) * f64::from((2 - step.abs()).element_product());
            let mean = step.as_dvec3() + blob.mean;
            total += weight;
            sum += mean * weight;
            products += (blob.covariance + outer(mean, mean)) * weight;
        }
        let mean = sum / total;
        let covariance = products / total - outer(mean, mean);
        let normal = least_spread(covariance)?;
        let variance = normal.dot(covariance * normal).max(0.0);
        let breadth = (covariance + outer(normal, normal) * (1.0 - variance)).determinant();
        if variance > THICKEST.powi(2) || breadth < LEAST_BREADTH {
            return None;
        }

        // A column of voxels across the sheet has all its points there, however the noise falls.
        let across = normal.abs().max_position();
        let column = |step: IVec3| {
            let steps = [-1, 0, 1].map(|layer| step + IVec3::AXES[across] * layer);
            steps.into_iter().filter_map(|step| Some((step, with_points(step)?)))
        };
        let (mut count, mut rise) = (0.0, 0.0);
        for (step, blob) in column(IVec3::ZERO) {
            count += blob.count;
            rise += blob.count * normal.dot(step.as_dvec3() + blob.mean - mean);
        }
        // The plane alone would shrink what is curved, and the column alone would keep the noise.
        let rise = rise / count.max(1.0);
        let doubt = DOUBT.powi(2) * variance / count.max(1.0);
        let belief = rise * rise / (rise * rise + doubt + f64::MIN_POSITIVE);

        let mut rims = 0;
        for axis in (0..3).filter(|&axis| axis != across) {
            for (bit, sign) in [(0, -1), (1, 1)] {
                let ends = column(IVec3::AXES[axis] * sign).next().is_none();
                rims |= u8::from(ends) << (2 * axis + bit);
            }
        }
        Some(Self { normal, height: normal.dot(mean) + rise * belief, across, rims })
    }

    /// Whether the sheet goes on all round the voxel.
    pub fn is_surrounded(&self) -> bool {
        self.rims == 0
    }

    /// Whether the sheet ends at the voxel, in the direction `sign` along `axis`.
    pub fn ends(&self, axis: usize, sign: f64) -> bool {
        self.rims >> (2 * axis + usize::from(sign > 0.0)) & 1 == 1
    }

    /// How far `place` is off the plane, along the normal.
    pub fn height_of(&self, place: DVec3) -> f64 {
        self.normal.dot(place) - self.height
    }

    /// The nearest place in the plane.
    pub fn project(&self, place: DVec3) -> DVec3 {
        place - self.normal * self.height_of(place)
    }
}
