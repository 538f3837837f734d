//! Where a ray meets a solid.

use super::solid::{Shape, Solid};
use glam::{Vec2, Vec3, Vec3Swizzles};

/// How near a ray must come to a rounded block to touch it.
const TOUCH: f32 = 2e-5;
const MAX_STEPS: usize = 64;

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3,
    /// Of unit length.
    pub direction: Vec3,
    reciprocal: Vec3,
}

impl Ray {
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction, reciprocal: direction.recip() }
    }

    pub fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }

    /// The distances at which it enters and leaves a box, if it enters before `limit`.
    #[inline]
    pub fn crosses(&self, min: Vec3, max: Vec3, limit: f32) -> Option<(f32, f32)> {
        let low = (min - self.origin) * self.reciprocal;
        let high = (max - self.origin) * self.reciprocal;
        let enter = low.min(high).max_element().max(0.0);
        let leave = low.max(high).min_element().min(limit);
        (enter <= leave).then_some((enter, leave))
    }
}

/// A place where a ray enters a solid.
#[derive(Clone, Copy)]
pub struct Entry {
    pub distance: f32,
    /// In the solid's own axes.
    pub normal: Vec3,
}

impl Solid {
    /// Where a ray from outside enters, if before `limit`. Roughness and hidden faces are ignored.
    pub fn cast(&self, ray: &Ray, limit: f32) -> Option<Entry> {
        ray.crosses(self.min, self.max, limit)?;
        let origin = self.to_local.transform_point3(ray.origin);
        let local = Ray::new(origin, self.to_local.transform_vector3(ray.direction));
        let (enter, leave) = local.crosses(-self.half, self.half, limit)?;
        let entry = match &self.shape {
            Shape::Block { radius: 0.0, .. } => Some(enter_block(&local, self.half, enter)),
            Shape::Block { radius, .. } => enter_rounded(&local, self.half, *radius, enter, leave),
            Shape::Turned(outline) => enter_turned(&local, outline, enter),
        };
        entry.filter(|entry| entry.distance < limit)
    }
}

fn enter_block(ray: &Ray, half: Vec3, distance: f32) -> Entry {
    let facing = -ray.direction.signum();
    let to_faces = (facing * half - ray.origin) * ray.reciprocal;
    let axis = to_faces.max_position();
    Entry { distance, normal: Vec3::AXES[axis] * facing[axis] }
}

/// Steps forward by the distance to the surface, which can never overshoot it.
fn enter_rounded(ray: &Ray, half: Vec3, radius: f32, enter: f32, leave: f32) -> Option<Entry> {
    let core = half - radius;
    let mut distance = enter;
    for _ in 0..MAX_STEPS {
        let place = ray.at(distance);
        let (normal, to_core) = (place - place.min(core).max(-core)).normalize_and_length();
        if to_core - radius < TOUCH {
            return Some(Entry { distance, normal });
        }
        distance += to_core - radius;
        if distance > leave {
            break;
        }
    }
    None
}

fn enter_turned(ray: &Ray, outline: &[Vec2], enter: f32) -> Option<Entry> {
    // From afar, the squares below would drown a thin wire's radius.
    let near = Ray { origin: ray.at(enter), ..*ray };
    let entries = outline.windows(2).filter_map(|ends| enter_band(&near, ends[0], ends[1]));
    let first = entries.min_by(|a, b| a.distance.total_cmp(&b.distance))?;
    let distance = enter + first.distance;
    (distance > 0.0).then_some(Entry { distance, ..first })
}

/// Enters the ring or cone that one segment of an outline sweeps. Each end is a radius and a height.
fn enter_band(ray: &Ray, from: Vec2, to: Vec2) -> Option<Entry> {
    let Ray { origin, direction, .. } = *ray;
    let along = to - from;
    if along.y.abs() < 1e-6 {
        let normal = Vec3::Z * -along.x.signum();
        let distance = (from.y - origin.z) / direction.z;
        let radius = ray.at(distance).xy().length();
        let within = (from.x.min(to.x)..=from.x.max(to.x)).contains(&radius);
        return (within && normal.dot(direction) < 0.0).then_some(Entry { distance, normal });
    }
    let slope = along.x / along.y;
    let radius = from.x + slope * (origin.z - from.y);
    let growth = slope * direction.z;
    let square = direction.xy().length_squared() - growth * growth;
    let linear = origin.xy().dot(direction.xy()) - radius * growth;
    let constant = origin.xy().length_squared() - radius * radius;
    let discriminant = linear * linear - square * constant;
    if discriminant < 0.0 {
        return None;
    }
    let distance = (-linear - discriminant.sqrt()) / square;
    let place = ray.at(distance);
    let normal = || place.xy().normalize_or_zero().extend(-slope).normalize();
    (from.y..=to.y).contains(&place.z).then(|| Entry { distance, normal: normal() })
}
