//! Builds a `.mote` from any source of points.
//!
//! [`ingest`] copies the points to a [`spool`], [`outcasts`] finds those that do not belong to
//! the [`bulk`], and [`frame`] fits the root's cube. The [`pile`] of
//! each cell is divided down to [`chunks`]. [`tree`] loads each with its [`surfels`], and on the way
//! back up each node [`promote`]s an even sample to its parent and goes to the [`output`].

mod advice;
mod bulk;
mod chunks;
mod frame;
mod ingest;
mod options;
mod outcasts;
mod output;
mod pile;
mod promote;
mod records;
mod space;
mod spool;
mod surfels;
mod tree;
mod upright;

pub use options::BuildOptions;

use crate::positioned::write_at;
use crate::{Bounds, CloudInfo};
use chunks::Chunks;
use frame::Frame;
use ingest::Ingested;
use mote_formats::{AtomicFile, Error, PointSource, Progress, Result};
use options::Budget;
use outcasts::Outcasts;
use pile::Sorter;
use spool::Spool;
use std::path::Path;
use surfels::Estimator;
use tree::Tree;

/// The share of the progress bar that reading takes.
const READING: f32 = 0.3;
/// The share of the rest that dividing takes.
const DIVIDING: f32 = 0.2;

/// Builds the `.mote` file `output` from `source`. On any failure an earlier file stays as it was.
pub fn build(
    source: &mut dyn PointSource,
    output: &Path,
    options: &BuildOptions,
    progress: &Progress,
) -> Result<CloudInfo> {
    rebuild(source, None, output, options, progress)
}

/// As [`build`]. If `source` gives all the points of the cloud `original`, that cloud's saved edits
/// will fit the new file.
pub(crate) fn rebuild(
    source: &mut dyn PointSource,
    original: Option<&CloudInfo>,
    output: &Path,
    options: &BuildOptions,
    progress: &Progress,
) -> Result<CloudInfo> {
    options.check()?;
    if options.memory_bytes < BuildOptions::MIN_MEMORY_BYTES {
        let least = BuildOptions::MIN_MEMORY_BYTES >> 20;
        progress.warn(format!(
            "an import may need {least} MiB of memory, which is more than it was given"
        ));
    }
    let budget = Budget::new(options.memory_bytes);
    keep_freed_memory(options.memory_bytes / 64);
    // A pool of its own honours the budget.
    let pool = mote_formats::threads::Pool::new("mote-import", budget.threads)?;
    let file = AtomicFile::create(output)?;
    // Finds a disk that takes no writes now, and lets a killed run's file be told from a new one.
    write_at(file.file(), 0, &[0]).map_err(|error| Error::from(error).in_file(output))?;
    let folder = output.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(".".as_ref());
    let check_space = |spilled, points| {
        space::check(folder, spilled, points, options.compress)
            .map_err(|error| error.in_file(output))
    };
    let expected = source.estimated_points();
    check_space(
        expected.saturating_mul(records::LEAST_BYTES).saturating_sub(budget.spool_bytes),
        expected,
    )?;
    let mut spool = Spool::new(folder, budget.spool_bytes);
    let info = pool.install(|| {
        let read =
            ingest::ingest(source, &mut spool, output, options, &progress.stage(0.0, READING))?;
        check_space(0, read.points)?;
        write_tree(read, original, &spool, &file, options, budget, &progress.stage(READING, 0.99))
            .map_err(|error| error.in_file(output))
    })?;
    progress.check()?;
    file.commit()?;
    // The file is in place: it is too late to cancel.
    progress.report(1, 1).ok();
    Ok(info)
}

/// glibc gives freed memory back to the system unless a block of half that size was freed before. Each
/// chunk's buffers would then be faulted in anew. The block is never touched, so this costs nothing.
fn keep_freed_memory(block_bytes: u64) {
    const LARGEST: u64 = 16 << 20;
    std::hint::black_box(Vec::<u8>::with_capacity(block_bytes.min(LARGEST) as usize));
}

fn write_tree(
    read: Ingested,
    original: Option<&CloudInfo>,
    spool: &Spool,
    file: &AtomicFile,
    options: &BuildOptions,
    budget: Budget,
    progress: &Progress,
) -> Result<CloudInfo> {
    let outcasts = &Outcasts::find(read.schema, read.census, read.bounds, spool)?;
    let frame = Frame::fit(read.schema, read.bounds, outcasts)?;
    let mut summary = read.summary;
    advice::give(&mut summary, outcasts, &frame, options.up, progress);
    let record_bytes = read.schema.record_bytes();
    let group_limit = (budget.sort_bytes / record_bytes).max(1);
    let sorter =
        Sorter { spool, frame: &frame, group_limit, progress: &progress.stage(0.0, DIVIDING) };
    let chunks = &Chunks::new(&sorter, read.points, spool.beside(budget.notes_bytes))?;
    let estimator =
        &Estimator { chunks, spool, frame: &frame, options, outcasts, tally: Default::default() };
    let mut attributes = read.attributes;
    attributes.normal |= options.estimate_normals;
    let writer = output::write_nodes(file.file(), |write| {
        let progress = &progress.stage(DIVIDING, 1.0);
        let tree = Tree {
            estimator,
            sorter: Sorter { frame: &frame.with_surfels(), progress, ..sorter },
            options,
            attributes,
            parallel_points: (budget.subtree_bytes / record_bytes).max(chunks::CHUNK_POINTS),
            write,
            total: read.points,
            done: 0.into(),
        };
        tree.build()
    })?;
    summary.units = summary.units.filter(|_| options.uses_declared_units());
    summary.two_sided_normals |= options.estimate_normals && read.lacks_normals;
    let whole = original.filter(|original| original.points == read.points);
    let fingerprint = whole.map_or(writer.fingerprint, |original| original.fingerprint);
    let strays = estimator.strays();
    let shown = match strays.has_false_marks {
        true if strays.count > 0 => outcasts.bounds_of_others().intersection(frame.near_bounds()),
        true => read.bounds,
        false => writer.unmarked_bounds(),
    };
    let shown = if shown.is_empty() { read.bounds } else { shown };
    let bulk = outcasts.bulk.bounds(shown);
    writer.finish(CloudInfo {
        points: 0,
        strays: strays.count,
        has_only_certain_strays: strays.has_false_marks,
        has_surfels: true,
        bounds: Bounds::EMPTY,
        bounds_without_strays: shown,
        bulk,
        floor: outcasts.bulk.floor(bulk, options.up),
        origin: options.origin,
        cube: frame.cube,
        attributes,
        scale: summary.units.map_or(options.scale, |units| units.metres_per_unit().x),
        up: options.up,
        layout: options.layout,
        fingerprint,
        summary,
    })
}
