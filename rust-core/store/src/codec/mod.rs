//! Codecs turn a column, which is one or more channels of 32-bit values, into bytes and back.

mod bits;
mod packed;

use crate::file::Cursor;
use mote_formats::{Error, ErrorKind, Result};

/// How a column's channels are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Codec {
    /// Each value less the channel's lowest, in as many bits as the highest needs.
    Packed = 1,
}

impl Codec {
    pub fn from_tag(tag: u16) -> Result<Self> {
        match tag {
            1 => Ok(Self::Packed),
            _ => Err(Error::new(
                ErrorKind::Unsupported,
                format!("the points are stored with an unknown codec ({tag})"),
                "Update Mote",
            )),
        }
    }

    /// Appends `channels`, which are equally long, to `bytes`.
    pub fn encode(self, channels: &[Vec<u32>], bytes: &mut Vec<u8>) {
        channels.iter().for_each(|channel| packed::encode(channel, bytes));
    }

    /// Takes `channels` channels of `count` values each from `cursor`.
    pub fn decode(
        self,
        cursor: &mut Cursor,
        channels: usize,
        count: usize,
    ) -> Result<Vec<Vec<u32>>> {
        (0..channels).map(|_| packed::decode(cursor, count)).collect()
    }
}
