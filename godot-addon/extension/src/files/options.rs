//! Import options and points, as scripts give them in dictionaries.

use crate::math;
use godot::prelude::*;
use mote_runtime::formats::{PointBatch, Positions};
use mote_runtime::{Error, ImportOptions, Result};

pub fn parse(given: &VarDictionary) -> Result<ImportOptions> {
    let text = given.iter_shared().map(|(name, value)| (name.to_string(), value.to_string()));
    ImportOptions::from_text(text)
}

/// Completes options that were saved before units were read, so that their scan keeps its size and
/// its place.
pub fn keep_first_placement(options: &mut VarDictionary) {
    let first = [("declared_units", false.to_variant()), ("origin", "bounds".to_variant())];
    for (name, value) in first {
        if !options.contains_key(name) {
            options.set(name, &value);
        }
    }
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
            ("classes", VariantType::PACKED_INT32_ARRAY) => {
                batch.classes = mapped(&array, |class: i32| class.clamp(0, 0xff) as u8);
            }
            _ => {
                return Err(wrong(
                    "positions (PackedVector3Array or PackedFloat64Array), colors (PackedColorArray), \
                     normals (PackedVector3Array), intensities (PackedInt32Array) or classes (that, or PackedByteArray)",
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
