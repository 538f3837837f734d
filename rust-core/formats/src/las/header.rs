//! The header and the variable-length records of a LAS file. The `las` crate parses them, and what
//! a damaged one says is checked here before anything is allocated.

use super::Layout;
use super::point_format::PointFormat;
use crate::crs::CoordinateSystem;
use crate::read::input::Input;
use crate::scalar::at;
use crate::{Error, ErrorKind, Grid, Result, limits};
use glam::DVec3;
use las::raw::{self, vlr::RecordLength};
use std::io::{self, Read};

pub const PROJECTION_USER: &str = "LASF_Projection";
pub const SPEC_USER: &str = "LASF_Spec";
pub const COPC_USER: &str = "copc";
const WAVEFORM_RECORD: u16 = 65535;
const OLDEST_HEADER_BYTES: usize = 227;
pub const HEADER_BYTES: usize = 375;
const MINOR_VERSION: usize = 25;
/// The bit of the global encoding that chooses well-known text over GeoTIFF keys.
pub const HAS_WKT: u16 = 1 << 4;

/// A variable-length record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vlr {
    pub user: String,
    pub id: u16,
    pub description: String,
    pub data: Vec<u8>,
}

impl Vlr {
    pub fn new(user: &str, id: u16, data: Vec<u8>) -> Self {
        Self { user: user.into(), id, description: String::new(), data }
    }

    /// The size of a record's own header. Extended records follow the points and may be longer.
    pub fn head_size(extended: bool) -> usize {
        if extended { 60 } else { 54 }
    }

    /// The length of the data that follows a record's own header.
    pub fn data_size(head: &[u8], extended: bool) -> u64 {
        if extended { at(head, 20) } else { at::<u16>(head, 20).into() }
    }

    /// The record with this header and `data`, which may be left out.
    pub fn from_head(head: &[u8], extended: bool, data: Vec<u8>) -> Result<Self> {
        // The crate allocates whatever the length says, so it is shown none.
        let mut head = head.to_vec();
        head[20..Self::head_size(extended) - 32].fill(0);
        let raw = raw::Vlr::read_from(&head[..], extended).map_err(|_| damaged())?;
        Ok(Self {
            user: text(&raw.user_id),
            id: raw.record_id,
            description: text(&raw.description),
            data,
        })
    }

    pub fn to_bytes(&self, extended: bool) -> Vec<u8> {
        let mut raw =
            raw::Vlr { record_id: self.id, data: self.data.clone(), ..Default::default() };
        put_text(&mut raw.user_id, &self.user);
        put_text(&mut raw.description, &self.description);
        raw.record_length_after_header = match extended {
            true => RecordLength::Evlr(self.data.len() as u64),
            false => RecordLength::Vlr(self.data.len() as u16),
        };
        let mut bytes = Vec::new();
        raw.write_to(&mut bytes).expect("writing to memory cannot fail");
        bytes
    }
}

fn damaged() -> Error {
    Error::corrupt("the LAS header is damaged")
}

/// A fixed-size string, which ends at its first NUL whatever follows.
pub fn text(bytes: &[u8]) -> String {
    let end = bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len());
    String::from_utf8_lossy(&bytes[..end]).trim().to_owned()
}

pub fn put_text(field: &mut [u8], text: &str) {
    field.iter_mut().zip(text.bytes()).for_each(|(to, from)| *to = from);
}

#[derive(Debug)]
pub struct Header {
    pub layout: Layout,
    pub grid: Grid,
    pub promised: u64,
    /// The bounds that the header states, which may be wrong.
    pub bounds: [DVec3; 2],
    pub points_start: u64,
    /// Where the points must end: at what follows them, or at the end of the file.
    pub points_end: u64,
    pub coordinate_system: CoordinateSystem,
    /// The record that describes the compression, if the points are compressed.
    pub laszip: Option<Vec<u8>>,
    pub copc: Option<Vec<u8>>,
    pub has_waveforms: bool,
    /// Whether some records are cut off or damaged.
    pub lost_records: bool,
    /// Where the header contradicts itself.
    pub warnings: Vec<String>,
}

impl Header {
    pub fn read(input: &Input) -> Result<Self> {
        let raw = read_raw(input)?;
        let points_start = u64::from(raw.offset_to_point_data);
        let number = raw.point_data_record_format & 0x3f;
        let format = PointFormat::new(number).filter(|_| raw.version.major == 1);
        let format = format.ok_or_else(|| {
            let cause = format!("LAS {} with point format {number} is not known", raw.version);
            Error::new(ErrorKind::Unsupported, cause, "Export the scan as LAS 1.4 or older")
        })?;
        let record_size = usize::from(raw.point_data_record_length);
        if record_size < format.size() {
            let cause = format!("{record_size} bytes are too few for LAS point format {number}");
            return Err(Error::corrupt(cause));
        }
        let mut header = Self {
            layout: Layout {
                format,
                record_size,
                source_id: raw.file_source_id,
                encoding: raw.global_encoding,
                records: Vec::new(),
            },
            grid: checked_grid(
                DVec3::new(raw.x_offset, raw.y_offset, raw.z_offset),
                DVec3::new(raw.x_scale_factor, raw.y_scale_factor, raw.z_scale_factor),
            )?,
            promised: 0,
            bounds: [
                DVec3::new(raw.min_x, raw.min_y, raw.min_z),
                DVec3::new(raw.max_x, raw.max_y, raw.max_z),
            ],
            points_start,
            points_end: input.len().max(points_start),
            coordinate_system: CoordinateSystem::default(),
            laszip: None,
            copc: None,
            has_waveforms: false,
            lost_records: false,
            warnings: Vec::new(),
        };
        let record_count = raw.number_of_variable_length_records;
        header.read_records(input, raw.header_size.into(), record_count, false)?;
        let extended = raw.evlr.unwrap_or_default();
        if extended.number_of_evlrs > 0 && extended.start_of_first_evlr >= points_start {
            header.points_end = header.points_end.min(extended.start_of_first_evlr);
            header.read_records(
                input,
                extended.start_of_first_evlr,
                extended.number_of_evlrs,
                true,
            )?;
        }
        let waveforms_start = raw.start_of_waveform_data_packet_record.unwrap_or(0);
        if format.wave().is_some() && waveforms_start > points_start {
            header.has_waveforms = true;
            header.points_end = header.points_end.min(waveforms_start);
        }
        if raw.point_data_record_format == number {
            header.laszip = None;
        } else if header.laszip.is_none() {
            return Err(Error::corrupt("the points are compressed, but the LAZ record is missing"));
        }
        header.choose_count(&raw);
        header.warnings.extend(header.coordinate_system.settle(raw.global_encoding & HAS_WKT != 0));
        Ok(header)
    }

