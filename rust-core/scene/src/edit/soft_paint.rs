//! Paint that lets what is under it show through.
//!
//! A point's paint is found from its newest dab backwards, until nothing older could show. That
//! bounds the work, and tells compaction which dabs are buried. All of it is whole numbers or
//! exactly rounded arithmetic, so every machine gets the same colours.

use super::form::Form;
use super::{Action, Brush, Operation, PointState, Region, Shape};
use crate::{CloudId, Scene};
use glam::{DVec3, UVec3};
use mote_formats::{Error, Result};
use serde::{Deserialize, Serialize};

/// Within a stroke, a soft ball that has moved less than this share of its radius is left out. So a
/// hand that rests does not pile up dabs.
const LEAST_STEP: f64 = 1.0 / 32.0;

/// A colour that blends with what is under it. [`Action::soft_paint`] makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SoftPaint {
    // The order of the fields is part of the edits file.
    color: [u8; 3],
    opacity: u8,
    softness: u8,
    /// Shared by the dabs of one stroke, which do not build up on each other. Outside a stroke it is 0.
    coat: u32,
}

fn share_as_byte(share: f32, name: &str) -> Result<u8> {
    if (0.0..=1.0).contains(&share) {
        return Ok((share * 255.0).round() as u8);
    }
    Err(Error::invalid(format!("the paint's {name} is {share}"), "Give a number from 0 to 1"))
}

impl Action {
    /// Blends an sRGB colour over visible points. An `opacity` of 1 covers them, and 0 does nothing.
    ///
    /// `softness` is the outer share of a sphere, capsule or box across which the paint fades: 0 gives
    /// a hard edge, and 1 fades from the middle. Within one stroke, paint does not build up.
    pub fn soft_paint(color: [u8; 3], opacity: f32, softness: f32) -> Result<Self> {
        let opacity = share_as_byte(opacity, "opacity")?;
        let softness = share_as_byte(softness, "softness")?;
        if opacity == u8::MAX && softness == 0 {
            return Ok(Self::Paint(color));
        }
        Ok(Self::SoftPaint(SoftPaint { color, opacity, softness, coat: 0 }))
    }

    /// Whether this is paint that cannot be seen.
    pub(super) fn is_clear(self) -> bool {
        matches!(self, Self::SoftPaint(paint) if paint.opacity == 0)
    }
}

impl SoftPaint {
    /// The paint of an operation, hard or soft.
    pub(super) fn of(operation: Operation) -> Option<Self> {
        match operation {
            Operation::Brush(Action::SoftPaint(paint)) => Some(paint),
            Operation::Brush(Action::Paint(color)) => {
                Some(Self { color, opacity: u8::MAX, softness: 0, coat: 0 })
            }
            _ => None,
        }
    }

    /// The opacity at a place that `region` covers.
    #[inline]
    pub(super) fn opacity_at(self, region: &Region, position: DVec3) -> u8 {
        if self.softness == 0 {
            return self.opacity;
        }
        let place = region.frame.transform_point3(position);
        let strength = match region.form {
            Form::Capsule { from, to, radius } => {
                self.fade(Form::offset_from_line(from, to, place).length(), radius)
            }
            Form::Box { half_size: [x, y, z] } => {
                self.fade(place.x, x) * self.fade(place.y, y) * self.fade(place.z, z)
            }
            _ => 1.0,
        };
        (f64::from(self.opacity) * strength + 0.5) as u8
    }

    /// Falls smoothly from 1 to 0, as `offset` from the middle nears `reach`.
    fn fade(self, offset: f64, reach: f64) -> f64 {
        let width = reach * f64::from(self.softness) / 255.0;
        let depth = reach - offset.abs();
        if depth >= width {
            return 1.0;
        }
        let share = (depth / width).max(0.0);
        share * share * (3.0 - 2.0 * share)
    }
}

/// The paint on one point, gathered from the top down.
#[derive(Clone, Copy)]
pub(super) struct Layers {
    /// Each colour so far, times the share of it that shows.
    sum: UVec3,
    /// The share of anything older that would still show.
    clear: u32,
    coat: u32,
    /// What `clear` was above the present coat.
    clear_above_coat: u32,
    /// That of the strongest dab of the present coat.
    coat_opacity: u8,
}

impl Layers {
    const WHOLE: u32 = 1 << 16;
    pub const BARE: Self = Self {
        sum: UVec3::ZERO,
        clear: Self::WHOLE,
        coat: 0,
        clear_above_coat: Self::WHOLE,
        coat_opacity: 0,
    };

    /// Puts a dab under those so far. Returns false if it makes no difference, whatever comes on top.
    #[inline]
    pub fn add_below(&mut self, paint: SoftPaint, opacity: u8) -> bool {
        let is_same_coat = paint.coat != 0 && paint.coat == self.coat;
        if opacity == 0 || is_same_coat && opacity <= self.coat_opacity {
            return false;
        }
        if !is_same_coat {
            self.coat = paint.coat;
            self.clear_above_coat = self.clear;
        }
        self.coat_opacity = opacity;
        let clear = self.clear_above_coat * u32::from(u8::MAX - opacity) / 255;
        self.sum += UVec3::from(paint.color.map(u32::from)) * (self.clear - clear);
        self.clear = clear;
        true
    }

    /// Whether anything older would change the colour by less than half a level.
    #[inline]
    pub fn is_solid(&self) -> bool {
        self.clear < Self::WHOLE / 512
    }

    /// A visible point's `state`, with this paint in place of its own.
    pub fn over(&self, state: PointState) -> PointState {
        let covered = Self::WHOLE - self.clear;
        let color = (self.sum + covered / 2) / covered.max(1);
        let opacity = (covered * PointState::OPAQUE + Self::WHOLE / 2) / Self::WHOLE;
        state.painted(color.to_array().map(|channel| channel as u8), opacity)
    }
}

impl Scene {
    /// The operation of `action` on `id`. Soft paint joins the coat of the open stroke.
    pub(super) fn operation_of(&mut self, id: CloudId, mut action: Action) -> Operation {
        let cloud = &self.clouds[id];
        if let Action::SoftPaint(paint) = &mut action
            && let Some(stroke) = &mut self.families[cloud.family].history.stroke
            && !stroke.is_a_peers
        {
            let new_coat = (cloud.snapshot().log.stamp().hash as u32).max(1);
            paint.coat = *stroke.coats.entry(id).or_insert(new_coat);
        }
        Operation::Brush(action)
    }

    /// Whether `brush` is soft paint that would hardly add to the last dab of the open stroke.
    pub(super) fn repeats_last_dab(&self, id: CloudId, brush: &Brush) -> bool {
        if let Action::SoftPaint(paint) = brush.action
            && let Shape::Sphere { center, radius } = brush.shape
            && let Some(cloud) = self.clouds.get(id)
            && let Some(stroke) = &self.families[cloud.family].history.stroke
            && let Some(&coat) = stroke.coats.get(&id)
            && let Some(last) = cloud.snapshot().log.last()
            && let Form::Capsule { to, radius: last_radius, .. } = last.region.form
        {
            let in_scan = cloud.world_to_scan().transform_point3(center);
            let step = last.region.frame.transform_point3(in_scan).distance(to.into());
            return SoftPaint::of(last.operation) == Some(SoftPaint { coat, ..paint })
                && last.region.classes == brush.classes
                && last_radius == radius
                && step < LEAST_STEP * radius;
        }
        false
    }
}
