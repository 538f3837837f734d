//! `mote collide`

use crate::mesh_file::MeshFormat;
use crate::source::CloudFlags;
use crate::terminal::{grouped, note, print, with_progress, wrong_usage};
use mote_formats::{Progress, Result};
use mote_runtime::scene::CloudSnapshot;
use mote_runtime::scene::collider::{self, ColliderEvent, ColliderOptions, Colliders, Mesh};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Args {
    /// The mesh to write, in the scan's own coordinates
    #[arg(short, long, value_name = "OUT.ply|.obj", required_unless_present = "cache")]
    output: Option<PathBuf>,
    /// Keep the surface in this folder for a game to load. It is simplified unless told otherwise
    #[arg(long, value_name = "FOLDER", conflicts_with = "convex")]
    cache: Option<PathBuf>,
    /// The size of the smallest feature, in the scan's units [default: by the points' spacing]
    #[arg(long, value_name = "SIZE", allow_negative_numbers = true)]
    voxel: Option<f64>,
    /// Use fewer triangles, moving the surface by about this share of a voxel [alone: 0.1]
    #[arg(long, value_name = "SHARE", num_args = 0..=1, require_equals = true, default_missing_value = "0.1")]
    simplify: Option<f64>,
    /// Write one convex hull, or at most this many, in place of the surface [alone: 1]
    #[arg(long, value_name = "PARTS", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    #[arg(conflicts_with_all = ["voxel", "simplify"], value_parser = clap::value_parser!(u32).range(1..=256))]
    convex: Option<u32>,
    #[command(flatten)]
    cloud: CloudFlags,
}

pub fn run(args: Args) -> Result<()> {
    let format = args.output.as_deref().map(MeshFormat::of).transpose()?;
    // A game finds only the cache that was made with its own options.
    let usual = if args.cache.is_some() { ColliderOptions::default().simplify } else { 0.0 };
    let tolerance = args.simplify.unwrap_or(usual);
    let mut options = ColliderOptions::default();
    (options.voxel_size, options.simplify, options.threads) = (args.voxel, tolerance, usize::MAX);
    options.check().unwrap_or_else(|error| wrong_usage(error));

    let open = args.cloud.open(false)?;
    let snapshot = &open.world.lock().cloud(open.cloud)?.snapshot().clone();
    if let Some(folder) = &args.cache {
        let bake = |progress: &Progress| collider::bake(snapshot, &options, folder, progress);
        print(format_args!("{}", with_progress("Meshing", bake)?.display()))?;
    }
    let (Some(output), Some(format)) = (&args.output, format) else { return Ok(()) };
    let cache = args.cache.as_slice();
    let meshes = match args.convex {
        Some(parts) => collider::convex_hulls(snapshot, parts),
        None => with_progress("Meshing", |progress| surface(snapshot, options, cache, progress))
            .map(|mesh| vec![mesh]),
    }?;
    let triangles: usize = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    if triangles == 0 {
        note("warning: the cloud has no surface to collide with");
    }
    format.write(output, &meshes)?;
    print(format_args!("{}: {} triangles", output.display(), grouped(triangles as u64)))
}

fn surface(
    snapshot: &CloudSnapshot,
    options: ColliderOptions,
    cache: &[PathBuf],
    progress: &Progress,
) -> Result<Mesh> {
    let mut colliders = Colliders::with_cache(snapshot.clone(), options, None, cache)?;
    let (mut cells, mut most_waiting) = (BTreeMap::new(), 0);
    while !colliders.is_settled() {
        colliders.wait(Duration::from_millis(100));
        while let Some(event) = colliders.poll() {
            match event {
                ColliderEvent::Added(cell) | ColliderEvent::Replaced(cell) => {
                    drop(cells.insert(cell.id, cell.mesh))
                }
                ColliderEvent::Removed(id) => drop(cells.remove(&id)),
                ColliderEvent::Failed(error) => return Err(error),
                _ => {}
            }
        }
        let waiting = colliders.cells_waiting() as u64;
        most_waiting = most_waiting.max(waiting);
        progress.report(most_waiting - waiting, most_waiting)?;
    }
    let spacing = snapshot.spacing()?;
    if options.voxel_size.is_some_and(|voxel| voxel < spacing) {
        progress.warn(format!(
            "the points are about {spacing:.1e} apart, so smaller voxels leave holes"
        ));
    }
    Ok(Mesh::welded(cells.into_values()))
}
