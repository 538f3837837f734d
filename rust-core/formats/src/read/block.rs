//! Decoded points whose colours and intensities are still on the file's own scale.

use super::columns::Role;
use crate::{PointBatch, Positions};

#[derive(Debug, Default)]
pub enum RawColors {
    /// There are none, or they are in the batch already.
    #[default]
    None,
    Whole(Vec<[u16; 3]>),
    Real(Vec<[f32; 3]>),
}

#[derive(Debug, Default)]
pub struct Block {
    pub batch: PointBatch,
    pub colors: RawColors,
    /// Empty when there are none, or they are in the batch already.
    pub intensities: Vec<f32>,
    /// The points at which another of the file's scans starts, in order.
    pub scan_starts: Vec<usize>,
    /// How many classes or labels did not fit in a byte.
    pub unfit_classes: u64,
}

/// One point's values, indexed by [`Role`].
pub type Row = [f64; Role::COUNT];

/// How a source stores an attribute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stored {
    #[default]
    Absent,
    /// On the batch's scale already.
    Final,
    Whole,
    Real,
}

/// Which values of a [`Row`] mean something.
#[derive(Clone, Copy, Debug, Default)]
pub struct RowShape {
    pub single_precision: bool,
    pub color: Stored,
    pub intensity: Stored,
    pub class: bool,
    pub normal: bool,
}

impl RowShape {
    /// For columns of decimal text.
    pub fn of(roles: &[Role]) -> Self {
        let all = |wanted: &[Role]| wanted.iter().all(|role| roles.contains(role));
        let real = |present| if present { Stored::Real } else { Stored::Absent };
        Self {
            single_precision: false,
            color: real(all(&Role::COLOR)),
            intensity: real(all(&[Role::Intensity])),
            class: all(&[Role::Class]),
            normal: all(&Role::NORMAL),
        }
    }
}

impl Block {
    /// An empty block for [`push`](Self::push), with room for `capacity` rows.
    pub fn for_rows(shape: &RowShape, capacity: usize) -> Self {
        let mut block = Self::default();
        block.batch.positions = match shape.single_precision {
            true => Positions::Single(Vec::with_capacity(capacity)),
            false => Positions::Double(Vec::with_capacity(capacity)),
        };
        block.colors = match shape.color {
            Stored::Absent | Stored::Final => RawColors::None,
            Stored::Whole => RawColors::Whole(Vec::with_capacity(capacity)),
            Stored::Real => RawColors::Real(Vec::with_capacity(capacity)),
        };
        block
    }

    /// Adds a point, unless its position is not finite.
    #[inline(always)]
    pub fn push(&mut self, shape: &RowShape, row: &Row) {
        let three = |roles: [Role; 3]| roles.map(|role| row[role as usize]);
        let position = three(Role::POSITION);
        if !is_valid(position) {
            return;
        }
        match &mut self.batch.positions {
            Positions::Single(values) => values.push(position.map(|value| value as f32)),
            Positions::Double(values) => values.push(position),
            Positions::Gridded(_, values) => values.push(position.map(|value| value as i32)),
        }
        let color = three(Role::COLOR);
        match &mut self.colors {
            RawColors::Whole(colors) => colors.push(color.map(|value| value as u16)),
            RawColors::Real(colors) => colors.push(color.map(|value| value as f32)),
            RawColors::None if shape.color == Stored::Final => {
                self.batch.colors.push(color.map(|value| (value + 0.5) as u8));
            }
            RawColors::None => {}
        }
        let intensity = row[Role::Intensity as usize];
        match shape.intensity {
            Stored::Absent => {}
            Stored::Final => self.batch.intensities.push((intensity + 0.5) as u16),
            Stored::Whole | Stored::Real => self.intensities.push(intensity as f32),
        }
        if shape.class {
            let class = row[Role::Class as usize];
            self.unfit_classes += u64::from(!(0.0..256.0).contains(&class) && !class.is_nan());
            self.batch.classes.push(if class < 0.0 { u8::MAX } else { class as u8 });
        }
        if shape.normal {
            self.batch.normals.push(normal(three(Role::NORMAL)));
        }
    }
}

/// False for NaN and infinity, and for stand-ins for them such as the largest float.
#[inline(always)]
pub fn is_valid(position: [f64; 3]) -> bool {
    position.iter().all(|value| value.abs() < 1e30)
}

/// A normal as batches hold it: zero where the source has no number.
#[inline]
pub fn normal(values: [f64; 3]) -> [f32; 3] {
    let normal = values.map(|value| value as f32);
    if normal.iter().all(|value| value.is_finite()) { normal } else { [0.0; 3] }
}
