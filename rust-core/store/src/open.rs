//! From paths to clouds and points.

use crate::build::rebuild;
use crate::chain::Chain;
use crate::file::{MAGIC, MoteFile};
use crate::foreign::ForeignOctree;
use crate::positioned::{RangeFile, ReadAt};
use crate::{BuildOptions, CloudInfo, CloudPoints, NodeSource};
use mote_formats::{Error, ErrorKind, Octree, PointSource, Progress, ReadOptions, Result, Scan};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Opens a `.mote`, a COPC file, or a Potree folder or its description, for streaming.
/// It reads only the top of the tree, except in Potree 1.x, whose nodes must be counted.
pub fn open(path: &Path) -> Result<Arc<dyn NodeSource>> {
    if is_mote(path) {
        return Ok(Arc::new(MoteFile::open(path)?));
    }
    let octree = Octree::open(path, &ReadOptions::default())?.ok_or_else(|| {
        let cause = "this is not a .mote, Potree or COPC cloud";
        Error::new(ErrorKind::Unsupported, cause, "Convert it with `mote import`").in_file(path)
    })?;
    Ok(Arc::new(ForeignOctree::new(path, octree)?))
}

/// Opens the `len` bytes of a `.mote` that the host reads itself. `name` is for messages.
pub fn open_reader(reader: Box<dyn ReadAt>, len: u64, name: &Path) -> Result<Arc<dyn NodeSource>> {
    Ok(Arc::new(MoteFile::from_file(RangeFile::new(reader, len), name)?))
}

/// Whether the content of `path` is of a kind that [`open`] takes. Other scans need [`import`].
pub fn can_stream(path: &Path) -> bool {
    is_mote(path) || matches!(Octree::open(path, &ReadOptions::default()), Ok(Some(_)))
}

/// Whether `path` starts as a `.mote` file does.
pub fn is_mote(path: &Path) -> bool {
    let start = RangeFile::open(path).and_then(|file| file.read(0, MAGIC.len() as u64));
    start.is_ok_and(|start| start == MAGIC)
}

/// The points of `inputs`, each a scan or a `.mote`, one after another.
pub fn open_points(inputs: &[PathBuf], options: &ReadOptions) -> Result<Box<dyn PointSource>> {
    let inputs: Vec<_> = inputs.iter().map(|path| (is_mote(path), path.clone())).collect();
    let open_part = |part: &[(bool, PathBuf)]| -> Result<Box<dyn PointSource>> {
        if let [(true, path)] = part {
            return Ok(Box::new(CloudPoints(open(path)?)));
        }
        let paths: Vec<_> = part.iter().map(|(_, path)| path.clone()).collect();
        Ok(Box::new(Scan::open(&paths, options)?))
    };
    let parts = inputs.chunk_by(|(a, _), (b, _)| !a && !b).map(open_part);
    let mut parts = parts.collect::<Result<Vec<_>>>()?;
    match parts.len() {
        0 => Err(Error::invalid("there is no input", "Give at least one scan")),
        1 => Ok(parts.remove(0)),
        _ => Ok(Box::new(Chain::new(parts, options))),
    }
}

/// Fails if writing `output` would replace one of the scans among `inputs`.
pub fn check_output(inputs: &[PathBuf], output: &Path) -> Result<()> {
    if output.is_file() && !is_mote(output) {
        let same = |input: &PathBuf| input.canonicalize().ok() == output.canonicalize().ok();
        if inputs.iter().any(same) {
            let remedy = "Give the output another name, ending in .mote";
            return Err(Error::invalid("the output would replace an input", remedy).in_file(output));
        }
    }
    Ok(())
}

/// Builds the `.mote` file `output` from `inputs`, each a scan or a `.mote`.
pub fn import(
    inputs: &[PathBuf],
    output: &Path,
    read: &ReadOptions,
    options: &BuildOptions,
    progress: &Progress,
) -> Result<CloudInfo> {
    check_output(inputs, output)?;
    let keep_attributes = read.keep_attributes || options.keep_attributes;
    let (mut read, options) = (read.clone(), BuildOptions { keep_attributes, ..options.clone() });
    read.keep_attributes = keep_attributes;
    read.ignore_units = !options.uses_declared_units();
    let original = if let [input] = inputs { open(input).ok() } else { None };
    let original = original.map(|cloud| cloud.info().clone());
    let mut source = open_points(inputs, &read)?;
    let built = rebuild(&mut *source, original.as_ref(), output, &options, progress);
    built.map_err(|error| if let [input] = inputs { error.in_file(input) } else { error })
}
