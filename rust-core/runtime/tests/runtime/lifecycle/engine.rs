//! A stand-in for an engine: it does what the events say, and has just enough physics to fall.

use crate::support::{Fixture, batch_of};
use glam::{DAffine3, DVec3};
use mote_runtime::World;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::lifecycle::{
    Body, CollisionShape, Event, Host, Key, Label, Lifecycle, Mover, Source, StaticOptions,
};
use mote_runtime::scene::collider::EngineMesh;
use mote_runtime::scene::{Action, Appearance, Axes, Brush, CaptureMode, ClassSet, CloudId, Shape};
use mote_runtime::store::{Bounds, BuildOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

pub const STEP: f64 = 1.0 / 60.0;
pub const CLOUD: Key = Key(1);
pub const GROUND: Key = Key(2);

/// A floor of 40 x 4 m from the origin, 4 cm apart, with a closed box of 1 x 1 x 1 m above it, from
/// (2, 1, 1). The floor has class 2, and the box class 6.
pub static YARD: LazyLock<Fixture> = LazyLock::new(|| {
    let floor = (0..1001 * 101).map(|i| DVec3::new(f64::from(i % 1001), f64::from(i / 1001), 0.0));
    let cube = (0..26 * 26 * 26).map(|i| glam::IVec3::new(i % 26, i / 26 % 26, i / 676));
    let shell = cube.filter(|at| at.min_element() == 0 || at.max_element() == 25);
    let shell = shell.map(|at| at.as_dvec3() + DVec3::new(50.0, 25.0, 25.0));
    let places: Vec<DVec3> = floor.chain(shell).map(|at| at * 0.04).collect();
    let mut batch = batch_of(DVec3::ZERO, places.iter().copied());
    batch.classes = places.iter().map(|at| if at.z > 0.5 { 6 } else { 2 }).collect();
    Fixture::build("yard", MemoryPoints::new(batch).unwrap(), &BuildOptions::default())
});

pub fn between(min: [f64; 3], max: [f64; 3]) -> Shape {
    Shape::aligned_box(Bounds { min: min.into(), max: max.into() })
}

pub fn the_box() -> Shape {
    between([1.5, 0.5, 0.5], [3.5, 2.5, 2.5])
}

#[derive(Default)]
pub struct Seen {
    pub shapes: BTreeMap<(Key, u64), Arc<CollisionShape>>,
    pub hulls: BTreeMap<Key, (Vec<EngineMesh>, Option<f64>)>,
    pub labels: BTreeMap<Key, Option<Label>>,
    pub hidden: BTreeSet<Key>,
    pub passing: BTreeSet<Key>,
    /// The events that change nothing above.
    pub others: Vec<Event>,
}

pub struct Engine {
    pub life: Lifecycle,
    pub seen: Seen,
    pub movers: Vec<Mover>,
    next_key: u64,
}

impl Engine {
    pub fn new() -> Self {
        let life = Lifecycle::new(World::new(Axes::ZUp).unwrap(), Host::default());
        Self { life, seen: Seen::default(), movers: Vec::new(), next_key: 1000 }
    }

    /// With the yard open as [`CLOUD`].
    pub fn with_yard() -> Self {
        let mut engine = Self::new();
        engine.open(CLOUD);
        engine
    }

    pub fn open(&mut self, key: Key) {
        self.life.open(key, Source::File(YARD.path.clone()), Some(YARD.path.clone())).unwrap();
        self.take(false);
    }

    pub fn world(&self) -> &World {
        self.life.world()
    }

    pub fn id(&self, key: Key) -> CloudId {
        self.life.state(key).cloud().unwrap()
    }

    pub fn points(&self, key: Key) -> u64 {
        self.world().point_count(self.id(key), Default::default()).unwrap()
    }

    pub fn cut(&mut self, key: Key, shape: Shape) -> Key {
        let cut = self.world().capture(self.id(key), &shape, ClassSet::ALL, CaptureMode::Cut);
        self.follow();
        self.life.key_of(cut.unwrap().unwrap()).unwrap()
    }

    pub fn erase(&mut self, key: Key, shape: Shape) {
        let (id, brush) = (self.id(key), Brush::new(Action::Erase, shape));
        self.world().lock().edit_uncounted(id, &brush).unwrap();
        self.follow();
    }

    pub fn look(&self, key: Key, change: impl FnOnce(&mut Appearance)) {
        let mut look = Appearance::default();
        change(&mut look);
        let id = self.id(key);
        self.world().lock().set_appearance(id, look).unwrap();
    }

    pub fn add_ground(&self, key: Key, cloud: Key, change: impl FnOnce(&mut StaticOptions)) {
        let mut options = StaticOptions::default();
        change(&mut options);
        self.life.set_body(key, cloud, Body::Static(options));
    }

    pub fn settle(&mut self, body: Key) {
        self.life.wait_for_body(body);
        self.take(false);
        assert!(self.life.is_body_settled(body));
    }

    pub fn follow(&mut self) {
        self.life.follow();
        self.take(false);
    }

    pub fn take(&mut self, has_time: bool) {
        while let Some(event) = self.life.poll(has_time) {
            self.show(event);
        }
    }

    fn show(&mut self, event: Event) {
        let seen = &mut self.seen;
        match event {
            Event::PieceAdded { cloud, label, .. } => {
                self.next_key += 1;
                self.life.adopt(Key(self.next_key), cloud).unwrap();
                seen.labels.insert(Key(self.next_key), label);
            }
            Event::PieceRestored { key, label, .. } => _ = seen.labels.insert(key, label),
            Event::Hidden { key } => assert!(seen.hidden.insert(key)),
            Event::Shown { key } => assert!(seen.hidden.remove(&key)),
            Event::ShapeChanged { key, part, shape: Some(shape), .. } => {
                seen.shapes.insert((key, part), shape);
            }
            Event::ShapeChanged { key, part, .. } => _ = seen.shapes.remove(&(key, part)).unwrap(),
            Event::HullsReady { key, hulls, mass } => _ = seen.hulls.insert(key, (hulls, mass)),
            Event::Passing { key, passes: true, .. } => assert!(seen.passing.insert(key)),
            Event::Passing { key, .. } => assert!(seen.passing.remove(&key)),
            Event::Held { key, position, velocity } => {
                let mover = self.movers.iter_mut().find(|mover| mover.key == key).unwrap();
                mover.position = position;
                mover.velocity = velocity;
            }
            Event::Opened { key } => {
                // The world's coordinates are the scan's own.
                let id = self.id(key);
                let place = self.world().lock().cloud(id).unwrap().scan_to_local().inverse();
                self.world().lock().set_transform(id, place).unwrap();
                self.look(key, |_| ());
                self.seen.others.push(event);
            }
            other => seen.others.push(other),
        }
    }

    /// The heights of a static body's triangles under or over a place.
    pub fn heights(&self, body: Key, cloud: Key, at: DVec3) -> Vec<f64> {
        let Some(id) = self.life.state(cloud).cloud() else { return Vec::new() };
        let place: DAffine3 = *self.world().lock().cloud(id).unwrap().transform();
        let local = place.inverse().transform_point3(at);
        let parts = self.seen.shapes.range((body, 0)..=(body, u64::MAX)).map(|(_, shape)| shape);
        let is_near = |shape: &&Arc<CollisionShape>| {
            shape.bounds.contains(local.with_z(shape.bounds.center().z))
        };
        let mut heights = Vec::new();
        for mesh in parts.filter(is_near).map(|shape| &shape.mesh) {
            let corner =
                |i: u32| mesh.origin + glam::Vec3::from(mesh.vertices[i as usize]).as_dvec3();
            for [a, b, c] in mesh.triangles.iter().map(|triangle| triangle.map(corner)) {
                let side = |from: DVec3, to: DVec3| (to - from).cross(local - from).z;
                let weights = DVec3::new(side(b, c), side(c, a), side(a, b));
                if weights.min_element() >= 0.0 && weights.element_sum() > 0.0 {
                    let height = weights.dot(DVec3::new(a.z, b.z, c.z)) / weights.element_sum();
                    heights.push(height + place.translation.z);
                }
            }
        }
        heights
    }

    /// One frame and one physics step. A mover is a point, which [`GROUND`] stops.
    pub fn frame(&mut self) {
        self.life.update();
        self.take(true);
        let movers = if self.life.needs_movers() { self.movers.as_slice() } else { &[] };
        self.life.step(movers, STEP);
        self.life.catch_up();
        self.take(false);
        for index in 0..self.movers.len() {
            let mut mover = self.movers[index];
            let before = mover.position.z;
            mover.velocity.z -= 9.8 * STEP;
            mover.position += mover.velocity * STEP;
            let is_crossed = |height: &f64| (mover.position.z..=before + 1e-6).contains(height);
            let heights = self.heights(GROUND, CLOUD, mover.position);
            if let Some(height) = heights.into_iter().find(is_crossed) {
                mover.position.z = height;
                mover.velocity.z = 0.0;
            }
            self.movers[index] = mover;
        }
    }

    /// Runs frames far faster than a game would, so that little is built between them.
    pub fn until(&mut self, condition: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !condition(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "waited in vain");
            self.frame();
            std::thread::sleep(Duration::from_micros(200));
        }
    }
}
