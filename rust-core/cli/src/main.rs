//! The `mote` command: import, inspect, render and export 3D scans.

fn main() {}