    /// How many records the file has room for, unless they are compressed.
    pub fn records_present(&self) -> Option<u64> {
        let bytes = self.points_end - self.points_start;
        self.laszip.is_none().then_some(bytes / self.layout.record_size as u64)
    }

    /// LAS 1.4 has two counts, and says that the legacy one wins unless it is zero. It cannot be
    /// right, though, if the other is too large for it or is borne out by the file's size.
    fn choose_count(&mut self, raw: &raw::Header) {
        let legacy = u64::from(raw.number_of_point_records);
        let extended = raw.large_file.map_or(0, |counts| counts.number_of_point_records);
        let present = self.records_present();
        let is_too_large = extended > u32::MAX.into() && present != Some(legacy);
        let is_borne_out = extended > 0 && present == Some(extended);
        self.promised = if legacy == 0 || is_too_large || is_borne_out { extended } else { legacy };
        if legacy != 0 && extended != 0 && legacy != extended && !is_too_large {
            self.warnings.push(format!(
                "the header has two counts of points, {legacy} and {extended}; {} is taken",
                self.promised
            ));
        }
    }

    fn read_records(
        &mut self,
        input: &Input,
        mut next: u64,
        count: u32,
        extended: bool,
    ) -> Result<()> {
        limits::check(count.into(), limits::RECORDS, "variable-length records")?;
        let end = if extended { input.len() } else { self.points_start.min(input.len()) };
        let (head_size, mut kept_bytes) = (Vlr::head_size(extended) as u64, 0);
        for _ in 0..count {
            if end.saturating_sub(next) < head_size {
                self.lost_records = true;
                break;
            }
            let head = input.bytes(next, head_size)?;
            let mut record = Vlr::from_head(&head, extended, Vec::new())?;
            let len = Vlr::data_size(&head, extended);
            let start = next + head_size;
            if len > end - start {
                self.lost_records = true;
                break;
            }
            next = start + len;
            // Waveforms can be huge, and an index is of no use once the points are reordered.
            if matches!(
                (record.user.as_str(), record.id),
                (SPEC_USER, WAVEFORM_RECORD) | (COPC_USER, 1000) | ("LAStools", 30)
            ) {
                continue;
            }
            kept_bytes += len;
            limits::check(kept_bytes, limits::METADATA_BYTES, "bytes of variable-length records")?;
            record.data = input.bytes(start, len)?;
            match (record.user.as_str(), record.id) {
                (PROJECTION_USER, id) => self.coordinate_system.insert(id, &record.data),
                ("liblas", 2112) if self.coordinate_system.is_empty() => {
                    self.coordinate_system.insert(record.id, &record.data);
                }
                (laz::LazVlr::USER_ID, laz::LazVlr::RECORD_ID) => self.laszip = Some(record.data),
                (COPC_USER, 1) => self.copc = Some(record.data),
                _ => self.layout.records.push(record),
            }
        }
        Ok(())
    }
}

/// The header's fields. Those that its size leaves no room for read as zero.
fn read_raw(input: &Input) -> Result<raw::Header> {
    let mut bytes = input.start(HEADER_BYTES as u64)?;
    if bytes.len() < OLDEST_HEADER_BYTES {
        return Err(Error::corrupt("the file ends inside its LAS header"));
    }
    // A later version starts as 1.4 does.
    bytes[MINOR_VERSION] = bytes[MINOR_VERSION].min(4);
    let parse =
        |bytes: &[u8]| raw::Header::read_from(bytes.chain(io::repeat(0))).map_err(|_| damaged());
    let stated = parse(&bytes)?;
    let size = usize::from(stated.header_size);
    if size < OLDEST_HEADER_BYTES || (stated.offset_to_point_data as usize) < size {
        return Err(damaged());
    }
    parse(&bytes[..size.min(bytes.len())])
}

/// A grid on which every 32-bit integer is a finite position, and no two are the same one.
pub fn checked_grid(offset: DVec3, step: DVec3) -> Result<Grid> {
    let sane = |vector: DVec3, least, most| {
        vector.to_array().iter().all(|value| (least..most).contains(&value.abs()))
    };
    if !sane(offset, 0.0, 1e20) || !sane(step, 1e-30, 1e20) {
        return Err(Error::corrupt(format!("the scale {step} or the offset {offset} is unusable")));
    }
    Ok(Grid { offset, step })
}
