//! Changes that one scene gives and another repeats.

use crate::support::*;
use glam::{DAffine3, DQuat, DVec3};
use mote_runtime::scene::{Action, Axes, CaptureMode, ClassSet, CloudId, Scene, Shape};
use mote_runtime::{ErrorKind, World};

fn send(from: &mut Scene, to: &mut Scene, id: CloudId) {
    for (_, change) in from.take_changes() {
        to.apply_change(id, &change).unwrap();
    }
}

/// The hills in another engine's axes, turned and scaled.
fn peer_elsewhere() -> (World, CloudId) {
    let world = World::new(Axes::YUpLeftHanded).unwrap();
    let id = world.open(&HILLS.path).unwrap();
    let turn = DQuat::from_rotation_x(0.7);
    let place = DAffine3::from_scale_rotation_translation(DVec3::splat(0.3), turn, DVec3::ONE);
    world.lock().set_transform(id, place).unwrap();
    world.lock().keep_changes();
    (world, id)
}

#[test]
fn a_peer_placed_elsewhere_gets_the_very_same_points() {
    let ((host, id), (peer, copy)) = (HILLS.open(), peer_elsewhere());
    let (host, peer) = (&mut *host.lock(), &mut *peer.lock());
    host.keep_changes();
    dab(host, id, Action::Erase, hill_ball(2.0, 2.0, 0.5));
    let changes = host.take_changes();
    assert!(changes.len() == 1 && changes[0].0 == id && changes[0].1.len() < 110, "{changes:?}");
    peer.apply_change(copy, &changes[0].1).unwrap();

    host.begin_stroke(id).unwrap();
    for x in [1.0, 4.0, 8.0] {
        dab(host, id, Action::Paint([1, 2, 3]), hill_ball(x, 5.0, 0.4));
    }
    host.end_stroke(id).unwrap();
    dab(host, id, Action::Select, hill_ball(5.0, 5.0, 1.5));
    let piece = cut_out(host, id, Shape::Selection);
    host.set_transform(piece, DAffine3::from_rotation_y(1.0)).unwrap();
    dab(host, piece, Action::Erase, Shape::Sphere { center: DVec3::ZERO, radius: 0.7 });
    host.paste(piece, DAffine3::from_translation(UTM)).unwrap();
    let rough = hill_ball(8.0, 8.0, 1.0);
    host.capture_uncounted(id, &rough, ClassSet::ALL, CaptureMode::Copy).unwrap().unwrap();
    dab(host, id, Action::Erase, Shape::Everything);
    (0..3).for_each(|_| assert!(host.undo(id).unwrap()));
    (0..2).for_each(|_| assert!(host.redo(id).unwrap()));
    send(host, peer, copy);

    assert!(peer.take_changes().is_empty());
    let expected = family_colors(host, id);
    assert!(expected.len() == 4 && family_colors(peer, copy) == expected);
    let theirs = peer.find_piece(copy, host.piece_id(piece).unwrap()).unwrap();
    assert_eq!(theirs, Some(peer.pieces(copy).unwrap()[0]));
    assert_eq!(peer.undo_steps(copy).unwrap(), host.undo_steps(id).unwrap());
    let pasted = |scene: &Scene, id| {
        let piece = scene.cloud(scene.pieces(id).unwrap()[1]).unwrap();
        (*scene.cloud(id).unwrap().world_to_scan() * *piece.transform()).translation
    };
    assert!(pasted(host, id).distance(pasted(peer, copy)) < 1e-6);
}

#[test]
fn peers_that_make_the_same_cut_at_once_keep_their_pieces_apart() {
    let ((one, a), (other, b)) = (HILLS.open(), HILLS.open());
    let (one, other) = (&mut *one.lock(), &mut *other.lock());
    for (scene, id, red) in [(&mut *one, a, 1), (&mut *other, b, 2)] {
        scene.keep_changes();
        let shape = hill_ball(5.0, 5.0, 1.0);
        let piece = scene.capture(id, &shape, ClassSet::ALL, CaptureMode::Copy).unwrap().unwrap();
        dab(scene, piece, Action::Paint([red, 0, 0]), Shape::Everything);
    }
    send(one, other, b);
    send(other, one, a);
    let reds =
        |scene, id| family_colors(scene, id)[1..].iter().map(|it| it[0].1[0]).collect::<Vec<_>>();
    assert_eq!((reds(one, a), reds(other, b)), (vec![1, 2], vec![2, 1]));
}

#[test]
fn a_peer_that_joins_late_follows_edits_to_old_pieces_and_undos_of_old_steps() {
    let ((host, id), (peer, copy)) = (HILLS.open(), peer_elsewhere());
    let (host, peer) = (&mut *host.lock(), &mut *peer.lock());
    let piece = cut_out(host, id, hill_ball(5.0, 5.0, 2.0));
    cut_out(host, id, hill_ball(1.0, 1.0, 1.0));
    dab(host, id, Action::Erase, hill_ball(8.0, 8.0, 1.0));
    let path = "a.edits".as_ref();
    peer.edits_from_bytes(copy, &host.edits_to_bytes(id, path).unwrap(), path).unwrap();
    host.keep_changes();
    (0..2).for_each(|_| assert!(host.undo(id).unwrap()));
    dab(host, piece, Action::Erase, hill_ball(5.0, 5.0, 1.0));
    send(host, peer, copy);
    let expected = family_colors(host, id);
    assert!(expected.len() == 2 && family_colors(peer, copy) == expected);
}

#[test]
fn damaged_foreign_and_repeated_changes_are_refused_and_change_nothing() {
    let ((host, id), (peer, copy), (floor, stranger)) = (HILLS.open(), HILLS.open(), FLOOR.open());
    let (host, peer) = (&mut *host.lock(), &mut *peer.lock());
    host.keep_changes();
    let piece = cut_out(host, id, hill_ball(5.0, 5.0, 2.0));
    dab(host, piece, Action::Erase, hill_ball(5.0, 5.0, 1.0));
    host.undo(id).unwrap();
    let [cut, erase, undo] = <[_; 3]>::try_from(host.take_changes()).unwrap().map(|it| it.1);
    for index in 0..cut.len() {
        let mut flipped = cut.clone();
        flipped[index] ^= 4;
        for damaged in [&flipped[..], &cut[..index]] {
            assert_eq!(peer.apply_change(copy, damaged).unwrap_err().kind(), ErrorKind::Corrupt);
        }
    }
    let foreign = floor.lock().apply_change(stranger, &cut).unwrap_err().to_string();
    assert!(foreign.contains("floor.mote") && foreign.contains("other points"), "{foreign}");
    assert!(peer.apply_change(copy, &erase).is_err(), "its piece is not there yet");
    assert_eq!(peer.undo_steps(copy).unwrap(), 0);
    peer.apply_change(copy, &cut).unwrap();
    assert!(peer.apply_change(copy, &cut).is_err() && peer.apply_change(copy, &undo).is_err());
    assert_eq!((peer.undo_steps(copy).unwrap(), peer.pieces(copy).unwrap().len()), (1, 1));
}
