//! Soft light from a sun, the sky and a lamp, as a scanner's camera would have recorded it.

use super::solid::Solid;
use glam::Vec3;

/// How fast a shadow's edge widens with the distance from what casts it.
const PENUMBRA: f32 = 0.007;

#[derive(Clone)]
pub struct Lighting {
    pub to_sun: Vec3,
    pub sun: Vec3,
    pub sky: Vec3,
    /// The places of warm lamps.
    pub lamps: Vec<Vec3>,
    /// How far away a solid still shuts out the sky.
    pub reach: f32,
}

impl Lighting {
    /// Whether `solid` can shut the sky out of some point between `min` and `max`.
    pub fn is_near(&self, solid: &Solid, min: Vec3, max: Vec3) -> bool {
        (solid.min - max).max(min - solid.max).max_element() < 2.0 * self.reach
    }

    /// Where a ray to the sun, as thick as the box from `min` to `max`, passes `solid`'s bounds.
    pub fn sun_passes(&self, solid: &Solid, min: Vec3, max: Vec3) -> Option<(f32, f32)> {
        let margin = PENUMBRA * (solid.max - min).abs().max((max - solid.min).abs()).length();
        let [low, high] =
            [solid.min - margin - max, solid.max + margin - min].map(|d| d / self.to_sun);
        let (enter, leave) = (low.min(high).max_element().max(0.0), low.max(high).min_element());
        (enter < leave).then_some((enter, leave))
    }

    /// The factor for an sRGB colour at `point`.
    pub fn shade(&self, point: Vec3, normal: Vec3, near: &[&Solid], sunward: &[&Solid]) -> Vec3 {
        let clear = |step: f32| {
            let (height, probe) = (step * self.reach, point + normal * step * self.reach);
            let gap = near.iter().fold(height, |gap, solid| {
                let to_bounds = (solid.min - probe).max(probe - solid.max).max_element();
                if to_bounds < gap { gap.min(solid.distance(probe)) } else { gap }
            });
            (gap / height).max(0.0)
        };
        let open = [0.08, 0.22, 0.5, 1.0].map(clear).iter().sum::<f32>() / 4.0;
        let slope = 0.8 + 0.16 * normal.z + 0.16 * normal.dot(self.to_sun);
        let mut light = self.sky * slope * (0.22 + 0.78 * open);

        let facing = normal.dot(self.to_sun);
        if facing > 0.0 {
            let start = point + normal * 0.02 * self.reach;
            let lit = sunward.iter().try_fold(1.0_f32, |lit, solid| {
                Some(lit.min(self.sun_past(solid, start))).filter(|&lit| lit > 0.0)
            });
            light += self.sun * facing * lit.unwrap_or(0.0);
        }
        for lamp in &self.lamps {
            let (direction, distance) = (*lamp - point).normalize_and_length();
            let strength =
                (0.3 + 0.7 * normal.dot(direction)).max(0.0) / (0.5 + distance * distance);
            light += Vec3::new(0.55, 0.38, 0.18) * strength * open;
        }
        light.powf(1.0 / 2.2)
    }

    /// How much of the sun is seen from `point` past `solid`.
    fn sun_past(&self, solid: &Solid, point: Vec3) -> f32 {
        let Some((mut travelled, leave)) = self.sun_passes(solid, point, point) else { return 1.0 };
        let mut seen = 1.0_f32;
        let least_step = (leave - travelled) / 24.0;
        while travelled < leave && seen > 0.0 {
            let gap = solid.distance(point + self.to_sun * travelled);
            seen = seen.min(0.5 + gap / (2.0 * PENUMBRA * travelled).max(1e-4));
            travelled += gap.max(least_step).max(0.01 * self.reach);
        }
        seen.max(0.0)
    }
}
