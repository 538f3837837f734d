//! What a game does to a cloud's look from frame to frame: tint, dissolve, motion and ramps.
//!
//! Effects change only how points are drawn. Queries, edits and colliders do not see them.

mod animation;
mod ramp;
mod uniforms;

pub(crate) use animation::Cycles;
pub use ramp::Ramp;
pub use uniforms::EffectUniforms;

use crate::check_range;
use glam::{DAffine3, Vec3};
use mote_formats::Result;

/// Far beyond any use, and small enough that products of a few stay finite on the GPU.
const LARGEST_VALUE: f64 = 1e9;

/// A cloud's effects. Colours are linear. Places, offsets and lengths are in the cloud's local space.
///
/// Changing them uploads no points. A value that overshoots its range, as a tween's may, counts as
/// the nearest within it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effects {
    /// Multiplies each colour, after exposure, contrast and saturation.
    pub tint: Vec3,
    /// Light that the cloud gives off, whatever lights it. It may be above 1.
    pub emission: Vec3,
    /// Each step of 1 doubles the brightness.
    pub exposure: f32,
    /// 1 changes nothing, and 0 leaves middle grey.
    pub contrast: f32,
    /// 1 changes nothing, and 0 leaves greys.
    pub saturation: f32,
    /// From 0, which is not drawn, to 1. Other clouds show through it if it has a `group` of its own.
    pub opacity: f32,
    /// The scan's colours hold its light already. The sun only casts shadows on it, and other
    /// lights brighten it. This takes the place of [`Appearance::lit`](crate::Appearance::lit).
    pub baked_light: bool,
    /// The share of such a scan's light that a shadow takes away.
    pub shadow_darkness: f32,
    /// Takes points away.
    pub dissolve: Dissolve,
    /// Bends the cloud to and fro.
    pub sway: Sway,
    /// Sends rings through the cloud.
    pub ripple: Ripple,
    /// Throws points outward.
    pub burst: Burst,
    /// The colours of heights, intensities or classes, in place of the usual ones.
    pub ramp: Option<Ramp>,
    /// The values at the two ends of the ramp: metres above the origin of the whole scan, intensities
    /// from 0 to 65,535, or classes. Without it, the range fits the scan, or is classes 0 to 18.
    pub ramp_range: Option<[f32; 2]>,
    /// Any number for clouds that the host draws into a picture of their own, to give them a material
    /// or to blend them: see [`View::group`](crate::View::group). Occlusion culling is for group 0 only.
    pub group: u32,
}

/// Takes a cloud's points away in patches.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dissolve {
    /// 0 is whole, and 1 is gone.
    pub amount: f32,
    /// Whether it spreads from `origin`, with a rim. Otherwise it is even.
    pub spreads: bool,
    /// Where it spreads from.
    pub origin: Vec3,
    /// The size of its patches, or 0 for one that suits the cloud.
    pub grain: f32,
    /// The light that the rim gives off.
    pub rim_color: Vec3,
    /// The width of the rim, or 0 for one that suits the grain.
    pub rim_width: f32,
}

/// Bends a cloud to and fro, as wind does a tree. Its lowest points stay.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sway {
    /// How far the highest points move each way.
    pub offset: Vec3,
    /// Swings a second.
    pub frequency: f32,
    /// The distance between gusts, or 0 for the whole cloud to swing at once.
    pub wavelength: f32,
    /// Added to the swings so far. At 0.25 the cloud leans by `offset`.
    pub phase: f32,
}

/// Sends rings outward through a cloud, as a stone does in water.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ripple {
    /// How far a crest moves the points.
    pub offset: Vec3,
    /// Where the rings start.
    pub origin: Vec3,
    /// The distance between crests.
    pub wavelength: f32,
    /// Crests a second.
    pub frequency: f32,
    /// The distance at which the rings have died away, or 0 for none.
    pub radius: f32,
    /// Added to the crests so far.
    pub phase: f32,
}

/// Throws a cloud's points away from a place, each at a speed of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Burst {
    /// How far the fastest points have flown.
    pub distance: f32,
    /// What they fly away from.
    pub origin: Vec3,
    /// Only points this close to `origin` fly. With 0, all do.
    pub radius: f32,
}

impl Default for Effects {
    fn default() -> Self {
        Self {
            tint: Vec3::ONE,
            emission: Vec3::ZERO,
            exposure: 0.0,
            contrast: 1.0,
            saturation: 1.0,
            opacity: 1.0,
            baked_light: false,
            shadow_darkness: 0.7,
            dissolve: Dissolve::default(),
            sway: Sway::default(),
            ripple: Ripple::default(),
            burst: Burst::default(),
            ramp: None,
            ramp_range: None,
            group: 0,
        }
    }
}

