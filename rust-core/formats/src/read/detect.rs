//! Tells formats apart by content.

use super::Reader;
use super::input::Input;
use super::scan::no_points;
use crate::colmap::{self, ColmapFile};
use crate::e57::E57File;
use crate::las::LasFile;
use crate::octree::Octree;
use crate::splat::spz::{self, SpzFile};
use crate::text::TextFile;
use crate::text::lines::Pieces;
use crate::{Error, ErrorKind, ReadOptions, Result, pcd, ply};
use std::path::Path;

const SNIFFED_BYTES: usize = 1024;
const UNPACK: &str = "Unpack it, and give the scan inside";
const CONVERT: &str = "Convert it to PLY or LAZ with CloudCompare";

/// Files that are often taken for readable scans: how they start, what they are, and the remedy.
const FOREIGN: [(&[&[u8]], &str, &str); 7] = [
    (
        &[b"PK\x03\x04"],
        "a ZIP archive, spreadsheet or project",
        "Unpack it, or export the scan as E57, LAZ or CSV",
    ),
    (
        &[b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"BZh9", b"\x28\xb5\x2f\xfd"],
        "a compressed archive",
        UNPACK,
    ),
    (&[b"version https://git-lfs"], "a Git LFS pointer", "Fetch the real file with git lfs pull"),
    (&[b"glTF", b"DRACO", b"OFF\n", b"OFF\r", b"COFF", b"Kaydara FBX"], "a mesh", CONVERT),
    (
        &[b"ncols", b"NCOLS", b"II*\0", b"MM\0*"],
        "a raster",
        "Convert it with gdal_translate -of XYZ",
    ),
    (
        &[b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"],
        "a web page or XML",
        "Download the scan itself",
    ),
    (&[b"ZLAS"], "Esri's zLAS", "Convert it to LAS with Esri's EzLAS"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Las,
    E57,
    Ply,
    Pcd,
    Spz,
    /// Its binary form. The other is text.
    Colmap,
    /// JSON, which of all scans only Potree's description is.
    Json,
    Text,
}

pub fn format(input: &Input) -> Result<Format> {
    let mut pieces = Pieces::new(input)?;
    let start = pieces.peek(SNIFFED_BYTES)?;
    let text = start.trim_ascii_start();
    let foreign = FOREIGN.iter().find(|(starts, ..)| starts.iter().any(|s| text.starts_with(s)));
    let first_line = crate::text::lines::line_at(text, 0).0.trim_ascii();
    // Padding and DOS's end mark may close a text file.
    let len = text.iter().rposition(|byte| !b"\0\x1a".contains(byte)).map_or(0, |last| last + 1);
    let unsupported =
        |cause: String, remedy| Err(Error::new(ErrorKind::Unsupported, cause, remedy));
    match foreign {
        _ if input.start(4)? == b"LASF" => Ok(Format::Las),
        _ if input.start(8)? == b"ASTM-E57" => Ok(Format::E57),
        _ if spz::is_spz(input) => Ok(Format::Spz),
        _ if colmap::is_binary(input) => Ok(Format::Colmap),
        _ if first_line.eq_ignore_ascii_case(b"ply") => Ok(Format::Ply),
        _ if pcd::is_pcd(text) => Ok(Format::Pcd),
        _ if text.is_empty() && start.len() < SNIFFED_BYTES => {
            Err(no_points("the file is empty, and holds no points".into()))
        }
        Some((_, what, remedy)) => {
            unsupported(format!("this is {what}, not a readable scan"), *remedy)
        }
        None if text.starts_with(b"{") => Ok(Format::Json),
        None if text.starts_with(b"\0") || text[..len].iter().any(|byte| *byte < 8) => unsupported(
            "this is no known kind of scan".into(),
            "Export it as LAS, LAZ, E57, PLY or text from the program that made it",
        ),
        None => Ok(Format::Text),
    }
}

pub fn open(path: &Path, options: &ReadOptions) -> Result<Box<dyn Reader>> {
    let input = Input::open(path)?;
    Ok(match format(&input)? {
        Format::Las => Box::new(LasFile::open(input, options)?),
        Format::E57 => Box::new(E57File::open(input)?),
        Format::Ply => ply::open(input, options)?,
        Format::Spz => Box::new(SpzFile::open(input)?),
        Format::Colmap => Box::new(ColmapFile::open(input)?),
        Format::Pcd => pcd::open(input, options)?,
        Format::Json => Box::new(Octree::potree(path, &input)?),
        Format::Text => Box::new(TextFile::open(input, options)?),
    })
}
