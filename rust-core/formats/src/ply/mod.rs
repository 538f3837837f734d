//! PLY, in ASCII and both byte orders.

mod ascii;
mod binary;
pub mod header;
mod records;
mod vertex;

pub use records::Records;

use crate::read::Reader;
use crate::read::delivery::{Delivery, salvageable, shortfall};
use crate::read::input::Input;
use crate::splat::packed_ply::{self, PackedPly};
use crate::{ReadOptions, Result};
use header::{Body, Header};

pub struct PlyFile {
    input: Input,
    header: Header,
    records: Records,
}

pub fn open(input: Input, options: &ReadOptions) -> Result<Box<dyn Reader>> {
    let header = Header::read(&input)?;
    if packed_ply::is_packed(&header) {
        return Ok(Box::new(PackedPly::open(input, header)?));
    }
    Ok(Box::new(PlyFile::with_header(input, header, options)?))
}

impl PlyFile {
    /// A file of any format whose points are laid out as `header` says.
    pub fn with_header(input: Input, header: Header, options: &ReadOptions) -> Result<Self> {
        let records = Records::new(&header)?;
        let file = Self { input, header, records };
        let (promised, room) = (file.header.vertices.count, file.estimated_points());
        let is_exact = file.header.body != Body::Ascii
            && file.header.before.is_empty()
            && file.header.vertices.fixed_size().is_some();
        if is_exact && room < promised && !options.salvage {
            return Err(salvageable(shortfall(promised, room)));
        }
        Ok(file)
    }
}

impl Reader for PlyFile {
    fn estimated_points(&self) -> u64 {
        let vertices = &self.header.vertices;
        let least = match self.header.body {
            Body::Ascii => None,
            _ => vertices.fixed_size(),
        };
        let bytes = self.input.len().saturating_sub(self.header.size as u64);
        vertices.count.min(bytes / least.unwrap_or(vertices.properties.len()) as u64)
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        out.report.coordinate_system = self.header.coordinate_system.clone();
        self.records.describe(out);
        let found = match self.header.body {
            Body::Ascii => ascii::read(self, out)?,
            _ => binary::read(self, out)?,
        };
        out.expect(self.header.vertices.count, found)
    }
}
