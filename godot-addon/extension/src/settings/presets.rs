//! Writes a preset's values into the singleton's properties, where scripts can read and change them.

use super::properties::Mote;
use super::values::{PATHS, SHAPES};
use crate::report::choose;
use godot::classes::{Os, ProjectSettings};
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::render::Preset;

fn for_this_device() -> Preset {
    let uses_openxr = ProjectSettings::singleton().get_setting_with_override("xr/openxr/enabled");
    Preset::for_device(Os::singleton().has_feature("mobile"), uses_openxr.booleanize())
}

fn constant_of<T: PartialEq>(choices: &[T], value: T) -> i32 {
    choices.iter().position(|choice| *choice == value).unwrap_or(0) as i32
}

fn mebibytes(bytes: u64) -> i32 {
    (bytes >> 20) as i32
}

/// Gives `property` the value of the second preset, unless it no longer has that of the first.
fn follow<T: PartialEq>(property: &mut T, presets: [Preset; 2], value_of: fn(Preset) -> T) {
    if *property == value_of(presets[0]) {
        *property = value_of(presets[1]);
    }
}

/// `constant` is one of the singleton's.
pub fn change(mote: &mut Mote, constant: i32) -> Result<()> {
    let choices = [for_this_device(), Preset::Desktop, Preset::Phone, Preset::Headset];
    let presets = [mote.given_preset, choose("Mote.preset", constant, &choices)?];
    mote.preset = constant;
    mote.given_preset = presets[1];
    follow(&mut mote.draw_path, presets, |it| constant_of(&PATHS, it.settings().draw_path));
    follow(&mut mote.point_budget, presets, |it| {
        it.settings().lod.point_budget.unwrap_or(0) as i64
    });
    follow(&mut mote.splat_shape, presets, |it| constant_of(&SHAPES, it.settings().splat_shape));
    follow(&mut mote.shadow_detail, presets, |it| it.settings().shadow_detail as i32);
    follow(&mut mote.cpu_memory_mb, presets, |it| mebibytes(it.cpu_memory_bytes()));
    follow(&mut mote.gpu_memory_mb, presets, |it| mebibytes(it.settings().gpu_memory_bytes));
    follow(&mut mote.upload_mb_per_frame, presets, |it| {
        mebibytes(it.settings().upload_bytes_per_frame)
    });
    Ok(())
}
