//! Scores what `godot/sprites.gd` draws, beside `mote render` at the same budget.

use crate::support::{Table, output_of, program};
use anyhow::{Context, Result, ensure};
use glam::{DVec3, UVec2};
use mote_reference::{Camera, Score, TruePicture};
use std::path::Path;

/// Each way of drawing, by its name in the script.
const WAYS: [(&str, &str); 4] = [
    ("square", "sprites, square"),
    ("round", "sprites, round"),
    ("msaa", "sprites, square, MSAA 4x"),
    ("preset", "the Headset preset's budget, MSAA 4x"),
];

pub fn read(path: &Path) -> Result<Vec<[u8; 4]>> {
    let file = std::fs::File::open(path).with_context(|| path.display().to_string())?;
    let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info()?;
    ensure!(reader.info().color_type == png::ColorType::Rgba, "{} has no alpha", path.display());
    let mut pixels = vec![[0; 4]; (reader.info().width * reader.info().height) as usize];
    reader.next_frame(pixels.as_flattened_mut())?;
    Ok(pixels)
}

fn triple(place: DVec3) -> String {
    format!("{},{},{}", place.x, place.y, place.z)
}

fn by_compute(cloud: &Path, truth: &TruePicture, folder: &Path) -> Result<Score> {
    let Camera { eye, target, fov, size } = truth.camera;
    let path = folder.join("compute.png");
    let mut mote = program("MOTE_CLI")?;
    mote.arg("render").arg(cloud).arg("-o").arg(&path).args(["--budget=1M", "--no-refine"]);
    mote.args([format!("--eye={}", triple(eye)), format!("--target={}", triple(target))]);
    mote.args([format!("--fov={}", fov.to_degrees()), format!("--size={}x{}", size.x, size.y)]);
    output_of(&mut mote)?;
    Ok(truth.score(read(&path)?.as_flattened()))
}

/// Godot's pictures have no alpha. The one over mid grey gives the PSNR, and the background shows
/// in it where the one over magenta differs.
fn by_godot(way: &str, view: usize, truth: &TruePicture, folder: &Path) -> Result<Score> {
    let mut pixels = read(&folder.join(format!("{way}-{view}.png")))?;
    let psnr = truth.score(pixels.as_flattened()).psnr;
    let over_magenta = read(&folder.join(format!("{way}-{view}-holes.png")))?;
    for (pixel, other) in pixels.iter_mut().zip(over_magenta) {
        pixel[3] = 255 - pixel[1].abs_diff(other[1]).saturating_mul(2);
    }
    Ok(Score { psnr, ..truth.score(pixels.as_flattened()) })
}

fn add_row(table: &mut Table, title: &str, scores: &[Score], counts: [String; 3]) {
    let mean = |part: fn(&Score) -> f64| scores.iter().map(part).sum::<f64>() / scores.len() as f64;
    let each: Vec<_> = scores.iter().map(|score| format!("{:.1}", score.psnr)).collect();
    let psnr = format!("{:.1}", mean(|score| score.psnr));
    let holes = format!("{:.3}%", 100.0 * mean(|score| score.holes));
    table.row(&[&title, &psnr, &each.join(", "), &holes, &counts[0], &counts[1], &counts[2]]);
}

pub fn score(cloud: &Path, truths: &[TruePicture], folder: &Path) -> Result<()> {
    let project = std::env::var_os("MOTE_GODOT_PROJECT").context("run `cargo xtask bench`")?;
    let UVec2 { x, y } = truths[0].camera.size;
    let mut godot = program("MOTE_GODOT")?;
    godot.env("XDG_DATA_HOME", folder).arg("--path").arg(project);
    godot.args(["--audio-driver", "Dummy", "--rendering-method", "mobile"]);
    godot.args(["--resolution", "64x64", "--script", "res://sprites.gd", "--"]);
    godot.arg(cloud).arg(folder).args([x.to_string(), y.to_string()]);
    for Camera { eye, target, fov, .. } in truths.iter().map(|truth| truth.camera) {
        godot.arg(format!("{},{},{}", triple(eye), triple(target), fov.to_degrees()));
    }
    let output = output_of(&mut godot)?;

    let size = format!("{x}x{y}, a budget of 1 M");
    let headings = [&size, "dB", "each view", "holes", "points", "triangles", "draw calls"];
    let mut table = Table::new(&headings);
    for (way, title) in WAYS {
        let scores =
            truths.iter().enumerate().map(|(view, truth)| by_godot(way, view, truth, folder));
        let first = output.lines().find_map(|line| line.strip_prefix(&format!("ROW;{way};0;")));
        let counts: Vec<String> =
            first.context("a row is missing")?.split(';').map(Into::into).collect();
        let counts = counts.try_into().ok().context("a row is incomplete")?;
        add_row(&mut table, title, &scores.collect::<Result<Vec<_>>>()?, counts);
    }
    let scores = truths.iter().map(|truth| by_compute(cloud, truth, folder));
    add_row(
        &mut table,
        "compute, in motion",
        &scores.collect::<Result<Vec<_>>>()?,
        Default::default(),
    );
    println!("{table}\nThe counts are those of the first view.");
    Ok(())
}
