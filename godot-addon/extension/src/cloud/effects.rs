//! Turns a node's properties into the core's effects, and hands them on to its pieces.

use super::node::MoteCloud3D;
use crate::{math, report, roster, world};
use glam::Vec3;
use godot::classes::{ClassDb, Gradient, ShaderMaterial};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::scene::{CloudId, Effects, Ramp};
use parking_lot::Mutex;
use std::collections::VecDeque;

/// Clouds that are seen through and have no material share this group. Each material has a higher one.
const BLENDED_GROUP: u32 = 1;
const RAMPS_REMEMBERED: usize = 64;

/// The materials that have had a group, in order of their groups. A freed one's goes to the next.
static GROUPS: Mutex<Vec<InstanceId>> = Mutex::new(Vec::new());
/// Gradients that were sampled lately, by all that their colours depend on.
static RAMPS: Mutex<VecDeque<(Vec<f32>, Ramp)>> = Mutex::new(VecDeque::new());

/// Lists the properties that are plain values.
macro_rules! plain_values {
    ($($name:ident),*) => {
        const NAMES: &[&str] = &[$(stringify!($name)),*];

        fn copy_plain_values(model: &MoteCloud3D, piece: &mut MoteCloud3D) {
            $(piece.$name = model.$name;)*
        }
    };
}

plain_values! {
    tint, emission, emission_energy, exposure, contrast, saturation, opacity, baked_light,
    shadow_darkness, dissolve, dissolve_spreads, dissolve_origin, dissolve_grain, dissolve_rim_color,
    dissolve_rim_energy, dissolve_rim_width, sway, sway_frequency, sway_wavelength, sway_phase,
    ripple, ripple_origin, ripple_wavelength, ripple_frequency, ripple_radius, ripple_phase, burst,
    burst_origin, burst_radius, color_range
}

/// Gives `piece` the effects of `model`.
pub fn copy(model: &MoteCloud3D, piece: &mut MoteCloud3D) {
    copy_plain_values(model, piece);
    piece.color_ramp.clone_from(&model.color_ramp);
    piece.material_override.clone_from(&model.material_override);
}

/// Gives the node of a new piece the origins that the core has moved into its local space.
pub fn take_origins(node: &mut MoteCloud3D, piece: CloudId) {
    if let Ok(effects) = world::with_scene(|scene| Ok(scene.cloud(piece)?.effects().clone())) {
        node.dissolve_origin = math::vector3(effects.dissolve.origin.into());
        node.ripple_origin = math::vector3(effects.ripple.origin.into());
        node.burst_origin = math::vector3(effects.burst.origin.into());
    }
}

fn default_of(name: &str) -> Variant {
    ClassDb::singleton().class_get_property_default_value("MoteCloud3D", name)
}

/// The plain values that differ from their defaults, for a saved game.
pub fn describe(node: &Gd<MoteCloud3D>) -> VarDictionary {
    let values = NAMES.iter().map(|&name| (name, node.get(name)));
    let changed = values.filter(|(name, value)| *value != default_of(name));
    changed.map(|(name, value)| (name.to_variant(), value)).collect()
}

/// Undoes [`describe`].
pub fn restore(node: &mut Gd<MoteCloud3D>, saved: &VarDictionary) {
    for &name in NAMES {
        node.set(name, &saved.get(name).unwrap_or_else(|| default_of(name)));
    }
}

/// Moves sways and ripples on by this frame's time. Returns whether any point moved.
pub fn advance() -> bool {
    let running = roster::tree().filter(|tree| !tree.is_paused() && world::if_started().is_some());
    let Some(root) = running.and_then(|tree| tree.get_root()) else { return false };
    let seconds = root.get_process_delta_time();
    report::each_frame(|| world::get()?.lock().advance_effects(seconds)).unwrap_or(false)
}

fn linear(color: Color) -> Vec3 {
    Vec3::new(color.r, color.g, color.b).map(|part| match part {
        1.0 => 1.0,
        ..=0.04045 => part / 12.92,
        _ => ((part + 0.055) / 1.055).powf(2.4),
    })
}

fn vector(value: Vector3) -> Vec3 {
    math::point(value).as_vec3()
}

