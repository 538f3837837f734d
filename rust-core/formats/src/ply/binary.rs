//! The vertices of a binary PLY file.

use super::PlyFile;
use super::header::{Body, Element};
use crate::Result;
use crate::read::BATCH_POINTS;
use crate::read::delivery::Delivery;
use crate::read::parallel::in_order;
use crate::scalar::Scalar;
use std::io::{self, BufReader, Read, Seek};

const PIECE_BYTES: usize = 4 << 20;

/// Delivers the vertices, and says how many the file had.
pub fn read(file: &PlyFile, out: &mut Delivery) -> Result<u64> {
    let header = &file.header;
    let len = file.input.len();
    let big_endian = header.body == Body::BigEndian;
    let mut start = header.size as u64;
    for element in &header.before {
        start = match element.fixed_size() {
            Some(size) => start.saturating_add(element.count.saturating_mul(size as u64)),
            None => {
                let mut stream = BufReader::new(file.input.from(start));
                for _ in 0..element.count {
                    if !read_record(&mut stream, element, big_endian, &mut Vec::new())? {
                        return Ok(0);
                    }
                }
                stream.stream_position()?
            }
        };
    }

    // Lists are dropped on reading, so that all records have one size.
    let size = file.records.size;
    let parse = |bytes| Ok(file.records.decode(bytes));
    let (promised, mut found) = (header.vertices.count, 0);
    let deliver = |(block, count)| {
        found += count;
        out.push(block, count)?;
        out.advance(found, promised)
    };
    let (step, size) = (BATCH_POINTS.min(PIECE_BYTES / size), size as u64);
    if header.vertices.fixed_size().is_some() {
        let bytes = len.saturating_sub(start);
        let count = promised.min(bytes / size);
        let piece = |first: u64| {
            parse(file.input.bytes(start + first * size, (count - first).min(step as u64) * size)?)
        };
        in_order((0..count).step_by(step).map(Ok), piece, deliver)?;
        // Writers add a line end or two; more means that the header does not describe the body.
        let spare = bytes - count * size;
        if header.ends_with_vertices && count == promised && spare > 2 {
            out.warn(format!("{spare} bytes follow the {count} vertices that the header declares"));
        }
    } else {
        let (mut stream, mut left) = (BufReader::new(file.input.from(start)), promised);
        let mut piece = || {
            let mut bytes = Vec::new();
            while left > 0 && bytes.len() < step * size as usize {
                let whole = read_record(&mut stream, &header.vertices, big_endian, &mut bytes)?;
                left = if whole { left - 1 } else { 0 };
            }
            Ok((!bytes.is_empty()).then_some(bytes))
        };
        in_order(std::iter::from_fn(|| piece().transpose()), parse, deliver)?;
    }
    Ok(found)
}

/// Appends the properties of a record that are not lists. False if the file ends first.
fn read_record(
    stream: &mut impl Read,
    element: &Element,
    big_endian: bool,
    record: &mut Vec<u8>,
) -> Result<bool> {
    let old_len = record.len();
    let mut read = || {
        for property in &element.properties {
            let mut buffer = [0; 8];
            let scalar: Scalar = property.list.unwrap_or(property.scalar);
            let bytes = &mut buffer[..scalar.size()];
            stream.read_exact(bytes)?;
            if property.list.is_none() {
                record.extend_from_slice(bytes);
                continue;
            }
            if big_endian {
                bytes.reverse();
            }
            let len = (scalar.read(bytes, 0) as u64).saturating_mul(property.scalar.size() as u64);
            if io::copy(&mut stream.by_ref().take(len), &mut io::sink())? < len {
                return Err(io::Error::from(io::ErrorKind::UnexpectedEof));
            }
        }
        Ok(())
    };
    match read() {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            record.truncate(old_len);
            Ok(false)
        }
        other => Ok(other.map(|()| true)?),
    }
}
