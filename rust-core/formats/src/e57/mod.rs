//! E57, through the `e57` crate: any number of scans, each placed by its pose.

mod decoder;

use crate::crs::CoordinateSystem;
use crate::read::delivery::Delivery;
use crate::read::input::{Input, InputReader};
use crate::read::parallel::{contained, in_order};
use crate::read::{BATCH_POINTS, Reader};
use crate::scalar::at;
use crate::{Error, Result, limits};
use decoder::Decoder;
use e57::{E57Reader, PointCloud, RecordValue};

pub struct E57File {
    input: Input,
    scans: Vec<PointCloud>,
    coordinate_system: CoordinateSystem,
}

impl E57File {
    pub fn open(input: Input) -> Result<Self> {
        let header = input.bytes(0, 48)?;
        let (promised, found) = (at::<u64>(&header, 16), input.len());
        if found < promised {
            return Err(Error::corrupt(format!(
                "the file is truncated: {promised} bytes promised, {found} found. E57 keeps the \
                 description of its points at the end, so none can be salvaged"
            )));
        }
        let xml_bytes = at(&header, 32);
        limits::check(xml_bytes, limits::E57_XML_BYTES, "bytes of XML")?;
        if !input.holds(at(&header, 24), xml_bytes) {
            return Err(Error::corrupt("the E57 header is damaged"));
        }
        let xml = contained("E57", || E57Reader::raw_xml(input.from(0)).map_err(damaged))?;
        limits::check(nesting(&xml), limits::XML_DEPTH, "nested XML elements")?;
        let reader = open_reader(&input)?;
        let scans = reader.pointclouds();
        let coordinate_system =
            CoordinateSystem::from_text(reader.coordinate_metadata().unwrap_or(""));
        limits::check(scans.len() as u64, limits::RECORDS, "scans")?;
        Ok(Self { input, scans, coordinate_system })
    }

    fn promised(&self) -> u64 {
        self.scans.iter().fold(0, |sum, scan| sum.saturating_add(scan.records))
    }
}

fn open_reader(input: &Input) -> Result<E57Reader<InputReader<'_>>> {
    contained("E57", || E57Reader::new(input.from(0)).map_err(damaged))
}

/// How deep elements nest. The parser recurses, and an overflowed stack cannot be caught.
fn nesting(xml: &[u8]) -> u64 {
    let (mut depth, mut deepest) = (0u64, 0);
    for pair in xml.windows(2) {
        match pair {
            b"</" | b"/>" => depth = depth.saturating_sub(1),
            [b'<', next] if !b"!?".contains(next) => depth += 1,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn damaged(error: e57::Error) -> Error {
    Error::corrupt(format!("the E57 data is damaged ({error})"))
}

impl Reader for E57File {
    fn estimated_points(&self) -> u64 {
        self.promised().min(self.input.len())
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        out.report.coordinate_system = self.coordinate_system.clone();
        let (mut reader, mut found) = (open_reader(&self.input)?, 0);
        let promised = self.promised();
        for scan in self.scans.iter().filter(|scan| scan.records > 0) {
            let decoder = Decoder::new(scan, out.color_depth)?;
            out.leave_out(decoder.unread.iter().cloned(), false);
            // Damage shows at the end, as points that were promised and not found.
            let Ok(mut records) = contained("E57", || reader.pointcloud_raw(scan).map_err(damaged))
            else {
                continue;
            };
            // The crate decodes in order on one thread; poses and angles are left to the others.
            let (width, mut ended) = (scan.prototype.len(), false);
            let jobs = std::iter::from_fn(|| {
                let mut values = Vec::new();
                while !ended && values.len() < BATCH_POINTS * 3 {
                    match contained("E57", || records.next().transpose().map_err(damaged)) {
                        Ok(Some(record)) => values.extend(record),
                        _ => ended = true,
                    }
                }
                (!values.is_empty()).then_some(Ok(values))
            });
            let decode =
                |values: Vec<RecordValue>| Ok((decoder.block(&values), values.len() / width));
            in_order(jobs, decode, |(block, count)| {
                found += count as u64;
                out.push(block, count as u64)?;
                out.advance(found, promised)
            })?;
        }
        out.expect(promised, found)
    }
}
