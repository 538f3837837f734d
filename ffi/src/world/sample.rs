//! Points for particles.

use super::cloud::MoteCloud;
use super::info::{ACCESSES, MoteAccess};
use super::region::{MoteRegion, read_region};
use crate::geometry::{MoteColor, MoteVec3, MoteVec3f};
use crate::support::prelude::*;
use mote_runtime::scene::Sampling;

/// One point of a sample.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteParticle {
    /// In the world.
    pub position: MoteVec3,
    /// The surface's direction in the world, of length 1.
    pub normal: MoteVec3f,
    /// The point's own colour, with its paint.
    pub color: MoteColor,
}

/// Writes up to `capacity` visible points of this cloud, spread evenly over its surfaces in `region`,
/// and their `count`. Take them just before an erase or a cut, or from the piece after it.
/// Normals are turned to the side of `facing`, such as a hit's normal, or with zero away from the
/// sample's middle. With loaded access it never waits. `particle_size` is the size of one particle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_sample_points(
    cloud: MoteCloud,
    region: *const MoteRegion,
    facing: MoteVec3,
    access: MaybeUninit<MoteAccess>,
    particles: *mut MoteParticle,
    particle_size: u32,
    capacity: u32,
    count: *mut u32,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let access = choice::read(access, ACCESSES, "access")?;
        let (shape, classes) = read_region(region)?;
        let sampling = Sampling::new(shape, capacity as usize)
            .with_classes(classes)
            .with_facing(facing.into());
        let points = cloud.with_world(|world, id| world.sample_points(id, &sampling, access))?;
        let described = points.iter().map(|point| MoteParticle {
            position: point.position.into(),
            normal: point.normal.into(),
            color: point.color.into(),
        });
        sized::fill(particles, particle_size, capacity, "particles", described)?;
        *count = points.len() as u32;
        Ok(())
    })
}
