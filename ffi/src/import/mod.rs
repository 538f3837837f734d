//! From scans and arrays to `.mote` files.

pub(crate) mod arrays;
pub(crate) mod options;

use crate::job::MoteJob;
use crate::support::prelude::*;
use arrays::MotePointArrays;
use mote_runtime::formats::MemoryPoints;
use mote_runtime::formats::generate::{Generator, Kind};
use mote_runtime::{Job, Prepared, store};
use options::{MoteImportOptions, read_options};

/// Starts to build the `.mote` file `output` from scans, folders of scans or `.mote` files.
/// It reads their headers first, so a missing or unknown file fails here. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_import(
    inputs: *const *const c_char,
    input_count: u32,
    output: *const c_char,
    options: *const MoteImportOptions,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let inputs = pointer::array(inputs, input_count.into(), "inputs")?.iter();
        let inputs = inputs.map(|&input| text::path(input, "inputs").map(Into::into));
        let inputs = inputs.collect::<Result<Vec<_>>>()?;
        *job = Job::import(&inputs, text::path(output, "output")?, &read_options(options)?)?.into();
        Ok(())
    })
}

/// Copies points from memory, and starts to build `output` from them. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_import_points(
    arrays: *const MotePointArrays,
    output: *const c_char,
    options: *const MoteImportOptions,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let (output, options) = (text::path(output, "output")?, read_options(options)?);
        let points = MemoryPoints::new(sized::read(arrays, "arrays")?.to_batch()?)?;
        *job = Job::import_points(points, output, &options.build)?.into();
        Ok(())
    })
}

/// What a made-up scan shows.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteGenerateKind {
    /// A furnished room.
    Room = 0,
    /// Loose objects.
    Objects = 1,
    /// A city.
    City = 2,
    /// A hall scanned from tripods, with shadows, noise and strays.
    Tripod = 3,
}

const GENERATE_KINDS: Choices<MoteGenerateKind, Kind> = &[
    (MoteGenerateKind::Room, Kind::Room),
    (MoteGenerateKind::Objects, Kind::Objects),
    (MoteGenerateKind::City, Kind::City),
    (MoteGenerateKind::Tripod, Kind::Tripod),
];

/// Starts to make up a scan, as the `.mote` file `output`. `seed` chooses its details: 0 gives what
/// the command line and the engines do by default. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_generate(
    kind: MaybeUninit<MoteGenerateKind>,
    point_count: u64,
    seed: u64,
    output: *const c_char,
    options: *const MoteImportOptions,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let kind = choice::read(kind, GENERATE_KINDS, "kind of scan")?;
        let (output, options) = (text::path(output, "output")?, read_options(options)?);
        *job = Job::import_points(Generator::new(kind, point_count, seed), output, &options.build)?
            .into();
        Ok(())
    })
}

/// Makes any scan ready for `mote_cloud_open`: open the job's `output_path` once it has finished.
/// A scan that streams as it is, or whose conversion is already in `cache_folder`, gives a job that
/// has finished. It reads file headers. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_prepare(
    scan: *const c_char,
    cache_folder: *const c_char,
    options: *const MoteImportOptions,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let (scan, cache) = (text::path(scan, "scan")?, text::path(cache_folder, "cache_folder")?);
        *job = match mote_runtime::prepare(scan, cache, &read_options(options)?)? {
            Prepared::Converting(job) => job.into(),
            Prepared::Ready(path) => {
                let points = store::open(&path)?.info().points;
                let finished = Job::start(&path, move |_, _| Ok(points))?;
                finished.wait()?;
                finished.into()
            }
        };
        Ok(())
    })
}

/// Starts to check every byte of a `.mote` file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_verify(path: *const c_char, job: *mut MoteJob) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let path = text::path(path, "path")?;
        *job = Job::verify(path)?.into();
        Ok(())
    })
}
