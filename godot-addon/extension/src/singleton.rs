//! The `Mote` singleton: settings, statistics, imports, and queries over all clouds.

use crate::cloud::{self, MoteCloud3D};
use crate::files::{self, Located};
use crate::job::{self, MoteJob, Started};
use crate::settings::{self, TECHNIQUES};
use crate::{gpu, report, stage, world};
use godot::classes::World3D;
use godot::prelude::*;
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::render::RenderSettings;
use mote_runtime::scene::Scene;
use mote_runtime::store::BuildOptions;
use mote_runtime::{Error, Job};

fn defaults() -> RenderSettings {
    RenderSettings::default()
}

/// Settings that all point clouds share, and work that belongs to no one cloud.
///
/// Each property starts as the project setting of the same name under [code]mote/rendering/[/code], and may change at any time.
#[derive(GodotClass)]
#[class(init, singleton)]
pub struct Mote {
    base: Base<Object>,
    /// The most points drawn in one view, for all clouds together. 0 draws every point in sight.
    #[var(hint = RANGE, hint_string = "0,50000000,1,or_greater")]
    #[init(val = defaults().lod.point_budget.unwrap_or(0) as i64)]
    pub point_budget: i64,
    /// Above zero, the budget is lowered until the GPU draws a frame's clouds in this many milliseconds.
    #[var(hint = RANGE, hint_string = "0,100,0.1,or_greater,suffix:ms")]
    pub target_frame_ms: f32,
    /// No detail is added once points are this many pixels apart.
    #[var(hint = RANGE, hint_string = "0.1,16,0.01")]
    #[init(val = defaults().lod.pixel_spacing)]
    pub pixel_spacing: f64,
    /// Above zero, replaces [member pixel_spacing]: the points wanted a square metre are this over ln(1 + distance).
    #[var(hint = RANGE, hint_string = "0,1000000,1,or_greater")]
    pub density: f64,
    /// How finely detail follows distance: one of the [code]LOD_[/code] constants.
    #[var(hint = ENUM, hint_string = "Prefix,Discrete,Continuous")]
    pub lod_mode: i32,
    /// The priority of the picture's edge when the budget is short. The middle has 1.
    #[var(hint = RANGE, hint_string = "0.01,1,0.01")]
    #[init(val = defaults().lod.edge_weight)]
    pub edge_weight: f64,
    /// The priority at the far plane when the budget is short. The near plane has 1.
    #[var(hint = RANGE, hint_string = "0.01,1,0.01")]
    #[init(val = defaults().lod.far_weight)]
    pub far_weight: f64,
    /// Detail is chosen every this many frames.
    #[var(hint = RANGE, hint_string = "1,60,1")]
    #[init(val = 1)]
    pub reselect_interval: i32,
    /// Chooses detail on another thread, a frame behind.
    #[var]
    #[init(val = defaults().lod.select_in_background)]
    pub select_in_background: bool,
    /// Points that lie behind a cloud's closed surfaces are not drawn, and take none of the budget.
    #[var]
    #[init(val = defaults().lod.occlusion_culling)]
    pub occlusion_culling: bool,
    /// What runs the GPU's work: one of the [code]EXECUTOR_[/code] constants.
    #[var(hint = ENUM, hint_string = "Automatic,Native,Engine")]
    pub executor: i32,
    /// How points become pixels: one of the [code]TECHNIQUE_[/code] constants. All but compute need the native executor.
    #[var(hint = ENUM, hint_string = "Compute,Points,Vertex,Geometry")]
    pub technique: i32,
    /// The shape of a point that covers several pixels: one of the [code]SPLAT_[/code] constants.
    #[var(hint = ENUM, hint_string = "Round,Square,Paraboloid")]
    pub splat_shape: i32,
    /// Averages the points of a surface that share a pixel. Without it, the nearest wins.
    #[var]
    #[init(val = defaults().blend)]
    pub blend: bool,
    /// Points blend within their size plus this share of their depth.
    #[var(hint = RANGE, hint_string = "0,1,0.0001")]
    #[init(val = defaults().blend_depth)]
    pub blend_depth: f32,
    /// The most pixels across one point.
    #[var(hint = RANGE, hint_string = "1,2048,1")]
    #[init(val = defaults().max_point_pixels)]
    pub max_point_pixels: f32,
    /// Sharpens the picture and smooths its edges over the first frames of a view at rest.
    #[var]
    #[init(val = defaults().refine)]
    pub refine: bool,
    /// The strength of eye-dome lighting, which outlines shapes without normals. 1 is usual.
    #[var(hint = RANGE, hint_string = "0,4,0.01,or_greater")]
    pub eye_dome: f32,
    /// Sizes points by UnityPIC's augmented lists, which draw whole nodes.
    #[var]
    pub dynamic_batching: bool,
    /// Has the techniques other than compute draw many nodes in one call.
    #[var]
    #[init(val = defaults().merge_draws)]
    pub merge_draws: bool,
    /// How fine shadows are: the points that cast them lie this many to a right angle, seen from the camera. 0 casts none.
    #[var(hint = RANGE, hint_string = "0,1024,1")]
    #[init(val = 192)]
    pub shadow_detail: i32,
    /// The most mebibytes of points in memory.
    #[var(hint = RANGE, hint_string = "1,8192,1,or_greater,suffix:MiB")]
    #[init(val = (Scene::DEFAULT_CPU_MEMORY_BYTES >> 20) as i32)]
    pub cpu_memory_mb: i32,
    /// The most mebibytes of points on the GPU.
    #[var(hint = RANGE, hint_string = "1,8192,1,or_greater,suffix:MiB")]
    #[init(val = (defaults().gpu_memory_bytes >> 20) as i32)]
    pub gpu_memory_mb: i32,
    /// The most mebibytes of points sent to the GPU in one frame.
    #[var(hint = RANGE, hint_string = "1,64,1,or_greater,suffix:MiB")]
    #[init(val = (defaults().upload_bytes_per_frame >> 20) as i32)]
    pub upload_mb_per_frame: i32,
}

