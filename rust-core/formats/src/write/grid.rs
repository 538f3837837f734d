//! The lattice of a LAS file's positions.

use crate::{Error, Grid, Result, WriteOptions};
use glam::DVec3;

/// The preferred grid on each axis that fits it, else the finest decimal one that does.
pub fn choose(options: &WriteOptions) -> Result<Grid> {
    let mut grid = Grid { offset: DVec3::ZERO, step: DVec3::ONE };
    let half_size = (options.max - options.min).abs().max_element() / 2.0;
    let reach = options.min.abs().max(options.max.abs()).max_element();
    if !options.min.is_finite() || !options.max.is_finite() || reach > 1e18 {
        let remedy = "Remove the stray points, or export to PLY";
        return Err(Error::invalid("the cloud's bounds are too large for LAS", remedy));
    }
    // A little slack lets the offset be a round number; finer than an f64 can tell is no use.
    let exponent = (half_size / 2.1e9).max(reach * 1e-15).log10().ceil().max(-12.0);
    let decimal: f64 = format!("1e{exponent}").parse().unwrap_or(1.0);
    let round: f64 = format!("1e{}", exponent + 7.0).parse().unwrap_or(1.0);
    for axis in 0..3 {
        let (min, max) = (options.min[axis], options.max[axis]);
        let fits = |&(offset, step): &(f64, f64)| {
            let range = f64::from(i32::MIN)..=f64::from(i32::MAX);
            [min, max].iter().all(|bound| range.contains(&((bound - offset) / step).round()))
        };
        let centred =
            |offset: f64, by: f64| offset + ((min.midpoint(max) - offset) / by).round() * by;
        let preferred = options.grid.map(|grid| (grid.offset[axis], grid.step[axis]));
        let moved = preferred.map(|(offset, step)| (centred(offset, step), step));
        (grid.offset[axis], grid.step[axis]) =
            preferred.filter(fits).or(moved.filter(fits)).unwrap_or((centred(0.0, round), decimal));
    }
    Ok(grid)
}
