//! A canvas for each group of clouds: the ordinary ones, those that are seen through, and those of
//! each of the user's materials.

use super::canvas::Canvas;
use super::frame::GroupMaterial;
use glam::UVec2;
use mote_runtime::Result;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

#[derive(Default)]
pub struct Canvases {
    /// By group, with the last frame that used it.
    all: HashMap<u32, (Canvas, u64)>,
}

impl Canvases {
    /// Gives each material its group's canvas, of at least `size`. Call it between frames.
    pub fn prepare(&mut self, materials: &[GroupMaterial], size: UVec2, frame: u64) -> Result<()> {
        for &GroupMaterial { group, .. } in materials {
            let (canvas, last_frame) = match self.all.entry(group) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert((Canvas::new(size)?, frame)),
            };
            if !canvas.fits(size) {
                *canvas = Canvas::new(canvas.size().max(size))?;
            }
            *last_frame = frame;
            let readers = materials.iter().filter(|other| other.group == group);
            canvas.give_to(readers.map(|reader| reader.material).collect());
        }
        Ok(())
    }

    pub fn get(&mut self, group: u32) -> Option<&mut Canvas> {
        self.all.get_mut(&group).map(|(canvas, _)| canvas)
    }

    /// Frees those that no frame since `frame` has used.
    pub fn free_unused_since(&mut self, frame: u64) {
        self.all.retain(|_, (_, last_frame)| *last_frame >= frame);
    }

    pub fn bytes(&self) -> u64 {
        self.all.values().map(|(canvas, _)| canvas.bytes()).sum()
    }
}
