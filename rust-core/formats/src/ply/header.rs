//! The text that starts a PLY file.

use crate::crs::CoordinateSystem;
use crate::read::input::Input;
use crate::scalar::Scalar;
use crate::text::lines::{Encoding, Pieces, excerpt, lines};
use crate::text::number::decode;
use crate::{Error, ErrorKind, Result, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    Ascii,
    LittleEndian,
    BigEndian,
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the count, if this is a list.
    pub list: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

impl Element {
    /// The size of a binary record, unless it has lists.
    pub fn fixed_size(&self) -> Option<usize> {
        self.properties.iter().map(|p| p.list.is_none().then_some(p.scalar.size())).sum()
    }
}

pub struct Header {
    pub body: Body,
    /// The elements stored before the vertices.
    pub before: Vec<Element>,
    pub vertices: Element,
    /// Whether no records follow the vertices.
    pub ends_with_vertices: bool,
    /// Where the body starts: in the file if it is binary, else in its decoded text.
    pub size: usize,
    pub lines: u64,
    pub coordinate_system: CoordinateSystem,
    /// The name of the axis that usually points up in such a file, unless that is z.
    pub customary_up: Option<&'static str>,
}

impl Header {
    pub fn read(input: &Input) -> Result<Self> {
        let mut pieces = Pieces::new(input)?;
        let text = pieces.peek(limits::HEADER_BYTES as usize + 1)?;
        let (mut body, mut elements) = (None, Vec::<Element>::new());
        let mut coordinate_system = CoordinateSystem::default();
        let (mut start, mut ending) = (0, 1);
        for (index, (line, next)) in lines(text).enumerate() {
            limits::check(next as u64, limits::HEADER_BYTES, "bytes in a PLY header")?;
            let wrong = || {
                let (number, line) = (index + 1, excerpt(line));
                Error::corrupt(format!("line {number} of the PLY header, {line}, makes no sense"))
            };
            let scalar = |name| Scalar::named(name).ok_or_else(wrong);
            let original = decode(line);
            let lower = original.to_lowercase();
            match lower.split_whitespace().collect::<Vec<_>>()[..] {
                ["format", "ascii", ..] => body = Some(Body::Ascii),
                ["format", "binary_little_endian", ..] => body = Some(Body::LittleEndian),
                ["format", "binary_big_endian", ..] => body = Some(Body::BigEndian),
                ["comment", ..] => {
                    coordinate_system.read_comment(original.trim().get(7..).unwrap_or(""));
                }
                ["element", name, count] => {
                    let count = count.parse().map_err(|_| wrong())?;
                    elements.push(Element { name: name.into(), count, properties: Vec::new() });
                }
                ["property", ref words @ ..] => {
                    let (list, scalar, name) = match words {
                        ["list", count, item, name @ ..] => {
                            (Some(scalar(count)?), scalar(item)?, name)
                        }
                        [item, name @ ..] => (None, scalar(item)?, name),
                        [] => return Err(wrong()),
                    };
                    let properties = &mut elements.last_mut().ok_or_else(wrong)?.properties;
                    properties.push(Property { name: name.join(" "), scalar, list });
                    limits::check(properties.len() as u64, limits::COLUMNS, "properties")?;
                }
                ["end_header"] => {
                    let body = body.ok_or(Error::corrupt("the PLY header names no format"))?;
                    // After a header of bare CRs, an LF is the first byte of the body.
                    let bare_cr = ending == 1 && start > 0 && text[start - 1] == b'\r';
                    let size = if bare_cr { next.min(start + line.len() + 1) } else { next };
                    let (before, vertices, ends_with_vertices) = split(elements)?;
                    let lines = index as u64 + 1;
                    let mut header = Self {
                        body,
                        before,
                        vertices,
                        ends_with_vertices,
                        size,
                        lines,
                        coordinate_system,
                        customary_up: None,
                    };
                    if body != Body::Ascii {
                        header.size += binary_offset(input)?;
                    }
                    return Ok(header);
                }
                ["format" | "element", ..] => return Err(wrong()),
                // Blank lines, obj_info, and remarks that lack their keyword.
                _ => {}
            }
            (start, ending) = (next, next - start - line.len());
        }
        Err(Error::corrupt("the file ends inside its PLY header"))
    }
}

/// The size of the byte-order mark before a binary file's header.
fn binary_offset(input: &Input) -> Result<usize> {
    match Encoding::detect(&input.start(8)?) {
        (Encoding::Bytes, mark) => Ok(mark as usize),
        _ => Err(Error::corrupt("this binary PLY file was saved as Unicode text")),
    }
}

/// The elements before the vertices, the vertices, and whether they are the last.
fn split(mut elements: Vec<Element>) -> Result<(Vec<Element>, Element, bool)> {
    let placed = |element: &Element| element.properties.iter().any(|p| p.name == "x");
    let index = elements.iter().position(|element| element.name == "vertex");
    let index = index.or_else(|| elements.iter().position(placed)).ok_or_else(|| {
        let remedy = "Export the scan again, with its points";
        Error::new(ErrorKind::Unsupported, "the PLY file has no vertex element", remedy)
    })?;
    let is_last = elements.drain(index + 1..).all(|element| element.count == 0);
    let vertices = elements.remove(index);
    elements.retain(|element| element.count > 0 && !element.properties.is_empty());
    Ok((elements, vertices, is_last))
}
