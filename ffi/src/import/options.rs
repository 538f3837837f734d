//! How scans are read and built.

use crate::support::prelude::*;
use mote_runtime::ImportOptions;
use mote_runtime::store::{BuildOptions, Layout, Origin, UpAxis};
use std::mem::offset_of;
use std::ptr::null;

/// Which of a scan's axes points up.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteUpAxis {
    /// As in surveys.
    Z = 0,
    /// As in many modelling tools.
    Y = 1,
    /// y points down, as in depth cameras, COLMAP and trained Gaussian splats.
    NegativeY = 2,
    /// z points down, as in aircraft and boreholes.
    NegativeZ = 3,
}

pub(crate) const UP_AXES: Choices<MoteUpAxis, UpAxis> = &[
    (MoteUpAxis::Z, UpAxis::Z),
    (MoteUpAxis::Y, UpAxis::Y),
    (MoteUpAxis::NegativeY, UpAxis::NegativeY),
    (MoteUpAxis::NegativeZ, UpAxis::NegativeZ),
];

/// Which place in a scan stands at its cloud's position.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteOrigin {
    /// The centre of the bounds, or that of the bulk if outliers lie far from it.
    Center = 0,
    /// The floor under the middle of the bulk, so that the scan stands on the ground.
    Floor = 1,
    /// The centre of the bounds, however far outliers stretch them.
    Bounds = 2,
}

const ORIGINS: Choices<MoteOrigin, Origin> = &[
    (MoteOrigin::Center, Origin::Center),
    (MoteOrigin::Floor, Origin::Floor),
    (MoteOrigin::Bounds, Origin::Bounds),
];

/// Where an octree keeps its points.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteLayout {
    /// Inner nodes hold an even subsample of what is below them.
    Layered = 0,
    /// Only leaves hold points, in equal subsets.
    Leaves = 1,
}

/// How scans are read and built.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteImportOptions {
    pub size: u32,
    /// The scan's axis that points up.
    pub up: MaybeUninit<MoteUpAxis>,
    /// Game units to one unit of the scan. Any other than 1 overrules the units that it declares.
    pub scale: f64,
    pub layout: MaybeUninit<MoteLayout>,
    /// How many subsets each leaf has. Only the leaves layout reads it.
    pub subsets: u32,
    /// The deepest level, up to 20, or -1 to follow the density.
    pub depth: i32,
    /// Estimates normals for points that have none.
    pub estimate_normals: MoteBool,
    /// Keeps the scan's other fields, such as GPS time, for export.
    pub keep_attributes: MoteBool,
    /// Stores nodes compactly. Nothing is lost.
    pub compress: MoteBool,
    /// Must be zero.
    pub reserved: u32,
    /// The length of `reader_options`.
    pub reader_option_count: u32,
    /// Each is "name=value", for salvage, columns, separator, decimal_mark or color_depth.
    pub reader_options: *const *const c_char,
    /// The bytes of memory to use. Points that do not fit wait in a file beside the output.
    pub memory_bytes: u64,
    /// The place in the scan that stands at the cloud's position.
    pub origin: MaybeUninit<MoteOrigin>,
    /// Fills tripod circles and scan shadows in floors. Only imports of files read it.
    pub mend: MoteBool,
    /// Shows the scan in metres, if it declares its units and `scale` is 1. A program whose struct
    /// ends before this field keeps the size and the origin that its scans have always had.
    pub declared_units: MoteBool,
    /// Must be zero.
    pub reserved_2: u32,
    /// Null, or letters and digits that stand for the scan in a cache folder in place of its path, such
    /// as an asset's id. A scan that is moved then keeps its conversions, whose names start with this.
    pub cache_key: *const c_char,
}

// SAFETY: it starts with its size, and has only numbers and pointers.
unsafe impl Input for MoteImportOptions {
    fn defaults() -> Self {
        let build = BuildOptions::default();
        Self {
            size: 0,
            up: choice::write(build.up, UP_AXES),
            scale: build.scale,
            layout: MaybeUninit::new(MoteLayout::Layered),
            subsets: Layout::DEFAULT_SUBSETS,
            depth: build.depth.map_or(-1, i32::from),
            estimate_normals: build.estimate_normals.into(),
            keep_attributes: build.keep_attributes.into(),
            compress: build.compress.into(),
            reserved: 0,
            reader_option_count: 0,
            reader_options: null(),
            memory_bytes: build.memory_bytes,
            origin: choice::write(build.origin, ORIGINS),
            mend: false.into(),
            declared_units: build.declared_units.into(),
            reserved_2: 0,
            cache_key: null(),
        }
    }

    fn reserved(&self) -> u32 {
        self.reserved | self.reserved_2
    }
}

pub(crate) unsafe fn read_options(options: *const MoteImportOptions) -> Result<ImportOptions> {
    let given = sized::read_or_defaults(options, "options")?;
    let mut options = ImportOptions::default();
    let build = &mut options.build;
    build.up = choice::read(given.up, UP_AXES, "up axis")?;
    build.origin = choice::read(given.origin, ORIGINS, "origin")?;
    (build.scale, build.memory_bytes) = (given.scale, given.memory_bytes);
    let layouts = [
        (MoteLayout::Layered, Layout::Layered),
        (MoteLayout::Leaves, Layout::Leaves { subsets: given.subsets }),
    ];
    build.layout = choice::read(given.layout, &layouts, "layout")?;
    let bad_depth = |_| {
        let remedy = format!("Give -1 to {}", BuildOptions::MAX_DEPTH);
        Error::invalid(format!("the depth is {}", given.depth), remedy)
    };
    build.depth =
        (given.depth != -1).then(|| given.depth.try_into().map_err(bad_depth)).transpose()?;
    build.estimate_normals = given.estimate_normals != 0;
    build.keep_attributes = given.keep_attributes != 0;
    build.compress = given.compress != 0;
    options.mend = given.mend != 0;
    build.declared_units = given.declared_units != 0;
    // The defaults, which stand in for null, have no size.
    if (1..=offset_of!(MoteImportOptions, declared_units)).contains(&(given.size as usize)) {
        build.declared_units = false;
        build.origin = Origin::Bounds;
    }
    if !given.cache_key.is_null() {
        options.cache_key = Some(text::read(given.cache_key, "cache_key")?.into());
    }
    let name = "reader_options";
    for &option in pointer::array(given.reader_options, given.reader_option_count.into(), name)? {
        let option = text::read(option, name)?;
        let (name, value) = option.split_once('=').unwrap_or((option, "true"));
        options.read.set(name, value)?;
    }
    Ok(options)
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_import_options(
    options: *mut MoteImportOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}
