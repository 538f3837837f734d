//! Mote's own lights, for a host that has none.

use super::MoteWorld;
use crate::geometry::{MoteVec3, MoteVec3f};
use crate::support::prelude::*;
use glam::{DVec3, Vec3};
use mote_runtime::render::Light;

/// Where a light comes from.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteLightKind {
    /// From far away, along `direction`.
    Directional = 0,
    /// From `position`, fading to nothing at `range`.
    Point = 1,
}

/// One of Mote's own lights, in world space.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteLight {
    pub size: u32,
    pub kind: MaybeUninit<MoteLightKind>,
    /// The way that the light travels.
    pub direction: MoteVec3,
    pub position: MoteVec3,
    /// Its linear colour and strength.
    pub color: MoteVec3f,
    pub range: f32,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteLight {
    fn defaults() -> Self {
        Self {
            size: 0,
            kind: MaybeUninit::new(MoteLightKind::Directional),
            direction: DVec3::NEG_Z.into(),
            position: DVec3::ZERO.into(),
            color: Vec3::ONE.into(),
            range: 10.0,
        }
    }
}

impl MoteLight {
    fn to_core(self) -> Result<Light> {
        use MoteLightKind::{Directional, Point};
        let (color, range) = (self.color.into(), self.range);
        Ok(match choice::one_of(self.kind, [Directional, Point], "light kind")? {
            Directional => Light::Directional { direction: self.direction.into(), color },
            Point => Light::Point { position: self.position.into(), range, color },
        })
    }
}

/// Fills `light` with a white directional light.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_light(light: *mut MoteLight, size: u32) -> MoteResult {
    call(|| sized::give(light, size, "light", Input::defaults()))
}

/// Replaces Mote's own lights, of which there may be 8. With any, Mote shades lit clouds itself;
/// with none, it leaves them to the engine. `lights` may be null if `count` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_set_lights(
    world: MoteWorld,
    lights: *const MoteLight,
    count: u32,
) -> MoteResult {
    call(|| {
        let lights = sized::read_all(lights, count, "lights")?.into_iter().map(MoteLight::to_core);
        let object = world.get()?;
        let mut world = object.world.lock();
        let mut settings = world.settings().clone();
        settings.lighting.lights = lights.collect::<Result<_>>()?;
        world.set_settings(settings)
    })
}
