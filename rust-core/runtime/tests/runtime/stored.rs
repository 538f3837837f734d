//! Files that releases have stored still open, whole. `tests/released` has them.

use glam::DVec3;
use mote_runtime::formats::{PointBatch, PointSink};
use mote_runtime::scene::{Access, Axes, ClassSet, CloudId, Point, Ray, Scene, Shape};
use mote_runtime::store::{self, Layout, UpAxis};
use mote_runtime::{ImportOptions, Job, Progress, Result, World};
use std::path::{Path, PathBuf};

const CORNER: DVec3 = DVec3::new(712_000.0, 3_912_000.0, 50.0);
const SIDE: u32 = 40;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/released/format-1").join(name)
}

/// The point that every file has in a column and row: its place, colour, intensity and class.
fn hall(x: u32, y: u32) -> (DVec3, [u8; 3], u16, u8) {
    let place = DVec3::new(x.into(), y.into(), (x * y % 3).into()) * DVec3::new(0.25, 0.25, 0.125);
    let color = [6 * x, 6 * y, 255 - x - y].map(|value| value as u8);
    (place, color, (x * SIDE + y) as u16, 2 + (x / 10) as u8)
}

fn points(scene: &mut Scene, id: CloudId) -> Vec<Point> {
    let all = scene.find_points(Some(id), &Shape::Everything, ClassSet::ALL, 1 << 20, Access::Full);
    let mut own: Vec<Point> = all.unwrap().into_iter().filter(|point| point.cloud == id).collect();
    own.sort_by_key(|point| point.intensity);
    own
}

#[test]
fn every_point_of_format_1_is_read() {
    for (name, corner, step) in [
        ("hall.mote", CORNER, 1.0),
        ("compressed.mote", CORNER, 1.0),
        ("leaves.mote", CORNER, 1.0),
        ("decimal.mote", CORNER, 1.0),
        ("single.mote", DVec3::ZERO, 1.0),
        ("double.mote", DVec3::ZERO, std::f64::consts::PI),
    ] {
        assert_eq!(Job::verify(&stored(name)).unwrap().wait().unwrap(), 1600, "{name}");
        let world = World::new(Axes::ZUp).unwrap();
        let id = world.open(&stored(name)).unwrap();
        let found = points(&mut world.lock(), id);
        assert_eq!(found.len(), 1600, "{name}");
        for (point, index) in found.iter().zip(0..) {
            let (place, color, intensity, class) = hall(index / SIDE, index % SIDE);
            assert!(point.source_position.distance(corner + place * step) < 1e-7, "{name}");
            assert_eq!((point.color, point.intensity, point.class), (color, intensity, class));
            assert!(name != "single.mote" || point.normal.dot([0.6, 0.0, 0.8].into()) > 0.999);
        }
    }
    let leaves = store::open(&stored("leaves.mote")).unwrap().info().clone();
    assert_eq!(
        (leaves.layout, leaves.scale, leaves.up),
        (Layout::Leaves { subsets: 4 }, 2.0, UpAxis::Y)
    );
}

