//! Importing the coast: time, memory, size and evenness, beside PotreeConverter 2.
//!
//! `POTREE_CONVERTER` gives the path of the peer's binary.

mod evenness;
mod process;

use crate::support::scans::COAST;
use crate::support::{Spread, Table, median_of, output_of, program};
use anyhow::Result;
use mote_formats::Attributes;
use mote_store::Nodes;
use process::measure;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

const RUNS: usize = 3;

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let at = |name: &str| scratch.path().join(name);
    let (laz, las) = (COAST.path(scratch.path())?, at("coast.las"));
    decompress(&laz, &las)?;
    let (plain, compressed, potree) = (at("plain.mote"), at("compressed.mote"), at("potree"));

    let (whole, whole_compressed, brotli) = (at("whole.mote"), at("small.mote"), at("brotli"));
    let all = "--keep-attributes";
    let mut runs = vec![
        ("`mote import` of LAS", import(&[&las], &plain, &[])?, plain.clone()),
        ("with `--compress`", import(&[&las], &compressed, &["--compress"])?, compressed.clone()),
        ("with `--keep-attributes`", import(&[&las], &whole, &[all])?, whole),
        ("with both", import(&[&las], &whole_compressed, &[all, "--compress"])?, whole_compressed),
        ("`mote import` of LAZ", import(&[&laz], &plain, &[])?, plain.clone()),
    ];
    let mut decode = program("MOTE_CLI")?;
    decode.arg("info").arg(&laz);
    runs.push(("decoding that LAZ (`mote info`)", decode, laz));
    let peer = std::env::var_os("POTREE_CONVERTER");
    if let Some(peer) = &peer {
        for (name, folder, encoding) in [
            ("PotreeConverter of LAS", &potree, "UNCOMPRESSED"),
            ("with Brotli", &brotli, "BROTLI"),
        ] {
            let mut convert = Command::new(peer);
            convert.arg(&las).arg("-o").arg(folder).args(["--encoding", encoding]);
            runs.push((name, convert, folder.join("octree.bin")));
        }
    } else {
        println!("POTREE_CONVERTER is not set: measuring without the peer.\n");
    }
    race(runs)?;

    let mut clouds = vec![("`.mote`", &*plain), ("compressed `.mote`", &*compressed)];
    clouds.extend(peer.is_some().then_some(("Potree 2.0", &*potree)));
    loading(&clouds)?;
    if peer.is_some() {
        evenness::compare(&*mote_store::open(&plain)?, &*mote_store::open(&potree)?)?;
    }
    Ok(())
}

/// Runs each command once a round. The path beside it is the file whose size counts.
fn race(mut runs: Vec<(&str, Command, PathBuf)>) -> Result<()> {
    let mut usages = vec![Vec::new(); runs.len()];
    for _ in 0..RUNS {
        for ((_, command, _), usages) in runs.iter_mut().zip(&mut usages) {
            usages.push(measure(1, command)?);
        }
    }
    let mut table = Table::new(&["run", "time", "peak memory", "bytes a point", "over the first"]);
    for ((name, _, file), own) in runs.iter().zip(&usages) {
        let ratios = own.iter().zip(&usages[0]).map(|(own, first)| own.time.wall / first.time.wall);
        let mut by_time = own.clone();
        by_time.sort_by(|a, b| a.time.wall.total_cmp(&b.time.wall));
        let middle = by_time[RUNS / 2];
        let bytes = format!("{:.2}", size_of(file) as f64 / COAST.points as f64);
        table.row(&[name, &middle.time, &middle.peak(), &bytes, &Spread::of(ratios)]);
    }
    println!("{table}");
    Ok(())
}

