//! One E57 scan's records to points.

use super::description::{Field, ScanDescription, Storage};
use super::packets::Records;
use crate::read::block::{Block, Row, RowShape, Stored};
use crate::read::columns::Role;
use crate::{ColorDepth, Error, ErrorKind, Result};
use glam::{DAffine3, DVec3};

const CARTESIAN: [&str; 3] = ["cartesianX", "cartesianY", "cartesianZ"];
const SPHERICAL: [&str; 3] = ["sphericalRange", "sphericalAzimuth", "sphericalElevation"];
const COLOR: [&str; 3] = ["colorRed", "colorGreen", "colorBlue"];

/// A field that is read.
struct Value {
    /// Its index among the scan's fields.
    field: usize,
    role: Role,
    scale: f64,
    offset: f64,
}

impl Value {
    /// Makes the range from `min` to `max` run from zero to `full`.
    fn stretch(&mut self, [min, max]: [f64; 2], full: f64) {
        self.scale = self.scale * full / (max - min);
        self.offset = (self.offset - min) * full / (max - min);
    }
}

pub struct Decoder {
    values: Vec<Value>,
    /// Where the flags are that void a position, a colour and an intensity.
    voids: [Option<usize>; 3],
    spherical: bool,
    pose: DAffine3,
    shape: RowShape,
    pub claims_16_bits: bool,
    pub unread: Vec<String>,
}

impl Decoder {
    pub fn new(scan: &ScanDescription, color_depth: Option<ColorDepth>) -> Result<Self> {
        let find = |name: &str| scan.fields.iter().position(|field| field.name == name);
        let has = |names: [&str; 3]| names.into_iter().all(|name| find(name).is_some());
        let spherical = !has(CARTESIAN);
        // With no bits to count records by, a file could promise any number of them.
        if spherical && !has(SPHERICAL) || scan.fields.iter().all(|f| f.storage.bits() == 0) {
            let remedy = "Export the scan again with Cartesian coordinates";
            return Err(Error::new(ErrorKind::Unsupported, "a scan has no coordinates", remedy));
        }
        let mut values = Vec::new();
        let mut unread = Vec::new();
        for (index, field) in scan.fields.iter().enumerate() {
            let role = role_of(field, if spherical { SPHERICAL } else { CARTESIAN });
            if role != Role::Skip {
                values.push(Value { field: index, role, scale: field.scale, offset: field.offset });
            } else if !field.name.contains("Invalid") && !SPHERICAL.contains(&&*field.name) {
                unread.push(field.name.clone());
            }
        }
        let mut shape = RowShape::of(&Vec::from_iter(values.iter().map(|value| value.role)));
        let mut axes = values.iter().filter(|value| Role::POSITION.contains(&value.role));
        shape.single_precision = !spherical
            && scan.pose == DAffine3::IDENTITY
            && axes.all(|value| scan.fields[value.field].storage == Storage::Single);
        let no_position = if spherical { "sphericalInvalidState" } else { "cartesianInvalidState" };
        let voids = [no_position, "isColorInvalid", "isIntensityInvalid"].map(find);
        let mut decoder = Self {
            values,
            voids,
            spherical,
            pose: scan.pose,
            shape,
            claims_16_bits: false,
            unread,
        };
        decoder.scale_intensity(&scan.fields);
        if shape.color != Stored::Absent {
            decoder.scale_colors(&scan.fields, color_depth);
        }
        Ok(decoder)
    }

    /// Uses the range that a scan declares, so that scans from different devices match.
    fn scale_intensity(&mut self, fields: &[Field]) {
        if let Some(value) = self.values.iter_mut().find(|value| value.role == Role::Intensity)
            && let Some(limits) = fields[value.field].limits
        {
            value.stretch(limits, 65535.0);
            self.shape.intensity = Stored::Final;
        }
    }

