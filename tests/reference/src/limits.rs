//! Limits on how far a picture may be from its reference, which prove that they are tight.

use crate::{Agreement, compare};
use std::fmt::Debug;

/// A picture that is this many pixels out of place must not pass.
const SHIFT: isize = 2;

/// The least [`overlap`](Agreement::overlap) and the most [`color_error`](Agreement::color_error).
#[derive(Clone, Copy, Debug)]
pub struct Limits(pub f64, pub f64);

impl Limits {
    fn admit(self, agreement: Agreement) -> bool {
        agreement.overlap >= self.0 && agreement.color_error <= self.1
    }

    /// Asserts that `picture` is within the limits of `reference`, and that it would not be if it
    /// were moved by two pixels in any direction. Both are RGBA bytes, `width` pixels wide.
    #[track_caller]
    pub fn assert_met(self, picture: &[u8], reference: &[u8], width: u32, what: impl Debug) {
        let agreement = compare(picture, reference);
        let moved = [(SHIFT, 0), (-SHIFT, 0), (0, SHIFT), (0, -SHIFT)]
            .map(|shift| compare(&shifted(picture, width as isize, shift), reference));
        println!("{what:?}: {agreement:.4?}, and when moved {moved:.4?}");
        assert!(self.admit(agreement), "{what:?}: {agreement:?} misses {self:?}");
        let is_tight = !moved.into_iter().any(|moved| self.admit(moved));
        assert!(is_tight, "{what:?}: {self:?} would pass a picture that is two pixels off");
    }
}

/// The picture moved right and down. Its edge is repeated, so that no gap gives the move away.
fn shifted(picture: &[u8], width: isize, (right, down): (isize, isize)) -> Vec<u8> {
    let pixels = picture.as_chunks::<4>().0;
    let height = pixels.len() as isize / width;
    let pixel = |index: isize| {
        let column = (index % width - right).clamp(0, width - 1);
        let row = (index / width - down).clamp(0, height - 1);
        pixels[(row * width + column) as usize]
    };
    (0..width * height).flat_map(pixel).collect()
}
