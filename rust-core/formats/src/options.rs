//! What a user can say about a scan that the file itself does not.

use crate::read::columns::Columns;
use crate::{Error, Result};
use std::str::FromStr;

/// How to read a scan. The default guesses everything and refuses damaged files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Take what can be read from a truncated or damaged file.
    pub salvage: bool,
    /// Carry every other LAS field in [`PointBatch::extra`](crate::PointBatch::extra).
    #[doc(hidden)]
    pub keep_attributes: bool,
    /// Take coordinates as they are, whatever units the files declare.
    #[doc(hidden)]
    pub ignore_units: bool,
    /// What the columns of a text file hold.
    pub columns: Option<Columns>,
    /// What separates the columns of a text file.
    pub separator: Option<Separator>,
    /// The decimal mark of a text file.
    pub decimal_mark: Option<DecimalMark>,
    /// The range of the stored colours.
    pub color_depth: Option<ColorDepth>,
}

impl ReadOptions {
    /// Sets an option by its field's or its flag's name. An empty value or `auto` restores the
    /// default.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let value = Some(value).filter(|v| !v.is_empty() && !v.eq_ignore_ascii_case("auto"));
        let switch = || match value.map(str::to_ascii_lowercase).as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1") => Ok(true),
            Some(other) => Err(not_one_of(name, other, "true or false")),
        };
        match name.trim_start_matches('-').replace('-', "_").as_str() {
            "salvage" => self.salvage = switch()?,
            "keep_attributes" => self.keep_attributes = switch()?,
            "columns" => self.columns = value.map(str::parse).transpose()?,
            "separator" => self.separator = value.map(str::parse).transpose()?,
            "decimal_mark" => self.decimal_mark = value.map(str::parse).transpose()?,
            "color_depth" => self.color_depth = value.map(str::parse).transpose()?,
            _ => {
                let names =
                    "salvage, keep_attributes, columns, separator, decimal_mark or color_depth";
                return Err(not_one_of("read option", name, names));
            }
        }
        Ok(())
    }
}

fn not_one_of(what: &str, value: &str, choices: &str) -> Error {
    Error::invalid(format!("\"{value}\" is not a valid {what}"), format!("Use {choices}"))
}

/// The range of stored colours. Parses from `8`, `12`, `16` or `unit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorDepth {
    /// From 0 to 1.
    Unit,
    /// From 0 to 255.
    Bits8,
    /// From 0 to 4095.
    Bits12,
    /// From 0 to 65535.
    Bits16,
}

impl FromStr for ColorDepth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "unit" | "0-1" | "float" => Ok(Self::Unit),
            "8" => Ok(Self::Bits8),
            "12" => Ok(Self::Bits12),
            "16" => Ok(Self::Bits16),
            _ => Err(not_one_of("colour depth", text, "8, 12, 16 or unit (for 0 to 1)")),
        }
    }
}

/// What parts a number from its fraction. Parses from `point` or `comma`, or the mark itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(not_one_of("decimal mark", text, "point or comma")),
        }
    }
}

/// What parts one column from the next. Parses from its name or the character itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Separator {
    /// Any run of spaces and tabs.
    Space,
    /// One tab.
    Tab,
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// `|`
    Pipe,
}

impl FromStr for Separator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "space" | " " => Ok(Self::Space),
            "tab" | "\t" => Ok(Self::Tab),
            "comma" | "," => Ok(Self::Comma),
            "semicolon" | ";" => Ok(Self::Semicolon),
            "pipe" | "|" => Ok(Self::Pipe),
            _ => Err(not_one_of("separator", text, "space, tab, comma, semicolon or pipe")),
        }
    }
}
