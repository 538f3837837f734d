//! The header at the start of the file, and the sections at its end.

use super::cursor::{Cursor, put_vectors};
use super::entry::Entry;
use super::{check, ensure};
use crate::positioned::RangeFile;
use crate::{CloudInfo, Layout, Origin, UpAxis};
use mote_formats::{Attributes, Error, ErrorKind, Result, ScanSummary, Units};

/// The line ends catch a copy that treated the file as text.
pub(crate) const MAGIC: [u8; 8] = *b"MOTE\r\n\x1a\n";
pub(super) const SIZE: u64 = 512;
const VERSION: u16 = 2;
/// The oldest version that can read what this one writes.
const OLDEST_READER: u16 = 1;

/// Stored as 1 to 3. A file that has 0 knows no bulk and no floor.
const ORIGINS: [Origin; 3] = [Origin::Center, Origin::Floor, Origin::Bounds];

const COORDINATE_SYSTEM: u32 = 1;
const EXTRA_LAYOUT: u32 = 2;
const UNITS: u32 = 3;

/// The sections that follow the root's block.
pub(super) fn write_sections(summary: &ScanSummary) -> Vec<u8> {
    let mut bytes = Vec::new();
    let units = summary.units.map(|units| units.to_bytes()).unwrap_or_default();
    let sections = [
        (COORDINATE_SYSTEM, &summary.coordinate_system),
        (EXTRA_LAYOUT, &summary.extra_fields.layout),
        (UNITS, &units),
    ];
    for (tag, section) in sections.into_iter().filter(|(_, section)| !section.is_empty()) {
        bytes.extend(tag.to_le_bytes());
        bytes.extend((section.len() as u64).to_le_bytes());
        bytes.extend(section);
    }
    bytes
}

