//! Clouds to build, and the checks that every tree must pass.

use glam::DVec3;
use mote_formats::{
    Attributes, ExtraFields, Grid, PointBatch, PointSink, PointSource, Positions, Progress, Result,
    ScanSummary,
};
use mote_store::{Bounds, BuildOptions, NodeInfo, NodeSource, Nodes};
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use tempfile::TempDir;

pub const UTM: Grid = Grid { offset: DVec3::new(385e3, 6672e3, 0.0), step: DVec3::splat(0.001) };

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn vector(&mut self) -> DVec3 {
        DVec3::new(self.unit(), self.unit(), self.unit())
    }
}

/// Rolling ground, 100,000 steps a side.
pub fn hills(count: usize, seed: u64) -> Vec<[i32; 3]> {
    let mut random = Random(seed);
    let point = |_| {
        let (x, y) = (random.unit(), random.unit());
        [x, y, 0.03 * ((x * 9.0).sin() + (y * 7.0).cos())].map(|value| (value * 1e5) as i32)
    };
    (0..count).map(point).collect()
}

/// `positions` with a colour, an intensity and a class that tell points apart.
pub fn dressed(positions: Positions) -> PointBatch {
    let batch = PointBatch::new(positions);
    let indices = 1..=batch.len();
    with(batch, |it| {
        it.colors = indices.clone().map(|i| [i as u8, (i >> 8) as u8, (i >> 16) as u8]).collect();
        it.intensities = indices.clone().map(|i| (i * 7919) as u16).collect();
        it.classes = indices.map(|i| (i % 5) as u8).collect();
    })
}

pub fn gridded(values: Vec<[i32; 3]>) -> PointBatch {
    dressed(Positions::Gridded(UTM, values))
}

pub struct Batches<'a>(pub &'a [PointBatch]);

impl PointSource for Batches<'_> {
    fn estimated_points(&self) -> u64 {
        self.0.iter().map(|batch| batch.len() as u64).sum()
    }

    fn read(&mut self, sink: &mut dyn PointSink, _: &Progress) -> Result<ScanSummary> {
        self.0.iter().try_for_each(|batch| sink.push(batch.clone()))?;
        let bytes_per_point = self.0.first().map_or(0, |b| b.extra.len() / b.len().max(1));
        let extra_fields = ExtraFields { bytes_per_point, layout: b"layout".to_vec() };
        Ok(with(ScanSummary::default(), |it| {
            (it.coordinate_system, it.extra_fields) = (b"somewhere".to_vec(), extra_fields)
        }))
    }
}

pub struct Built {
    pub folder: TempDir,
    pub path: PathBuf,
    pub cloud: Arc<dyn NodeSource>,
}

pub fn build(batches: &[PointBatch], options: &BuildOptions) -> Built {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("cloud.mote");
    let info = mote_store::build(&mut Batches(batches), &path, options, &Progress::default());
    let cloud = mote_store::open(&path).unwrap();
    assert_eq!(&info.unwrap(), cloud.info());
    Built { folder, path, cloud }
}

pub fn nodes(cloud: &dyn NodeSource) -> Vec<NodeInfo> {
    Nodes::of(cloud).collect::<Result<_>>().unwrap()
}

/// Position bits, colour, intensity, class and extra fields.
pub type Row = ([u64; 3], Option<[u8; 3]>, Option<u16>, Option<u8>, Vec<u8>);

/// Every point of `batches`, in an order that depends on nothing else.
pub fn rows(batches: &[PointBatch]) -> Vec<Row> {
    let row = |batch: &PointBatch, i: usize| {
        let size = batch.extra.len() / batch.len();
        (
            (batch.position(i) + 0.0).to_array().map(f64::to_bits),
            batch.colors.get(i).copied(),
            batch.intensities.get(i).copied(),
            batch.classes.get(i).copied(),
            batch.extra[i * size..][..size].to_vec(),
        )
    };
    let mut rows: Vec<_> =
        batches.iter().flat_map(|b| (0..b.len()).map(move |i| row(b, i))).collect();
    rows.sort_unstable();
    rows
}

/// Every point of `cloud`, having checked what the hierarchy says of each node.
pub fn checked_points(cloud: &dyn NodeSource) -> Vec<PointBatch> {
    let (mut batches, mut ids) = (Vec::new(), HashSet::new());
    for node in nodes(cloud) {
        let points = cloud.points(&node, Attributes::ALL).unwrap();
        assert!(ids.insert(node.id) && node.id < 1 << 44);
        assert!(node.key.level <= 32 && points.len() <= NodeInfo::MAX_POINTS as usize);
        let own = Bounds::of((0..points.len()).map(|rank| points.exact_position(rank)));
        let children = cloud.children(&node).unwrap();
        let all = children.iter().fold(own, |bounds, child| bounds.union(child.bounds));
        assert_eq!(node.bounds.union(all), node.bounds, "{:?}", node.key);
        assert_eq!(children.iter().fold(0, |mask, c| mask | 1 << c.key.octant()), node.child_mask);
        assert!(children.iter().all(|child| child.key.parent() == Some(node.key)));
        batches.push(points.to_batch(0..points.len()));
    }
    batches.retain(|batch| !batch.is_empty());
    batches
}

/// Builds `batches` and checks that exactly the same points come back.
pub fn round_trip(batches: &[PointBatch], options: &BuildOptions) -> Built {
    let built = build(batches, options);
    let (expected, found) = (rows(batches), rows(&checked_points(&*built.cloud)));
    assert_eq!(expected.len(), found.len());
    assert_eq!(expected.iter().zip(&found).find(|(a, b)| a != b), None);
    let info = built.cloud.info();
    assert_eq!(info.points, expected.len() as u64);
    assert_eq!(
        info.bounds,
        Bounds::of(expected.iter().map(|row| row.0.map(f64::from_bits).into()))
    );
    built
}

/// `value` after `change`, since a struct that may grow has no literal outside its crate.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
