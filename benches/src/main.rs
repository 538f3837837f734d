//! Mote's benchmarks, one a module. Each measures beside a peer or a baseline in the same run.

mod colliders;
mod frames;
mod generate;
mod godot;
mod godot_play;
mod godot_thread;
mod import;
mod mending;
mod objects;
mod play;
mod sprites;
mod support;
mod text;

use anyhow::{Result, bail, ensure};

type Benchmark = fn() -> Result<()>;

const BENCHMARKS: &[(&str, Benchmark)] = &[
    // One a line, in the order in which data flows.
    ("generate", generate::run),
    ("text", text::run),
    ("import", import::run),
    ("import-large", import::run_large),
    ("colliders", colliders::run),
    ("techniques", play::techniques::run),
    ("detail", play::detail::run),
    ("inside", frames::views::inside),
    ("street", frames::views::street),
    ("outside", frames::views::outside),
    ("budgets", frames::sweeps::budgets),
    ("point-sizes", frames::sweeps::point_sizes),
    ("flicker", frames::flicker::run),
    ("edits", play::edits::run),
    ("long-games", play::long_games::run),
    ("mending", mending::run),
    ("objects", objects::run),
    ("shatter", objects::run_shatter),
    ("scale", play::scale::run),
    ("godot", godot::run),
    ("godot-thread", godot_thread::run),
    ("godot-sprites", sprites::run),
    ("godot-play", godot_play::run),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let names: Vec<&str> = BENCHMARKS.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("there is no benchmark `{unknown}`. Choose from: {}", names.join(", "));
    }
    let mut failed = Vec::new();
    for (name, run) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            if let Err(error) = run() {
                eprintln!("error: {error:#}");
                failed.push(*name);
            }
        }
    }
    ensure!(failed.is_empty(), "failed: {}", failed.join(", "));
    Ok(())
}
