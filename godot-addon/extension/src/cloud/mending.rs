//! Made points: for holes, behind cuts, and in craters.

use super::job::MoteJob;
use super::node::MoteCloud3D;
use super::placing;
use super::queries::access;
use crate::region::{self, MoteRegion};
use crate::{files, math, report, world};
use godot::prelude::*;
use mote_runtime::World;
use mote_runtime::scene::Crater;

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Fills the holes that floors, walls and ground have within [param region], in their own pattern, and returns how many points it made. Doors and windows stay open, unless the region is drawn closely around one.
    ///
    /// Without [param wait] it returns 0 at once, and the points appear some frames later.
    #[func(gd_self)]
    fn mend(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        report::or_empty(|| {
            let (shape, _) = region::shape_of(region)?;
            let id = Self::required(&this)?;
            if wait {
                return Self::change(id, true, |world, id| world.mend(id, &shape));
            }
            MoteJob::start(|| Ok(world::get()?.start_mending(id, &shape)?.into()));
            Ok(0)
        }) as i64
    }

    /// As [method cut]. In the same undo step it fills the floor and walls that the points hid, and closes the piece's underside and back.
    #[func(gd_self)]
    fn cut_and_mend(this: Gd<Self>, region: Option<Gd<MoteRegion>>) -> Option<Gd<MoteCloud3D>> {
        report::or_empty(|| {
            let (shape, classes) = region::shape_of(region)?;
            let cut = |world: &World, id| world.cut_and_mend(id, &shape, classes);
            Ok(Self::change(Self::required(&this)?, true, cut)?.and_then(Self::of))
        })
    }

    /// As [method erase_sphere], but leaves a crater with a floor, and returns how many points it made for that. [param normal] points out of the surface into the air, as a hit's does. With zero, the air is taken to be above the ground, and on the side of a wall that has a floor.
    ///
    /// Without [param wait] the same points are erased, and the crater follows those that are loaded.
    #[func(gd_self)]
    fn erase_crater(
        this: Gd<Self>,
        center: Vector3,
        radius: f64,
        #[opt(default = Vector3::ZERO)] normal: Vector3,
        #[opt(default = true)] wait: bool,
    ) -> i64 {
        let crater = Crater::new(math::point(center), radius).with_normal(math::point(normal));
        let erase = |world: &World, id| world.erase_crater(id, &crater, access(wait));
        report::or_empty(|| Self::change(Self::required(&this)?, wait, erase)) as i64
    }

    /// As [method export_points], less the points that were made and not measured.
    #[func(gd_self)]
    fn export_measured(this: Gd<Self>, path: GString) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let id = Self::required(&this)?;
            placing::place_all();
            Ok(world::get()?.export_measured(id, &files::output(&path)?)?.into())
        })
    }
}
