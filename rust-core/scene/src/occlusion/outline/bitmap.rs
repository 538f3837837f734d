//! A bitmap of the part of a plane that splats cover.

use glam::{IVec2, Vec2};
use std::ops::Range;

pub(super) struct Bitmap {
    size: IVec2,
    words_across: usize,
    /// A bit is set where a splat covers the texel's middle.
    words: Vec<u64>,
}

/// Each word that `columns` touch, and its bits that are among them.
fn words_of(columns: Range<i32>) -> impl DoubleEndedIterator<Item = (usize, u64)> {
    let Range { start, end } = columns;
    let words = if start < end { start / 64..(end + 63) / 64 } else { 0..0 };
    words.map(move |word| {
        let from_start = u64::MAX << (start - word * 64).max(0);
        (word as usize, from_start & u64::MAX >> (word * 64 + 64 - end).max(0))
    })
}

impl Bitmap {
    pub fn new(size: IVec2) -> Self {
        let words_across = size.x as usize / 64 + 1;
        Self { size, words_across, words: vec![0; words_across * size.y as usize] }
    }

    pub fn size(&self) -> IVec2 {
        self.size
    }

    /// The disc must lie a texel within the bitmap.
    pub fn draw_disc(&mut self, center: Vec2, radius: f32) {
        // Adding a half and truncating gives the first texel whose middle lies beyond a place.
        let first_beyond = |place: f32| (place + 0.5) as i32;
        for y in first_beyond(center.y - radius)..first_beyond(center.y + radius) {
            let half = (radius.powi(2) - (y as f32 + 0.5 - center.y).powi(2)).max(0.0).sqrt();
            let columns = first_beyond(center.x - half)..first_beyond(center.x + half);
            for (word, bits) in words_of(columns) {
                self.words[y as usize * self.words_across + word] |= bits;
            }
        }
    }

    /// Keeps only the texels that lie in some full square of 8x8: a morphological opening.
    pub fn remove_thin_parts(&mut self) {
        let words = &mut self.words;
        for step in [1, 2, 4] {
            for index in 0..words.len() {
                let next = words.get(index + 1).copied().unwrap_or(0);
                words[index] &= words[index] >> step | next << (64 - step);
            }
            for index in 0..words.len() {
                words[index] &= words.get(index + step * self.words_across).copied().unwrap_or(0);
            }
        }
        for step in [1, 2, 4] {
            for index in (0..words.len()).rev() {
                let before = if index > 0 { words[index - 1] } else { 0 };
                words[index] |= words[index] << step | before >> (64 - step);
            }
            for index in (step * self.words_across..words.len()).rev() {
                words[index] |= words[index - step * self.words_across];
            }
        }
    }

    /// The first and last of `columns` in row `y` that are covered, or else that are not.
    pub fn ends(&self, y: i32, columns: Range<i32>, covered: bool) -> Option<[i32; 2]> {
        let row = &self.words[y as usize * self.words_across..];
        let matches = || {
            words_of(columns.clone())
                .map(|(word, bits)| {
                    (word as i32, bits & if covered { row[word] } else { !row[word] })
                })
                .filter(|&(_, bits)| bits != 0)
        };
        let (first_word, first_bits) = matches().next()?;
        let (last_word, last_bits) = matches().next_back()?;
        Some([
            first_word * 64 + first_bits.trailing_zeros() as i32,
            last_word * 64 + last_bits.ilog2() as i32,
        ])
    }
}