pub(super) fn write(info: &CloudInfo, root: &Entry, sections: &[u8]) -> Vec<u8> {
    let Attributes { rgb, intensity, classification, normal, extra, .. } = info.attributes;
    let y_up = matches!(info.up, UpAxis::Y | UpAxis::NegativeY);
    let up_is_negative = matches!(info.up, UpAxis::NegativeY | UpAxis::NegativeZ);
    let flags = [
        rgb,
        intensity,
        classification,
        normal,
        extra,
        info.summary.two_sided_normals,
        y_up,
        info.has_surfels,
        up_is_negative,
        info.has_only_certain_strays,
        info.summary.has_own_radii,
    ];
    let subsets = match info.layout {
        Layout::Layered => 0,
        Layout::Leaves { subsets } => subsets,
    };
    let mut bytes = MAGIC.to_vec();
    // Version 1 would stand such a cloud on its head.
    let oldest_reader = if up_is_negative { 2 } else { OLDEST_READER };
    bytes.extend([VERSION, oldest_reader].map(u16::to_le_bytes).as_flattened());
    let flags = flags.iter().rev().fold(0, |flags, &flag| flags << 1 | u32::from(flag));
    let extra_bytes = info.summary.extra_fields.bytes_per_point as u32;
    for field in [flags, subsets, extra_bytes, crc32fast::hash(sections), 0] {
        bytes.extend(field.to_le_bytes());
    }
    bytes.extend((sections.len() as u64).to_le_bytes());
    bytes.extend(info.scale.to_le_bytes());
    bytes.extend(info.fingerprint.to_le_bytes());
    put_vectors(&mut bytes, [info.cube.min, info.cube.max]);
    root.write(&mut bytes);
    bytes.extend(info.strays.to_le_bytes());
    put_vectors(&mut bytes, [info.bounds_without_strays.min, info.bounds_without_strays.max]);
    let origin = ORIGINS.iter().position(|&origin| origin == info.origin).unwrap_or(0);
    bytes.extend((origin as u64 + 1).to_le_bytes());
    put_vectors(&mut bytes, [info.bulk.min, info.bulk.max]);
    bytes.extend(info.floor.to_le_bytes());
    bytes.resize(SIZE as usize - 4, 0);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

pub(super) fn read(file: &RangeFile) -> Result<(CloudInfo, Entry)> {
    if !file.read(0, file.len().min(8))?.starts_with(&MAGIC) {
        let remedy = "Make one with `mote import`, or copy the file again";
        return Err(Error::new(ErrorKind::Unsupported, "this is not a .mote file", remedy));
    }
    let bytes = file.read(0, SIZE)?;
    let (fields, checksum) = bytes.split_at(SIZE as usize - 4);
    check(fields, Cursor(checksum).u32()?, "the header")?;
    let mut cursor = Cursor(&fields[MAGIC.len()..]);
    let (version, oldest_reader) = (cursor.u16()?, cursor.u16()?);
    if oldest_reader > VERSION {
        let cause = format!("the file has format version {version}, and this Mote reads {VERSION}");
        return Err(Error::new(ErrorKind::Unsupported, cause, "Update Mote"));
    }
    let (flags, subsets, extra_bytes) = (cursor.u32()?, cursor.u32()?, cursor.u32()?);
    let (sections_checksum, _reserved) = (cursor.u32()?, cursor.u32()?);
    let (sections_len, scale, fingerprint) = (cursor.u64()?, cursor.f64()?, cursor.u128()?);
    let (cube, root) = (cursor.bounds()?, Entry::read(&mut cursor, SIZE)?);
    let [rgb, intensity, classification, normal, extra, two_sided_normals, y_up, has_surfels] =
        std::array::from_fn(|bit| flags >> bit & 1 != 0);
    let [up_is_negative, has_only_certain_strays, has_own_radii] =
        std::array::from_fn(|bit| flags >> 8 >> bit & 1 != 0);
    let strays = cursor.u64()? * u64::from(has_surfels);
    let bounds_without_strays =
        Some(cursor.bounds()?).filter(|_| strays > 0).unwrap_or(root.bounds);
    let origin = cursor.u64()?.checked_sub(1).and_then(|index| ORIGINS.get(index as usize));
    let bulk = Some(cursor.bounds()?).filter(|_| origin.is_some()).unwrap_or(bounds_without_strays);
    let floor = cursor.f64()?;
    let sound = strays <= root.subtree_points
        && (origin.is_none() || bulk.min.is_finite() && bulk.max.is_finite() && floor.is_finite())
        && scale.is_finite()
        && scale > 0.0
        && cube.size().is_finite();
    ensure(sound && extra_bytes <= 0xffff, "the header holds impossible values")?;

    let (expected, found) = (root.end.saturating_add(sections_len), file.len());
    ensure(expected == found, &format!("the file has {found} bytes and should have {expected}"))?;
    let sections = file.read(root.end, sections_len)?;
    check(&sections, sections_checksum, "the metadata")?;
    let mut attributes = Attributes::default().with_extra(extra);
    (attributes.rgb, attributes.intensity) = (rgb, intensity);
    (attributes.classification, attributes.normal) = (classification, normal);
    let mut summary = read_sections(Cursor(&sections), extra_bytes as usize)?;
    summary.two_sided_normals = two_sided_normals;
    summary.has_own_radii = has_own_radii;
    let info = CloudInfo {
        points: root.subtree_points,
        strays,
        has_surfels,
        bounds: root.bounds,
        bounds_without_strays,
        has_only_certain_strays,
        bulk,
        floor,
        origin: origin.copied().unwrap_or(Origin::Bounds),
        cube,
        attributes,
        scale,
        up: match (y_up, up_is_negative) {
            (false, false) => UpAxis::Z,
            (true, false) => UpAxis::Y,
            (true, true) => UpAxis::NegativeY,
            (false, true) => UpAxis::NegativeZ,
        },
        layout: if subsets == 0 { Layout::Layered } else { Layout::Leaves { subsets } },
        fingerprint,
        summary,
    };
    Ok((info, root))
}

fn read_sections(mut cursor: Cursor, bytes_per_point: usize) -> Result<ScanSummary> {
    let mut summary = ScanSummary::default();
    summary.extra_fields.bytes_per_point = bytes_per_point;
    while !cursor.0.is_empty() {
        let (tag, len) = (cursor.u32()?, cursor.u64()?);
        let section = cursor.take(len.try_into().unwrap_or(usize::MAX))?;
        match tag {
            COORDINATE_SYSTEM => summary.coordinate_system = section.to_vec(),
            EXTRA_LAYOUT => summary.extra_fields.layout = section.to_vec(),
            UNITS => {
                summary.units = Units::from_bytes(section);
                ensure(summary.units.is_some(), "the metadata holds impossible units")?;
            }
            _ => {}
        }
    }
    Ok(summary)
}
