//! What a frame costs at default settings: inside a hall, in a street, and from outside.

use super::contestant::Contest;
use super::places::{self, HD, Place, QUAD_HD};
use super::race::{Case, race};
use anyhow::Result;

fn at_both_sizes(contest: &Contest, places: &[Place]) -> Result<()> {
    for size in [HD, QUAD_HD] {
        let cases: Vec<Case> = places.iter().map(|place| Case::of(place.sized(size))).collect();
        race(contest, &cases)?;
    }
    Ok(())
}

pub fn inside() -> Result<()> {
    let contest = Contest::new()?;
    let mut halls = Vec::from_iter(places::shared_hall(&contest)?);
    halls.push(places::tripod_hall(&contest)?);
    at_both_sizes(&contest, &halls)
}

/// Most of a city is hidden from its street, so that should cost little more than open land.
pub fn street() -> Result<()> {
    let contest = Contest::new()?;
    at_both_sizes(&contest, &[places::coast_from_the_air(&contest)?, places::street(&contest)?])?;
    println!("Targets at 1280x720: the street at most 2x the coast, with at most 1 M points.");
    Ok(())
}

pub fn outside() -> Result<()> {
    let contest = Contest::new()?;
    at_both_sizes(&contest, &[places::lion(&contest)?, places::coast_from_the_air(&contest)?])
}
