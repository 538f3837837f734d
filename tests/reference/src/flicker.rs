//! How much the frames of a slow pan shimmer. Frames are RGBA bytes, and each figure is a root
//! mean square in levels of 255.

use crate::truth::{on_backdrop, root_mean_square};
use crate::{Sight, TruePicture};
use glam::DVec3;

fn color(frame: &[u8], pixel: usize) -> DVec3 {
    on_backdrop(frame.as_chunks().0[pixel])
}

/// Each pixel's change from one frame to the next, less the true picture's change there, wherever
/// both frames show scanned surface. An error that stays on its pixel adds nothing to it. One that
/// glides with the surface, such as detail that the scan lacks, adds a little.
pub fn flicker(frames: &[Vec<u8>], truths: &[TruePicture]) -> f64 {
    assert_eq!(frames.len(), truths.len(), "one truth for each frame");
    let error = |frame: usize, pixel: usize| {
        let truth = &truths[frame].pixels[pixel];
        (truth.sight == Sight::Scanned).then(|| color(&frames[frame], pixel) - truth.color)
    };
    let changes = (1..frames.len()).flat_map(|frame| {
        let change = move |pixel| Some(error(frame, pixel)? - error(frame - 1, pixel)?);
        (0..truths[frame].pixels.len()).filter_map(change)
    });
    root_mean_square(changes)
}

/// How far each pixel is from the mean of itself a frame before and a frame after. It needs no
/// truth: whatever glides steadily, by much less than a pixel a frame, adds little to it.
/// Blur lowers it, so read it beside a [`Score`](crate::Score).
pub fn unsteadiness(frames: &[Vec<u8>]) -> f64 {
    let departures = frames.array_windows().flat_map(|[before, now, after]| {
        let departure =
            |pixel| color(now, pixel) - color(before, pixel).midpoint(color(after, pixel));
        (0..now.len() / 4).map(departure)
    });
    root_mean_square(departures)
}
