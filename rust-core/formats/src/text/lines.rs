//! A text file in any encoding as pieces that end with a line, for threads to parse.

use crate::read::input::Input;
use crate::{Result, limits};
use encoding_rs::{Decoder, UTF_16BE, UTF_16LE};
use std::io::Read;

const PIECE_BYTES: u64 = 1 << 20;

/// How characters are stored. Every encoding that extends ASCII is `Bytes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Bytes,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

impl Encoding {
    /// The bytes of one digit.
    pub fn unit_bytes(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Utf16 { .. } => 2,
            Self::Utf32 { .. } => 4,
        }
    }

    /// The encoding of a file that begins with `start`, and the size of its byte-order mark.
    pub fn detect(start: &[u8]) -> (Self, u64) {
        match start {
            [0xef, 0xbb, 0xbf, 0xef, 0xbb, 0xbf, ..] => (Self::Bytes, 6),
            [0xef, 0xbb, 0xbf, ..] => (Self::Bytes, 3),
            [0xff, 0xfe, 0, 0, ..] => (Self::Utf32 { big_endian: false }, 4),
            [0, 0, 0xfe, 0xff, ..] => (Self::Utf32 { big_endian: true }, 4),
            [0xff, 0xfe, ..] => (Self::Utf16 { big_endian: false }, 2),
            [0xfe, 0xff, ..] => (Self::Utf16 { big_endian: true }, 2),
            [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => (Self::Utf32 { big_endian: false }, 0),
            [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => (Self::Utf32 { big_endian: true }, 0),
            [1..=255, 0, 1..=255, 0, ..] => (Self::Utf16 { big_endian: false }, 0),
            [0, 1..=255, 0, 1..=255, ..] => (Self::Utf16 { big_endian: true }, 0),
            _ => (Self::Bytes, 0),
        }
    }
}

/// Whole lines, in an encoding that extends ASCII.
pub struct Piece {
    pub text: Vec<u8>,
    /// How far into the file reading has come.
    pub file_offset: u64,
}

pub struct Pieces<'a> {
    input: &'a Input,
    offset: u64,
    encoding: Encoding,
    utf16: Option<Decoder>,
    /// Read and not yet given out.
    rest: Vec<u8>,
}

impl<'a> Pieces<'a> {
    pub fn new(input: &'a Input) -> Result<Self> {
        let (encoding, offset) = Encoding::detect(&input.start(8)?);
        let utf16 = match encoding {
            Encoding::Utf16 { big_endian } => Some(if big_endian { UTF_16BE } else { UTF_16LE }),
            _ => None,
        };
        let utf16 = utf16.map(|encoding| encoding.new_decoder_without_bom_handling());
        Ok(Self { input, offset, encoding, utf16, rest: Vec::new() })
    }

    /// The text that comes next: at least `len` bytes of it, unless the file ends first.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        while self.rest.len() < len && !self.is_read() {
            self.fill((len as u64).next_multiple_of(4).min(PIECE_BYTES))?;
        }
        Ok(&self.rest)
    }

    /// Drops `len` bytes of what [`peek`](Self::peek) showed.
    pub fn consume(&mut self, len: usize) {
        self.rest.drain(..len.min(self.rest.len()));
    }

    /// Whether all of the file has been read, though perhaps not yet given out.
    pub fn is_read(&self) -> bool {
        self.offset >= self.input.len()
    }

    fn fill(&mut self, len: u64) -> Result<()> {
        let len = len.min(self.input.len() - self.offset);
        if let Some(decoder) = &mut self.utf16 {
            let mut text = String::with_capacity(len as usize * 2 + 16);
            let _ =
                decoder.decode_to_string(&self.input.bytes(self.offset, len)?, &mut text, false);
            self.rest.extend(text.as_bytes());
        } else if let Encoding::Utf32 { big_endian } = self.encoding {
            let number = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
            let bytes = self.input.bytes(self.offset, len)?;
            let characters = bytes.as_chunks().0.iter().map(|unit| char::from_u32(number(*unit)));
            let text: String = characters.map(|c| c.unwrap_or('\u{fffd}')).collect();
            self.rest.extend(text.as_bytes());
        } else {
            let old = self.rest.len();
            self.rest.resize(old + len as usize, 0);
            self.input.from(self.offset).read_exact(&mut self.rest[old..])?;
        }
        self.offset += len;
        Ok(())
    }

    fn piece(&mut self) -> Result<Piece> {
        let end = loop {
            self.fill(PIECE_BYTES)?;
            let text = &self.rest;
            let first_line = memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len());
            limits::check(first_line as u64, limits::LINE_BYTES, "bytes in a line")?;
            if self.is_read() {
                break text.len();
            }
            // A CR at the very end may have its LF still to come.
            let settled = text.strip_suffix(b"\r").unwrap_or(text);
            if let Some(last) = memchr::memrchr2(b'\n', b'\r', settled) {
                break last + 1;
            }
        };
        let rest = self.rest.split_off(end);
        Ok(Piece { text: std::mem::replace(&mut self.rest, rest), file_offset: self.offset })
    }
}

impl Iterator for Pieces<'_> {
    type Item = Result<Piece>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.is_read() || !self.rest.is_empty()).then(|| self.piece())
    }
}

/// The line at `start` without its ending (LF, CRLF or CR), and where the next one starts.
#[inline]
pub fn line_at(text: &[u8], start: usize) -> (&[u8], usize) {
    let rest = &text[start..];
    match memchr::memchr2(b'\n', b'\r', rest) {
        Some(len) => {
            (&rest[..len], start + len + 1 + usize::from(rest[len..].starts_with(b"\r\n")))
        }
        None => (rest, text.len()),
    }
}

/// Each line of `text`, with the offset of the one after it.
pub fn lines(text: &[u8]) -> impl Iterator<Item = (&[u8], usize)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let line = (next < text.len()).then(|| line_at(text, next))?;
        next = line.1;
        Some(line)
    })
}

/// The start of a line, for a message.
pub fn excerpt(line: &[u8]) -> String {
    let text = super::number::decode(line.trim_ascii());
    let shown = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c });
    format!("\"{}\"", shown.collect::<String>())
}
