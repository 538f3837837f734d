//! The visible surface of a scene, as rows of lit cells, and an even spread of points over it.

use super::Scene;
use super::noise::{self, hash, unit};
use super::paint::Spot;
use super::solid::Solid;
use crate::{Grid, PointBatch, Positions};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use std::ops::Range;

/// The golden ratio's fraction of 2^64. Its multiples spread evenly over strips of any shape.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// One side of a solid, cut into a grid of cells with light at their corners.
struct Patch {
    solid: usize,
    side: usize,
    rows: usize,
    columns: usize,
    light: Vec<Vec3>,
    /// For each row, the cells that no other solid covers.
    visible: Vec<Vec<u16>>,
}

/// A row of a patch, and the stretch of the whole visible area that it makes up.
struct Row {
    patch: usize,
    index: usize,
    area: Range<f64>,
}

pub struct Surface {
    scene: Scene,
    patches: Vec<Patch>,
    rows: Vec<Row>,
}

impl Patch {
    fn bake(scene: &Scene, index: usize, side: usize) -> Self {
        let (solid, lighting) = (&scene.solids[index], &scene.lighting);
        let cells = (solid.size(side, 0.0).max(solid.size(side, 1.0)) / scene.texel).ceil();
        let (rows, columns) = ((cells.x as usize).max(1), (cells.y as usize).max(4));
        let matters = |other: &Solid, min, max| {
            lighting.is_near(other, min, max) || lighting.sun_passes(other, min, max).is_some()
        };
        let others = scene.solids.iter().filter(|&other| !std::ptr::eq(other, solid));
        let others: Vec<&Solid> = others.filter(|o| matters(o, solid.min, solid.max)).collect();

        let (mut light, mut covered) = (Vec::new(), Vec::new());
        for row in 0..=rows {
            let corners: Vec<(Vec3, Vec3)> = (0..=columns)
                .map(|column| {
                    solid.point(side, row as f32 / rows as f32, column as f32 / columns as f32)
                })
                .map(|(p, n)| {
                    (solid.to_scene.transform_point3(p), solid.to_scene.transform_vector3(n))
                })
                .collect();
            // A few corners at a time, so that each meets only the solids that can matter to it.
            for group in corners.chunks(24) {
                let none = (Vec3::INFINITY, Vec3::NEG_INFINITY);
                let (min, max) = group.iter().fold(none, |(a, b), (p, _)| (a.min(*p), b.max(*p)));
                let (mut near, mut sunward) = (others.clone(), others.clone());
                near.retain(|other| lighting.is_near(other, min, max));
                sunward.retain(|other| lighting.sun_passes(other, min, max).is_some());
                for &(point, normal) in group {
                    light.push(lighting.shade(point, normal, &near, &sunward));
                    let probe = point + normal * scene.noise;
                    covered.push(near.iter().any(|other| {
                        (other.min - probe).max(probe - other.max).max_element() < scene.noise
                            && other.distance(probe) + other.roughness < scene.noise / 2.0
                    }));
                }
            }
        }
        let is_visible = |row: usize, column: u16| {
            let corner = row * (columns + 1) + usize::from(column);
            [0, 1, columns + 1, columns + 2].iter().any(|step| !covered[corner + step])
        };
        let visible =
            (0..rows).map(|row| (0..columns as u16).filter(|&c| is_visible(row, c)).collect());
        Self { solid: index, side, rows, columns, light, visible: visible.collect() }
    }
}

impl Surface {
    pub fn bake(scene: Scene) -> Self {
        let solids = scene.solids.iter().enumerate();
        let sides: Vec<_> =
            solids.flat_map(|(i, s)| s.sides().map(move |side| (i, side))).collect();
        let bake = |(solid, side)| Patch::bake(&scene, solid, side);
        let patches: Vec<Patch> = sides.into_par_iter().with_max_len(8).map(bake).collect();

        let (mut rows, mut total) = (Vec::new(), 0.0);
        for (number, patch) in patches.iter().enumerate() {
            for (index, cells) in patch.visible.iter().enumerate() {
                let size = scene.solids[patch.solid]
                    .size(patch.side, (index as f32 + 0.5) / patch.rows as f32);
                let share = cells.len() as f64 / (patch.rows * patch.columns) as f64;
                let area = total..total + f64::from(size.element_product()) * share;
                if !area.is_empty() {
                    total = area.end;
                    rows.push(Row { patch: number, index, area });
                }
            }
        }
        Self { scene, patches, rows }
    }

    /// The points numbered `wanted`, of `all` that this surface gets, moved to `place`.
    pub fn sample(
        &self,
        wanted: Range<u64>,
        all: &Range<u64>,
        place: DVec3,
        grid: Grid,
        seed: u64,
    ) -> PointBatch {
        let total = self.rows.last().map_or(0.0, |row| row.area.end);
        let area_each = total / (all.end - all.start) as f64;
        let area_before = |number: u64| ((number - all.start) as f64 + 0.5) * area_each;
        let mut current = self.rows.partition_point(|row| row.area.end < area_before(wanted.start));
        let count = (wanted.end - wanted.start) as usize;
        let mut positions = Vec::with_capacity(count);
        let mut batch = PointBatch::default();
        let (seed, per_step) = (hash(seed), grid.step.recip());

        for number in wanted {
            let area = area_before(number);
            while self.rows[current].area.end < area && current + 1 < self.rows.len() {
                current += 1;
            }
            let row = &self.rows[current];
            let patch = &self.patches[row.patch];
            let (solid, cells) = (&self.scene.solids[patch.solid], &patch.visible[row.index]);
            let down = ((area - row.area.start) / (row.area.end - row.area.start)) as f32;
            // In fixed point: the high half picks the cell, and the low half the place in it.
            let along = (number.wrapping_add(seed).wrapping_mul(GOLDEN) >> 32) * cells.len() as u64;
            let (column, across) = (usize::from(cells[(along >> 32) as usize]), unit(along >> 16));

            let u = (row.index as f32 + down) / patch.rows as f32;
            let (local, normal) =
                solid.point(patch.side, u, (column as f32 + across) / patch.columns as f32);
            let scene = solid.to_scene.transform_point3(local);
            let light = &patch.light[row.index * (patch.columns + 1) + column..];
            let below = &light[patch.columns + 1..];
            let mut light =
                light[0].lerp(light[1], across).lerp(below[0].lerp(below[1], across), down);

            let dice = hash(number ^ seed);
            let mut lift = (unit(dice) - unit(dice >> 16)) * self.scene.noise;
            if solid.roughness > 0.0 {
                let dent =
                    0.4 + 0.4 * noise::smooth(scene / solid.roughness) + 0.2 * unit(dice >> 48);
                lift -= dent * solid.roughness;
                light *= 1.25 - 0.75 * dent;
            }
            let position = scene + solid.to_scene.transform_vector3(normal) * lift;
            let steps = (place + position.as_dvec3()) * per_step;
            positions.push((steps + DVec3::splat(0.5).copysign(steps)).as_ivec3().to_array());

            let albedo = solid.paint.at(&Spot { scene, local, normal, half: solid.half });
            let grain = 0.98 + 0.04 * unit(dice >> 32);
            batch.colors.push((albedo * light * grain * 255.0).to_array().map(|value| value as u8));
            batch
                .intensities
                .push((albedo.dot(Vec3::new(0.4, 0.5, 0.1)) * grain * 60_000.0) as u16);
            batch.classes.push(solid.paint.class);
        }
        PointBatch { positions: Positions::Gridded(grid, positions), ..batch }
    }
}
