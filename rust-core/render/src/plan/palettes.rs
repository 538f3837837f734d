//! The tables of 256 colours that a frame's clouds look classes, heights and intensities up in.

use mote_scene::{Cloud, ColorSource, Ramp};

/// All that a palette's colours depend on.
#[derive(PartialEq)]
enum Key {
    Classes(Option<Ramp>, Option<[f32; 2]>),
    Ramp(Ramp),
}

/// Each palette that is in the table so far, and its first row.
#[derive(Default)]
pub(super) struct Palettes(Vec<(Key, u32)>);

impl Palettes {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The first row of the cloud's palette, if it has one. That is added to `rows` if it is new.
    pub fn row_of(
        &mut self,
        cloud: &Cloud,
        source: ColorSource,
        rows: &mut Vec<[u32; 4]>,
    ) -> Option<u32> {
        let effects = cloud.effects();
        let key = match source {
            ColorSource::Rgb => return None,
            ColorSource::Class => Key::Classes(effects.ramp.clone(), effects.ramp_range),
            ColorSource::Intensity | ColorSource::Height => Key::Ramp(effects.ramp.clone()?),
        };
        if let Some((_, row)) = self.0.iter().find(|(other, _)| *other == key) {
            return Some(*row);
        }
        let word = |index: usize| {
            let [red, green, blue] = match &key {
                Key::Classes(..) => cloud.class_color(index as u8),
                Key::Ramp(ramp) => ramp.colors()[index],
            };
            u32::from_le_bytes([red, green, blue, 0])
        };
        let first = rows.len() as u32;
        let row = |row: usize| std::array::from_fn(|column| word(4 * row + column));
        rows.extend((0..Ramp::STEPS / 4).map(row));
        self.0.push((key, first));
        Some(first)
    }
}
