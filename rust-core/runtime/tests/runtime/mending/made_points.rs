//! Made points are points like any other, but for their flag.

use super::parlour::*;
use crate::support::{Rig, UTM, camera, colors_of, cut_out, dab, family_colors, open, pixel_at};
use glam::{DVec3, dvec3};
use mote_runtime::World;
use mote_runtime::scene::collider::{
    ColliderEvent, ColliderOptions, Colliders, Focus, convex_hulls,
};
use mote_runtime::scene::{Access, Action, CloudId, Crater, Ray, Shape};
use std::time::Duration;

const PIT: DVec3 = dvec3(4.0, 0.8, 0.0);

fn ball(center: DVec3, radius: f64) -> Shape {
    Shape::Sphere { center: UTM + center, radius }
}

fn dig(world: &World, id: CloudId) -> u64 {
    world.erase_crater(id, &Crater::new(UTM + PIT, 0.3), Access::Full).unwrap()
}

fn check_count(world: &World, id: CloudId) {
    let listed = colors_of(&mut world.lock(), id).len();
    assert_eq!(world.point_count(id, Access::Full).unwrap(), listed as u64);
}

#[test]
fn only_later_edits_act_on_them() {
    let (world, id) = PARLOUR.open();
    for action in [Action::Paint([255, 0, 0]), Action::Select] {
        dab(&mut world.lock(), id, action, ball(PIT, 0.6));
    }
    let made = dig(&world, id) as usize;
    let bottom = || hit(&world, id, PIT, -DVec3::Z);
    let first = bottom().unwrap();
    assert!(
        first.synthetic && !hit(&world, id, dvec3(4.0, 2.0, 1.0), -DVec3::Z).unwrap().synthetic
    );
    dab(&mut world.lock(), id, Action::Erase, Shape::Selection);
    assert_eq!(made_points(&world, id).len(), made);
    check_count(&world, id);

    // These lie wholly under all that was scanned.
    dab(&mut world.lock(), id, Action::Paint([0, 255, 0]), ball(PIT - DVec3::Z * 0.3, 0.1));
    assert_eq!(bottom().unwrap().color, [0, 255, 0]);
    dab(&mut world.lock(), id, Action::Erase, ball(PIT - DVec3::Z * 0.3, 0.1));
    assert!(bottom().is_none());
    check_count(&world, id);
    world.lock().compact_edits(id).unwrap();
    assert!(bottom().is_none());

    (0..4).for_each(|_| assert!(world.lock().undo(id).unwrap()));
    assert!(made_points(&world, id).is_empty());
    check_count(&world, id);
    world.lock().redo(id).unwrap();
    assert_eq!(bottom(), Some(first));
    let unwaited = world.raycast(Some(id), &Ray::new(UTM + PIT, -DVec3::Z), Access::Loaded);
    assert_eq!(unwaited.unwrap().unwrap().id, first.id);
}

#[test]
fn they_go_with_pieces_and_undo_with_their_cut() {
    let (world, id) = PARLOUR.open();
    let made = dig(&world, id) as usize;
    let half = cut_out(&mut world.lock(), id, ball(PIT - DVec3::Z * 0.3, 0.25));
    let (left, taken) = (made_points(&world, id).len(), made_points(&world, half).len());
    assert!(left > 0 && taken > 0 && left + taken == made);

    let before = family_colors(&mut world.lock(), id);
    let piece = take(&world, id, around(CRATE));
    let corner = cut_out(&mut world.lock(), piece, ball(CRATE.max, 0.3));
    assert!(!made_points(&world, corner).is_empty());
    [id, half, piece, corner].into_iter().for_each(|id| check_count(&world, id));
    let after = family_colors(&mut world.lock(), id);
    (0..2).for_each(|_| assert!(world.lock().undo(id).unwrap()));
    assert!(family_colors(&mut world.lock(), id) == before);
    (0..2).for_each(|_| assert!(world.lock().redo(id).unwrap()));
    assert!(family_colors(&mut world.lock(), id) == after);
}

