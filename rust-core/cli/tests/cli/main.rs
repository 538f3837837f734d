//! The `mote` command, run as a user runs it.

mod collide;
mod cut;
mod generate;
mod house;
mod import;
#[cfg(target_os = "linux")]
mod import_limits;
mod interop;
mod render;
mod support;
mod units;
