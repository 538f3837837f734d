//! Little-endian fields, read with every length checked.

use crate::Bounds;
use glam::DVec3;
use mote_formats::{Error, Result};

/// The bytes not yet read.
pub(crate) struct Cursor<'a>(pub &'a [u8]);

macro_rules! numbers {
    ($($number:ident)*) => {$(
        pub fn $number(&mut self) -> Result<$number> {
            self.array().map($number::from_le_bytes)
        }
    )*};
}

impl<'a> Cursor<'a> {
    numbers!(u8 u16 u32 u64 u128 i64 f64);

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(|| Error::corrupt("a part of the file ends too early"))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N).map(|bytes| std::array::from_fn(|i| bytes[i]))
    }

    pub fn vector(&mut self) -> Result<DVec3> {
        let vector = DVec3::new(self.f64()?, self.f64()?, self.f64()?);
        super::ensure(vector.is_finite(), "a coordinate is not a number").map(|()| vector)
    }

    pub fn bounds(&mut self) -> Result<Bounds> {
        let bounds = Bounds { min: self.vector()?, max: self.vector()? };
        super::ensure(!bounds.is_empty(), "a box is inside out").map(|()| bounds)
    }
}

pub(super) fn put_vectors(bytes: &mut Vec<u8>, vectors: [DVec3; 2]) {
    bytes.extend(vectors.iter().flat_map(DVec3::to_array).flat_map(f64::to_le_bytes));
}
