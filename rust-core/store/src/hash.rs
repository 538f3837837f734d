//! Small hashes whose values are part of the file format, and so can never change.

/// Spreads every bit of `value` over the high bits of the result.
#[inline]
pub(crate) fn mix(value: u32) -> u32 {
    let value = value.wrapping_mul(0x9e37_79b1);
    (value ^ value >> 15).wrapping_mul(0x85eb_ca6b)
}

/// 128-bit FNV-1a.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fingerprint(pub u128);

impl Default for Fingerprint {
    fn default() -> Self {
        Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d)
    }
}

impl Fingerprint {
    pub fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u128::from(byte)).wrapping_mul(1 << 88 | 0x13b);
        }
    }
}
