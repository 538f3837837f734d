//! Finds the scans in a folder.

use super::detect::{self, Format};
use super::input::Input;
use crate::octree::description_of;
use crate::{Error, ErrorKind, ReadOptions, Result, limits};
use std::path::{Path, PathBuf};

/// Files with these names are meant as scans, so one that cannot be read is an error.
const SCAN_EXTENSIONS: [&str; 8] = ["las", "laz", "ply", "pcd", "e57", "pts", "ptx", "xyz"];
/// Files with these names are as often notes, and count only if they read as points.
const TEXT_EXTENSIONS: [&str; 3] = ["txt", "csv", "asc"];

/// `path` itself if it is a scan, or else the scans in and below it, sorted by name.
pub fn scans_in(
    path: &Path,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<PathBuf>> {
    if let Some(description) = description_of(path) {
        return Ok(vec![description]);
    }
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut scans, mut others) = (Vec::new(), Vec::new());
    search(path, 0, options, &mut scans, &mut others)?;
    if scans.is_empty() {
        let remedy = "Give a folder of LAS, LAZ, PLY, PCD, E57, Potree or text scans";
        return Err(Error::new(ErrorKind::Unsupported, "the folder holds no scans", remedy));
    }
    if !others.is_empty() {
        let shown = others.iter().take(5).map(|other| other.strip_prefix(path).unwrap_or(other));
        let names: Vec<_> = shown.map(|name| name.display().to_string()).collect();
        let (path, count, names) = (path.display(), others.len(), names.join(", "));
        warnings
            .push(format!("{path}: passed over {count} files that are not scans, such as {names}"));
    }
    Ok(scans)
}

fn search(
    folder: &Path,
    depth: u64,
    options: &ReadOptions,
    scans: &mut Vec<PathBuf>,
    others: &mut Vec<PathBuf>,
) -> Result<()> {
    limits::check(depth, limits::DEPTH, "levels of folders")?;
    let entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| Error::from(error).in_file(folder))?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        let (path, name) = (entry.path(), entry.file_name());
        if name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX" {
            continue;
        }
        if let Some(description) = description_of(&path) {
            scans.push(description);
        // Links to folders are not followed, since they may form a loop.
        } else if entry.file_type()?.is_dir() {
            search(&path, depth + 1, options, scans, others)?;
        } else if is_scan(&path, options) {
            scans.push(path);
        } else {
            others.push(path);
        }
    }
    Ok(())
}

fn is_scan(path: &Path, options: &ReadOptions) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if SCAN_EXTENSIONS.contains(&&extension[..]) {
        return true;
    }
    match Input::open(path).and_then(|input| detect::format(&input)) {
        Ok(Format::Las | Format::E57 | Format::Ply | Format::Pcd) => true,
        Ok(Format::Text) if TEXT_EXTENSIONS.contains(&&extension[..]) => {
            !detect::open(path, options).is_err_and(|error| error.kind() == ErrorKind::Unsupported)
        }
        _ => false,
    }
}
