//! Rays, nearest points, counts and measures.

use super::node::MoteCloud3D;
use super::placing;
use crate::region::{self, MoteRegion};
use crate::{math, report, world};
use glam::DVec3;
use godot::classes::World3D;
use godot::prelude::*;
use mote_runtime::scene::{Access, CloudId, Point, Ray, Scene};
use mote_runtime::{Error, Result, World};

pub(super) fn access(wait: bool) -> Access {
    if wait { Access::Full } else { Access::Loaded }
}

fn doubles(point: DVec3) -> PackedFloat64Array {
    point.to_array().into()
}

fn describe(point: &Point) -> VarDictionary {
    let mut described = VarDictionary::new();
    described.set("position", math::vector3(point.position));
    described.set("normal", math::vector3(point.normal.as_dvec3()));
    described.set("color", math::color(point.color));
    described.set("source_position", &doubles(point.source_position));
    described.set("cloud", &MoteCloud3D::of(point.cloud).to_variant());
    described.set("point_id", point.id as i64);
    described.set("classification", point.class);
    described.set("intensity", point.intensity);
    described.set("synthetic", point.synthetic);
    described.set("distance", point.distance);
    described
}

fn ray(from: Vector3, direction: Vector3, max_distance: f64) -> Ray {
    let mut ray = Ray::new(math::point(from), math::point(direction));
    ray.max_distance = max_distance;
    ray
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// The first point that a ray hits in this cloud or its pieces. The result is empty, or has [code]position[/code], [code]normal[/code], [code]color[/code], [code]classification[/code], [code]intensity[/code], [code]distance[/code], [code]point_id[/code], whether it is [code]synthetic[/code] (made and not measured), the [code]cloud[/code] or piece that has the point, and its [code]source_position[/code] in the scan's own coordinates, as a [PackedFloat64Array].
    ///
    /// Without [param wait], only loaded points are hit. Any thread may cast rays, and find points.
    #[func(gd_self)]
    fn raycast(
        this: Gd<Self>,
        from: Vector3,
        direction: Vector3,
        #[opt(default = f64::INFINITY)] max_distance: f64,
        #[opt(default = true)] wait: bool,
    ) -> VarDictionary {
        let ray = ray(from, direction, max_distance);
        let hit = Self::query(&this, |world, id| world.raycast(Some(id), &ray, access(wait)));
        hit.as_ref().map(describe).unwrap_or_default()
    }

    /// The point nearest to [param position], in the form of [method raycast].
    #[func(gd_self)]
    pub fn find_nearest(
        this: Gd<Self>,
        position: Vector3,
        #[opt(default = f64::INFINITY)] max_distance: f64,
        #[opt(default = true)] wait: bool,
    ) -> VarDictionary {
        let place = math::point(position);
        let found = Self::query(&this, |world, id| {
            world.find_nearest(Some(id), place, max_distance, access(wait))
        });
        found.as_ref().map(describe).unwrap_or_default()
    }

    /// Up to [param limit] points of this cloud and its pieces in [param region], as packed arrays of one length: [code]positions[/code], [code]normals[/code], [code]colors[/code], [code]classes[/code], [code]intensities[/code], [code]synthetic[/code] and [code]point_ids[/code]; and [code]source_positions[/code], with three numbers a point. Coarse detail comes first, so a list that is cut off still spans the region.
    #[func(gd_self)]
    fn find_points(
        this: Gd<Self>,
        region: Option<Gd<MoteRegion>>,
        #[opt(default = 100_000)] limit: i64,
        #[opt(default = true)] wait: bool,
    ) -> VarDictionary {
        let points = Self::query(&this, |world, id| {
            let (shape, classes) = region::shape_of(region)?;
            world.find_points(Some(id), &shape, classes, limit.max(0) as usize, access(wait))
        });
        let (each, mut columns) = (|| points.iter(), VarDictionary::new());
        columns.set(
            "positions",
            &each().map(|p| math::vector3(p.position)).collect::<PackedVector3Array>(),
        );
        columns.set(
            "normals",
            &each().map(|p| math::vector3(p.normal.into())).collect::<PackedVector3Array>(),
        );
        columns.set("colors", &each().map(|p| math::color(p.color)).collect::<PackedColorArray>());
        columns.set("classes", &each().map(|p| p.class).collect::<PackedByteArray>());
        columns
            .set("intensities", &each().map(|p| p.intensity.into()).collect::<PackedInt32Array>());
        columns
            .set("synthetic", &each().map(|p| u8::from(p.synthetic)).collect::<PackedByteArray>());
        columns.set("point_ids", &each().map(|p| p.id as i64).collect::<PackedInt64Array>());
        let sources = each().flat_map(|p| p.source_position.to_array());
        columns.set("source_positions", &sources.collect::<PackedFloat64Array>());
        columns
    }

    /// The points neither erased nor cut out. Pieces count their own. Without [param wait], the count may lag behind edits that did not wait.
    #[func(gd_self)]
    fn get_point_count(this: Gd<Self>, #[opt(default = true)] wait: bool) -> i64 {
        Self::poll(&this);
        let Some(id) = Self::id_of(&this) else { return 0 };
        report::or_empty(|| world::get()?.point_count(id, access(wait))) as i64
    }

    /// What is known of the scan: its [code]points[/code], how many of them are [code]strays[/code], its [code]min[/code] and [code]max[/code] in its own coordinates, its [code]attributes[/code] ("rgb", "intensity", "classification", "normal") the [code]scale[/code] chosen on import or declared by the scan, and its [code]metres_per_unit[/code] along each of its axes. Empty until it is open.
    #[func(gd_self)]
    fn get_scan_info(this: Gd<Self>) -> VarDictionary {
        let mut described = VarDictionary::new();
        if let Some(info) = Self::ask(&this, |scene, id| Ok(Some(scene.cloud(id)?.info().clone())))
        {
            let names = info.attributes.names().map(GString::from);
            described.set("points", info.points as i64);
            described.set("strays", info.strays as i64);
            described.set("min", &doubles(info.bounds.min));
            described.set("max", &doubles(info.bounds.max));
            described.set("attributes", &names.collect::<PackedStringArray>());
            described.set("scale", info.scale);
            described.set("metres_per_unit", &doubles(info.metres_per_unit()));
        }
        described
    }

    /// The distance between two places in the scan's own units, however the node is scaled.
    #[func(gd_self)]
    fn measure(this: Gd<Self>, from: Vector3, to: Vector3) -> f64 {
        Self::ask(&this, |scene, id| {
            Ok(scene.cloud(id)?.measure(math::point(from), math::point(to)))
        })
    }

    /// A place in the scan's own coordinates: three numbers, since a [Vector3] is too coarse for a survey's.
    #[func(gd_self)]
    fn global_to_source(this: Gd<Self>, position: Vector3) -> PackedFloat64Array {
        doubles(Self::ask(&this, |scene, id| {
            Ok(scene.cloud(id)?.world_to_scan().transform_point3(math::point(position)))
        }))
    }

    /// Where the scan's own coordinates lie in the scene.
    #[func(gd_self)]
    fn source_to_global(this: Gd<Self>, x: f64, y: f64, z: f64) -> Vector3 {
        math::vector3(Self::ask(&this, |scene, id| {
            Ok(scene.cloud(id)?.scan_to_world().transform_point3(DVec3::new(x, y, z)))
        }))
    }
}

