//! A cloud's effects as the numbers that shaders read.
//!
//! `rust-core/render/shaders/effects.wgsl` has the formulas. Hosts that draw points as meshes have
//! the same in their own language, and read the same numbers.

use super::Dissolve;
use crate::Cloud;
use glam::{DVec3, Vec3, Vec4};
use mote_store::Bounds;
use std::f32::consts::TAU;

/// Contrast turns about this linear grey.
const MIDDLE_GREY: f32 = 0.18;
/// Unless it is set, this many grains of a dissolve span the cloud's diagonal.
const GRAINS_ACROSS: f32 = 40.0;
/// The standard deviation of a spreading dissolve's edge, and the width of its rim, in grains.
const ROUGHNESS: f32 = 0.25;
const RIM_WIDTH: f32 = 1.5;
/// The noise seldom goes beyond this many standard deviations.
const NOISE_REACH: f32 = 2.5;
/// With this slope, the logistic function is within a hundredth of the normal distribution.
const LOGISTIC_SLOPE: f32 = 1.702;
const SHORTEST_LENGTH: f32 = 1e-6;

/// A cloud's effects at this moment, in its local space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EffectUniforms {
    /// The tint, times the gain that exposure and contrast come to; and the contrast.
    pub gain: Vec4,
    /// The emission, and the saturation.
    pub emission: Vec4,
    /// The rim's light, and the opacity.
    pub rim: Vec4,
    /// Where a dissolve spreads from; and its edge's roughness, or 0 if it is even.
    pub dissolve_origin: Vec4,
    /// The noise's radians a unit, or 0 with no dissolve; the threshold; the reciprocal of the rim's
    /// width; and a shadow's darkness, or -1 without baked light.
    pub dissolve: Vec4,
    /// The sway's offset, and its phase in radians.
    pub sway: Vec4,
    /// A plane that gives the share of the cloud's height.
    pub height: Vec4,
    /// The ripple's offset, and its phase in radians.
    pub ripple: Vec4,
    /// Where the ripple starts, and its radians a unit.
    pub ripple_origin: Vec4,
    /// What the burst flies from, and its distance.
    pub burst: Vec4,
    /// The reciprocals of the ripple's and the burst's radii; the sway's radians a unit of offset
    /// times place; and the farthest that a point moves.
    pub falloff: Vec4,
}

impl EffectUniforms {
    /// The fields, in order.
    pub fn rows(&self) -> [Vec4; 11] {
        [
            self.gain,
            self.emission,
            self.rim,
            self.dissolve_origin,
            self.dissolve,
            self.sway,
            self.height,
            self.ripple,
            self.ripple_origin,
            self.burst,
            self.falloff,
        ]
    }
}

/// Zero stands for a length without end.
fn reciprocal(length: f32) -> f32 {
    if length > 0.0 { length.max(SHORTEST_LENGTH).recip() } else { 0.0 }
}

fn radians(cycles: f64, phase: f32) -> f32 {
    (cycles + f64::from(phase)).rem_euclid(1.0) as f32 * TAU
}

/// The roughness, and the first three numbers of [`EffectUniforms::dissolve`].
fn dissolve_numbers(dissolve: &Dissolve, bounds: &Bounds) -> (f32, Vec3) {
    if dissolve.amount <= 0.0 {
        return (0.0, Vec3::ZERO);
    }
    let amount = dissolve.amount.min(1.0);
    let suitable = bounds.size().length() as f32 / GRAINS_ACROSS;
    let grain = if dissolve.grain > 0.0 { dissolve.grain } else { suitable }.max(SHORTEST_LENGTH);
    if !dissolve.spreads {
        let odds = amount / (1.0 - amount).max(1e-9);
        return (0.0, Vec3::new(TAU / grain, odds.ln() / LOGISTIC_SLOPE, 0.0));
    }
    let roughness = ROUGHNESS * grain;
    let rim = if dissolve.rim_width > 0.0 { dissolve.rim_width } else { RIM_WIDTH * grain };
    let origin = DVec3::from(dissolve.origin);
    let farthest = bounds.corners().map(|corner| corner.distance(origin));
    let start = bounds.distance_to(origin) as f32 - NOISE_REACH * roughness - rim;
    let end = farthest.into_iter().fold(0.0, f64::max) as f32 + NOISE_REACH * roughness;
    (roughness, Vec3::new(TAU / grain, start + amount * (end - start), reciprocal(rim)))
}

impl Cloud {
    /// What shaders need to draw the cloud's effects at this moment.
    #[doc(hidden)]
    pub fn effect_uniforms(&self) -> EffectUniforms {
        let effects = &self.effects;
        let (sway, ripple, burst) = (effects.sway, effects.ripple, effects.burst);
        let mut bounds = self.local_bulk();
        if bounds.is_empty() {
            bounds = Bounds::around(DVec3::ZERO, DVec3::ONE);
        }

        let contrast = effects.contrast.clamp(0.0, 4.0);
        let exposure = effects.exposure.clamp(-16.0, 16.0).exp2();
        let gain = MIDDLE_GREY * (exposure / MIDDLE_GREY).powf(contrast);
        let (roughness, dissolve) = dissolve_numbers(&effects.dissolve, &bounds);
        let darkness =
            if effects.baked_light { effects.shadow_darkness.clamp(0.0, 1.0) } else { -1.0 };
        let up = self.scan_to_local().transform_vector3(self.info().up.direction()).normalize();
        let height = up.abs().dot(bounds.size()).max(SHORTEST_LENGTH.into());
        let lowest = up.dot(bounds.center()) - height / 2.0;
        let gusts = TAU * reciprocal(sway.wavelength) * reciprocal(sway.offset.length());

        EffectUniforms {
            gain: (effects.tint.clamp(Vec3::ZERO, Vec3::splat(1e4)) * gain).extend(contrast),
            emission: effects.emission.max(Vec3::ZERO).extend(effects.saturation.clamp(0.0, 16.0)),
            rim: effects.dissolve.rim_color.max(Vec3::ZERO).extend(effects.opacity.clamp(0.0, 1.0)),
            dissolve_origin: effects.dissolve.origin.extend(roughness),
            dissolve: dissolve.extend(darkness),
            sway: sway.offset.extend(radians(self.cycles.sway, sway.phase)),
            height: (up.extend(-lowest) / height).as_vec4(),
            ripple: ripple.offset.extend(radians(self.cycles.ripple, ripple.phase)),
            ripple_origin: ripple.origin.extend(TAU * reciprocal(ripple.wavelength)),
            burst: burst.origin.extend(burst.distance),
            falloff: Vec4::new(
                reciprocal(ripple.radius),
                reciprocal(burst.radius),
                gusts,
                effects.reach(),
            ),
        }
    }
}
