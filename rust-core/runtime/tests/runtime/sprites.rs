//! What the sprite path asks of a host. Its pictures are tested in Godot, and its HLSL under Mono.

use crate::support::*;
use glam::{DAffine3, DVec3, Vec3};
use mote_runtime::World;
use mote_runtime::render::{FrameStats, RenderSettings};
use mote_runtime::scene::{Action, Clip, CloudId, Effects, View};
use mote_runtime::sprites::{Purpose, SheetId, Sprites};
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

/// Keeps the sheets' sizes, and fails if it is asked for one that it has not got.
struct Host {
    sprites: Sprites,
    settings: RenderSettings,
    purpose: Purpose,
    sheets: HashMap<SheetId, u64>,
    most_uploaded: u64,
}

impl Host {
    fn new(world: &World, purpose: Purpose) -> Self {
        let (settings, sheets) = Default::default();
        Self { sprites: Sprites::new(world), settings, purpose, sheets, most_uploaded: 0 }
    }

    fn take_changes(&mut self) {
        let changes = self.sprites.take_changes();
        for (id, texels) in changes.made {
            assert_eq!(texels.values.len(), texels.size.element_product() as usize);
            assert!(self.sheets.insert(id, size_of_val(&*texels.values) as u64).is_none());
        }
        changes.freed.iter().for_each(|id| assert!(self.sheets.remove(id).is_some()));
    }

    fn draw(&mut self, view: &View) -> FrameStats {
        self.sprites.update(0, self.purpose, &[*view], &self.settings).unwrap();
        self.take_changes();
        assert!(self.drawn_sheets().iter().all(|id| self.sheets.contains_key(id)));
        let stats = self.sprites.frame(0, self.purpose).unwrap().stats;
        self.most_uploaded = self.most_uploaded.max(stats.uploaded_bytes);
        stats
    }

    fn drawn_sheets(&self) -> HashSet<SheetId> {
        self.sprites.frame(0, self.purpose).unwrap().draws.iter().map(|draw| draw.sheet).collect()
    }

