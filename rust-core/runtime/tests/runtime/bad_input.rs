//! Nonsense gets a clear error or an empty result, and never a hang.

use crate::support::*;
use glam::{DAffine3, DVec3, UVec2};
use mote_runtime::render::{Coverage, RenderSettings, Technique};
use mote_runtime::scene::{Access, Action, Axes, Brush, CaptureMode, ClassSet, Ray, Shape};
use mote_runtime::store::SimulatedTerrain;
use mote_runtime::{ErrorKind, Renderer, Result, World, guarded};

fn assert_invalid<T>(result: Result<T>) {
    assert_eq!(result.err().map(|error| error.kind()), Some(ErrorKind::InvalidArgument));
}

#[test]
fn broken_transforms_and_shapes_are_refused() {
    let (world, id) = HILLS.open();
    let mut scene = world.lock();
    let before = *scene.cloud(id).unwrap().transform();
    for transform in [
        DAffine3::NAN,
        DAffine3::ZERO,
        DAffine3::from_scale(DVec3::new(1.0, 0.0, 1.0)),
        DAffine3::from_translation(DVec3::INFINITY),
    ] {
        assert_invalid(scene.set_transform(id, transform));
        assert_invalid(scene.paste(id, transform));
        assert_invalid(scene.capture(
            id,
            &Shape::Box { transform, half_size: DVec3::ONE },
            ClassSet::ALL,
            CaptureMode::Cut,
        ));
    }
    assert_eq!(*scene.cloud(id).unwrap().transform(), before);
    for (center, radius) in
        [(DVec3::NAN, 1.0), (UTM, f64::NAN), (UTM, -1.0), (UTM, f64::INFINITY), (DVec3::MAX, 1.0)]
    {
        let shape = Shape::Sphere { center, radius };
        assert_invalid(scene.edit(id, &Brush::new(Action::Erase, shape)));
        assert_invalid(scene.find_points(None, &shape, ClassSet::ALL, 1, Access::Full));
    }
    for (from, direction) in [(UTM, DVec3::ZERO), (DVec3::NAN, DVec3::X), (UTM, DVec3::INFINITY)] {
        assert_invalid(scene.raycast(None, &Ray::new(from, direction), Access::Full));
    }
    assert_invalid(scene.find_nearest(None, DVec3::NAN, 1.0, Access::Full));
    for empty in [Shape::Sphere { center: DVec3::ZERO, radius: 1.0 }, Shape::Selection] {
        assert_eq!(scene.capture(id, &empty, ClassSet::ALL, CaptureMode::Cut).unwrap(), None);
    }
    assert_eq!((scene.undo_steps(id).unwrap(), scene.redo_steps(id).unwrap()), (0, 0));
}

#[test]
fn an_enormous_brush_on_an_enormous_cloud_reads_nothing() {
    let world = World::new(Axes::ZUp).unwrap();
    let mut scene = world.lock();
    let id = scene.add(std::sync::Arc::new(SimulatedTerrain::new(20_000_000_000)), None);
    let points = scene.point_count(id, Access::Full).unwrap();
    let all = Shape::Sphere { center: DVec3::ZERO, radius: 1e300 };
    assert_eq!(scene.edit(id, &Brush::new(Action::Paint([1, 2, 3]), all)).unwrap(), points);
    assert_eq!(scene.edit(id, &Brush::new(Action::Erase, all)).unwrap(), points);
    scene.edit_uncounted(id, &Brush::new(Action::Restore, all)).unwrap();
    assert_eq!(scene.point_count(id, Access::Full).unwrap(), points);
    assert_eq!(scene.find_points(None, &all, ClassSet::ALL, 10, Access::Full).unwrap().len(), 10);
}

#[test]
fn broken_views_and_settings_are_refused() {
    let (world, _) = HILLS.open();
    let mut renderer = Renderer::planner(&world, 1 << 27).unwrap();
    let changes: [fn(&mut mote_runtime::scene::View); 5] = [
        |view| view.camera = DAffine3::NAN,
        |view| view.size = UVec2::ZERO,
        |view| view.size = UVec2::splat(16_000),
        |view| view.near = 0.0,
        |view| view.projection = glam::DMat4::ZERO,
    ];
    for change in changes {
        let mut view = view_of(&over_floor());
        change(&mut view);
        assert_invalid(renderer.plan(0, &view, Coverage::Whole));
    }
    let mut settings = RenderSettings::default();
    settings.lod.pixel_spacing = f64::NAN;
    assert_invalid(world.lock().set_settings(settings));

    let mut settings = RenderSettings::default();
    settings.technique = Technique::Geometry;
    world.lock().set_settings(settings).unwrap();
    assert_eq!(
        renderer.plan(0, &view_of(&over_floor()), Coverage::Whole).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn a_renderer_refuses_what_would_spoil_its_buffers() {
    let mut rig = Rig::new(FLOOR.open());
    assert_invalid(Renderer::planner(&rig.world, 1 << 20));
    assert_invalid(rig.renderer().plan(0, &view_of(&over_floor()), Coverage::Whole));
    assert!(covered_share(&rig.draw(&over_floor())) > 0.3);
}

#[test]
fn a_panic_becomes_an_error() {
    let error = guarded::<()>(|| panic!("planted")).unwrap_err();
    assert!(error.kind() == ErrorKind::Internal && error.to_string().contains("planted"));
}
