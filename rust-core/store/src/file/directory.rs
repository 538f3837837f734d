//! The list of a node's columns.

use super::{Cursor, check, ensure};
use crate::positioned::RangeFile;
use mote_formats::Result;
use std::ops::Range;

const HEAD_SIZE: usize = 4;
const ROW_SIZE: usize = 16;
/// Enough for the usual directory, so that one read finds it.
const FIRST_READ: u64 = 256;

/// One column of one node.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub tag: u16,
    pub codec: u16,
    pub checksum: u32,
    pub len: u64,
}

/// How the points are ordered in the columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StoredOrder {
    /// By rank.
    Ranked = 0,
    /// Along the curve from which the ranks follow.
    Curve = 1,
}

#[derive(Debug)]
pub(super) struct Directory {
    pub order: StoredOrder,
    pub columns: Vec<Column>,
    /// Where the first column starts.
    start: u64,
}

impl Directory {
    pub fn size(columns: usize) -> usize {
        HEAD_SIZE + columns * ROW_SIZE
    }

    pub fn write(order: StoredOrder, columns: &[Column]) -> Vec<u8> {
        let mut bytes = vec![columns.len() as u8, order as u8, 0, 0];
        for column in columns {
            bytes.extend(column.tag.to_le_bytes());
            bytes.extend(column.codec.to_le_bytes());
            bytes.extend(column.checksum.to_le_bytes());
            bytes.extend(column.len.to_le_bytes());
        }
        bytes
    }

    /// Reads the directory that, with its columns, fills `range`.
    pub fn read(file: &RangeFile, range: Range<u64>, checksum: u32) -> Result<Self> {
        let mut bytes =
            file.read(range.start, range.end.saturating_sub(range.start).min(FIRST_READ))?;
        let size = Self::size(Cursor(&bytes).u8()?.into());
        if size > bytes.len() {
            bytes = file.read(range.start, size as u64)?;
        }
        check(&bytes[..size], checksum, "a node's directory")?;
        let mut cursor = Cursor(&bytes);
        let [count, order, ..] = cursor.array::<HEAD_SIZE>()?;
        ensure(order <= StoredOrder::Curve as u8, "a node's points are in an unknown order")?;
        let order = if order == 0 { StoredOrder::Ranked } else { StoredOrder::Curve };
        let row = |_| {
            let (tag, codec, checksum) = (cursor.u16()?, cursor.u16()?, cursor.u32()?);
            Ok(Column { tag, codec, checksum, len: cursor.u64()? })
        };
        let columns = (0..count).map(row).collect::<Result<Vec<_>>>()?;
        let start = range.start + size as u64;
        let end = columns.iter().fold(start, |end, column| end.saturating_add(column.len));
        ensure(end == range.end, "a node's columns do not fill its block")?;
        Ok(Self { order, columns, start })
    }

    /// The checked bytes of column `index`.
    pub fn load(&self, file: &RangeFile, index: usize) -> Result<Vec<u8>> {
        let before: u64 = self.columns[..index].iter().map(|column| column.len).sum();
        let bytes = file.read(self.start + before, self.columns[index].len)?;
        check(&bytes, self.columns[index].checksum, "a column of a node's points")?;
        Ok(bytes)
    }
}
