//! Builds, tests, benchmarks and demonstrates Mote.

fn main() {}
