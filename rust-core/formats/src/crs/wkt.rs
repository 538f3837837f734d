//! Well-known text, in OGC's versions 1 and 2 and in Esri's dialect. Text that is cut short gives
//! what it has.

use super::declaration::{Declaration, Kind};
use super::{epsg, units};
use glam::DVec2;

use std::str::Chars;

/// Real systems nest about eight deep.
const DEEPEST: usize = 32;

const PROJECTED: [&str; 4] = ["PROJCS", "PROJCRS", "PROJECTEDCRS", "DERIVEDPROJCRS"];
const LOCAL: [&str; 3] = ["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const GEOGRAPHIC: [&str; 3] = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS"];
/// Geocentric if its axes are Cartesian, and otherwise geographic.
const GEODETIC: [&str; 3] = ["GEOCCS", "GEODCRS", "GEODETICCRS"];
const VERTICAL: [&str; 4] = ["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
/// How names of systems and methods spell Web Mercator, in lower case and without punctuation.
const WEB_MERCATOR: [&str; 5] = [
    "pseudomercator",
    "webmercator",
    "mercatorauxiliarysphere",
    "popularvisualisation",
    "googlemercator",
];

/// `KEYWORD["value", 1, CHILD[...]]`
#[derive(Debug, Default)]
pub struct Node {
    keyword: String,
    values: Vec<String>,
    children: Vec<Node>,
}

impl Node {
    /// A nameless node that holds all of `text`, if that has any node.
    pub fn parse(text: &str) -> Option<Self> {
        let mut root = Self::default();
        root.read_items(&mut text.chars(), 0);
        (!root.children.is_empty()).then_some(root)
    }

    /// Reads up to the bracket that closes this node.
    fn read_items(&mut self, text: &mut Chars, depth: usize) {
        let mut word = String::new();
        while let Some(character) = text.next() {
            match character {
                '"' => word.extend(text.by_ref().take_while(|&next| next != '"')),
                '[' | '(' if depth < DEEPEST => {
                    let keyword = std::mem::take(&mut word).to_ascii_uppercase();
                    let mut child = Self { keyword, ..Self::default() };
                    child.read_items(text, depth + 1);
                    self.children.push(child);
                }
                ']' | ')' => break,
                ',' if !word.is_empty() => self.values.push(std::mem::take(&mut word)),
                _ if character == ',' || character.is_whitespace() => {}
                _ => word.push(character),
            }
        }
        self.values.extend((!word.is_empty()).then_some(word));
    }

    fn is(&self, keywords: &[&str]) -> bool {
        keywords.contains(&&*self.keyword)
    }

    fn value(&self, index: usize) -> &str {
        self.values.get(index).map_or("", String::as_str)
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    /// The first node of these kinds, but not in a system that the points could be converted to.
    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        let mut children = self.children.iter().filter(|child| !child.is(&["TARGETCRS"]));
        children
            .find_map(|child| if child.is(keywords) { Some(child) } else { child.find(keywords) })
    }

    fn code(&self) -> Option<u32> {
        let id = self.child(&["AUTHORITY", "ID"])?;
        id.value(1).parse().ok().filter(|_| id.value(0).eq_ignore_ascii_case("EPSG"))
    }

    /// The metres in this node's own unit.
    fn unit(&self) -> Option<f64> {
        let unit = self.child(&["UNIT", "LENGTHUNIT"])?;
        let by_name = units::named(unit.value(0)).or_else(|| epsg::unit(unit.code()?));
        // Some writers give any unit the length 1, as in `UNIT["US survey foot",1.0]`.
        let length = unit.value(1).parse().ok().filter(|&length| length != 1.0);
        length.and_then(units::stated).or(by_name)
    }

    /// The unit of an axis. Version 2 may give each its own.
    fn axis_unit(&self, index: usize) -> Option<f64> {
        let axis = self.children.iter().filter(|child| child.is(&["AXIS"])).nth(index);
        axis.and_then(Self::unit).or_else(|| self.unit().filter(|_| index < 2))
    }

    fn horizontal(&self) -> Option<&Self> {
        self.find(&[&PROJECTED[..], &LOCAL, &GEOGRAPHIC, &GEODETIC].concat())
    }

    fn kind(&self) -> Kind {
        let axes = self.child(&["CS"]).map_or("", |axes| axes.value(0));
        if self.is(&["GEOCCS"]) || self.is(&GEODETIC) && axes.eq_ignore_ascii_case("Cartesian") {
            return Kind::Geocentric;
        }
        if self.is(&GEOGRAPHIC) || self.is(&GEODETIC) {
            return Kind::Degrees;
        }
        let method = self.find(&["PROJECTION", "METHOD"]).map_or("", |method| method.value(0));
        let mut names = format!("{}{method}", self.value(0)).to_lowercase();
        names.retain(char::is_alphanumeric);
        if WEB_MERCATOR.iter().any(|name| names.contains(name)) {
            return Kind::Mercator;
        }
        self.code().filter(|_| self.is(&PROJECTED)).map_or(Kind::Plane, |c| epsg::system(c).kind)
    }

    /// The name of the horizontal system.
    pub fn title(&self) -> Option<&str> {
        self.horizontal().map(|system| system.value(0)).filter(|title| !title.is_empty())
    }

    /// Whether the system has no place on the Earth.
    pub fn is_local(&self) -> bool {
        self.horizontal().is_some_and(|system| system.is(&LOCAL))
    }

    /// A stated unit wins over the one that a system's code implies.
    pub fn declaration(&self) -> Declaration {
        let mut declared = Declaration::default();
        if let Some(system) = self.horizontal() {
            declared.kind = system.kind();
            declared.code = system.code();
            if declared.kind != Kind::Degrees {
                let stated = system.axis_unit(0).zip(system.axis_unit(1)).map(DVec2::from);
                declared.across = stated.or_else(|| epsg::system(declared.code?).across);
                declared.height = system.axis_unit(2);
            }
        }
        if let Some(system) = self.find(&VERTICAL) {
            declared.height = system.axis_unit(0).or_else(|| epsg::height(system.code()?));
        }
        declared
    }
}

/// A local system with these units, in version 1 if that can say it.
pub fn local_system(metres: [f64; 3]) -> String {
    let [x, y, z] = metres.map(|length| format!("UNIT[\"{}\",{length}]", units::name_of(length)));
    if x == y && y == z {
        return format!(r#"LOCAL_CS["local",LOCAL_DATUM["local",32767],{x}]"#);
    }
    let axes =
        format!(r#"AXIS["x",east,LENGTH{x}],AXIS["y",north,LENGTH{y}],AXIS["z",up,LENGTH{z}]"#);
    format!(r#"ENGCRS["local",EDATUM["local"],CS[Cartesian,3],{axes}]"#)
}
