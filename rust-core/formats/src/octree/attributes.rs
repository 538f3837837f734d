//! The attributes of Potree's own binary nodes.

use crate::read::block::{Block, Row, RowShape, Stored};
use crate::read::columns::Role;
use crate::scalar::{Scalar, at, put};
use crate::{Error, ErrorKind, Grid, Positions, Result, limits};
use glam::{DVec2, DVec3};
use serde_json::Value;

/// What versions before 1.8 know by name alone.
const NAMED: [(&str, Scalar, usize); 16] = [
    ("POSITION_CARTESIAN", Scalar::I32, 3),
    ("COLOR_PACKED", Scalar::U8, 4),
    ("RGBA_PACKED", Scalar::U8, 4),
    ("RGB_PACKED", Scalar::U8, 3),
    ("INTENSITY", Scalar::U16, 1),
    ("CLASSIFICATION", Scalar::U8, 1),
    ("NORMAL", Scalar::F32, 3),
    ("NORMAL_FLOATS", Scalar::F32, 3),
    ("NORMAL_SPHEREMAPPED", Scalar::U8, 2),
    ("NORMAL_OCT16", Scalar::U8, 2),
    ("RETURN_NUMBER", Scalar::U8, 1),
    ("NUMBER_OF_RETURNS", Scalar::U8, 1),
    ("SOURCE_ID", Scalar::U16, 1),
    ("GPS_TIME", Scalar::F64, 1),
    ("SPACING", Scalar::F32, 1),
    ("FILLER_1B", Scalar::U8, 1),
];

struct Attribute {
    scalar: Scalar,
    /// The bytes of one point's value, as stored.
    size: usize,
    /// One for each number that is read.
    roles: Vec<Role>,
    /// Stored with the bits of its three numbers interleaved.
    is_morton: bool,
}

pub struct AttributeList {
    attributes: Vec<Attribute>,
    /// Each attribute has a column of its own, as in compressed nodes.
    columnar: bool,
    shape: RowShape,
    unpack_normal: Option<fn(DVec2) -> DVec3>,
    pub unread: Vec<String>,
}

impl AttributeList {
    pub fn new(list: &[Value], columnar: bool) -> Result<Self> {
        limits::check(list.len() as u64, limits::COLUMNS, "attributes")?;
        let (mut attributes, mut unread, mut unpack_normal) = (Vec::new(), Vec::new(), None);
        let mut shape = RowShape::default();
        for value in list {
            let name = value.as_str().or(value["name"].as_str()).unwrap_or("");
            let (scalar, mut size) = describe(name, value).ok_or_else(|| {
                let cause = format!("the size of the attribute \"{name}\" is not known");
                Error::new(
                    ErrorKind::Unsupported,
                    cause,
                    "Import the scan that it was converted from",
                )
            })?;
            let roles =
                match (&name.to_lowercase()[..], size / scalar.size()) {
                    ("position" | "position_cartesian", 3) if size == 12 => Role::POSITION.to_vec(),
                    ("rgb" | "rgba" | "color_packed" | "rgba_packed" | "rgb_packed", 3..) => {
                        Role::COLOR.to_vec()
                    }
                    ("normal" | "normal_floats", 3) => Role::NORMAL.to_vec(),
                    (packed @ ("normal_spheremapped" | "normal_oct16"), 2) => {
                        unpack_normal =
                            Some(if packed == "normal_oct16" { octahedral } else { sphere_mapped }
                                as _);
                        Role::NORMAL[..2].to_vec()
                    }
                    (_, 1) => match Role::named(name) {
                        role @ (Role::Intensity | Role::Class) => vec![role],
                        role if Role::NORMAL.contains(&role) => vec![role],
                        _ => Vec::new(),
                    },
                    _ => Vec::new(),
                };
            let is_morton =
                columnar && (roles == Role::POSITION || roles == Role::COLOR && size == 6);
            size = if is_morton { size / 3 * 4 } else { size };
            match (roles.first(), scalar) {
                (Some(Role::Red), Scalar::U8) => shape.color = Stored::Final,
                (Some(Role::Red), _) if scalar.is_real() => shape.color = Stored::Real,
                (Some(Role::Red), _) => shape.color = Stored::Whole,
                (Some(Role::Intensity), Scalar::U8 | Scalar::U16) => {
                    shape.intensity = Stored::Final
                }
                (Some(Role::Intensity), _) => shape.intensity = Stored::Real,
                (Some(Role::Class), _) => shape.class = true,
                (Some(Role::NormalX), _) => shape.normal = true,
                (None, _) if is_used(value) => unread.push(name.to_owned()),
                _ => {}
            }
            // Positions are integers whatever type is declared for them.
            let scalar = if roles == Role::POSITION { Scalar::I32 } else { scalar };
            attributes.push(Attribute { scalar, size, roles, is_morton });
        }
        if !attributes.iter().any(|attribute| attribute.roles == Role::POSITION) {
            return Err(Error::corrupt("the description lists no position"));
        }
        Ok(Self { attributes, columnar, shape, unpack_normal, unread })
    }

