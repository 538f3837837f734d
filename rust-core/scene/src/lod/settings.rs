//! The settings of level of detail.

use mote_formats::{Error, Result};
use std::ops::RangeInclusive;

/// How finely detail follows distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LodMode {
    /// Each node draws as many of its points as its nearest part needs.
    #[default]
    Prefix,
    /// Each node is drawn whole or not at all, as in Potree and UnityPIC.
    Discrete,
    /// As [`Prefix`](Self::Prefix), then thinned point by point, so that density has no steps.
    Continuous,
}

/// How much detail a view asks for. The budget is shared by all clouds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LodSettings {
    /// The most points drawn in a view, or `None` to draw every point in sight.
    pub point_budget: Option<u64>,
    /// No detail is added once points are this many pixels apart.
    pub pixel_spacing: f64,
    /// Above zero, replaces `pixel_spacing`: the points wanted per square world unit are this over
    /// ln(1 + distance).
    pub density: f64,
    /// How finely detail follows distance.
    pub mode: LodMode,
    /// The priority of the picture's edge when the budget is short; the middle has 1.
    pub edge_weight: f64,
    /// The priority at the far plane when the budget is short; the near plane has 1.
    pub far_weight: f64,
    /// Nodes are chosen every this many frames.
    pub reselect_interval: u32,
    /// Chooses nodes on another thread, a frame behind.
    pub select_in_background: bool,
    /// Nodes that lie behind closed surfaces are not drawn, and take none of the budget.
    pub occlusion_culling: bool,
    /// The most pixels across one point. Surfaces that need more are open, and hide nothing.
    #[doc(hidden)]
    pub max_point_pixels: f64,
    /// Whether the renderer can leave out some octants of a node.
    #[doc(hidden)]
    pub culls_octants: bool,
    /// The most points that the chosen nodes may hold, drawn or not.
    #[doc(hidden)]
    pub max_resident_points: u64,
    /// How many views share that, and the scene's memory. Each gets an equal part, so that they
    /// never evict one another's nodes.
    #[doc(hidden)]
    pub views: u32,
}

impl Default for LodSettings {
    fn default() -> Self {
        Self {
            point_budget: Some(5_000_000),
            pixel_spacing: 0.9,
            density: 0.0,
            mode: LodMode::default(),
            edge_weight: 1.0,
            far_weight: 1.0,
            reselect_interval: 1,
            select_in_background: false,
            occlusion_culling: true,
            max_point_pixels: 1024.0,
            culls_octants: false,
            max_resident_points: u64::MAX,
            views: 1,
        }
    }
}

impl LodSettings {
    /// Refuses values out of range.
    pub fn check(&self) -> Result<()> {
        check_range("pixel spacing", self.pixel_spacing, 0.01..=256.0)?;
        check_range("density", self.density, 0.0..=1e15)?;
        check_range("edge weight", self.edge_weight, 0.01..=1.0)?;
        check_range("far weight", self.far_weight, 0.01..=1.0)?;
        check_range("reselect interval", self.reselect_interval.into(), 1.0..=1000.0)?;
        check_range("point budget", self.point_budget.unwrap_or(1) as f64, 1.0..=f64::INFINITY)
    }

    /// Whether a choice is used for views later than the one it was made for.
    pub(super) fn lags(&self) -> bool {
        self.select_in_background || self.reselect_interval > 1
    }
}

/// Refuses a setting that is outside `range`, or NaN.
pub fn check_range(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<()> {
    let remedy = match range.end() {
        _ if range.contains(&value) => return Ok(()),
        &f64::INFINITY => format!("Give at least {}", range.start()),
        end => format!("Give a value from {} to {end}", range.start()),
    };
    Err(Error::invalid(format!("the {name} is {value}"), remedy))
}
