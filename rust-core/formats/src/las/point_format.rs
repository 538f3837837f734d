//! Where each of the eleven LAS point formats keeps its fields.

use crate::scalar::{at, put};

/// The bytes of x, y and z, which start every record.
pub const POSITION_BYTES: usize = 12;
pub const INTENSITY: usize = 12;
pub const RETURNS: usize = 14;
const WAVE_BYTES: usize = 29;

/// A point format number, from 0 to 10.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PointFormat(u8);

impl PointFormat {
    pub const PLAIN: Self = Self(0);
    pub const COLORED: Self = Self(2);
    pub const EXTENDED: Self = Self(6);

    pub fn new(number: u8) -> Option<Self> {
        (number <= 10).then_some(Self(number))
    }

    pub fn number(self) -> u8 {
        self.0
    }

    /// Whether this is one of the formats of LAS 1.4, which have 256 classes.
    pub fn is_extended(self) -> bool {
        self.0 >= 6
    }

    pub fn size(self) -> usize {
        [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67][usize::from(self.0)]
    }

    /// The offset of the class, and the bits of that byte which hold it.
    pub fn class(self) -> (usize, u8) {
        if self.is_extended() { (16, 0xff) } else { (15, 0x1f) }
    }

    /// The offset of the flag of a point that was not measured, and its bit.
    pub fn synthetic(self) -> (usize, u8) {
        (15, if self.is_extended() { 0x01 } else { 0x20 })
    }

    /// The offset of the flag that withholds a point, which is to say deletes it, and its bit.
    pub fn withheld(self) -> (usize, u8) {
        (15, if self.is_extended() { 0x04 } else { 0x80 })
    }

    pub fn time(self) -> Option<usize> {
        match self.0 {
            0 | 2 => None,
            1..=5 => Some(20),
            _ => Some(22),
        }
    }

    pub fn color(self) -> Option<usize> {
        match self.0 {
            2 => Some(20),
            3 | 5 => Some(28),
            7 | 8 | 10 => Some(30),
            _ => None,
        }
    }

    pub fn infrared(self) -> Option<usize> {
        matches!(self.0, 8 | 10).then_some(36)
    }

    pub fn wave(self) -> Option<usize> {
        matches!(self.0, 4 | 5 | 9 | 10).then(|| self.size() - WAVE_BYTES)
    }

    /// The offset and size of each field that only some formats have.
    fn optional(self) -> [(Option<usize>, usize); 4] {
        [(self.time(), 8), (self.color(), 6), (self.infrared(), 2), (self.wave(), WAVE_BYTES)]
    }

    /// The smallest format with the fields of both.
    pub fn join(self, other: Self) -> Self {
        let covers = |wide: Self, narrow: Self| {
            let mut fields = wide.optional().into_iter().zip(narrow.optional());
            wide.is_extended() >= narrow.is_extended()
                && fields.all(|(wide, narrow)| wide.0.is_some() >= narrow.0.is_some())
        };
        (0..10)
            .map(Self)
            .find(|&wide| covers(wide, self) && covers(wide, other))
            .unwrap_or(Self(10))
    }

    /// Copies a record and its extra bytes into the zeroed record of a format that covers this one.
    pub fn widen(self, record: &[u8], wide: Self, target: &mut [u8]) {
        if self == wide {
            return target[..record.len()].copy_from_slice(record);
        }
        if self.is_extended() == wide.is_extended() {
            let core = if self.is_extended() { 22 } else { 20 };
            target[..core].copy_from_slice(&record[..core]);
        } else {
            let (returns, class) = (record[RETURNS], record[15]);
            target[..RETURNS].copy_from_slice(&record[..RETURNS]);
            target[RETURNS] = returns & 7 | (returns >> 3 & 7) << 4;
            target[15] = class >> 5 | returns & 0xc0;
            target[16] = class & 0x1f;
            target[17] = record[17];
            // Whole degrees become steps of 0.006.
            put(target, 18, (f32::from(at::<i8>(record, 16)) / 0.006).round() as i16);
            put(target, 20, at::<u16>(record, 18));
        }
        for ((from, size), (to, _)) in self.optional().into_iter().zip(wide.optional()) {
            if let Some((from, to)) = from.zip(to) {
                target[to..to + size].copy_from_slice(&record[from..from + size]);
            }
        }
        let extra = &record[self.size()..];
        target[wide.size()..][..extra.len()].copy_from_slice(extra);
    }
}
