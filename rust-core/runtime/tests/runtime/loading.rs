//! What loading edits keeps and restores, and what a host is told of it.

use crate::support::*;
use glam::{DAffine3, DVec3};
use mote_runtime::scene::{Access, Action, Appearance, Clip, CloudId, ColorBy, Scene, Shape};

fn bytes_of(scene: &Scene, id: CloudId) -> Vec<u8> {
    scene.edits_to_bytes(id, "a.edits".as_ref()).unwrap()
}

fn load(scene: &mut Scene, id: CloudId, bytes: &[u8]) -> Vec<CloudId> {
    scene.edits_from_bytes(id, bytes, "a.edits".as_ref()).unwrap()
}

fn change_look(scene: &mut Scene, id: CloudId, change: impl FnOnce(&mut Appearance)) {
    let mut appearance = scene.cloud(id).unwrap().appearance().clone();
    change(&mut appearance);
    scene.set_appearance(id, appearance).unwrap();
}

fn shift(scene: &mut Scene, id: CloudId, by: DVec3) {
    let moved = DAffine3::from_translation(by) * *scene.cloud(id).unwrap().transform();
    scene.set_transform(id, moved).unwrap();
}

#[test]
fn the_journal_names_each_changed_cloud_once_and_no_moves() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    scene.keep_journal();
    let piece = cut_out(scene, id, hill_ball(5.0, 5.0, 2.0));
    dab(scene, piece, Action::Erase, hill_ball(5.0, 5.0, 1.0));
    assert_eq!(scene.take_touched(), [piece, id]);
    shift(scene, piece, DVec3::Z);
    change_look(scene, id, |_| {});
    assert_eq!(scene.take_touched(), []);
    scene.set_label(id, vec![1]).unwrap();
    change_look(scene, piece, |look| look.visible = false);
    assert_eq!(scene.take_touched(), [id, piece]);
    scene.undo(id).unwrap();
    assert_eq!(scene.take_touched(), [piece]);
    scene.undo(id).unwrap();
    assert_eq!(scene.take_touched(), [id, piece]);
    scene.remove(id).unwrap();
    assert_eq!(scene.take_touched(), [id, piece]);
}

#[test]
fn a_piece_keeps_its_label_and_look_and_carries_the_clips_that_it_inherited() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    let east = Clip::Plane { normal: DVec3::X, distance: UTM.x + 5.0 };
    change_look(scene, id, |look| look.clips = vec![east]);
    let piece = cut_out(scene, id, hill_ball(5.0, 5.0, 2.0));
    let shown = colors_of(scene, piece);
    assert!(
        !shown.is_empty() && (shown.len() as u64) < scene.point_count(piece, Access::Full).unwrap()
    );
    shift(scene, piece, DVec3::X * -30.0);
    change_look(scene, piece, |look| {
        look.visible = false;
        look.point_size = 2.0;
        look.color_by = ColorBy::Class;
    });
    shift(scene, piece, DVec3::X * 1.0);
    assert!(colors_of(scene, piece) == shown);
    scene.set_label(piece, b"head".into()).unwrap();

    let (world, copy) = HILLS.open();
    let other = &mut *world.lock();
    other.set_label(copy, b"own".into()).unwrap();
    let loaded = load(other, copy, &bytes_of(scene, id))[0];
    let (first, restored) = (other.cloud(copy).unwrap(), other.cloud(loaded).unwrap());
    assert_eq!((first.label(), first.appearance()), (&b"own"[..], &Appearance::default()));
    let look = restored.appearance();
    assert_eq!(
        (restored.label(), look.visible, look.point_size, look.color_by),
        (&b"head"[..], false, 2.0, ColorBy::Class)
    );
    shift(other, loaded, DVec3::X * 50.0);
    assert!(colors_of(other, loaded) == shown);
}

#[test]
fn loading_keeps_the_pieces_that_stay_and_touches_only_what_differs() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    let [stays, returns] = [2.0, 5.0].map(|x| cut_out(scene, id, hill_ball(x, 5.0, 1.0)));
    let (bytes, expected) = (bytes_of(scene, id), family_colors(scene, id));
    scene.remove(returns).unwrap();
    let goes = cut_out(scene, id, hill_ball(8.0, 5.0, 1.0));
    scene.keep_journal();
    let pieces = load(scene, id, &bytes);
    assert!(pieces.len() == 2 && pieces[0] == stays && scene.cloud(goes).is_err());
    assert_eq!(scene.take_touched(), [goes, id, pieces[1]]);
    assert!(family_colors(scene, id) == expected);
    assert_eq!((load(scene, id, &bytes), scene.take_touched()), (pieces, vec![]));
}

#[test]
fn loading_one_more_dab_uploads_only_that() {
    let mut rig = Rig::new(HILLS.open());
    let (world, id) = HILLS.open();
    let host = &mut *world.lock();
    dab(host, id, Action::Paint([1, 2, 3]), hill_ball(5.0, 5.0, 6.0));
    cut_out(host, id, hill_ball(2.0, 2.0, 2.0));
    load(&mut rig.world.lock(), rig.cloud, &bytes_of(host, id));
    let above = UTM + DVec3::new(5.0, 4.0, 12.0);
    let view = view_of(&camera(above.into(), (UTM + DVec3::new(5.0, 5.0, 0.0)).into()));
    let all = rig.draw_view(&view).1.point_bytes;
    dab(host, id, Action::Erase, hill_ball(7.0, 7.0, 0.1));
    load(&mut rig.world.lock(), rig.cloud, &bytes_of(host, id));
    let stats = rig.renderer().draw(0, &view).unwrap();
    assert!(stats.uploaded_bytes > 0 && stats.uploaded_bytes * 20 < all, "{stats:?}");
}

#[test]
fn a_piece_saved_alone_turns_a_fresh_cloud_into_itself() {
    let (world, id) = HILLS.open();
    let scene = &mut *world.lock();
    dab(scene, id, Action::Paint([1, 2, 3]), hill_ball(2.0, 2.0, 1.0));
    dab(scene, id, Action::Erase, hill_ball(9.0, 9.0, 0.5));
    let half = cut_out(scene, id, hill_ball(3.0, 3.0, 3.0));
    let piece = cut_out(scene, half, hill_ball(2.0, 3.0, 1.5));
    dab(scene, piece, Action::Erase, hill_ball(2.0, 3.0, 0.3));
    let (bytes, whole) =
        (scene.piece_to_bytes(piece, "a.edits".as_ref()).unwrap(), bytes_of(scene, id));

    let (world, prefab) = HILLS.open();
    let other = &mut *world.lock();
    colors_of(other, prefab);
    assert_eq!(load(other, prefab, &bytes), []);
    assert!(colors_of(other, prefab) == colors_of(scene, piece));
    assert_eq!(
        other.cloud(prefab).unwrap().scan_to_local(),
        scene.cloud(piece).unwrap().scan_to_local()
    );
    cut_out(other, prefab, Shape::Everything);
    let again = bytes_of(other, prefab);
    load(other, prefab, &whole);
    assert!(family_colors(other, prefab) == family_colors(scene, id));
    let inner = load(other, prefab, &again)[0];
    assert!(colors_of(other, inner) == colors_of(scene, piece));
}
