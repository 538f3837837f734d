//! A program written against the first release, which names all that it promised.
//!
//! **This file may only be added to.** If a change to Mote stops it compiling, that change breaks
//! other people's programs too. Each release adds what it newly promises.
#![allow(clippy::type_complexity)]

use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::formats::{
    Attributes, ColorDepth, Columns, DecimalMark, MemoryPoints, PointBatch, PointSink, PointSource,
    ReadOptions, Scan, ScanSummary, Separator,
};
use mote_runtime::glam::{DAffine3, DMat4, DVec3, UVec2, Vec3};
use mote_runtime::render::vulkan::{Device, HostDevice, Target};
use mote_runtime::render::{
    BufferId, Command, Coverage, FrameStats, Kernel, Light, Lighting, Picture, Pixel, Plan, Rect,
    RenderSettings, SplatShape, Technique,
};
use mote_runtime::scene::collider::{
    ColliderEvent, ColliderOptions, Colliders, EngineMesh, Focus, HullJob, HullQueue, Mesh,
    RegionMesh, Winding, convex_hulls,
};
use mote_runtime::scene::{
    Access, Action, Appearance, Axes, Brush, CaptureMode, ClassSet, Clip, Cloud, CloudId,
    CloudSnapshot, ColorBy, LodMode, LodSettings, Point, Ray, Scene, Shape, View,
};
use mote_runtime::store::{Bounds, BuildOptions, CloudInfo, Layout, UpAxis};
use mote_runtime::{
    Error, ErrorKind, ImportOptions, Job, Prepared, Progress, Renderer, Result, ViewId, World,
    WorldGuard, finish_jobs, prepare,
};
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{DerefMut, Range};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

/// Each function or constant has this type.
macro_rules! items {
    ($($item:expr => $type:ty;)*) => { $(let _: $type = $item;)* };
}

/// Each struct has these public fields, of exactly these types.
macro_rules! fields {
    ($($struct:ty { $($field:tt: $type:ty),* $(,)? })*) => {
        $($(let _: fn($struct) -> $type = |value| value.$field;)*)*
    };
}

/// Each type implements these traits.
macro_rules! traits {
    ($([$($bounds:tt)*]: $($type:ty),*;)*) => {$({
        fn implements<T: $($bounds)*>() {}
        $(implements::<$type>();)*
    })*};
}

