//! Bit streams, lowest bit first.

/// Appends bits to a vector.
pub(super) struct BitWriter<'a> {
    bytes: &'a mut Vec<u8>,
    end: usize,
    pending: u64,
    pending_bits: u32,
}

impl<'a> BitWriter<'a> {
    /// A writer with room for `bits` bits.
    pub fn new(bytes: &'a mut Vec<u8>, bits: usize) -> Self {
        let end = bytes.len();
        bytes.resize(end + bits / 8 + 8, 0);
        Self { bytes, end, pending: 0, pending_bits: 0 }
    }

    /// Appends `value`, which fits `bits` bits, at most 56.
    #[inline]
    pub fn put(&mut self, value: u64, bits: u32) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += bits;
        self.bytes[self.end..self.end + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.end += self.pending_bits as usize / 8;
        self.pending >>= self.pending_bits & !7;
        self.pending_bits &= 7;
    }

    /// Pads the stream to a whole byte.
    pub fn finish(self) {
        self.bytes.truncate(self.end + usize::from(self.pending_bits > 0));
    }
}

/// At least 56 bits of `bytes` from bit `start` on, with zeros past the end.
#[inline]
pub(super) fn peek(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start / 8..).unwrap_or_default();
    let word = match rest.first_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word >> (start % 8)
}
