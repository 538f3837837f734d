//! An E57 file is a run of pages, each of which ends in a checksum.

use crate::read::input::Input;
use crate::{Error, Result};

const CHECKSUM_BYTES: u64 = 4;
/// The standard's size is 1,024.
const LARGEST_PAGE: u64 = 1 << 20;

pub struct Pages {
    input: Input,
    page_bytes: u64,
}

impl Pages {
    pub fn new(input: Input, page_bytes: u64) -> Result<Self> {
        if !(CHECKSUM_BYTES + 1..=LARGEST_PAGE).contains(&page_bytes) {
            return Err(Error::corrupt("the E57 header is damaged"));
        }
        Ok(Self { input, page_bytes })
    }

    pub fn file_len(&self) -> u64 {
        self.input.len()
    }

    /// From an offset in the file to one that does not count the checksums.
    pub fn logical(&self, physical: u64) -> u64 {
        physical - physical / self.page_bytes * CHECKSUM_BYTES
    }

    /// Exactly `len` bytes from a logical offset. Nothing is allocated unless the file has them.
    pub fn read(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        let payload = self.page_bytes - CHECKSUM_BYTES;
        let skipped = offset % payload;
        let start = (offset / payload).saturating_mul(self.page_bytes);
        let pages = self.input.bytes(start, (skipped + len).div_ceil(payload) * self.page_bytes)?;
        let mut bytes = Vec::with_capacity(pages.len());
        for page in pages.chunks_exact(self.page_bytes as usize) {
            let (data, checksum) = page.split_at(payload as usize);
            if crc32c::crc32c(data).to_be_bytes() != checksum {
                return Err(Error::corrupt("an E57 page does not match its checksum"));
            }
            bytes.extend(data);
        }
        bytes.drain(..skipped as usize);
        bytes.truncate(len as usize);
        Ok(bytes)
    }
}
