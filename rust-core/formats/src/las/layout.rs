//! What a file's point records hold: all that a writer needs to put kept fields back.

use super::header::{SPEC_USER, Vlr};
use super::point_format::{POSITION_BYTES, PointFormat, RETURNS};
use crate::scalar::{at, put};
use crate::{Error, ErrorKind, ExtraFields, Result};

pub const EXTRA_BYTES_RECORD: u16 = 4;
const STORED_VERSION: u8 = 1;

/// A point's kept fields are its whole record, less the position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub format: PointFormat,
    pub record_size: usize,
    pub source_id: u16,
    /// The header's global encoding, which says what the times count from.
    pub encoding: u16,
    /// Every record but those of the coordinate system and the compression.
    pub records: Vec<Vlr>,
}

impl Layout {
    pub fn extra_bytes(&self) -> usize {
        self.record_size - self.format.size()
    }

    /// The descriptors of the extra bytes.
    pub fn descriptors(&self) -> &[u8] {
        let mut records = self.records.iter();
        let record = records.find(|r| r.user == SPEC_USER && r.id == EXTRA_BYTES_RECORD);
        record.map_or(&[], |record| &record.data)
    }

    /// This layout with the fields of `format` too.
    pub fn widened(&self, format: PointFormat) -> Self {
        let format = self.format.join(format);
        Self { format, record_size: format.size() + self.extra_bytes(), ..self.clone() }
    }

    /// A layout that holds the points of two files.
    pub fn join(&self, other: &Self) -> Result<Self> {
        if self.extra_bytes() == 0 && other.extra_bytes() > 0 {
            return other.join(self);
        }
        let timed = |layout: &Self| layout.format.time().is_some();
        let differing = if other.extra_bytes() > 0
            && (self.extra_bytes(), self.extra_fields())
                != (other.extra_bytes(), other.extra_fields())
        {
            "extra bytes"
        } else if timed(self) && timed(other) && (self.encoding ^ other.encoding) & 1 != 0 {
            "kind of GPS time"
        } else {
            let encoding = if timed(self) { self.encoding } else { other.encoding };
            return Ok(Self { encoding, ..self.widened(other.format) });
        };
        Err(Error::new(
            ErrorKind::Unsupported,
            format!("this file differs from the earlier ones in its {differing}"),
            "Import it on its own, or leave out --keep-attributes",
        ))
    }

    /// The kept fields of a point that had none: the first return of one.
    pub fn blank_extra(&self) -> Vec<u8> {
        let mut record = vec![0; self.record_size];
        record[RETURNS] = if self.format.is_extended() { 0x11 } else { 0x09 };
        record.split_off(POSITION_BYTES)
    }

    /// The stored form: a version, the point format, the source id, the encoding, and then the
    /// records as LAS 1.4 stores extended ones.
    pub fn to_extra_fields(&self) -> ExtraFields {
        let mut layout = vec![STORED_VERSION, self.format.number(), 0, 0, 0, 0];
        put(&mut layout, 2, [self.source_id, self.encoding]);
        layout.extend(self.records.iter().flat_map(|record| record.to_bytes(true)));
        ExtraFields { bytes_per_point: self.record_size - POSITION_BYTES, layout }
    }

    pub fn from_extra_fields(fields: &ExtraFields) -> Option<Self> {
        let (head, mut rest) = fields.layout.split_at_checked(6)?;
        let format = PointFormat::new(head[1]).filter(|_| head[0] == STORED_VERSION)?;
        let record_size = fields.bytes_per_point.checked_add(POSITION_BYTES)?;
        let mut records = Vec::new();
        while !rest.is_empty() {
            let (record_head, after) = rest.split_at_checked(Vlr::head_size(true))?;
            let len = Vlr::data_size(record_head, true);
            let (data, after) = after.split_at_checked(len.try_into().ok()?)?;
            records.push(Vlr::from_head(record_head, true, data.into()).ok()?);
            rest = after;
        }
        let [source_id, encoding] = at(head, 2);
        let layout = Self { format, record_size, source_id, encoding, records };
        (format.size()..=u16::MAX.into()).contains(&record_size).then_some(layout)
    }
}
