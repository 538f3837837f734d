//! Finds, in a sample of a scan, where most of it lies, its floor, and a sky around it.

use crate::{Bounds, UpAxis};
use glam::DVec3;

/// A share of the points, and how many times as far out as those the bulk may reach. The more
/// points lie outside, the farther off they must be to be left out.
const REACHES: [(f64, f64); 4] = [(0.6, 32.0), (0.7, 16.0), (0.85, 8.0), (0.95, 4.0)];
/// A sky has at least this many points of the sample.
const FEWEST_IN_SKY: usize = 16;
/// Its points are this near to one distance from the middle, as a share of that distance.
const SKY_THICKNESS: f64 = 0.25;
/// The mean of the directions to a sky's points is no longer than this. It is 0.5 for a dome, and
/// nearly 1 for a second site far away.
const SKY_LOPSIDEDNESS: f64 = 0.75;

pub(super) struct Bulk {
    /// The median on each axis.
    middle: DVec3,
    /// Points that are farther from the middle are outliers.
    reach: f64,
    /// The points of the sample that are well within reach.
    pub core: Vec<DVec3>,
    /// The distance from the middle at which a sky begins.
    sky: Option<f64>,
}

impl Bulk {
    /// `sample` is not empty.
    pub fn of(sample: &[DVec3]) -> Self {
        let median = |axis| quantile(&sorted(sample.iter().map(|point| point[axis])), 0.5);
        let middle = DVec3::from([0, 1, 2].map(median));
        let distances = sorted(sample.iter().map(|point| point.distance(middle)));
        let reaches = REACHES.map(|(share, times)| times * quantile(&distances, share));
        // A heap of copies in the middle says nothing of the scan's size.
        let reach = reaches.into_iter().filter(|&reach| reach > 0.0).fold(f64::INFINITY, f64::min);
        let is_core = |point: &DVec3| point.distance(middle) <= reach / 2.0;
        let core = sample.iter().copied().filter(is_core).collect();
        let offsets = sample.iter().map(|point| point - middle);
        let outliers: Vec<_> = offsets.filter(|offset| offset.length() > reach).collect();
        Self { middle, reach, core, sky: sky(&outliers) }
    }

    pub fn has_sky(&self) -> bool {
        self.sky.is_some()
    }

    pub fn is_sky(&self, position: DVec3) -> bool {
        self.sky.is_some_and(|start| position.distance(self.middle) > start)
    }

    /// Holds all that is not sky.
    pub fn under_sky(&self) -> Bounds {
        Bounds::around(self.middle, DVec3::splat(self.sky.unwrap_or(f64::INFINITY)))
    }

    /// What to frame of points that have the bounds `shown`: all, unless some are outliers.
    pub fn bounds(&self, shown: Bounds) -> Bounds {
        let within_reach = Bounds::around(self.middle, DVec3::splat(self.reach));
        let core = Bounds::of(self.core.iter().copied()).intersection(shown);
        if within_reach.union(shown) == within_reach || core.is_empty() { shown } else { core }
    }

    /// The height on which the points in `bounds` stand. A few that lie under a floor are passed
    /// over, but not the feet of a table.
    pub fn floor(&self, bounds: Bounds, up: UpAxis) -> f64 {
        let heights = sorted(self.core.iter().map(|point| point.dot(up.direction())));
        let [lowest, highest] = up.heights(bounds);
        let low = quantile(&heights, 0.005);
        let rise = quantile(&heights, 0.015) - low;
        (low - rise).max(lowest).min(highest)
    }
}

/// The distance at which a sky begins, if most `outliers` form a shell around zero.
fn sky(outliers: &[DVec3]) -> Option<f64> {
    if outliers.len() < FEWEST_IN_SKY {
        return None;
    }
    let radius = quantile(&sorted(outliers.iter().map(|offset| offset.length())), 0.5);
    let is_on_shell = |offset: &&DVec3| (offset.length() / radius - 1.0).abs() < SKY_THICKNESS;
    let shell: Vec<_> = outliers.iter().filter(is_on_shell).map(|at| at.normalize()).collect();
    let count = shell.len() as f64;
    let surrounds = (shell.iter().sum::<DVec3>() / count).length() < SKY_LOPSIDEDNESS;
    // The skyline of a scan from a tripod is a ring, which is flat.
    let is_round = Bounds::of(shell).size().min_element() > 0.7;
    let is_most = count > 0.75 * outliers.len() as f64;
    (is_most && surrounds && is_round).then_some(radius * (1.0 - SKY_THICKNESS))
}

pub(super) fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The value that `share` of the `sorted` values lie below.
pub(super) fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() as f64 * share) as usize).min(sorted.len() - 1)]
}
