//! File operations whose errors name the file.

use anyhow::{Context, Result};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

fn cannot(verb: &str, path: &Path) -> String {
    format!("cannot {verb} {}", path.display())
}

pub fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| cannot("read", path))
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    make_folder(path.with_file_name(""))?;
    fs::write(path, text).with_context(|| cannot("write", path))
}

pub fn make_folder(path: PathBuf) -> Result<PathBuf> {
    fs::create_dir_all(&path).with_context(|| cannot("make", &path))?;
    Ok(path)
}

pub fn remove_folder(path: &Path) -> Result<()> {
    if path.exists() {
        fs::remove_dir_all(path).with_context(|| cannot("remove", path))?;
    }
    Ok(())
}

/// Replaces `to` with a new file, since writing into a library crashes an editor that has it loaded.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    make_folder(to.with_file_name(""))?;
    if to.exists() {
        // Windows lets a loaded library be renamed, but not removed.
        let old = to.with_file_name(format!(".{}.old", name(to)));
        let _ = fs::remove_file(&old);
        let gone = fs::remove_file(to).or_else(|_| fs::rename(to, old));
        gone.with_context(|| cannot("replace", to) + ". Close the program that uses it")?;
    }
    fs::copy(from, to).with_context(|| cannot("copy", from))?;
    Ok(())
}

pub fn make_executable(path: &Path) -> Result<()> {
    let found = fs::metadata(path).with_context(|| cannot("find", path))?.permissions();
    #[cfg(unix)]
    let found = {
        use std::os::unix::fs::PermissionsExt;
        fs::Permissions::from_mode(found.mode() | 0o755)
    };
    fs::set_permissions(path, found).with_context(|| cannot("change", path))
}

/// Copies the files that [`list`] finds.
pub fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    list(from)?.iter().try_for_each(|file| copy(file, &to.join(file.strip_prefix(from)?)))
}

/// Every file below `folder`, sorted, without hidden folders and build output.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| cannot("list", folder))? {
        let path = entry?.path();
        let name = name(&path);
        if !path.is_dir() {
            found.push(path);
        } else if !name.starts_with('.') && name != "target" && name != "dist" {
            found.extend(list(&path)?);
        }
    }
    found.sort();
    Ok(found)
}

/// The files that [`list`] finds whose names end in `suffix`.
pub fn ending_in(folder: &Path, suffix: &str) -> Result<Vec<PathBuf>> {
    Ok(list(folder)?.into_iter().filter(|file| name(file).ends_with(suffix)).collect())
}

pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Keeps other checkouts from installing `folder` until the result is dropped.
pub fn lock(folder: &Path) -> Result<File> {
    let path = folder.with_extension("lock");
    let file = File::create(&path).with_context(|| cannot("write", &path))?;
    if file.try_lock().is_err() {
        eprintln!("Waiting for another task to finish installing {}", folder.display());
        file.lock().with_context(|| cannot("lock", &path))?;
    }
    Ok(file)
}
