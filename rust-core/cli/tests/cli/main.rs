//! The `mote` command, run as a user runs it.

mod collide;
mod generate;
mod import;
#[cfg(target_os = "linux")]
mod import_limits;
mod render;
mod interop;
mod support;
