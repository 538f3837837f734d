//! Points as rows of 32-bit words, so that the builder can move them without knowing their fields.
//!
//! A record is x, y and z; colour and class; intensity and normal; the low halves of doubles; the
//! synthetic flag; the surfel that its source gave; the extra fields; and, once it has left the
//! spool, its surfel.

use crate::exact::{decimal_digits, power_of_ten};
use crate::{NodePoints, Surfel, normal};
use glam::DVec3;
use mote_formats::{Attributes, Grid, PointBatch, Positions};

/// How many records are worked on at a time.
pub(super) const STRIP: usize = 256;

/// The size of the smallest record.
pub(super) const LEAST_BYTES: u64 = CORE_WORDS as u64 * 4;

const CORE_WORDS: usize = 5;
const COLOR_AND_CLASS: usize = 3;
const INTENSITY_AND_NORMAL: usize = 4;
/// For points without colour among points with it.
const WHITE: u32 = 0x00ff_ffff;

/// No direction has this index. In place of a normal it marks a stray, which spares the records of
/// a survey with a few noise points another word.
const MARKED: u16 = 1;

/// What the position words hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    Lattice(Grid),
    Single,
    Double,
}

/// The layout of the records of one build.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Schema {
    pub form: Form,
    pub extra_bytes: usize,
    pub has_synthetic_flag: bool,
    pub has_given_surfel: bool,
    pub has_surfel: bool,
}

impl Schema {
    /// The words in a record.
    #[inline]
    pub fn stride(&self) -> usize {
        self.extra_start() + self.extra_bytes.div_ceil(4) + usize::from(self.has_surfel)
    }

    pub fn record_bytes(&self) -> u64 {
        self.stride() as u64 * 4
    }

    fn extra_start(&self) -> usize {
        self.flag_word() + usize::from(self.has_synthetic_flag) + usize::from(self.has_given_surfel)
    }

    fn flag_word(&self) -> usize {
        CORE_WORDS + if self.form == Form::Double { 3 } else { 0 }
    }

    /// Whether the records of `batch` need a word for what it says of its surfels.
    pub fn needs_given_surfel(batch: &PointBatch) -> bool {
        !batch.radii.is_empty() || !batch.strays.is_empty() && !batch.normals.is_empty()
    }

    /// The radius and the mark that the source gave.
    pub fn given_surfel(&self, record: &[u32]) -> Surfel {
        match self.has_given_surfel {
            true => Surfel::from_word(record[self.extra_start() - 1]),
            false => Surfel { stray: normal_of(record) == MARKED, ..Surfel::default() },
        }
    }

    /// Takes out of `records` the marks that stand in place of normals.
    pub fn unmark(&self, records: &mut [u32]) {
        let records = records.chunks_exact_mut(self.stride());
        for record in records.filter(|record| normal_of(record) == MARKED) {
            set_normal(record, normal::NONE);
        }
    }

    fn encode_surfels(&self, batch: &PointBatch, records: &mut [u32]) {
        let records = records.chunks_exact_mut(self.stride());
        if !self.has_given_surfel {
            let marked = records.zip(&batch.strays).filter(|(_, stray)| **stray);
            return marked.for_each(|(record, _)| set_normal(record, MARKED));
        }
        for (index, record) in records.enumerate() {
            let size = batch.radii.get(index).map_or(0, |&radius| Surfel::size_of(radius));
            let stray = batch.strays.get(index) == Some(&true);
            record[self.extra_start() - 1] = Surfel { size, stray, ..Surfel::default() }.to_word();
        }
    }

    /// Turns a record's numbers into the scan's coordinates.
    pub fn grid(&self) -> Grid {
        match self.form {
            Form::Lattice(grid) => grid,
            Form::Single | Form::Double => Grid { offset: DVec3::ZERO, step: DVec3::ONE },
        }
    }

    /// Copies the numbers of up to [`STRIP`] `records` to an array for each axis.
    pub fn numbers(&self, records: &[u32], [xs, ys, zs]: &mut [[f64; STRIP]; 3]) {
        let records = (0..STRIP).zip(records.chunks_exact(self.stride()));
        let mut set = |i: usize, numbers: [f64; 3]| [xs[i], ys[i], zs[i]] = numbers;
        match self.form {
            Form::Lattice(_) => {
                records.for_each(|(i, record)| set(i, integers(record).map(f64::from)))
            }
            Form::Single => records.for_each(|(i, record)| set(i, singles(record).map(f64::from))),
            Form::Double => records.for_each(|(i, record)| set(i, doubles(record))),
        }
    }

    /// Where `records` are, in the scan's coordinates.
    pub fn positions(&self, records: &[u32]) -> Vec<DVec3> {
        let (grid, stride) = (self.grid(), self.stride());
        let (mut numbers, mut positions) = ([[0.0; STRIP]; 3], Vec::new());
        for strip in records.chunks(STRIP * stride) {
            self.numbers(strip, &mut numbers);
            let number = |i: usize| DVec3::new(numbers[0][i], numbers[1][i], numbers[2][i]);
            positions
                .extend((0..strip.len() / stride).map(|i| grid.offset + grid.step * number(i)));
        }
        positions
    }