    /// Each channel has a range of its own. Where those cannot be trusted, the values decide.
    fn scale_colors(&mut self, fields: &[Field], color_depth: Option<ColorDepth>) {
        let is_color = |value: &&mut Value| Role::COLOR.contains(&value.role);
        let mut channels: Vec<_> = self.values.iter_mut().filter(is_color).collect();
        let channel_fields: Vec<_> = channels.iter().map(|value| &fields[value.field]).collect();
        // A channel that declares no range shares that of another.
        let shared = channel_fields.iter().find_map(|field| field.limits);
        let range = |field: &&Field| field.limits.or(bit_range(field)).or(shared);
        let ranges: Option<Vec<_>> = channel_fields.iter().map(range).collect();
        let all_reach = |most: f64| ranges.iter().flatten().all(|[_, max]| *max == most);
        // 16-bit limits are often just the type's, around 8-bit values. And limits of 1 or 255 are
        // often a writer's default, in front of values whose type holds far more.
        self.claims_16_bits = ranges.is_some() && all_reach(65535.0);
        let holds = |least: f64| channel_fields.iter().all(|field| greatest_whole(field) >= least);
        let is_real = channel_fields.iter().all(|field| field.storage.is_real());
        let is_doubtful = ranges.iter().flatten().all(|[_, max]| *max >= 65535.0)
            || all_reach(255.0) && (is_real || holds(4095.0))
            || all_reach(1.0) && (is_real || holds(255.0));
        if let Some(ranges) = ranges.filter(|_| color_depth.is_none() && !is_doubtful) {
            channels.iter_mut().zip(ranges).for_each(|(value, range)| value.stretch(range, 255.0));
            self.shape.color = Stored::Final;
        } else if holds(1.0) {
            self.shape.color = Stored::Whole;
        }
    }

    pub fn block(&self, records: &Records) -> Block {
        let mut block = Block::for_rows(&self.shape, records.count);
        for record in 0..records.count {
            let stored = |field: usize| records.columns[field].value(record);
            let [no_position, no_color, no_intensity] =
                self.voids.map(|flag| flag.is_some_and(|field| stored(field) != 0.0));
            if no_position {
                continue;
            }
            let mut row = Row::default();
            for &Value { field, role, scale, offset } in &self.values {
                let void = no_color && Role::COLOR.contains(&role)
                    || no_intensity && role == Role::Intensity;
                row[role as usize] = if void { 0.0 } else { stored(field) * scale + offset };
            }
            let mut local = DVec3::from_slice(&row);
            if self.spherical {
                let ((sin_around, cos_around), (sin_up, cos_up)) =
                    (local.y.sin_cos(), local.z.sin_cos());
                local = local.x * DVec3::new(cos_up * cos_around, cos_up * sin_around, sin_up);
            }
            self.pose.transform_point3(local).write_to_slice(&mut row);
            let normal = &mut row[Role::NormalX as usize..];
            self.pose.transform_vector3(DVec3::from_slice(normal)).write_to_slice(normal);
            let index = block.batch.len();
            block.push(&self.shape, &row);
            // A pose moves an empty return away from 0 0 0, where it would be recognised.
            if local == DVec3::ZERO && self.pose.translation != local && block.batch.len() > index {
                block.batch.mark_stray(index);
            }
        }
        block
    }
}

fn role_of(field: &Field, axes: [&str; 3]) -> Role {
    let mut standard =
        axes.into_iter().chain(COLOR).zip(Role::POSITION.into_iter().chain(Role::COLOR));
    match standard.find(|(name, _)| *name == field.name) {
        _ if field.storage == Storage::Other => Role::Skip,
        Some((_, role)) => role,
        None if field.name == "intensity" => Role::Intensity,
        None => Some(Role::named(&field.name))
            .filter(|role| *role == Role::Class || Role::NORMAL.contains(role))
            .unwrap_or(Role::Skip),
    }
}

/// The greatest value that a field of plain integers can hold, and zero for any other.
fn greatest_whole(field: &Field) -> f64 {
    match field.storage {
        Storage::Integer { max, .. } if field.scale == 1.0 && field.offset == 0.0 => max as f64,
        _ => 0.0,
    }
}

/// The range of a field that is exactly a depth of 8 to 16 bits.
fn bit_range(field: &Field) -> Option<[f64; 2]> {
    let greatest = greatest_whole(field);
    (8..=16).any(|bits| greatest == f64::from((1 << bits) - 1)).then_some([0.0, greatest])
}
