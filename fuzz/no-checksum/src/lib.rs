//! A checksum that always matches, so that the fuzzer's changes reach the parsers behind it.

/// Zero, whatever the bytes.
pub fn hash(_: &[u8]) -> u32 {
    0
}

/// As much of the real one as Mote and gzip use.
#[derive(Clone, Debug, Default)]
pub struct Hasher;

impl Hasher {
    /// Starts a checksum.
    pub fn new() -> Self {
        Self
    }

    /// Ignores the seed.
    pub fn new_with_initial(_seed: u32) -> Self {
        Self
    }

    /// Ignores the bytes.
    pub fn update(&mut self, _bytes: &[u8]) {}

    /// Ignores the other checksum.
    pub fn combine(&mut self, _other: &Self) {}

    /// Starts again.
    pub fn reset(&mut self) {}

    /// The same for all bytes.
    pub fn finalize(self) -> u32 {
        hash(&[])
    }
}
