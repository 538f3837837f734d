//! The `mote` command, run as a user runs it.

mod import;
#[cfg(target_os = "linux")]
mod import_limits;
mod support;
