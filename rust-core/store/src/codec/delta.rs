//! Codes each value as its change from the last, which along a space-filling curve is small.

use super::{ans, packed};
use crate::file::Cursor;
use mote_formats::{Error, Result};

/// The channel is bit-packed, because that was shorter.
const PACKED: u8 = 0;
/// Changes from value to value.
const CHANGES: u8 = 1;
/// Changes less those of the channel before, as suits red, green and blue.
const RELATIVE_CHANGES: u8 = 2;

pub(super) fn encode(channels: &[Vec<u32>], bytes: &mut Vec<u8>) {
    let bits =
        |values: &[u32]| values.iter().map(|v| u64::from(32 - v.leading_zeros())).sum::<u64>();
    let mut before: Vec<u32> = Vec::new();
    for channel in channels {
        let changes = changes(channel);
        let mut best = (CHANGES, changes.iter().map(|&change| zigzag(change)).collect::<Vec<_>>());
        if !before.is_empty() {
            let relative = changes.iter().zip(&before).map(|(a, b)| zigzag(a.wrapping_sub(*b)));
            let relative: Vec<_> = relative.collect();
            if bits(&relative) < bits(&best.1) {
                best = (RELATIVE_CHANGES, relative);
            }
        }
        let start = bytes.len();
        bytes.push(best.0);
        ans::encode(&best.1, bytes);
        if bytes.len() - start > packed::size(channel) {
            bytes.truncate(start);
            bytes.push(PACKED);
            packed::encode(channel, bytes);
        }
        before = changes;
    }
}

pub(super) fn decode(cursor: &mut Cursor, channels: usize, count: usize) -> Result<Vec<Vec<u32>>> {
    let mut decoded: Vec<Vec<u32>> = Vec::new();
    for _ in 0..channels {
        let channel = match (cursor.u8()?, decoded.last()) {
            (PACKED, _) => packed::decode(cursor, count)?,
            (CHANGES, _) => sums(ans::decode(cursor, count)?),
            (RELATIVE_CHANGES, Some(before)) => {
                let mut channel = sums(ans::decode(cursor, count)?);
                channel.iter_mut().zip(before).for_each(|(a, b)| *a = a.wrapping_add(*b));
                channel
            }
            _ => return Err(Error::corrupt("a compressed column makes no sense")),
        };
        decoded.push(channel);
    }
    Ok(decoded)
}

/// Each value less the one before it, with zero before the first.
fn changes(values: &[u32]) -> Vec<u32> {
    let later = values.iter().skip(1).zip(values).map(|(value, last)| value.wrapping_sub(*last));
    values.first().copied().into_iter().chain(later).collect()
}

/// Undoes [`zigzag`] and [`changes`].
fn sums(mut values: Vec<u32>) -> Vec<u32> {
    let mut sum = 0u32;
    for value in &mut values {
        sum = sum.wrapping_add(*value >> 1 ^ (*value & 1).wrapping_neg());
        *value = sum;
    }
    values
}

/// 0, -1, 1, -2, ... as 0, 1, 2, 3, ...
fn zigzag(change: u32) -> u32 {
    change << 1 ^ (change as i32 >> 31) as u32
}
