//! Any number of scan files as one source of points.

use super::colors::Neighbours;
use super::delivery::{Delivery, Judgement, Report};
use super::levels::Scales;
use super::systems::{self, FileSystem};
use super::{detect, folder};
use crate::las::Layout;
use crate::{Error, ErrorKind, PointSink, PointSource, Progress, ReadOptions, Result, ScanSummary};
use std::collections::HashSet;
use std::path::PathBuf;

/// What holds for the colours of one tile often holds for hundreds.
const MOST_COLOR_WARNINGS: usize = 3;

/// Scan files of any readable format, as one cloud.
#[derive(Debug)]
pub struct Scan {
    files: Vec<ScanFile>,
    options: ReadOptions,
    kept: Option<Layout>,
    warnings: Vec<String>,
}

/// Opened again for each read, since a folder may hold more files than a process may keep open.
#[derive(Debug)]
struct ScanFile {
    path: PathBuf,
    estimated_points: u64,
    /// Known once every file has been read.
    scales: Option<Scales>,
    color_warnings: Vec<String>,
}

impl Scan {
    /// Opens files and folders and checks their headers. Formats are told apart by content.
    pub fn open(paths: &[PathBuf], options: &ReadOptions) -> Result<Self> {
        if paths.is_empty() {
            return Err(Error::invalid("no scan was given", "Name at least one file or folder"));
        }
        let mut scan =
            Self { files: Vec::new(), options: options.clone(), kept: None, warnings: Vec::new() };
        let mut found = Vec::new();
        for path in paths {
            found.extend(
                folder::scans_in(path, options, &mut scan.warnings).map_err(|e| e.in_file(path))?,
            );
        }
        let several = found.len() > 1;
        let (mut seen, mut first_error) = (HashSet::new(), None);
        for path in found {
            // A file may be named both by itself and through its folder.
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                continue;
            }
            match scan.add(&path).map_err(|error| error.in_file(&path)) {
                Err(error) if several && options.salvage && error.kind() == ErrorKind::Corrupt => {
                    scan.warnings.push(format!("left out {error}"));
                    first_error.get_or_insert(error);
                }
                other => other?,
            }
        }
        first_error.filter(|_| scan.files.is_empty()).map_or(Ok(scan), Err)
    }

    fn add(&mut self, path: &std::path::Path) -> Result<()> {
        let reader = detect::open(path, &self.options)?;
        if let Some(layout) = reader.layout().filter(|_| self.options.keep_attributes) {
            let kept = self.kept.as_ref().map_or_else(|| Ok(layout.clone()), |k| k.join(layout))?;
            self.kept = Some(kept);
        }
        let estimated_points = reader.estimated_points();
        self.files.push(ScanFile {
            path: path.into(),
            estimated_points,
            scales: None,
            color_warnings: Vec::new(),
        });
        Ok(())
    }

    /// Reads every file once. Gives `None` if a guess was disproved; the scales of all files are
    /// then known, so the next pass holds.
    fn pass(
        &mut self,
        sink: &mut dyn PointSink,
        progress: &Progress,
    ) -> Result<Option<Vec<Report>>> {
        let total = self.estimated_points().max(1) as f64;
        let (mut done, mut sound, mut reports) = (0.0, true, Vec::new());
        let mut judgements = Vec::new();
        let mut neighbours = Neighbours::default();
        let mut common_units = None;
        for file in &self.files {
            let from = done;
            done += file.estimated_points as f64 / total;
            let sink = sound.then_some(&mut *sink as &mut dyn PointSink);
            let mut out =
                Delivery::new(sink, &self.options, progress.stage(from as f32, done as f32));
            out.kept = self.kept.as_ref();
            out.settled = file.scales.as_ref();
            out.neighbours = neighbours;
            out.common_units = common_units.filter(|_| !self.options.ignore_units);
            let read = detect::open(&file.path, &self.options).and_then(|file| file.read(&mut out));
            read.map_err(|error| match error.kind() {
                ErrorKind::Cancelled => error,
                _ => error.in_file(&file.path),
            })?;
            sound = out.is_sound();
            let (report, judgement) = out.finish();
            neighbours = judgement.levels.among(neighbours, judgement.stated);
            common_units = common_units.or_else(|| report.coordinate_system.units());
            reports.push(report);
            judgements.push(judgement);
        }
        let unsettled = self.files.iter_mut().zip(judgements).filter(|(f, _)| f.scales.is_none());
        for (file, Judgement { levels, stated, used }) in unsettled {
            let scales = levels.final_scales(stated, neighbours);
            sound &= used.is_none_or(|used| used.agree_with(&scales));
            file.color_warnings = levels.warnings(&scales, stated.is_some());
            file.scales = Some(scales);
        }
        Ok(sound.then_some(reports))
    }

    fn systems<'a>(&'a self, reports: &'a [Report]) -> Vec<FileSystem<'a>> {
        let system = |(file, report): (&'a ScanFile, &'a Report)| FileSystem {
            path: &file.path,
            system: &report.coordinate_system,
            middle: report.places.middle(),
            looks_like_degrees: report.in_degrees,
        };
        self.files.iter().zip(reports).map(system).collect()
    }

    fn warn_of_colors(&self, progress: &Progress) {
        let mut files = self.files.iter().filter(|file| !file.color_warnings.is_empty());
        for file in files.by_ref().take(MOST_COLOR_WARNINGS) {
            for warning in &file.color_warnings {
                progress.warn(format!("{}: {warning}", file.path.display()));
            }
        }
        if let more @ 1.. = files.count() {
            progress.warn(format!("{more} more files have such warnings about their colours"));
        }
    }

    fn warn(&self, reports: &[Report], progress: &Progress) {
        self.warnings.iter().for_each(|warning| progress.warn(warning));
        let named = || self.files.iter().map(|file| file.path.display()).zip(reports);
        for (path, report) in named() {
            report.warnings.iter().for_each(|warning| progress.warn(format!("{path}: {warning}")));
            if report.invalid > 0 {
                let count = report.invalid;
                progress
                    .warn(format!("{path}: skipped {count} points that have no valid position"));
            }
            if report.unfit_classes > 0 {
                let count = report.unfit_classes;
                progress.warn(format!(
                    "{path}: {count} points have a class or label outside 0 to 255, and now have \
                     255. Renumber them to tell them apart"
                ));
            }
            if report.points == 0 {
                progress.warn(format!("{path}: the file holds no points"));
            }
        }
        self.warn_of_colors(progress);
        for (can_keep, advice) in [(true, ". Use --keep-attributes to carry them"), (false, "")] {
            let mut seen = HashSet::new();
            let fields = reports.iter().flat_map(|report| &report.left_out);
            let fields = fields.filter(|(name, can)| *can == can_keep && seen.insert(name));
            let mut names: Vec<_> = fields.map(|(name, _)| name.clone()).collect();
            if names.len() > 24 {
                let more = names.split_off(20).len();
                names.push(format!("and {more} more"));
            }
            if !names.is_empty() {
                progress.warn(format!("left out these fields: {}{advice}", names.join(", ")));
            }
        }
    }

    fn no_points(&self, reports: &[Report]) -> Error {
        let mut cause = match self.files.len() {
            1 => "the file holds no points".to_owned(),
            count => format!("all {count} files hold no points"),
        };
        if reports.iter().any(|report| report.invalid > 0) {
            cause += " with a valid position";
        }
        no_points(cause).in_file(&self.files[0].path)
    }
}

