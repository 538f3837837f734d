//! The `mote` commands that are compared. Each draws its own import of a scan.

use super::places::Place;
use crate::support::{output_of, program};
use anyhow::{Context, Result, ensure};
use glam::DVec3;
use std::cell::OnceCell;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// What `mote render --json` reports.
#[derive(Clone)]
pub struct Report {
    /// The median of the timed frames.
    pub frame_ms: f64,
    pub points: u64,
    /// Not every release counts them.
    pub deposits: Option<u64>,
    pub gpu_bytes: u64,
}

pub struct Contestant {
    pub name: &'static str,
    /// The environment variable that holds its path.
    variable: &'static str,
    folder: TempDir,
    /// Whether it refines the saved picture unless it is told not to.
    refines: bool,
    device: OnceCell<String>,
}

impl Contestant {
    fn new(name: &'static str, variable: &'static str) -> Result<Self> {
        let help = output_of(program(variable)?.args(["render", "--help"]))
            .with_context(|| format!("{variable} must be the absolute path of a `mote` command"))?;
        let refines = help.contains("--no-refine");
        Ok(Self { name, variable, folder: tempfile::tempdir()?, refines, device: OnceCell::new() })
    }

    fn cloud(&self, scan: &str) -> PathBuf {
        self.folder.path().join(scan).with_extension("mote")
    }

    fn picture_path(&self) -> PathBuf {
        self.folder.path().join("frame.png")
    }

    /// Draws `frames` frames as a moving camera gets them, once streaming has settled.
    pub fn render(&self, place: &Place, flags: &[String], frames: u32) -> Result<Report> {
        self.report(&output_of(&mut self.render_command(place, flags, frames)?)?)
    }

    /// Draws one frame, unless the command takes longer than `limit` and is stopped.
    pub fn try_frame(
        &self,
        place: &Place,
        flags: &[String],
        limit: Duration,
    ) -> Result<Option<Report>> {
        let mut command = self.render_command(place, flags, 1)?;
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        let start = Instant::now();
        while child.try_wait()?.is_none() {
            if start.elapsed() > limit {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        let output = child.wait_with_output()?;
        ensure!(output.status.success(), "{command:?} failed ({})", output.status);
        self.report(&String::from_utf8_lossy(&output.stdout)).map(Some)
    }

    fn render_command(&self, place: &Place, flags: &[String], frames: u32) -> Result<Command> {
        let triple = |place: DVec3| format!("{},{},{}", place.x, place.y, place.z);
        let camera = &place.camera;
        let mut command = program(self.variable)?;
        command.arg("render").arg(self.cloud(&place.scan)).arg("-o").arg(self.picture_path());
        command.args([
            format!("--eye={}", triple(camera.eye)),
            format!("--target={}", triple(camera.target)),
            format!("--fov={}", camera.fov.to_degrees()),
            format!("--size={}x{}", camera.size.x, camera.size.y),
            format!("--frames={frames}"),
        ]);
        command.arg("--json").args(self.refines.then_some("--no-refine")).args(flags);
        Ok(command)
    }

    fn report(&self, output: &str) -> Result<Report> {
        let json: serde_json::Value = serde_json::from_str(output)?;
        self.device.get_or_init(|| json["device"].as_str().unwrap_or("unknown").to_owned());
        let missing = || format!("{} left a figure out: {json}", self.name);
        Ok(Report {
            frame_ms: json["frame_ms"].as_f64().with_context(missing)?,
            points: json["points_drawn"].as_u64().with_context(missing)?,
            deposits: json["deposits"].as_u64(),
            gpu_bytes: json["gpu_bytes"].as_u64().with_context(missing)?,
        })
    }

    /// The picture of the last [`render`](Self::render), as RGBA bytes.
    pub fn picture(&self) -> Result<Vec<u8>> {
        let file = BufReader::new(File::open(self.picture_path())?);
        let mut reader = png::Decoder::new(file).read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size().context("the picture is too large")?];
        reader.next_frame(&mut bytes)?;
        Ok(bytes)
    }
}

/// This checkout's command, and then the baseline if one is given.
pub struct Contest {
    pub contestants: Vec<Contestant>,
}

impl Contest {
    pub fn new() -> Result<Self> {
        let mut contestants = vec![Contestant::new("Mote", "MOTE_CLI")?];
        if std::env::var_os("MOTE_BASELINE").is_some() {
            contestants.push(Contestant::new("baseline", "MOTE_BASELINE")?);
        } else {
            println!("MOTE_BASELINE is not set: Mote is compared with itself only.\n");
        }
        if super::is_small() {
            println!(
                "MOTE_BENCH_SMALL is set: generated scans and pictures are a sixteenth of the size.\n"
            );
        }
        Ok(Self { contestants })
    }

    pub fn scratch(&self) -> &Path {
        self.contestants[0].folder.path()
    }

    pub fn has_imported(&self, scan: &str) -> bool {
        self.contestants.iter().all(|contestant| contestant.cloud(scan).exists())
    }

    /// Has each contestant import `file` with its default options, under the name `scan`.
    pub fn import(&self, scan: &str, file: &Path) -> Result<()> {
        for contestant in &self.contestants {
            let mut command = program(contestant.variable)?;
            output_of(command.arg("import").arg(file).arg("-o").arg(contestant.cloud(scan)))?;
        }
        Ok(())
    }

    /// Says what drew the frames.
    pub fn announce_device(&self) {
        let device = self.contestants[0].device.get().map_or("none", String::as_str);
        let label = if device.contains("llvmpipe") { "lavapipe, on the CPU: " } else { "" };
        println!("Device: {label}{device}.\n");
    }
}
