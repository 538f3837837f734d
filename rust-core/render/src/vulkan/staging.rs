//! The buffers that uploads pass through, kept from one burst of streaming to the next.

use super::Device;
use super::buffer::Buffer;
use mote_formats::Result;
use std::sync::Arc;

const LEAST_BYTES: u64 = 256 << 10;
/// Enough for an engine's frames in flight. So many are kept for good.
const KEPT: usize = 4;
/// Any others go once they have been spare for this many submissions.
const PATIENCE: u32 = 1000;

/// The staging buffers that no submission is using.
#[derive(Default)]
pub(super) struct Staging {
    /// From the smallest up.
    idle: Vec<Buffer>,
    /// For how many submissions in a row more than `KEPT` were left idle.
    spare_for: u32,
}

impl Staging {
    /// A buffer that starts with `bytes`. Give it back once the GPU has read it.
    pub fn fill(&mut self, device: &Arc<Device>, bytes: &[u8]) -> Result<Buffer> {
        let needed = bytes.len() as u64;
        let buffer = match self.idle.iter().position(|buffer| buffer.bytes >= needed) {
            Some(index) => self.idle.remove(index),
            None => {
                // The new one takes the place of one that is too small.
                self.idle.pop();
                let size = needed.next_power_of_two().max(LEAST_BYTES);
                Buffer::new(device, size, Buffer::FOR_UPLOAD)?
            }
        };
        self.spare_for = if self.idle.len() > KEPT { self.spare_for + 1 } else { 0 };
        if self.spare_for > PATIENCE {
            self.idle.remove(0);
        }
        // SAFETY: the buffer is new, or was given back after the GPU had finished with it.
        unsafe { buffer.map(bytes.len(), |mapped| mapped.copy_from_slice(bytes)) }?;
        Ok(buffer)
    }

    pub fn give_back(&mut self, buffer: Buffer) {
        let index = self.idle.partition_point(|idle| idle.bytes < buffer.bytes);
        self.idle.insert(index, buffer);
    }
}

#[test]
fn buffers_outlast_a_pause_in_streaming_and_a_glut_of_them_goes() {
    let device = Device::standalone().unwrap();
    let mut staging = Staging::default();
    let mut submit = |in_flight: usize, bytes: usize| {
        let fill = |_| staging.fill(&device, &vec![0; bytes]).unwrap();
        let buffers: Vec<_> = (0..in_flight).map(fill).collect();
        buffers.into_iter().for_each(|buffer| staging.give_back(buffer));
        Vec::from_iter(staging.idle.iter().map(|buffer| buffer.bytes >> 20))
    };
    assert_eq!(submit(3, 100), [0; 3]);
    assert_eq!(submit(3, 3 << 20), [4; 3]);
    for _ in 0..2 * PATIENCE {
        assert_eq!(submit(3, 100), [4; 3]);
    }
    assert_eq!(submit(20, 100).len(), 20);
    let after_a_rest = (0..2 * PATIENCE).map(|_| submit(1, 100)).last().unwrap();
    assert_eq!(after_a_rest, [0, 0, 4, 4, 4]);
}
