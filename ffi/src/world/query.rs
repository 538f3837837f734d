//! Finding points, and measuring between them.

use super::cloud::MoteCloud;
use super::info::{ACCESSES, MoteAccess};
use super::region::{MoteRegion, read_region};
use super::{MoteWorld, WorldObject};
use crate::geometry::{MoteColor, MoteVec3, MoteVec3f};
use crate::support::prelude::*;
use mote_runtime::scene::{Access, CloudId, Point, Ray, Scene};
use std::sync::Arc;

/// Where and how a query looks.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteQueryOptions {
    pub size: u32,
    pub access: MaybeUninit<MoteAccess>,
    /// Only this cloud and its pieces, or null for every cloud.
    pub scope: MoteCloud,
    /// How far a ray goes, or how far away the nearest point may be. The default has no limit.
    pub max_distance: f64,
    /// How close to a point a ray must pass. 0 follows the points' spacing, so no ray slips through.
    pub ray_radius: f64,
    /// Has a ray hit only the clouds that are visible in `space`.
    pub only_visible: MoteBool,
    /// Must be zero.
    pub reserved: u32,
    pub space: u64,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteQueryOptions {
    fn defaults() -> Self {
        Self {
            size: 0,
            access: choice::write(Access::default(), ACCESSES),
            scope: MoteCloud::default(),
            max_distance: f64::INFINITY,
            ray_radius: 0.0,
            only_visible: 0,
            reserved: 0,
            space: 0,
        }
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

/// One point of a cloud.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MotePoint {
    /// The cloud or piece that has it, or null if no point was found.
    pub cloud: MoteCloud,
    /// Names the point in its file, in whichever piece it is.
    pub id: u64,
    /// Where it is in the world.
    pub position: MoteVec3,
    /// Where it is in the scan's own coordinates.
    pub source_position: MoteVec3,
    /// How far it is from the ray's start or the place asked about, in world units; else 0.
    pub distance: f64,
    /// In the world. Where the scan has none, rays and nearest points fit one, and others give zero.
    pub normal: MoteVec3f,
    /// Its paint, or else its own colour.
    pub color: MoteColor,
    pub intensity: u32,
    pub classification: u32,
    /// Whether it was made by mending, and not measured.
    pub synthetic: MoteBool,
    pub reserved: u32,
}

struct Query {
    owner: Arc<WorldObject>,
    scope: Option<CloudId>,
    access: Access,
    options: MoteQueryOptions,
}

impl Query {
    unsafe fn new(world: MoteWorld, options: *const MoteQueryOptions) -> Result<Self> {
        let (owner, options) = (world.get()?, sized::read_or_defaults(options, "options")?);
        let scope = (options.scope.id != 0).then(|| options.scope.get()).transpose()?;
        if scope.as_ref().is_some_and(|scope| !Arc::ptr_eq(&scope.owner, &owner)) {
            return Err(Error::invalid("the scope is in another world", "Query its own world"));
        }
        let access = choice::read(options.access, ACCESSES, "access")?;
        Ok(Self { owner, scope: scope.map(|scope| scope.id), access, options })
    }

    fn describe(&self, scene: &Scene, point: &Point) -> MotePoint {
        MotePoint {
            cloud: self.owner.handle_of(scene, point.cloud),
            id: point.id,
            position: point.position.into(),
            source_position: point.source_position.into(),
            distance: point.distance,
            normal: point.normal.into(),
            color: point.color.into(),
            intensity: point.intensity.into(),
            classification: point.class.into(),
            synthetic: point.synthetic.into(),
            reserved: 0,
        }
    }
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_query_options(
    options: *mut MoteQueryOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Finds the first visible point along a ray. With full access it may read the disk.
/// `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_raycast(
    world: MoteWorld,
    from: MoteVec3,
    direction: MoteVec3,
    options: *const MoteQueryOptions,
    hit: *mut MotePoint,
    hit_size: u32,
) -> MoteResult {
    call(|| {
        let (hit, query) = (Output::new(hit, hit_size, "hit")?, Query::new(world, options)?);
        let mut ray = Ray::new(from.into(), direction.into());
        (ray.max_distance, ray.radius) = (query.options.max_distance, query.options.ray_radius);
        ray.only_shown_in = (query.options.only_visible != 0).then_some(query.options.space);
        let world = &query.owner.world;
        if let Some(point) = world.raycast(query.scope, &ray, query.access)? {
            hit.set(query.describe(&world.lock(), &point));
        }
        Ok(())
    })
}

/// Finds the visible point nearest to `place`. With full access it may read the disk.
/// `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_find_nearest(
    world: MoteWorld,
    place: MoteVec3,
    options: *const MoteQueryOptions,
    point: *mut MotePoint,
    point_size: u32,
) -> MoteResult {
    call(|| {
        let (found, query) =
            (Output::new(point, point_size, "point")?, Query::new(world, options)?);
        let (world, reach) = (&query.owner.world, query.options.max_distance);
        if let Some(point) = world.find_nearest(query.scope, place.into(), reach, query.access)? {
            found.set(query.describe(&world.lock(), &point));
        }
        Ok(())
    })
}

/// Writes up to `capacity` of the visible points in `region`, and their `count`. Coarse levels come
/// first, so a full array still spans the region. With full access it may read the disk.
/// `options` may be null. `point_size` is the size of one point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_find_points(
    world: MoteWorld,
    region: *const MoteRegion,
    options: *const MoteQueryOptions,
    points: *mut MotePoint,
    point_size: u32,
    capacity: u32,
    count: *mut u32,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let ((shape, classes), query) = (read_region(region)?, Query::new(world, options)?);
        let world = &query.owner.world;
        let found =
            world.find_points(query.scope, &shape, classes, capacity as usize, query.access)?;
        let described = found.iter().map(|point| query.describe(&world.lock(), point));
        sized::fill(points, point_size, capacity, "points", described)?;
        *count = found.len().min(capacity as usize) as u32;
        Ok(())
    })
}

/// Gives the distance between two places in the world, in the units of the cloud's scan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_measure(
    cloud: MoteCloud,
    from: MoteVec3,
    to: MoteVec3,
    distance: *mut f64,
) -> MoteResult {
    call(|| {
        let distance = pointer::output(distance, "distance")?;
        *distance = cloud.with(|scene, id| Ok(scene.cloud(id)?.measure(from.into(), to.into())))?;
        Ok(())
    })
}

/// Gives the scan's own coordinates of a place in the world. A piece that has been moved takes its
/// coordinates with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_world_to_source(
    cloud: MoteCloud,
    place: MoteVec3,
    source: *mut MoteVec3,
) -> MoteResult {
    call(|| {
        let source = pointer::output(source, "source")?;
        let transform = cloud.with(|scene, id| Ok(*scene.cloud(id)?.world_to_scan()))?;
        *source = transform.transform_point3(place.into()).into();
        Ok(())
    })
}

/// Gives the place in the world of the scan's own coordinates, such as a surveyed mark's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_source_to_world(
    cloud: MoteCloud,
    source: MoteVec3,
    place: *mut MoteVec3,
) -> MoteResult {
    call(|| {
        let place = pointer::output(place, "place")?;
        let transform = cloud.with(|scene, id| Ok(*scene.cloud(id)?.scan_to_world()))?;
        *place = transform.transform_point3(source.into()).into();
        Ok(())
    })
}