#[test]
fn kept_fields_and_the_coordinate_system_of_format_1_are_exported() {
    struct Times(Vec<(u16, f64)>);
    impl PointSink for Times {
        fn push(&mut self, batch: PointBatch) -> Result<()> {
            // In point format 7, less the position, the time is at byte 10.
            let records = batch.extra.chunks(batch.extra.len() / batch.len());
            let times =
                records.map(|record| f64::from_le_bytes(record[10..18].try_into().unwrap()));
            self.0.extend(batch.intensities.iter().copied().zip(times));
            Ok(())
        }

        fn restart(&mut self) -> Result<()> {
            self.0.clear();
            Ok(())
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let (world, output) = (World::new(Axes::ZUp).unwrap(), folder.path().join("hall.las"));
    let id = world.open(&stored("compressed.mote")).unwrap();
    world.export(id, &output).unwrap().wait().unwrap();
    let (mut options, mut times) = (ImportOptions::default().read, Times(Vec::new()));
    options.keep_attributes = true;
    let mut exported = store::open_points(std::slice::from_ref(&output), &options).unwrap();
    exported.read(&mut times, &Progress::default()).unwrap();
    assert!(times.0.len() == 1600 && times.0.iter().all(|&(i, time)| time == f64::from(i) / 8.0));
    assert!(
        String::from_utf8_lossy(&std::fs::read(output).unwrap()).contains("LOCAL_CS[\"Hall\"]")
    );
}

#[test]
fn edits_of_format_1_fit_the_hall_however_it_is_imported() {
    let folder = tempfile::tempdir().unwrap();
    let (world, scan) = (World::new(Axes::ZUp).unwrap(), folder.path().join("hall.las"));
    let id = world.open(&stored("hall.mote")).unwrap();
    world.export(id, &scan).unwrap().wait().unwrap();
    let (mut options, again) = (ImportOptions::default(), folder.path().join("again.mote"));
    (options.build.layout, options.build.depth) = (Layout::Leaves { subsets: 2 }, Some(2));
    Job::import(&[scan], &again, &options).unwrap().wait().unwrap();

    for file in [stored("hall.mote"), stored("compressed.mote"), again] {
        let id = world.open(&file).unwrap();
        let mut scene = world.lock();
        let pieces = scene.load_edits(id, &stored("hall.edits")).unwrap();
        let cells = |scene: &mut Scene, id| -> Vec<(u32, u32, bool)> {
            let cell = |p: &Point| (u32::from(p.intensity), p.color == [255, 0, 0]);
            points(scene, id).iter().map(cell).map(|(i, red)| (i / SIDE, i % SIDE, red)).collect()
        };
        // Class 2 was painted red, and then its first two columns were restored. The row y = 20 was
        // erased, and a corner of ten by ten cut out and pasted once.
        let all = (0..SIDE * SIDE).map(|i| (i / SIDE, i % SIDE, (2..10).contains(&(i / SIDE))));
        let (cut, left): (Vec<_>, Vec<_>) =
            all.filter(|cell| cell.1 != 20).partition(|cell| cell.0 < 10 && cell.1 < 10);
        assert_eq!(cells(&mut scene, id), left);
        assert_eq!(scene.point_count(id, Access::Full).unwrap(), 1460);
        assert_eq!(pieces.len(), 3);
        assert_eq!([0, 1].map(|index| cells(&mut scene, pieces[index])), [cut.clone(), cut]);
        assert_eq!(scene.point_count(pieces[2], Access::Full).unwrap(), 1600);
        let selected =
            scene.find_points(Some(id), &Shape::Selection, ClassSet::ALL, 999, Access::Full);
        assert_eq!(
            selected.unwrap().iter().map(|point| point.intensity).collect::<Vec<_>>(),
            [1599]
        );
        let from_above = Ray::new(DVec3::new(0.0, 0.0, 9.0), DVec3::NEG_Z);
        let hit = scene.raycast(Some(id), &from_above, Access::Full).unwrap().unwrap();
        assert!(hit.cloud == pieces[1] && (hit.position.z - 3.0).abs() < 0.2, "{hit:?}");
    }
}

#[test]
fn surfels_and_strays_of_format_2_are_read() {
    // A slope of 40 x 40 points, 0.25 apart along x and y, that rises by 0.5 for each unit of x.
    // Two strays hang at z = 8 and 9.
    for name in ["slope.mote", "compressed.mote"] {
        let path = stored("../format-2").join(name);
        assert_eq!(Job::verify(&path).unwrap().wait().unwrap(), 1602);
        let cloud = store::open(&path).unwrap();
        let info = cloud.info();
        assert_eq!(
            (info.strays, info.bounds.max.z, info.bounds_without_strays.max.z),
            (2, 9.0, 4.875)
        );
        let points = cloud.points(&cloud.root(), Default::default()).unwrap();
        assert_eq!(points.surfels.len(), 1602);
        for (rank, surfel) in points.surfels.iter().enumerate() {
            let DVec3 { x, y, z } = points.position(rank);
            assert_eq!(surfel.stray, z >= 8.0);
            if !surfel.stray && x.min(y) > 0.0 && x.max(y) < 9.75 {
                let across = store::normal::decode(surfel.normal).dot([-0.447, 0.0, 0.894].into());
                assert!(across > 0.998 && (0.17..0.26).contains(&surfel.radius()), "{surfel:?}");
            }
        }
    }
}

#[test]
fn a_node_of_format_1_gets_normals_and_radii_but_no_strays() {
    let cloud = store::open(&stored("hall.mote")).unwrap();
    let mut points = cloud.points(&cloud.root(), Default::default()).unwrap();
    assert!(points.surfels.is_empty() && cloud.info().strays == 0);
    points.estimate_surfels(&cloud.root(), cloud.info());
    let faces_up = |surfel: &&store::Surfel| store::normal::decode(surfel.normal).z > 0.99;
    assert!(points.surfels.iter().filter(faces_up).count() > 1500);
    assert!(points.surfels.iter().all(|surfel| !surfel.stray));
    assert!(
        points.surfels.iter().filter(|surfel| (0.1..0.3).contains(&surfel.radius())).count() > 1500
    );
}

#[test]
fn a_file_with_an_outlier_keeps_its_size_and_place_and_can_be_aligned_to() {
    // A floor of 40 x 40 points, 0.25 apart, at twice the size. One more is 100 along and 900 up.
    let corner = DVec3::new(583_000.0, 4_507_000.0, 20.0);
    let folder = tempfile::tempdir().unwrap();
    let (mut options, again) = (ImportOptions::default(), folder.path().join("again.mote"));
    options.build.origin = store::Origin::Floor;
    Job::import(&[stored("outlier.mote")], &again, &options).unwrap().wait().unwrap();
    let world = World::new(Axes::YUp).unwrap();
    let [old, new] = [stored("outlier.mote"), again].map(|path| world.open(&path).unwrap());
    let mut scene = world.lock();
    let place =
        |scene: &Scene, id| scene.cloud(id).unwrap().scan_to_world().transform_point3(corner);
    let released = DVec3::new(-100.0, -900.0, 9.75);
    assert!(place(&scene, old).distance(released) < 1e-6);
    assert!(place(&scene, new).distance(DVec3::new(-4.875, 0.0, 4.875)) < 1e-6);
    scene.align_to(new, old).unwrap();
    assert!(place(&scene, new).distance(released) < 1e-6);
}

#[test]
fn edits_of_format_2_keep_a_compacted_log_and_a_pieces_label_look_and_clip() {
    let world = World::new(Axes::ZUp).unwrap();
    let id = world.open(&stored("hall.mote")).unwrap();
    let pieces = world.load_edits(id, &stored("../edits-2/hall.edits")).unwrap();
    let scene = &mut *world.lock();
    // Written from `docs/edits-format.md`: a checkpoint that paints the hall red, and then a cut of
    // class 2, whose piece carries a clip that shows the rows from y = 20 on.
    let left = points(scene, id);
    assert!(left.len() == 1200 && left.iter().all(|point| point.color == [255, 0, 0]));
    let piece = scene.cloud(pieces[0]).unwrap();
    assert_eq!((piece.label(), piece.appearance().point_size), (&b"west"[..], 2.0));
    let far = glam::DAffine3::from_translation(DVec3::NEG_Y * 99.0);
    scene.set_transform(pieces[0], far).unwrap();
    let shown: Vec<_> = points(scene, pieces[0]).iter().map(|it| u32::from(it.intensity)).collect();
    assert!(shown.into_iter().eq((0..10 * SIDE).filter(|index| index % SIDE >= 20)));
}
