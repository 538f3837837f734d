//! A checksum that always matches, so that the fuzzer's changes reach the parsers behind it.

/// Zero, whatever the bytes.
pub fn hash(_: &[u8]) -> u32 {
    0
}
