//! Reads a source into the spool, and learns its bounds and attributes on the way.

use super::BuildOptions;
use super::outcasts::Census;
use super::records::{Form, Schema};
use super::spool::Spool;
use crate::survey::is_direction;
use crate::{Bounds, Survey};
use glam::DVec3;
use mote_formats::{
    Attributes, Error, ExtraFields, PointBatch, PointSink, PointSource, Positions, Progress,
    Result, ScanSummary,
};
use std::path::Path;

/// What reading a source found.
pub(super) struct Ingested {
    pub schema: Schema,
    pub points: u64,
    pub bounds: Bounds,
    pub attributes: Attributes,
    pub census: Census,
    /// Whether some point came without a normal.
    pub lacks_normals: bool,
    pub summary: ScanSummary,
}

/// Fills `spool`. The first batch chooses the records' layout; if a later one does not fit it,
/// the source is read again with a wider one.
pub(super) fn ingest(
    source: &mut dyn PointSource,
    spool: &mut Spool,
    output: &Path,
    options: &BuildOptions,
    progress: &Progress,
) -> Result<Ingested> {
    let mut schema = None;
    loop {
        spool.clear();
        let encoder = Encoder { schema, keep_extra: options.keep_attributes, ..Encoder::default() };
        let mut sink = Sink { spool, output, encoder, waiting: Vec::new() };
        let result = source.read(&mut sink, progress);
        let Sink { encoder, waiting, .. } = sink;
        schema = encoder.schema;
        if encoder.widened {
            continue;
        }
        let (mut summary, lacks_normals) = (result?, encoder.lacks_normals);
        spool.append(&waiting).map_err(|error| error.in_file(output))?;
        let Survey { points, bounds, attributes } = encoder.survey;
        let schema = schema.filter(|_| !bounds.is_empty());
        let schema = schema.ok_or_else(|| {
            Error::invalid("the input has no points", "Give a scan with at least one point")
        })?;
        if schema.extra_bytes == 0 {
            summary.extra_fields = ExtraFields::default();
        }
        summary.extra_fields.bytes_per_point = schema.extra_bytes;
        summary.has_own_radii = encoder.has_radii;
        let attributes = attributes.with_extra(schema.extra_bytes > 0);
        return Ok(Ingested {
            schema,
            points,
            bounds,
            attributes,
            census: encoder.census,
            lacks_normals,
            summary,
        });
    }
}

struct Sink<'a> {
    spool: &'a mut Spool,
    output: &'a Path,
    encoder: Encoder,
    /// The records of the last batch, which are not in the spool yet.
    waiting: Vec<u32>,
}

impl PointSink for Sink<'_> {
    fn push(&mut self, batch: PointBatch) -> Result<()> {
        if batch.is_empty() {
            return Ok(());
        }
        // Touching new memory takes longer than all else here, so another core may do it meanwhile.
        let (encoded, appended) =
            rayon::join(|| self.encoder.encode(&batch), || self.spool.append(&self.waiting));
        appended.map_err(|error| error.in_file(self.output))?;
        encoded.map(|()| std::mem::swap(&mut self.waiting, &mut self.encoder.records))
    }

    fn restart(&mut self) -> Result<()> {
        self.spool.clear();
        self.waiting.clear();
        let Encoder { survey, census, lacks_normals, .. } = &mut self.encoder;
        (*survey, *census, *lacks_normals) = Default::default();
        Ok(())
    }
}

/// Turns batches into records.
#[derive(Default)]
struct Encoder {
    schema: Option<Schema>,
    keep_extra: bool,
    widened: bool,
    survey: Survey,
    census: Census,
    lacks_normals: bool,
    has_radii: bool,
    records: Vec<u32>,
}

impl Encoder {
    /// Replaces the records with those of `batch`, which is not empty.
    fn encode(&mut self, batch: &PointBatch) -> Result<()> {
        let bounds = self.survey.add(batch)?;
        self.census.add(batch, bounds);
        let has_given_surfel = Schema::needs_given_surfel(batch);
        let extra_bytes = if self.keep_extra { batch.extra.len() / batch.len() } else { 0 };
        let form = match batch.positions {
            Positions::Gridded(grid, _) if grid.step.cmpgt(DVec3::ZERO).all() => {
                Form::Lattice(grid)
            }
            Positions::Single(_) => Form::Single,
            _ => Form::Double,
        };
        let has_synthetic_flag = !batch.synthetic.is_empty();
        let first =
            Schema { form, extra_bytes, has_synthetic_flag, has_given_surfel, has_surfel: false };
        let schema = self.schema.get_or_insert(first);
        if has_synthetic_flag && !schema.has_synthetic_flag {
            schema.has_synthetic_flag = true;
            self.widened = true;
        } else if extra_bytes > schema.extra_bytes {
            (schema.extra_bytes, self.widened) = (extra_bytes, true);
        } else if has_given_surfel && !schema.has_given_surfel {
            schema.has_given_surfel = true;
            self.widened = true;
        } else if !schema.encode(batch, &mut self.records) {
            (schema.form, self.widened) = (Form::Double, true);
        }
        if self.widened {
            return Err(Error::invalid("the points need wider records", "Read them again"));
        }
        self.lacks_normals = self.lacks_normals
            || batch.normals.is_empty()
            || !batch.normals.iter().all(is_direction);
        self.has_radii |= !batch.radii.is_empty();
        Ok(())
    }
}
