//! What a splat costs, where it lies, and how splats blend.

use crate::support::*;
use glam::{DVec3, UVec2};
use mote_reference::Camera;
use mote_runtime::Renderer;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::render::{Command, Coverage, Kernel, Picture};
use mote_runtime::scene::{Action, Brush, Shape};
use mote_runtime::store::BuildOptions;

/// Stands on the floor and looks along it.
fn on_floor(height: f64) -> Camera {
    camera([10.0, 2.0, height], [10.0, 2.0 + 3.0 * height, 0.0])
}

/// The depth at which the middle of a pixel sees the plane z = 0, and the place there.
fn floor_at(camera: &Camera, x: u32, y: u32) -> (f64, DVec3) {
    let forward = (camera.target - camera.eye).normalize();
    let right = forward.cross(DVec3::Z).normalize();
    let half = camera.size.as_dvec2() / 2.0;
    let offset = (UVec2::new(x, y).as_dvec2() + 0.5 - half) * (camera.fov / 2.0).tan() / half.y;
    let ray = forward + right * offset.x + forward.cross(right) * offset.y;
    let depth = -camera.eye.z / ray.z;
    (depth, camera.eye + ray * depth)
}

/// The pixels of the lower half, but for the picture's rim.
fn foreground(picture: &Picture) -> impl Iterator<Item = (u32, u32)> {
    let size = picture.size;
    (size.y / 2..size.y - 1).flat_map(move |y| (1..size.x - 1).map(move |x| (x, y)))
}

#[test]
fn splats_lie_in_a_surface_that_is_seen_at_a_slant() {
    let mut rig = Rig::new(FLOOR.open());
    for (height, point_size) in [(0.05, 1.0), (0.3, 1.0), (0.3, 3.0), (1.7, 1.0)] {
        rig.look(|look| look.point_size = point_size);
        let camera = on_floor(height);
        let picture = rig.draw(&camera);
        let mut highest: f64 = 0.0;
        for (x, y) in foreground(&picture) {
            let pixel = picture.pixel(x, y);
            assert!(pixel.is_covered(), "a hole at {x}, {y} from {height} m");
            let share_of_the_way = f64::from(pixel.depth) / floor_at(&camera, x, y).0;
            highest = highest.max((height * (1.0 - share_of_the_way)).abs());
        }
        // A splat that faced the camera would stand up by its radius, 15 mm times the size.
        let limit = 0.006 * f64::from(point_size) + 0.02 * height;
        assert!(highest < limit, "{highest} m off the floor, from {height} m at {point_size}");
    }
}

#[test]
fn an_erased_hole_keeps_its_size() {
    let mut rig = Rig::new(FLOOR.open());
    let (center, radius) = (DVec3::new(10.0, 3.0, 0.0), 0.2);
    let erase = Brush::new(Action::Erase, Shape::Sphere { center, radius });
    rig.world.lock().edit(rig.cloud, &erase).unwrap();
    let camera = camera([10.0, 2.2, 0.6], [10.0, 3.4, 0.0]);
    let picture = rig.draw(&camera);
    for (x, y) in foreground(&picture) {
        let beyond_rim = floor_at(&camera, x, y).1.distance(center) - radius;
        let is_covered = picture.pixel(x, y).is_covered();
        assert!(beyond_rim.abs() < 0.04 || is_covered == (beyond_rim > 0.0), "{beyond_rim} m");
    }
}

#[test]
fn a_point_makes_few_deposits_at_any_size() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|settings| (settings.refine, settings.max_point_pixels) = (false, 2048.0));
    for (height, point_size) in [(0.02, 1.0), (1.7, 1.0), (1.7, 3.0), (1.7, 30.0), (0.3, 64.0)] {
        rig.look(|look| look.point_size = point_size);
        let picture = rig.draw(&on_floor(height));
        assert!(foreground(&picture).all(|(x, y)| picture.pixel(x, y).is_covered()));
        rig.renderer().wait().unwrap();
        let stats = rig.renderer().stats(0);
        let most = if point_size == 1.0 { 28 } else { 7 };
        assert!(
            (1..=most * stats.points_drawn).contains(&stats.deposits),
            "{point_size}: {stats:?}"
        );
    }
}