#[test]
fn they_are_saved_and_reach_peers() {
    let (world, id) = PARLOUR.open();
    world.lock().keep_changes();
    let made = dig(&world, id);
    let piece = take(&world, id, around(CUPBOARD));
    let made = made as usize + made_points(&world, piece).len();
    cut_out(&mut world.lock(), id, ball(PIT - DVec3::Z * 0.3, 0.2));
    dab(&mut world.lock(), piece, Action::Paint([1, 2, 3]), ball(CUPBOARD.max, 0.3));
    let expected = family_colors(&mut world.lock(), id);

    let bytes = world.edits_to_bytes(id, &PARLOUR.path).unwrap();
    assert!(bytes.len() < 8 * made, "{} bytes for over {made} points", bytes.len());
    let (loaded, loaded_id) = PARLOUR.open();
    let pieces = loaded.edits_from_bytes(loaded_id, &bytes, &PARLOUR.path).unwrap();
    assert!(family_colors(&mut loaded.lock(), loaded_id) == expected);
    let places =
        |world, id| made_points(world, id).iter().map(|it| it.position).collect::<Vec<_>>();
    let moved = places(&world, piece).into_iter().zip(places(&loaded, pieces[0]));
    assert!(moved.into_iter().all(|(saved, loaded)| saved.distance(loaded) < 1e-6));

    let (peer, peer_id) = PARLOUR.open();
    let send = || {
        let changes = world.lock().take_changes();
        changes.iter().for_each(|(_, change)| peer.lock().apply_change(peer_id, change).unwrap());
    };
    send();
    assert!(family_colors(&mut peer.lock(), peer_id) == expected);
    check_count(&peer, peer_id);
    (0..4).for_each(|_| assert!(world.lock().undo(id).unwrap()));
    send();
    assert_eq!(peer.point_count(peer_id, Access::Full).unwrap() as usize, PARLOUR.points.len());
}

#[test]
fn exports_flag_them_also_after_baking_or_leave_them_out() {
    let (world, id) = PARLOUR.open();
    let made = dig(&world, id);
    let all = world.point_count(id, Access::Full).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let flagged = |world: &World, id| {
        assert_eq!(world.export(id, &path("out.las")).unwrap().wait().unwrap(), all);
        let las = std::fs::read(path("out.las")).unwrap();
        let start = u32::from_le_bytes(las[96..100].try_into().unwrap()) as usize;
        let size = u16::from_le_bytes([las[105], las[106]]).into();
        assert_eq!(las[104], 2);
        las[start..].chunks_exact(size).filter(|record| record[15] & 0x20 != 0).count() as u64
    };
    assert_eq!(flagged(&world, id), made);
    world.export(id, &path("baked.mote")).unwrap().wait().unwrap();
    let import =
        mote_runtime::Job::import(&[path("out.las")], &path("again.mote"), &Default::default());
    import.unwrap().wait().unwrap();
    for (world, id) in [(world, id), open(&path("baked.mote")), open(&path("again.mote"))] {
        assert_eq!(flagged(&world, id), made);
        assert!(hit(&world, id, PIT, -DVec3::Z).unwrap().synthetic);
        assert_eq!(
            world.export_measured(id, &path("out.ply")).unwrap().wait().unwrap(),
            all - made
        );
    }
}

#[test]
fn they_are_drawn() {
    let mut rig = Rig::new(PARLOUR.open());
    let (world, id) = (rig.world.clone(), rig.cloud);
    let under_crate = UTM + CRATE.center().with_z(0.0);
    let camera = camera((under_crate + dvec3(0.0, -0.2, 1.0)).into(), under_crate.into());
    let piece = cut_out(&mut world.lock(), id, around(CRATE));
    lift(&world, piece);
    assert!(!pixel_at(&rig.draw(&camera), &camera, under_crate.into()).is_covered());
    world.lock().undo(id).unwrap();
    let piece = take(&world, id, around(CRATE));
    lift(&world, piece);
    let picture = rig.draw(&camera);
    assert!(picture.pixels.iter().all(|pixel| pixel.is_covered()));
}

#[test]
fn colliders_follow_them_even_beyond_the_scan() {
    let (world, id) = PARLOUR.open();
    let snapshot = |id| world.lock().cloud(id).unwrap().snapshot().clone();
    let near = [Focus::new(UTM + PIT, 4.0)];
    let mut colliders =
        Colliders::new(snapshot(id), ColliderOptions::default(), Some(&near)).unwrap();
    let mut lowest_new_corner = |snapshot| {
        colliders.update(&snapshot);
        colliders.wait(Duration::MAX);
        let meshes = std::iter::from_fn(|| colliders.poll()).filter_map(|event| match event {
            ColliderEvent::Added(region) | ColliderEvent::Replaced(region) => Some(region.mesh),
            _ => None,
        });
        meshes
            .flat_map(|mesh| mesh.vertices)
            .map(|corner| corner.z - UTM.z)
            .fold(f64::MAX, f64::min)
    };
    assert!(lowest_new_corner(snapshot(id)).abs() < 0.05);
    for depth in 0..8 {
        let crater = Crater::new(UTM + PIT - DVec3::Z * 0.3 * f64::from(depth), 0.3);
        world.erase_crater(id, &crater, Access::Full).unwrap();
    }
    let bottom = lowest_new_corner(snapshot(id));
    assert!((bottom + 2.4).abs() < 0.05, "{bottom}");

    let shaft = cut_out(&mut world.lock(), id, ball(PIT - DVec3::Z * 2.0, 0.7));
    let hull = convex_hulls(&snapshot(shaft), 1).unwrap().remove(0);
    assert!(hull.vertices.iter().any(|corner| corner.z - UTM.z < -2.35));
}
