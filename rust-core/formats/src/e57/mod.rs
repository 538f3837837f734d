//! E57: any number of scans, each placed by its pose.

mod decoder;
mod description;
mod packets;
mod pages;
mod xml;

use crate::crs::CoordinateSystem;
use crate::read::Reader;
use crate::read::delivery::Delivery;
use crate::read::input::Input;
use crate::read::parallel::in_order;
use crate::scalar::at;
use crate::{Error, ErrorKind, Result, limits};
use decoder::Decoder;
use description::Description;
use glam::DVec3;
use packets::{Packets, Records};
use pages::Pages;

const HEADER_BYTES: u64 = 48;

pub struct E57File {
    pages: Pages,
    description: Description,
}

impl E57File {
    pub fn open(input: Input) -> Result<Self> {
        let [promised, xml_start, xml_bytes, page_bytes] = at(&input.bytes(0, HEADER_BYTES)?, 16);
        let found = input.len();
        if found < promised {
            return Err(Error::corrupt(format!(
                "the file is truncated: {promised} bytes promised, {found} found. E57 keeps the \
                 description of its points at the end, so none can be salvaged"
            )));
        }
        limits::check(xml_bytes, limits::E57_XML_BYTES, "bytes of XML")?;
        if !input.holds(xml_start, xml_bytes) {
            return Err(Error::corrupt("the E57 header is damaged"));
        }
        let pages = Pages::new(input, page_bytes)?;
        let description = Description::read(&pages.read(pages.logical(xml_start), xml_bytes)?)?;
        Ok(Self { pages, description })
    }

    fn promised(&self) -> u64 {
        self.description.scans.iter().fold(0, |sum, scan| sum.saturating_add(scan.records))
    }

    /// The standard has every length in metres, whatever units the file's system has.
    fn report_system(&self, out: &mut Delivery) {
        let system = CoordinateSystem::from_text(&self.description.coordinate_system);
        match system.units().filter(|units| units.metres_per_unit() != DVec3::ONE) {
            Some(units) => out.warn(format!(
                "E57 holds metres, but its coordinate system, {}, is in {units}. The system is left \
                 out. If the scan is too large, give --scale {}",
                system.name(),
                units.metres_per_unit().x
            )),
            None => out.report.coordinate_system = system,
        }
    }
}

impl Reader for E57File {
    fn estimated_points(&self) -> u64 {
        self.promised().min(self.pages.file_len())
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        self.report_system(out);
        let promised = self.promised();
        let mut found = 0;
        for scan in self.description.scans.iter().filter(|scan| scan.records > 0) {
            let decoder = Decoder::new(scan, out.color_depth)?;
            out.leave_out(decoder.unread.iter().cloned(), false);
            out.levels.claims_16_bits |= decoder.claims_16_bits;
            let packets = match Packets::new(&self.pages, scan) {
                // Damage shows at the end, as points that were promised and not found.
                Err(error) if error.kind() == ErrorKind::Corrupt => continue,
                packets => packets?,
            };
            let mut scan_starts = vec![0];
            let decode = |records: Records| Ok((decoder.block(&records), records.count as u64));
            in_order(packets, decode, |(mut block, count)| {
                found += count;
                block.scan_starts = std::mem::take(&mut scan_starts);
                out.push(block, count)?;
                out.advance(found, promised)
            })?;
        }
        out.expect(promised, found)
    }
}
