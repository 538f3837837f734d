//! PCD, the Point Cloud Library's format. Its points are laid out as PLY's vertices are, so that
//! reader decodes them.

mod header;
mod lzf;

pub use header::is_pcd;

use crate::ply::header::{Body, Element, Header as PlyHeader};
use crate::ply::{PlyFile, Records};
use crate::read::delivery::Delivery;
use crate::read::input::Input;
use crate::read::parallel::in_order;
use crate::read::{BATCH_POINTS, Reader};
use crate::scalar::at;
use crate::{Error, ReadOptions, Result};
use header::{Data, Header, PADDING};

/// PCL sizes its binary files for a header of one page of memory.
const PAGE_BYTES: u64 = 4096;
/// The most zeros that it leaves after the points, on a system with large pages.
const MOST_PADDING: u64 = 1 << 16;

pub fn open(input: Input, options: &ReadOptions) -> Result<Box<dyn Reader>> {
    let header = Header::read(&input)?;
    match header.data {
        Data::Ascii => {
            let layout = as_ply(&header, Body::Ascii);
            Ok(Box::new(PlyFile::with_header(input, layout, options)?))
        }
        Data::Binary => {
            let layout = binary_layout(&input, &header)?;
            Ok(Box::new(PlyFile::with_header(input, layout, options)?))
        }
        Data::Compressed => Ok(Box::new(Compressed::open(input, header)?)),
    }
}

fn as_ply(header: &Header, body: Body) -> PlyHeader {
    let properties = header.properties();
    PlyHeader {
        body,
        before: Vec::new(),
        vertices: Element { name: "vertex".into(), count: header.points, properties },
        ends_with_vertices: true,
        size: header.size,
        lines: header.lines,
        coordinate_system: Default::default(),
        customary_up: header.is_depth_image.then_some("-y"),
    }
}

/// Finds the points among PCL's padding, which follows them, or in its first versions led them.
fn binary_layout(input: &Input, header: &Header) -> Result<PlyHeader> {
    let mut layout = as_ply(header, Body::LittleEndian);
    let start = header.size as u64;
    let end = start.saturating_add(header.points.saturating_mul(header.record_size() as u64));
    let spare = input.len().saturating_sub(end);
    if spare == 0 || spare > MOST_PADDING {
        return Ok(layout);
    }
    let is_padding = |offset| Ok::<_, Error>(input.bytes(offset, spare)?.iter().all(|&b| b == 0));
    if is_padding(end)? {
        layout.ends_with_vertices = false;
    } else if start + spare == PAGE_BYTES && is_padding(start)? {
        layout.size = PAGE_BYTES as usize;
    }
    Ok(layout)
}

/// A file whose fields are stored one after another, in one block of LZF.
struct Compressed {
    input: Input,
    header: Header,
    records: Records,
    packed_size: u64,
}

impl Compressed {
    fn open(input: Input, mut header: Header) -> Result<Self> {
        let start = header.size as u64;
        let [packed_size, size] = at::<[u32; 2]>(&input.bytes(start, 8)?, 0).map(u64::from);
        let size_of = |header: &Header| header.points.saturating_mul(header.record_size() as u64);
        if size_of(&header) != size {
            // PCL stores no padding here, whatever the header lists.
            header.fields.retain(|field| field.name != PADDING);
        }
        let records = Records::new(&as_ply(&header, Body::LittleEndian))?;
        if size_of(&header) != size || size > packed_size * lzf::BEST_RATIO {
            let points = header.points;
            let cause = format!("the compressed data does not have the size of {points} points");
            return Err(Error::corrupt(cause));
        }
        if !input.holds(start + 8, packed_size) {
            return Err(Error::corrupt("the file ends inside its compressed data"));
        }
        Ok(Self { input, header, records, packed_size })
    }

    /// Gathers the values of `count` points from `columns`, point by point.
    fn interleave(&self, columns: &[u8], first: usize, count: usize) -> Vec<u8> {
        let record_size = self.header.record_size();
        let mut records = vec![0; count * record_size];
        let mut offset = 0;
        for size in self.header.fields.iter().map(|field| field.size()).filter(|&size| size > 0) {
            let column = &columns[offset * self.header.points as usize + first * size..];
            let values = column.chunks_exact(size);
            for (record, value) in records.chunks_exact_mut(record_size).zip(values) {
                record[offset..offset + size].copy_from_slice(value);
            }
            offset += size;
        }
        records
    }
}

impl Reader for Compressed {
    fn estimated_points(&self) -> u64 {
        self.header.points
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        self.records.describe(out);
        let points = self.header.points as usize;
        let packed = self.input.bytes(self.header.size as u64 + 8, self.packed_size)?;
        let columns = lzf::unpack(&packed, points * self.header.record_size())
            .ok_or_else(|| Error::corrupt("the compressed data is damaged"))?;
        drop(packed);
        let decode = |first: usize| {
            let count = BATCH_POINTS.min(points - first);
            Ok(self.records.decode(self.interleave(&columns, first, count)))
        };
        let mut found = 0;
        in_order((0..points).step_by(BATCH_POINTS).map(Ok), decode, |(block, count)| {
            found += count;
            out.push(block, count)?;
            out.advance(found, self.header.points)
        })
    }
}
