//! The sparse points of a COLMAP model: `points3D.bin`, and how to tell `points3D.txt`, which the
//! text reader reads.

use crate::read::block::{Block, Row, RowShape, Stored};
use crate::read::columns::Role;
use crate::read::delivery::Delivery;
use crate::read::input::Input;
use crate::read::{BATCH_POINTS, Reader};
use crate::scalar::at;
use crate::{Error, ErrorKind, Result};
use std::io::{BufReader, Read};

/// COLMAP's cameras have y down, and so has a model that nobody has aligned.
pub const CUSTOMARY_UP: Option<&str> = Some("-y");
/// The names of the files that may hold a model's points, the best first.
pub const POINT_FILES: [&str; 3] = ["points3d.bin", "points3d.txt", "points3d.ply"];
/// The text files of a model that hold numbers, but no points.
pub const OTHER_FILES: [&str; 4] = ["cameras.txt", "images.txt", "frames.txt", "rigs.txt"];
/// A row of text starts with an id, and goes on with an error and a track of any length.
pub const ROLES: [Role; 7] =
    [Role::Skip, Role::X, Role::Y, Role::Z, Role::Red, Role::Green, Role::Blue];

const COUNT_BYTES: u64 = 8;
/// An id, a position, a colour, an error and the length of the track that follows.
const RECORD_BYTES: usize = 51;
const TRACK_ENTRY_BYTES: u64 = 8;
/// No point is seen in more images than this.
const LONGEST_TRACK: u64 = 1 << 20;
/// How many records must make sense for a file to be taken for a model.
const SNIFFED_RECORDS: u64 = 8;

/// Whether text with these `remarks` and `rows` of numbers is a `points3D.txt`. Refuses the model's
/// other files.
pub fn is_text(remarks: &[String], rows: &[Vec<Option<f64>>]) -> Result<bool> {
    let has = |words: &str| remarks.iter().any(|remark| remark.trim().starts_with(words));
    if ["IMAGE_ID,", "CAMERA_ID,", "FRAME_ID,", "RIG_ID,"].into_iter().any(has) {
        let cause = "this file of a COLMAP model holds cameras, not points";
        return Err(Error::new(ErrorKind::Unsupported, cause, "Give points3D.txt, or its folder"));
    }
    let is_whole = |value: &Option<f64>| value.is_some_and(|it| it >= 0.0 && it.fract() == 0.0);
    let is_byte = |value: &Option<f64>| is_whole(value) && *value < Some(256.0);
    let fits = |row: &Vec<Option<f64>>| {
        let [id, _, _, _, red, green, blue, _, track @ ..] = &row[..] else { return false };
        let has_pairs = track.len().is_multiple_of(2) && track.iter().all(is_whole);
        is_whole(id) && [red, green, blue].into_iter().all(is_byte) && has_pairs
    };
    let are_ragged = rows.iter().any(|row| row.len() != rows[0].len());
    let has_fractions = rows.iter().any(|row| row[1].is_some_and(|x| x.fract() != 0.0));
    // The last row may be cut short.
    let nearly_all_fit = rows.iter().filter(|row| !fits(row)).count() <= rows.len() / 50;
    Ok(has("POINT3D_ID, X") || nearly_all_fit && has_fractions && are_ragged)
}

/// The number of points that a remark in a `points3D.txt` states.
pub fn stated_count(remarks: &[String]) -> Option<u64> {
    let rest = remarks.iter().find_map(|remark| remark.trim().strip_prefix("Number of points:"))?;
    rest.split(',').next()?.trim().parse().ok()
}

struct Record {
    position: [f64; 3],
    color: [u8; 3],
    track_bytes: u64,
}

impl Record {
    /// `None` unless the bytes make sense.
    fn read(bytes: &[u8]) -> Option<Self> {
        let track = Some(at::<u64>(bytes, 43)).filter(|&len| len <= LONGEST_TRACK)?;
        let track_bytes = track * TRACK_ENTRY_BYTES;
        Some(Self { position: at(bytes, 8), color: at(bytes, 32), track_bytes })
    }
}

/// Whether this is a `points3D.bin`, which has no mark but its form.
pub fn is_binary(input: &Input) -> bool {
    let count = input.bytes(0, COUNT_BYTES).map_or(0, |bytes| at::<u64>(&bytes, 0));
    let mut offset = COUNT_BYTES;
    let mut next_makes_sense = |_| {
        let bytes = input.bytes(offset, RECORD_BYTES as u64).ok();
        let Some(record) = bytes.as_deref().and_then(Record::read) else { return false };
        offset += RECORD_BYTES as u64 + record.track_bytes;
        record.position.iter().all(|value| !value.is_subnormal())
    };
    let starts_well = (0..count.min(SNIFFED_RECORDS)).all(&mut next_makes_sense);
    (1..1 << 32).contains(&count)
        && starts_well
        && (count > SNIFFED_RECORDS || offset == input.len())
}

pub struct ColmapFile {
    input: Input,
    count: u64,
}

impl ColmapFile {
    pub fn open(input: Input) -> Result<Self> {
        Ok(Self { count: at(&input.bytes(0, COUNT_BYTES)?, 0), input })
    }
}

impl Reader for ColmapFile {
    fn estimated_points(&self) -> u64 {
        self.count.min(self.input.len() / RECORD_BYTES as u64)
    }

    fn read(&self, out: &mut Delivery) -> Result<()> {
        out.report.customary_up = CUSTOMARY_UP;
        let shape = RowShape { color: Stored::Final, ..RowShape::default() };
        let mut stream = BufReader::with_capacity(1 << 16, self.input.from(COUNT_BYTES));
        let mut offset = COUNT_BYTES;
        let mut next = || -> Result<Option<Record>> {
            let mut bytes = [0; RECORD_BYTES];
            if !self.input.holds(offset, RECORD_BYTES as u64) {
                return Ok(None);
            }
            stream.read_exact(&mut bytes)?;
            let Some(record) = Record::read(&bytes) else { return Ok(None) };
            stream.seek_relative(record.track_bytes as i64)?;
            offset += RECORD_BYTES as u64 + record.track_bytes;
            Ok(Some(record))
        };
        let mut found = 0;
        loop {
            let mut block = Block::for_rows(&shape, 0);
            let wanted = (self.count - found).min(BATCH_POINTS as u64);
            let mut records = 0;
            while records < wanted
                && let Some(record) = next()?
            {
                let mut row = Row::default();
                row[Role::X as usize..][..3].copy_from_slice(&record.position);
                row[Role::Red as usize..][..3].copy_from_slice(&record.color.map(f64::from));
                block.push(&shape, &row);
                records += 1;
            }
            found += records;
            out.push(block, records)?;
            out.advance(found, self.count)?;
            if records < BATCH_POINTS as u64 {
                return out.expect(self.count, found);
            }
        }
    }
}
