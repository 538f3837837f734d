//! Finds ground and walls that are flat only from afar: grass, gravel, or a depth camera's noise.

use super::patches::Patches;
use super::samples::{Bins, Samples};
use super::surroundings::Surroundings;

/// How many times wider the cells are for this second look.
const COARSER: f32 = 4.0;

/// Makes a patch of each such surface, and adds it to `surroundings`.
pub(crate) fn add(samples: &Samples, patches: &mut Patches, surroundings: &mut Surroundings) {
    let mut bins = Bins::default();
    let bin_of: Vec<Option<usize>> = samples
        .all
        .iter()
        .map(|sample| bins.add(sample.place / COARSER, 0.75 * sample.cell, [0; 3]))
        .collect();
    let coarse = bins.finish();
    let mut coarse_patches = Patches::find(&coarse);
    let wide = Surroundings::find(&coarse, &mut coarse_patches);
    if !surroundings.holds.contains(&true) {
        surroundings.up = wide.up;
    }

    let smooth = patches.all.iter().zip(&surroundings.holds).filter(|(_, is_held)| **is_held);
    let largest = smooth.map(|(patch, _)| patch.area()).fold(0.0, f32::max);

    // The samples of each wide patch, and how far each is from it, in cells.
    let mut offsets = vec![Vec::new(); coarse_patches.all.len()];
    for (index, bin) in bin_of.into_iter().enumerate() {
        let Some(bin) = bin.filter(|&bin| wide.holds[coarse_patches.of[bin]]) else { continue };
        let sample = &samples.all[index];
        let plane = &coarse.all[coarse_patches.anchors[bin]].plane;
        let offset = plane.height_of(sample.place / COARSER).abs() * COARSER / sample.cell;
        offsets[coarse_patches.of[bin]].push((index, offset));
    }
    for (patch, mut offsets) in coarse_patches.all.iter().zip(offsets) {
        let area_of = |offsets: &[(usize, f32)]| -> f32 {
            offsets.iter().map(|&(index, _)| samples.all[index].area()).sum()
        };
        let whole = area_of(&offsets);
        offsets.retain(|&(index, _)| !surroundings.holds[patches.of[index]]);
        if area_of(&offsets) <= (0.5 * whole).max(0.2 * largest) {
            continue;
        }
        let middle = offsets.len() / 2;
        let usual = offsets.select_nth_unstable_by(middle, |a, b| a.1.total_cmp(&b.1)).1.1;
        offsets.retain(|&(_, offset)| offset <= (4.0 * usual).max(0.5));
        let id = patches.add(samples, offsets.into_iter().map(|(index, _)| index).collect());
        let plane = &mut patches.all[id].plane;
        plane.normal *= plane.normal.dot(patch.plane.normal).signum();
        surroundings.holds.push(true);
    }
    patches.forget_reassigned(samples);
}
