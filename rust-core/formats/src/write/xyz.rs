//! Writes a line of text for each point, under comments that name the columns.

use super::table::{Column, columns};
use super::{Contents, FormatWriter};
use crate::scalar::Scalar;
use crate::{AtomicFile, PointBatch, Positions, Result};
use rayon::prelude::*;
use std::io::Write;

const PIECE_POINTS: usize = 4096;

pub struct XyzWriter {
    file: AtomicFile,
    columns: Vec<Column>,
}

impl XyzWriter {
    pub fn new(contents: &Contents) -> Result<Self> {
        let (file, columns) = (AtomicFile::create(&contents.path)?, columns(contents));
        let mut comments = contents.coordinate_system.to_comments();
        comments.extend(contents.options.attributes.rgb.then(|| "color_depth 8".into()));
        comments.push(columns.iter().fold("x y z".into(), |names, c| names + " " + &c.name));
        let text: String = comments.iter().map(|comment| format!("# {comment}\n")).collect();
        file.file().write_all(text.as_bytes())?;
        Ok(Self { file, columns })
    }

    fn lines(&self, contents: &Contents, batch: &PointBatch, first: usize) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        let grid = match &batch.positions {
            Positions::Gridded(grid, _) => Some(*grid),
            _ => contents.options.grid,
        };
        let decimals = [0, 1, 2].map(|axis| Decimals::of(grid?.offset[axis], grid?.step[axis]));
        for index in first..batch.len().min(first + PIECE_POINTS) {
            for (value, decimals) in batch.position(index).to_array().into_iter().zip(&decimals) {
                match decimals.as_ref().and_then(|d| Some((d.units(value)?, d.count))) {
                    Some((units, count)) => put_decimal(&mut text, units, count),
                    None => write!(text, "{value:?} ")?,
                }
            }
            for column in &self.columns {
                let value = column.value(contents, batch, index);
                match column.scalar {
                    Scalar::F32 => write!(text, "{:?} ", value as f32)?,
                    Scalar::F64 => write!(text, "{value:?} ")?,
                    _ => put_decimal(&mut text, value as i64, 0),
                }
            }
            text.pop();
            text.push(b'\n');
        }
        Ok(text)
    }
}

impl FormatWriter for XyzWriter {
    fn push(&mut self, contents: &Contents, batch: &PointBatch) -> Result<()> {
        let firsts = (0..batch.len()).into_par_iter().step_by(PIECE_POINTS);
        let pieces: Result<Vec<_>> =
            firsts.map(|first| self.lines(contents, batch, first)).collect();
        Ok(pieces?.iter().try_for_each(|text| self.file.file().write_all(text))?)
    }

    fn finish(self: Box<Self>, _: &Contents, _: u64) -> Result<AtomicFile> {
        Ok(self.file)
    }
}

/// The decimals that a grid's positions have, so that 0.1 + 0.2 is written as 0.3.
struct Decimals {
    count: usize,
    power: f64,
    offset: f64,
}

impl Decimals {
    fn of(offset: f64, step: f64) -> Option<Self> {
        let mut candidates =
            (0..=9).map(|count| Self { count, power: 10f64.powi(count as i32), offset: 0.0 });
        let found = candidates.find(|d| d.units(step).and(d.units(offset)).is_some())?;
        Some(Self { offset: offset.abs(), ..found })
    }

    /// The value in units of the last decimal, if only arithmetic's rounding parts it from that.
    fn units(&self, value: f64) -> Option<i64> {
        let units = (value * self.power).round();
        let slack = 2.0 * f64::EPSILON * (value.abs() + self.offset);
        (units.abs() < 1e15 && (units / self.power - value).abs() <= slack).then_some(units as i64)
    }
}

/// Appends `units` with a point before its last `decimals` digits, and a space.
fn put_decimal(text: &mut Vec<u8>, units: i64, decimals: usize) {
    let (start, mut left) = (text.len(), units.unsigned_abs());
    for place in 0.. {
        if place == decimals && place > 0 {
            text.push(b'.');
        }
        text.push(b'0' + (left % 10) as u8);
        left /= 10;
        if left == 0 && place >= decimals {
            break;
        }
    }
    text.extend((units < 0).then_some(b'-'));
    text[start..].reverse();
    text.push(b' ');
}
