//! Reads and writes at an offset, from any thread. Files are never mapped into memory: a mapped
//! file that shrinks kills the process.

use mote_formats::{Error, ErrorKind, Result};
use std::fs::File;
use std::io;
use std::path::Path;

#[cfg(unix)]
pub(crate) fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(unix)]
pub(crate) fn write_at(file: &File, offset: u64, buffer: &[u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, buffer, offset)
}

#[cfg(windows)]
pub(crate) fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    use std::os::windows::fs::FileExt;
    let mut done = 0;
    while done < buffer.len() {
        match file.seek_read(&mut buffer[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}

#[cfg(windows)]
pub(crate) fn write_at(file: &File, offset: u64, buffer: &[u8]) -> io::Result<()> {
    use std::os::windows::fs::FileExt;
    let mut done = 0;
    while done < buffer.len() {
        match file.seek_write(&buffer[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => done += count,
        }
    }
    Ok(())
}

/// Bytes that any thread can read at an offset, such as a file inside a game's archive.
pub trait ReadAt: std::fmt::Debug + Send + Sync {
    /// Fills all of `buffer` from `offset`.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;
}

impl ReadAt for File {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        read_at(self, offset, buffer)
    }
}

/// A file whose ranges are checked against its size before memory is set aside for them.
#[derive(Debug)]
pub(crate) struct RangeFile {
    file: Box<dyn ReadAt>,
    len: u64,
}

impl RangeFile {
    pub fn open(path: &Path) -> Result<Self> {
        // Checked first, because opening a pipe waits for its writer.
        if path.metadata().is_ok_and(|data| !data.is_file()) {
            let remedy = "Give the path of a .mote file";
            return Err(Error::new(ErrorKind::Io, "this is not a file", remedy).in_file(path));
        }
        let open = || File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (len, file) = open().map_err(|error| Error::from(error).in_file(path))?;
        Ok(Self::new(Box::new(file), len))
    }

    pub fn new(file: Box<dyn ReadAt>, len: u64) -> Self {
        Self { file, len }
    }

    /// The size of the file when it was opened.
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn read(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        if offset.checked_add(len).is_none_or(|end| end > self.len) {
            return Err(Error::corrupt("the file ends too early"));
        }
        let mut bytes = zeroed(len)?;
        self.file.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }
}

/// `len` zeros, where a file names the size: failing to get them must not abort a game.
pub(crate) fn zeroed(len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let size = usize::try_from(len).unwrap_or(usize::MAX);
    bytes.try_reserve_exact(size).map_err(|_| {
        let cause = format!("there is no memory for a part of {len} bytes");
        Error::new(ErrorKind::OutOfMemory, cause, "Close other programs, or verify the file")
    })?;
    bytes.resize(size, 0);
    Ok(bytes)
}
