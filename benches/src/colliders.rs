//! Building colliders beside reading the same points, and following an edit beside starting over.

use crate::support::{Table, median_of, output_of, program, scans};
use anyhow::{Context, Result, bail};
use mote_scene::collider::{ColliderEvent, ColliderOptions, Colliders};
use mote_scene::{Action, Axes, Brush, CloudReader, Scene, Shape};
use std::path::Path;
use std::time::Duration;

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (room, cloud) = (scratch.path().join("room.las"), scratch.path().join("cloud.mote"));
    scans::generate("room", 4_000_000, &room)?;
    let mut table = Table::new(&[
        "one thread",
        "voxel",
        "triangles",
        "read the points",
        "build",
        "build / read",
        "after an erase",
        "build / erase",
    ]);
    let (lion, coast) = (scans::LION.path(scratch.path())?, scans::COAST.path(scratch.path())?);
    for scan in [room, lion, coast] {
        output_of(program("MOTE_CLI")?.arg("import").arg(&scan).arg("-o").arg(&cloud))?;
        measure(&scan.file_stem().unwrap_or_default().to_string_lossy(), &cloud, &mut table)?;
    }
    print!("{table}");
    Ok(())
}

fn measure(name: &str, cloud: &Path, table: &mut Table) -> Result<()> {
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
        built = Some((triangles_delivered(&mut colliders)?, colliders));
        Ok(())
    })?;
    let (triangles, mut colliders) = built.context("nothing was built")?;
    let voxel = colliders.voxel_size().context("no voxel size")?;

    // A ball of ten voxels' radius is erased and restored in turn.
    let center = scene.cloud(id)?.scan_to_world().transform_point3(last_point);
    scene.edit(id, &Brush::new(Action::Erase, Shape::Sphere { center, radius: 10.0 * voxel }))?;
    let mut states = [scene.cloud(id)?.snapshot(), &snapshot].into_iter().cycle();
    let erase = median_of(9, || {
        colliders.update(states.next().context("no state")?);
        triangles_delivered(&mut colliders)
    })?;
    let ratio = |other: f64| format!("{:.0}x", build.cpu / other);
    table.row(&[
        &name,
        &format!("{voxel:.3}"),
        &triangles,
        &read,
        &build,
        &ratio(read.cpu),
        &erase,
        &ratio(erase.cpu),
    ]);
    Ok(())
}

fn triangles_delivered(colliders: &mut Colliders) -> Result<usize> {
    colliders.wait(Duration::MAX);
    let count = |event| match event {
        ColliderEvent::Added(cell) | ColliderEvent::Replaced(cell) => Ok(cell.mesh.triangles.len()),

        ColliderEvent::Failed(error) => bail!(error),
        _ => Ok(0),
    };
    std::iter::from_fn(|| colliders.poll()).map(count).sum()
}
