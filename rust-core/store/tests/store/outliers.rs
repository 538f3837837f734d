//! Points that do not belong to a scan, and the bulk, origin and up axis of those that do.

use crate::support::*;
use glam::{DMat3, DVec3};
use mote_formats::{Attributes, PointBatch, Positions, Progress};
use mote_store::{
    Bounds, BuildOptions, CloudInfo, CloudPoints, NodeSource, Origin, Surfel, UpAxis,
};

const SIZE: DVec3 = DVec3::new(10.0, 8.0, 5.0);

/// A floor with a wall across its middle, which fill [`SIZE`] from `corner`.
fn yard(count: usize, corner: DVec3) -> Vec<DVec3> {
    let mut random = Random(7);
    let place = |index: usize| match index % 3 {
        0 => random.vector().with_y(0.5),
        _ => random.vector().with_z(0.0),
    };
    (0..count).map(place).map(|place| corner + place * SIZE).collect()
}

fn doubles(places: &[DVec3]) -> PointBatch {
    dressed(Positions::Double(places.iter().map(|&place| place.into()).collect()))
}

fn info_of(places: &[DVec3], origin: Origin) -> CloudInfo {
    let options = with(BuildOptions::default(), |it| it.origin = origin);
    round_trip(&[doubles(places)], &options).cloud.info().clone()
}

fn surfels(cloud: &dyn NodeSource) -> Vec<(u16, Surfel)> {
    let points = nodes(cloud).into_iter().map(|node| cloud.points(&node, Attributes::ALL).unwrap());
    points.flat_map(|points| points.intensities.into_iter().zip(points.surfels)).collect()
}

#[track_caller]
fn assert_is_yard(bounds: Bounds, corner: DVec3) {
    assert!(bounds.min.distance(corner) + bounds.size().distance(SIZE) < 0.2, "{bounds:?}");
}

fn sphere(count: usize, radius: f64) -> impl Iterator<Item = DVec3> {
    let mut random = Random(8);
    (0..count).map(move |_| (random.vector() - 0.5).normalize() * radius)
}

#[test]
fn empty_returns_are_strays_at_any_share_and_wherever_the_scan_lies() {
    for corner in [UTM.offset, DVec3::new(300.0, 0.0, 0.0), DVec3::new(-2.0, -2.0, -1.5)] {
        for zeros in [5, 3_000, 60_000] {
            let mut places = vec![DVec3::ZERO; zeros];
            places.extend(yard(3_000, corner));
            let info = info_of(&places, Origin::Center);
            assert_eq!(info.strays, zeros as u64);
            assert!(info.bounds.contains(DVec3::ZERO) && info.cube.size().x < 400.0);
            assert_is_yard(info.bounds_without_strays, corner);
            assert!(info.origin_position().distance(corner + SIZE / 2.0) < 0.1);
        }
    }
    assert_eq!(info_of(&[DVec3::ZERO; 9], Origin::Center).strays, 0);
}

#[test]
fn far_things_are_not_framed_and_only_a_sky_is_hidden() {
    let line = (1..200).map(|step| DVec3::new(5.0, 4.0, 100.0 + 4.0 * f64::from(step))).collect();
    let neighbour = yard(900, DVec3::splat(2_000.0));
    for (far, is_sky) in [(sphere(1_500, 240.0).collect(), true), (line, false), (neighbour, false)]
    {
        let places = [yard(6_000, DVec3::ZERO), Vec::clone(&far)].concat();
        let info = info_of(&places, Origin::Center);
        assert_is_yard(info.bulk, DVec3::ZERO);
        assert!(info.origin_position().distance(SIZE / 2.0) < 0.1);
        assert_eq!(info.strays == far.len() as u64, is_sky, "{}", info.strays);
        assert_eq!(info_of(&places, Origin::Bounds).origin_position(), info.bounds.center());
    }
    let twins = [yard(3_000, DVec3::ZERO), yard(3_000, DVec3::X * 900.0)].concat();
    assert!(info_of(&twins, Origin::Center).bulk.size().x > 909.0);
}

