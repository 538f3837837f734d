//! Opens any scan as a cloud, with its saved edits.

use crate::flags::{BuildFlags, ReadFlags};
use crate::terminal::with_progress;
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
        if reshapes || !mote_store::can_stream(&path) {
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
