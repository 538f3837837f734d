//! Entropy coding of values that are mostly small.
//!
//! A value becomes a symbol (its size and first bits) and its remaining bits. Symbols are coded
//! with static range ANS, in two interleaved states so that the processor can overlap them.

use super::bits::{BitWriter, peek};
use crate::file::{Cursor, ensure};
use mote_formats::Result;

const SYMBOLS: usize = 128;
/// Symbol frequencies add up to 2^11.
const PRECISION: u32 = 11;
const TOTAL: u32 = 1 << PRECISION;
/// A state stays at or above this, and takes 16 bits at a time.
const LOWEST_STATE: u32 = 1 << 16;

/// The symbol of `value`, and the number of its low bits that the symbol leaves out.
#[inline]
fn symbol(value: u32) -> (u8, u32) {
    let low_bits = (value | 8).ilog2() - 2 - u32::from(value < 16);
    let symbol = if value < 16 { value } else { 4 + 4 * low_bits + (value >> low_bits) };
    (symbol as u8, low_bits)
}

/// The lowest value of `symbol`, and the number of low bits to add to it.
fn value_of(symbol: usize) -> (u32, u32) {
    let symbol = symbol as u32;
    let low_bits = if symbol < 16 { 0 } else { symbol / 4 - 2 };
    (if symbol < 16 { symbol } else { (4 + symbol % 4) << low_bits }, low_bits)
}

/// Appends `values`, of which there is at least one.
pub(super) fn encode(values: &[u32], bytes: &mut Vec<u8>) {
    let (mut counts, mut low_bytes) = ([0; SYMBOLS], Vec::new());
    let mut low_writer = BitWriter::new(&mut low_bytes, values.len() * 29);
    let split = |&value: &u32| {
        let (symbol, low_bits) = symbol(value);
        counts[usize::from(symbol)] += 1;
        low_writer.put(u64::from(value & ((1 << low_bits) - 1)), low_bits);
        symbol
    };
    let symbols: Vec<u8> = values.iter().map(split).collect();
    low_writer.finish();

    let frequencies = normalised(counts, values.len());
    let mut starts = frequencies;
    starts.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
    // Coded backwards, so that it decodes forwards.
    let (mut words, mut first) = (vec![[0; 2]; values.len() + 1], values.len());
    let (mut state, mut other) = (LOWEST_STATE, LOWEST_STATE);
    for symbol in symbols.into_iter().rev().map(usize::from) {
        let frequency = frequencies[symbol];
        let full = other >> (32 - PRECISION) >= frequency;
        words[first] = (other as u16).to_le_bytes();
        first -= usize::from(full);
        let kept = std::hint::select_unpredictable(full, other >> 16, other);
        (state, other) =
            (((kept / frequency) << PRECISION) + kept % frequency + starts[symbol], state);
    }
    let words = &words[first + 1..];

    let used = frequencies.iter().rposition(|&frequency| frequency > 0).map_or(0, |last| last + 1);
    bytes.push(used as u8);
    for &frequency in &frequencies[..used] {
        match frequency {
            ..128 => bytes.push(frequency as u8),
            _ => bytes.extend([128 | (frequency >> 8) as u8, frequency as u8]),
        }
    }
    for field in [state, other, words.len() as u32, low_bytes.len() as u32] {
        bytes.extend(field.to_le_bytes());
    }
    bytes.extend(words.as_flattened());
    bytes.extend(low_bytes);
}

/// Frequencies in proportion to `counts` that add up to [`TOTAL`], and are zero only where they are.
fn normalised(counts: [u32; SYMBOLS], all: usize) -> [u32; SYMBOLS] {
    let used = counts.iter().filter(|&&count| count > 0).count() as u32;
    let share = |count| (u64::from(count) * u64::from(TOTAL - used) / all as u64) as u32;
    let mut frequencies = counts.map(|count| share(count) + u32::from(count > 0));
    let commonest = (0..SYMBOLS).max_by_key(|&symbol| counts[symbol]).unwrap_or(0);
    frequencies[commonest] += TOTAL - frequencies.iter().sum::<u32>();
    frequencies
}

#[derive(Clone, Copy)]
struct Slot {
    lowest: u32,
    /// The slot's place among those of its symbol.
    place: u16,
    frequency: u16,
    low_bits: u8,
}

pub(super) fn decode(cursor: &mut Cursor, count: usize) -> Result<Vec<u32>> {
    const DAMAGED: &str = "a compressed column makes no sense";
    let used = usize::from(cursor.u8()?);
    ensure(used <= SYMBOLS, DAMAGED)?;
    let mut slots = Vec::with_capacity(TOTAL as usize);
    for symbol in 0..used {
        let frequency = match u16::from(cursor.u8()?) {
            short @ ..128 => short,
            high => (high & 15) << 8 | u16::from(cursor.u8()?),
        };
        let (lowest, low_bits) = value_of(symbol);
        slots.extend((0..frequency).map(|place| Slot {
            lowest,
            place,
            frequency,
            low_bits: low_bits as u8,
        }));
    }
    ensure(slots.len() == TOTAL as usize, DAMAGED)?;
    let (mut state, mut other) = (cursor.u32()?, cursor.u32()?);
    let (word_count, low_len) = (cursor.u32()? as usize, cursor.u32()? as usize);
    let words = cursor.take(word_count.saturating_mul(2))?.as_chunks().0;
    let (low_bytes, slots) = (cursor.take(low_len)?, &slots[..TOTAL as usize]);
    let (mut next_word, mut next_bit) = (0, 0);
    let mut values = vec![0; count];
    for value in &mut values {
        let slot = slots[(state % TOTAL) as usize];
        let rest = u32::from(slot.frequency) * (state >> PRECISION) + u32::from(slot.place);
        let word = words.get(next_word).map_or(0, |word| u16::from_le_bytes(*word));
        let hungry = rest < LOWEST_STATE;
        next_word += usize::from(hungry);
        let fed = std::hint::select_unpredictable(hungry, rest << 16 | u32::from(word), rest);
        (state, other) = (other, fed);
        *value = slot.lowest | peek(low_bytes, next_bit) as u32 & ((1 << slot.low_bits) - 1);
        next_bit += usize::from(slot.low_bits);
    }
    ensure([state, other] == [LOWEST_STATE; 2] && next_word == words.len(), DAMAGED)?;
    Ok(values)
}