#[test]
fn the_floor_is_under_the_bulk_whichever_way_is_up() {
    let mut places = yard(9_000, DVec3::splat(20.0));
    // A reflection in a puddle.
    places.extend(sphere(20, 0.05).map(|place| place + DVec3::new(24.0, 22.0, 18.0)));
    for up in UpAxis::ALL {
        let turn = up.to_z_up().transpose();
        let turned: Vec<_> = places.iter().map(|&place| turn * place).collect();
        let options = with(BuildOptions::default(), |it| it.up = up);
        let options = with(options, |it| it.origin = Origin::Floor);
        let origin = build(&[doubles(&turned)], &options).cloud.info().origin_position();
        assert!(origin.distance(turn * DVec3::new(25.0, 24.0, 20.0)) < 0.02, "{up:?} {origin}");
    }
}

#[test]
fn a_scan_on_its_side_or_its_head_is_told_its_axis() {
    let warnings = |turn: DMat3, up| {
        let places: Vec<_> = yard(3_000, DVec3::ONE).iter().map(|&place| turn * place).collect();
        let folder = tempfile::tempdir().unwrap();
        let options = with(BuildOptions::default(), |it| it.up = up);
        let progress = Progress::default();
        let path = folder.path().join("yard.mote");
        mote_store::build(&mut Batches(&[doubles(&places)]), &path, &options, &progress).unwrap();
        progress.take_warnings().concat()
    };
    for up in UpAxis::ALL {
        let turn = up.to_z_up().transpose();
        assert_eq!(warnings(turn, up), "");
        let advice = format!("--up {}", up.name());
        assert!(up == UpAxis::Z || warnings(turn, UpAxis::Z).ends_with(&advice), "{advice}");
    }
}

#[test]
fn what_a_source_marks_is_hidden_even_where_the_estimate_finds_no_strays() {
    let mut random = Random(9);
    let stars = (0..3_000).map(|_| (random.vector() - 0.5) * random.unit().powi(4)).collect();
    for places in [yard(3_000, DVec3::ONE), stars] {
        for normals in [Vec::new(), vec![[0.0, 0.0, 1.0]; 3_000]] {
            let mut marked = doubles(&places);
            marked.intensities = (0..3_000).collect();
            marked.strays = (0..3_000).map(|index| index % 3 == 1).collect();
            marked.normals = normals;
            let cloud = build(&[marked.clone()], &BuildOptions::default()).cloud;
            assert_eq!(cloud.info().strays, 1_000);
            assert!(surfels(&*cloud).iter().all(|(index, it)| it.stray == (index % 3 == 1)));
            let normals = checked_points(&*cloud).into_iter().flat_map(|batch| batch.normals);
            assert_eq!(normals.collect::<Vec<_>>(), marked.normals);
        }
    }
}

#[test]
fn radii_and_marks_that_a_source_gives_survive_another_import() {
    let mut splats = doubles(&yard(50_000, DVec3::ONE));
    splats.intensities = (0..50_000).collect();
    splats.radii = (0..50_000).map(|index| [0.25, 0.5, 2.0][index % 3]).collect();
    splats.strays = (0..50_000).map(|index| index % 3 == 2).collect();
    let first = build(&[splats], &BuildOptions::default());
    let again = first.folder.path().join("again.mote");
    let progress = Progress::default();
    mote_store::build(
        &mut CloudPoints(first.cloud.clone()),
        &again,
        &Default::default(),
        &progress,
    )
    .unwrap();
    for cloud in [first.cloud, mote_store::open(&again).unwrap()] {
        for (index, surfel) in surfels(&*cloud) {
            let expected = [(0.25, false), (0.5, false), (0.0, true)][usize::from(index % 3)];
            assert_eq!((surfel.radius(), surfel.stray), expected);
        }
    }
}