/// Ten coasts side by side, in half a gigabyte of memory. It needs 8 GB of disk.
pub fn run_large() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let at = |name: &str| scratch.path().join(name);
    let tiles: Vec<PathBuf> = (0..10).map(|tile| at(&format!("{tile}.las"))).collect();
    decompress(&COAST.path(scratch.path())?, &tiles[0])?;
    for (index, tile) in tiles.iter().enumerate().skip(1) {
        fs::copy(&tiles[0], tile)?;
        shift(tile, [index % 5, index / 5])?;
    }
    let tiles: Vec<_> = tiles.iter().map(PathBuf::as_path).collect();
    let (small, large, flags) = (at("one.mote"), at("ten.mote"), ["--memory", "512MiB"]);
    let one = measure(RUNS, &mut import(&tiles[..1], &small, &flags)?)?;
    let ten = measure(1, &mut import(&tiles, &large, &flags)?)?;
    let mut table = Table::new(&[
        "`--memory 512MiB`",
        "time",
        "peak memory",
        "ratio",
        "open and load the root",
    ]);
    for (name, usage, path) in [("one coast", one, &small), ("ten coasts", ten, &large)] {
        let ratio = usage.over(one);
        table.row(&[
            &name,
            &usage.time,
            &usage.peak(),
            &ratio,
            &median_of(9, || first_node(path))?,
        ]);
    }
    println!("{table}");
    Ok(())
}

fn import(inputs: &[&Path], output: &Path, flags: &[&str]) -> Result<Command> {
    let mut command = program("MOTE_CLI")?;
    command.arg("import").args(inputs).arg("-o").arg(output).args(flags);
    Ok(command)
}

fn size_of(path: &Path) -> u64 {
    path.metadata().map_or(0, |file| file.len())
}

/// With laspy, so that the LAS file owes nothing to Mote.
fn decompress(laz: &Path, las: &Path) -> Result<()> {
    let script = "import laspy, sys; laspy.read(sys.argv[1]).write(sys.argv[2])";
    output_of(program("MOTE_PYTHON")?.args(["-c", script]).args([laz, las]))?;
    Ok(File::options().write(true).open(las)?.sync_all()?)
}

/// Moves a LAS file by whole `tiles` of its own size along x and y, by changing its header.
fn shift(las: &Path, tiles: [usize; 2]) -> Result<()> {
    const OFFSETS_AND_BOUNDS: SeekFrom = SeekFrom::Start(155);
    let mut file = File::options().read(true).write(true).open(las)?;
    let mut fields = [[0; 8]; 7];
    file.seek(OFFSETS_AND_BOUNDS)?;
    file.read_exact(fields.as_flattened_mut())?;
    let mut fields = fields.map(f64::from_le_bytes);
    for (axis, tiles) in tiles.into_iter().enumerate() {
        let (max, min) = (3 + 2 * axis, 4 + 2 * axis);
        let distance = (fields[max] - fields[min]).ceil() * tiles as f64;
        [axis, max, min].into_iter().for_each(|field| fields[field] += distance);
    }
    file.seek(OFFSETS_AND_BOUNDS)?;
    file.write_all(fields.map(f64::to_le_bytes).as_flattened())?;
    Ok(file.sync_all()?)
}

fn first_node(path: &Path) -> Result<usize> {
    let cloud = mote_store::open(path)?;
    Ok(cloud.points(&cloud.root(), Attributes::ALL)?.len())
}

/// How fast one thread turns cached files into nodes that are ready to draw.
fn loading(clouds: &[(&str, &Path)]) -> Result<()> {
    let mut table =
        Table::new(&["streaming from", "nodes", "open and load the root", "points a second"]);
    for &(name, path) in clouds {
        let cloud = mote_store::open(path)?;
        let nodes = Nodes::of(&*cloud).collect::<Result<Vec<_>, _>>()?;
        let load = |node| cloud.points(node, Attributes::ALL).map(drop);
        let all = median_of(RUNS, || Ok(nodes.iter().try_for_each(load)?))?;
        let rate = format!("{:.0} M", cloud.info().points as f64 / all.wall / 1e6);
        table.row(&[&name, &nodes.len(), &median_of(9, || first_node(path))?, &rate]);
    }
    println!("{table}");
    Ok(())
}
