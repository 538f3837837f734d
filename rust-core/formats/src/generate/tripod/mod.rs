//! A hall scanned from a few tripods, and the truth about it, against which tests check Mote.

mod layout;
mod scanner;
#[cfg(test)]
mod tests;
mod things;

use super::Landmark;
use super::cast::{Entry, Ray};
use super::paint::Spot;
use super::solid::Solid;
use glam::{DVec3, Vec3};
use scanner::RANGE_NOISE;
pub use scanner::{Echo, TruePoint};

/// A named group of solids.
struct Object {
    name: &'static str,
    solids: Vec<Solid>,
    min: Vec3,
    max: Vec3,
}

impl Object {
    fn new(name: &'static str, solids: Vec<Solid>) -> Self {
        let Landmark { min, max, .. } = Landmark::around(name, &solids, 0.0);
        Self { name, solids, min: min.as_vec3(), max: max.as_vec3() }
    }
}

/// Where a ray meets the true shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// How far it is along the ray.
    pub distance: f64,
    /// Where it is.
    pub position: DVec3,
    /// The surface's outward normal.
    pub normal: DVec3,
    /// The sRGB colour that a point there gets.
    pub color: [u8; 3],
    /// The class that a point there gets.
    pub class: u8,
    /// `floor`, `ceiling`, `walls`, or the name of a landmark.
    pub object: &'static str,
}

/// A place to stand, clear of the furniture, and something to look at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EyeLevelView {
    /// What it shows: `hall`, `window`, `clearing` or `plant`.
    pub name: &'static str,
    /// Where the eye is.
    pub eye: DVec3,
    /// What it looks at.
    pub target: DVec3,
}

/// The true shape of what [`Kind::Tripod`](super::Kind::Tripod) scans with the same seed.
pub struct Hall {
    seed: u64,
    objects: Vec<Object>,
    landmarks: Vec<Landmark>,
    tripods: Vec<DVec3>,
    views: Vec<EyeLevelView>,
}

impl Hall {
    /// The seed chooses the hall's size, its colours, and where everything stands.
    pub fn new(seed: u64) -> Self {
        layout::hall(seed)
    }

    /// The box of each thing in the hall, of the `window`'s opening, and of a `clearing` of bare floor.
    pub fn landmarks(&self) -> &[Landmark] {
        &self.landmarks
    }

    /// The landmark called `name`.
    pub fn landmark(&self, name: &str) -> Option<&Landmark> {
        self.landmarks.iter().find(|landmark| landmark.name == name)
    }

    /// Where the scanner's rays start.
    pub fn tripods(&self) -> &[DVec3] {
        &self.tripods
    }

    /// A few views from inside. None is from a tripod.
    pub fn views(&self) -> &[EyeLevelView] {
        &self.views
    }

    /// The lowest and highest corners of a box that holds the hall and its scan.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        let min = self.objects.iter().fold(Vec3::INFINITY, |min, object| min.min(object.min));
        let max = self.objects.iter().fold(Vec3::NEG_INFINITY, |max, object| max.max(object.max));
        ((min - RANGE_NOISE).as_dvec3(), (max + RANGE_NOISE).as_dvec3())
    }

    /// What a ray from a place in the air meets first. It meets nothing through the window.
    pub fn cast(&self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        let ray = Ray::new(origin.as_vec3(), direction.normalize().as_vec3());
        let (object, solid, entry) = self.first_entry(&ray)?;
        let position = ray.at(entry.distance);
        let normal = solid.to_scene.transform_vector3(entry.normal);
        let local = solid.to_local.transform_point3(position);
        let spot = Spot { scene: position, local, normal: entry.normal, half: solid.half };
        let color = solid.paint.at(&spot) * daylight(normal) * 255.0;
        Some(Hit {
            distance: entry.distance.into(),
            position: position.as_dvec3(),
            normal: normal.as_dvec3(),
            color: color.to_array().map(|channel| channel as u8),
            class: solid.paint.class,
            object: object.name,
        })
    }

    fn first_entry(&self, ray: &Ray) -> Option<(&Object, &Solid, Entry)> {
        let mut first = None;
        let mut limit = f32::INFINITY;
        for object in &self.objects {
            if ray.crosses(object.min, object.max, limit).is_none() {
                continue;
            }
            for solid in &object.solids {
                if let Some(entry) = solid.cast(ray, limit) {
                    limit = entry.distance;
                    first = Some((object, solid, entry));
                }
            }
        }
        first
    }
}

/// How bright a surface is. It is the same from every side, so the tripods agree on each colour.
fn daylight(normal: Vec3) -> f32 {
    0.85 + normal.dot(Vec3::new(0.05, 0.08, 0.1))
}
