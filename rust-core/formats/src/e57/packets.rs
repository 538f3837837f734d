//! A scan's records. Each field is a stream of packed bits, and each packet has more of each stream.

use super::description::{ScanDescription, Storage};
use super::pages::Pages;
use crate::read::BATCH_POINTS;
use crate::scalar::at;
use crate::{Error, ErrorKind, Result};

const SECTION_HEAD_BYTES: u64 = 32;
const POINTS_SECTION: u8 = 1;
/// A packet's type, its flags and its length.
const PACKET_HEAD_BYTES: u64 = 4;
const INDEX_PACKET: u8 = 0;
const DATA_PACKET: u8 = 1;
const EMPTY_PACKET: u8 = 2;

/// Some values of one field.
pub struct Column {
    storage: Storage,
    bits: usize,
    bytes: Vec<u8>,
    /// The bit of the first byte at which they start.
    first_bit: usize,
}

impl Column {
    /// How many values there are, unless they take no room.
    fn len(&self) -> Option<usize> {
        (self.bytes.len() * 8 - self.first_bit).checked_div(self.bits)
    }

    fn take(&mut self, count: usize) -> Self {
        let end = self.first_bit + count * self.bits;
        // Padded, so that any value can be loaded as one wide word.
        let bytes = [&self.bytes[..end.div_ceil(8)], &[0; size_of::<u128>()]].concat();
        let taken = Self { bytes, ..*self };
        self.bytes.drain(..end / 8);
        self.first_bit = end % 8;
        taken
    }

    /// The stored value of a record.
    #[inline]
    pub fn value(&self, record: usize) -> f64 {
        let bit = self.first_bit + record * self.bits;
        let word = (at::<u128>(&self.bytes, bit / 8) >> (bit % 8) & ((1 << self.bits) - 1)) as u64;
        match self.storage {
            Storage::Single => f32::from_bits(word as u32).into(),
            Storage::Double => f64::from_bits(word),
            Storage::Integer { min, .. } => min.wrapping_add_unsigned(word) as f64,
            Storage::Other => 0.0,
        }
    }
}

/// A number of whole records.
pub struct Records {
    pub count: usize,
    pub columns: Vec<Column>,
}

/// Gives a scan's records, up to the first damage.
pub struct Packets<'a> {
    pages: &'a Pages,
    /// The logical offset of the next packet.
    next: u64,
    /// The records that are still to come.
    left: u64,
    columns: Vec<Column>,
}

impl<'a> Packets<'a> {
    pub fn new(pages: &'a Pages, scan: &ScanDescription) -> Result<Self> {
        let head = pages.read(pages.logical(scan.offset), SECTION_HEAD_BYTES)?;
        if head[0] != POINTS_SECTION {
            return Err(damaged());
        }
        let column = |storage: Storage| Column {
            storage,
            bits: storage.bits(),
            bytes: Vec::new(),
            first_bit: 0,
        };
        let columns = scan.fields.iter().map(|field| column(field.storage)).collect();
        Ok(Self { pages, next: pages.logical(at(&head, 16)), left: scan.records, columns })
    }

    fn available(&self) -> u64 {
        self.columns.iter().filter_map(Column::len).min().unwrap_or(0) as u64
    }

    fn read_packet(&mut self) -> Result<()> {
        let head = self.pages.read(self.next, PACKET_HEAD_BYTES)?;
        let len = u64::from(at::<u16>(&head, 2)) + 1;
        if !len.is_multiple_of(4) {
            return Err(damaged());
        }
        match head[0] {
            DATA_PACKET => {
                self.add(&self.pages.read(self.next, len)?[head.len()..]).ok_or_else(damaged)?
            }
            INDEX_PACKET | EMPTY_PACKET => {}
            _ => return Err(damaged()),
        }
        self.next += len;
        Ok(())
    }

    /// Takes in the number of streams, the length of each, and their bytes.
    fn add(&mut self, body: &[u8]) -> Option<()> {
        let (count, rest) = body.split_at_checked(2)?;
        let count = usize::from(at::<u16>(count, 0));
        if count != 0 && count != self.columns.len() {
            return None;
        }
        let (lengths, mut rest) = rest.split_at_checked(2 * count)?;
        for (column, len) in self.columns.iter_mut().zip(lengths.chunks_exact(2)) {
            let (bytes, after) = rest.split_at_checked(at::<u16>(len, 0).into())?;
            if column.bits > 0 {
                column.bytes.extend(bytes);
            }
            rest = after;
        }
        Some(())
    }
}

impl Iterator for Packets<'_> {
    type Item = Result<Records>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.available() < self.left.min(BATCH_POINTS as u64) {
            match self.read_packet() {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::Corrupt => {
                    self.left = self.available().min(self.left)
                }
                Err(error) => return Some(Err(error)),
            }
        }
        let count = self.available().min(self.left) as usize;
        self.left -= count as u64;
        let columns = self.columns.iter_mut().map(|column| column.take(count)).collect();
        (count > 0).then_some(Ok(Records { count, columns }))
    }
}

fn damaged() -> Error {
    Error::corrupt("the E57 data is damaged")
}
