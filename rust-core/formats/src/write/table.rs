//! A cloud as named columns, for the formats that have such.

use super::{Contents, NO_COLOR};
use crate::PointBatch;
use crate::las::fields::Field;
use crate::las::point_format::POSITION_BYTES;
use crate::read::columns::Role;
use crate::scalar::Scalar;

enum Source {
    Color(usize),
    Intensity,
    Class,
    Normal(usize),
    /// Placed within a point's kept bytes, with its value for points that have none.
    Kept(Field, f64),
}

/// A column after x, y and z.
pub struct Column {
    pub name: String,
    pub scalar: Scalar,
    source: Source,
}

impl Column {
    #[inline]
    pub fn value(&self, contents: &Contents, batch: &PointBatch, index: usize) -> f64 {
        match &self.source {
            Source::Color(channel) => batch.colors.get(index).unwrap_or(&NO_COLOR)[*channel].into(),
            Source::Intensity => batch.intensities.get(index).map_or(0.0, |&value| value.into()),
            Source::Class => batch.classes.get(index).map_or(0.0, |&value| value.into()),
            Source::Normal(axis) => batch.normals.get(index).map_or(0.0, |v| v[*axis].into()),
            Source::Kept(_, blank) if batch.extra.is_empty() => *blank,
            Source::Kept(field, _) => {
                let size = contents.options.summary.extra_fields.bytes_per_point;
                field.value(&batch.extra[index * size..])
            }
        }
    }
}

pub fn columns(contents: &Contents) -> Vec<Column> {
    let attributes = contents.options.attributes;
    let standard = [
        (attributes.rgb, "red", Scalar::U8, Source::Color(0)),
        (attributes.rgb, "green", Scalar::U8, Source::Color(1)),
        (attributes.rgb, "blue", Scalar::U8, Source::Color(2)),
        (attributes.intensity, "intensity", Scalar::U16, Source::Intensity),
        (attributes.classification, "classification", Scalar::U8, Source::Class),
        (attributes.normal, "nx", Scalar::F32, Source::Normal(0)),
        (attributes.normal, "ny", Scalar::F32, Source::Normal(1)),
        (attributes.normal, "nz", Scalar::F32, Source::Normal(2)),
    ];
    let mut columns: Vec<_> = (standard.into_iter().filter(|column| column.0))
        .map(|(_, name, scalar, source)| Column { name: name.into(), scalar, source })
        .collect();
    let Some(kept) = &contents.kept else { return columns };
    let normals = kept.normal_fields().filter(|_| attributes.normal);
    let blank = kept.blank_extra();
    for mut field in kept.other_fields() {
        if normals.as_ref().is_some_and(|normals| normals.contains(&field)) {
            continue;
        }
        let mut name = field.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        // A kept field must not pass for a coordinate or a colour when the file is read again.
        while !name.starts_with(char::is_alphabetic)
            || Role::named(&name) != Role::Skip
            || columns.iter().any(|column| column.name.eq_ignore_ascii_case(&name))
        {
            name.insert_str(0, "extra_");
        }
        let is_plain = field.scale == 1.0 && field.offset == 0.0 && field.scalar.size() < 8;
        let scalar = if is_plain { field.scalar } else { Scalar::F64 };
        field.start -= POSITION_BYTES;
        let blank = field.value(&blank);
        columns.push(Column { name, scalar, source: Source::Kept(field, blank) });
    }
    columns
}