impl Default for Dissolve {
    fn default() -> Self {
        Self {
            amount: 0.0,
            spreads: false,
            origin: Vec3::ZERO,
            grain: 0.0,
            rim_color: Vec3::new(4.0, 0.8, 0.1),
            rim_width: 0.0,
        }
    }
}

impl Default for Sway {
    fn default() -> Self {
        Self { offset: Vec3::ZERO, frequency: 0.5, wavelength: 0.0, phase: 0.0 }
    }
}

impl Default for Ripple {
    fn default() -> Self {
        Self {
            offset: Vec3::ZERO,
            origin: Vec3::ZERO,
            wavelength: 1.0,
            frequency: 1.0,
            radius: 0.0,
            phase: 0.0,
        }
    }
}

impl Effects {
    /// Refuses values that are not finite, or are absurdly large.
    pub fn check(&self) -> Result<()> {
        let Self { dissolve, sway, ripple, burst, .. } = self;
        let values: [(&str, &[f32]); 17] = [
            ("tint", self.tint.as_ref()),
            ("emission", self.emission.as_ref()),
            ("exposure, contrast or saturation", &[self.exposure, self.contrast, self.saturation]),
            ("opacity", &[self.opacity]),
            ("shadow darkness", &[self.shadow_darkness]),
            ("dissolve", &[dissolve.amount]),
            ("dissolve's origin", dissolve.origin.as_ref()),
            ("dissolve's grain or rim width", &[dissolve.grain, dissolve.rim_width]),
            ("dissolve's rim colour", dissolve.rim_color.as_ref()),
            ("sway", sway.offset.as_ref()),
            ("sway's wave", &[sway.frequency, sway.wavelength, sway.phase]),
            ("ripple", ripple.offset.as_ref()),
            ("ripple's origin", ripple.origin.as_ref()),
            ("ripple's wave", &[ripple.wavelength, ripple.frequency, ripple.radius, ripple.phase]),
            ("burst's distance or radius", &[burst.distance, burst.radius]),
            ("burst's origin", burst.origin.as_ref()),
            ("ramp's range", &self.ramp_range.unwrap_or_default()),
        ];
        for (name, numbers) in values {
            for &number in numbers {
                check_range(name, number.into(), -LARGEST_VALUE..=LARGEST_VALUE)?;
            }
        }
        Ok(())
    }

    /// Whether nothing of the cloud is left to draw.
    pub fn hides_all(&self) -> bool {
        self.dissolve.amount >= 1.0 || self.opacity <= 0.0
    }

    /// Whether tint, exposure, contrast or saturation change any colour.
    pub fn grades(&self) -> bool {
        self.tint != Vec3::ONE
            || self.exposure != 0.0
            || self.contrast != 1.0
            || self.saturation != 1.0
    }

    /// Whether the cloud gives off light: by emission, or from a dissolve's rim.
    pub fn glows(&self) -> bool {
        self.emission.max_element() > 0.0 || self.dissolve.spreads && self.dissolve.amount > 0.0
    }

    /// The farthest that a point can be drawn from its place, in local space.
    pub fn reach(&self) -> f32 {
        self.sway.offset.length() + self.ripple.offset.length() + self.burst.distance.abs()
    }

    /// Whether the cloud's surfaces stay closed, opaque and where they were scanned.
    pub(crate) fn leaves_surfaces_closed(&self) -> bool {
        self.dissolve.amount <= 0.0 && self.opacity >= 1.0 && self.reach() == 0.0 && self.group == 0
    }

    /// The same effects in a local space that `transform` leads to, which differs only in its origin.
    pub(crate) fn with_origins_moved(&self, transform: &DAffine3) -> Self {
        let moved = |place: Vec3| transform.transform_point3(place.into()).as_vec3();
        let mut effects = self.clone();
        // One that is not in use stays in the middle of the piece, ready for it.
        if self.dissolve.spreads && self.dissolve.amount > 0.0 {
            effects.dissolve.origin = moved(self.dissolve.origin);
        }
        if self.ripple.offset != Vec3::ZERO {
            effects.ripple.origin = moved(self.ripple.origin);
        }
        if self.burst.distance != 0.0 {
            effects.burst.origin = moved(self.burst.origin);
        }
        effects
    }
}
