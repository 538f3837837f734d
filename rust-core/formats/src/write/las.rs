//! Writes LAS 1.4 and LAZ, in the smallest point format that holds the cloud.

use super::las_header::{Framing, layout_for};
use super::{Contents, FormatWriter, NO_COLOR, grid};
use crate::las::header::Vlr;
use crate::las::point_format::{INTENSITY, POSITION_BYTES, PointFormat};
use crate::las::{LasFile, Layout};
use crate::read::input::Input;
use crate::scalar::{at, put};
use crate::{AtomicFile, Error, ErrorKind, Grid, PointBatch, Positions, ReadOptions, Result};
use glam::DVec3;
use laz::{LazItemType, LazVlr, LazVlrBuilder, ParLasZipCompressor};
use std::fs::File;
use std::io::{BufWriter, Seek, Write};

const CHUNK_POINTS: usize = 50_000;

pub struct LasWriter {
    file: AtomicFile,
    framing: Framing,
    compressor: Option<ParLasZipCompressor<BufWriter<File>>>,
    /// Records not yet written.
    waiting: Vec<u8>,
    /// The furthest that a point moved on an axis to reach the grid.
    rounding: f64,
}

impl LasWriter {
    pub fn new(contents: &Contents, compress: bool) -> Result<Self> {
        Self::start(contents, layout_for(contents)?, grid::choose(&contents.options)?, compress)
    }

    fn start(contents: &Contents, layout: Layout, grid: Grid, compress: bool) -> Result<Self> {
        let file = AtomicFile::create(&contents.path)?;
        let laszip = compress.then(|| laszip_record(&layout)).transpose().map_err(from_laz)?;
        let framing = Framing::new(contents, layout, grid, laszip.clone());
        file.file().write_all(&framing.head(0))?;
        let stream = BufWriter::new(file.file().try_clone()?);
        let compressor = laszip.map(|record| {
            let mut compressor =
                ParLasZipCompressor::new(stream, LazVlr::from_buffer(record.data)?)?;
            compressor.reserve_offset_to_chunk_table()?;
            Ok(compressor)
        });
        let compressor = compressor.transpose().map_err(from_laz)?;
        Ok(Self { file, framing, compressor, waiting: Vec::new(), rounding: 0.0 })
    }

    /// Writes the waiting records if `all`, or once there are enough to keep every core busy.
    fn flush(&mut self, all: bool) -> Result<()> {
        let chunks = if self.compressor.is_some() { 2 * rayon::current_num_threads() } else { 1 };
        let enough = (chunks * CHUNK_POINTS * self.framing.layout.record_size).min(64 << 20);
        if self.waiting.is_empty() || !all && self.waiting.len() < enough {
            return Ok(());
        }
        self.framing.tally(&self.waiting);
        match &mut self.compressor {
            Some(compressor) => compressor.compress_many(&self.waiting)?,
            None => self.file.file().write_all(&self.waiting)?,
        }
        self.waiting.clear();
        Ok(())
    }

    fn close(mut self) -> Result<AtomicFile> {
        self.flush(true)?;
        if let Some(mut compressor) = self.compressor.take() {
            compressor.done().map_err(from_laz)?;
            compressor.into_inner().flush()?;
        }
        let mut file = self.file.file();
        let points_end = file.seek(std::io::SeekFrom::End(0))?;
        file.write_all(&self.framing.tail())?;
        file.rewind()?;
        file.write_all(&self.framing.head(points_end))?;
        Ok(self.file)
    }

    /// Rewrites the points so far in a format that has classes above 31. The older formats are
    /// tried first because they are smaller and more programs read them.
    fn extend_format(&mut self, contents: &Contents) -> Result<()> {
        let narrow = self.framing.layout.clone();
        let wide = narrow.widened(PointFormat::EXTENDED);
        let fresh =
            Self::start(contents, wide.clone(), self.framing.grid, self.compressor.is_some())?;
        let earlier = std::mem::replace(self, Self { rounding: self.rounding, ..fresh }).close()?;
        let input = Input::new(earlier.file().try_clone()?)?;
        let options = ReadOptions { keep_attributes: true, ..ReadOptions::default() };
        LasFile::open(input, &options)?.read_records(&mut |records| {
            for record in records.chunks_exact(narrow.record_size) {
                let start = self.waiting.len();
                self.waiting.resize(start + wide.record_size, 0);
                narrow.format.widen(record, wide.format, &mut self.waiting[start..]);
            }
            self.flush(false)
        })
    }

    fn put_positions(&mut self, batch: &PointBatch, start: usize) -> Result<()> {
        let Grid { offset, step } = self.framing.grid;
        let records = self.waiting[start..].chunks_exact_mut(self.framing.layout.record_size);
        if let Positions::Gridded(grid, values) = &batch.positions
            && *grid == self.framing.grid
        {
            records.zip(values).for_each(|(record, value)| put(record, 0, *value));
            return Ok(());
        }
        for (index, record) in records.enumerate() {
            let position = batch.position(index);
            let exact = (position - offset) / step;
            let whole = (exact + DVec3::splat(0.5).copysign(exact)).as_ivec3();
            let error = (exact - whole.as_dvec3()).abs();
            if !error.cmple(DVec3::ONE).all() {
                let cause = format!("the point {position} is far outside the bounds given");
                return Err(Error::invalid(cause, "Give bounds that hold every point"));
            }
            self.rounding = self.rounding.max((error * step.abs()).max_element());
            put(record, 0, whole.to_array());
        }
        Ok(())
    }
}

