use glam::DVec3;
use mote_formats::*;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};

/// All that a read gives, with the batches joined.
#[derive(Debug, Default, PartialEq)]
pub struct Cloud {
    pub positions: Vec<DVec3>,
    pub colors: Vec<[u8; 3]>,
    pub intensities: Vec<u16>,
    pub classes: Vec<u8>,
    pub normals: Vec<[f32; 3]>,
    pub radii: Vec<f32>,
    pub strays: Vec<bool>,
    pub extra: Vec<u8>,
    pub summary: ScanSummary,
    pub warnings: Vec<String>,
    pub restarts: u32,
}

impl PointSink for Cloud {
    fn push(&mut self, batch: PointBatch) -> Result<()> {
        let lengths =
            [batch.colors.len(), batch.intensities.len(), batch.classes.len(), batch.normals.len()];
        assert!(lengths.iter().all(|&len| len == 0 || len == batch.len()), "{lengths:?}");
        self.positions.extend((0..batch.len()).map(|index| batch.position(index)));
        self.colors.extend(batch.colors);
        self.intensities.extend(batch.intensities);
        self.classes.extend(batch.classes);
        self.normals.extend(batch.normals);
        self.radii.extend(batch.radii);
        self.strays.extend(batch.strays);
        self.extra.extend(batch.extra);
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        *self = Self { restarts: self.restarts + 1, ..Self::default() };
        Ok(())
    }
}

impl Cloud {
    pub fn from_source(source: &mut dyn PointSource) -> Result<Self> {
        let (mut cloud, progress) = (Self::default(), Progress::default());
        cloud.summary = source.read(&mut cloud, &progress)?;
        cloud.warnings = progress.take_warnings();
        assert_eq!(progress.fraction(), 1.0);
        Ok(cloud)
    }

    pub fn bounds(&self) -> [DVec3; 2] {
        let all = || self.positions.iter().copied();
        [all().fold(DVec3::INFINITY, DVec3::min), all().fold(DVec3::NEG_INFINITY, DVec3::max)]
    }

    #[track_caller]
    pub fn assert_warns(&self, words: &str) {
        assert!(self.warnings.iter().any(|w| w.contains(words)), "{words} in {:?}", self.warnings);
    }
}

/// Options from `name=value` pairs.
pub fn options(settings: &[&str]) -> ReadOptions {
    let mut options = ReadOptions::default();
    for setting in settings {
        let (name, value) = setting.split_once('=').unwrap_or((setting, "true"));
        options.set(name, value).unwrap();
    }
    options
}

pub fn read_all(paths: &[PathBuf], settings: &[&str]) -> Result<Cloud> {
    paths.iter().for_each(|path| offer_as_seed(path));
    Cloud::from_source(&mut Scan::open(paths, &options(settings))?)
}

pub fn read(path: impl AsRef<Path>, settings: &[&str]) -> Result<Cloud> {
    read_all(&[path.as_ref().to_owned()], settings)
}

/// Reads a file whose name says nothing of its format.
pub fn read_bytes(bytes: impl AsRef<[u8]>, settings: &[&str]) -> Result<Cloud> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("scan"), bytes).unwrap();
    read(folder.path().join("scan"), settings)
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T>, kind: ErrorKind, words: &[&str]) {
    let Err(error) = result else { panic!("accepted, instead of refused with {words:?}") };
    assert_eq!(error.kind(), kind, "{error}");
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{words:?} in {error}");
}

/// Points that differ in every attribute, on a millimetre grid far from the origin.
pub fn sample(count: usize) -> PointBatch {
    let grid = Grid { offset: DVec3::new(385_000.0, 6_672_000.0, 0.0), step: DVec3::splat(0.001) };
    let noise = |index: usize, salt: usize| (index * 3 + salt + 1).wrapping_mul(0x9e37_79b9) >> 9;
    let each = || 0..count;
    let triple = |index| [0, 1, 2].map(|axis| noise(index, axis));
    with(
        PointBatch::new(Positions::Gridded(
            grid,
            each().map(|i| triple(i).map(|v| (v % 20_000) as i32 - 5_000)).collect(),
        )),
        |it| {
            it.colors = each().map(|i| triple(i + 7).map(|v| v as u8)).collect();
            it.intensities = each().map(|i| noise(i, 5) as u16).collect();
            it.classes = each().map(|i| (i % 19) as u8).collect();
            it.normals =
                each().map(|i| triple(i + 9).map(|v| (v % 201) as f32 / 100.0 - 1.0)).collect();
        },
    )
}

pub fn positions(batch: &PointBatch) -> Vec<DVec3> {
    (0..batch.len()).map(|index| batch.position(index)).collect()
}

/// Copies a small fixture into the folder `MOTE_FUZZ_SEEDS`, for the fuzzer to start from.
fn offer_as_seed(path: &Path) {
    let Some(folder) = std::env::var_os("MOTE_FUZZ_SEEDS") else { return };
    let file = |names: &[&str]| names.iter().find_map(|name| std::fs::read(path.join(name)).ok());
    let bytes = std::fs::read(path).unwrap_or_else(|_| {
        let parts = [
            file(&["cloud.js", "metadata.json"]),
            file(&["hierarchy.bin", "data/r/r.hrc"]),
            file(&["octree.bin", "data/r/r.bin", "data/r.bin", "data/r.las"]),
        ];
        parts.map(Option::unwrap_or_default).join(&b"@@@@"[..])
    });
    let target = match bytes.get(..3) {
        Some(b"LAS") => "las",
        Some(b"ply") => "ply",
        Some(b"AST") => "e57",
        Some(b"# .") => "pcd",
        Some(b"NGS" | b"\x1f\x8b\x08") => "spz",
        Some([_, 0, 0]) => "colmap",
        _ if path.is_dir() => "potree",
        _ => "text",
    };
    if bytes.len() <= 8192 {
        let (folder, mut hasher) = (Path::new(&folder).join(target), DefaultHasher::new());
        hasher.write(&bytes);
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join(hasher.finish().to_string()), bytes).unwrap();
    }
}

/// `value` after `change`, since a struct that may grow has no literal outside its crate.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
