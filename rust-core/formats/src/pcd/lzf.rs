//! LZF, with which PCL compresses a PCD file.

/// The longest run, of 264 bytes, is stored in three.
pub const BEST_RATIO: u64 = 88;

/// Gives the `size` bytes that `packed` stands for, or `None` if it is damaged. Memory is taken
/// only as the data proves to need it.
pub fn unpack(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let control = usize::from(control);
        if control < 32 {
            bytes.extend_from_slice(packed.split_off(..control + 1)?);
        } else {
            let mut len = (control >> 5) + 2;
            if len == 9 {
                len += usize::from(*packed.split_off_first()?);
            }
            let distance = ((control & 31) << 8) + usize::from(*packed.split_off_first()?) + 1;
            let start = bytes.len().checked_sub(distance)?;
            // A run may repeat the bytes that it is itself adding.
            for index in start..start + len {
                bytes.push(bytes[index]);
            }
        }
        if bytes.len() > size {
            return None;
        }
    }
    (bytes.len() == size).then_some(bytes)
}
