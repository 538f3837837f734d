//! The computed terrain behaves as a stored cloud does.

use crate::shape::assert_even_prefixes;
use crate::support::checked_points;
use mote_formats::Attributes;
use mote_store::{NodeSource, SimulatedTerrain};

#[test]
fn a_small_terrain_is_a_sound_tree() {
    let terrain = SimulatedTerrain::new(300_000);
    let found: usize = checked_points(&terrain).iter().map(|batch| batch.len()).sum();
    assert_eq!(found as u64, terrain.info().points);
    assert!((300_000..300_100).contains(&found));
}

#[test]
fn twenty_billion_points_are_reached_without_building_them() {
    let terrain = SimulatedTerrain::new(20_000_000_000);
    assert!((20_000_000_000..20_002_000_000).contains(&terrain.info().points));
    let mut node = terrain.root();
    assert_eq!(node.subtree_points, Some(terrain.info().points));
    while let Some(last) = terrain.children(&node).unwrap().pop() {
        node = last;
    }
    let points = terrain.points(&node, Attributes::ALL).unwrap();
    assert_eq!((node.key.level, node.key.cell), (10, [1023, 1023, 0]));
    assert_eq!(points, terrain.points(&node, Attributes::ALL).unwrap());
    assert!((0..points.len()).all(|rank| node.bounds.contains(points.position(rank))));
    assert_even_prefixes(&points);
}
