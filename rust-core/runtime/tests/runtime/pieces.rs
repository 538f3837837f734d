//! Capture nodes: links, sharing, and writing them out.

use crate::support::*;
use glam::{DAffine3, DVec3};
use mote_reference::read_points;
use mote_runtime::ErrorKind;
use mote_runtime::scene::{
    Access, Action, Brush, CaptureMode, ClassSet, CloudId, Ray, Scene, Shape,
};
use mote_runtime::store;

fn cut_disc(scene: &mut Scene, id: CloudId, center: DVec3, radius: f64) -> CloudId {
    scene
        .capture(id, &Shape::Sphere { center, radius }, ClassSet::ALL, CaptureMode::Cut)
        .unwrap()
        .unwrap()
}

#[test]
fn a_piece_is_relinked_as_it_moves_and_found_wherever_it_is() {
    let (world, id) = FLOOR.open();
    let mut scene = world.lock();
    let piece = cut_disc(&mut scene, id, DVec3::new(3.0, 3.0, 0.0), 0.3);
    let cube = scene.cloud(id).unwrap().info().cube;
    for place in
        [DVec3::new(17.0, 4.0, 2.0), DVec3::new(1.0, 18.0, 5.0), DVec3::new(500.0, 0.0, 9.0)]
    {
        scene.set_transform(piece, DAffine3::from_translation(place)).unwrap();
        let link = scene.cloud(piece).unwrap().link().unwrap();
        assert!(
            if cube.contains(place) {
                link.level >= 3 && link.cube(&cube).contains(place)
            } else {
                link.level == 0
            },
            "{link:?}"
        );
        let hit = scene
            .raycast(Some(id), &Ray::new(place + DVec3::Z, DVec3::NEG_Z), Access::Full)
            .unwrap()
            .unwrap();
        assert!(
            hit.cloud == piece && hit.source_position.distance(DVec3::new(3.0, 3.0, 0.0)) < 0.05
        );
    }
    assert_eq!(
        scene
            .raycast(Some(id), &Ray::new(DVec3::new(3.0, 3.0, 1.0), DVec3::NEG_Z), Access::Full)
            .unwrap(),
        None
    );
}

#[test]
fn moving_and_pasting_upload_no_points() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| s.lod.point_budget = None);
    let piece = cut_disc(&mut rig.world.lock(), rig.cloud, DVec3::new(10.0, 10.0, 0.0), 3.0);
    let view = view_of(&over_floor());
    let (before, memory) = (rig.draw_view(&view).1, rig.world.lock().cpu_bytes());
    for step in 1..5 {
        let place = DAffine3::from_translation(DVec3::new(6.0 + f64::from(step), 10.0, 1.0));
        rig.world.lock().set_transform(piece, place).unwrap();
        rig.world.lock().paste(piece, place).unwrap();
        let stats = rig.renderer().draw(0, &view).unwrap();
        assert_eq!(
            (stats.uploaded_bytes, stats.point_bytes, stats.settled),
            (0, before.point_bytes, true)
        );
        assert!(stats.points_drawn > before.points_drawn && rig.world.lock().cpu_bytes() <= memory);
    }
}

#[test]
fn batching_keeps_a_copy_apart_from_the_cloud_whose_nodes_it_shares() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| (s.lod.point_budget, s.dynamic_batching) = (None, true));
    let ball = Shape::Sphere { center: DVec3::new(8.0, 8.0, 0.0), radius: 7.0 };
    let copy = rig
        .world
        .lock()
        .capture(rig.cloud, &ball, ClassSet::ALL, CaptureMode::Copy)
        .unwrap()
        .unwrap();
    let copied = rig.world.lock().point_count(copy, Access::Full).unwrap();
    assert_eq!(rig.draw_view(&view_of(&over_floor())).1.points_drawn, 1_000_000 + copied);
}

#[test]
fn what_is_wholly_cut_out_is_not_drawn_twice() {
    let mut rig = Rig::new(FLOOR.open());
    rig.set(|s| s.lod.point_budget = None);
    cut_disc(&mut rig.world.lock(), rig.cloud, DVec3::ZERO, 99.0);
    assert_eq!(rig.draw_view(&view_of(&over_floor())).1.points_drawn, 1_000_000);
}

#[test]
fn an_undone_piece_returns_on_redo_and_is_freed_by_a_new_edit() {
    let (world, id) = HILLS.open();
    let mut scene = world.lock();
    let piece = cut_disc(&mut scene, id, UTM + DVec3::new(5.0, 5.0, 0.0), 2.0);
    scene.undo(piece).unwrap();
    assert_eq!(
        (scene.cloud(piece).unwrap().is_present(), scene.point_count(piece, Access::Full).unwrap()),
        (false, 0)
    );
    scene.redo(id).unwrap();
    assert!(scene.cloud(piece).unwrap().is_present());
    scene.undo(id).unwrap();
    scene.edit(id, &Brush::new(Action::Select, Shape::Everything)).unwrap();
    assert_eq!(scene.cloud(piece).err().unwrap().kind(), ErrorKind::StaleHandle);
}

#[test]
fn a_piece_outlives_its_cloud() {
    let (world, id) = HILLS.open();
    let mut scene = world.lock();
    let center = UTM + DVec3::new(5.0, 5.0, 0.0);
    let piece = cut_disc(&mut scene, id, center, 2.0);
    scene.remove(id).unwrap();
    assert_eq!(scene.find_nearest(None, center, 9.0, Access::Full).unwrap().unwrap().cloud, piece);
}

#[test]
fn export_and_bake_apply_edits_and_moved_pieces() {
    let (world, id) = HILLS.open();
    let (erased, moved, still) = (
        UTM + DVec3::new(2.0, 2.0, 0.0),
        UTM + DVec3::new(7.0, 7.0, 0.0),
        UTM + DVec3::new(2.0, 8.0, 0.0),
    );
    let mut scene = world.lock();
    scene
        .edit(id, &Brush::new(Action::Erase, Shape::Sphere { center: erased, radius: 1.0 }))
        .unwrap();
    cut_disc(&mut scene, id, still, 1.0);
    let piece = cut_disc(&mut scene, id, moved, 1.0);
    scene.edit(piece, &Brush::new(Action::Paint([9, 8, 255]), Shape::Everything)).unwrap();
    let lifted =
        DAffine3::from_translation(DVec3::Z * 5.0) * *scene.cloud(piece).unwrap().transform();
    scene.set_transform(piece, lifted).unwrap();
    drop(scene);

    let key = |(place, color): (DVec3, [u8; 3])| {
        (((place - UTM) * 1e4).round().as_ivec3().to_array(), color)
    };
    let kept = HILLS.points.iter().filter(|point| point.0.distance(erased) > 1.0);
    let mut expected: Vec<_> =
        kept.map(|&(p, color)| {
            if p.distance(moved) <= 1.0 { (p + DVec3::Z * 5.0, [9, 8, 255]) } else { (p, color) }
        })
        .map(key)
        .collect();
    expected.sort_unstable();
    let folder = tempfile::tempdir().unwrap();
    for name in ["out.las", "out.laz", "out.ply", "out.xyz", "out.mote"] {
        let path = folder.path().join(name);
        assert_eq!(world.export(id, &path).unwrap().wait().unwrap(), expected.len() as u64);
        let mut source = store::open_points(&[path], &Default::default()).unwrap();
        let mut written: Vec<_> = read_points(&mut *source).unwrap().into_iter().map(key).collect();
        written.sort_unstable();
        assert!(written == expected, "{name}");
    }
}
