//! The header and the records of a LAS 1.4 file that is being written.

use super::Contents;
use crate::las::Layout;
use crate::las::fields::DESCRIPTOR_BYTES;
use crate::las::header::{HAS_WKT, HEADER_BYTES, PROJECTION_USER, SPEC_USER, Vlr, put_text};
use crate::las::layout::EXTRA_BYTES_RECORD;
use crate::las::point_format::{PointFormat, RETURNS};
use crate::scalar::{at, put};
use crate::{Error, Grid, Result};
use glam::{DVec3, IVec3};
use las::raw;

const INTERNAL_WAVEFORMS: u16 = 1 << 1;

/// The kept layout, or the smallest there is, widened to hold the attributes.
pub fn layout_for(contents: &Contents) -> Result<Layout> {
    let (format, attributes) = (PointFormat::PLAIN, contents.options.attributes);
    let plain =
        Layout { format, record_size: format.size(), source_id: 0, encoding: 0, records: vec![] };
    let mut layout = contents.kept.clone().unwrap_or(plain);
    if attributes.rgb {
        layout = layout.widened(PointFormat::COLORED);
    }
    if attributes.normal && layout.normal_fields().is_none() {
        add_normals(&mut layout);
    }
    if layout.widened(PointFormat::EXTENDED).record_size > usize::from(u16::MAX) {
        return Err(Error::invalid(
            "a point has too many fields for LAS",
            "Leave out the kept fields",
        ));
    }
    Ok(layout)
}

fn add_normals(layout: &mut Layout) {
    let descriptor = |name: &str, kind: u8, options: u8| {
        let mut descriptor = [0; DESCRIPTOR_BYTES];
        put(&mut descriptor, 2, [kind, options]);
        put_text(&mut descriptor[4..36], name);
        descriptor
    };
    let mut data: Vec<u8> = layout.described().flat_map(|(bytes, _)| bytes).copied().collect();
    // Descriptors have no offsets, so bytes without one need one before more can follow.
    let described = layout.described().map(|(_, size)| size).sum();
    for start in (described..layout.extra_bytes()).step_by(7) {
        let size = (layout.extra_bytes() - start).min(7) as u8;
        data.extend(descriptor(&format!("extra_bytes_{start}"), 0, size));
    }
    const FLOAT: u8 = 9;
    data.extend(
        ["NormalX", "NormalY", "NormalZ"].iter().flat_map(|name| descriptor(name, FLOAT, 0)),
    );
    layout.records.retain(|record| record.user != SPEC_USER || record.id != EXTRA_BYTES_RECORD);
    layout.records.push(Vlr::new(SPEC_USER, EXTRA_BYTES_RECORD, data));
    layout.record_size += 12;
}

/// Everything in a file but its points.
pub struct Framing {
    pub layout: Layout,
    pub grid: Grid,
    compressed: bool,
    encoding: u16,
    before: Vec<Vlr>,
    /// Records too long to go before the points.
    after: Vec<Vlr>,
    count: u64,
    by_return: [u64; 16],
    min: IVec3,
    max: IVec3,
}

impl Framing {
    pub fn new(contents: &Contents, layout: Layout, grid: Grid, laszip: Option<Vlr>) -> Self {
        let (system, compressed) = (&contents.coordinate_system, laszip.is_some());
        let projection =
            system.records().map(|(id, data)| Vlr::new(PROJECTION_USER, id, data.into()));
        let records = projection.chain(layout.records.iter().cloned()).chain(laszip);
        let (before, after) = records.partition(|record| record.data.len() <= u16::MAX.into());
        let wkt = system.wkt().is_some() || system.is_empty() && layout.format.is_extended();
        let encoding =
            layout.encoding & !(INTERNAL_WAVEFORMS | HAS_WKT) | if wkt { HAS_WKT } else { 0 };
        let (count, by_return, min, max) = (0, [0; 16], IVec3::MAX, IVec3::MIN);
        Self { layout, grid, compressed, encoding, before, after, count, by_return, min, max }
    }

    /// Counts whole records into the header.
    pub fn tally(&mut self, records: &[u8]) {
        let return_mask = if self.layout.format.is_extended() { 15 } else { 7 };
        for record in records.chunks_exact(self.layout.record_size) {
            let position = IVec3::from(at::<[i32; 3]>(record, 0));
            (self.min, self.max) = (self.min.min(position), self.max.max(position));
            self.by_return[usize::from(record[RETURNS] & return_mask)] += 1;
            self.count += 1;
        }
    }

    /// What goes before the points, which end at `points_end`. Its size never changes.
    pub fn head(&self, points_end: u64) -> Vec<u8> {
        let records: Vec<u8> = self.before.iter().flat_map(|r| r.to_bytes(false)).collect();
        let Grid { offset, step } = self.grid;
        let [a, b] = [self.min, self.max].map(|corner| offset + step * corner.as_dvec3());
        let [min, max] = if self.count > 0 { [a.min(b), a.max(b)] } else { [DVec3::ZERO; 2] };
        let mut header = raw::Header {
            file_source_id: self.layout.source_id,
            global_encoding: self.encoding,
            version: las::Version::new(1, 4),
            // The date stays zero, so that the same cloud gives the same bytes.
            file_creation_day_of_year: 0,
            file_creation_year: 0,
            header_size: HEADER_BYTES as u16,
            offset_to_point_data: (HEADER_BYTES + records.len()) as u32,
            number_of_variable_length_records: self.before.len() as u32,
            point_data_record_format: self.layout.format.number() | u8::from(self.compressed) << 7,
            point_data_record_length: self.layout.record_size as u16,
            x_scale_factor: step.x,
            y_scale_factor: step.y,
            z_scale_factor: step.z,
            x_offset: offset.x,
            y_offset: offset.y,
            z_offset: offset.z,
            min_x: min.x,
            min_y: min.y,
            min_z: min.z,
            max_x: max.x,
            max_y: max.y,
            max_z: max.z,
            evlr: Some(raw::header::Evlr {
                start_of_first_evlr: if self.after.is_empty() { 0 } else { points_end },
                number_of_evlrs: self.after.len() as u32,
            }),
            large_file: Some(raw::header::LargeFile {
                number_of_point_records: self.count,
                number_of_points_by_return: std::array::from_fn(|i| self.by_return[i + 1]),
            }),
            ..raw::Header::default()
        };
        put_text(&mut header.system_identifier, "OTHER");
        put_text(&mut header.generating_software, "Mote");
        if let Ok(count) = u32::try_from(self.count)
            && !self.layout.format.is_extended()
        {
            header.number_of_point_records = count;
            header.number_of_points_by_return =
                std::array::from_fn(|i| self.by_return[i + 1] as u32);
        }
        let mut bytes = Vec::new();
        header.write_to(&mut bytes).expect("writing to memory cannot fail");
        bytes.extend(records);
        bytes
    }

    /// What goes after the points.
    pub fn tail(&self) -> Vec<u8> {
        self.after.iter().flat_map(|record| record.to_bytes(true)).collect()
    }
}
