//! Writes binary little-endian PLY, with positions in double precision.

use super::table::{Column, columns};
use super::{Contents, FormatWriter};
use crate::scalar::{Scalar, put};
use crate::{AtomicFile, PointBatch, Result};
use std::io::{Seek, Write};

const POSITION_BYTES: usize = 24;

pub struct PlyWriter {
    file: AtomicFile,
    columns: Vec<Column>,
}

impl PlyWriter {
    pub fn new(contents: &Contents) -> Result<Self> {
        let writer = Self { file: AtomicFile::create(&contents.path)?, columns: columns(contents) };
        writer.write_header(contents, 0)?;
        Ok(writer)
    }

    fn write_header(&self, contents: &Contents, count: u64) -> Result<()> {
        // The padding keeps the header one size whatever the count.
        let padding = " ".repeat(20 - count.to_string().len());
        let mut text = format!("ply\nformat binary_little_endian 1.0\ncomment Mote{padding}\n");
        for comment in contents.coordinate_system.to_comments() {
            text += &format!("comment {comment}\n");
        }
        text += &format!("element vertex {count}\n");
        text += "property double x\nproperty double y\nproperty double z\n";
        for column in &self.columns {
            text += &format!("property {} {}\n", type_name(column.scalar), column.name);
        }
        Ok(self.file.file().write_all((text + "end_header\n").as_bytes())?)
    }
}

impl FormatWriter for PlyWriter {
    fn push(&mut self, contents: &Contents, batch: &PointBatch) -> Result<()> {
        let size = POSITION_BYTES + self.columns.iter().map(|c| c.scalar.size()).sum::<usize>();
        let mut records = vec![0; batch.len() * size];
        for (index, record) in records.chunks_exact_mut(size).enumerate() {
            put(record, 0, batch.position(index));
            let mut offset = POSITION_BYTES;
            for column in &self.columns {
                column.scalar.write(record, offset, column.value(contents, batch, index));
                offset += column.scalar.size();
            }
        }
        Ok(self.file.file().write_all(&records)?)
    }

    fn finish(self: Box<Self>, contents: &Contents, count: u64) -> Result<AtomicFile> {
        self.file.file().rewind()?;
        self.write_header(contents, count)?;
        Ok(self.file)
    }
}

fn type_name(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::U8 => "uchar",
        Scalar::I8 => "char",
        Scalar::U16 => "ushort",
        Scalar::I16 => "short",
        Scalar::U32 => "uint",
        Scalar::I32 => "int",
        Scalar::U64 => "uint64",
        Scalar::I64 => "int64",
        Scalar::F32 => "float",
        Scalar::F64 => "double",
    }
}
