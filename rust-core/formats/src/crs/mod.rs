//! Coordinate system records, kept as LAS keeps them: GeoTIFF keys, well-known text, or both.

mod declaration;
mod epsg;
mod geo_keys;
mod proj;
pub mod units;
mod wkt;

pub use declaration::Kind;
pub use units::Units;

use crate::scalar::at;
use declaration::Declaration;
use geo_keys::GeoKeys;
use glam::DVec3;
use std::collections::BTreeMap;
use std::fmt::Write;

const WKT: u16 = 2112;
/// Where PDAL puts version 2 of well-known text.
const WKT_2: u16 = 4224;
/// No real description is nearly as long.
const LONGEST_TEXT: usize = 1 << 16;
/// Some PLY readers fail on long comments.
const COMMENT_BYTES: usize = 200;

/// The records of the LAS user `LASF_Projection`, by record id.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CoordinateSystem(BTreeMap<u16, Vec<u8>>);

impl CoordinateSystem {
    /// From well-known text, or any other description that a format has.
    pub fn from_text(text: &str) -> Self {
        let mut system = Self::default();
        system.insert(WKT, &[text.trim().as_bytes(), &[0]].concat());
        system
    }

    /// A system that has only units: so many metres along each axis.
    pub fn local(metres: [f64; 3]) -> Self {
        Self::from_text(&wkt::local_system(metres))
    }

    /// Adds a record, unless it is blank.
    pub fn insert(&mut self, id: u16, data: &[u8]) {
        if data.iter().any(|byte| !b"\0'\" ".contains(byte)) {
            self.0.insert(id, data.to_vec());
        }
    }

    pub fn records(&self) -> impl Iterator<Item = (u16, &[u8])> {
        self.0.iter().map(|(id, data)| (*id, &data[..]))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The stored form: for each record a `u16` id, a `u32` length and the data.
    pub fn to_bytes(&self) -> Vec<u8> {
        let framed = |(id, data): (u16, &[u8])| {
            [&id.to_le_bytes()[..], &(data.len() as u32).to_le_bytes(), data].concat()
        };
        self.records().flat_map(framed).collect()
    }

    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        let mut system = Self::default();
        while !bytes.is_empty() {
            let (head, rest) = bytes.split_at_checked(6)?;
            let (data, rest) = rest.split_at_checked(at::<u32>(head, 2) as usize)?;
            system.insert(at(head, 0), data);
            bytes = rest;
        }
        Some(system)
    }

    /// The records as comment lines for PLY and XYZ, without the comment's mark.
    pub fn to_comments(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (id, data) in self.records() {
            for piece in data.chunks(COMMENT_BYTES) {
                let mut line = format!("crs {id} ");
                for &byte in piece {
                    if byte.is_ascii_graphic() && byte != b'%' {
                        line.push(byte.into());
                    } else {
                        let _ = write!(line, "%{byte:02X}");
                    }
                }
                lines.push(line);
            }
        }
        lines
    }

    /// Takes in a line of [`to_comments`](Self::to_comments), and ignores any other comment.
    pub fn read_comment(&mut self, comment: &str) -> Option<()> {
        let (id, text) = comment.trim().strip_prefix("crs ")?.split_once(' ')?;
        let mut parts = text.split('%');
        let mut data = parts.next()?.as_bytes().to_vec();
        for part in parts {
            data.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
            data.extend(&part.as_bytes()[2..]);
        }
        self.0.entry(id.parse().ok()?).or_default().extend(data);
        Some(())
    }

    pub fn wkt(&self) -> Option<String> {
        let text = self.0.get(&WKT)?.split(|&byte| byte == 0).next()?;
        Some(String::from_utf8_lossy(text).trim().to_owned())
    }

    fn text(&self) -> Option<String> {
        let record = self.0.get(&WKT).or(self.0.get(&WKT_2))?;
        let text = record[..record.len().min(LONGEST_TEXT)].split(|&byte| byte == 0).next()?;
        // Some writers put the whole text in quotes.
        Some(String::from_utf8_lossy(text).trim().trim_matches(['"', '\'']).to_owned())
    }

    fn tree(&self) -> Option<wkt::Node> {
        wkt::Node::parse(&self.text()?)
    }

    fn keys(&self) -> GeoKeys<'_> {
        let record = |id: u16| self.0.get(&id).map_or(&[][..], Vec::as_slice);
        GeoKeys { directory: record(geo_keys::RECORDS[0]), doubles: record(geo_keys::RECORDS[1]) }
    }

    fn declared_in_text(&self) -> Declaration {
        let short = || proj::declaration(&self.text().unwrap_or_default());
        self.tree().map_or_else(short, |tree| tree.declaration())
    }

    fn declaration(&self) -> Declaration {
        self.declared_in_text().or(self.keys().declaration())
    }

    /// Drops the text or the keys if they give different units, and says so in a warning.
    pub fn settle(&mut self, trusts_text: bool) -> Option<String> {
        let text = self.declared_in_text();
        let keys = self.keys().declaration();
        if !text.contradicts(&keys) {
            return None;
        }
        let (kept, dropped) =
            if trusts_text { ("WKT", &geo_keys::RECORDS[..]) } else { ("keys", &[WKT, WKT_2][..]) };
        self.0.retain(|id, _| !dropped.contains(id));
        Some(format!(
            "the WKT and the GeoTIFF keys give different units, and the header chooses the {kept}. \
             If the size is wrong, give --scale"
        ))
    }

    pub fn kind(&self) -> Kind {
        self.declaration().kind
    }

    /// The units of the coordinates, if they are declared and are lengths.
    pub fn units(&self) -> Option<Units> {
        self.declaration().units()
    }

    /// The same, with their length on the ground around `place`.
    pub fn units_at(&self, place: DVec3) -> Option<Units> {
        let units = self.units()?;
        Some(if self.kind() == Kind::Mercator { units.on_mercator_at(place.y) } else { units })
    }

    /// Whether it says nothing of where on the Earth the points are.
    pub fn is_local(&self) -> bool {
        self.is_empty() || self.tree().is_some_and(|tree| tree.is_local())
    }

    /// Whether two files can share one cloud, however each spells its system.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let ours = self.declaration();
        let theirs = other.declaration();
        // One datum has a code for each unit.
        let heights = self.keys().vertical_code().zip(other.keys().vertical_code());
        let heights_agree = ours.height != theirs.height || heights.is_none_or(|(a, b)| a == b);
        match ours.code.zip(theirs.code) {
            Some((ours, theirs)) => ours == theirs && heights_agree,
            None => self == other || self.wkt().is_some() && self.wkt() == other.wkt(),
        }
    }

    /// A short name for messages.
    pub fn name(&self) -> String {
        let code = self.declaration().code.map(|code| format!("EPSG:{code}"));
        let title = match self.tree() {
            Some(tree) => tree.title().map(str::to_owned),
            None => self.text().filter(|_| code.is_none()),
        };
        let printable = |title: String| -> String {
            title.chars().filter(|c| !c.is_control()).take(80).collect()
        };
        match (code, title.map(printable)) {
            (Some(code), Some(title)) => format!("{code}, {title}"),
            (code, title) => code.or(title).unwrap_or("a custom system".into()),
        }
    }
}