const _ROOT: fn() = || {
    use ErrorKind::*;
    items! {
        World::new => fn(Axes) -> Result<World>;
        World::lock => fn(&World) -> WorldGuard<'_>;
        World::open => fn(&World, &Path) -> Result<CloudId>;
        World::attach => fn(&World, CloudId, &Path, DAffine3) -> Result<CloudId>;
        World::export => fn(&World, CloudId, &Path) -> Result<Job>;
        WorldGuard::settings => for<'a> fn(&'a WorldGuard<'static>) -> &'a RenderSettings;
        WorldGuard::set_settings => fn(&mut WorldGuard<'static>, RenderSettings) -> Result<()>;
        WorldGuard::is_settled => fn(&WorldGuard<'static>, CloudId) -> Result<bool>;
        WorldGuard::points_drawn => fn(&WorldGuard<'static>, CloudId) -> u64;

        0u64 => ViewId;
        Renderer::standalone => fn(&World) -> Result<Renderer>;
        Renderer::on_device => fn(&World, Arc<Device>) -> Result<Renderer>;
        Renderer::planner => fn(&World, u64) -> Result<Renderer>;
        Renderer::device => fn(&Renderer) -> Option<&Arc<Device>>;
        Renderer::supports => fn(&Renderer, Technique) -> bool;
        Renderer::plan => for<'a> fn(&'a mut Renderer, ViewId, &View, Coverage) -> Result<&'a Plan>;
        Renderer::draw => fn(&mut Renderer, ViewId, &View) -> Result<FrameStats>;
        Renderer::draw_into =>
            for<'a> unsafe fn(&'a mut Renderer, ViewId, &View, Target, Coverage) -> Result<&'a Plan>;
        Renderer::shrink => fn(&mut Renderer) -> bool;
        Renderer::settle => fn(&mut Renderer, ViewId, &View) -> Result<FrameStats>;
        Renderer::wait => fn(&mut Renderer) -> Result<()>;
        Renderer::read => fn(&mut Renderer) -> Result<Picture>;
        Renderer::stats => fn(&Renderer, ViewId) -> FrameStats;
        Renderer::forget_view => fn(&mut Renderer, ViewId);

        Job::import => fn(&[PathBuf], &Path, &ImportOptions) -> Result<Job>;
        Job::import_points => fn(Doubled, &Path, &BuildOptions) -> Result<Job>;
        Job::verify => fn(&Path) -> Result<Job>;
        ImportOptions::from_text => fn(Vec<(String, String)>) -> Result<ImportOptions>;
        Job::output => fn(&Job) -> &Path;
        Job::progress => fn(&Job) -> &Progress;
        Job::outcome => fn(&Job) -> Option<Result<u64>>;
        Job::wait => fn(&Job) -> Result<u64>;
        finish_jobs => fn();
        prepare => fn(&Path, &Path, &ImportOptions) -> Result<Prepared>;
        |found| match found {
            Prepared::Ready(path) => Ok(path),
            Prepared::Converting(job) => Err(job),
        } => fn(Prepared) -> Result<PathBuf, Job>;

        Progress::report => fn(&Progress, u64, u64) -> Result<()>;
        Progress::check => fn(&Progress) -> Result<()>;
        Progress::fraction => fn(&Progress) -> f32;
        Progress::cancel => fn(&Progress);
        Progress::warn => fn(&Progress, String);
        Progress::take_warnings => fn(&Progress) -> Vec<String>;

        Error::new => fn(ErrorKind, String, &'static str) -> Error;
        Error::invalid => fn(&'static str, String) -> Error;
        Error::in_file => fn(Error, &'static str) -> Error;
        Error::kind => fn(&Error) -> ErrorKind;
        Error::path => fn(&Error) -> Option<&Path>;
        &[InvalidArgument, StaleHandle, NotFound, Io, Unsupported, Corrupt] => &[ErrorKind];
        &[Ambiguous, Cancelled, Gpu, OutOfMemory, Internal] => &[ErrorKind];
    }
    fields! { ImportOptions { read: ReadOptions, build: BuildOptions } }
    traits! {
        [Clone + Send + Sync]: World;
        [DerefMut<Target = Scene>]: WorldGuard;
        [Send]: Renderer;
        [Debug + Send + Sync]: Job, Prepared;
        [Clone + Debug + Default + Send + Sync]: ImportOptions, Progress;
        [Clone + Eq + std::error::Error + From<std::io::Error> + Send + Sync]: Error;
        [Copy + Debug + Eq + Send + Sync]: ErrorKind;
    }
};

const _FORMATS: fn() = || {
    use {ColorDepth::*, Separator::*};
    items! {
        Scan::open => fn(&[PathBuf], &ReadOptions) -> Result<Scan>;
        MemoryPoints::new => fn(PointBatch) -> Result<MemoryPoints>;
        Generator::new => fn(Kind, u64, u64) -> Generator;
        PointBatch::from_positions => fn(Vec<[f64; 3]>) -> PointBatch;
        PointBatch::from_positions_f32 => fn(Vec<[f32; 3]>) -> PointBatch;
        PointBatch::len => fn(&PointBatch) -> usize;
        PointBatch::is_empty => fn(&PointBatch) -> bool;
        PointBatch::position => fn(&PointBatch, usize) -> DVec3;
        ReadOptions::set => fn(&mut ReadOptions, &str, &str) -> Result<()>;
        &[Kind::Room, Kind::Objects, Kind::City] => &[Kind];
        Kind::Tripod => Kind;
        &[Unit, Bits8, Bits12, Bits16] => &[ColorDepth];
        &[DecimalMark::Point, DecimalMark::Comma] => &[DecimalMark];
        &[Space, Tab, Comma, Semicolon, Pipe] => &[Separator];
    }
    fields! {
        PointBatch {
            colors: Vec<[u8; 3]>, intensities: Vec<u16>, classes: Vec<u8>, normals: Vec<[f32; 3]>,
        }
        Attributes { rgb: bool, intensity: bool, classification: bool, normal: bool }
        ReadOptions {
            salvage: bool, columns: Option<Columns>, separator: Option<Separator>,
            decimal_mark: Option<DecimalMark>, color_depth: Option<ColorDepth>,
        }
    }
    traits! {
        [PointSource + Sync]: Scan, MemoryPoints, Generator;
        [PointSink]: Vec<PointBatch>;
        [Debug]: Scan;
        [Clone + Debug]: MemoryPoints;
        [Clone + Debug + Default + PartialEq + Send + Sync]: PointBatch;
        [Clone + Debug + Default + Eq + Send + Sync]: Attributes, ReadOptions, ScanSummary;
        [Clone + Debug + Eq + FromStr<Err = Error>]: Columns, ColorDepth, DecimalMark, Separator;
        [Copy + Debug + Eq]: Attributes, ColorDepth, DecimalMark, Separator, Kind;
    }
};

const _STORE: fn() = || {
    items! {
        Bounds { min: DVec3::ZERO, max: DVec3::ONE } => Bounds;
        Bounds::EMPTY => Bounds;
        Bounds::around => fn(DVec3, DVec3) -> Bounds;
        Bounds::of => fn(Vec<DVec3>) -> Bounds;
        Bounds::is_empty => fn(&Bounds) -> bool;
        [Bounds::center, Bounds::size] => [fn(&Bounds) -> DVec3; 2];
        [Bounds::union, Bounds::intersection] => [fn(Bounds, Bounds) -> Bounds; 2];
        Bounds::grown => fn(Bounds, f64) -> Bounds;
        Bounds::intersects => fn(&Bounds, &Bounds) -> bool;
        Bounds::contains => fn(&Bounds, DVec3) -> bool;
        Bounds::transformed => fn(&Bounds, &DAffine3) -> Bounds;
        BuildOptions::MAX_DEPTH => u8;
        BuildOptions::MAX_SUBSETS => u32;
        BuildOptions::MIN_MEMORY_BYTES => u64;
        BuildOptions::check => fn(&BuildOptions) -> Result<()>;
        &[Layout::Layered, Layout::Leaves { subsets: 1u32 }] => &[Layout];
        &[UpAxis::Z, UpAxis::Y] => &[UpAxis];
    }
    fields! {
        BuildOptions {
            scale: f64, up: UpAxis, layout: Layout, depth: Option<u8>,
            estimate_normals: bool, keep_attributes: bool, compress: bool, memory_bytes: u64,
        }
        CloudInfo {
            points: u64, bounds: Bounds, attributes: Attributes, scale: f64, up: UpAxis,
            layout: Layout,
        }
        CloudInfo { strays: u64, bounds_without_strays: Bounds }
    }
    traits! {
        [Clone + Debug + PartialEq + Send + Sync]: Bounds, BuildOptions, CloudInfo;
        [Copy]: Bounds;
        [Default]: BuildOptions;
        [Copy + Debug + Default + Eq]: Layout, UpAxis;
    }
};

const _SCENE: fn() = || {
    type Id = CloudId;
    let (place, frame) = (DVec3::ZERO, DAffine3::IDENTITY);
    items! {
        Scene::DEFAULT_CPU_MEMORY_BYTES => u64;
        Scene::set_cpu_memory_bytes => fn(&mut Scene, u64);
        [Scene::cpu_memory_bytes, Scene::cpu_bytes] => [fn(&Scene) -> u64; 2];
        Scene::cloud => fn(&Scene, Id) -> Result<&Cloud>;
        |scene| scene.clouds().collect() => fn(&Scene) -> Vec<(Id, &Cloud)>;
        Scene::remove => fn(&mut Scene, Id) -> Result<()>;
        Scene::set_transform => fn(&mut Scene, Id, DAffine3) -> Result<()>;
        Scene::set_appearance => fn(&mut Scene, Id, Appearance) -> Result<()>;
        Scene::point_count => fn(&Scene, Id, Access) -> Result<u64>;
        Scene::take_failures => fn(&mut Scene) -> Vec<(Id, Error)>;
        Scene::edit => fn(&mut Scene, Id, &Brush) -> Result<u64>;
        Scene::present_pieces => fn(&Scene, Id) -> Result<Vec<Id>>;
        Scene::first_ancestor => fn(&Scene, Id) -> Id;
        Scene::edit_uncounted => fn(&mut Scene, Id, &Brush) -> Result<()>;
        [Scene::begin_stroke, Scene::end_stroke] => [fn(&mut Scene, Id) -> Result<()>; 2];
        [Scene::undo, Scene::redo] => [fn(&mut Scene, Id) -> Result<bool>; 2];
        [Scene::undo_steps, Scene::redo_steps] => [fn(&Scene, Id) -> Result<usize>; 2];
        Scene::save_edits => fn(&Scene, Id, &Path) -> Result<()>;
        Scene::load_edits => fn(&mut Scene, Id, &Path) -> Result<Vec<Id>>;
        Scene::edits_to_bytes => fn(&Scene, Id, &Path) -> Result<Vec<u8>>;
        Scene::edits_from_bytes => fn(&mut Scene, Id, &[u8], &Path) -> Result<Vec<Id>>;
        Scene::capture => fn(&mut Scene, Id, &Shape, ClassSet, CaptureMode) -> Result<Option<Id>>;
        Scene::capture_uncounted =>
            fn(&mut Scene, Id, &Shape, ClassSet, CaptureMode) -> Result<Option<Id>>;
        Scene::duplicate => fn(&mut Scene, Id) -> Result<Id>;
        Scene::piece_to_bytes => fn(&Scene, Id, &Path) -> Result<Vec<u8>>;
        Scene::set_label => fn(&mut Scene, Id, Vec<u8>) -> Result<()>;
        Cloud::label => fn(&Cloud) -> &[u8];
        Scene::set_history_limit => fn(&mut Scene, usize);
        Scene::history_limit => fn(&Scene) -> usize;
        Scene::keep_changes => fn(&mut Scene);
        Scene::take_changes => fn(&mut Scene) -> Vec<(Id, Vec<u8>)>;
        Scene::apply_change => fn(&mut Scene, Id, &[u8]) -> Result<()>;
        World::raycast => fn(&World, Option<Id>, &Ray, Access) -> Result<Option<Point>>;
        World::find_nearest => fn(&World, Option<Id>, DVec3, f64, Access) -> Result<Option<Point>>;
        World::find_points =>
            fn(&World, Option<Id>, &Shape, ClassSet, usize, Access) -> Result<Vec<Point>>;
        World::edit => fn(&World, Id, &Brush) -> Result<u64>;
        World::capture => fn(&World, Id, &Shape, ClassSet, CaptureMode) -> Result<Option<Id>>;
        World::point_count => fn(&World, Id, Access) -> Result<u64>;
        World::save_edits => fn(&World, Id, &Path) -> Result<()>;
        World::load_edits => fn(&World, Id, &Path) -> Result<Vec<Id>>;
        World::edits_to_bytes => fn(&World, Id, &Path) -> Result<Vec<u8>>;
        World::edits_from_bytes => fn(&World, Id, &[u8], &Path) -> Result<Vec<Id>>;
        Scene::paste => fn(&mut Scene, Id, DAffine3) -> Result<Id>;
        Scene::pieces => fn(&Scene, Id) -> Result<Vec<Id>>;
        Scene::raycast => fn(&mut Scene, Option<Id>, &Ray, Access) -> Result<Option<Point>>;
        Scene::find_nearest =>
            fn(&mut Scene, Option<Id>, DVec3, f64, Access) -> Result<Option<Point>>;
        Scene::find_points =>
            fn(&mut Scene, Option<Id>, &Shape, ClassSet, usize, Access) -> Result<Vec<Point>>;

        Cloud::snapshot => fn(&Cloud) -> &CloudSnapshot;
        Cloud::info => fn(&Cloud) -> &CloudInfo;
        Cloud::path => fn(&Cloud) -> Option<&Path>;
        Cloud::parent => fn(&Cloud) -> Option<Id>;
        Cloud::is_present => fn(&Cloud) -> bool;
        Cloud::appearance => fn(&Cloud) -> &Appearance;
        [Cloud::transform, Cloud::scan_to_local] => [fn(&Cloud) -> &DAffine3; 2];
        [Cloud::scan_to_world, Cloud::world_to_scan] => [fn(&Cloud) -> &DAffine3; 2];
        Cloud::local_bounds => fn(&Cloud) -> Bounds;
        Cloud::measure => fn(&Cloud, DVec3, DVec3) -> f64;
        CloudSnapshot::info => fn(&CloudSnapshot) -> &CloudInfo;
        CloudSnapshot::bounds => fn(&CloudSnapshot) -> Bounds;
        CloudSnapshot::spacing => fn(&CloudSnapshot) -> Result<f64>;
        CloudSnapshot::point_count => fn(&CloudSnapshot) -> Result<u64>;

        Appearance::MAX_CLIPS => usize;
        Appearance::check => fn(&Appearance) -> Result<()>;
        Brush::new => fn(Action, Shape) -> Brush;
        Brush::with_classes => fn(Brush, ClassSet) -> Brush;
        [ClassSet::ALL, ClassSet::NONE] => [ClassSet; 2];
        ClassSet::contains => fn(&ClassSet, u8) -> bool;
        Shape::aligned_box => fn(Bounds) -> Shape;
        Ray::new => fn(DVec3, DVec3) -> Ray;
        LodSettings::check => fn(&LodSettings) -> Result<()>;
        View::MAX_SIDE => u32;
        View::new => fn(DAffine3, DMat4, UVec2, f64, f64) -> View;
        [View::perspective, View::orthographic] => [fn(DAffine3, f64, UVec2, f64, f64) -> View; 2];
        View::look_at => fn(DVec3, DVec3, DVec3) -> DAffine3;
        View::picture_size => fn(&View) -> UVec2;
        View::check => fn(&View) -> Result<()>;

        &[Access::Full, Access::Loaded] => &[Access];
        &[Action::Paint([0u8; 3]), Action::Erase, Action::Restore] => &[Action];
        &[Action::Select, Action::Deselect] => &[Action];
        &[Axes::ZUp, Axes::YUp, Axes::YUpLeftHanded] => &[Axes];
        &[CaptureMode::Cut, CaptureMode::Copy] => &[CaptureMode];
        &[Clip::KeepInside(frame), Clip::KeepOutside(frame)] => &[Clip];
        Clip::Plane { normal: place, distance: 0f64 } => Clip;
        &[ColorBy::Rgb, ColorBy::Intensity, ColorBy::Height] => &[ColorBy];
        &[ColorBy::Class, ColorBy::Normal] => &[ColorBy];
        &[LodMode::Prefix, LodMode::Discrete, LodMode::Continuous] => &[LodMode];
        Shape::Sphere { center: place, radius: 0f64 } => Shape;
        Shape::Capsule { from: place, to: place, radius: 0f64 } => Shape;
        Shape::Box { transform: frame, half_size: place } => Shape;
        &[Shape::Selection, Shape::Everything] => &[Shape];
    }
    fields! {
        Appearance {
            visible: bool, lit: bool, layers: u32, point_size: f32, color_by: ColorBy,
            classes: ClassSet, cull_by_normal: bool, clips: Vec<Clip>,
        }
        Appearance { show_strays: bool }
        Brush { action: Action, shape: Shape, classes: ClassSet }
        LodSettings {
            point_budget: Option<u64>, pixel_spacing: f64, density: f64, mode: LodMode,
            edge_weight: f64, far_weight: f64, reselect_interval: u32, select_in_background: bool,
            occlusion_culling: bool,
        }
        Point {
            cloud: Id, id: u64, position: DVec3, source_position: DVec3, normal: Vec3,
            color: [u8; 3], intensity: u16, class: u8, distance: f64,
        }
        Ray { from: DVec3, direction: DVec3, max_distance: f64, radius: f64 }
        View {
            camera: DAffine3, projection: DMat4, right_projection: Option<DMat4>, size: UVec2,
            near: f64, far: f64, layers: u32,
        }
    }
    traits! {
        [Send + Sync]: Scene, Cloud;
        [Clone + Send + Sync]: CloudSnapshot;
        [Copy + Debug + Default + Hash + Ord + Send + Sync]: CloudId;
        [Clone + Debug + Default + PartialEq + Send + Sync]: Appearance, LodSettings;
        [Copy + Debug + PartialEq + Send + Sync]: Brush, Clip, LodSettings, Point, Ray, Shape, View;
        [Copy + Debug + Eq]: Action, CaptureMode, ClassSet;
        [Copy + Debug + Default + Eq]: Access, Axes, ColorBy, LodMode;
        [FromIterator<u8>]: ClassSet;
    }
};

const _COLLIDER: fn() = || {
    items! {
        Colliders::new => fn(CloudSnapshot, ColliderOptions, Option<&[Focus]>) -> Result<Colliders>;
        Colliders::update => fn(&mut Colliders, &CloudSnapshot);
        Colliders::set_focus => fn(&mut Colliders, Option<&[Focus]>) -> Result<()>;
        Colliders::follow => fn(&mut Colliders, &Cloud, Option<&[Focus]>) -> Result<()>;
        Colliders::poll => fn(&mut Colliders) -> Option<ColliderEvent>;
        Colliders::wait => fn(&Colliders, Duration) -> bool;
        Colliders::is_settled => fn(&Colliders) -> bool;
        Colliders::regions_waiting => fn(&Colliders) -> usize;
        Colliders::voxel_size => fn(&Colliders) -> Option<f64>;
        ColliderOptions::check => fn(&ColliderOptions) -> Result<()>;
        [ColliderEvent::Added, ColliderEvent::Replaced] => [fn(RegionMesh) -> ColliderEvent; 2];
        ColliderEvent::Removed => fn(u64) -> ColliderEvent;
        ColliderEvent::Failed => fn(Error) -> ColliderEvent;
        Focus::new => fn(DVec3, f64) -> Focus;
        convex_hulls => fn(&CloudSnapshot, u32) -> Result<Vec<Mesh>>;
        HullQueue::start => fn(&mut HullQueue, CloudSnapshot, u32) -> Result<HullJob>;
        HullJob::take => fn(&HullJob, Duration) -> Option<Result<Vec<Mesh>>>;
        Mesh::is_empty => fn(&Mesh) -> bool;
        Mesh::for_engine => fn(&Mesh, &DAffine3, Winding) -> EngineMesh;
        &[Winding::Standard, Winding::Reversed] => &[Winding];
    }
    fields! {
        ColliderOptions { voxel_size: Option<f64>, simplify: f64, threads: usize }
        Focus { center: DVec3, radius: f64 }
        RegionMesh { id: u64, bounds: Bounds, mesh: Mesh }
        Mesh { vertices: Vec<DVec3>, triangles: Vec<[u32; 3]> }
        EngineMesh { origin: DVec3, vertices: Vec<[f32; 3]>, triangles: Vec<[u32; 3]> }
    }
    traits! {
        [Send + Sync]: Colliders, HullQueue, HullJob;
        [Clone + Debug + PartialEq + Send + Sync]: ColliderEvent, RegionMesh, Mesh, EngineMesh;
        [Copy + Debug + PartialEq]: ColliderOptions, Focus;
        [Default]: ColliderOptions, HullQueue, Mesh, EngineMesh;
        [Copy + Debug + Default + Eq]: Winding;
    }
};

const _RENDER: fn(Command) = |command| {
    items! {
        RenderSettings::MIN_GPU_MEMORY_BYTES => u64;
        RenderSettings::check => fn(&RenderSettings) -> Result<()>;
        Lighting::MAX_LIGHTS => usize;
        Light::Directional { direction: DVec3::Z, color: Vec3::ONE } => Light;
        Light::Point { position: DVec3::ZERO, range: 1f32, color: Vec3::ONE } => Light;
        &[SplatShape::Round, SplatShape::Square, SplatShape::Paraboloid] => &[SplatShape];
        &[Technique::Compute, Technique::Points] => &[Technique];
        &[Technique::Vertex, Technique::Geometry] => &[Technique];
        &[Coverage::Whole, Coverage::Bounds] => &[Coverage];

        Picture::buffer_bytes => fn(UVec2) -> u64;
        Picture::pixel => fn(&Picture, u32, u32) -> &Pixel;
        Picture::rgba => fn(&Picture) -> Vec<u8>;
        Pixel { color: [0u8; 4], depth: 0f32, normal: [0u8; 4] } => Pixel;
        [(); size_of::<Pixel>()] => [(); 12];
        Pixel::is_covered => fn(&Pixel) -> bool;
        Pixel::view_normal => fn(&Pixel) -> Vec3;
        Rect { min: UVec2::ZERO, max: UVec2::ONE } => Rect;
        Rect::size => fn(&Rect) -> UVec2;
        Rect::is_empty => fn(&Rect) -> bool;

        Plan::picture_size => fn(&Plan) -> UVec2;
        [BufferId(0u32), BufferId::UNIFORM, BufferId::PICTURE] => [BufferId; 3];
        BufferId::bindings => fn([BufferId; 2]) -> [BufferId; 8];
        Renderer::is_ready => fn(&Renderer) -> bool;
        Renderer::report_gpu_time => fn(&mut Renderer, ViewId, u32, std::time::Duration);
        Renderer::report_deposits => fn(&mut Renderer, ViewId, u64);
        FrameStats::gpu_ms => fn(&FrameStats) -> f64;
        Plan::counts_deposits => fn(&Plan) -> bool;
        BufferId::DEPOSITS => BufferId;
        Kernel::ALL => &'static [Kernel];
        [Kernel::name, Kernel::hlsl] => [fn(Kernel) -> &'static str; 2];
        Kernel::spirv => fn(Kernel) -> &'static [u32];

        Device::standalone => fn() -> Result<Arc<Device>>;
        Device::adopt => unsafe fn(&HostDevice) -> Result<Arc<Device>>;
        Device::name => fn(&Device) -> &str;
        HostDevice::new => fn(u64, u64, u64, u32) -> HostDevice;
        [Target::HostBuffer, Target::HostImage] => [fn(u64) -> Target; 2];
    }
    match command {
        Command::Create { buffer, bytes, .. } => {
            let _: (BufferId, u64) = (buffer, bytes);
        }
        Command::Destroy { buffer, .. } => {
            let _: BufferId = buffer;
        }
        Command::Upload { buffer, first_word, data, .. } => {
            let _: (BufferId, u32, Range<u32>) = (buffer, first_word, data);
        }
        Command::Dispatch { kernel, pages, groups, constants, .. } => {
            let _: (Kernel, [BufferId; 2], [u32; 3], [u32; 4]) = (kernel, pages, groups, constants);
        }
        _ => {}
    }
    fields! {
        RenderSettings {
            lod: LodSettings, target_frame_ms: f32, technique: Technique, splat_shape: SplatShape,
            blend: bool, blend_depth: f32, max_point_pixels: f32, dynamic_batching: bool,
            merge_draws: bool, eye_dome: f32, lighting: Lighting, gpu_memory_bytes: u64,
            upload_bytes_per_frame: u64,
        }
        RenderSettings { refine: bool, soft_edges: bool }
        Lighting { lights: Vec<Light>, ambient: Vec3, fog_color: Vec3, fog_density: f32 }
        FrameStats {
            points_drawn: u64, nodes_drawn: u64, points_resident: u64, draw_calls: u64,
            uploaded_bytes: u64, point_bytes: u64, gpu_bytes: u64, settled: bool,
            refined: bool, gpu_time: std::time::Duration, deposits: u64, points_hidden: u64,
        }
        Picture { size: UVec2, pixels: Vec<Pixel> }
        Plan {
            commands: Vec<Command>, data: Vec<u32>, size: UVec2, eyes: u32, bounds: Rect,
            has_lit_pixels: bool,
        }
        HostDevice {
            get_instance_proc_addr: *const std::ffi::c_void, instance: u64, physical_device: u64,
            device: u64, queue_family: u32, queue_index: u32, geometry_shader: bool,
        }
    }
    traits! {
        [Send + Sync]: Device;
        [Clone + Debug + Default + Send + Sync]: RenderSettings, Lighting, Plan;
        [Clone + Debug + PartialEq + Send + Sync]: RenderSettings, Lighting, Picture;
        [Clone + Debug + Eq]: Command, Target;
        [Copy + Debug + Send + Sync]: HostDevice, Target;
        [Copy + Debug + PartialEq]: Light, Pixel;
        [Default]: Pixel;
        [Copy + Debug + Default + Eq]: Coverage, FrameStats, Rect, SplatShape, Technique;
        [Copy + Debug + Hash + Ord]: BufferId, Kernel;
    }
};

/// A source of a program's own: another's points, twice as far apart.
struct Doubled(Box<dyn PointSource>);

struct Doubling<'a>(&'a mut dyn PointSink);

impl PointSource for Doubled {
    fn estimated_points(&self) -> u64 {
        self.0.estimated_points()
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        self.0.read(&mut Doubling(sink), progress)
    }
}

impl PointSink for Doubling<'_> {
    fn push(&mut self, batch: PointBatch) -> Result<()> {
        let positions = (0..batch.len()).map(|index| (batch.position(index) * 2.0).to_array());
        self.0.push(PointBatch::from_positions(positions.collect()))
    }

    fn restart(&mut self) -> Result<()> {
        self.0.restart()
    }
}

#[test]
fn a_tool_imports_verifies_attaches_and_exports() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (cloud, export) = (folder.path().join("pair.mote"), folder.path().join("pairs.xyz"));
    let pair = MemoryPoints::new(PointBatch::from_positions_f32(vec![[0.0; 3], [1.0; 3]]))?;
    Job::import_points(Doubled(Box::new(pair)), &cloud, &BuildOptions::default())?.wait()?;
    assert_eq!(Job::verify(&cloud)?.wait()?, 2);

    let world = World::new(Axes::ZUp)?;
    let id = world.open(&cloud)?;
    let piece = world.attach(id, &cloud, DAffine3::from_translation(DVec3::X * 10.0))?;
    assert_eq!(world.lock().pieces(id)?, [piece]);
    assert_eq!(world.export(id, &export)?.wait()?, 4);

    let mut batches: Vec<PointBatch> = Vec::new();
    Scan::open(&[export], &ReadOptions::default())?.read(&mut batches, &Progress::default())?;
    let places = batches.iter().flat_map(|batch| (0..batch.len()).map(|i| batch.position(i)));
    assert_eq!(Bounds::of(places), Bounds { min: DVec3::ZERO, max: DVec3::new(12.0, 2.0, 2.0) });
    Ok(())
}
