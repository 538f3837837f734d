//! From Godot's paths to files that stream.

pub mod options;
mod packed;
mod paths;

pub use paths::{canonical, on_disk, to_godot};

use godot::classes::{ConfigFile, FileAccess, Os};
use godot::prelude::*;
use mote_runtime::lifecycle::Source;
use mote_runtime::{Error, Result};
use paths::{PROJECT, project_folder};
use std::path::PathBuf;

/// The folder for conversions of scans outside the project.
pub fn user_cache() -> PathBuf {
    on_disk(&"user://mote_cache".into())
}

fn project_cache() -> Option<PathBuf> {
    Os::singleton().has_feature("editor").then(|| on_disk(&"res://.godot/mote".into()))
}

/// Where shapes are kept from one run to the next, and where an exported game has those that it ships.
pub fn collider_folders() -> Vec<PathBuf> {
    let own = project_cache().unwrap_or_else(user_cache);
    vec![own.join("shapes"), project_folder().join("scans/shapes")]
}

/// Finds the points of the scan at `path`, and starts converting it if it does not stream.
/// `options` go over those of the Import dock.
pub fn locate(path: &GString, options: &VarDictionary) -> Result<Source> {
    let (scan, path) = (on_disk(path), canonical(path));
    let is_in_project = path.starts_with(PROJECT);
    if is_in_project
        && !scan.exists()
        && let Some(exported) = packed::find(&path)
    {
        return exported;
    }
    let mut all = import_dock_options(&path);
    // A script's scale overrules the units, even if it is 1.
    if options.contains_key("scale") {
        all.set("declared_units", false);
    }
    all.extend_dictionary(options, true);
    let options = options::parse(&all)?;
    let cache = project_cache().filter(|_| is_in_project).unwrap_or_else(user_cache);
    Source::prepare(&scan, &cache, &options)
}

/// Whether the Import dock has options for the scan at `path`.
pub fn has_dock_options(path: &GString) -> bool {
    !import_dock_options(&canonical(path)).is_empty()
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
        if options.contains_key("scale") && !options.contains_key("declared_units") {
            options::keep_first_placement(&mut options);
        }
    }
    options
}

/// Where a job may write `path`. Missing folders are made.
pub fn output(path: &GString) -> Result<PathBuf> {
    let path = on_disk(path);
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
    }
    Ok(path)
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
