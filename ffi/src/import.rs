//! From scans and arrays to `.mote` files.

use crate::geometry::{MoteColor, MoteVec3, MoteVec3f};
use crate::job::MoteJob;
use crate::support::prelude::*;
use mote_runtime::formats::{MemoryPoints, PointBatch, Positions};
use mote_runtime::store::{self, BuildOptions, Layout, UpAxis};
use mote_runtime::{ErrorKind, ImportOptions, Job, Prepared};
use std::ptr::null;

/// Which of a scan's axes points up.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteUpAxis {
    /// As in surveys.
    Z = 0,
    /// As in many modelling tools.
    Y = 1,
}

pub(crate) const UP_AXES: Choices<MoteUpAxis, UpAxis> =
    &[(MoteUpAxis::Z, UpAxis::Z), (MoteUpAxis::Y, UpAxis::Y)];

/// How scans are read and built.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteImportOptions {
    pub size: u32,
    /// The scan's axis that points up.
    pub up: MaybeUninit<MoteUpAxis>,
    /// Game units to one unit of the scan.
    pub scale: f64,
    /// 0 builds the layered octree. Above 0, points lie in leaves alone, in this many subsets.
    pub leaf_subsets: u32,
    /// The deepest level, up to 20, or -1 to follow the density.
    pub depth: i32,
    /// Estimates normals for points that have none.
    pub normals: MoteBool,
    /// Keeps the scan's other fields, such as GPS time, for export.
    pub keep_attributes: MoteBool,
    /// Stores nodes compactly. Nothing is lost.
    pub compress: MoteBool,
    /// The length of `reader_options`.
    pub reader_option_count: u32,
    /// Each is "name=value", for salvage, columns, separator, decimal_mark or color_depth.
    pub reader_options: *const *const c_char,
    /// The bytes of memory to use. Points that do not fit wait in a file beside the output.
    pub memory: u64,
}

// SAFETY: it starts with its size, and has only numbers and pointers.
unsafe impl Input for MoteImportOptions {
    fn defaults() -> Self {
        let build = BuildOptions::default();
        Self {
            size: 0,
            up: choice::write(build.up, UP_AXES),
            scale: build.scale,
            leaf_subsets: 0,
            depth: build.depth.map_or(-1, i32::from),
            normals: build.normals.into(),
            keep_attributes: build.keep_attributes.into(),
            compress: build.compress.into(),
            reader_option_count: 0,
            reader_options: null(),
            memory: build.memory,
        }
    }
}

unsafe fn read_options(options: *const MoteImportOptions) -> Result<ImportOptions> {
    let given = sized::read_or_defaults(options, "options")?;
    let mut options = ImportOptions::default();
    let build = &mut options.build;
    build.up = choice::read(given.up, UP_AXES, "up axis")?;
    (build.scale, build.memory) = (given.scale, given.memory);
    if given.leaf_subsets > 0 {
        build.layout = Layout::Leaves { subsets: given.leaf_subsets };
    }
    let bad_depth = |_| {
        let remedy = format!("Give -1 to {}", BuildOptions::MAX_DEPTH);
        Error::invalid(format!("the depth is {}", given.depth), remedy)
    };
    build.depth =
        (given.depth != -1).then(|| given.depth.try_into().map_err(bad_depth)).transpose()?;
    build.normals = given.normals != 0;
    build.keep_attributes = given.keep_attributes != 0;
    build.compress = given.compress != 0;
    let name = "reader_options";
    for &option in pointer::array(given.reader_options, given.reader_option_count.into(), name)? {
        let option = text::read(option, name)?;
        let (name, value) = option.split_once('=').unwrap_or((option, "true"));
        options.read.set(name, value)?;
    }
    Ok(options)
}

/// Points in memory. Every array has `count` items, and all but one of positions may be null.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MotePointArrays {
    pub size: u32,
    /// Not read.
    pub unused: u32,
    pub count: u64,
    /// In the scan's own coordinates. Give these or `positions_f32`.
    pub positions: *const MoteVec3,
    pub positions_f32: *const MoteVec3f,
    /// Alpha is not read.
    pub colors: *const MoteColor,
    pub intensities: *const u16,
    pub classes: *const u8,
    pub normals: *const MoteVec3f,
}

// SAFETY: it starts with its size, and has only numbers and pointers.
unsafe impl Input for MotePointArrays {
    fn defaults() -> Self {
        // SAFETY: zeros are valid numbers and pointers.
        unsafe { std::mem::zeroed() }
    }
}

impl MotePointArrays {
    unsafe fn column<C: Copy, T>(
        &self,
        first: *const C,
        name: &str,
        convert: impl Fn(C) -> T,
    ) -> Result<Vec<T>> {
        let items = pointer::array(first, if first.is_null() { 0 } else { self.count }, name)?;
        let mut column = Vec::new();
        column.try_reserve_exact(items.len()).map_err(|_| {
            let cause = format!("there is no memory for a copy of {} points", self.count);
            Error::new(ErrorKind::OutOfMemory, cause, "Write them to a file, and import that")
        })?;
        column.extend(items.iter().map(|&item| convert(item)));
        Ok(column)
    }

    unsafe fn to_batch(self) -> Result<PointBatch> {
        let floats = |MoteVec3f { x, y, z }| [x, y, z];
        let doubles = |MoteVec3 { x, y, z }| [x, y, z];
        let positions = match (self.positions.is_null(), self.positions_f32.is_null()) {
            (false, true) => {
                Positions::Double(self.column(self.positions, "positions", doubles)?)
            }
            (true, false) => {
                Positions::Single(self.column(self.positions_f32, "positions_f32", floats)?)
            }
            _ => {
                let cause = "`positions` and `positions_f32` are both null, or both set";
                return Err(Error::invalid(cause, "Give one of them"));
            }
        };
        Ok(PointBatch {
            positions,
            colors: self.column(self.colors, "colors", Into::into)?,
            intensities: self.column(self.intensities, "intensities", |value| value)?,
            classes: self.column(self.classes, "classes", |class| class)?,
            normals: self.column(self.normals, "normals", floats)?,
            ..PointBatch::default()
        })
    }
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_import_options(
    options: *mut MoteImportOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Fills `arrays` with no points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_point_arrays(
    arrays: *mut MotePointArrays,
    size: u32,
) -> MoteResult {
    call(|| sized::give(arrays, size, "arrays", Input::defaults()))
}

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
        *job = Job::build(points, output, &options.build)?.into();
        Ok(())
    })
}

/// Makes any scan ready for `mote_cloud_open`: open the job's `path` once it has finished.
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
        *job = Job::start(path, |path, progress| Ok(store::verify(path, progress)?.points))?.into();
        Ok(())
    })
}
