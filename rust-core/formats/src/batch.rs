//! The batches in which points travel between readers, the builder and writers.

use crate::crs::CoordinateSystem;
use crate::{Error, Progress, Result, Units};
use glam::DVec3;

/// A lattice of positions: `offset + step * integer` on each axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The position of integer zero.
    pub offset: DVec3,
    /// The distance between neighbouring integers.
    pub step: DVec3,
}

/// Finite positions in the scan's own coordinates, in the form that the source keeps them.
#[derive(Clone, Debug, PartialEq)]
pub enum Positions {
    /// Integers on a lattice, as in LAS.
    Gridded(Grid, Vec<[i32; 3]>),
    /// Single-precision numbers.
    Single(Vec<[f32; 3]>),
    /// Double-precision numbers, and decimal text.
    Double(Vec<[f64; 3]>),
}

impl Default for Positions {
    fn default() -> Self {
        Self::Double(Vec::new())
    }
}

/// Points as columns. Each attribute is either empty or has one value for each point.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PointBatch {
    /// Where the points are.
    #[doc(hidden)]
    pub positions: Positions,
    /// 8-bit sRGB.
    pub colors: Vec<[u8; 3]>,
    /// Return strength.
    pub intensities: Vec<u16>,
    /// ASPRS class codes.
    pub classes: Vec<u8>,
    /// Surface directions; zero where a point has none.
    pub normals: Vec<[f32; 3]>,
    /// Whether each point was made, and not measured. Empty if none was.
    pub synthetic: Vec<bool>,
    /// The radii of points that have their own, as Gaussian splats do; zero where a point has none.
    #[doc(hidden)]
    pub radii: Vec<f32>,
    /// Whether the source says that a point is not to be shown. It is then kept as a stray.
    #[doc(hidden)]
    pub strays: Vec<bool>,
    /// Fields that Mote carries without reading them: [`ExtraFields::bytes_per_point`] a point.
    #[doc(hidden)]
    pub extra: Vec<u8>,
}

impl PointBatch {
    /// Points at `positions`, in the scan's own coordinates, with no attributes yet.
    pub fn from_positions(positions: Vec<[f64; 3]>) -> Self {
        Self::new(Positions::Double(positions))
    }

    /// As [`from_positions`](Self::from_positions), in single precision.
    pub fn from_positions_f32(positions: Vec<[f32; 3]>) -> Self {
        Self::new(Positions::Single(positions))
    }

    /// Points at `positions`, with no attributes yet.
    #[doc(hidden)]
    pub fn new(positions: Positions) -> Self {
        Self { positions, ..Self::default() }
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        match &self.positions {
            Positions::Gridded(_, values) => values.len(),
            Positions::Single(values) => values.len(),
            Positions::Double(values) => values.len(),
        }
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Fails unless each attribute is empty or has one value for each point.
    pub(crate) fn check_lengths(&self, extra_bytes_per_point: usize) -> Result<()> {
        let (count, extra) = (self.len(), self.extra.len());
        let lengths = [
            ("colours", self.colors.len(), count),
            ("intensities", self.intensities.len(), count),
            ("classes", self.classes.len(), count),
            ("normals", self.normals.len(), count),
            ("synthetic flags", self.synthetic.len(), count),
            ("radii", self.radii.len(), count),
            ("stray marks", self.strays.len(), count),
            ("extra bytes", extra, extra_bytes_per_point * count),
        ];
        match lengths.into_iter().find(|&(_, len, full)| len != 0 && len != full) {
            None => Ok(()),
            Some((name, len, _)) => Err(Error::invalid(
                format!("there are {len} {name} for {count} positions"),
                "Leave an attribute empty, or give it the length of the positions",
            )),
        }
    }

    /// Marks point `index` as a stray. Marks must be brought to full length once all points are in.
    pub(crate) fn mark_stray(&mut self, index: usize) {
        self.strays.resize(self.strays.len().max(index + 1), false);
        self.strays[index] = true;
    }

    /// Gives every point a mark, if any has one.
    pub(crate) fn complete_marks(&mut self) {
        if !self.strays.is_empty() {
            self.strays.resize(self.len(), false);
        }
    }

    /// Multiplies each axis by its factor, as a change of units does.
    #[doc(hidden)]
    pub fn rescale(&mut self, factors: DVec3) {
        if let Positions::Gridded(grid, _) = &mut self.positions {
            grid.offset *= factors;
            grid.step *= factors;
        } else {
            let scaled = (0..self.len()).map(|index| (self.position(index) * factors).to_array());
            self.positions = Positions::Double(scaled.collect());
        }
        self.radii.iter_mut().for_each(|radius| *radius *= factors.x as f32);
    }

    /// The position of point `index`.
    #[inline]
    pub fn position(&self, index: usize) -> DVec3 {
        match &self.positions {
            Positions::Gridded(grid, values) => {
                grid.offset + grid.step * DVec3::from(values[index].map(f64::from))
            }
            Positions::Single(values) => DVec3::from(values[index].map(f64::from)),
            Positions::Double(values) => DVec3::from(values[index]),
        }
    }
}

/// Which attributes a cloud has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// Colour.
    pub rgb: bool,
    /// Return strength.
    pub intensity: bool,
    /// Class code.
    pub classification: bool,
    /// Surface direction.
    pub normal: bool,
    /// The source's other fields.
    #[doc(hidden)]
    pub extra: bool,
}