    /// Replaces `records` with those of `batch`. Returns false if the form cannot hold its positions.
    pub fn encode(&self, batch: &PointBatch, records: &mut Vec<u32>) -> bool {
        let stride = self.stride();
        records.resize(batch.len() * stride, 0);
        if !self.encode_positions(batch, records) {
            return false;
        }
        for (index, record) in records.chunks_exact_mut(stride).enumerate() {
            let color = batch.colors.get(index);
            let color = color.map_or(WHITE, |&[r, g, b]| u32::from_le_bytes([r, g, b, 0]));
            let class = batch.classes.get(index).map_or(0, |&class| u32::from(class));
            let intensity = batch.intensities.get(index).map_or(0, |&value| u32::from(value));
            record[COLOR_AND_CLASS] = color | class << 24;
            record[INTENSITY_AND_NORMAL] = intensity;
        }
        for (record, &direction) in records.chunks_exact_mut(stride).zip(&batch.normals) {
            set_normal(record, normal::encode(direction.into()));
        }
        if self.has_synthetic_flag {
            for (index, record) in records.chunks_exact_mut(stride).enumerate() {
                record[self.flag_word()] = u32::from(batch.synthetic.get(index) == Some(&true));
            }
        }
        self.encode_surfels(batch, records);
        if self.extra_bytes > 0 {
            let size = batch.extra.len() / batch.len().max(1);
            for (index, record) in records.chunks_exact_mut(stride).enumerate() {
                let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut record[self.extra_start()..]);
                bytes[..size].copy_from_slice(&batch.extra[index * size..][..size]);
                bytes[size..].fill(0);
            }
        }
        true
    }

    fn encode_positions(&self, batch: &PointBatch, records: &mut [u32]) -> bool {
        let records = records.chunks_exact_mut(self.stride());
        match (self.form, &batch.positions) {
            (Form::Lattice(grid), Positions::Gridded(own, values)) => {
                let Some(shift) = shift_between(own, &grid) else { return false };
                let mut overflow = false;
                for (record, position) in records.zip(values) {
                    for axis in 0..3 {
                        let (value, overflowed) = position[axis].overflowing_add(shift[axis]);
                        record[axis] = value as u32;
                        overflow |= overflowed;
                    }
                }
                return !overflow;
            }
            (Form::Single, Positions::Single(values)) => {
                records.zip(values).for_each(|(r, p)| r[..3].copy_from_slice(&p.map(f32::to_bits)));
            }
            (Form::Double, positions) => {
                // Snapped to the decimals that a grid stands for, files of different grids still
                // share a lattice.
                let power = match positions {
                    Positions::Gridded(grid, _) => decimal_power(grid),
                    _ => None,
                };
                for (index, record) in records.enumerate() {
                    let position = batch.position(index);
                    let position = power.map_or(position, |p| (position * p).round() / p);
                    for (axis, bits) in
                        position.to_array().map(f64::to_bits).into_iter().enumerate()
                    {
                        (record[axis], record[CORE_WORDS + axis]) =
                            ((bits >> 32) as u32, bits as u32);
                    }
                }
            }
            _ => return false,
        }
        true
    }

    /// The points of `records`, in their order.
    pub fn decode(&self, records: &[u32], attributes: Attributes) -> NodePoints {
        let all = || records.chunks_exact(self.stride());
        let rows = |wanted: bool| all().take(if wanted { usize::MAX } else { 0 });
        let positions = match self.form {
            Form::Lattice(grid) => NodePoints::on_lattice(grid, all().map(integers)),
            Form::Single => NodePoints::from_singles(all().map(singles).collect()),
            Form::Double => {
                let values: Vec<_> = all().map(doubles).collect();
                NodePoints::from_decimals(&values)
                    .unwrap_or_else(|| NodePoints::from_doubles(values))
            }
        };
        let mut extra = Vec::with_capacity(all().len() * self.extra_bytes);
        for record in rows(self.extra_bytes > 0) {
            let bytes: &[u8] = bytemuck::cast_slice(&record[self.extra_start()..]);
            extra.extend_from_slice(&bytes[..self.extra_bytes]);
        }
        let color =
            |record: &[u32]| [0, 8, 16].map(|shift| (record[COLOR_AND_CLASS] >> shift) as u8);
        let class = |record: &[u32]| (record[COLOR_AND_CLASS] >> 24) as u8;
        let intensity = |record: &[u32]| record[INTENSITY_AND_NORMAL] as u16;
        let surfel = |record: &[u32]| Surfel::from_word(record[record.len() - 1]);
        let is_synthetic = |record: &[u32]| record[self.flag_word()] != 0;
        let has_synthetic = rows(self.has_synthetic_flag).any(is_synthetic);
        NodePoints {
            synthetic: rows(has_synthetic).map(is_synthetic).collect(),
            colors: rows(attributes.rgb).map(color).collect(),
            classes: rows(attributes.classification).map(class).collect(),
            intensities: rows(attributes.intensity).map(intensity).collect(),
            normals: rows(attributes.normal).map(normal_of).collect(),
            surfels: rows(self.has_surfel).map(surfel).collect(),
            extra,
            ..positions
        }
    }
}