impl MoteCloud3D {
    /// A cloud that is not open gives an empty answer and no error, since games ask every frame.
    fn ask<T: Default>(
        this: &Gd<Self>,
        question: impl FnOnce(&mut Scene, CloudId) -> Result<T>,
    ) -> T {
        report::or_empty(|| match Self::placed(this)? {
            Some(id) => world::with_scene(|scene| question(scene, id)),
            None => Ok(T::default()),
        })
    }

    /// As [`ask`](Self::ask), of the pieces too, and outside the world's lock.
    fn query<T: Default>(
        this: &Gd<Self>,
        question: impl FnOnce(&World, CloudId) -> Result<T>,
    ) -> T {
        report::or_empty(|| {
            let Some(id) = Self::placed(this)? else { return Ok(T::default()) };
            placing::place_changed();
            question(&world::get()?, id)
        })
    }
}

pub fn raycast_world(
    world: Option<Gd<World3D>>,
    from: Vector3,
    direction: Vector3,
    max_distance: f64,
    wait: bool,
) -> Result<VarDictionary> {
    let world =
        world.ok_or_else(|| Error::invalid("the world is null", "Give a node's get_world_3d()"))?;
    let mut ray = ray(from, direction, max_distance);
    ray.only_shown_in = Some(world.get_scenario().to_u64());
    placing::place_changed();
    let hit = world::get()?.raycast(None, &ray, access(wait))?;
    Ok(hit.as_ref().map(describe).unwrap_or_default())
}
