//! Frame-of-reference bit packing.

use super::bits::{BitWriter, peek};
use crate::file::Cursor;
use mote_formats::{Error, Result};

/// The lowest of `values`, and the bits that the others need above it.
fn frame<T: Copy + Ord + Default + Into<u32>>(values: &[T]) -> (u32, u32) {
    let first = values.first().copied().unwrap_or_default();
    let (min, max) = values.iter().fold((first, first), |(min, max), &v| (min.min(v), max.max(v)));
    let (min, max) = (min.into(), max.into());
    (min, u32::BITS - max.saturating_sub(min).leading_zeros())
}

/// The number of bytes that [`encode`] appends.
pub(super) fn size(values: &[u32]) -> usize {
    5 + (values.len() * frame(values).1 as usize).div_ceil(8)
}

pub(super) fn encode(values: &[u32], bytes: &mut Vec<u8>) {
    let (min, width) = frame(values);
    bytes.extend(min.to_le_bytes());
    bytes.push(width as u8);
    if width == 0 {
        return;
    }
    let mut writer = BitWriter::new(bytes, values.len() * width as usize);
    let (fours, rest) = if width <= 14 { values.as_chunks::<4>() } else { (&[][..], values) };
    for four in fours {
        let joined = four.iter().rev().fold(0, |all, &v| all << width | u64::from(v - min));
        writer.put(joined, 4 * width);
    }
    rest.iter().for_each(|&value| writer.put(u64::from(value - min), width));
    writer.finish();
}

/// As [`encode`], but faster.
pub(super) fn encode_bytes(values: &[u8], bytes: &mut Vec<u8>) {
    let (min, width) = frame(values);
    bytes.extend(min.to_le_bytes());
    bytes.push(width as u8);
    if width == 8 {
        return bytes.extend(values.iter().map(|&value| value - min as u8));
    }
    let mut writer = BitWriter::new(bytes, values.len() * width as usize);
    let (eights, rest) = if width > 0 { values.as_chunks() } else { (&[][..], &[][..]) };
    for &eight in eights {
        // The gaps close between pairs of values, then pairs of pairs, then halves.
        let mut word = u64::from_le_bytes(eight) - u64::from(min) * 0x0101_0101_0101_0101;
        for (low, gap) in [(0x00ff_00ff_00ff_00ff, 1), (0x0000_ffff_0000_ffff, 2), (0xffff_ffff, 4)]
        {
            word = word & low | (word & !low) >> (gap * (8 - width));
        }
        writer.put(word, 8 * width);
    }
    rest.iter().for_each(|&value| writer.put(u64::from(u32::from(value) - min), width));
    writer.finish();
}

pub(super) fn decode(cursor: &mut Cursor, count: usize) -> Result<Vec<u32>> {
    let (min, width) = (cursor.u32()?, usize::from(cursor.u8()?));
    if width > 32 {
        return Err(Error::corrupt("a column's values are wider than 32 bits"));
    }
    if width == 0 {
        return Ok(vec![min; count]);
    }
    let (bytes, mask) = (cursor.take((count * width).div_ceil(8))?, (1 << width) - 1);
    Ok((0..count).map(|i| min.wrapping_add((peek(bytes, i * width) & mask) as u32)).collect())
}
