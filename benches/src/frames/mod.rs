//! Frames of `mote render`, beside those of the command in `MOTE_BASELINE`.

mod contestant;
pub mod flicker;
mod places;
mod race;
pub mod sweeps;
pub mod views;

/// Whether `MOTE_BENCH_SMALL` asks for a quick try, whose figures mean little.
fn is_small() -> bool {
    std::env::var_os("MOTE_BENCH_SMALL").is_some()
}
