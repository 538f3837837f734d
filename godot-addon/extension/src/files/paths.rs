//! Between Godot's paths and the system's.

use godot::classes::{Os, ProjectSettings, ResourceUid};
use godot::prelude::*;
use std::path::{Path, PathBuf};

pub const PROJECT: &str = "res://";

/// `path` as `res://`, `user://` or the system's own. As in Godot, a relative path is in the project.
pub fn canonical(path: &GString) -> String {
    let uids = ResourceUid::singleton();
    let id = path.begins_with("uid://").then(|| uids.text_to_id(path));
    let path = id.filter(|&id| uids.has_id(id)).map_or(path.clone(), |id| uids.get_id_path(id));
    if path.is_relative_path() { format!("{PROJECT}{path}") } else { path.to_string() }
}

pub fn project_folder() -> PathBuf {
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
