//! What the properties of a PLY vertex mean.

use super::header::{Body, Header};
use crate::read::block::{Block, Row, RowShape, Stored};
use crate::read::columns::Role;
use crate::scalar::Scalar;
use crate::splat::{HARMONIC_0, Shape};
use crate::{Error, ErrorKind, Result};
use glam::{Quat, Vec3};

/// What a Gaussian splat has beside a place and a colour. The first six make a vertex a splat: flat
/// ones have no third scale.
const SPLAT: [(&str, Role); 8] = [
    ("rot_0", Role::RotationW),
    ("rot_1", Role::RotationX),
    ("rot_2", Role::RotationY),
    ("rot_3", Role::RotationZ),
    ("scale_0", Role::ScaleX),
    ("scale_1", Role::ScaleY),
    ("scale_2", Role::ScaleZ),
    ("opacity", Role::Opacity),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Coloring {
    Plain,
    /// Bytes that a writer declared as signed.
    Signed,
    Splat,
    /// PCL's 0xRRGGBB in one property of this type, read into the red channel.
    Packed(Scalar),
}

pub struct Vertex {
    /// One for each property.
    pub roles: Vec<Role>,
    pub shape: RowShape,
    pub unread: Vec<String>,
    pub is_splat: bool,
    /// The values of properties that the file lacks.
    pub blank_row: Row,
    coloring: Coloring,
}

impl Vertex {
    pub fn new(header: &Header) -> Result<Self> {
        let properties = &header.vertices.properties;
        let names = || properties.iter().map(|p| if p.list.is_none() { &p.name[..] } else { "" });
        let find = |name| names().position(|other| other == name);
        let mut roles = Role::of_names(names());
        if let Some(axis) = Role::POSITION.iter().position(|role| !roles.contains(role)) {
            let remedy = "Export the scan again with x, y and z";
            let cause = format!("the vertices have no {}", ["x", "y", "z"][axis]);
            return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
        }
        if let Some(label) = find("label").filter(|_| !roles.contains(&Role::Class)) {
            roles[label] = Role::Class;
        }
        let scalar = |role| roles.iter().position(|r| *r == role).map(|i| properties[i].scalar);
        let mut shape = RowShape::of(&roles);
        // Text often has more digits than the type that it is declared to have.
        shape.single_precision =
            header.body != Body::Ascii && Role::POSITION.map(scalar) == [Some(Scalar::F32); 3];
        if matches!(scalar(Role::Intensity), Some(Scalar::U8 | Scalar::U16)) {
            shape.intensity = Stored::Final;
        }
        let channels: Vec<_> = Role::COLOR.into_iter().filter_map(scalar).collect();
        let packed = find("rgb").or(find("rgba")).filter(|&i| properties[i].scalar.size() == 4);
        let mut coloring = Coloring::Plain;
        if !channels.is_empty() {
            if channels.iter().all(|scalar| scalar.size() == 1) {
                shape.color = Stored::Final;
                if channels.contains(&Scalar::I8) {
                    coloring = Coloring::Signed;
                }
            } else if !channels.iter().any(|scalar| scalar.is_real()) {
                shape.color = Stored::Whole;
            }
        } else if let [Some(r), Some(g), Some(b)] = ["f_dc_0", "f_dc_1", "f_dc_2"].map(find) {
            [roles[r], roles[g], roles[b]] = Role::COLOR;
            (shape.color, coloring) = (Stored::Final, Coloring::Splat);
        } else if let Some(index) = packed {
            roles[index] = Role::Red;
            (shape.color, coloring) = (Stored::Final, Coloring::Packed(properties[index].scalar));
        }
        let is_splat = SPLAT[..6].iter().all(|(name, _)| find(name).is_some());
        let mut blank_row = Row::default();
        if is_splat {
            let found = SPLAT.iter().filter_map(|&(name, role)| Some((find(name)?, role)));
            found.for_each(|(index, role)| roles[index] = role);
            // The normals that training writes are all zero.
            shape.normal = false;
            blank_row[Role::ScaleZ as usize] = f64::NEG_INFINITY;
            blank_row[Role::Opacity as usize] = f64::INFINITY;
        }
        let skipped = properties.iter().zip(&roles).filter(|(_, role)| **role == Role::Skip);
        let name = |name: &str| if name.starts_with("f_rest_") { "f_rest_*" } else { name }.into();
        let named = skipped.filter(|(property, _)| !property.name.is_empty());
        let unread = named.map(|(property, _)| name(&property.name)).collect();
        Ok(Self { roles, shape, unread, is_splat, blank_row, coloring })
    }

    /// The type as which a binary property is read.
    pub fn binary_type(&self, role: Role, declared: Scalar) -> Scalar {
        // As a float, an opaque packed colour may be a NaN, whose bits do not survive.
        let packed = role == Role::Red && matches!(self.coloring, Coloring::Packed(_));
        if packed { Scalar::U32 } else { declared }
    }

    #[inline(always)]
    pub fn push(&self, row: &mut Row, block: &mut Block) {
        let color = &mut row[Role::Red as usize..=Role::Blue as usize];
        match self.coloring {
            Coloring::Plain => {}
            Coloring::Signed => color.iter_mut().for_each(|v| *v = f64::from(*v as i32 as u8)),
            Coloring::Splat => color.iter_mut().for_each(|v| *v = (0.5 + HARMONIC_0 * *v) * 255.0),
            Coloring::Packed(scalar) => {
                let as_float = scalar.is_real() && (color[0].fract() != 0.0 || color[0] < 0.0);
                let bits =
                    if as_float { (color[0] as f32).to_bits() } else { color[0] as i64 as u32 };
                let [blue, green, red, _] = bits.to_le_bytes();
                color.copy_from_slice(&[red, green, blue].map(f64::from));
            }
        }
        block.push(&self.shape, row);
        if self.is_splat && block.batch.radii.len() < block.batch.len() {
            splat_shape(row).add_to(&mut block.batch);
        }
    }
}

fn splat_shape(row: &Row) -> Shape {
    let value = |role: Role| row[role as usize] as f32;
    let rotation = [Role::RotationX, Role::RotationY, Role::RotationZ, Role::RotationW];
    Shape {
        opacity: 1.0 / (1.0 + (-value(Role::Opacity)).exp()),
        log_scales: Vec3::from(Role::SCALE.map(value)),
        rotation: Quat::from_array(rotation.map(value)),
    }
}
