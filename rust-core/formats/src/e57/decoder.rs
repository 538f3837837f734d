//! One E57 scan's records to points.

use crate::read::block::{Block, Row, RowShape, Stored};
use crate::read::columns::Role;
use crate::{ColorDepth, Error, ErrorKind, Result, limits};
use e57::{PointCloud, RecordDataType, RecordName, RecordValue};
use glam::{DAffine3, DQuat, DVec3};

pub struct Decoder {
    /// For each value of a record: its role, and the scale and offset to apply.
    values: Vec<(Role, f64, f64)>,
    /// Where the flags are that void a position, a colour and an intensity.
    voids: [Option<usize>; 3],
    spherical: bool,
    pose: DAffine3,
    shape: RowShape,
    pub unread: Vec<String>,
}

impl Decoder {
    pub fn new(scan: &PointCloud, color_depth: Option<ColorDepth>) -> Result<Self> {
        use RecordName::*;
        limits::check(scan.prototype.len() as u64, limits::COLUMNS, "fields")?;
        let spherical = !scan.has_cartesian();
        let void_position = if spherical { SphericalInvalidState } else { CartesianInvalidState };
        let find = |name: RecordName| scan.prototype.iter().position(|record| record.name == name);
        let voids = [void_position, IsColorInvalid, IsIntensityInvalid].map(find);
        let (mut values, mut unread) = (Vec::new(), Vec::new());
        for record in &scan.prototype {
            let role = match &record.name {
                CartesianX => Role::X,
                CartesianY => Role::Y,
                CartesianZ => Role::Z,
                SphericalRange if spherical => Role::X,
                SphericalAzimuth if spherical => Role::Y,
                SphericalElevation if spherical => Role::Z,
                ColorRed => Role::Red,
                ColorGreen => Role::Green,
                ColorBlue => Role::Blue,
                Intensity => Role::Intensity,
                Unknown { name, .. } => match Role::named(name) {
                    role if role == Role::Class || Role::NORMAL.contains(&role) => role,
                    _ => Role::Skip,
                },
                _ => Role::Skip,
            };
            match &record.name {
                Unknown { name, .. } if role == Role::Skip => unread.push(name.clone()),
                name @ (TimeStamp | ReturnIndex | ReturnCount | RowIndex | ColumnIndex) => {
                    unread.push(format!("{name:?}"));
                }
                _ => {}
            }
            values.push(match record.data_type {
                RecordDataType::ScaledInteger { scale, offset, .. } => (role, scale, offset),
                _ => (role, 1.0, 0.0),
            });
        }
        // With no bits to count records by, the crate would make them up until memory ran out.
        let has_bits = |record: &e57::Record| match record.data_type {
            RecordDataType::Integer { min, max }
            | RecordDataType::ScaledInteger { min, max, .. } => min < max,
            _ => true,
        };
        if spherical && !scan.has_spherical() || !scan.prototype.iter().any(has_bits) {
            let remedy = "Export the scan again with Cartesian coordinates";
            return Err(Error::new(ErrorKind::Unsupported, "a scan has no coordinates", remedy));
        }
        let roles: Vec<_> = values.iter().map(|value| value.0).collect();
        let pose = pose(scan);
        let mut shape = RowShape::of(&roles);
        let is_single = |(record, role): (&e57::Record, &Role)| {
            !Role::POSITION.contains(role)
                || matches!(record.data_type, RecordDataType::Single { .. })
        };
        shape.single_precision = !spherical
            && pose == DAffine3::IDENTITY
            && scan.prototype.iter().zip(&roles).all(is_single);
        let mut decoder = Self { values, voids, spherical, pose, shape, unread };
        decoder.apply_limits(scan, color_depth);
        Ok(decoder)
    }

    /// Uses the ranges that a scan declares, so that scans from different devices match.
    fn apply_limits(&mut self, scan: &PointCloud, color_depth: Option<ColorDepth>) {
        let place = |role| self.values.iter().position(|value| value.0 == role);
        let declared = |index: usize, min: &Option<RecordValue>, max: &Option<RecordValue>| {
            let data_type = &scan.prototype[index].data_type;
            let [min, max] = [min, max].map(|limit| limit.as_ref()?.to_f64(data_type).ok());
            min.zip(max).filter(|(min, max)| min < max && max - min < 1e30)
        };
        let intensity =
            place(Role::Intensity).zip(scan.intensity_limits.as_ref()).and_then(|(i, limits)| {
                Some((i, declared(i, &limits.intensity_min, &limits.intensity_max)?))
            });
        // 16-bit limits are often just the type's, around 8-bit values, so those are left to guess.
        let color = place(Role::Red).zip(scan.color_limits.as_ref()).and_then(|(index, limits)| {
            declared(index, &limits.red_min, &limits.red_max).filter(|(_, max)| *max < 65535.0)
        });
        let mut stretch = |index: usize, (min, max): (f64, f64), full: f64| {
            let (_, scale, offset) = &mut self.values[index];
            (*scale, *offset) = (*scale * full / (max - min), (*offset - min) * full / (max - min));
        };
        if let Some((index, range)) = intensity {
            stretch(index, range, 65535.0);
            self.shape.intensity = Stored::Final;
        }
        if let Some(range) =
            color.filter(|_| color_depth.is_none() && self.shape.color != Stored::Absent)
        {
            let names = [RecordName::ColorRed, RecordName::ColorGreen, RecordName::ColorBlue];
            let channels =
                scan.prototype.iter().enumerate().filter(|(_, r)| names.contains(&r.name));
            channels.for_each(|(index, _)| stretch(index, range, 255.0));
            self.shape.color = Stored::Final;
        } else if scan.prototype.iter().any(|record| {
            record.name == RecordName::ColorRed
                && matches!(record.data_type, RecordDataType::Integer { .. })
        }) && self.shape.color != Stored::Absent
        {
            self.shape.color = Stored::Whole;
        }
    }

    pub fn block(&self, values: &[RecordValue]) -> Block {
        let mut block = Block::for_rows(&self.shape, values.len() / self.values.len());
        let number = |value: &RecordValue| match *value {
            RecordValue::Single(value) => value.into(),
            RecordValue::Double(value) => value,
            RecordValue::Integer(value) | RecordValue::ScaledInteger(value) => value as f64,
        };
        for record in values.chunks_exact(self.values.len()) {
            let [no_position, no_color, no_intensity] =
                self.voids.map(|flag| flag.is_some_and(|index| number(&record[index]) != 0.0));
            if no_position {
                continue;
            }
            let mut row = Row::default();
            for (value, &(role, scale, offset)) in record.iter().zip(&self.values) {
                let void = no_color && Role::COLOR.contains(&role)
                    || no_intensity && role == Role::Intensity;
                row[role as usize] = if void { 0.0 } else { number(value) * scale + offset };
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

fn pose(scan: &PointCloud) -> DAffine3 {
    let Some(e57::Transform { rotation: r, translation: t }) = &scan.transform else {
        return DAffine3::IDENTITY;
    };
    // Some writers leave the quaternion all zero to mean no rotation.
    let rotation = glam::DVec4::new(r.x, r.y, r.z, r.w).try_normalize();
    let rotation = rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4);
    DAffine3::from_rotation_translation(rotation, DVec3::new(t.x, t.y, t.z))
}
