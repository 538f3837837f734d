//! How one cloud looks.

use super::cloud::MoteCloud;
use crate::geometry::MoteClassSet;
use crate::support::prelude::*;
use mote_runtime::scene::{Appearance, ClassSet, ColorBy};

/// Where a point's colour comes from. Paint covers all of them.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteColorBy {
    /// The scan's colour; without one, intensity; without that, height.
    Rgb = 0,
    Intensity = 1,
    Height = 2,
    Class = 3,
    Normal = 4,
}

const COLORINGS: Choices<MoteColorBy, ColorBy> = &[
    (MoteColorBy::Rgb, ColorBy::Rgb),
    (MoteColorBy::Intensity, ColorBy::Intensity),
    (MoteColorBy::Height, ColorBy::Height),
    (MoteColorBy::Class, ColorBy::Class),
    (MoteColorBy::Normal, ColorBy::Normal),
];

/// How one cloud looks.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteAppearance {
    pub size: u32,
    /// A hidden cloud is not drawn, but queries still find it.
    pub visible: MoteBool,
    /// Whether lights apply. Unlit points show their own colours.
    pub lit: MoteBool,
    /// The cloud is drawn in views that share one of these bits.
    pub layers: u32,
    /// Multiplies the size that closes the gaps between points.
    pub point_size: f32,
    pub color_by: MaybeUninit<MoteColorBy>,
    /// The classes that are drawn and that queries find.
    pub classes: MoteClassSet,
    /// Skips points whose stored normal faces away.
    pub cull_by_normal: MoteBool,
    /// Must be zero.
    pub reserved: u32,
    /// Whether strays, the points that hang alone off every surface, are drawn, found and collided with.
    pub show_strays: MoteBool,
    /// Must be zero.
    pub reserved_2: u32,
    /// Any number that names one of your own worlds. The cloud is drawn only in views of that space.
    pub space: u64,
    /// Whether the cloud is among the shadow casters that `mote_sprites_update` gives.
    pub casts_shadows: MoteBool,
    /// Must be zero.
    pub reserved_3: u32,
}

impl MoteAppearance {
    fn of(appearance: &Appearance) -> Self {
        Self {
            size: 0,
            visible: appearance.visible.into(),
            lit: appearance.lit.into(),
            layers: appearance.layers,
            point_size: appearance.point_size,
            color_by: choice::write(appearance.color_by, COLORINGS),
            classes: MoteClassSet { words: appearance.classes.0 },
            cull_by_normal: appearance.cull_by_normal.into(),
            reserved: 0,
            show_strays: appearance.show_strays.into(),
            reserved_2: 0,
            space: appearance.space,
            casts_shadows: appearance.casts_shadows.into(),
            reserved_3: 0,
        }
    }
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteAppearance {
    fn defaults() -> Self {
        Self::of(&Appearance::default())
    }

    fn reserved(&self) -> u32 {
        self.reserved | self.reserved_2 | self.reserved_3
    }
}

/// Fills `appearance` with that of a new cloud.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_appearance(
    appearance: *mut MoteAppearance,
    size: u32,
) -> MoteResult {
    call(|| sized::give(appearance, size, "appearance", Input::defaults()))
}

/// Fills `appearance` with the cloud's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_appearance(
    cloud: MoteCloud,
    appearance: *mut MoteAppearance,
    appearance_size: u32,
) -> MoteResult {
    call(|| {
        let current = cloud.with(|scene, id| Ok(MoteAppearance::of(scene.cloud(id)?.appearance())));
        sized::give(appearance, appearance_size, "appearance", current?)
    })
}

/// Changes how a cloud or piece looks. Its clips stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_set_appearance(
    cloud: MoteCloud,
    appearance: *const MoteAppearance,
) -> MoteResult {
    call(|| {
        cloud.with(|scene, id| {
            let mut look = scene.cloud(id)?.appearance().clone();
            let given = sized::read_over(appearance, "appearance", MoteAppearance::of(&look))?;
            (look.visible, look.lit) = (given.visible != 0, given.lit != 0);
            (look.layers, look.point_size) = (given.layers, given.point_size);
            look.color_by = choice::read(given.color_by, COLORINGS, "colouring")?;
            look.classes = ClassSet(given.classes.words);
            look.cull_by_normal = given.cull_by_normal != 0;
            look.show_strays = given.show_strays != 0;
            look.space = given.space;
            look.casts_shadows = given.casts_shadows != 0;
            scene.set_appearance(id, look)
        })
    })
}
