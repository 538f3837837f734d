//! Opens any scan as a cloud, with its saved edits.

use crate::flags::{BuildFlags, ReadFlags};
use crate::terminal::{note, with_progress};
use glam::{DAffine3, DVec3};
use mote_formats::{Octree, ReadOptions};
use mote_runtime::scene::{Axes, CloudId};
use mote_runtime::{Result, World};
use mote_store::BuildOptions;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// The input of a command that needs an octree.
#[derive(clap::Args)]
pub struct CloudFlags {
    /// A .mote file, or any scan, which is first imported to a temporary one
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Apply the edits and pieces saved in this file
    #[arg(long, value_name = "FILE")]
    edits: Option<PathBuf>,
    #[command(flatten)]
    build: BuildFlags,
    #[command(flatten)]
    read: ReadFlags,
}

/// A cloud in a world whose coordinates are the scan's own.
pub struct OpenCloud {
    pub world: World,
    pub cloud: CloudId,
    _scratch: Option<TempDir>,
}

impl OpenCloud {
    /// Stretches the world so that every axis has the unit of x, and gives the factors.
    pub fn even_out_units(&self) -> Result<DVec3> {
        let mut scene = self.world.lock();
        let metres = scene.cloud(self.cloud)?.info().metres_per_unit();
        let factors = metres / metres.x;
        let mut placed = Vec::new();
        for id in std::iter::once(self.cloud).chain(scene.pieces(self.cloud)?) {
            placed.push((id, DAffine3::from_scale(factors) * *scene.cloud(id)?.transform()));
        }
        for (id, transform) in placed {
            scene.set_transform(id, transform)?;
        }
        Ok(factors)
    }
}

impl CloudFlags {
    pub fn input(&self) -> &Path {
        &self.input
    }

    /// The options to build with, given those that a streamed input already has.
    pub fn build_options(&self, base: BuildOptions) -> BuildOptions {
        self.build.options(base)
    }

    /// `keep_attributes` has a temporary import keep every field, whatever the flags say.
    pub fn open(&self, keep_attributes: bool) -> Result<OpenCloud> {
        let mut options = self.build.options(BuildOptions::default());
        options.keep_attributes |= keep_attributes;
        let reshapes = options.estimate_normals
            || options.depth.is_some()
            || options.layout != Default::default();
        let (mut path, mut scratch) = (self.input.clone(), None);
        let octree = Octree::open(&path, &ReadOptions::default()).ok().flatten();
        let overrules_units = |octree: &Octree| {
            let units = octree.info().summary.units;
            !options.declared_units && units.is_some_and(|u| u.metres_per_unit() != DVec3::ONE)
        };
        let octree = octree.filter(|octree| !reshapes && !overrules_units(octree));
        if let Some(octree) = octree {
            octree.info().warnings.iter().for_each(|text| note(format_args!("warning: {text}")));
        } else if reshapes || !mote_store::is_mote(&path) {
            path = scratch.insert(tempfile::tempdir()?).path().join("cloud.mote");
            let (inputs, read) = ([self.input.clone()], self.read.options());
            with_progress("Importing", |progress| {
                mote_store::import(&inputs, &path, &read, &options, progress)
            })?;
        }
        let world = World::new(Axes::ZUp)?;
        let cloud = world.open(&path)?;
        let mut scene = world.lock();
        let local_to_scan = scene.cloud(cloud)?.scan_to_local().inverse();
        scene.set_transform(cloud, local_to_scan)?;
        if let Some(edits) = &self.edits {
            scene.load_edits(cloud, edits)?;
        }
        drop(scene);
        Ok(OpenCloud { world, cloud, _scratch: scratch })
    }
}