impl FormatWriter for LasWriter {
    fn push(&mut self, contents: &Contents, batch: &PointBatch) -> Result<()> {
        let attributes = contents.options.attributes;
        let classes = if attributes.classification { &batch.classes[..] } else { &[] };
        if !self.framing.layout.format.is_extended() && classes.iter().any(|&class| class > 31) {
            self.extend_format(contents)?;
        }
        let (format, size) = (self.framing.layout.format, self.framing.layout.record_size);
        let blank = [&[0; POSITION_BYTES][..], &self.framing.layout.blank_extra()].concat();
        let start = self.waiting.len();
        let kept = contents.kept.as_ref().filter(|_| !batch.extra.is_empty());
        if let Some(kept) = kept {
            self.waiting.resize(start + batch.len() * size, 0);
            let mut source = vec![0; kept.record_size];
            let extras = batch.extra.chunks_exact(kept.record_size - POSITION_BYTES);
            for (record, extra) in self.waiting[start..].chunks_exact_mut(size).zip(extras) {
                source[POSITION_BYTES..].copy_from_slice(extra);
                kept.format.widen(&source, format, record);
            }
        } else {
            self.waiting.extend(blank.repeat(batch.len()));
        }
        self.put_positions(batch, start)?;

        let records = &mut self.waiting[start..];
        if attributes.intensity {
            let pairs = records.chunks_exact_mut(size).zip(&batch.intensities);
            pairs.for_each(|(record, &intensity)| put(record, INTENSITY, intensity));
        }
        let (at_class, mask) = format.class();
        for (record, class) in records.chunks_exact_mut(size).zip(classes) {
            record[at_class] = record[at_class] & !mask | class;
        }
        let (at_flags, bit) = format.synthetic();
        for (record, &is_synthetic) in records.chunks_exact_mut(size).zip(&batch.synthetic) {
            record[at_flags] |= if is_synthetic { bit } else { 0 };
        }
        if let Some(offset) = format.color().filter(|_| attributes.rgb) {
            let colors = batch.colors.iter().chain(std::iter::repeat(&NO_COLOR));
            for (record, color) in records.chunks_exact_mut(size).zip(colors) {
                // A kept 16-bit colour stays, unless the point was painted.
                if at::<[u16; 3]>(record, offset).map(|channel| (channel >> 8) as u8) != *color {
                    put(record, offset, color.map(|channel| u16::from(channel) * 257));
                }
            }
        }
        if let Some(fields) = self.framing.layout.normal_fields().filter(|_| attributes.normal) {
            let has_original = kept.is_some_and(|kept| kept.normal_fields().is_some());
            for (record, normal) in records.chunks_exact_mut(size).zip(&batch.normals) {
                // Likewise a kept normal, which is finer than a stored cloud's, unless it turned.
                let original = DVec3::from(fields.each_ref().map(|field| field.value(record)));
                let normal = DVec3::from(normal.map(f64::from));
                let turn = original.normalize_or_zero().distance(normal.normalize_or_zero());
                if has_original && turn < 0.03 {
                    continue;
                }
                for (field, value) in fields.iter().zip(normal.to_array()) {
                    field.scalar.write(record, field.start, (value - field.offset) / field.scale);
                }
            }
        }
        self.flush(false)
    }

    fn finish(self: Box<Self>, contents: &Contents, _count: u64) -> Result<AtomicFile> {
        let options = &contents.options;
        // What single precision can tell at the cloud's size is no news.
        if self.rounding > (options.max - options.min).max_element() * 1e-8 + 1e-8 {
            let (path, rounding) = (contents.path.display(), self.rounding);
            let warning =
                format!("{path}: LAS rounds positions to its grid, here by up to {rounding:.1e}");
            contents.progress.warn(warning + "; PLY keeps them exactly");
        }
        self.close()
    }
}

fn laszip_record(layout: &Layout) -> laz::Result<Vlr> {
    let (number, extra_bytes) = (layout.format.number(), layout.extra_bytes() as u16);
    let builder = LazVlrBuilder::default().with_point_format(number, extra_bytes)?;
    let vlr = builder.with_fixed_chunk_size(CHUNK_POINTS as u32).build();
    let mut data = Vec::new();
    vlr.write_to(&mut data)?;
    // LASzip knows this item only as version 1, which is what the crate's version 2 encodes.
    let mut items = vlr.items().iter();
    if let Some(index) = items.position(|item| item.item_type() == LazItemType::WavePacket13) {
        put(&mut data, 34 + 6 * index + 4, 1u16);
    }
    Ok(Vlr::new(LazVlr::USER_ID, LazVlr::RECORD_ID, data))
}

fn from_laz(error: laz::LasZipError) -> Error {
    match error {
        laz::LasZipError::IoError(error) => error.into(),
        other => Error::new(ErrorKind::Internal, other.to_string(), "Export to LAS instead"),
    }
}
