//! What an E57 file's XML says of its scans. Only what decides the points is read, so that no
//! other metadata can have a file refused.

use super::xml::Element;
use crate::{Error, ErrorKind, Result, limits};
use glam::{DAffine3, DQuat, DVec3, DVec4};
use std::str::FromStr;

pub struct Description {
    pub scans: Vec<ScanDescription>,
    pub coordinate_system: String,
}

pub struct ScanDescription {
    /// Where in the file its points are.
    pub offset: u64,
    pub records: u64,
    pub fields: Vec<Field>,
    pub pose: DAffine3,
}

/// One value of each record, which has a stream of bytes to itself.
pub struct Field {
    pub name: String,
    pub storage: Storage,
    /// A value is what is stored times `scale`, plus `offset`.
    pub scale: f64,
    pub offset: f64,
    /// The least and greatest value that the sensor can give, for a colour or an intensity.
    pub limits: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    Single,
    Double,
    /// As a number above `min`, in as few bits as the range needs.
    Integer {
        min: i64,
        max: i64,
    },
    /// Text, which is not read.
    Other,
}

impl Storage {
    pub fn is_real(self) -> bool {
        matches!(self, Self::Single | Self::Double)
    }

    pub fn bits(self) -> usize {
        match self {
            Self::Single => 32,
            Self::Double => 64,
            Self::Integer { min, max } => 64 - max.abs_diff(min).leading_zeros() as usize,
            Self::Other => 0,
        }
    }
}

impl Description {
    pub fn read(xml: &[u8]) -> Result<Self> {
        let document = Element::parse(xml)?;
        let root = document.child("e57Root").ok_or_else(|| damaged("e57Root"))?;
        let list = root.child("data3D");
        if !list.unwrap_or(root).is_closed {
            return Err(damaged("data3D"));
        }
        let scans = list.map_or(&[][..], |list| &list.children);
        limits::check(scans.len() as u64, limits::RECORDS, "scans")?;
        let system = root.child("coordinateMetadata");
        Ok(Self {
            scans: scans.iter().map(ScanDescription::read).collect::<Result<_>>()?,
            coordinate_system: system.map_or(String::new(), |system| system.text.clone()),
        })
    }
}

impl ScanDescription {
    fn read(scan: &Element) -> Result<Self> {
        let points = scan.child("points").ok_or_else(|| damaged("points"))?;
        let required = |name| attribute(points, name)?.ok_or_else(|| damaged(name));
        let mut fields = Vec::new();
        for field in points.child("prototype").iter().flat_map(|prototype| &prototype.children) {
            add_fields(field, field.name.clone(), &mut fields)?;
        }
        for field in &mut fields {
            field.limits = limits_of(field, scan);
        }
        Ok(Self {
            offset: required("fileOffset")?,
            records: required("recordCount")?,
            fields,
            pose: scan.child("pose").map_or(Ok(DAffine3::IDENTITY), pose)?,
        })
    }
}

/// Adds the field that `element` is, or those inside it.
fn add_fields(element: &Element, name: String, fields: &mut Vec<Field>) -> Result<()> {
    let storage = match element.kind() {
        "Structure" | "Vector" => {
            let inner =
                |child: &Element| format!("{name}_{}", child.name).chars().take(80).collect();
            return element.children.iter().try_for_each(|c| add_fields(c, inner(c), fields));
        }
        "Float" if element.attribute("precision") == Some("single") => Storage::Single,
        "Float" => Storage::Double,
        "Integer" | "ScaledInteger" => {
            let min = attribute(element, "minimum")?.unwrap_or(i64::MIN);
            let max = attribute(element, "maximum")?.unwrap_or(i64::MAX);
            if max < min {
                return Err(damaged(&name));
            }
            Storage::Integer { min, max }
        }
        "String" => Storage::Other,
        other => {
            let cause = format!("the field {name} has the unknown type \"{other}\"");
            return Err(Error::new(ErrorKind::Unsupported, cause, "Export the scan without it"));
        }
    };
    let [scale, offset] = scaling(element, [1.0, 0.0])?;
    fields.push(Field { name, storage, scale, offset, limits: None });
    limits::check(fields.len() as u64, limits::COLUMNS, "fields")
}

/// The scale and offset of a scaled integer, which are `usual` where it states none.
fn scaling(element: &Element, usual: [f64; 2]) -> Result<[f64; 2]> {
    if element.kind() != "ScaledInteger" {
        return Ok([1.0, 0.0]);
    }
    let scale = attribute(element, "scale")?.unwrap_or(usual[0]);
    Ok([scale, attribute(element, "offset")?.unwrap_or(usual[1])])
}

fn limits_of(field: &Field, scan: &Element) -> Option<[f64; 2]> {
    let group = if field.name == "intensity" { "intensityLimits" } else { "colorLimits" };
    let limit = |end: &str| {
        let limit = scan.child(group)?.child(&format!("{}{end}", field.name))?;
        number(limit, [field.scale, field.offset]).ok()
    };
    Some([limit("Minimum")?, limit("Maximum")?]).filter(|[min, max]| min < max && max - min < 1e30)
}

fn pose(pose: &Element) -> Result<DAffine3> {
    let part = |group: &str, name: &str| {
        let element = pose.child(group).and_then(|group| group.child(name));
        element.map_or(Ok(0.0), |element| number(element, [1.0, 0.0]))
    };
    let [x, y, z, w] = ["x", "y", "z", "w"].map(|name| part("rotation", name));
    // Some writers leave the quaternion all zero to mean no rotation.
    let rotation = DVec4::new(x?, y?, z?, w?).try_normalize();
    let rotation = rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4);
    let [x, y, z] = ["x", "y", "z"].map(|name| part("translation", name));
    Ok(DAffine3::from_rotation_translation(rotation, DVec3::new(x?, y?, z?)))
}

/// The number in an element of any type. An empty one is zero.
fn number(element: &Element, usual_scaling: [f64; 2]) -> Result<f64> {
    let text = Some(element.text.trim()).filter(|text| !text.is_empty()).unwrap_or("0");
    let [scale, offset] = scaling(element, usual_scaling)?;
    Ok(parse::<f64>(text, &element.name)? * scale + offset)
}

fn attribute<T: FromStr>(element: &Element, name: &str) -> Result<Option<T>> {
    element.attribute(name).map(|text| parse(text, name)).transpose()
}

/// Some writers print numbers in their user's locale, or give whole ones a fraction of zeros.
fn parse<T: FromStr>(text: &str, name: &str) -> Result<T> {
    let text = text.replace(',', ".");
    let whole = || text.trim_end_matches('0').strip_suffix('.')?.parse().ok();
    text.parse().ok().or_else(whole).ok_or_else(|| damaged(name))
}

fn damaged(name: &str) -> Error {
    Error::corrupt(format!("the E57 description is damaged: it has no usable \"{name}\""))
}