#[godot_api]
impl Mote {
    /// Native on Vulkan where that is safe, and otherwise the engine's.
    #[constant]
    const EXECUTOR_AUTOMATIC: i32 = 0;
    /// Mote submits to Godot's Vulkan queue. On a GPU with one queue, no other thread may load textures or meshes meanwhile.
    #[constant]
    const EXECUTOR_NATIVE: i32 = 1;
    /// The same kernels run through [RenderingDevice].
    #[constant]
    const EXECUTOR_ENGINE: i32 = 2;
    /// Compute shaders: the fastest.
    #[constant]
    const TECHNIQUE_COMPUTE: i32 = 0;
    /// One pixel a point, through the rasteriser.
    #[constant]
    const TECHNIQUE_POINTS: i32 = 1;
    /// Pixels far away, and near by quads made in the vertex shader.
    #[constant]
    const TECHNIQUE_VERTEX: i32 = 2;
    /// Pixels far away, and near by quads made in a geometry shader.
    #[constant]
    const TECHNIQUE_GEOMETRY: i32 = 3;
    /// Discs.
    #[constant]
    const SPLAT_ROUND: i32 = 0;
    /// Squares.
    #[constant]
    const SPLAT_SQUARE: i32 = 1;
    /// Discs that bulge towards the camera, so that neighbours meet halfway.
    #[constant]
    const SPLAT_PARABOLOID: i32 = 2;
    /// Each node draws as many of its points as its nearest part needs.
    #[constant]
    const LOD_PREFIX: i32 = 0;
    /// Each node is drawn whole or not at all.
    #[constant]
    const LOD_DISCRETE: i32 = 1;
    /// Points are thinned one by one, so that density has no steps.
    #[constant]
    const LOD_CONTINUOUS: i32 = 2;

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
            Ok(Job::import(&scans, &job::output(&output)?, &files::options::parse(&options)?)?
                .into())
        })
    }

    /// Does ahead of time the conversion that [method MoteCloud3D.open] would start, so that it then opens at once.
    #[func]
    fn prepare(scan: GString, options: VarDictionary) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let located = files::locate(&scan, &options)?;
            Ok(match &located {
                Located::Converting(job) => Started::Running(job.clone()),
                Located::OnDisk(file) => {
                    located.open().map(|_| Started::AlreadyDone(file.clone()))?
                }
                Located::Packed(file) => Started::AlreadyDone(file.into()),
            })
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
            Ok(Job::import_points(source, &job::output(&output)?, &BuildOptions::default())?.into())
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
