//! The header and the variable-length records of a LAS file.

use super::Layout;
use super::point_format::PointFormat;
use crate::crs::CoordinateSystem;
use crate::read::input::Input;
use crate::scalar::{at, put};
use crate::{Error, ErrorKind, Grid, Result, limits};
use glam::DVec3;

pub const PROJECTION_USER: &str = "LASF_Projection";
pub const SPEC_USER: &str = "LASF_Spec";
pub const COPC_USER: &str = "copc";
const WAVEFORM_RECORD: u16 = 65535;
const OLDEST_HEADER_BYTES: usize = 227;
pub const HEADER_BYTES: usize = 375;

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

    /// A record without its data, and the length of that data.
    pub fn from_head(head: &[u8], extended: bool) -> (Self, u64) {
        let len = if extended { at(head, 20) } else { at::<u16>(head, 20).into() };
        let (user, description) = (text(&head[2..18]), text(&head[head.len() - 32..]));
        (Self { user, id: at(head, 18), description, data: Vec::new() }, len)
    }

    pub fn to_bytes(&self, extended: bool) -> Vec<u8> {
        let size = Self::head_size(extended);
        let mut bytes = vec![0; size];
        put_text(&mut bytes[2..18], &self.user);
        put(&mut bytes, 18, self.id);
        match extended {
            true => put(&mut bytes, 20, self.data.len() as u64),
            false => put(&mut bytes, 20, self.data.len() as u16),
        }
        put_text(&mut bytes[size - 32..], &self.description);
        bytes.extend(&self.data);
        bytes
    }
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
}

impl Header {
    pub fn read(input: &Input) -> Result<Self> {
        let mut bytes = input.start(HEADER_BYTES as u64)?;
        if bytes.len() < OLDEST_HEADER_BYTES {
            return Err(Error::corrupt("the file ends inside its LAS header"));
        }
        let size = usize::from(at::<u16>(&bytes, 94));
        let points_start = u64::from(at::<u32>(&bytes, 96));
        if !bytes.starts_with(b"LASF") || size < OLDEST_HEADER_BYTES || points_start < size as u64 {
            return Err(Error::corrupt("the LAS header is damaged"));
        }
        // Fields that this file's version lacks read as zero.
        let known = [227, 227, 227, 235].get(usize::from(bytes[25])).unwrap_or(&HEADER_BYTES);
        bytes.truncate(size.min(*known));
        bytes.resize(HEADER_BYTES, 0);

        let (major, minor, number) = (bytes[24], bytes[25], bytes[104] & 0x3f);
        let format = PointFormat::new(number).filter(|_| major == 1).ok_or_else(|| {
            let cause = format!("LAS {major}.{minor} with point format {number} is not known");
            Error::new(ErrorKind::Unsupported, cause, "Export the scan as LAS 1.4 or older")
        })?;
        let record_size = usize::from(at::<u16>(&bytes, 105));
        if record_size < format.size() {
            let cause = format!("{record_size} bytes are too few for LAS point format {number}");
            return Err(Error::corrupt(cause));
        }
        let vector = |offset| DVec3::from(at::<[f64; 3]>(&bytes, offset));
        let [max_x, min_x, max_y, min_y, max_z, min_z] = at(&bytes, 179);
        let mut header = Self {
            layout: Layout {
                format,
                record_size,
                source_id: at(&bytes, 4),
                encoding: at(&bytes, 6),
                records: Vec::new(),
            },
            grid: checked_grid(vector(155), vector(131))?,
            promised: match at(&bytes, 247) {
                0 => at::<u32>(&bytes, 107).into(),
                count => count,
            },
            bounds: [DVec3::new(min_x, min_y, min_z), DVec3::new(max_x, max_y, max_z)],
            points_start,
            points_end: input.len().max(points_start),
            coordinate_system: CoordinateSystem::default(),
            laszip: None,
            copc: None,
            has_waveforms: false,
            lost_records: false,
        };
        header.read_records(input, size as u64, at(&bytes, 100), false)?;
        let (extended_start, extended_count) = (at::<u64>(&bytes, 235), at::<u32>(&bytes, 243));
        if extended_count > 0 && extended_start >= points_start {
            header.points_end = header.points_end.min(extended_start);
            header.read_records(input, extended_start, extended_count, true)?;
        }
        let waveforms_start = at::<u64>(&bytes, 227);
        if format.wave().is_some() && waveforms_start > points_start {
            header.has_waveforms = true;
            header.points_end = header.points_end.min(waveforms_start);
        }
        if bytes[104] & 0xc0 == 0 {
            header.laszip = None;
        } else if header.laszip.is_none() {
            return Err(Error::corrupt("the points are compressed, but the LAZ record is missing"));
        }
        Ok(header)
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
            let (mut record, len) = Vlr::from_head(&input.bytes(next, head_size)?, extended);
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
