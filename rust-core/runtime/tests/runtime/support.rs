//! Fixtures, and a renderer that fails its test on any validation finding.

use glam::{DVec3, UVec2};
use mote_reference::{Camera, ColoredPoint, read_points};
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::formats::{
    Attributes, Grid, MemoryPoints, PointBatch, PointSource, Positions, ReadOptions, Scan,
};
use mote_runtime::render::vulkan::{Device, Findings};
use mote_runtime::render::{FrameStats, Picture, RenderSettings};
use mote_runtime::scene::{
    Access, Action, Appearance, Axes, Brush, CaptureMode, ClassSet, CloudId, Scene, Shape, View,
};
use mote_runtime::store::{self, BuildOptions, CloudInfo, NodeInfo, NodePoints, NodeSource};
use mote_runtime::{Progress, Renderer, Result, World};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

/// A `.mote` file, and the points that it was built from.
pub struct Fixture {
    pub path: PathBuf,
    pub points: Vec<ColoredPoint>,
}

impl Fixture {
    pub fn build(name: &str, mut source: impl PointSource, options: &BuildOptions) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.mote"));
        store::build(&mut source, &path, options, &Progress::default()).unwrap();
        Self { path, points: read_points(&mut source).unwrap() }
    }

    /// A scan from `../shared`.
    pub fn shared(name: &str) -> Self {
        let path = mote_reference::shared(&format!("scans/{name}"));
        let scan = Scan::open(&[path], &ReadOptions::default()).unwrap();
        Self::build(name, scan, &BuildOptions::default())
    }

    /// A world whose coordinates are the scan's own.
    pub fn open(&self) -> (World, CloudId) {
        open(&self.path)
    }
}

pub fn open(path: &Path) -> (World, CloudId) {
    let world = World::new(Axes::ZUp).unwrap();
    let id = world.open(path).unwrap();
    let local_to_scan = world.lock().cloud(id).unwrap().scan_to_local().inverse();
    world.lock().set_transform(id, local_to_scan).unwrap();
    (world, id)
}

