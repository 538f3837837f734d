//! Writes edited clouds out: as scans, or as a new `.mote`.

use crate::{Progress, Result};
use mote_formats::{PointSource, ScanWriter};
use mote_scene::EditedPoints;
use mote_store::BuildOptions;
use std::path::Path;

/// Writes `points` as LAS, LAZ, PLY or XYZ, by the extension of `path`. Returns their number.
pub fn export(mut points: EditedPoints, path: &Path, progress: &Progress) -> Result<u64> {
    let mut writer = ScanWriter::create(path, &points.write_options()?, progress)?;
    points.read(&mut writer, progress)?;
    writer.finish()
}

/// Builds a `.mote` of `points`, with their cloud's scale, up axis, origin and layout. Returns their number.
pub fn bake(mut points: EditedPoints, path: &Path, progress: &Progress) -> Result<u64> {
    let info = points.info();
    let mut options = BuildOptions::placed_like(info);
    options.layout = info.layout;
    options.keep_attributes = info.attributes.extra;
    Ok(mote_store::build(&mut points, path, &options, progress)?.points)
}

/// Whether `path` asks for [`bake`] and not [`export`].
pub fn bakes(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mote"))
}
