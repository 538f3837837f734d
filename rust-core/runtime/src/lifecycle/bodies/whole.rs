//! A cloud's surface all at once and with no body, for an editor to bake a navigation mesh over.

use super::options::StaticOptions;
use super::solid::Solid;
use super::surface::Surface;
use crate::lifecycle::clouds::Host;
use crate::{Error, Result, World};
use mote_scene::CloudId;
use mote_scene::collider::{EngineMesh, Focus, is_large};
use mote_store::Bounds;
use std::time::Duration;

/// As [`Lifecycle::surface`](crate::lifecycle::Lifecycle::surface).
pub(in crate::lifecycle) fn whole_surface(
    world: &World,
    host: &Host,
    id: CloudId,
    mut options: StaticOptions,
    within: Option<Bounds>,
) -> Result<Vec<EngineMesh>> {
    options.streamed = within.is_some();
    options.waits = true;
    let scene = world.lock();
    let cloud = scene.cloud(id)?;
    if within.is_none() && is_large(cloud.snapshot(), &options.for_scan(cloud.info().scale)) {
        return Err(Error::invalid(
            format!("a scan of {} points is too large to mesh whole", cloud.info().points),
            "Give the bounds of the part that you need, or a larger voxel size",
        ));
    }
    let solid = Solid::of(cloud, options.solid_when_hidden);
    let mut surface = Surface::new(cloud, &solid.snapshot, options, host)?;
    let within = within.map(|bounds| bounds.transformed(cloud.world_to_scan()));
    drop(scene);

    if let Some(bounds) = within {
        let around = Focus::new(bounds.center(), bounds.size().length() / 2.0);
        surface.colliders.set_focus(Some(&[around]))?;
    }
    surface.colliders.wait(Duration::MAX);
    while surface.take_part()? {}
    Ok(surface.parts.values().map(|part| part.mesh.clone()).collect())
}