/// A number from 0 to 1 that looks random.
pub fn noise(seed: u64) -> f64 {
    let mixed =
        (0..3).fold(seed.wrapping_add(1), |x, _| (x ^ x >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    (mixed >> 11) as f64 / (1u64 << 53) as f64
}

/// Points on a lattice of 0.1 mm around `origin`.
pub fn batch_of(origin: DVec3, places: impl Iterator<Item = DVec3>) -> PointBatch {
    let grid = Grid { offset: origin, step: DVec3::splat(1e-4) };
    let steps = places.map(|place| (place * 1e4).round().as_ivec3().into()).collect();
    PointBatch::new(Positions::Gridded(grid, steps))
}

pub const UTM: DVec3 = DVec3::new(693_000.0, 3_916_000.0, 100.0);

pub fn hill_height(x: f64, y: f64) -> f64 {
    0.6 * (x * 0.9).sin() * (y * 0.7).cos()
}

/// Scattered over 10 x 10 m at [`UTM`]. A point's colour is its index, and its class that modulo 3.
pub static HILLS: LazyLock<Fixture> = LazyLock::new(|| {
    let place = |i: u64| {
        let (x, y) = (noise(2 * i) * 10.0, noise(2 * i + 1) * 10.0);
        DVec3::new(x, y, hill_height(x, y))
    };
    let mut batch = batch_of(UTM, (0..160_000).map(place));
    batch.colors = (0..160_000u32).map(|i| [i as u8, (i >> 8) as u8, (i >> 16) as u8]).collect();
    batch.classes = (0..160_000u32).map(|i| (i % 3) as u8).collect();
    Fixture::build("hills", MemoryPoints::new(batch).unwrap(), &BuildOptions::default())
});

/// A white floor of 20 x 20 m from the origin, 2 cm apart with some jitter, facing up.
/// West of x = 10 it has class 2 and intensity 1000; east of it, class 6 and intensity 3000.
pub static FLOOR: LazyLock<Fixture> = LazyLock::new(|| {
    let along = |cell: u64, seed: u64| (cell as f64 + 0.25 + 0.5 * noise(seed)) * 0.02;
    let mut batch = batch_of(
        DVec3::ZERO,
        (0..1_000_000).map(|i| DVec3::new(along(i % 1000, 2 * i), along(i / 1000, 2 * i + 1), 0.0)),
    );
    batch.colors = vec![[255; 3]; 1_000_000];
    batch.normals = vec![[0.0, 0.0, 1.0]; 1_000_000];
    batch.classes = (0..1_000_000).map(|i| if i % 1000 < 500 { 2 } else { 6 }).collect();
    batch.intensities = (0..1_000_000).map(|i| if i % 1000 < 500 { 1000 } else { 3000 }).collect();
    Fixture::build("floor", MemoryPoints::new(batch).unwrap(), &BuildOptions::default())
});

pub static ROOM: LazyLock<Fixture> = LazyLock::new(|| {
    Fixture::build("room", Generator::new(Kind::Room, 1_200_000, 1), &BuildOptions::default())
});

pub fn camera(eye: [f64; 3], target: [f64; 3]) -> Camera {
    Camera { eye: eye.into(), target: target.into(), fov: 1.0, size: UVec2::new(240, 160) }
}

/// Sees all of the floor from above, with east to the right.
pub fn over_floor() -> Camera {
    camera([10.0, 9.0, 20.0], [10.0, 10.0, 0.0])
}

pub fn view_of(camera: &Camera) -> View {
    View::perspective(
        View::look_at(camera.eye, camera.target, DVec3::Z),
        camera.fov,
        camera.size,
        0.01,
        5000.0,
    )
}

pub struct Rig {
    pub world: World,
    pub cloud: CloudId,
    renderer: Option<Renderer>,
    findings: Findings,
}

impl Rig {
    pub fn new((world, cloud): (World, CloudId)) -> Self {
        let findings = Findings::default();
        let renderer =
            Some(Renderer::on_device(&world, Device::validated(&findings).unwrap()).unwrap());
        Self { world, cloud, renderer, findings }
    }

    pub fn renderer(&mut self) -> &mut Renderer {
        self.renderer.as_mut().unwrap()
    }

    /// Changes the default settings.
    pub fn set(&self, change: impl FnOnce(&mut RenderSettings)) {
        let mut settings = RenderSettings::default();
        change(&mut settings);
        self.world.lock().set_settings(settings).unwrap();
    }

    /// Changes the default look.
    pub fn look(&self, change: impl FnOnce(&mut Appearance)) {
        let mut appearance = Appearance::default();
        change(&mut appearance);
        self.world.lock().set_appearance(self.cloud, appearance).unwrap();
    }

    pub fn draw_view(&mut self, view: &View) -> (Picture, FrameStats) {
        let stats = self.renderer().settle(0, view).unwrap();
        (self.renderer().read().unwrap(), stats)
    }

    pub fn draw(&mut self, camera: &Camera) -> Picture {
        self.draw_view(&view_of(camera)).0
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.renderer = None;
        let findings = self.findings.take();
        assert!(findings.is_empty() || std::thread::panicking(), "{findings:#?}");
    }
}

/// The pixel that shows `place`.
pub fn pixel_at(
    picture: &Picture,
    camera: &Camera,
    place: [f64; 3],
) -> mote_runtime::render::Pixel {
    let at = camera.project(place.into());
    *picture.pixel(at.x as u32, at.y as u32)
}

pub fn covered_share(picture: &Picture) -> f64 {
    picture.pixels.iter().filter(|pixel| pixel.is_covered()).count() as f64
        / picture.pixels.len() as f64
}

pub type Fault = Box<dyn Fn(&NodeInfo) -> Result<()> + Send + Sync>;

/// A source whose reads may hang, and whose reads of points may fail.
pub struct Faulty(pub Arc<dyn NodeSource>, pub Fault);

impl NodeSource for Faulty {
    fn info(&self) -> &CloudInfo {
        self.0.info()
    }

    fn root(&self) -> NodeInfo {
        self.0.root()
    }

    fn children(&self, node: &NodeInfo) -> Result<Vec<NodeInfo>> {
        drop(self.1(node));
        self.0.children(node)
    }

    fn points(&self, node: &NodeInfo, wanted: Attributes) -> Result<NodePoints> {
        self.1(node)?;
        self.0.points(node, wanted)
    }
}

/// A ball on the hills, in a world whose coordinates are the scan's.
pub fn hill_ball(x: f64, y: f64, radius: f64) -> Shape {
    Shape::Sphere { center: UTM + DVec3::new(x, y, hill_height(x, y)), radius }
}

pub fn dab(scene: &mut Scene, id: CloudId, action: Action, shape: Shape) {
    scene.edit_uncounted(id, &Brush::new(action, shape)).unwrap();
}

pub fn cut_out(scene: &mut Scene, id: CloudId, shape: Shape) -> CloudId {
    scene.capture(id, &shape, ClassSet::ALL, CaptureMode::Cut).unwrap().unwrap()
}

/// The id and colour of each visible point of `id` itself, in order.
pub fn colors_of(scene: &mut Scene, id: CloudId) -> Vec<(u64, [u8; 3])> {
    let all =
        scene.find_points(Some(id), &Shape::Everything, ClassSet::ALL, usize::MAX, Access::Full);
    let own = all.unwrap().into_iter().filter(|point| point.cloud == id);
    let mut colors: Vec<_> = own.map(|point| (point.id, point.color)).collect();
    colors.sort_unstable();
    colors
}

/// The same for `id` and then each of its pieces.
pub fn family_colors(scene: &mut Scene, id: CloudId) -> Vec<Vec<(u64, [u8; 3])>> {
    let members = [vec![id], scene.present_pieces(id).unwrap()].concat();
    members.into_iter().map(|id| colors_of(scene, id)).collect()
}
