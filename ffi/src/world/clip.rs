//! Hiding part of a cloud without editing it.

use super::cloud::MoteCloud;
use crate::geometry::MoteTransform;
use crate::support::prelude::*;
use glam::{DAffine3, DVec3};
use mote_runtime::scene::Clip;

/// What a clip keeps, in its own space.
#[repr(u32)]
#[derive(Clone, Copy)]
#[expect(clippy::enum_variant_names, reason = "inside and outside alone could mean kept or hidden")]
pub enum MoteClipKind {
    /// The inside of the cube from -1 to 1.
    KeepInside = 0,
    /// The outside of that cube.
    KeepOutside = 1,
    /// The side of the plane y = 0 that the y axis points away from.
    KeepBelow = 2,
}

/// Hides part of a cloud, from views and queries, without editing it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteClip {
    pub size: u32,
    pub kind: MaybeUninit<MoteClipKind>,
    /// From the clip's own space to the world.
    pub transform: MoteTransform,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteClip {
    fn defaults() -> Self {
        let kind = MaybeUninit::new(MoteClipKind::KeepInside);
        Self { size: 0, kind, transform: DAffine3::IDENTITY.into() }
    }
}

impl MoteClip {
    /// A plane's own space is put as close to `near` as it can be.
    pub(crate) fn of(clip: &Clip, near: DVec3) -> Self {
        let kind = match clip {
            Clip::KeepInside(_) => MoteClipKind::KeepInside,
            Clip::KeepOutside(_) => MoteClipKind::KeepOutside,
            _ => MoteClipKind::KeepBelow,
        };
        let size = size_of::<Self>() as u32;
        Self { size, kind: MaybeUninit::new(kind), transform: clip.frame(near).into() }
    }

    fn to_core(self) -> Result<Clip> {
        use MoteClipKind::{KeepBelow, KeepInside, KeepOutside};
        let transform = DAffine3::from(self.transform);
        if !(transform.is_finite() && transform.inverse().is_finite()) {
            let cause = "a clip's transform is not finite, or flattens space";
            return Err(Error::invalid(cause, "Give it three axes that are not in one plane"));
        }
        Ok(match choice::one_of(self.kind, [KeepInside, KeepOutside, KeepBelow], "clip kind")? {
            KeepInside => Clip::KeepInside(transform),
            KeepOutside => Clip::KeepOutside(transform),
            KeepBelow => {
                let normal = transform.matrix3.inverse().transpose() * DVec3::NEG_Y;
                Clip::Plane { normal, distance: normal.dot(transform.translation) }
            }
        })
    }
}

/// Fills `clip` with one that keeps the inside of the cube from -1 to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_clip(clip: *mut MoteClip, size: u32) -> MoteResult {
    call(|| sized::give(clip, size, "clip", Input::defaults()))
}

/// Replaces a cloud's clips, of which there may be 8. A point is shown if every clip keeps it.
/// `clips` may be null if `count` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_set_clips(
    cloud: MoteCloud,
    clips: *const MoteClip,
    count: u32,
) -> MoteResult {
    call(|| {
        let clips = sized::read_all(clips, count, "clips")?.into_iter().map(MoteClip::to_core);
        cloud.with(|scene, id| {
            let mut look = scene.cloud(id)?.appearance().clone();
            look.clips = clips.collect::<Result<_>>()?;
            scene.set_appearance(id, look)
        })
    })
}
