//! Changing a cloud's effects, and letting time pass for those that move by themselves.

use super::Effects;
use crate::{Cloud, CloudId, Scene, check_range, largest_scale};
use glam::Vec3;
use mote_formats::Result;

/// How far a cloud's waves have run, each from 0 to 1. They are summed from frame to frame, so a
/// change of frequency makes no jump.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cycles {
    pub sway: f64,
    pub ripple: f64,
}

impl Cloud {
    /// The cloud's effects.
    pub fn effects(&self) -> &Effects {
        &self.effects
    }

    /// The farthest that its effects can move a point, in the scan's units.
    #[doc(hidden)]
    pub fn motion_reach(&self) -> f64 {
        let reach = f64::from(self.effects.reach());
        if reach == 0.0 {
            return 0.0;
        }
        reach * largest_scale(&self.scan_to_local().inverse())
    }

    /// Takes on the effects of the cloud that it came from. Their places stay where they are in the scan.
    pub(crate) fn inherit_effects(&mut self, parent: &Self) {
        self.cycles = parent.cycles;
        self.effects = if self.info().fingerprint == parent.info().fingerprint {
            let to_own = *self.scan_to_local() * parent.scan_to_local().inverse();
            parent.effects.with_origins_moved(&to_own)
        } else {
            parent.effects.clone()
        };
    }
}

impl Scene {
    /// Changes the effects of a cloud or piece. Pieces that are taken from it later start with the
    /// same. Effects are not saved with edits.
    pub fn set_effects(&mut self, id: CloudId, effects: Effects) -> Result<()> {
        effects.check()?;
        let cloud = self.cloud_mut(id)?;
        let for_culling = |effects: &Effects| {
            let is_apart = effects.group != 0;
            (effects.reach(), effects.hides_all(), effects.leaves_surfaces_closed(), is_apart)
        };
        let changes_culling = for_culling(&cloud.effects) != for_culling(&effects);
        cloud.effects = effects;
        if changes_culling {
            self.relink(id);
        }
        Ok(())
    }

    /// Moves every sway and ripple on by `seconds`. Returns whether any point moved.
    pub fn advance_effects(&mut self, seconds: f64) -> Result<bool> {
        check_range("time in seconds", seconds, -1e9..=1e9)?;
        let mut has_moved = false;
        for cloud in self.clouds.values_mut() {
            let Effects { sway, ripple, .. } = cloud.effects;
            for (cycles, offset, frequency) in [
                (&mut cloud.cycles.sway, sway.offset, sway.frequency),
                (&mut cloud.cycles.ripple, ripple.offset, ripple.frequency),
            ] {
                let step = seconds * f64::from(frequency);
                if offset != Vec3::ZERO && step != 0.0 {
                    *cycles = (*cycles + step).rem_euclid(1.0);
                    has_moved = true;
                }
            }
        }
        Ok(has_moved)
    }
}
