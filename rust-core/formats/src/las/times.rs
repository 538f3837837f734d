//! The GPS times of a layered LAZ chunk, which holds point formats 6 to 10.
//!
//! The `laz` crate's decoder of these calls itself for as long as the data tells it to, and an
//! overflowed stack cannot be caught. So that one is never run, and the times are decoded here with
//! the crate's arithmetic coder. Which points have a new time is told by the chunk's first layer.

use super::point_format::RETURNS;
use crate::scalar::{at, put};
use laz::decoders::ArithmeticDecoder;
use laz::decompressors::{IntegerDecompressor, IntegerDecompressorBuilder};
use laz::models::{ArithmeticModel, ArithmeticModelBuilder};
use std::io::{self, Result};

/// Where a record keeps its scanner channel and its time.
const FLAGS: usize = 15;
const TIME: usize = 22;

/// The bits of the symbol that says how a point differs from the last.
const RETURN_NUMBER_CHANGE: u32 = 0b11;
const NEW_RETURN_COUNT: u32 = 1 << 2;
const NEW_TIME: u32 = 1 << 4;
const NEW_CHANNEL: u32 = 1 << 6;

/// The symbols of a sequence that has a step: multiples of it from 0 to 500 and then from -1 to
/// -10, the start of a new sequence, and three switches to another.
const LARGEST_MULTIPLE: i32 = 500;
const LEAST_MULTIPLE: i32 = -10;
const NEW_SEQUENCE: u32 = 511;
const SEQUENCES: usize = 4;

type Decoder<'a> = ArithmeticDecoder<&'a [u8]>;

pub struct Times<'a> {
    returns_layer: Decoder<'a>,
    times_layer: Decoder<'a>,
    /// Each channel of the scanner is coded on its own. The current one is never `None`.
    channels: [Option<Channel>; 4],
    current: usize,
    has_started: bool,
}

impl<'a> Times<'a> {
    pub fn new(
        first_record: &[u8],
        returns_layer: &'a [u8],
        times_layer: &'a [u8],
    ) -> Result<Self> {
        let start = |layer| {
            let mut decoder = Decoder::new(layer);
            decoder.read_init_bytes().map(|()| decoder)
        };
        let returns = u32::from(first_record[RETURNS]);
        let current = usize::from(first_record[FLAGS] >> 4 & 3);
        let mut channels = [const { None }; 4];
        channels[current] = Some(Channel::new(returns & 15, returns >> 4, at(first_record, TIME)));
        Ok(Self {
            returns_layer: start(returns_layer)?,
            times_layer: start(times_layer)?,
            channels,
            current,
            has_started: false,
        })
    }

    /// Writes the time into the chunk's next record.
    pub fn fill(&mut self, record: &mut [u8]) -> Result<()> {
        // The first record is stored plainly.
        if std::mem::replace(&mut self.has_started, true) {
            put(record, TIME, self.next()?);
        }
        Ok(())
    }

    /// The bits of the next point's time.
    fn next(&mut self) -> Result<i64> {
        let layer = &mut self.returns_layer;
        let mut channel = self.channels[self.current].as_mut().ok_or_else(damaged)?;
        let changes = channel.read_changes(layer)?;
        if changes & NEW_CHANNEL != 0 {
            let step = layer.decode_symbol(&mut channel.channel_steps)? as usize + 1;
            let Channel { return_number, return_count, .. } = *channel;
            let time = channel.clock.time();
            self.current = (self.current + step) % 4;
            channel = self.channels[self.current]
                .get_or_insert_with(|| Channel::new(return_number, return_count, time));
        }
        channel.has_new_time = changes & NEW_TIME != 0;
        channel.read_returns(layer, changes)?;
        channel.skip_position(layer)?;
        if channel.has_new_time {
            channel.clock.advance(&mut self.times_layer)?;
        }
        Ok(channel.clock.time())
    }
}

/// One channel's last point, and what has been learnt of its points so far.
struct Channel {
    return_number: u32,
    return_count: u32,
    has_new_time: bool,
    changes: [ArithmeticModel; 8],
    channel_steps: ArithmeticModel,
    return_counts: [ArithmeticModel; 16],
    return_numbers: [ArithmeticModel; 16],
    return_steps: ArithmeticModel,
    x: IntegerDecompressor,
    y: IntegerDecompressor,
    clock: Clock,
}

impl Channel {
    fn new(return_number: u32, return_count: u32, time: i64) -> Self {
        Self {
            return_number,
            return_count,
            has_new_time: false,
            changes: std::array::from_fn(|_| model(128)),
            channel_steps: model(3),
            return_counts: std::array::from_fn(|_| model(16)),
            return_numbers: std::array::from_fn(|_| model(16)),
            return_steps: model(13),
            x: integers(2),
            y: integers(22),
            clock: Clock::new(time),
        }
    }

    fn read_changes(&mut self, layer: &mut Decoder) -> Result<u32> {
        let was_first = usize::from(self.return_number == 1);
        let was_last = usize::from(self.return_number >= self.return_count);
        let context = was_first | was_last << 1 | usize::from(self.has_new_time) << 2;
        layer.decode_symbol(&mut self.changes[context])
    }

