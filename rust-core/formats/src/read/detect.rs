//! Tells formats apart by content, and finds the scans in a folder.

use super::Reader;
use super::input::Input;
use crate::las::LasFile;
use crate::ply::PlyFile;
use crate::{Error, ErrorKind, ReadOptions, Result};
use std::path::{Path, PathBuf};

pub fn open(path: &Path, options: &ReadOptions) -> Result<Box<dyn Reader>> {
    let input = Input::open(path)?;
    let start = input.start(16)?;
    if start.starts_with(b"LASF") {
        return Ok(Box::new(LasFile::open(input, options)?));
    }
    if start.starts_with(b"ply") {
        return Ok(Box::new(PlyFile::open(input, options)?));
    }
    Err(Error::new(
        ErrorKind::Unsupported,
        "this is not a known kind of scan",
        "Use LAS, LAZ or PLY",
    ))
}

pub fn scans_in(path: &Path, _warnings: &mut Vec<String>) -> Result<Vec<PathBuf>> {
    Ok(vec![path.to_owned()])
}