    pub fn point_bytes(&self) -> usize {
        self.attributes.iter().map(|attribute| attribute.size).sum()
    }

    /// The points of a node whose bytes are a whole number of them.
    pub fn block(&self, mut bytes: Vec<u8>, grid: Grid) -> Block {
        let point_bytes = self.point_bytes();
        let count = bytes.len() / point_bytes;
        let (mut start, mut wanted) = (0, Vec::new());
        for &Attribute { scalar, size, ref roles, is_morton } in &self.attributes {
            if is_morton {
                bytes[start..][..size * count].chunks_exact_mut(size).for_each(untangle);
            }
            let (stride, len) =
                if self.columnar { (size, size * count) } else { (point_bytes, size) };
            let starts = (start..).step_by(scalar.size());
            wanted.extend(
                roles.iter().zip(starts).map(|(role, at)| (*role as usize, scalar, at, stride)),
            );
            start += len;
        }
        let mut block = Block::for_rows(&self.shape, count);
        block.batch.positions = Positions::Gridded(grid, Vec::with_capacity(count));
        let mut row = Row::default();
        for index in 0..count {
            for &(role, scalar, start, stride) in &wanted {
                row[role] = scalar.read(&bytes, start + index * stride);
            }
            if let Some(unpack) = self.unpack_normal {
                let normal = &mut row[Role::NormalX as usize..];
                unpack(DVec2::from_slice(normal) / 127.5 - 1.0).write_to_slice(normal);
            }
            block.push(&self.shape, &row);
        }
        block
    }
}

/// An attribute's type, and its size in bytes.
fn describe(name: &str, value: &Value) -> Option<(Scalar, usize)> {
    let named = NAMED.iter().find(|known| known.0 == name);
    let Some(size) = value["size"].as_u64() else {
        return named.map(|&(_, scalar, count)| (scalar, scalar.size() * count));
    };
    let scalar = value["type"].as_str().and_then(Scalar::named).or(named.map(|known| known.1));
    Some((scalar.unwrap_or(Scalar::U8), u16::try_from(size).ok()?.into()))
}

/// False if the stated range is all zero.
fn is_used(value: &Value) -> bool {
    let is_zero = |bound: &Value| {
        bound.as_array().is_some_and(|all| all.iter().all(|v| v.as_f64() == Some(0.0)))
    };
    !is_zero(&value["min"]) || !is_zero(&value["max"])
}

/// Replaces a Morton code with its three numbers: `u16`s from 8 bytes, `u32`s from 16.
fn untangle(code: &mut [u8]) {
    let thirds = |offset| [0, 1, 2].map(|axis| every_third_bit(at::<u64>(code, offset) >> axis));
    if code.len() == 8 {
        let values = thirds(0);
        put(code, 0, values);
    } else {
        let (high, low) = (thirds(0), thirds(8));
        put(code, 0, [0, 1, 2].map(|axis| u32::from(high[axis]) << 16 | u32::from(low[axis])));
    }
}

fn every_third_bit(code: u64) -> u16 {
    let mut bits = code & 0x2492_4924_9249;
    bits = (bits | bits >> 2) & 0x0c30_c30c_30c3;
    bits = (bits | bits >> 4) & 0x00f0_0f00_f00f;
    bits = (bits | bits >> 8) & 0x0000_ff00_00ff;
    (bits | bits >> 16) as u16
}

/// Lambert's azimuthal projection, undone.
fn sphere_mapped(point: DVec2) -> DVec3 {
    let rest = (1.0 - point.length_squared()).max(0.0);
    (point * 2.0 * rest.sqrt()).extend(2.0 * rest - 1.0)
}

fn octahedral(point: DVec2) -> DVec3 {
    let z = 1.0 - point.abs().element_sum();
    let folded = (1.0 - DVec2::new(point.y, point.x).abs()).copysign(point);
    if z < 0.0 { folded } else { point }.extend(z).normalize_or_zero()
}