    fn draw_until(&mut self, view: &View, mut is_done: impl FnMut(&Self, FrameStats) -> bool) {
        let start = Instant::now();
        loop {
            let stats = self.draw(view);
            if is_done(self, stats) {
                return;
            }
            assert!(start.elapsed() < Duration::from_secs(120), "it never ends");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn settle(&mut self, view: &View) -> FrameStats {
        self.draw_until(view, |_, stats| stats.settled);
        self.draw(view)
    }

    fn bytes(&self) -> u64 {
        self.sheets.values().sum()
    }
}

fn over_hills() -> View {
    let middle = UTM + DVec3::new(5.0, 5.0, 0.0);
    let mut view = view_of(&camera((middle + DVec3::new(0.0, -1.0, 14.0)).into(), middle.into()));
    view.size *= 8;
    view
}

fn look(world: &World, id: CloudId, change: impl FnOnce(&mut mote_runtime::scene::Appearance)) {
    let mut scene = world.lock();
    let mut look = scene.cloud(id).unwrap().appearance().clone();
    change(&mut look);
    scene.set_appearance(id, look).unwrap();
}

#[test]
fn no_frame_packs_or_uploads_more_than_its_share() {
    let (world, id) = HILLS.open();
    let mut loaded = Host::new(&world, Purpose::Points);
    assert_eq!(loaded.settle(&over_hills()).points_drawn, HILLS.points.len() as u64);
    drop(loaded);

    let mut host = Host::new(&world, Purpose::Points);
    host.settings.upload_bytes_per_frame = 1;
    let first = host.draw(&over_hills());
    assert_eq!((first.points_drawn, first.uploaded_bytes), (0, 0), "the frame packed for itself");
    assert!(!world.lock().is_settled(id).unwrap());
    host.settle(&over_hills());
    assert!(host.sheets.len() > 2 && world.lock().is_settled(id).unwrap());
    assert_eq!(Some(&host.most_uploaded), host.sheets.values().max(), "one node at a time");

    host.sprites.forget(0, Purpose::Points);
    host.take_changes();
    assert_eq!(host.bytes(), 0);
}

#[test]
fn moves_clips_effects_detail_and_instances_upload_nothing() {
    let (world, id) = HILLS.open();
    let mut host = Host::new(&world, Purpose::Points);
    let whole = host.settle(&over_hills()).points_drawn;
    host.most_uploaded = 0;

    let mut effects = Effects::default();
    effects.tint = Vec3::X;
    effects.dissolve.amount = 0.5;
    effects.sway.offset = Vec3::Y;
    world.lock().set_effects(id, effects).unwrap();
    look(&world, id, |look| look.clips.push(Clip::KeepOutside(DAffine3::from_translation(UTM))));
    let place = *world.lock().cloud(id).unwrap().transform();
    world.lock().set_transform(id, place * DAffine3::from_rotation_z(0.1)).unwrap();
    let twin = world.lock().duplicate(id).unwrap();
    assert_eq!(host.settle(&over_hills()).points_drawn, 2 * whole);
    host.settings.lod.point_budget = Some(20_000);
    assert!(host.settle(&over_hills()).points_drawn <= 20_000);
    assert_eq!(host.most_uploaded, 0);

    for cloud in [id, twin] {
        world.lock().remove(cloud).unwrap();
    }
    host.settle(&over_hills());
    assert_eq!(host.bytes(), 0);
}

#[test]
fn a_brush_that_never_rests_still_shows_and_leaves_no_gap() {
    let (world, id) = HILLS.open();
    let mut host = Host::new(&world, Purpose::Points);
    let whole = host.settle(&over_hills()).points_drawn;
    let bytes = host.bytes();
    let mut seen = host.drawn_sheets();
    let nodes = seen.len();
    let mut shade = 0u8;
    host.draw_until(&over_hills(), |host, stats| {
        assert_eq!(stats.points_drawn, whole);
        assert!(host.bytes() <= 2 * bytes, "old sheets are kept");
        shade = shade.wrapping_add(1);
        dab(&mut world.lock(), id, Action::Paint([shade; 3]), hill_ball(2.0, 2.0, 0.5));
        seen.extend(host.drawn_sheets());
        seen.len() > nodes + 10
    });
    host.settle(&over_hills());
    assert_eq!(host.bytes(), bytes);
}

#[test]
fn sheets_stay_under_the_memory_cap_as_the_camera_roams() {
    let (world, _) = FLOOR.open();
    let mut host = Host::new(&world, Purpose::Points);
    host.settings.gpu_memory_bytes = 3 << 20;
    let mut seen = HashSet::new();
    for [x, y] in [[2.0, 2.0], [18.0, 2.0], [18.0, 18.0], [2.0, 18.0], [10.0, 10.0]] {
        let stats = host.settle(&view_of(&camera([x, y - 0.1, 3.0], [x, y, 0.0])));
        assert!(stats.points_drawn > 10_000 && host.bytes() <= 3 << 20, "{stats:?}");
        seen.extend(host.sheets.keys().copied());
    }
    assert!(seen.len() > host.sheets.len(), "nothing had to be freed");
}

#[test]
fn casters_are_a_coarse_copy_of_those_that_cast_even_behind_the_camera() {
    let (world, id) = HILLS.open();
    let mut host = Host::new(&world, Purpose::Shadows);
    host.settings.shadow_detail = 32;
    let eye = UTM + DVec3::new(5.0, -1.0, 1.0);
    let away = view_of(&camera(eye.into(), (eye - DVec3::Y).into()));
    assert_eq!(host.settle(&away).points_drawn, 0);
    look(&world, id, |look| look.casts_shadows = true);
    let coarse = host.settle(&away).points_drawn;
    assert!((200..HILLS.points.len() as u64 / 10).contains(&coarse), "{coarse}");
    host.settings.shadow_detail = 128;
    assert!(host.settle(&away).points_drawn > 4 * coarse);
    host.settings.shadow_detail = 0;
    assert_eq!(host.settle(&away).points_drawn, 0);
}
