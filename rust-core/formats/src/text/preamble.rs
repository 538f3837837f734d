//! What comes before the first point of a text file: titles, comments, names and counts.

use super::dialect::{Dialect, comment, rows};
use super::lines::{excerpt, lines};
use super::number::decode;
use crate::crs::CoordinateSystem;
use crate::read::columns::Role;
use crate::{Error, ErrorKind, Result};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Preamble {
    /// In bytes of decoded text.
    pub size: usize,
    pub lines: u64,
    /// The names of the columns, if some are known ones.
    pub names: Vec<String>,
    /// The line that has them, which joined files repeat.
    pub names_line: Vec<u8>,
    /// The text of its comments.
    pub remarks: Vec<String>,
    pub promised: Option<u64>,
    pub is_ptx: bool,
    pub byte_colors: bool,
    pub coordinate_system: CoordinateSystem,
    pub warnings: Vec<String>,
}

impl Preamble {
    pub fn read(sample: &[u8], dialect: &Dialect) -> Result<Self> {
        let numeric = |line| {
            let fields = dialect.split(line).into_iter().enumerate();
            fields.filter_map(|(i, f)| dialect.number(&f).map(|_| i)).collect::<Vec<_>>()
        };
        // A title may hold numbers too, but seldom in the same columns as the points do.
        let firsts = rows(sample).filter_map(|line| numeric(line).first_chunk::<3>().copied());
        let usual = commonest(firsts).unwrap_or([0, 1, 2]);
        refuse_meshes(sample, usual[0])?;

        let mut preamble = Self::default();
        for (line, next) in lines(sample) {
            let (remark, numbers) = (comment(line), numeric(line));
            if remark.is_none() && super::ptx::starts(&sample[preamble.size..], dialect) {
                preamble.is_ptx = true;
                break;
            }
            if remark.is_none() && usual.iter().all(|column| numbers.contains(column)) {
                break;
            }
            (preamble.size, preamble.lines) = (next, preamble.lines + 1);
            if let Some(remark) = remark.map(decode) {
                preamble.coordinate_system.read_comment(&remark);
                preamble.byte_colors |= remark.trim() == "color_depth 8";
                preamble.remarks.push(remark.into_owned());
            }
            if let Some(names) = names(remark.unwrap_or(line), dialect) {
                (preamble.names, preamble.names_line) = (names, line.to_vec());
            } else if remark.is_none() && !dialect.is_empty(line) {
                preamble.promised = dialect.count(line);
                if numbers.len() >= 2 && preamble.warnings.len() < 3 {
                    let (number, line) = (preamble.lines, excerpt(line));
                    preamble.warnings.push(format!("skipped line {number}, {line}, as a title"));
                }
            }
        }
        Ok(preamble)
    }
}

/// The most frequent item; of equals, the greatest.
pub fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(item, _)| item)
}

pub fn names_position(line: &[u8]) -> bool {
    names(comment(line).unwrap_or(line), &Dialect::new(b' ', b'.')).is_some()
}

/// The fields of a line that names x and y. It need not be parted as the points are.
fn names(line: &[u8], dialect: &Dialect) -> Option<Vec<String>> {
    let own = Dialect::new(dialect.separator, dialect.mark);
    std::iter::once(own).chain(Dialect::with_each_separator()).find_map(|dialect| {
        let mut names: Vec<String> = Vec::new();
        for field in dialect.split(line) {
            let name = decode(&field);
            match names.last_mut() {
                Some(last) if dialect.separator == b' ' && continues(last, &name) => {
                    *last = format!("{last} {name}");
                }
                _ => names.push(name.into_owned()),
            }
        }
        // "Columns: x y z" starts with a label.
        if names[0].ends_with(':') && Role::named(&names[0]) == Role::Skip {
            names.remove(0);
        }
        let roles = Role::of_names(names.iter().map(String::as_str));
        let has_numbers =
            names.iter().filter(|n| dialect.number(n.as_bytes()).is_some()).count() > 1;
        (roles.contains(&Role::X) && roles.contains(&Role::Y) && !has_numbers).then_some(names)
    })
}

/// Whether `word` is more of the name before it, where spaces part the names.
fn continues(name: &str, word: &str) -> bool {
    let (name, word) = (name.to_lowercase(), word.to_lowercase());
    word.starts_with(['(', '['])
        || ["point", "normal", "return", "scan", "gps"].contains(&&name[..])
            && ["id", "no", "number", "name", "angle", "time"].contains(&&word[..])
        || name == "normal"
}

/// OBJ and STL have rows of three numbers that are not all points.
fn refuse_meshes(sample: &[u8], first_number: usize) -> Result<()> {
    let keywords: [&[u8]; 4] = [b"v ", b"vn ", b"vertex ", b"facet "];
    let keyed = |line: &&[u8]| keywords.iter().any(|word| line.trim_ascii().starts_with(word));
    if first_number == 0 || rows(sample).filter(keyed).count() < 3 {
        return Ok(());
    }
    let remedy = "Convert it to PLY with MeshLab, Blender or CloudCompare";
    Err(Error::new(ErrorKind::Unsupported, "this is an OBJ or STL mesh", remedy))
}
