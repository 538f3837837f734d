use super::*;
use crate::generate::{Generator, Kind};
use crate::{PointBatch, PointSource, Progress};
use std::collections::HashSet;

/// How far a place is from the nearest solid, by their own distance functions: negative inside one.
fn clearance(hall: &Hall, place: DVec3, name: Option<&str>) -> f32 {
    let objects = hall.objects.iter().filter(|object| name.is_none_or(|name| name == object.name));
    let solids = objects.flat_map(|object| &object.solids);
    solids.map(|solid| solid.distance(place.as_vec3())).fold(f32::INFINITY, f32::min)
}

#[test]
fn the_truth_describes_the_generated_points() {
    let mut batches: Vec<PointBatch> = Vec::new();
    Generator::new(Kind::Tripod, 20_000, 4).read(&mut batches, &Progress::default()).unwrap();
    let made = batches.iter().flat_map(|b| (0..b.len()).map(|i| (b.position(i), b.colors[i])));
    let truth: Vec<_> = Hall::new(4).points(20_000).collect();
    assert_eq!(truth.len(), 20_000);
    for ((position, color), truth) in made.zip(truth) {
        assert!(position.abs_diff_eq(truth.position, 0.51e-4) && color == truth.color);
    }
}

#[test]
fn rays_stop_at_the_first_surface_with_its_normal() {
    let hall = Hall::new(1);
    let eye = hall.views()[0].eye;
    let mut dice = crate::generate::noise::Dice::new(0);
    for landmark in hall.landmarks().iter().cycle().take(1200) {
        let share = DVec3::from([(); 3].map(|()| f64::from(dice.between(0.0, 1.0))));
        let target = landmark.min + (landmark.max - landmark.min) * share;
        let Some(hit) = hall.cast(eye, target - eye) else { continue };
        assert!(clearance(&hall, hit.position, Some(hit.object)).abs() < 1e-4, "{hit:?}");
        assert!(hit.normal.dot(eye - hit.position) > 0.0, "{hit:?}");
        let above = clearance(&hall, hit.position + hit.normal * 1e-3, Some(hit.object));
        assert!(above > 1e-4, "{hit:?} {above}");
        for step in 1..10 {
            let before = eye.lerp(hit.position, 1.0 - 0.002 * f64::from(step * step));
            assert!(clearance(&hall, before, None) > -1e-4, "{hit:?}");
        }
    }
}

#[test]
fn points_lie_on_their_objects_and_strays_in_the_air() {
    let hall = Hall::new(2);
    let points: Vec<_> = hall.points(200_000).collect();
    let mut seen = HashSet::new();
    let mut floor_errors = Vec::new();
    for point in &points {
        let Echo::Surface(name) = point.echo else {
            assert!(clearance(&hall, point.position, None) > 0.0, "{point:?}");
            continue;
        };
        seen.insert(name);
        assert!(clearance(&hall, point.position, Some(name)).abs() < 0.0051, "{point:?}");
        floor_errors.extend((name == "floor").then_some(point.position.z.powi(2)));
    }
    assert_eq!(seen.len(), hall.objects.len(), "{seen:?}");
    let noise = (floor_errors.iter().sum::<f64>() / floor_errors.len() as f64).sqrt();
    assert!((0.001..0.002).contains(&noise), "{noise}");
    let count = |echo| points.iter().filter(|point| point.echo == echo).count();
    assert!((35..90).contains(&count(Echo::Dust)), "{}", count(Echo::Dust));
    assert!((50..1000).contains(&count(Echo::Mixed)), "{}", count(Echo::Mixed));
}

#[test]
fn points_lie_in_rings_that_thin_with_range() {
    let hall = Hall::new(0);
    let tripod = hall.tripods()[0];
    let floor = hall.points(90_000).take(30_000).filter(|p| p.echo == Echo::Surface("floor"));
    let mut radii: Vec<f64> = floor.map(|p| (p.position - tripod).truncate().length()).collect();
    radii.sort_by(f64::total_cmp);
    let gaps = radii.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.01);
    let gaps: Vec<f64> = gaps.collect();
    assert!((25..45).contains(&gaps.len()), "{gaps:?}");
    assert!(gaps[gaps.len() - 1] > 10.0 * gaps[0], "{gaps:?}");
}

#[test]
fn what_is_called_scanned_has_points_and_shadows_have_none() {
    let hall = Hall::new(3);
    let floor = hall.points(600_000).filter(|point| point.echo == Echo::Surface("floor"));
    let tile_of = |place: DVec3| (place.truncate() / 0.2).floor().as_ivec2();
    let occupied: HashSet<_> = floor.map(|point| tile_of(point.position)).collect();
    let (mut lit, mut lit_and_empty, mut shadowed) = (0, 0, 0);
    for (x, y) in (-24..24).flat_map(|x| (-17..17).map(move |y| (x, y))) {
        let scanned = (0..49).filter(|sample| {
            let within = glam::ivec2(sample % 7, sample / 7).as_dvec2() / 6.0;
            let position = (glam::ivec2(x, y).as_dvec2() + within * 1.1 - 0.05).extend(0.0) * 0.2;
            let (color, normal) = ([0; 3], DVec3::Z);
            hall.is_scanned(&Hit { distance: 0.0, position, normal, color, class: 0, object: "" })
        });
        let has_points = occupied.contains(&glam::ivec2(x, y));
        match scanned.count() {
            0 => {
                assert!(!has_points, "{x} {y}");
                shadowed += 1;
            }
            49 => {
                lit += 1;
                lit_and_empty += i32::from(!has_points);
            }
            _ => {}
        }
    }
    assert!(lit > 1000 && shadowed > 10, "{lit} {shadowed}");
    assert!(lit_and_empty * 100 < lit, "{lit_and_empty} of {lit}");
}

#[test]
fn every_seed_has_its_own_layout_an_open_window_and_room_to_stand() {
    let mut tables = HashSet::new();
    for seed in 0..40 {
        let hall = Hall::new(seed);
        tables.insert(hall.landmark("table").unwrap().min.to_array().map(f64::to_bits));
        let window = hall.landmark("window").unwrap();
        assert_eq!(hall.cast(window.min.midpoint(window.max) - DVec3::Y * 0.2, DVec3::Y), None);
        assert_eq!(hall.views().len(), 4);
        for place in hall.views().iter().map(|view| view.eye).chain(hall.tripods().to_vec()) {
            assert!(clearance(&hall, place, None) > 0.3, "seed {seed}: {place}");
        }
    }
    assert_eq!(tables.len(), 40);
}
