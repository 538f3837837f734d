//! Codecs turn a column, which is one or more channels of 32-bit values, into bytes and back.

mod ans;
mod bits;
mod delta;
mod packed;

use crate::file::Cursor;
use mote_formats::{Error, ErrorKind, Result};

/// How a column's channels are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Codec {
    /// Each value less the channel's lowest, in as many bits as the highest needs.
    Packed = 1,
    /// Changes from value to value, entropy coded.
    Delta = 2,
}

impl Codec {
    pub fn from_tag(tag: u16) -> Result<Self> {
        match tag {
            1 => Ok(Self::Packed),
            2 => Ok(Self::Delta),
            _ => Err(Error::new(
                ErrorKind::Unsupported,
                format!("the points are stored with an unknown codec ({tag})"),
                "Update Mote",
            )),
        }
    }

    /// Appends `channels`, which are equally long, to `bytes`.
    pub fn encode(self, channels: &[Vec<u32>], bytes: &mut Vec<u8>) {
        match self {
            Self::Packed => channels.iter().for_each(|channel| packed::encode(channel, bytes)),
            Self::Delta => delta::encode(channels, bytes),
        }
    }

    /// As [`encode`](Self::encode), for channels of bytes.
    pub fn encode_bytes(self, channels: &[Vec<u8>], bytes: &mut Vec<u8>) {
        let widened = |channel: &Vec<u8>| channel.iter().map(|&byte| byte.into()).collect();
        match self {
            Self::Packed => {
                channels.iter().for_each(|channel| packed::encode_bytes(channel, bytes))
            }
            Self::Delta => delta::encode(&channels.iter().map(widened).collect::<Vec<_>>(), bytes),
        }
    }

    /// Takes `channels` channels of `count` values each from `cursor`.
    pub fn decode(
        self,
        cursor: &mut Cursor,
        channels: usize,
        count: usize,
    ) -> Result<Vec<Vec<u32>>> {
        match self {
            Self::Packed => (0..channels).map(|_| packed::decode(cursor, count)).collect(),
            Self::Delta => delta::decode(cursor, channels, count),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

        #[test]
        fn bytes_are_coded_as_words_are(noise in vec(any::<u8>(), 1..100), shift in 0..=8u32, lowest: u8) {
            let narrow = |&byte: &u8| lowest.saturating_add((u32::from(byte) >> shift) as u8);
            let channel: Vec<u8> = noise.iter().map(narrow).collect();
            for codec in [Codec::Packed, Codec::Delta] {
                let [mut of_bytes, mut of_words] = [Vec::new(), Vec::new()];
                codec.encode_bytes(std::slice::from_ref(&channel), &mut of_bytes);
                codec.encode(&[channel.iter().map(|&byte| byte.into()).collect()], &mut of_words);
                prop_assert_eq!(of_bytes, of_words);
            }
        }

        #[test]
        fn channels_come_back_and_damage_never_panics(
            steps in vec((any::<u32>(), 0..32u32), 1..3000),
            least_shift in 0..32u32,
            damage: (usize, u8),
        ) {
            let walk = steps.iter().scan(0u32, |sum, &(bits, shift)| {
                *sum = sum.wrapping_add((bits as i32 >> shift.max(least_shift)) as u32);
                Some(*sum)
            });
            let first: Vec<_> = walk.collect();
            let follower = first.iter().zip(&steps).map(|(value, step)| value ^ step.0 & 1).collect();
            let ramp = (0..steps.len() as u32).collect();
            let channels = vec![first, follower, vec![7; steps.len()], ramp];
            for codec in [Codec::Packed, Codec::Delta] {
                let mut bytes = Vec::new();
                codec.encode(&channels, &mut bytes);
                let mut cursor = Cursor(&bytes);
                prop_assert!(codec.decode(&mut cursor, 4, steps.len()).unwrap() == channels);
                prop_assert!(cursor.0.is_empty());
                let place = damage.0 % bytes.len().min(200);
                bytes[place] = damage.1;
                if let Ok(decoded) = codec.decode(&mut Cursor(&bytes), 4, steps.len()) {
                    prop_assert!(decoded.iter().all(|channel| channel.len() == steps.len()));
                }
            }
        }
    }
}
