//! Made points in few bytes. `docs/edits-format.md` has the layout.

use glam::{DVec3, UVec3, Vec3};
use mote_formats::{Attributes, Grid};
use mote_store::{Bounds, NodePoints, Surfel, normal};
use serde::{Deserialize, Serialize};

/// The most points in one entry of the log, and so in one node.
pub const MOST_POINTS: usize = 1 << 15;
/// The 16-bit numbers of a point: x, y, z, red, green, blue, intensity, class, the two halves of
/// its normal, and its size.
const CHANNELS: usize = 11;
/// Positions are rounded to this share of the smallest radius.
const PRECISION: f64 = 1.0 / 16.0;
const LARGEST_NUMBER: f64 = 1e90;

/// A made point, in the scan's own coordinates.
#[derive(Clone, Copy)]
pub struct MadePoint {
    pub position: DVec3,
    pub normal: Vec3,
    pub radius: f32,
    pub color: [u8; 3],
    pub intensity: u16,
    pub class: u8,
}

/// The points of one entry of the log, as files and peers get them.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Packed {
    /// Tells these points from the same ones made at another time.
    serial: u64,
    origin: [f64; 3],
    step: f64,
    count: u32,
    deflated: Vec<u8>,
}

impl Packed {
    /// Packs from 1 to [`MOST_POINTS`] points. They pack best if each is like the one before.
    pub fn new(points: &[MadePoint], serial: u64) -> Self {
        let bounds = Bounds::of(points.iter().map(|point| point.position));
        let smallest = points.iter().fold(f32::INFINITY, |least, point| least.min(point.radius));
        let finest = bounds.size().max_element() / f64::from(u16::MAX);
        let step = (f64::from(smallest) * PRECISION).max(finest).max(LARGEST_NUMBER.recip());
        let mut bytes = vec![0; 2 * CHANNELS * points.len()];
        let mut last = [0u16; CHANNELS];
        for (index, point) in points.iter().enumerate() {
            let [x, y, z] = ((point.position - bounds.min) / step).round().as_u16vec3().to_array();
            let [red, green, blue] = point.color.map(u16::from);
            let [u, v] = normal::encode(point.normal).to_le_bytes().map(u16::from);
            let size = Surfel::size_of(point.radius).into();
            let row = [x, y, z, red, green, blue, point.intensity, point.class.into(), u, v, size];
            for channel in 0..CHANNELS {
                let change = row[channel].wrapping_sub(last[channel]) as i16;
                let [low, high] = (change << 1 ^ change >> 15).to_le_bytes();
                bytes[2 * channel * points.len() + index] = low;
                bytes[(2 * channel + 1) * points.len() + index] = high;
            }
            last = row;
        }
        let deflated = miniz_oxide::deflate::compress_to_vec(&bytes, 3);
        Self { serial, origin: bounds.min.into(), step, count: points.len() as u32, deflated }
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    /// The numbers of each point, unless the bytes are damaged.
    fn rows(&self) -> Option<Vec<[u16; CHANNELS]>> {
        let count = self.count as usize;
        let are_numbers = self.origin.iter().chain([&self.step]).all(|v| v.abs() < LARGEST_NUMBER);
        let has_step = self.step.is_normal() && self.step > 0.0;
        if !(are_numbers && has_step && (1..=MOST_POINTS).contains(&count)) {
            return None;
        }
        let length = 2 * CHANNELS * count;
        let bytes = miniz_oxide::inflate::decompress_to_vec_with_limit(&self.deflated, length).ok();
        let bytes = bytes.filter(|bytes| bytes.len() == length)?;
        let mut rows = vec![[0; CHANNELS]; count];
        for (channel, planes) in bytes.chunks_exact(2 * count).enumerate() {
            let (lows, highs) = planes.split_at(count);
            let mut value = 0u16;
            for (row, (&low, &high)) in rows.iter_mut().zip(lows.iter().zip(highs)) {
                let zigzag = u16::from_le_bytes([low, high]);
                value = value.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
                row[channel] = value;
            }
        }
        Some(rows)
    }

    fn grid(&self) -> Grid {
        Grid { offset: self.origin.into(), step: DVec3::splat(self.step) }
    }

    /// The bounds of the points, unless the bytes are damaged.
    pub fn bounds(&self) -> Option<Bounds> {
        let Grid { offset, step } = self.grid();
        let steps = |row: [u16; CHANNELS]| UVec3::new(row[0].into(), row[1].into(), row[2].into());
        Some(Bounds::of(self.rows()?.into_iter().map(|row| offset + step * steps(row).as_dvec3())))
    }

    /// The points as a node of a scan that has `attributes`.
    pub fn unpack(&self, attributes: Attributes) -> NodePoints {
        let rows = self.rows().unwrap_or_default();
        let rows_if = |is_wanted: bool| rows.iter().take(if is_wanted { usize::MAX } else { 0 });
        let normal = |row: &[u16; CHANNELS]| u16::from_le_bytes([row[8] as u8, row[9] as u8]);
        let surfel = |row| Surfel { normal: normal(row), size: row[10] as u8, stray: false };
        let mut points = NodePoints {
            grid: self.grid(),
            positions: rows.iter().map(|row| [row[0], row[1], row[2]].map(u32::from)).collect(),
            colors: rows_if(attributes.rgb).map(|row| [3, 4, 5].map(|at| row[at] as u8)).collect(),
            intensities: rows_if(attributes.intensity).map(|row| row[6]).collect(),
            classes: rows_if(attributes.classification).map(|row| row[7] as u8).collect(),
            normals: rows_if(attributes.normal).map(normal).collect(),
            surfels: rows.iter().map(surfel).collect(),
            synthetic: vec![true; rows.len()],
            ..NodePoints::default()
        };
        points.order_evenly();
        points
    }

    /// A node id that is the same on every machine. Those of a file's nodes have this bit clear, or
    /// are hashes themselves.
    pub fn id(&self) -> u64 {
        const MADE: u64 = 1 << 42;
        let hash =
            siphasher::sip::SipHasher13::new().hash(&postcard::to_stdvec(self).unwrap_or_default());
        hash % MADE + MADE
    }
}
