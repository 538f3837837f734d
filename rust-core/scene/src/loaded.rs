//! A node's points with what edits have made of them.

use crate::{Block, CloudSnapshot, ColorBy, ColorSource, Mask, class_color, height_color};
use std::sync::Arc;

/// A node's points with what edits have made of them.
#[derive(Clone, Debug)]
pub struct LoadedNode {
    /// The points.
    pub block: Arc<Block>,
    /// Their states, unless all are as scanned.
    pub mask: Option<Arc<Mask>>,
}

impl LoadedNode {
    /// The colour `by` of point `index`, under its paint, in the cloud of `snapshot`.
    /// [`ColorBy::Normal`] depends on where the cloud stands, and gives the point's own colour.
    pub fn color(&self, index: usize, snapshot: &CloudSnapshot, by: ColorBy) -> [u8; 3] {
        let info = snapshot.info();
        let (columns, rank) = (self.block.points(), self.block.rank(index));
        let own = match ColorSource::of(by, info.attributes) {
            ColorSource::Rgb => columns.colors.get(rank).copied().unwrap_or_default(),
            ColorSource::Intensity => {
                let intensity = f32::from(columns.intensities.get(rank).copied().unwrap_or(0));
                let (mean, deviation) = self.block.intensity_spread();
                [(127.5 + (intensity - mean) / deviation.max(0.5) * 63.75) as u8; 3]
            }
            ColorSource::Height => {
                let [low, high] = info.up.heights(info.shown_bounds(snapshot.show_strays));
                let height = columns.position(rank).dot(info.up.direction()) - low;
                height_color((height / (high - low).max(1e-30)) as f32)
            }
            ColorSource::Class => class_color(self.block.class(index)),
        };
        Mask::state(&self.mask, index).blend(own)
    }

    /// The colour that the kernels draw point `index` in, for a cloud that `scan_to_world` places.
    pub fn drawn_color(
        &self,
        index: usize,
        snapshot: &CloudSnapshot,
        by: ColorBy,
        scan_to_world: &glam::DAffine3,
    ) -> [u8; 3] {
        let (state, color) = (Mask::state(&self.mask, index), self.color(index, snapshot, by));
        if state.is_selected() {
            let half_of_orange = [0x80, 0x48, 0];
            std::array::from_fn(|channel| color[channel] / 2 + half_of_orange[channel])
        } else if by == ColorBy::Normal && state.paint().is_none() {
            let normal = scan_to_world.transform_vector3(
                mote_store::normal::decode(self.block.surfel(index).normal).into(),
            );
            (normal.normalize_or_zero() * 127.5 + 127.5).to_array().map(|channel| channel as u8)
        } else {
            color
        }
    }

    /// The indices of the points that are neither erased nor cut out.
    pub(crate) fn visible(&self) -> impl Iterator<Item = usize> {
        (0..self.block.len()).filter(|&index| Mask::state(&self.mask, index).is_visible())
    }
}
