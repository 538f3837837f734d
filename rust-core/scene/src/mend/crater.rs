//! Erases a ball, and leaves a crater with a floor.

use super::holes::Window;
use super::lining::{DETAIL, REACH, line_crater};
use super::sample::Sample;
use super::workspace::{Part, Workspace};
use crate::edit::Operation;
use crate::staged::SceneLock;
use crate::{Access, Action, ClassSet, CloudId, CloudReader, Scene, Shape};
use glam::{DAffine3, DVec3, Vec3};
use mote_formats::{Error, Result};

/// A ball to take out of a surface, in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Crater {
    /// Its middle.
    pub center: DVec3,
    /// Its radius.
    pub radius: f64,
    /// Points out of the surface into the air, as the normal of a ray's hit does. With zero, the
    /// air is taken to be above the ground, and on the side of a wall that has a floor.
    pub normal: DVec3,
}

impl Crater {
    /// A crater that finds its open side by itself.
    pub fn new(center: DVec3, radius: f64) -> Self {
        Self { center, radius, normal: DVec3::ZERO }
    }

    /// The same crater, open towards `normal`.
    #[must_use]
    pub fn with_normal(self, normal: DVec3) -> Self {
        Self { normal, ..self }
    }
}

/// As [`Scene::erase_crater`].
pub fn erase_crater(
    scene: &mut impl SceneLock,
    id: CloudId,
    crater: &Crater,
    access: Access,
) -> Result<u64> {
    let Crater { center, radius, normal } = *crater;
    if !normal.is_finite() {
        return Err(Error::invalid(
            "the crater's normal is not finite",
            "Give a direction, or zero",
        ));
    }
    let (region, reader, scan_to_world) = scene.with(|scene| -> Result<_> {
        let region = scene.region(id, &Shape::Sphere { center, radius }, ClassSet::ALL)?;
        let cloud = &scene.clouds[id];
        Ok((region, cloud.reader.share(), *cloud.scan_to_world()))
    })?;
    if region.bounds.is_empty() || !(radius as f32).is_normal() {
        return Ok(0);
    }
    if access == Access::Full {
        reader.snapshot.spacing()?;
    }
    // In this frame the ball has a radius of one, however the cloud is scaled.
    let to_ball =
        DAffine3::from_scale(DVec3::splat(radius.recip())) * DAffine3::from_translation(-center);
    let workspace = Workspace::new(&reader, to_ball * scan_to_world, access);
    let window = Window::new(Vec3::splat(-REACH), Vec3::splat(REACH), 2.0 * REACH * DETAIL);
    let mut samples = workspace.read(&[window], Part::All)?;
    samples.retain(|sample| sample.position.length() <= REACH);
    if access == Access::Full && !has_points_in(&reader, &samples, &region)? {
        return Ok(0);
    }
    let air = match normal.try_normalize() {
        Some(normal) => normal.as_vec3(),
        None => open_side(&reader, &workspace, &samples)?,
    };
    let patch = workspace.patch(&line_crater(&samples, 1.0, air));
    super::commit(scene, id, region.bounds.union(patch.bounds()), |scene| {
        let region = scene.present_cloud(id)?.snapshot().refit(&region)?;
        scene.commit(id, Operation::Brush(Action::Erase), region, None);
        scene.add_patch(id, &patch)
    })?;
    Ok(patch.points())
}

/// Whether the ball takes anything. Its `samples` may be too coarse to show a graze.
fn has_points_in(
    reader: &CloudReader,
    samples: &[Sample],
    region: &crate::edit::Region,
) -> Result<bool> {
    let mut has_any = samples.iter().any(|sample| sample.position.length() <= 1.0);
    if !has_any {
        let visit = |place| has_any |= region.covers(place, 0, Default::default());
        reader.share().for_each_point_in(&region.bounds, visit)?;
    }
    Ok(has_any)
}

/// Guesses which way the air is from the sample nearest to the origin.
fn open_side(reader: &CloudReader, workspace: &Workspace, samples: &[Sample]) -> Result<Vec3> {
    let snapshot = &reader.snapshot;
    let up = snapshot.info().up.to_z_up().transpose().z_axis;
    let up = workspace.from_scan.transform_vector3(up).normalize().as_vec3();
    let distance = |sample: &&Sample| sample.position.length_squared().to_bits();
    let with_normals = samples.iter().filter(|sample| sample.normal != Vec3::ZERO);
    let Some(nearest) = with_normals.min_by_key(distance) else { return Ok(up) };
    let normal = nearest.normal;
    if nearest.is_made {
        return Ok(normal);
    }
    if normal.dot(up).abs() > 0.5 {
        return Ok(normal * normal.dot(up).signum());
    }
    let whole = workspace.window(&snapshot.bounds(), 1.0);
    let bottom = -up * whole.low.abs().max(whole.high.abs()).dot(up.abs());
    let reach = (bottom.length() / 4.0).max(3.0);
    let low = bottom.min(Vec3::ZERO) - reach;
    let column =
        workspace.read(&[Window::new(low, bottom.max(Vec3::ZERO) + reach, 64.0)], Part::All)?;
    let floors =
        column.iter().filter(|it| it.position.dot(up) < 0.0 && it.normal.dot(up).abs() > 0.8);
    let votes: f32 =
        floors.map(|floor| (floor.position - nearest.position).dot(normal).signum()).sum();
    let side = if votes == 0.0 { -nearest.position.dot(normal) } else { votes };
    Ok(normal * side.signum())
}

impl Scene {
    /// Erases a ball from `id`, and lines the hollow with made points, as one undo step. Returns
    /// their number. With [`Access::Loaded`] it never waits for the disk: the same points are
    /// erased, and the lining follows those that are in memory.
    pub fn erase_crater(&mut self, id: CloudId, crater: &Crater, access: Access) -> Result<u64> {
        erase_crater(self, id, crater, access)
    }
}