/// Copies record `i` of `records` to row `rows[i]` of `target`.
pub(super) fn scatter(
    records: &[u32],
    stride: usize,
    rows: impl Iterator<Item = usize>,
    target: &mut [u32],
) {
    // A size known to the compiler turns a call into two moves.
    fn sized<const N: usize>(
        records: &[u32],
        rows: impl Iterator<Item = usize>,
        target: &mut [u32],
    ) {
        let target = target.as_chunks_mut::<N>().0;
        records.as_chunks().0.iter().zip(rows).for_each(|(record, row)| target[row] = *record);
    }
    if stride == CORE_WORDS {
        sized::<CORE_WORDS>(records, rows, target);
    } else if stride == CORE_WORDS + 1 {
        sized::<{ CORE_WORDS + 1 }>(records, rows, target);
    } else {
        for (record, row) in records.chunks_exact(stride).zip(rows) {
            target[row * stride..][..stride].copy_from_slice(record);
        }
    }
}

/// The records of `rows`, in that order.
pub(super) fn gather(records: &[u32], stride: usize, rows: &[u32]) -> Vec<u32> {
    if stride == CORE_WORDS {
        let records = records.as_chunks::<CORE_WORDS>().0;
        return rows.iter().map(|&row| records[row as usize]).collect::<Vec<_>>().into_flattened();
    }
    let mut gathered = Vec::with_capacity(rows.len() * stride);
    rows.iter()
        .for_each(|&row| gathered.extend_from_slice(&records[row as usize * stride..][..stride]));
    gathered
}

/// Appends each of the `bare` records to `records`, followed by its surfel.
pub(super) fn append_with_surfels(
    bare: &[u32],
    stride: usize,
    surfels: &[Surfel],
    records: &mut Vec<u32>,
) {
    if stride == CORE_WORDS {
        let joined = |(&[x, y, z, a, b], surfel): (&[u32; CORE_WORDS], &Surfel)| {
            [x, y, z, a, b, surfel.to_word()]
        };
        records.extend(bare.as_chunks().0.iter().zip(surfels).flat_map(joined));
    } else {
        for (record, surfel) in bare.chunks_exact(stride).zip(surfels) {
            records.extend_from_slice(record);
            records.push(surfel.to_word());
        }
    }
}

pub(super) fn normal_of(record: &[u32]) -> u16 {
    (record[INTENSITY_AND_NORMAL] >> 16) as u16
}

pub(super) fn set_normal(record: &mut [u32], index: u16) {
    record[INTENSITY_AND_NORMAL] = record[INTENSITY_AND_NORMAL] & 0xffff | u32::from(index) << 16;
}

#[inline]
fn integers(record: &[u32]) -> [i32; 3] {
    [record[0] as i32, record[1] as i32, record[2] as i32]
}

#[inline]
fn singles(record: &[u32]) -> [f32; 3] {
    [record[0], record[1], record[2]].map(f32::from_bits)
}

#[inline]
fn doubles(record: &[u32]) -> [f64; 3] {
    [0, 1, 2]
        .map(|a| f64::from_bits(u64::from(record[a]) << 32 | u64::from(record[CORE_WORDS + a])))
}

/// What to add to integers of `from` to get those of `to`, if both are one lattice.
fn shift_between(from: &Grid, to: &Grid) -> Option<[i32; 3]> {
    let shift = ((from.offset - to.offset) / to.step).round();
    let miss = (to.offset + shift * to.step - from.offset).abs();
    let rounding = from.offset.abs().max(to.offset.abs()) * (2.0 * f64::EPSILON);
    let aligned = from.step == to.step && miss.cmple(rounding).all();
    let fits = shift.abs().max_element() < f64::from(i32::MAX);
    (from == to || aligned && fits).then(|| shift.as_ivec3().into())
}

/// The power of ten that makes whole numbers of all positions on `grid`, well inside a double's
/// precision.
fn decimal_power(grid: &Grid) -> Option<f64> {
    let power = power_of_ten(decimal_digits(
        [grid.offset, grid.step].map(<[f64; 3]>::from).as_flattened(),
    )?);
    let farthest = (grid.offset.abs() + grid.step.abs() * f64::from(i32::MAX)).max_element();
    (farthest * power < 1e14).then_some(power)
}
