//! The settings of a build, and how its memory is shared out.

use crate::{CloudInfo, Layout, Origin, UpAxis};
use mote_formats::{Error, Result};
use std::hash::{Hash, Hasher};

/// How to build a `.mote`. The file does not depend on `memory_bytes` or on the number of threads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BuildOptions {
    /// Game units to one unit of the scan. It is recorded, not applied to the points.
    /// Any other than 1 overrules the units that the scan declares.
    pub scale: f64,
    /// Show the scan in metres, if it declares its units and `scale` is 1.
    pub declared_units: bool,
    /// The axis that points up. It is recorded, not applied to the points.
    pub up: UpAxis,
    /// The place in the scan that stands at the cloud's position. It is recorded too.
    pub origin: Origin,
    /// Where the tree keeps its points.
    pub layout: Layout,
    /// The level of every leaf in the leaves layout, and the deepest level in the layered one.
    /// A node too full for the format is split all the same. `None` follows the density.
    pub depth: Option<u8>,
    /// Estimate normals for points that have none.
    pub estimate_normals: bool,
    /// Keep the source's other fields, such as GPS time, for export.
    pub keep_attributes: bool,
    /// Store nodes compactly, at some cost in time to load them. Nothing is lost.
    pub compress: bool,
    /// The bytes of memory to use. Points that do not fit wait in a file beside the output.
    pub memory_bytes: u64,
}

/// Of all that the file depends on.
impl Hash for BuildOptions {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            scale,
            declared_units,
            up,
            origin,
            layout,
            depth,
            estimate_normals,
            keep_attributes,
            compress,
            memory_bytes: _,
        } = self;
        (scale.to_bits(), declared_units, up, origin, layout, depth).hash(state);
        (estimate_normals, keep_attributes, compress).hash(state);
    }
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            scale: 1.0,
            declared_units: true,
            up: UpAxis::Z,
            origin: Origin::Center,
            layout: Layout::Layered,
            depth: None,
            estimate_normals: false,
            keep_attributes: false,
            compress: false,
            memory_bytes: 1 << 30,
        }
    }
}

impl BuildOptions {
    /// The highest `depth`.
    pub const MAX_DEPTH: u8 = 20;
    /// The most subsets in the leaves layout.
    pub const MAX_SUBSETS: u32 = 1 << 16;
    /// A lower `memory_bytes` than this is accepted, but may be exceeded.
    pub const MIN_MEMORY_BYTES: u64 = 64 << 20;

    /// The defaults, but as large, as upright and with the same origin as `cloud`, for its points.
    #[doc(hidden)]
    pub fn placed_like(cloud: &CloudInfo) -> Self {
        let scale = if cloud.summary.units.is_some() { 1.0 } else { cloud.scale };
        Self { scale, up: cloud.up, origin: cloud.origin, ..Self::default() }
    }

    /// Whether the units that a scan declares decide its size.
    #[doc(hidden)]
    pub fn uses_declared_units(&self) -> bool {
        self.declared_units && self.scale == 1.0
    }

    /// Fails if a setting is out of range.
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String, remedy: String| Err(Error::invalid(cause, remedy));
        if !(self.scale.is_finite() && self.scale > 0.0) {
            return refuse(format!("the scale is {}", self.scale), "Give a number above 0".into());
        }
        if let Some(depth) = self.depth.filter(|&depth| depth > Self::MAX_DEPTH) {
            return refuse(
                format!("the depth is {depth}"),
                format!("Give 0 to {}", Self::MAX_DEPTH),
            );
        }
        if let Layout::Leaves { subsets } = self.layout
            && !(1..=Self::MAX_SUBSETS).contains(&subsets)
        {
            let remedy = format!("Give 1 to {}", Self::MAX_SUBSETS);
            return refuse(format!("there are {subsets} subsets"), remedy);
        }
        Ok(())
    }
}

/// Shares of [`BuildOptions::memory_bytes`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub threads: usize,
    /// For points that wait for their node.
    pub spool_bytes: u64,
    /// For the outlines of chunks.
    pub notes_bytes: u64,
    /// For the points that one thread sorts at once.
    pub sort_bytes: u64,
    /// For the points of the subtrees that are built side by side.
    pub subtree_bytes: u64,
}

impl Budget {
    pub fn new(memory: u64) -> Self {
        const PER_THREAD: u64 = 16 << 20;
        const READER_AND_PROGRAM: u64 = 32 << 20;
        let threads =
            (memory / (2 * PER_THREAD)).clamp(1, mote_formats::threads::available() as u64);
        let subtree_bytes = (memory / 32).min(threads * (24 << 20));
        // Finished subtrees also wait in the writer's queue and in its hands.
        let working = READER_AND_PROGRAM + threads * PER_THREAD + 4 * subtree_bytes;
        let waiting = memory.saturating_sub(working);
        Self {
            threads: threads as usize,
            spool_bytes: waiting - waiting / 10,
            notes_bytes: waiting / 10,
            sort_bytes: (memory / 16 / threads).clamp(1 << 20, PER_THREAD / 3),
            subtree_bytes,
        }
    }
}
