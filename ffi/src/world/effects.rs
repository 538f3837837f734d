//! What a game does to a cloud's look from frame to frame.

use super::MoteWorld;
use super::cloud::MoteCloud;
use crate::geometry::{MoteColor, MoteVec3f};
use crate::support::prelude::*;
use mote_runtime::scene::{Effects, Ramp};

/// The floats that `mote_cloud_get_effect_uniforms` gives.
pub const MOTE_EFFECT_UNIFORMS: u32 = 44;

/// A cloud's effects. They change only how it is drawn, and changing them uploads no points.
/// Colours are linear. Places, offsets and lengths are in the cloud's local space.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteEffects {
    pub size: u32,
    /// Any number for clouds that you draw into a picture of their own, to give them a material or
    /// to blend them: see `MoteView.group`. Occlusion culling is for group 0 only.
    pub group: u32,
    /// Multiplies each colour, after exposure, contrast and saturation.
    pub tint: MoteVec3f,
    /// Light that the cloud gives off, whatever lights it. It may be above 1.
    pub emission: MoteVec3f,
    /// Each step of 1 doubles the brightness.
    pub exposure: f32,
    /// 1 changes nothing, and 0 leaves middle grey.
    pub contrast: f32,
    /// 1 changes nothing, and 0 leaves greys.
    pub saturation: f32,
    /// From 0, which is not drawn, to 1. Other clouds show through it if it has a group of its own.
    pub opacity: f32,
    /// The scan's colours hold its light already. The sun only casts shadows on it, and other lights
    /// brighten it. This takes the place of `MoteAppearance.lit`.
    pub baked_light: MoteBool,
    /// The share of such a scan's light that a shadow takes away.
    pub shadow_darkness: f32,
    /// 0 is whole, and 1 is gone.
    pub dissolve: f32,
    /// Whether it spreads from `dissolve_origin`, with a rim. Otherwise it is even.
    pub dissolve_spreads: MoteBool,
    pub dissolve_origin: MoteVec3f,
    /// The size of its patches, or 0 for one that suits the cloud.
    pub dissolve_grain: f32,
    /// The light that the rim gives off.
    pub dissolve_rim_color: MoteVec3f,
    /// The width of the rim, or 0 for one that suits the grain.
    pub dissolve_rim_width: f32,
    /// How far the highest points swing each way. The lowest stay.
    pub sway: MoteVec3f,
    /// Swings a second.
    pub sway_frequency: f32,
    /// The distance between gusts, or 0 for the whole cloud to swing at once.
    pub sway_wavelength: f32,
    /// Added to the swings so far. At 0.25 the cloud leans by `sway`.
    pub sway_phase: f32,
    /// How far a crest of the rings around `ripple_origin` moves the points.
    pub ripple: MoteVec3f,
    pub ripple_origin: MoteVec3f,
    /// The distance between crests.
    pub ripple_wavelength: f32,
    /// Crests a second.
    pub ripple_frequency: f32,
    /// The distance at which the rings have died away, or 0 for none.
    pub ripple_radius: f32,
    /// Added to the crests so far.
    pub ripple_phase: f32,
    /// How far the fastest points have flown from `burst_origin`.
    pub burst: f32,
    pub burst_origin: MoteVec3f,
    /// Only points this close to `burst_origin` fly. With 0, all do.
    pub burst_radius: f32,
    /// The values at the two ends of the ramp: metres above the origin of the whole scan, intensities
    /// from 0 to 65,535, or classes. If they are equal, the range fits the scan, or is classes 0 to 18.
    pub ramp_low: f32,
    pub ramp_high: f32,
    /// Must be zero.
    pub reserved: u32,
}

impl MoteEffects {
    fn of(effects: &Effects) -> Self {
        let Effects { dissolve, sway, ripple, burst, .. } = effects;
        let [ramp_low, ramp_high] = effects.ramp_range.unwrap_or_default();
        Self {
            size: 0,
            group: effects.group,
            tint: effects.tint.into(),
            emission: effects.emission.into(),
            exposure: effects.exposure,
            contrast: effects.contrast,
            saturation: effects.saturation,
            opacity: effects.opacity,
            baked_light: effects.baked_light.into(),
            shadow_darkness: effects.shadow_darkness,
            dissolve: dissolve.amount,
            dissolve_spreads: dissolve.spreads.into(),
            dissolve_origin: dissolve.origin.into(),
            dissolve_grain: dissolve.grain,
            dissolve_rim_color: dissolve.rim_color.into(),
            dissolve_rim_width: dissolve.rim_width,
            sway: sway.offset.into(),
            sway_frequency: sway.frequency,
            sway_wavelength: sway.wavelength,
            sway_phase: sway.phase,
            ripple: ripple.offset.into(),
            ripple_origin: ripple.origin.into(),
            ripple_wavelength: ripple.wavelength,
            ripple_frequency: ripple.frequency,
            ripple_radius: ripple.radius,
            ripple_phase: ripple.phase,
            burst: burst.distance,
            burst_origin: burst.origin.into(),
            burst_radius: burst.radius,
            ramp_low,
            ramp_high,
            reserved: 0,
        }
    }

