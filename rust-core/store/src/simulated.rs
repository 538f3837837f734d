//! A cloud of any size that is computed rather than stored, for tests and benchmarks.

use crate::hash::mix;
use crate::{Bounds, CloudInfo, Layout, NodeInfo, NodeKey, NodePoints, NodeSource, Surfel, UpAxis};
use glam::DVec3;
use mote_formats::{Attributes, Grid, Result, ScanSummary};

const CELLS: u32 = 128;
/// The side of a leaf in millimetres: its points are about 13 cm apart.
const LEAF_SIDE: u32 = 1 << 14;
const MAX_DEPTH: u8 = 17;
const GRID: Grid = Grid { offset: DVec3::ZERO, step: DVec3::splat(0.001) };

/// Square, coloured, rolling ground in metres, as a full layered tree. More points make it wider,
/// not denser. It is lower than a leaf is high, so each inner node has four children.
#[derive(Clone, Debug)]
pub struct SimulatedTerrain {
    info: CloudInfo,
    depth: u8,
    node_points: u32,
}

impl SimulatedTerrain {
    /// Ground with at least `points` points, and as few more as equal nodes allow; at most 3e14.
    pub fn new(points: u64) -> Self {
        let full = u64::from(CELLS * CELLS);
        let depth =
            (0..MAX_DEPTH).find(|&depth| nodes(depth + 1) * full >= points).unwrap_or(MAX_DEPTH);
        let node_points = points.div_ceil(nodes(depth + 1)).clamp(1, full);
        let cube = Bounds { min: DVec3::ZERO, max: GRID.step * f64::from(LEAF_SIDE << depth) };
        let mut attributes = Attributes::default();
        attributes.rgb = true;
        let info = CloudInfo {
            strays: 0,
            has_surfels: true,
            points: node_points * nodes(depth + 1),
            bounds: flattened(cube),
            bounds_without_strays: flattened(cube),
            has_only_certain_strays: false,
            bulk: flattened(cube),
            floor: flattened(cube).min.z,
            origin: Default::default(),
            cube,
            attributes,

            scale: 1.0,
            up: UpAxis::Z,
            layout: Layout::Layered,
            fingerprint: u128::from(node_points) << 8 | u128::from(depth),
            summary: ScanSummary::default(),
        };
        Self { info, depth, node_points: node_points as u32 }
    }

    fn node(&self, key: NodeKey) -> NodeInfo {
        let [x, y, _] = key.cell.map(u64::from);
        NodeInfo {
            key,
            id: nodes(key.level) + (y << key.level | x),
            point_count: self.node_points,
            subtree_points: Some(u64::from(self.node_points) * nodes(self.depth + 1 - key.level)),
            bounds: flattened(key.cube(&self.info.cube)).grown(1e-6).intersection(self.info.bounds),
            child_mask: if key.level < self.depth { 0b1111 } else { 0 },
            locator: [0; 4],
        }
    }
}

impl NodeSource for SimulatedTerrain {
    fn info(&self) -> &CloudInfo {
        &self.info
    }

    fn root(&self) -> NodeInfo {
        self.node(NodeKey::default())
    }

    fn children(&self, node: &NodeInfo) -> Result<Vec<NodeInfo>> {
        let octants = 0..node.child_mask.count_ones() as u8;
        Ok(octants.map(|octant| self.node(node.key.child(octant))).collect())
    }

    fn points(&self, node: &NodeInfo, wanted: Attributes) -> Result<NodePoints> {
        let side = LEAF_SIDE << (self.depth - node.key.level);
        let (base, cell) = (node.key.cell.map(|cell| i64::from(cell * side)), side / CELLS);
        let position = |index: u32| {
            let noise = mix(mix(node.id as u32) ^ index);
            let jitter = |noise: u32| ((u64::from(noise) * u64::from(cell)) >> 32) as u32;
            let x = index % CELLS * cell + jitter(noise);
            let y = index / CELLS * cell + jitter(mix(noise));
            let metres = |axis: usize, steps: u32| (base[axis] + i64::from(steps)) as f64 * 0.001;
            [x, y, (height(metres(0, x), metres(1, y)) * f64::from(LEAF_SIDE)) as u32]
        };
        let positions = (0..CELLS * CELLS).map(position).collect();
        let mut points = NodePoints { grid: GRID, base, positions, ..NodePoints::default() };
        points.order_evenly();
        points.positions.truncate(self.node_points as usize);
        points.surfels = vec![Surfel::default(); points.len()];
        if wanted.rgb {
            points.colors = (0..points.len()).map(|rank| color(points.position(rank))).collect();
        }
        Ok(points)
    }
}

/// The nodes in a tree of `levels` levels.
fn nodes(levels: u8) -> u64 {
    ((1 << (2 * levels)) - 1) / 3
}

fn flattened(cube: Bounds) -> Bounds {
    Bounds { max: cube.max.with_z(GRID.step.z * f64::from(LEAF_SIDE)), ..cube }
}

/// From 0 to 1.
fn height(x: f64, y: f64) -> f64 {
    0.5 + 0.35 * (x / 61.0).sin() * (y / 47.0).cos() + 0.1 * ((x + 2.0 * y) / 23.0).sin()
}

/// Fields of 32 m, paler on high ground.
fn color(position: DVec3) -> [u8; 3] {
    let field = (position / 32.0).as_uvec3();
    let tint = mix(mix(field.x) ^ field.y) >> 26;
    let light = (position.z * 6.0) as u32;
    [50 + tint + light, 100 + tint / 2 + light, 40 + light].map(|value| value as u8)
}
