//! Counts what each path asks of a standalone headset's GPU in a frame. It runs nothing on one.

use crate::support::Table;
use anyhow::Result;
use glam::{DMat4, DVec3, UVec2};
use mote_reference::Camera;
use mote_runtime::render::{BufferId, Command, Coverage, Picture, Preset, RenderSettings};
use mote_runtime::scene::{Axes, View};
use mote_runtime::sprites::{Purpose, Sprites, Texels};
use mote_runtime::{Renderer, World};
use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

/// A Quest 3's panels, and roughly its lenses.
const EYE_SIZE: UVec2 = UVec2::new(2064, 2208);
const DEGREES: f64 = 96.0;
const BETWEEN_EYES: f64 = 0.064;
/// What the depth pass and the blend pass each read of a point, at least.
const PACKED_POINT_BYTES: u64 = 12;
const INDEX_BYTES_A_QUAD: u64 = 12;

/// Both eyes together.
struct Work {
    points: u64,
    vertices: u64,
    triangles: u64,
    calls: u64,
    /// The bytes of points that are read, if no cache keeps any from one pass or eye to the next.
    point_traffic: u64,
    /// The bytes of the buffers that have something for each pixel.
    pixel_buffers: u64,
    point_memory: u64,
}

fn headset_view(camera: &Camera) -> View {
    let place = View::look_at(camera.eye, camera.target, DVec3::Z);
    let mut view = View::perspective(place, DEGREES.to_radians(), EYE_SIZE, 0.05, 1000.0);
    view.right_projection =
        Some(view.projection * DMat4::from_translation(DVec3::NEG_X * BETWEEN_EYES));
    view
}

fn of_sprites(world: &World, view: &View, settings: &RenderSettings) -> Result<Work> {
    let mut sprites = Sprites::new(world);
    loop {
        let stats = sprites.update(0, Purpose::Points, &[*view], settings)?.stats;
        sprites.take_changes();
        if stats.settled {
            let quads = 2 * stats.points_drawn;
            return Ok(Work {
                points: stats.points_drawn,
                vertices: 4 * quads,
                triangles: 2 * quads,
                calls: stats.draw_calls,
                point_traffic: quads * (Texels::BYTES_A_POINT + INDEX_BYTES_A_QUAD),
                pixel_buffers: 0,
                point_memory: stats.point_bytes,
            });
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn of_compute(world: &World, view: &View, settings: &RenderSettings) -> Result<Work> {
    let mut settings = settings.clone();
    // A head never rests.
    settings.refine = false;
    settings.splat_shape = Default::default();
    world.lock().set_settings(settings)?;
    let mut planner = Renderer::planner(world, 1 << 31)?;
    let mut sizes = HashMap::new();
    while !planner.stats(0).settled {
        for command in &planner.plan(0, view, Coverage::Whole)?.commands {
            if let Command::Create { buffer, bytes, .. } = *command {
                sizes.insert(buffer, bytes);
            }
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    // Those that kernels write.
    let written = &BufferId::bindings([BufferId::UNIFORM; 2])[4..];
    let pyramid: u64 = written.iter().filter_map(|buffer| sizes.get(buffer)).sum();
    let stats = planner.stats(0);
    Ok(Work {
        points: stats.points_drawn,
        vertices: 0,
        triangles: 0,
        calls: stats.draw_calls,
        point_traffic: 2 * stats.points_drawn * PACKED_POINT_BYTES,
        pixel_buffers: pyramid + Picture::buffer_bytes(view.picture_size()),
        point_memory: stats.point_bytes,
    })
}

pub fn count(cloud: &Path, camera: &Camera) -> Result<()> {
    let world = World::new(Axes::ZUp)?;
    let id = world.open(cloud)?;
    let local_to_scan = world.lock().cloud(id)?.scan_to_local().inverse();
    world.lock().set_transform(id, local_to_scan)?;
    let view = headset_view(camera);
    let mut table = Table::new(&[
        &format!("two eyes of {}x{}", EYE_SIZE.x, EYE_SIZE.y),
        "points",
        "vertices",
        "triangles",
        "calls",
        "MB of points held",
        "MB of pixel buffers",
        "MB moved a frame",
    ]);
    let mut settings = Preset::Headset.settings();
    for budget in [settings.lod.point_budget, Some(1_000_000)] {
        settings.lod.point_budget = budget;
        let sprites = of_sprites(&world, &view, &settings)?;
        for (title, work) in
            [("sprites", sprites), ("compute", of_compute(&world, &view, &settings)?)]
        {
            let megabytes = |bytes: u64| format!("{:.0}", bytes as f64 / 1e6);
            let moved = work.point_traffic + 2 * work.pixel_buffers;
            table.row(&[
                &title,
                &work.points,
                &work.vertices,
                &work.triangles,
                &work.calls,
                &megabytes(work.point_memory),
                &megabytes(work.pixel_buffers),
                &megabytes(moved),
            ]);
        }
    }
    println!("{table}\nEach pixel buffer is counted as written once and read once.\n");
    Ok(())
}
