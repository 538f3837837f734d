//! Numbers as binary files store them.

use bytemuck::AnyBitPattern;

const _: () = assert!(cfg!(target_endian = "little"), "files are read in the machine's byte order");

/// The little-endian value at `offset`, which the caller has checked to lie inside `bytes`.
#[inline(always)]
pub fn at<T: AnyBitPattern>(bytes: &[u8], offset: usize) -> T {
    bytemuck::pod_read_unaligned(&bytes[offset..offset + size_of::<T>()])
}

/// Stores `value` at `offset`, little-endian.
#[inline(always)]
pub fn put<T: bytemuck::NoUninit>(bytes: &mut [u8], offset: usize, value: T) {
    bytes[offset..offset + size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&value));
}

/// The type of a stored number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Scalar {
    /// From a name that PLY or Potree uses.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().trim_end_matches("_t") {
            "uchar" | "uint8" => Self::U8,
            "char" | "int8" => Self::I8,
            "ushort" | "uint16" => Self::U16,
            "short" | "int16" => Self::I16,
            "uint" | "uint32" => Self::U32,
            "int" | "int32" => Self::I32,
            "ulong" | "uint64" => Self::U64,
            "long" | "int64" => Self::I64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return None,
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The little-endian number at `offset`.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], offset: usize) -> f64 {
        match self {
            Self::U8 => bytes[offset].into(),
            Self::I8 => at::<i8>(bytes, offset).into(),
            Self::U16 => at::<u16>(bytes, offset).into(),
            Self::I16 => at::<i16>(bytes, offset).into(),
            Self::U32 => at::<u32>(bytes, offset).into(),
            Self::I32 => at::<i32>(bytes, offset).into(),
            Self::U64 => at::<u64>(bytes, offset) as f64,
            Self::I64 => at::<i64>(bytes, offset) as f64,
            Self::F32 => at::<f32>(bytes, offset).into(),
            Self::F64 => at(bytes, offset),
        }
    }

    /// Stores the nearest value of this type at `offset`.
    pub fn write(self, bytes: &mut [u8], offset: usize, value: f64) {
        let whole = value.round();
        match self {
            Self::U8 => put(bytes, offset, whole as u8),
            Self::I8 => put(bytes, offset, whole as i8),
            Self::U16 => put(bytes, offset, whole as u16),
            Self::I16 => put(bytes, offset, whole as i16),
            Self::U32 => put(bytes, offset, whole as u32),
            Self::I32 => put(bytes, offset, whole as i32),
            Self::U64 => put(bytes, offset, whole as u64),
            Self::I64 => put(bytes, offset, whole as i64),
            Self::F32 => put(bytes, offset, value as f32),
            Self::F64 => put(bytes, offset, value),
        }
    }
}
