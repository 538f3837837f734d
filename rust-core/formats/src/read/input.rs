//! A file that many threads read at once.

use crate::{Error, ErrorKind, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

#[derive(Debug)]
pub struct Input {
    file: File,
    len: u64,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let named = |error: io::Error| Error::from(error).in_file(path);
        // Checked first, because opening a pipe waits for its writer.
        if !std::fs::metadata(path).map_err(named)?.is_file() {
            let remedy = "Save the data to a file, and give its path";
            return Err(Error::new(ErrorKind::Io, "this is not a file", remedy).in_file(path));
        }
        Self::new(File::open(path).map_err(named)?)
    }

    pub fn new(file: File) -> Result<Self> {
        Ok(Self { len: file.metadata()?.len(), file })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether the file has `len` bytes at `offset`.
    pub fn holds(&self, offset: u64, len: u64) -> bool {
        offset.checked_add(len).is_some_and(|end| end <= self.len)
    }

    /// Exactly `len` bytes. Nothing is allocated unless the file has them.
    pub fn bytes(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        if !self.holds(offset, len) {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        let mut bytes = vec![0; len as usize];
        self.from(offset).read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The first `len` bytes, or all of a shorter file.
    pub fn start(&self, len: u64) -> Result<Vec<u8>> {
        self.bytes(0, len.min(self.len))
    }

    /// An unbuffered reader with a position of its own.
    pub fn from(&self, offset: u64) -> InputReader<'_> {
        InputReader { input: self, offset }
    }
}

pub struct InputReader<'a> {
    input: &'a Input,
    offset: u64,
}

impl Read for InputReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.offset >= self.input.len {
            return Ok(0);
        }
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&self.input.file, buffer, self.offset)?;
        #[cfg(windows)]
        let count =
            std::os::windows::fs::FileExt::seek_read(&self.input.file, buffer, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Seek for InputReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(by) => self.offset.checked_add_signed(by),
            SeekFrom::End(by) => self.input.len.checked_add_signed(by),
        };
        self.offset = offset.ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(self.offset)
    }
}
