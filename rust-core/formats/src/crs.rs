//! Coordinate system records, kept as LAS keeps them: GeoTIFF keys, well-known text, or both.

use crate::scalar::at;
use std::collections::BTreeMap;
use std::fmt::Write;

const WKT: u16 = 2112;
const GEO_KEYS: u16 = 34735;
const MODEL_KEY: u16 = 1024;
const GEOGRAPHIC_KEY: u16 = 2048;
const PROJECTED_KEY: u16 = 3072;
const VERTICAL_KEY: u16 = 4096;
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

    fn key(&self, id: u16) -> Option<u16> {
        let keys = self.0.get(&GEO_KEYS)?.chunks_exact(8).skip(1);
        let mut keys = keys.map(|key| at::<[u16; 4]>(key, 0));
        keys.find(|key| key[0] == id && key[1] == 0).map(|key| key[3])
    }

    /// Whether x and y are longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        match self.wkt().map(|text| text.to_ascii_uppercase()) {
            Some(text) => {
                let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
                text == "EPSG:4326"
                    || has(&["GEOGCS", "GEOGCRS", "+PROJ=LONGLAT"]) && !has(&["PROJCS", "PROJCRS"])
            }
            None => self.key(MODEL_KEY) == Some(2) && self.key(PROJECTED_KEY).is_none(),
        }
    }

    /// The EPSG code of the horizontal system, if it has one.
    fn code(&self) -> Option<u32> {
        let model = if self.is_geographic() { GEOGRAPHIC_KEY } else { PROJECTED_KEY };
        let from_keys = self.key(model).filter(|code| (1..32767).contains(code));
        from_keys.map(u32::from).or_else(|| {
            let text = self.wkt()?.to_ascii_uppercase().replace([' ', '"', '\n', '\r'], "");
            if let Some(code) = text.strip_prefix("EPSG:") {
                return code.parse().ok();
            }
            // A system's own code closes it; those of its parts are nested deeper.
            let horizontal = text.split(",VERT_CS").next()?.split(",VERTCRS").next()?;
            let (_, code) = horizontal.strip_suffix("]]")?.rsplit_once("[EPSG,")?;
            code.parse().ok()
        })
    }

    /// Whether two files can share one cloud, however each spells its system.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let heights = self.key(VERTICAL_KEY).zip(other.key(VERTICAL_KEY));
        match self.code().zip(other.code()) {
            Some((ours, theirs)) => ours == theirs && heights.is_none_or(|(a, b)| a == b),
            None => self == other || self.wkt().is_some() && self.wkt() == other.wkt(),
        }
    }

    /// A short name for messages.
    pub fn name(&self) -> String {
        let titled = || self.wkt().map(|text| text.split('"').nth(1).unwrap_or(&text).to_owned());
        let name = self.code().map(|code| format!("EPSG:{code}")).or_else(titled);
        name.unwrap_or("a custom system".into()).chars().take(80).collect()
    }
}
