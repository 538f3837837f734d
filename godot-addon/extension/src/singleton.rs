//! The methods of the `Mote` singleton: statistics, imports, and queries over all clouds.

use crate::cloud::job::{MoteJob, Started};
use crate::cloud::{self, MoteCloud3D};
use crate::settings::{self, Mote, TECHNIQUES};
use crate::{files, gpu, report, stage, world};
use godot::classes::World3D;
use godot::prelude::*;
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::lifecycle::{Source, StaticOptions};
use mote_runtime::store::BuildOptions;
use mote_runtime::{Error, Job};

#[godot_api(secondary)]
impl Mote {
    /// Mote's release, such as "1.2.0".
    #[func]
    fn get_version() -> GString {
        env!("CARGO_PKG_VERSION").into()
    }

    /// Sets every property to its project setting again.
    #[func]
    fn reset_settings() {
        settings::load();
    }

    /// The work of the last frame, summed over its views: [code]points_drawn[/code], [code]points_hidden[/code], [code]nodes_drawn[/code], [code]draw_calls[/code], [code]uploaded_bytes[/code], [code]shadow_points[/code] and [code]views[/code]; what the GPU has since told of a frame a little older, [code]gpu_ms[/code] (0 if it is not known) and [code]deposits[/code]; whether every view was [code]refined[/code], so that more frames at rest would not change it; the memory in use, [code]gpu_bytes[/code] and [code]cpu_bytes[/code]; the open [code]clouds[/code]; and the [code]executor_name[/code] ("native", "engine", "meshes" or "none") and [code]technique[/code] really used.
    #[func]
    fn get_stats() -> VarDictionary {
        let (frame, shadow_points) = stage::last_frame();
        let (cpu_bytes, clouds) = report::or_empty(|| {
            world::with_scene(|scene| Ok((scene.cpu_bytes(), scene.clouds().count())))
        });
        let technique = TECHNIQUES.iter().position(|&known| known == frame.technique);
        let mut stats = VarDictionary::new();
        stats.set("executor_name", frame.executor.unwrap_or("none"));
        stats.set("refined", !frame.is_refining && !frame.is_incomplete);
        stats.set("gpu_ms", frame.work.gpu_ms());
        for (name, value) in [
            ("technique", technique.unwrap_or(0) as u64),
            ("views", frame.views),
            ("points_drawn", frame.work.points_drawn),
            ("points_hidden", frame.work.points_hidden),
            ("nodes_drawn", frame.work.nodes_drawn),
            ("draw_calls", frame.work.draw_calls),
            ("uploaded_bytes", frame.work.uploaded_bytes),
            ("deposits", frame.work.deposits),
            ("gpu_bytes", frame.work.gpu_bytes),
            ("shadow_points", shadow_points),
            ("cpu_bytes", cpu_bytes),
            ("clouds", clouds as u64),
        ] {
            stats.set(name, value as i64);
        }
        stats
    }

    /// Whether the executor that drew the last frame can use [param technique].
    #[func]
    fn is_technique_supported(technique: i32) -> bool {
        report::or_empty(|| {
            Ok(gpu::supports(report::choose("the technique", technique, &TECHNIQUES)?))
        })
    }

    /// Converts scans, or folders of them, into one [code].mote[/code] file. [param options] are those of [member MoteCloud3D.import_options].
    #[func]
    fn import_scans(
        scans: PackedStringArray,
        output: GString,
        options: VarDictionary,
    ) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let scans: Vec<_> = scans.as_slice().iter().map(files::on_disk).collect();
            Ok(Job::import(&scans, &files::output(&output)?, &files::options::parse(&options)?)?
                .into())
        })
    }

    /// Does ahead of time the conversion that [method MoteCloud3D.open] would start, so that it then opens at once.
    #[func]
    fn prepare(scan: GString, options: VarDictionary) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let source = files::locate(&scan, &options)?;
            Ok(match &source {
                Source::Converting(job) => Started::Running(job.clone()),
                Source::File(file) => {
                    source.open(&world::get()?).map(|_| Started::AlreadyDone(file.clone()))?
                }
                _ => Started::AlreadyDone(files::canonical(&scan).into()),
            })
        })
    }

    /// Builds ahead of time the shapes that a [MoteStaticBody3D] with this [param voxel_size] and [param simplify] has for a scan that is [method prepare]d, so that it only has to read them. Exporting a game does this for the bodies in its scenes.
    #[func]
    fn prepare_shapes(
        scan: GString,
        options: VarDictionary,
        voxel_size: f64,
        simplify: f64,
    ) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let mut body = StaticOptions::default();
            body.voxel_size = voxel_size;
            body.simplify = simplify;
            let source = files::locate(&scan, &options)?;
            Ok(body.bake(&source, &files::collider_folders()[0])?.into())
        })
    }

    /// Checks every byte of a [code].mote[/code] file, such as one that the game has downloaded.
    #[func]
    fn verify(path: GString) -> Gd<MoteJob> {
        MoteJob::start(|| Ok(Job::verify(&files::on_disk(&path))?.into()))
    }

    /// Makes up a scan of a "room", of loose "objects", of a "city", or of a hall from a "tripod",
    /// as a [code].mote[/code] file.
    #[func]
    fn generate(
        kind: GString,
        points: i64,
        output: GString,
        #[opt(default = 0)] seed: i64,
    ) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let kind = match &*kind.to_string() {
                "room" => Kind::Room,
                "objects" => Kind::Objects,
                "city" => Kind::City,
                "tripod" => Kind::Tripod,
                other => {
                    let cause = format!("there is no kind of scan called \"{other}\"");
                    return Err(Error::invalid(cause, "Use room, objects, city or tripod"));
                }
            };
            let source = Generator::new(kind, points.max(0) as u64, seed as u64);
            Ok(Job::import_points(source, &files::output(&output)?, &BuildOptions::default())?
                .into())
        })
    }

    /// As [method MoteCloud3D.raycast], over every visible cloud in [param world].
    #[func]
    fn raycast(
        world: Option<Gd<World3D>>,
        from: Vector3,
        direction: Vector3,
        #[opt(default = f64::INFINITY)] max_distance: f64,
        #[opt(default = true)] wait: bool,
    ) -> VarDictionary {
        report::or_empty(|| cloud::raycast_world(world, from, direction, max_distance, wait))
    }

    /// The cloud that a body from [method MoteCloud3D.make_static_body] or [method MoteCloud3D.make_rigid_body] belongs to, or null.
    #[func]
    fn get_cloud_of(collider: Option<Gd<Object>>) -> Option<Gd<MoteCloud3D>> {
        cloud::of_body(&collider?.try_cast().ok()?)
    }

    /// The exact point behind a result of [method PhysicsDirectSpaceState3D.intersect_ray], in the form of [method MoteCloud3D.raycast]. It is empty if the ray hit no cloud's body.
    #[func]
    fn find_hit_point(hit: VarDictionary, #[opt(default = true)] wait: bool) -> VarDictionary {
        let cloud = Self::get_cloud_of(hit.get("collider").and_then(|body| body.try_to().ok()));
        match (cloud, hit.get("position").and_then(|place| place.try_to().ok())) {
            (Some(cloud), Some(place)) => {
                MoteCloud3D::find_nearest(cloud, place, f64::INFINITY, wait)
            }
            _ => VarDictionary::new(),
        }
    }
}
