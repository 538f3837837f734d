//! A Voronoi cell: the form of one piece of something shattered.

use super::is_place;
use glam::DVec3;
use serde::{Deserialize, Serialize};

/// The places that are nearer to one site than to any of its neighbours. Sites are kept, not the
/// planes between them, so that rounding cannot leave a place in no cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub site: [f32; 3],
    pub neighbours: Vec<[f32; 3]>,
}

impl Shard {
    /// How strongly `site` claims `place`. The least wins, and two sites never tie.
    #[inline]
    pub fn claim(site: [f32; 3], place: DVec3) -> (f64, [f32; 3]) {
        (place.distance_squared(site.map(f64::from).into()), site)
    }

    pub fn is_valid(&self) -> bool {
        self.neighbours.iter().chain([&self.site]).all(|site| is_place(&site.map(f64::from)))
    }

    #[inline]
    pub fn holds(&self, place: DVec3) -> bool {
        let own = Self::claim(self.site, place);
        self.neighbours.iter().all(|&neighbour| own < Self::claim(neighbour, place))
    }
}
