//! Opening, pieces, saved games and the host's own scenes.

use super::engine::{CLOUD, Engine, YARD, between, the_box};
use mote_runtime::ImportOptions;
use mote_runtime::lifecycle::{Body, Event, Key, RigidOptions, SavedBody, Source, State};
use mote_runtime::scene::Shape;
use std::sync::Arc;

/// The points on the faces of a cube of 26.
const IN_BOX: u64 = 26 * 26 * 26 - 24 * 24 * 24;

fn count(engine: &Engine, is_wanted: impl Fn(&Event) -> bool) -> usize {
    engine.seen.others.iter().filter(|event| is_wanted(event)).count()
}

#[test]
fn clouds_of_one_scan_share_its_conversion() {
    let folder = tempfile::tempdir().unwrap();
    let scan = folder.path().join("line.xyz");
    let rows: String = (0..200_000).map(|i| format!("{} {} 0\n", i % 500, i / 500)).collect();
    std::fs::write(&scan, rows).unwrap();
    let prepare = || Source::prepare(&scan, folder.path(), &ImportOptions::default()).unwrap();
    let sources = [prepare(), prepare()];
    if let [Source::Converting(first), Source::Converting(second)] = &sources {
        assert!(Arc::ptr_eq(first, second));
    }
    let mut engine = Engine::new();
    for (key, source) in [Key(1), Key(2)].into_iter().zip(sources) {
        engine.life.open(key, source, None).unwrap();
    }
    engine.life.free(Key(1));
    engine.until(|engine| count(engine, |event| matches!(event, Event::Opened { .. })) > 0);
    assert_eq!(engine.points(Key(2)), 200_000);
    assert_eq!(engine.life.state(Key(1)), State::Closed);
    assert!(matches!(prepare(), Source::File(_)));
}

#[test]
fn a_file_that_is_refused_leaves_the_earlier_scan() {
    let engine = Engine::with_yard();
    let before = engine.life.state(CLOUD);
    let refused = engine.life.open(CLOUD, Source::File("missing.mote".into()), None);
    assert!(refused.unwrap_err().to_string().contains("missing.mote"));
    assert_eq!(engine.life.state(CLOUD), before);
}

#[test]
fn a_piece_is_hidden_shown_and_freed_with_its_step() {
    let mut engine = Engine::with_yard();
    let (piece, id) = (engine.cut(CLOUD, the_box()), engine.id(CLOUD));
    assert_eq!((engine.life.parent(piece), engine.life.pieces(CLOUD)), (Some(CLOUD), vec![piece]));
    for is_undone in [true, false, true] {
        let mut scene = engine.life.world().lock();
        assert!(if is_undone { scene.undo(id) } else { scene.redo(id) }.unwrap());
        drop(scene);
        engine.follow();
        assert_eq!(engine.seen.hidden.contains(&piece), is_undone);
    }
    engine.erase(CLOUD, Shape::Everything);
    assert_eq!(count(&engine, |event| matches!(event, Event::Freed { key } if *key == piece)), 1);
    assert_eq!(engine.life.state(piece), State::Closed);
}

#[test]
fn a_peer_gets_the_pieces_and_says_nothing_back() {
    let (mut host, mut peer) = (Engine::with_yard(), Engine::with_yard());
    let piece = host.cut(CLOUD, the_box());
    host.erase(piece, between([0.0, 0.0, 1.5], [9.0, 9.0, 9.0]));
    for event in &host.seen.others {
        if let Event::Edited { key, change } = event {
            assert_eq!(*key, CLOUD);
            let id = peer.id(CLOUD);
            peer.world().lock().apply_change(id, change).unwrap();
        }
    }
    peer.follow();
    assert_eq!(peer.points(peer.life.pieces(CLOUD)[0]), host.points(piece));
    assert_eq!(count(&peer, |event| matches!(event, Event::Edited { .. })), 0);
}

#[test]
fn a_saved_game_keeps_objects_labels_and_bodies() {
    let mut engine = Engine::with_yard();
    let piece = engine.cut(CLOUD, the_box());
    engine.life.set_body(Key(3), piece, Body::Rigid(RigidOptions::default()));
    engine.life.set_label(piece, "Crate", "red").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("game.edits");
    engine.life.start_saving(CLOUD, &file).unwrap().wait().unwrap();
    let later = engine.cut(CLOUD, between([9.0, 0.0, -1.0], [10.0, 1.0, 1.0]));

    let mut fresh = Engine::with_yard();
    for engine in [&mut engine, &mut fresh] {
        engine.life.start_loading(CLOUD, &file).unwrap().wait().unwrap();
        engine.follow();
        let [loaded] = engine.life.pieces(CLOUD).try_into().unwrap();
        let label = engine.seen.labels[&loaded].clone().unwrap();
        assert_eq!((&*label.name, &*label.data), ("Crate", "red"));
        assert_eq!(label.body, SavedBody::Rigid { max_parts: 1, density: 0.0 });
    }
    assert_eq!(engine.life.pieces(CLOUD), [piece]);
    assert_eq!(engine.life.state(later), State::Closed);
}

#[test]
fn a_scene_gives_pieces_to_the_objects_that_claim_them() {
    let mut editor = Engine::with_yard();
    assert!(editor.life.stored_edits(CLOUD).unwrap().is_empty());
    editor.cut(CLOUD, between([9.0, 0.0, -1.0], [10.0, 1.0, 1.0]));
    let piece = editor.cut(CLOUD, the_box());
    assert_eq!(editor.life.place_in_family(piece), Some((CLOUD, 1)));
    let alone = editor.life.piece_edits(piece).unwrap();

    let (mut game, [own, copy, prefab]) = (Engine::new(), [Key(5), Key(6), Key(7)]);
    game.life.store_edits(CLOUD, editor.life.stored_edits(CLOUD).unwrap());
    game.open(CLOUD);
    game.life.claim(own, CLOUD, 1, alone.clone());
    game.frame();
    assert_eq!(game.life.pieces(CLOUD), [own], "the piece with no object is freed");
    assert_eq!(game.world().lock().clouds().count(), 2);

    game.life.claim(copy, CLOUD, 0, alone.clone());
    game.life.claim(prefab, Key(99), 0, alone.clone());
    game.follow();
    assert_eq!(
        count(&game, |event| matches!(event, Event::PieceLost { key } if *key == prefab)),
        1
    );
    game.life.store_edits(prefab, alone);
    game.open(prefab);
    assert_eq!([own, copy, prefab].map(|key| game.points(key)), [IN_BOX; 3]);
}

#[test]
fn a_scan_that_is_imported_again_keeps_its_pieces() {
    let mut engine = Engine::with_yard();
    let piece = engine.cut(CLOUD, the_box());
    let left = engine.points(CLOUD);
    engine.life.reopen(CLOUD, Source::File(YARD.path.clone()), Some(YARD.path.clone())).unwrap();
    engine.follow();
    assert_eq!((engine.points(CLOUD), engine.points(piece)), (left, IN_BOX));
    assert_eq!(count(&engine, |event| matches!(event, Event::Freed { .. })), 0);
}

#[test]
fn stored_edits_that_do_not_fit_are_kept() {
    let mut engine = Engine::with_yard();
    engine.life.store_edits(CLOUD, b"not edits".to_vec());
    engine.follow();
    assert_eq!(count(&engine, |event| matches!(event, Event::Failed { .. })), 1);
    assert_eq!(engine.life.stored_edits(CLOUD).unwrap(), b"not edits");
}
