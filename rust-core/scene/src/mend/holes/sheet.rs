//! Finds sheets among points: floors, walls, table tops and gently curved ground.

use super::quadric::{CURVED, FLAT, Quadric};
use crate::mend::sample::{Sample, quantile, scramble, some_of, usual_radius};
use glam::{Mat3, Vec2, Vec3};

/// The cosine of the largest angle between a sheet and the normal of a point on it.
const AGREEMENT: f32 = 0.85;
const LEAST_MEMBERS: usize = 24;
const MOST_SHEETS: usize = 16;
const GUESSES: u32 = 48;

/// A surface that is a quadratic height over a plane.
#[derive(Clone)]
pub struct Sheet {
    origin: Vec3,
    /// Two directions in the plane, and its normal. On a wall the second points upwards.
    axes: Mat3,
    shape: Quadric,
    /// The points that it was found from.
    pub members: Vec<Vec3>,
    /// Their usual radius.
    pub radius: f32,
    /// Nearly all of them are within this distance.
    pub roughness: f32,
    /// Points within this distance are on the sheet, if they face the same way.
    pub thickness: f32,
}

impl Sheet {
    fn plane(origin: Vec3, normal: Vec3, thickness: f32) -> Self {
        let second = if normal.z.abs() > 0.8 { Vec3::Y } else { Vec3::Z };
        let second = second.reject_from_normalized(normal).normalize();
        Self {
            origin,
            axes: Mat3::from_cols(second.cross(normal), second, normal),
            shape: Quadric::default(),
            members: Vec::new(),
            radius: 0.0,
            roughness: thickness,
            thickness,
        }
    }

    pub fn normal(&self) -> Vec3 {
        self.axes.z_axis
    }

    /// Whether it is nearer to a floor or ceiling than to a wall.
    pub fn is_level(&self) -> bool {
        self.normal().z.abs() > 0.8
    }

    /// Makes the other side the front.
    pub fn turn_over(&mut self) {
        self.axes.z_axis = -self.axes.z_axis;
        self.shape.0 = self.shape.0.map(|factor| -factor);
    }

    /// The sheet's normal at a place on it.
    #[inline]
    pub fn normal_at(&self, place: Vec2) -> Vec3 {
        (self.axes * (-self.shape.slope(place)).extend(1.0)).normalize()
    }

    /// The place on the sheet under `position`, and how far in front of the sheet that is.
    #[inline]
    pub fn locate(&self, position: Vec3) -> (Vec2, f32) {
        let local = self.axes.transpose_mul_vec3(position - self.origin);
        (local.truncate(), local.z - self.shape.height(local.truncate()))
    }

    /// The reverse of [`locate`](Self::locate).
    #[inline]
    pub fn position(&self, place: Vec2, height: f32) -> Vec3 {
        self.origin + self.axes * place.extend(self.shape.height(place) + height)
    }

    /// Whether `sample`, which is `height` in front of `place`, is a part of the sheet.
    #[inline]
    pub fn holds(&self, sample: &Sample, place: Vec2, height: f32) -> bool {
        if sample.normal == Vec3::ZERO {
            return height.abs() <= self.roughness;
        }
        height.abs() <= self.thickness && sample.normal.dot(self.normal_at(place)).abs() > AGREEMENT
    }

    fn has(&self, sample: &Sample) -> bool {
        let (place, height) = self.locate(sample.position);
        self.holds(sample, place, height)
    }

    /// Fits the first `count` terms to the sheet's points among `samples`, and takes those as members.
    fn fit(&mut self, samples: &[Sample], count: usize) {
        let weighed = |sample: &Sample| {
            let (place, height) = self.locate(sample.position);
            // Rugs and skirting lie within the thickness, and must not tilt the sheet.
            (place, height, 1.0 / (1.0 + (2.0 * height / self.roughness).powi(2)))
        };
        let changes = Quadric::fit(samples.iter().filter(|it| self.has(it)).map(weighed), count);
        for (factor, change) in self.shape.0.iter_mut().zip(changes.0) {
            *factor += change;
        }
        let members = samples.iter().filter(|sample| self.has(sample));
        self.members = members.map(|sample| sample.position).collect();
        let heights = self.members.iter().map(|&member| self.locate(member).1.abs());
        self.roughness =
            (4.0 * quantile(heights, 0.5)).clamp(self.thickness / 16.0, self.thickness);
    }

    /// The plane or, if that is clearly better, the quadric that grows out of this guess.
    fn refined(mut self, samples: &[Sample]) -> Self {
        for round in 0..4 {
            self.fit(samples, FLAT);
            // A depth camera's far walls are several times as thick as its near ones.
            let thicker = Self { thickness: 2.0 * self.thickness, members: Vec::new(), ..self };
            let is_full = self.roughness == self.thickness && (1..3).contains(&round);
            if is_full
                && 4 * samples.iter().filter(|it| thicker.has(it)).count() > 5 * self.members.len()
            {
                self.thickness = thicker.thickness;
            }
            let middle = self.members.iter().sum::<Vec3>() / self.members.len().max(1) as f32;
            let place = self.locate(middle).0;
            let plane =
                Self::plane(self.position(place, 0.0), self.normal_at(place), self.thickness);
            self = Self { members: self.members, roughness: self.roughness, ..plane };
        }
        let mut curved = self.clone();
        for _ in 0..8 {
            let before = curved.members.len();
            curved.fit(samples, CURVED);
            if curved.members.len() <= before {
                break;
            }
        }
        let is_gentle = curved
            .members
            .iter()
            .all(|&member| curved.normal_at(curved.locate(member).0).dot(curved.normal()) > 0.7);
        let is_wider = curved.members.len() * 10 > self.members.len() * 11;
        let is_closer = curved.roughness < 0.7 * self.roughness;
        if is_gentle && (is_wider || is_closer) { curved } else { self }
    }
}

/// The sheets among `samples`, those with the most points first. Give a few thousand evenly spread
/// points, and a `thickness` well above their noise.
pub fn find_sheets(mut samples: Vec<Sample>, thickness: f32) -> Vec<Sheet> {
    samples.retain(|sample| sample.normal != Vec3::ZERO);
    let mut sheets = Vec::new();
    for round in 0..MOST_SHEETS as u32 {
        if samples.len() < LEAST_MEMBERS {
            break;
        }
        let guess = |number: u32| {
            let seed = &samples[scramble(round * GUESSES + number) as usize % samples.len()];
            Sheet::plane(seed.position, seed.normal, thickness)
        };
        let votes = |sheet: &Sheet| some_of(&samples, 1024).filter(|s| sheet.has(s)).count();
        let Some(best) = (0..GUESSES).map(guess).max_by_key(votes) else { break };
        let mut sheet = best.refined(&samples);
        let (members, others): (Vec<Sample>, _) = samples.iter().partition(|s| sheet.has(s));
        samples = others;
        if members.len() >= LEAST_MEMBERS {
            sheet.radius = usual_radius(&members);
            sheets.push(sheet);
        }
    }
    sheets
}