/// The group of the clouds that have `material`.
pub fn group_of(material: &Gd<ShaderMaterial>) -> u32 {
    let mut groups = GROUPS.lock();
    let id = material.instance_id();
    let known = groups.iter().position(|&other| other == id);
    let free = || groups.iter().position(|other| !other.lookup_validity());
    let index = known.or_else(free).unwrap_or(groups.len());
    if index == groups.len() {
        groups.push(id);
    }
    groups[index] = id;
    BLENDED_GROUP + 1 + index as u32
}

fn ramp_of(mut gradient: Gd<Gradient>) -> Result<Ramp> {
    let modes =
        [gradient.get_interpolation_mode().ord(), gradient.get_interpolation_color_space().ord()];
    let mut key = gradient.get_offsets().to_vec();
    key.extend(gradient.get_colors().as_slice().iter().flat_map(|it| [it.r, it.g, it.b]));
    key.extend(modes.map(|mode| mode as f32));
    let mut ramps = RAMPS.lock();
    if let Some((_, ramp)) = ramps.iter().find(|(other, _)| *other == key) {
        return Ok(ramp.clone());
    }
    let sample = |step: usize| math::rgb(gradient.sample(step as f32 / (Ramp::STEPS - 1) as f32));
    let ramp = Ramp::new(&(0..Ramp::STEPS).map(sample).collect::<Vec<_>>())?;
    ramps.truncate(RAMPS_REMEMBERED - 1);
    ramps.push_front((key, ramp.clone()));
    Ok(ramp)
}

impl MoteCloud3D {
    /// An effect that is off keeps the core's defaults, whatever its other properties say.
    pub(super) fn effects(&self) -> Result<Effects> {
        let mut effects = Effects::default();
        effects.tint = linear(self.tint);
        effects.emission = linear(self.emission) * self.emission_energy;
        effects.exposure = self.exposure;
        effects.contrast = self.contrast;
        effects.saturation = self.saturation;
        effects.opacity = self.opacity * self.tint.a;
        effects.baked_light = self.baked_light;
        effects.shadow_darkness = self.shadow_darkness;
        if self.dissolve != 0.0 {
            let dissolve = &mut effects.dissolve;
            dissolve.amount = self.dissolve;
            dissolve.spreads = self.dissolve_spreads;
            dissolve.origin = vector(self.dissolve_origin);
            dissolve.grain = self.dissolve_grain;
            dissolve.rim_color = linear(self.dissolve_rim_color) * self.dissolve_rim_energy;
            dissolve.rim_width = self.dissolve_rim_width;
        }
        self.add_motion(&mut effects);
        effects.ramp = self.color_ramp.clone().map(ramp_of).transpose()?;
        let range = [self.color_range.x, self.color_range.y];
        effects.ramp_range = (range[0] != range[1]).then_some(range);
        effects.group = match &self.material_override {
            Some(material) => group_of(material),
            None if effects.opacity < 1.0 => BLENDED_GROUP,
            None => 0,
        };
        effects.check().map(|()| effects)
    }

    fn add_motion(&self, effects: &mut Effects) {
        if self.sway != Vector3::ZERO {
            effects.sway.offset = vector(self.sway);
            effects.sway.frequency = self.sway_frequency;
            effects.sway.wavelength = self.sway_wavelength;
            effects.sway.phase = self.sway_phase;
        }
        if self.ripple != Vector3::ZERO {
            effects.ripple.offset = vector(self.ripple);
            effects.ripple.origin = vector(self.ripple_origin);
            effects.ripple.wavelength = self.ripple_wavelength;
            effects.ripple.frequency = self.ripple_frequency;
            effects.ripple.radius = self.ripple_radius;
            effects.ripple.phase = self.ripple_phase;
        }
        if self.burst != 0.0 {
            effects.burst.distance = self.burst;
            effects.burst.origin = vector(self.burst_origin);
            effects.burst.radius = self.burst_radius;
        }
    }

    /// Whether it has a material that cannot draw it.
    pub(super) fn material_lacks_include(&self) -> bool {
        let Some(material) = &self.material_override else { return false };
        let is_ours = |uniform: Variant| {
            let name = uniform.try_to::<VarDictionary>().ok().and_then(|it| it.get("name"));
            name.is_some_and(|name| name.to_string() == "mote_header")
        };
        let uniforms = material.get_shader().map(|shader| shader.get_shader_uniform_list());
        !uniforms.is_some_and(|uniforms| uniforms.iter_shared().any(is_ours))
    }
}
