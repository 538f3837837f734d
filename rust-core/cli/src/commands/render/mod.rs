//! `mote render`

mod camera;
mod effects;
mod look;
pub mod values;

use crate::source::CloudFlags;
use crate::terminal::{grouped, print};
use mote_formats::{AtomicFile, Error, Result};
use mote_runtime::Renderer;
use mote_runtime::render::Picture;
use mote_store::{Bounds, BuildOptions};
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
pub struct Args {
    /// The picture to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// How many frames to time, once streaming has settled
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    frames: u32,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    /// An opaque background [default: transparent]
    #[arg(long, value_name = "RRGGBB", value_parser = values::color)]
    background: Option<[u8; 3]>,
    #[command(flatten)]
    camera: camera::CameraFlags,
    #[command(flatten)]
    look: look::LookFlags,
    #[command(flatten)]
    effects: effects::EffectFlags,
    #[command(flatten)]
    cloud: CloudFlags,
}

pub fn run(mut args: Args) -> Result<()> {
    if args.output.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("png")) {
        crate::terminal::wrong_usage("`mote render` writes PNG. End the output's name in .png.");
    }
    // Wrong usage is reported before the scan is read.
    args.look.resolve();
    args.effects.check();
    args.camera.check();
    let open = args.cloud.open(false)?;
    let factors = open.even_out_units()?;
    args.camera.stretch(factors);
    args.look.stretch(factors);
    let (settings, appearance) = args.look.resolve();
    let mut world = open.world.lock();
    let mut bounds = Bounds::EMPTY;
    let mut bulk = Bounds::EMPTY;
    for id in std::iter::once(open.cloud).chain(world.pieces(open.cloud)?) {
        world.set_appearance(id, appearance.clone())?;
        let effects = args.effects.for_cloud(world.cloud(id)?);
        world.set_effects(id, effects)?;
        let cloud = world.cloud(id)?;
        bounds = bounds.union(cloud.snapshot().shown_bounds().transformed(cloud.scan_to_world()));
        bulk = bulk.union(cloud.snapshot().bulk().transformed(cloud.scan_to_world()));
    }
    let mut stored = BuildOptions::default();
    stored.up = world.cloud(open.cloud)?.info().up;
    let framed = if appearance.show_strays { bounds } else { bulk };
    let view = args.camera.view(framed, bounds, args.cloud.build_options(stored).up);
    if settings.lod.point_budget.is_none_or(|budget| budget > 20_000_000) {
        world.set_cpu_memory_bytes(u64::MAX);
    }
    let settings = args.look.with_default_light(settings, &view);
    // Frames are timed as they are drawn in motion, and the picture is refined afterwards.
    let mut in_motion = settings.clone();
    in_motion.refine = false;
    world.set_settings(in_motion)?;
    drop(world);

    let mut renderer = Renderer::standalone(&open.world)?;
    renderer.settle(0, &view)?;
    renderer.wait()?;
    let mut times = Vec::new();
    let mut gpu_times = Vec::new();
    for _ in 0..args.frames {
        let start = Instant::now();
        renderer.draw(0, &view)?;
        renderer.wait()?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
        gpu_times.push(renderer.stats(0).gpu_ms());
    }
    let stats = renderer.stats(0);
    if settings.refine {
        open.world.lock().set_settings(settings)?;
        renderer.settle(0, &view)?;
    }
    if let Some((_, failure)) = open.world.lock().take_failures().pop() {
        return Err(failure);
    }
    write_png(&renderer.read()?, args.background, &args.output)?;

    times.sort_by(f64::total_cmp);
    gpu_times.sort_by(f64::total_cmp);
    let frame_ms = times[times.len() / 2];
    let device = renderer.device().map(|device| device.name()).unwrap_or_default();
    if !args.json {
        let points = grouped(stats.points_drawn);
        return print(format_args!(
            "{}: {points} points in {frame_ms:.1} ms on {device}",
            args.output.display()
        ));
    }
    print(serde_json::json!({
        "points_drawn": stats.points_drawn,
        "points_hidden": stats.points_hidden,
        "draw_calls": stats.draw_calls,
        "frame_ms": frame_ms,
        "gpu_ms": gpu_times[gpu_times.len() / 2],
        "deposits": stats.deposits,
        "gpu_bytes": stats.gpu_bytes,
        "point_bytes": stats.point_bytes,
        "points_resident": stats.points_resident,
        "nodes_drawn": stats.nodes_drawn,
        "device": device,
    }))
}

/// A pixel that may be partly covered, over an opaque colour.
fn over(pixel: [u8; 4], background: [u8; 3]) -> [u8; 4] {
    let coverage = u32::from(pixel[3]);
    let mix = |channel: usize| {
        let sum = u32::from(pixel[channel]) * coverage
            + u32::from(background[channel]) * (255 - coverage);
        ((sum + 127) / 255) as u8
    };
    [mix(0), mix(1), mix(2), 255]
}

fn write_png(picture: &Picture, background: Option<[u8; 3]>, path: &Path) -> Result<()> {
    let mut bytes = picture.rgba();
    if let Some(background) = background {
        bytes.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = over(*pixel, background));
    }
    let output = AtomicFile::create(path)?;
    let mut encoder = png::Encoder::new(output.file(), picture.size.x, picture.size.y);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&bytes).and_then(|()| writer.finish()));
    written.map_err(|error| Error::from(std::io::Error::from(error)).in_file(path))?;
    output.commit()
}
