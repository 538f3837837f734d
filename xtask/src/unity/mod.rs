//! The Unity package.

pub mod assemblies;
pub mod mcs;
pub mod meta;

use crate::paths;
use std::path::PathBuf;

pub fn package() -> PathBuf {
    paths::root().join("unity-package")
}
