//! A piece's appearance in an edits file: numbered fields, so that more can be added.

use super::document::damaged;
use crate::{Appearance, Clip, Cloud, ColorBy};
use glam::DAffine3;
use mote_formats::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

// The numbers of the fields, and the order of these colourings, are part of the edits file.
const VISIBLE: u32 = 0;
const LIT: u32 = 1;
const LAYERS: u32 = 2;
const POINT_SIZE: u32 = 3;
const COLOR_BY: u32 = 4;
const CLASSES: u32 = 5;
const CULL_BY_NORMAL: u32 = 6;
const SHOW_STRAYS: u32 = 7;
const CLIPS: u32 = 8;
const CASTS_SHADOWS: u32 = 9;
const COLORINGS: [ColorBy; 5] =
    [ColorBy::Rgb, ColorBy::Intensity, ColorBy::Height, ColorBy::Class, ColorBy::Normal];

/// A clip in the coordinates of the piece's scan.
#[derive(PartialEq, Serialize, Deserialize)]
enum SavedClip {
    KeepInside([f64; 12]),
    KeepOutside([f64; 12]),
    Plane([f64; 3], f64),
}

impl From<Clip> for SavedClip {
    fn from(clip: Clip) -> Self {
        match clip {
            Clip::KeepInside(cube) => Self::KeepInside(cube.to_cols_array()),
            Clip::KeepOutside(cube) => Self::KeepOutside(cube.to_cols_array()),
            Clip::Plane { normal, distance } => Self::Plane(normal.into(), distance),
        }
    }
}

impl From<&SavedClip> for Clip {
    fn from(clip: &SavedClip) -> Self {
        match *clip {
            SavedClip::KeepInside(cube) => Self::KeepInside(DAffine3::from_cols_array(&cube)),
            SavedClip::KeepOutside(cube) => Self::KeepOutside(DAffine3::from_cols_array(&cube)),
            SavedClip::Plane(normal, distance) => Self::Plane { normal: normal.into(), distance },
        }
    }
}

/// The fields that differ from the default. A reader skips those that it does not know.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct SavedAppearance(Vec<(u32, Vec<u8>)>);

impl SavedAppearance {
    pub fn of(cloud: &Cloud) -> Self {
        // Spelled out, so that a new field cannot be forgotten. A space is the host's, for one run.
        let Appearance {
            visible,
            lit,
            casts_shadows,
            layers,
            space: _,
            point_size,
            color_by,
            classes,
            cull_by_normal,
            show_strays,
            ref clips,
        } = *cloud.appearance();
        let usual = Appearance::default();
        let coloring = |wanted| COLORINGS.iter().position(|&it| it == wanted).unwrap_or(0) as u32;
        let clip = |(index, clip): (usize, &Clip)| {
            (SavedClip::from(clip.transformed(cloud.world_to_scan())), cloud.carries_clip(index))
        };
        let mut saved = Self::default();
        saved.put(VISIBLE, visible, usual.visible);
        saved.put(LIT, lit, usual.lit);
        saved.put(CASTS_SHADOWS, casts_shadows, usual.casts_shadows);
        saved.put(LAYERS, layers, usual.layers);
        saved.put(POINT_SIZE, point_size, usual.point_size);
        saved.put(COLOR_BY, coloring(color_by), coloring(usual.color_by));
        saved.put(CLASSES, classes, usual.classes);
        saved.put(CULL_BY_NORMAL, cull_by_normal, usual.cull_by_normal);
        saved.put(SHOW_STRAYS, show_strays, usual.show_strays);
        saved.put(CLIPS, clips.iter().enumerate().map(clip).collect(), Vec::new());
        saved
    }

    /// The appearance of a piece that `scan_to_world` places in `space`, and whether it carries each clip.
    pub fn restore(&self, scan_to_world: &DAffine3, space: u64) -> Result<(Appearance, Vec<bool>)> {
        let usual = Appearance::default();
        let clips: Vec<(SavedClip, bool)> = self.get(CLIPS, Vec::new())?;
        let coloring = self.get(COLOR_BY, u32::MAX)?;
        let appearance = Appearance {
            visible: self.get(VISIBLE, usual.visible)?,
            lit: self.get(LIT, usual.lit)?,
            casts_shadows: self.get(CASTS_SHADOWS, usual.casts_shadows)?,
            layers: self.get(LAYERS, usual.layers)?,
            space,
            point_size: self.get(POINT_SIZE, usual.point_size)?,
            color_by: COLORINGS.get(coloring as usize).copied().unwrap_or(usual.color_by),
            classes: self.get(CLASSES, usual.classes)?,
            cull_by_normal: self.get(CULL_BY_NORMAL, usual.cull_by_normal)?,
            show_strays: self.get(SHOW_STRAYS, usual.show_strays)?,
            clips: clips
                .iter()
                .map(|clip| Clip::from(&clip.0).transformed(scan_to_world))
                .collect(),
        };
        appearance.check().map_err(|_| damaged())?;
        Ok((appearance, clips.iter().map(|clip| clip.1).collect()))
    }

    fn put<T: Serialize + PartialEq>(&mut self, field: u32, value: T, usual: T) {
        if value != usual {
            // Writing to a vector cannot fail.
            self.0.push((field, postcard::to_stdvec(&value).unwrap_or_default()));
        }
    }

    fn get<T: DeserializeOwned>(&self, field: u32, usual: T) -> Result<T> {
        match self.0.iter().find(|saved| saved.0 == field) {
            Some((_, bytes)) => postcard::from_bytes(bytes).map_err(|_| damaged()),
            None => Ok(usual),
        }
    }
}