#[test]
fn far_points_of_a_node_are_not_as_wide_on_screen_as_its_near_ones() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|settings| settings.lod.point_budget = Some(20_000));
    let camera = on_floor(1.0);
    let picture = rig.draw(&camera);
    let far_edge = camera.project(DVec3::new(10.0, 20.0, 0.0)).y;
    let first_row = (0..160).find(|&y| picture.pixel(120, y).is_covered()).unwrap();
    assert!((f64::from(first_row) - far_edge).abs() < 2.5, "{first_row} for {far_edge}");
}

#[test]
fn every_point_of_a_crowded_pixel_counts() {
    // Three in four are red. Their sums wrap many times, and a cap would keep the first to arrive.
    let count = 40_000;
    let place = |i: u64| DVec3::new((i % 200) as f64, (i / 200) as f64, 0.0) * 0.001;
    let mut batch = batch_of(DVec3::ZERO, (0..count).map(place));
    batch.colors =
        (0..count).map(|i| if i % 200 < 150 { [252, 0, 0] } else { [0, 0, 252] }).collect();
    let fixture =
        Fixture::build("crowd", MemoryPoints::new(batch).unwrap(), &BuildOptions::default());
    let mut rig = Rig::new(fixture.open());
    rig.set(|settings| (settings.lod.point_budget, settings.refine) = (None, false));
    rig.look(|look| look.point_size = 0.0);
    // An odd size puts the middle of a pixel on the camera's axis.
    let far = Camera { size: UVec2::splat(33), ..camera([0.1, 0.0, 40.0], [0.1, 0.1, 0.0]) };
    assert_eq!(rig.draw(&far).pixel(16, 16).color, [189, 0, 63, 255]);
}

#[test]
fn large_blended_splats_give_the_same_picture_every_time() {
    let mut rig = Rig::new(ROOM.open());
    rig.set(|settings| settings.refine = false);
    let inside = camera([2.5, -1.6, 1.6], [-2.0, 0.8, 1.0]);
    for (point_size, lit) in [(3.0, false), (20.0, true)] {
        rig.look(|look| (look.point_size, look.lit) = (point_size, lit));
        let first = rig.draw(&inside);
        assert!(covered_share(&first) > 0.8);
        assert!((0..3).all(|_| rig.draw(&inside) == first), "at size {point_size}");
    }
}

/// The opcode and the operands of each of a kernel's SPIR-V instructions.
fn instructions(kernel: Kernel) -> impl Iterator<Item = (u32, &'static [u32])> {
    let mut rest = &kernel.spirv()[5..];
    std::iter::from_fn(move || {
        let (instruction, after) = rest.split_at((rest.first()? >> 16) as usize);
        rest = after;
        Some((instruction[0] & 0xffff, &instruction[1..]))
    })
}

#[test]
fn no_kernel_has_an_atomic_load() {
    // Godot's Direct3D 12 driver would turn it into an atomic add.
    const OP_ATOMIC_LOAD: u32 = 227;
    for &kernel in Kernel::ALL {
        assert!(instructions(kernel).all(|(opcode, _)| opcode != OP_ATOMIC_LOAD), "{kernel:?}");
    }
}

#[test]
fn every_kernel_declares_push_constants() {
    // A host that reflects on a shader may refuse constants that it lacks.
    const OP_VARIABLE: u32 = 59;
    const PUSH_CONSTANT: u32 = 9;
    for &kernel in Kernel::ALL {
        let mut variables = instructions(kernel).filter(|(opcode, _)| *opcode == OP_VARIABLE);
        assert!(variables.any(|(_, operands)| operands[2] == PUSH_CONSTANT), "{kernel:?}");
    }
}

#[test]
fn a_picture_of_4k_needs_no_buffer_beyond_the_least_that_vulkan_promises() {
    const LARGEST_BUFFER: u64 = 128 << 20;
    let (world, cloud) = FLOOR.open();
    let mut look = world.lock().cloud(cloud).unwrap().appearance().clone();
    look.lit = true;
    world.lock().set_appearance(cloud, look).unwrap();
    let mut planner = Renderer::planner(&world, LARGEST_BUFFER).unwrap();
    let view = view_of(&Camera { size: UVec2::new(3840, 2160), ..on_floor(1.7) });
    let mut largest = 0;
    while !planner.stats(0).refined {
        for command in &planner.plan(0, &view, Coverage::Whole).unwrap().commands {
            if let Command::Create { bytes, .. } = *command {
                largest = largest.max(bytes);
            }
        }
    }
    assert!((64 << 20..=LARGEST_BUFFER).contains(&largest), "{largest}");
}
