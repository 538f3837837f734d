//! What the targets share: a scratch folder, and the promises that any input must keep.

use mote_formats::generate::{Generator, Kind};
use mote_formats::{
    Attributes, Octree, PointBatch, PointSink, PointSource, Progress, ReadOptions, Result, Scan,
    ScanWriter, WriteOptions,
};
use mote_store::BuildOptions;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use tempfile::TempDir;

/// A few bytes of LAZ can rightly hold very many points; reading them all finds nothing new.
const MOST_POINTS: usize = 20_000;

static SCRATCH: LazyLock<TempDir> = LazyLock::new(|| {
    // The fuzzer's hook aborts even on a dependency's panic that Mote catches. One that escapes
    // still aborts, at the edge of the target.
    std::panic::set_hook(Box::new(|panic| {
        if panic.location().is_none_or(|at| !at.file().contains("registry")) {
            eprintln!("{panic}");
        }
    }));
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    tempfile::tempdir().unwrap()
});

/// Writes `bytes` to `name` in the scratch folder.
pub fn file(name: &str, bytes: &[u8]) -> PathBuf {
    let path = SCRATCH.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, bytes).unwrap();
    path
}

/// Adds `bytes` to the corpus of `target`.
pub fn seed(target: &str, name: &str, bytes: &[u8]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(name), bytes).unwrap();
}

/// Builds a small `.mote` in the scratch folder.
pub fn small_cloud(points: u64, options: &BuildOptions) -> PathBuf {
    let path = SCRATCH.path().join("seed.mote");
    let mut room = Generator::new(Kind::Room, points, 1);
    mote_store::build(&mut room, &path, options, &Progress::default()).unwrap();
    path
}

/// Options that vary with the input's length, so that any real file is a seed as it is.
pub fn options(bytes: &[u8]) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.salvage = bytes.len() & 1 != 0;
    options.keep_attributes = bytes.len() & 2 != 0;
    options
}

struct Checked<'a> {
    batches: Vec<PointBatch>,
    points: usize,
    progress: &'a Progress,
}

impl PointSink for Checked<'_> {
    fn push(&mut self, batch: PointBatch) -> Result<()> {
        check(&batch);
        self.points += batch.len();
        if self.points > MOST_POINTS {
            self.progress.cancel();
        }
        self.batches.push(batch);
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        self.batches.restart()
    }
}

/// Panics unless `batch` is what its type promises.
pub fn check(batch: &PointBatch) {
    let lengths =
        [batch.colors.len(), batch.intensities.len(), batch.classes.len(), batch.normals.len()];
    assert!(lengths.iter().all(|&len| len == 0 || len == batch.len()));
    assert!(
        [batch.radii.len(), batch.strays.len()].iter().all(|&len| len == 0 || len == batch.len())
    );
    assert!(batch.radii.iter().all(|radius| radius.is_finite()));
    assert!((0..batch.len()).all(|index| batch.position(index).is_finite()));
    assert!(batch.normals.as_flattened().iter().all(|value| value.is_finite()));
}

/// Reads a scan, and writes it again with any kept fields. Errors are fine; panics are findings.
pub fn read(path: &Path, options: &ReadOptions) -> Result<()> {
    drain(&mut Scan::open(&[path.to_owned()], options)?)
}

/// As [`read`], for any source.
pub fn drain(source: &mut dyn PointSource) -> Result<()> {
    let progress = Progress::default();
    let mut sink = Checked { batches: Vec::new(), points: 0, progress: &progress };
    let summary = source.read(&mut sink, &progress)?;
    if summary.extra_fields.bytes_per_point == 0 || !(1..100).contains(&sink.points) {
        return Ok(());
    }
    let first = sink.batches.iter().find(|batch| !batch.is_empty()).map(|batch| batch.position(0));
    let first = first.unwrap_or_default();
    let options = WriteOptions {
        attributes: Attributes::ALL,
        min: first - 1e6,
        max: first + 1e6,
        grid: None,
        summary,
    };
    for name in ["out.las", "out.ply"] {
        let mut writer = ScanWriter::create(&SCRATCH.path().join(name), &options, &progress)?;
        let _ = sink.batches.iter().try_for_each(|batch| writer.push(batch.clone()));
    }
    Ok(())
}

/// Reads the top nodes of a Potree or COPC cloud, as drawing does.
pub fn stream(path: &Path, options: &ReadOptions) -> Result<()> {
    let Some(octree) = Octree::open(path, options)? else { return Ok(()) };
    let mut nodes = vec![octree.root()?];
    for _ in 0..32 {
        let Some(node) = nodes.pop() else { break };
        octree.read(node.cell).iter().for_each(check);
        nodes.extend(octree.children(node.cell).unwrap_or_default());
    }
    Ok(())
}