    /// Changes all of `effects` but the ramp's colours.
    fn write_to(&self, effects: &mut Effects) {
        effects.group = self.group;
        effects.tint = self.tint.into();
        effects.emission = self.emission.into();
        effects.exposure = self.exposure;
        effects.contrast = self.contrast;
        effects.saturation = self.saturation;
        effects.opacity = self.opacity;
        effects.baked_light = self.baked_light != 0;
        effects.shadow_darkness = self.shadow_darkness;
        effects.dissolve.amount = self.dissolve;
        effects.dissolve.spreads = self.dissolve_spreads != 0;
        effects.dissolve.origin = self.dissolve_origin.into();
        effects.dissolve.grain = self.dissolve_grain;
        effects.dissolve.rim_color = self.dissolve_rim_color.into();
        effects.dissolve.rim_width = self.dissolve_rim_width;
        effects.sway.offset = self.sway.into();
        effects.sway.frequency = self.sway_frequency;
        effects.sway.wavelength = self.sway_wavelength;
        effects.sway.phase = self.sway_phase;
        effects.ripple.offset = self.ripple.into();
        effects.ripple.origin = self.ripple_origin.into();
        effects.ripple.wavelength = self.ripple_wavelength;
        effects.ripple.frequency = self.ripple_frequency;
        effects.ripple.radius = self.ripple_radius;
        effects.ripple.phase = self.ripple_phase;
        effects.burst.distance = self.burst;
        effects.burst.origin = self.burst_origin.into();
        effects.burst.radius = self.burst_radius;
        effects.ramp_range =
            (self.ramp_low != self.ramp_high).then_some([self.ramp_low, self.ramp_high]);
    }
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteEffects {
    fn defaults() -> Self {
        Self::of(&Effects::default())
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

fn change(cloud: MoteCloud, change: impl FnOnce(&mut Effects) -> Result<()>) -> Result<()> {
    cloud.with(|scene, id| {
        let mut effects = scene.cloud(id)?.effects().clone();
        change(&mut effects)?;
        scene.set_effects(id, effects)
    })
}

/// Fills `effects` with those of a new cloud, which change nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_effects(effects: *mut MoteEffects, size: u32) -> MoteResult {
    call(|| sized::give(effects, size, "effects", Input::defaults()))
}

/// Fills `effects` with the cloud's. A new piece has those of the cloud that it came from.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_effects(
    cloud: MoteCloud,
    effects: *mut MoteEffects,
    effects_size: u32,
) -> MoteResult {
    call(|| {
        let current = cloud.with(|scene, id| Ok(MoteEffects::of(scene.cloud(id)?.effects())));
        sized::give(effects, effects_size, "effects", current?)
    })
}

/// Changes the effects of a cloud or piece. Its ramp's colours stay. Effects are not saved with edits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_set_effects(
    cloud: MoteCloud,
    effects: *const MoteEffects,
) -> MoteResult {
    call(|| {
        change(cloud, |current| {
            sized::read_over(effects, "effects", MoteEffects::of(current))?.write_to(current);
            Ok(())
        })
    })
}

/// Gives heights, intensities or classes a ramp that blends between evenly spaced colours. 256
/// samples of a gradient lose nothing. With a `count` of zero the usual colours come back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_set_ramp(
    cloud: MoteCloud,
    colors: *const MoteColor,
    count: u32,
) -> MoteResult {
    call(|| {
        let given = pointer::array(colors, count.into(), "colors")?;
        let colors: Vec<[u8; 3]> = given.iter().map(|&color| color.into()).collect();
        let ramp = (count > 0).then(|| Ramp::new(&colors)).transpose()?;
        change(cloud, |effects| {
            effects.ramp = ramp;
            Ok(())
        })
    })
}

/// Moves every sway and ripple on by `seconds`. Call it once a frame.
#[unsafe(no_mangle)]
pub extern "C" fn mote_world_advance_effects(world: MoteWorld, seconds: f64) -> MoteResult {
    call(|| world.get()?.world.lock().advance_effects(seconds).map(drop))
}

/// For a host that draws points or their shadows with shaders of its own: writes up to `capacity`
/// of the `MOTE_EFFECT_UNIFORMS` floats that Mote's shaders read. Like a plan, they fit only the
/// shaders of the library that gave them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_effect_uniforms(
    cloud: MoteCloud,
    uniforms: *mut f32,
    capacity: u32,
) -> MoteResult {
    call(|| {
        let rows = cloud.with(|scene, id| Ok(scene.cloud(id)?.effect_uniforms().rows()))?;
        let rows: [[f32; 4]; MOTE_EFFECT_UNIFORMS as usize / 4] = rows.map(Into::into);
        pointer::fill(uniforms, capacity.into(), "uniforms", rows.as_flattened())
    })
}