impl Attributes {
    /// Every attribute.
    #[doc(hidden)]
    pub const ALL: Self =
        Self { rgb: true, intensity: true, classification: true, normal: true, extra: true };

    /// The names of those that are present: `rgb`, `intensity`, `classification` and `normal`.
    #[doc(hidden)]
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let present = [self.rgb, self.intensity, self.classification, self.normal];
        let names = ["rgb", "intensity", "classification", "normal"].into_iter();
        names.zip(present).filter_map(|(name, is_present)| is_present.then_some(name))
    }

    /// The same, with or without the source's other fields.
    #[doc(hidden)]
    #[must_use]
    pub const fn with_extra(self, extra: bool) -> Self {
        Self { extra, ..self }
    }

    /// Those that both have.
    #[doc(hidden)]
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        Self {
            rgb: self.rgb && other.rgb,
            intensity: self.intensity && other.intensity,
            classification: self.classification && other.classification,
            normal: self.normal && other.normal,
            extra: self.extra && other.extra,
        }
    }
}

/// Describes [`PointBatch::extra`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ExtraFields {
    /// The size of one point's fields.
    pub bytes_per_point: usize,
    /// What a writer needs to put the fields back. Only this crate looks inside.
    pub layout: Vec<u8>,
}

/// What a scan carries beside its points, such as its coordinate system. A source of your own gives
/// the default, or passes on that of the source that it reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScanSummary {
    /// The coordinate system records, or empty. Only this crate looks inside.
    #[doc(hidden)]
    pub coordinate_system: Vec<u8>,
    /// How long the units of the positions are, if that is declared and has not been overruled.
    #[doc(hidden)]
    pub units: Option<Units>,
    /// The fields in [`PointBatch::extra`].
    #[doc(hidden)]
    pub extra_fields: ExtraFields,
    /// Whether some normals were estimated, so that either side of a surface may be its outside.
    #[doc(hidden)]
    pub two_sided_normals: bool,
    /// Whether some points came with [radii](PointBatch::radii).
    #[doc(hidden)]
    pub has_own_radii: bool,
    /// Whether the stray marks are those of an earlier import. A `.mote` stores neither this nor the next.
    #[doc(hidden)]
    pub has_old_marks: bool,
    /// The name of the axis that usually points up in the scan's format, unless that is z.
    #[doc(hidden)]
    pub customary_up: Option<&'static str>,
}

impl ScanSummary {
    /// The name of the coordinate system, if there is one.
    #[doc(hidden)]
    pub fn system_name(&self) -> Option<String> {
        let system = CoordinateSystem::from_bytes(&self.coordinate_system)?;
        (!system.is_empty()).then(|| system.name())
    }
}

/// Takes the points of a [`PointSource`].
pub trait PointSink: Send {
    /// Takes the next batch. Batches of different files may differ in grid and attributes.
    fn push(&mut self, batch: PointBatch) -> Result<()>;

    /// Forgets every batch so far. A source starts over when a late point disproves a guess that
    /// holds for a whole file, such as its colour depth.
    fn restart(&mut self) -> Result<()>;
}

/// Anything that yields points: files, memory or a generator.
pub trait PointSource: Send {
    /// Roughly how many points there are, never more than the input's size can back.
    fn estimated_points(&self) -> u64;

    /// Gives every point to `sink`, in the same order each time. It may be called again.
    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary>;
}

impl PointSink for Vec<PointBatch> {
    fn push(&mut self, batch: PointBatch) -> Result<()> {
        Vec::push(self, batch);
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        self.clear();
        Ok(())
    }
}
