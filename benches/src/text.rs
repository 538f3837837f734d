//! Importing text, beside `numpy.loadtxt` only parsing it.

use crate::support::{Table, median_of, output_of, program};
use anyhow::{Result, ensure};
use mote_formats::generate::{Generator, Kind};
use mote_formats::{PointBatch, PointSink, PointSource, Progress, ReadOptions, Scan};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

const POINTS: u64 = 10_000_000;
const RUNS: usize = 3;
/// Prints the rows and the seconds of the call alone, without Python's start and imports.
const LOADTXT: &str = "import numpy, sys, time
start = time.perf_counter()
rows = len(numpy.loadtxt(sys.argv[1]))
print(rows, time.perf_counter() - start)";

/// Takes each batch with a closure.
struct Each<F>(F);

impl<F: FnMut(PointBatch) -> mote_formats::Result<()> + Send> PointSink for Each<F> {
    fn push(&mut self, batch: PointBatch) -> mote_formats::Result<()> {
        self.0(batch)
    }

    fn restart(&mut self) -> mote_formats::Result<()> {
        unreachable!("the colours are plainly 8-bit from the start")
    }
}

/// A city in UTM coordinates to the millimetre, as a surveyor's program would write it.
fn write_city(path: &Path, colored: bool) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let mut lines = Each(|batch: PointBatch| {
        for (index, [r, g, b]) in batch.colors.iter().enumerate() {
            let [x, y, z] = batch.position(index).to_array();
            write!(file, "{:.3} {:.3} {z:.3}", x + 385_000.0, y + 6_672_000.0)?;
            if colored { writeln!(file, " {r} {g} {b}") } else { writeln!(file) }?;
        }
        Ok(())
    });
    Generator::new(Kind::City, POINTS, 1).read(&mut lines, &Progress::default())?;
    Ok(file.into_inner()?.sync_data()?)
}

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (scan, cloud) = (scratch.path().join("city.xyz"), scratch.path().join("city.mote"));
    let mut table = Table::new(&[
        "10 M points",
        "numpy.loadtxt",
        "Mote, parsing",
        "ratio",
        "mote import",
        "ratio",
    ]);
    for (columns, colored) in [("x y z r g b", true), ("x y z", false)] {
        write_city(&scan, colored)?;
        let mut calls = Vec::new();
        let mut numpy = median_of(RUNS, || {
            let output = output_of(program("MOTE_PYTHON")?.args(["-c", LOADTXT]).arg(&scan))?;
            let numbers =
                output.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
            ensure!(numbers.len() == 2 && numbers[0] == POINTS as f64, "numpy said {output}");
            calls.push(numbers[1]);
            Ok(())
        })?;
        numpy.wall = *calls.select_nth_unstable_by(RUNS / 2, f64::total_cmp).1;
        let parsed = median_of(RUNS, || {
            let mut count = 0;
            let mut counter = Each(|batch: PointBatch| {
                count += batch.len() as u64;
                Ok(())
            });
            let mut source = Scan::open(std::slice::from_ref(&scan), &ReadOptions::default())?;
            source.read(&mut counter, &Progress::default())?;
            ensure!(count == POINTS, "Mote read {count} points");
            Ok(())
        })?;
        let imported = median_of(RUNS, || {
            output_of(program("MOTE_CLI")?.arg("import").arg(&scan).arg("-o").arg(&cloud))
        })?;
        let ratio = |wall: f64| format!("{:.1}x", numpy.wall / wall);
        table.row(&[
            &columns,
            &numpy,
            &parsed,
            &ratio(parsed.wall),
            &imported,
            &ratio(imported.wall),
        ]);
    }
    print!("{table}");
    Ok(())
}
