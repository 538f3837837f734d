//! How evenly the top levels of two octrees of one scan cover it.

use crate::support::Table;
use anyhow::Result;
use glam::DVec3;
use mote_formats::Attributes;
use mote_store::{NodeSource, Nodes};

const LEVELS: u8 = 3;

/// Prints the gap that Mote's top levels leave, beside that of as many of the peer's points and of
/// as many points picked at random.
pub fn compare(mote: &dyn NodeSource, peer: &dyn NodeSource) -> Result<()> {
    let mut all = down_to(mote, u8::MAX)?;
    let hash = |p: &DVec3| {
        let stir = |bits: u64, value: &f64| {
            (bits ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
        };
        p.to_array().iter().fold(0, stir)
    };
    all.sort_by_cached_key(hash);
    let (probes, shuffled) = all.split_at(30_000);
    // The logarithms of the count and the gap, level by level.
    let curve = (0..=LEVELS).map(|level| {
        let sample = down_to(peer, level)?;
        Ok([sample.len() as f64, gap(probes, sample)].map(f64::ln))
    });
    let curve = curve.collect::<Result<Vec<_>>>()?;
    let mut table =
        Table::new(&["down to level", "points", "Mote's gap", "PotreeConverter's", "random"]);
    for level in 0..LEVELS {
        let sample = down_to(mote, level)?;
        let count = sample.len();
        // The peer's levels have other counts, so its gap is interpolated between two of them.
        let ([x0, y0], [x1, y1]) = (curve[usize::from(level)], curve[usize::from(level) + 1]);
        let peers = (y0 + (y1 - y0) * ((count as f64).ln() - x0) / (x1 - x0)).exp();
        let gaps = [gap(probes, sample), peers, gap(probes, shuffled[..count].to_vec())];
        let [own, peers, random] = gaps.map(|gap| format!("{gap:.3} m"));
        table.row(&[&level, &count, &own, &peers, &random]);
    }
    println!("{table}");
    Ok(())
}

fn down_to(cloud: &dyn NodeSource, level: u8) -> Result<Vec<DVec3>> {
    let mut positions = Vec::new();
    for node in Nodes::of(cloud) {
        let node = node?;
        if node.key.level <= level {
            let points = cloud.points(&node, Attributes::default())?;
            positions.extend((0..points.len()).map(|rank| points.position(rank)));
        }
    }
    Ok(positions)
}

/// The root mean square distance from `probes` to the nearest of `sample`.
fn gap(probes: &[DVec3], mut sample: Vec<DVec3>) -> f64 {
    sample.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
    let nearest = |probe: &DVec3| {
        let (left, right) = sample.split_at(sample.partition_point(|point| point.x < probe.x));
        let mut best = f64::MAX;
        for side in [&mut left.iter().rev() as &mut dyn Iterator<Item = _>, &mut right.iter()] {
            while let Some(point) = side.next().filter(|point| (point.x - probe.x).powi(2) < best) {
                best = best.min(point.distance_squared(*probe));
            }
        }
        best
    };
    (probes.iter().map(nearest).sum::<f64>() / probes.len() as f64).sqrt()
}
