//! Point records to columns.

use super::Layout;
use super::fields::Field;
use super::point_format::{INTENSITY, POSITION_BYTES};
use crate::read::block::{Block, RawColors, normal};
use crate::scalar::at;
use crate::{Grid, Positions};

pub struct RecordParser<'a> {
    layout: &'a Layout,
    grid: Grid,
    kept: Option<&'a Layout>,
    pub normals: Option<[Field; 3]>,
}

/// Points in the making.
pub struct Parsed {
    pub block: Block,
    /// The bitwise or of the records, which shows the fields in use.
    pub union: Vec<u8>,
}

impl<'a> RecordParser<'a> {
    pub fn new(layout: &'a Layout, grid: Grid, kept: Option<&'a Layout>) -> Self {
        Self { layout, grid, kept, normals: layout.normal_fields() }
    }

    pub fn start(&self, capacity: usize) -> Parsed {
        let mut block = Block::default();
        block.batch.positions = Positions::Gridded(self.grid, Vec::with_capacity(capacity));
        block.batch.intensities.reserve(capacity);
        block.batch.classes.reserve(capacity);
        if self.layout.format.color().is_some() {
            block.colors = RawColors::Whole(Vec::with_capacity(capacity));
        }
        Parsed { block, union: vec![0; self.layout.record_size] }
    }

    /// Appends whole records. A column at a time is fastest while `bytes` fits the cache.
    pub fn parse(&self, bytes: &[u8], parsed: &mut Parsed) {
        let (format, size) = (self.layout.format, self.layout.record_size);
        let records = || bytes.chunks_exact(size);
        let batch = &mut parsed.block.batch;
        if let Positions::Gridded(_, positions) = &mut batch.positions {
            positions.extend(records().map(|record| at::<[i32; 3]>(record, 0)));
        }
        batch.intensities.extend(records().map(|record| at::<u16>(record, INTENSITY)));
        let (class, class_mask) = format.class();
        batch.classes.extend(records().map(|record| record[class] & class_mask));
        let (flags, bit) = format.synthetic();
        let synthetic = records().map(|record| record[flags] & bit != 0);
        if !batch.synthetic.is_empty() || synthetic.clone().any(|is_set| is_set) {
            batch.synthetic.resize(batch.classes.len() - synthetic.len(), false);
            batch.synthetic.extend(synthetic);
        }
        if let (RawColors::Whole(colors), Some(start)) = (&mut parsed.block.colors, format.color())
        {
            colors.extend(records().map(|record| at::<[u16; 3]>(record, start)));
        }
        if let Some(fields) = &self.normals {
            let read = |record| normal(fields.each_ref().map(|field| field.value(record)));
            batch.normals.extend(records().map(read));
        }
        if let Some(kept) = self.kept {
            let mut wide = vec![0; kept.record_size];
            for record in records() {
                format.widen(record, kept.format, &mut wide);
                batch.extra.extend_from_slice(&wide[POSITION_BYTES..]);
            }
        } else {
            // Many records at a time, so that the loop vectorises.
            let mut unions = vec![0; bytes.len().min(size * 32)];
            bytes.chunks(size * 32).for_each(|records| unite(&mut unions, records));
            unions.chunks(size).for_each(|record| unite(&mut parsed.union, record));
        }
        let (flags, withheld) = format.withheld();
        if self.kept.is_some() || parsed.union[flags] & withheld != 0 {
            let first = batch.len() - records().len();
            let flagged =
                records().zip(first..).filter(|(record, _)| record[flags] & withheld != 0);
            flagged.for_each(|(_, index)| batch.mark_stray(index));
        }
    }
}

pub fn unite(union: &mut [u8], bytes: &[u8]) {
    union.iter_mut().zip(bytes).for_each(|(union, byte)| *union |= byte);
}
