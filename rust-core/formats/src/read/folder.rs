//! Finds the scans in a folder.

use super::detect::{self, Format};
use super::input::Input;
use crate::octree::description_of;
use crate::{Error, ErrorKind, ReadOptions, Result, colmap, limits};
use std::path::{Path, PathBuf};

/// Files with these names are meant as scans, so one that cannot be read is an error.
const SCAN_EXTENSIONS: [&str; 9] = ["las", "laz", "ply", "pcd", "spz", "e57", "pts", "ptx", "xyz"];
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
        let remedy = "Give a folder of LAS, LAZ, PLY, PCD, SPZ, E57, COLMAP, Potree or text scans";
        return Err(Error::new(ErrorKind::Unsupported, "the folder holds no scans", remedy));
    }
    if let [first, second, ..] =
        scans.iter().filter(|scan| is_colmap_model(scan)).collect::<Vec<_>>()[..]
    {
        let [first, second] = [first, second].map(|model| model.display());
        let cause = format!("{first} and {second} are COLMAP models, each with axes of its own");
        return Err(Error::new(ErrorKind::Ambiguous, cause, "Give one of them"));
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
    let names: Vec<_> =
        entries.iter().map(|entry| entry.file_name().to_ascii_lowercase()).collect();
    let model = colmap::POINT_FILES.into_iter().find(|file| names.iter().any(|name| name == file));
    for (entry, lower_name) in entries.iter().zip(&names) {
        let (path, name) = (entry.path(), entry.file_name());
        if name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX" {
            continue;
        }
        let mut model_files = colmap::POINT_FILES.iter().chain(&colmap::OTHER_FILES);
        if let Some(model) = model.filter(|_| model_files.any(|file| lower_name == file)) {
            // A model's other files hold its cameras, or the same points again.
            scans.extend((lower_name == model).then_some(path));
        } else if let Some(description) = description_of(&path) {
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

fn is_colmap_model(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    colmap::POINT_FILES[..2].iter().any(|file| name.eq_ignore_ascii_case(file))
}

fn is_scan(path: &Path, options: &ReadOptions) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if SCAN_EXTENSIONS.contains(&&extension[..]) {
        return true;
    }
    match Input::open(path).and_then(|input| detect::format(&input)) {
        Ok(Format::Las | Format::E57 | Format::Ply | Format::Pcd | Format::Spz) => true,
        Ok(Format::Text) if TEXT_EXTENSIONS.contains(&&extension[..]) => {
            !detect::open(path, options).is_err_and(|error| error.kind() == ErrorKind::Unsupported)
        }
        _ => false,
    }
}