    fn read_returns(&mut self, layer: &mut Decoder, changes: u32) -> Result<()> {
        if changes & NEW_RETURN_COUNT != 0 {
            let model = &mut self.return_counts[self.return_count as usize];
            self.return_count = layer.decode_symbol(model)?;
        }
        let last = self.return_number;
        let number = match changes & RETURN_NUMBER_CHANGE {
            0 => last,
            1 => last + 1,
            2 => last + 15,
            _ if self.has_new_time => {
                layer.decode_symbol(&mut self.return_numbers[last as usize])?
            }
            _ => last + 2 + layer.decode_symbol(&mut self.return_steps)?,
        };
        self.return_number = number % 16;
        Ok(())
    }

    /// x and y share the layer. How many bits they take does not depend on their predictions.
    fn skip_position(&mut self, layer: &mut Decoder) -> Result<()> {
        let is_single = u32::from(self.return_count == 1);
        self.x.decompress(layer, 0, is_single)?;
        self.y.decompress(layer, 0, is_single + (self.x.k().min(20) & !1))?;
        Ok(())
    }
}

/// Times that mostly advance by a steady step.
#[derive(Clone, Copy, Default)]
struct Sequence {
    time: i64,
    step: i32,
    /// How often in a row the step was far off.
    misses: u32,
}

/// Up to four interleaved sequences.
struct Clock {
    sequences: [Sequence; SEQUENCES],
    current: usize,
    newest: usize,
    without_step: ArithmeticModel,
    with_step: ArithmeticModel,
    differences: IntegerDecompressor,
}

impl Clock {
    fn new(time: i64) -> Self {
        let mut sequences = [Sequence::default(); SEQUENCES];
        sequences[0].time = time;
        Self {
            sequences,
            current: 0,
            newest: 0,
            without_step: model(5),
            with_step: model(NEW_SEQUENCE + SEQUENCES as u32),
            differences: integers(9),
        }
    }

    fn time(&self) -> i64 {
        self.sequences[self.current].time
    }

    fn advance(&mut self, layer: &mut Decoder) -> Result<()> {
        // A writer needs one switch at most.
        for _ in 0..=SEQUENCES {
            let has_step = self.sequences[self.current].step != 0;
            let model = if has_step { &mut self.with_step } else { &mut self.without_step };
            let symbol = layer.decode_symbol(model)?;
            match symbol.checked_sub(if has_step { NEW_SEQUENCE } else { 1 }) {
                None if has_step => return self.step_on(layer, symbol as i32),
                None => return self.take_first_step(layer),
                Some(0) => return self.start_sequence(layer),
                Some(switch) => self.current = (self.current + switch as usize) % SEQUENCES,
            }
        }
        Err(damaged())
    }

    fn take_first_step(&mut self, layer: &mut Decoder) -> Result<()> {
        let step = self.differences.decompress(layer, 0, 0)?;
        let time = self.time().wrapping_add(step.into());
        self.sequences[self.current] = Sequence { time, step, misses: 0 };
        Ok(())
    }

    fn step_on(&mut self, layer: &mut Decoder, symbol: i32) -> Result<()> {
        let multiple = if symbol > LARGEST_MULTIPLE { LARGEST_MULTIPLE - symbol } else { symbol };
        let context = match multiple {
            1 => 1,
            2..10 => 2,
            10..LARGEST_MULTIPLE => 3,
            LARGEST_MULTIPLE => 4,
            LEAST_MULTIPLE => 6,
            0 => 7,
            _ => 5,
        };
        let sequence = &mut self.sequences[self.current];
        let predicted = multiple.wrapping_mul(sequence.step);
        let difference = self.differences.decompress(layer, predicted, context)?;
        sequence.time = sequence.time.wrapping_add(difference.into());
        match multiple {
            1 => sequence.misses = 0,
            0 | LARGEST_MULTIPLE | LEAST_MULTIPLE => sequence.misses += 1,
            _ => {}
        }
        if sequence.misses > 3 {
            sequence.step = difference;
            sequence.misses = 0;
        }
        Ok(())
    }

    fn start_sequence(&mut self, layer: &mut Decoder) -> Result<()> {
        let predicted = (self.time() >> 32) as i32;
        let high = self.differences.decompress(layer, predicted, 8)?;
        let time = i64::from(high) << 32 | i64::from(layer.read_int()?);
        self.newest = (self.newest + 1) % SEQUENCES;
        self.current = self.newest;
        self.sequences[self.current] = Sequence { time, ..Sequence::default() };
        Ok(())
    }
}

fn model(symbols: u32) -> ArithmeticModel {
    ArithmeticModelBuilder::new(symbols).build()
}

fn integers(contexts: u32) -> IntegerDecompressor {
    IntegerDecompressorBuilder::new().bits(32).contexts(contexts).build_initialized()
}

fn damaged() -> io::Error {
    io::ErrorKind::InvalidData.into()
}
