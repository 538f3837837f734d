//! Refuses a build that the disk clearly cannot hold, before hours are spent on it.

use mote_formats::{Error, ErrorKind, Result};
use std::path::Path;

/// Fails if `folder` lacks room for `spilled` bytes of waiting points and a file of `points`.
pub(super) fn check(folder: &Path, spilled: u64, points: u64, compress: bool) -> Result<()> {
    // Fewer bytes than real scans take, so that no build that would fit is refused.
    let needed = spilled.saturating_add(points.saturating_mul(if compress { 2 } else { 4 }));
    // Some file systems cannot tell; there a full disk is found by writing.
    match fs4::available_space(folder) {
        Ok(free) if free < needed => {
            let (needed, free) = (needed.div_ceil(1_000_000), free / 1_000_000);
            let cause =
                format!("the import needs at least {needed} MB of disk, and {free} MB are free");
            Err(Error::new(ErrorKind::Io, cause, "Free some disk space, or choose another disk"))
        }
        _ => Ok(()),
    }
}