pub fn no_points(cause: String) -> Error {
    let remedy = "Export the scan again, and check that its points are selected";
    Error::new(ErrorKind::Unsupported, cause, remedy)
}

impl PointSource for Scan {
    fn estimated_points(&self) -> u64 {
        self.files.iter().map(|file| file.estimated_points).sum()
    }

    fn read(&mut self, sink: &mut dyn PointSink, progress: &Progress) -> Result<ScanSummary> {
        let reports = loop {
            match crate::threads::in_parallel(|| self.pass(sink, progress))? {
                Some(reports) => break reports,
                None => sink.restart()?,
            }
        };
        if reports.iter().all(|report| report.points == 0) {
            return Err(self.no_points(&reports));
        }
        self.warn(&reports, progress);
        let files = self.systems(&reports);
        let uses_units = !self.options.ignore_units;
        systems::warnings(&files, uses_units).into_iter().for_each(|text| progress.warn(text));
        progress.report(1, 1)?;
        let (system, units) = systems::common(&files);
        let has_own_radii = reports.iter().any(|report| report.has_own_radii);
        Ok(ScanSummary {
            coordinate_system: system.to_bytes(),
            units: units.filter(|_| uses_units),
            extra_fields: self.kept.as_ref().map(Layout::to_extra_fields).unwrap_or_default(),
            // A splat looks the same from both sides.
            two_sided_normals: has_own_radii,
            has_own_radii,
            has_old_marks: false,
            customary_up: reports.iter().find_map(|report| report.customary_up),
        })
    }
}
