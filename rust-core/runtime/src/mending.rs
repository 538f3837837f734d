//! Mends clouds: in a world, and as they are imported.

use crate::scene::{Access, Axes, ClassSet, CloudId, Crater, Shape};
use crate::{Error, ImportOptions, Job, Progress, Result, World};
use mote_scene::{Scene, staged};
use std::path::{Path, PathBuf};

/// As the other calls that read the disk, these hold the lock only to take snapshots and to commit.
impl World {
    /// As [`Scene::mend`].
    pub fn mend(&self, id: CloudId, shape: &Shape) -> Result<u64> {
        let plan = self.lock().plan_mending(id, shape)?;
        plan.run(&mut &*self, &Progress::default())
    }

    /// Starts [`mend`](Self::mend) on another thread. The job gives the number of points made, and
    /// has no output file. Dropping it early cancels the mending.
    pub fn start_mending(&self, id: CloudId, shape: &Shape) -> Result<Job> {
        let plan = self.lock().plan_mending(id, shape)?;
        let world = self.clone();
        Job::start(Path::new(""), move |_, progress| plan.run(&mut &world, progress))
    }

    /// As [`Scene::cut_and_mend`].
    pub fn cut_and_mend(
        &self,
        id: CloudId,
        shape: &Shape,
        classes: ClassSet,
    ) -> Result<Option<CloudId>> {
        staged::cut_and_mend(&mut &*self, id, shape, classes)
    }

    /// As [`Scene::erase_crater`].
    pub fn erase_crater(&self, id: CloudId, crater: &Crater, access: Access) -> Result<u64> {
        staged::erase_crater(&mut &*self, id, crater, access)
    }
}

/// Imports `inputs` beside `output`, fills the holes in the floors, and builds `output` from both.
/// Returns the number of points.
pub(crate) fn import_mended(
    inputs: &[PathBuf],
    output: &Path,
    options: &ImportOptions,
    progress: &Progress,
) -> Result<u64> {
    mote_store::check_output(inputs, output)?;
    let in_output = |error: std::io::Error| Error::from(error).in_file(output);
    let folder = output.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."));
    let scratch =
        tempfile::Builder::new().prefix(".mote-").tempdir_in(folder).map_err(in_output)?;
    let unmended = scratch.path().join("unmended.mote");
    let info = mote_store::import(inputs, &unmended, &options.read, &options.build, progress)?;

    let mut scene = Scene::new(Axes::ZUp)?;
    scene.set_cpu_memory_bytes(options.build.memory_bytes / 4);
    let id = scene.add(mote_store::open(&unmended)?, None);
    let made = scene.plan_floor_mending(id)?.run(&mut scene, progress)?;
    let mut points = scene.edited_points(id)?;
    drop(scene);
    if made == 0 {
        drop(points);
        return std::fs::rename(&unmended, output).map(|()| info.points).map_err(in_output);
    }
    let mut build = options.build.clone();
    build.keep_attributes = info.attributes.extra;
    Ok(mote_store::build(&mut points, output, &build, progress)?.points)
}
