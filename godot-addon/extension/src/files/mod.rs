//! From Godot's paths to files that stream.

pub mod options;
mod packed;

use godot::classes::{ConfigFile, FileAccess, Os, ProjectSettings, ResourceUid};
use godot::prelude::*;
use mote_runtime::store::{self, NodeSource};
use mote_runtime::{Error, ErrorKind, Job, Prepared, Result};
use parking_lot::Mutex;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

const PROJECT: &str = "res://";

/// Where the points of a scan are.
pub enum Located {
    OnDisk(PathBuf),
    /// In an exported game's pack.
    Packed(String),
    /// In the job's output, once it ends.
    Converting(Arc<Job>),
}

impl Located {
    pub fn open(&self) -> Result<Arc<dyn NodeSource>> {
        match self {
            Self::OnDisk(path) => store::open(path),
            Self::Packed(path) => packed::open(path),
            Self::Converting(job) => match job.outcome() {
                Some(outcome) => outcome.and_then(|_| store::open(job.output())),
                None => Err(Error::new(
                    ErrorKind::Unsupported,
                    "the scan has not been converted yet",
                    "Wait for Mote.prepare(), or give a .mote",
                )),
            },
        }
    }
}

/// `path` as `res://`, `user://` or the system's own. As in Godot, a relative path is in the project.
pub fn canonical(path: &GString) -> String {
    let uids = ResourceUid::singleton();
    let id = path.begins_with("uid://").then(|| uids.text_to_id(path));
    let path = id.filter(|&id| uids.has_id(id)).map_or(path.clone(), |id| uids.get_id_path(id));
    if path.is_relative_path() { format!("{PROJECT}{path}") } else { path.to_string() }
}

fn project_folder() -> PathBuf {
    let folder = PathBuf::from(ProjectSettings::singleton().globalize_path(PROJECT).to_string());
    let program = PathBuf::from(Os::singleton().get_executable_path().to_string());
    let found = [folder, program.with_file_name("")].into_iter().find(|path| path.is_absolute());
    // On Android the project is in no folder, and an empty path would contain every other.
    found.unwrap_or_else(|| "/godot-project".into())
}

/// Where the system would find `path`.
pub fn on_disk(path: &GString) -> PathBuf {
    let path = canonical(path);
    match path.strip_prefix(PROJECT) {
        Some(inside) => project_folder().join(inside),
        None => ProjectSettings::singleton().globalize_path(&path).to_string().into(),
    }
}

/// The reverse of [`on_disk`], for files in the project.
pub fn to_godot(path: &Path) -> GString {
    let whole = GString::from(&*path.to_string_lossy()).simplify_path();
    match Path::new(&whole.to_string()).strip_prefix(project_folder()) {
        Ok(inside) => GString::from(&format!("{PROJECT}{}", inside.display())).simplify_path(),
        Err(_) => whole,
    }
}

/// The folder for conversions of scans outside the project.
pub fn user_cache() -> PathBuf {
    on_disk(&"user://mote_cache".into())
}

/// Finds the points of the scan at `path`, and starts converting it if it does not stream.
/// `options` go over those of the Import dock.
pub fn locate(path: &GString, options: &VarDictionary) -> Result<Located> {
    let (scan, path) = (on_disk(path), canonical(path));
    let is_in_project = path.starts_with(PROJECT);
    if is_in_project
        && !scan.exists()
        && let Some(exported) = packed::find(&path)
    {
        return Ok(exported);
    }
    let mut all = import_dock_options(&path);
    all.extend_dictionary(options, true);
    let options = options::parse(&all)?;
    let is_editable = is_in_project && Os::singleton().has_feature("editor");
    let cache = if is_editable { on_disk(&"res://.godot/mote".into()) } else { user_cache() };

    // Nodes that open the same scan share one conversion.
    static RUNNING: Mutex<Vec<(String, Weak<Job>)>> = Mutex::new(Vec::new());
    let mut running = RUNNING.lock();
    let is_running = |job: Arc<Job>| job.outcome().is_none() && job.progress().check().is_ok();
    running.retain(|(_, job)| job.upgrade().is_some_and(is_running));
    let key = format!("{scan:?} {options:?}");
    if let Some(job) = running.iter().filter(|job| job.0 == key).find_map(|job| job.1.upgrade()) {
        return Ok(Located::Converting(job));
    }
    Ok(match mote_runtime::prepare(&scan, &cache, &options)? {
        Prepared::Ready(file) => Located::OnDisk(file),
        Prepared::Converting(job) => {
            let job = Arc::new(job);
            running.push((key, Arc::downgrade(&job)));
            Located::Converting(job)
        }
    })
}

fn import_dock_options(path: &str) -> VarDictionary {
    let (sidecar, mut config) = (format!("{path}.import"), ConfigFile::new_gd());
    let mut options = VarDictionary::new();
    let is_ours = FileAccess::file_exists(&sidecar)
        && config.load(&sidecar) == godot::global::Error::OK
        && config.has_section_key("remap", "importer")
        && config.get_value("remap", "importer").to_string() == "mote.scan";
    if is_ours && config.has_section("params") {
        for key in config.get_section_keys("params").as_slice() {
            options.set(key, &config.get_value("params", key));
        }
    }
    options
}

/// The bytes of a small file, which may be in an exported game's pack.
pub fn read(path: &GString) -> Result<PackedByteArray> {
    let name = canonical(path);
    if !FileAccess::file_exists(&name) {
        let missing = std::io::Error::from(std::io::ErrorKind::NotFound);
        return Err(Error::from(missing).in_file(name));
    }
    Ok(FileAccess::get_file_as_bytes(&name))
}
