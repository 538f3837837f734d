//! Building colliders beside reading the same points, loading them from a cache and following an
//! edit beside starting over, and how much of what rays find is open to bodies.

use crate::support::{Table, median_of, output_of, program, scans};
use anyhow::{Context, Result, bail};
use glam::{DVec2, DVec3, UVec2};
use mote_formats::Progress;
use mote_scene::collider::{ColliderEvent, ColliderOptions, Colliders, Mesh, bake};
use mote_scene::{Access, Action, Axes, Brush, CloudId, CloudReader, Ray, Scene, Shape};
use std::path::Path;
use std::time::Duration;

/// Rays are dropped on a grid of this many a side.
const RAYS_ACROSS: u32 = 300;

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (room, cloud) = (scratch.path().join("room.las"), scratch.path().join("cloud.mote"));
    scans::generate("room", 4_000_000, &room)?;
    let mut table = Table::new(&[
        "one thread",
        "voxel",
        "triangles",
        "open",
        "read the points",
        "build",
        "build / read",
        "from the cache",
        "build / cache",
        "after an erase",
        "build / erase",
    ]);
    // In a room the rays start under the furniture, at this share of the height.
    let starts = [
        (room, 0.1),
        (scans::HALL.path(scratch.path())?, 0.1),
        (scans::LION.path(scratch.path())?, 1.1),
        (scans::COAST.path(scratch.path())?, 1.1),
    ];
    for (scan, start) in starts {
        output_of(program("MOTE_CLI")?.arg("import").arg(&scan).arg("-o").arg(&cloud))?;
        let name = scan.file_stem().unwrap_or_default().to_string_lossy();
        measure(&name, &cloud, start, &mut table)?;
    }
    print!("{table}");
    Ok(())
}

fn measure(name: &str, cloud: &Path, start: f64, table: &mut Table) -> Result<()> {
    let mut scene = Scene::new(Axes::ZUp)?;
    let id = scene.add(mote_store::open(cloud)?, None);
    let snapshot = scene.cloud(id)?.snapshot().clone();
    let mut last_point = snapshot.bounds().center();
    let read = median_of(3, || {
        Ok(CloudReader::new(snapshot.clone())
            .for_each_point_in(&snapshot.bounds(), |point| last_point = point)?)
    })?;

    let mut options = ColliderOptions::default();
    options.threads = 1;
    let mut built = None;
    let build = median_of(1, || {
        let mut colliders = Colliders::new(snapshot.clone(), options, None)?;
        built = Some((delivered(&mut colliders)?, colliders));
        Ok(())
    })?;
    let (meshes, mut colliders) = built.context("nothing was built")?;
    let voxel = colliders.voxel_size().context("no voxel size")?;

    let cache = tempfile::tempdir()?;
    bake(&snapshot, &options, cache.path(), &Progress::default())?;
    let cached = median_of(3, || {
        let folders = [cache.path().to_owned()];
        delivered(&mut Colliders::with_cache(snapshot.clone(), options, None, &folders)?)
    })?;

    // A ball of ten voxels' radius is erased and restored in turn.
    let center = scene.cloud(id)?.scan_to_world().transform_point3(last_point);
    scene.edit(id, &Brush::new(Action::Erase, Shape::Sphere { center, radius: 10.0 * voxel }))?;
    let erased = scene.cloud(id)?.snapshot().clone();
    let mut states = [&erased, &snapshot].into_iter().cycle();
    let erase = median_of(9, || {
        colliders.update(states.next().context("no state")?);
        delivered(&mut colliders)
    })?;
    scene.undo(id)?;

    let ratio = |other: f64| format!("{:.0}x", build.cpu / other);
    table.row(&[
        &name,
        &format!("{voxel:.3}"),
        &meshes.iter().map(|mesh| mesh.triangles.len()).sum::<usize>(),
        &format!("{:.3}%", 100.0 * open_share(&mut scene, id, &meshes, start)?),
        &read,
        &build,
        &ratio(read.cpu),
        &cached,
        &ratio(cached.cpu),
        &erase,
        &ratio(erase.cpu),
    ]);
    Ok(())
}

fn delivered(colliders: &mut Colliders) -> Result<Vec<Mesh>> {
    colliders.wait(Duration::MAX);
    let mut meshes = Vec::new();
    while let Some(event) = colliders.poll() {
        match event {
            ColliderEvent::Added(cell) | ColliderEvent::Replaced(cell) => meshes.push(cell.mesh),
            ColliderEvent::Failed(error) => bail!(error),
            _ => {}
        }
    }
    Ok(meshes)
}

/// Of the downward rays that hit points facing up, the share that meets none of `meshes`. They
/// `start` at a share of the cloud's height.
fn open_share(scene: &mut Scene, id: CloudId, meshes: &[Mesh], start: f64) -> Result<f64> {
    let bounds = scene.cloud(id)?.snapshot().shown_bounds();
    let top = bounds.min.z + start * bounds.size().z;
    let step = bounds.size().truncate() / f64::from(RAYS_ACROSS);
    let first = bounds.min.truncate() + step / 2.0;
    let places = |low: UVec2, high: UVec2| {
        (low.y..high.y).flat_map(move |y| (low.x..high.x).map(move |x| UVec2::new(x, y)))
    };
    let index_of = |ray: UVec2| (ray.y * RAYS_ACROSS + ray.x) as usize;

    let mut is_stopped = vec![false; RAYS_ACROSS.pow(2) as usize];
    let below = meshes.iter().flat_map(Mesh::corners).filter(|t| t.iter().any(|v| v.z < top));
    for triangle in below {
        let [a, b, c] = triangle.map(|corner| (corner.truncate() - first) / step);
        let low = a.min(b).min(c).ceil().as_uvec2();
        let high = (a.max(b).max(c) + 1.0).as_uvec2().min(UVec2::splat(RAYS_ACROSS));
        for ray in places(low, high) {
            let is_left =
                |(from, to): (DVec2, DVec2)| (to - from).perp_dot(ray.as_dvec2() - from) >= 0.0;
            is_stopped[index_of(ray)] |= [(a, b), (b, c), (c, a)].into_iter().all(is_left);
        }
    }

    let to_world = *scene.cloud(id)?.scan_to_world();
    let (mut hits, mut open) = (0, 0);
    for ray in places(UVec2::ZERO, UVec2::splat(RAYS_ACROSS)) {
        let from = to_world.transform_point3((first + ray.as_dvec2() * step).extend(top));
        let hit = scene.raycast(Some(id), &Ray::new(from, DVec3::NEG_Z), Access::Full)?;
        if hit.is_some_and(|hit| hit.normal.z > 0.7) {
            hits += 1;
            open += u32::from(!is_stopped[index_of(ray)]);
        }
    }
    Ok(f64::from(open) / f64::from(hits))
}
