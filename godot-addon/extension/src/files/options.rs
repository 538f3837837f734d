//! Import options and points, as scripts give them in dictionaries.

use crate::math;
use godot::prelude::*;
use mote_runtime::formats::{PointBatch, Positions};
use mote_runtime::store::{Layout, UpAxis};
use mote_runtime::{Error, ImportOptions, Result};
use std::str::FromStr;

const DEFAULT_SUBSETS: u32 = 16;
const READ_OPTIONS: [&str; 5] = ["salvage", "columns", "separator", "decimal_mark", "color_depth"];

fn wrong(name: &str, value: &str, wanted: &str) -> Error {
    Error::invalid(format!("the import option {name} is \"{value}\""), format!("Give {wanted}"))
}

fn parsed<T: FromStr>(name: &str, value: &str, wanted: &str) -> Result<T> {
    value.trim_end_matches(".0").parse().map_err(|_| wrong(name, value, wanted))
}

pub fn parse(given: &VarDictionary) -> Result<ImportOptions> {
    let mut options = ImportOptions::default();
    let (build, mut has_leaves, mut subsets) = (&mut options.build, false, DEFAULT_SUBSETS);
    for (name, value) in given.iter_shared() {
        let (name, value) = (&*name.to_string(), &*value.to_string());
        let switch = || parsed::<bool>(name, value, "true or false");
        match (name, value) {
            ("scale", _) => build.scale = parsed(name, value, "a number")?,
            ("up", "z" | "Z") => build.up = UpAxis::Z,
            ("up", "y" | "Y") => build.up = UpAxis::Y,
            ("up", _) => return Err(wrong(name, value, "z or y")),
            ("layout", "layered" | "leaves") => has_leaves = value == "leaves",
            ("layout", _) => return Err(wrong(name, value, "layered or leaves")),
            ("depth", "-1") => build.depth = None,
            ("depth", _) => build.depth = Some(parsed(name, value, "a number of levels, or -1")?),
            ("subsets", _) => subsets = parsed(name, value, "a whole number")?,
            ("estimate_normals", _) => build.estimate_normals = switch()?,
            ("keep_attributes", _) => build.keep_attributes = switch()?,
            ("compress", _) => build.compress = switch()?,
            ("memory_mb", _) => {
                build.memory_bytes = u64::from(parsed::<u32>(name, value, "a whole number")?) << 20;
            }
            _ if READ_OPTIONS.contains(&name) => options.read.set(name, value)?,
            _ => {
                let remedy = format!(
                    "Use scale, up, layout, depth, subsets, estimate_normals, keep_attributes, compress, memory_mb, {}",
                    READ_OPTIONS.join(", ")
                );
                return Err(Error::invalid(format!("there is no import option {name}"), remedy));
            }
        }
    }
    if has_leaves {
        build.layout = Layout::Leaves { subsets };
    }
    Ok(options)
}

/// Copies the arrays that `MoteCloud3D.open_points` takes.
pub fn points(arrays: &VarDictionary) -> Result<PointBatch> {
    let mut batch = PointBatch::default();
    for (name, array) in arrays.iter_shared() {
        let name = name.to_string();
        let wrong = |wanted: &str| {
            Error::invalid(format!("the array \"{name}\" cannot be used"), format!("Give {wanted}"))
        };
        match (&*name, array.get_type()) {
            ("positions", VariantType::PACKED_VECTOR3_ARRAY) => {
                batch.positions =
                    Positions::Double(mapped(&array, |place| math::point(place).to_array()));
            }
            ("positions", VariantType::PACKED_FLOAT64_ARRAY) => {
                let numbers = array.to::<PackedFloat64Array>();
                let (triples, []) = numbers.as_slice().as_chunks::<3>() else {
                    return Err(wrong("three numbers a point"));
                };
                batch.positions = Positions::Double(triples.to_vec());
            }
            ("colors", VariantType::PACKED_COLOR_ARRAY) => batch.colors = mapped(&array, math::rgb),
            ("normals", VariantType::PACKED_VECTOR3_ARRAY) => {
                batch.normals = mapped(&array, |n| math::point(n).as_vec3().to_array());
            }
            ("intensities", VariantType::PACKED_INT32_ARRAY) => {
                batch.intensities = mapped(&array, |value: i32| value.clamp(0, 0xffff) as u16);
            }
            ("classes", VariantType::PACKED_BYTE_ARRAY) => batch.classes = mapped(&array, |c| c),
            _ => {
                return Err(wrong(
                    "positions (PackedVector3Array or PackedFloat64Array), colors (PackedColorArray), \
                     normals (PackedVector3Array), intensities (PackedInt32Array) or classes (PackedByteArray)",
                ));
            }
        }
    }
    Ok(batch)
}

fn mapped<T: godot::meta::PackedElement + Copy, U>(array: &Variant, map: impl Fn(T) -> U) -> Vec<U>
where
    PackedArray<T>: FromGodot,
{
    array.to::<PackedArray<T>>().as_slice().iter().copied().map(map).collect()
}
