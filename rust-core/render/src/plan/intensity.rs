//! UnityPIC's range of intensity: two deviations each way from the mean, averaged over the nodes in
//! view by their points.

use super::table::CloudEntry;
use super::view_state::Admitted;
use glam::DVec3;
use mote_scene::Draw;
use rustc_hash::FxHashMap;

/// Sets each cloud's range. A cloud and its pieces share one, so that they match.
pub(super) fn normalise(clouds: &mut [CloudEntry], draws: &[Draw<Admitted>]) {
    let mut sums = FxHashMap::<u128, DVec3>::default();
    for draw in draws {
        if let Some(scan) = clouds[draw.cloud as usize].intensity_of {
            let (mean, deviation) = draw.resident.intensity;
            *sums.entry(scan).or_default() +=
                DVec3::new(mean.into(), deviation.into(), 1.0) * f64::from(draw.count);
        }
    }
    for cloud in clouds {
        if let Some(sum) = cloud.intensity_of.and_then(|scan| sums.get(&scan)) {
            let (mean, reach) = ((sum.x / sum.z) as f32, ((2.0 * sum.y / sum.z) as f32).max(0.5));
            cloud.intensity_range = (mean - reach, mean + reach);
        }
    }
}
