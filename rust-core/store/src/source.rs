//! The interface through which every kind of octree is read.

use crate::{Bounds, NodeInfo, NodePoints, Origin};
use glam::{DMat3, DVec3};
use mote_formats::{Attributes, Result, ScanSummary};

/// Which of the scan's axes points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UpAxis {
    /// As in surveys.
    #[default]
    Z,
    /// As in many modelling tools.
    Y,
    /// y points down, as in depth cameras, COLMAP and trained Gaussian splats.
    NegativeY,
    /// z points down, as in aircraft and boreholes.
    NegativeZ,
}

impl UpAxis {
    /// Every axis.
    #[doc(hidden)]
    pub const ALL: [Self; 4] = [Self::Z, Self::Y, Self::NegativeY, Self::NegativeZ];

    /// The name by which options give it: `z`, `y`, `-y` or `-z`.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Z => "z",
            Self::Y => "y",
            Self::NegativeY => "-y",
            Self::NegativeZ => "-z",
        }
    }

    /// The axis of that [`name`](Self::name), in either case.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|axis| axis.name().eq_ignore_ascii_case(name))
    }

    /// The unit vector that points up, in the scan's coordinates.
    #[doc(hidden)]
    pub fn direction(self) -> DVec3 {
        self.to_z_up().row(2)
    }

    /// The lowest and the highest height in `bounds`, along [`direction`](Self::direction).
    #[doc(hidden)]
    pub fn heights(self, bounds: Bounds) -> [f64; 2] {
        let [a, b] = [bounds.min, bounds.max].map(|corner| corner.dot(self.direction()));
        [a.min(b), a.max(b)]
    }

    /// The axis's index in a vector.
    #[doc(hidden)]
    pub fn index(self) -> usize {
        match self {
            Self::Y | Self::NegativeY => 1,
            Self::Z | Self::NegativeZ => 2,
        }
    }

    /// The turn that makes this axis z.
    #[doc(hidden)]
    pub fn to_z_up(self) -> DMat3 {
        match self {
            Self::Y => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
            Self::Z => DMat3::IDENTITY,
            Self::NegativeY => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
            Self::NegativeZ => DMat3::from_cols(DVec3::X, DVec3::NEG_Y, DVec3::NEG_Z),
        }
    }
}

/// Where an octree keeps its points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Inner nodes hold an even subsample of what is below them.
    #[default]
    Layered,
    /// Inner nodes are empty, and each leaf is drawn as a whole number of equal subsets.
    Leaves {
        /// How many subsets a leaf has.
        subsets: u32,
    },
}

/// What is known of a cloud without reading its nodes. Coordinates are the scan's own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CloudInfo {
    /// The number of points.
    pub points: u64,
    /// How many of the points are strays, which hang alone off every surface. Only an import finds them.
    pub strays: u64,
    /// Whether only the marks of points without a radius count: those that no estimate made.
    #[doc(hidden)]
    pub has_only_certain_strays: bool,
    /// Whether the nodes store their points' surfels.
    #[doc(hidden)]
    pub has_surfels: bool,
    /// The true bounds of the points. Potree and COPC state their own, which may be loose.
    pub bounds: Bounds,
    /// The same without the strays.
    pub bounds_without_strays: Bounds,
    /// The same without outliers far from most of the points: what to frame.
    pub bulk: Bounds,
    /// The height of the floor under the bulk, along the up axis.
    #[doc(hidden)]
    pub floor: f64,
    /// The place in the scan that stands at the cloud's position.
    pub origin: Origin,
    /// The root's cube. A few strays very far from the rest may lie outside it.
    #[doc(hidden)]
    pub cube: Bounds,
    /// The attributes that say something: all-black colour or all-zero intensity does not.
    pub attributes: Attributes,
    /// Game units to one unit of the scan: the scale given on import, or the metres in the unit that
    /// the scan declares. Heights may have [a unit of their own](Self::metres_per_unit).
    pub scale: f64,
    /// The axis that points up.
    pub up: UpAxis,
    /// Where the points are kept.
    pub layout: Layout,
    /// Identifies the points and their order, so that edits are never applied to another cloud.
    #[doc(hidden)]
    pub fingerprint: u128,
    /// What a new build or an export of the points must carry over.
    #[doc(hidden)]
    pub summary: ScanSummary,
}

impl CloudInfo {
    /// Game units to one unit of the scan, along each of its axes.
    pub fn metres_per_unit(&self) -> DVec3 {
        self.summary.units.map_or(DVec3::splat(self.scale), |units| units.metres_per_unit())
    }

    /// The bounds of the points that are shown.
    #[doc(hidden)]
    pub fn shown_bounds(&self, show_strays: bool) -> Bounds {
        if show_strays { self.bounds } else { self.bounds_without_strays }
    }

    /// Those of the `wanted` attributes that the cloud has. `extra` also asks for exact positions,
    /// which every cloud has.
    pub(crate) fn among(&self, wanted: Attributes) -> Attributes {
        wanted.intersection(self.attributes.with_extra(true))
    }
}

/// Serves an octree's nodes. Any method that returns a `Result` may read the disk.
pub trait NodeSource: Send + Sync {
    /// The cloud as a whole.
    fn info(&self) -> &CloudInfo;

    /// What an import would have warned of, for a cloud that had none.
    fn warnings(&self) -> &[String] {
        &[]
    }

    /// The root node.
    fn root(&self) -> NodeInfo;

    /// The children of `node`, in octant order.
    fn children(&self, node: &NodeInfo) -> Result<Vec<NodeInfo>>;

    /// The points of `node`, with those of the `wanted` attributes that the cloud has.
    fn points(&self, node: &NodeInfo, wanted: Attributes) -> Result<NodePoints>;

    /// The bytes of the file's hierarchy that the source keeps in memory.
    #[doc(hidden)]
    fn kept_bytes(&self) -> u64 {
        0
    }

    /// Drops what it can of those. They are read again when they are needed.
    #[doc(hidden)]
    fn forget_kept(&self) {}
}

impl Layout {
    /// How many subsets a leaf has unless an option says.
    #[doc(hidden)]
    pub const DEFAULT_SUBSETS: u32 = 16;
}
