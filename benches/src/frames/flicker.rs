//! Shimmer along a slow pan, in frames that are not refined. Nothing here is timed.

use super::contestant::{Contest, Contestant, Report};
use super::places::{self, Place, SEED};
use crate::support::{Spread, Table};
use anyhow::Result;
use mote_formats::generate::tripod::Hall;
use mote_reference::{TruePicture, flicker, unsteadiness};

const FRAMES: u32 = 8;
/// No simple fraction, so that the frames meet the pixel grid in many ways.
const PIXELS_A_FRAME: f64 = 0.29;
const RAYS_A_PIXEL: u32 = 16;

/// The frames of a pan, as RGBA bytes.
struct Film {
    name: &'static str,
    frames: Vec<Vec<u8>>,
    /// Of the last frame.
    work: Option<Report>,
}

impl Film {
    fn drawn(contestant: &Contestant, pan: &[Place]) -> Result<Self> {
        let mut film = Self { name: contestant.name, frames: Vec::new(), work: None };
        for place in pan {
            film.work = Some(contestant.render(place, &[], 1)?);
            film.frames.push(contestant.picture()?);
        }
        Ok(film)
    }

    fn traced(name: &'static str, pictures: &[TruePicture]) -> Self {
        Self { name, frames: pictures.iter().map(TruePicture::rgba).collect(), work: None }
    }

    fn points(&self) -> String {
        self.work.as_ref().map_or(String::new(), |work| work.points.to_string())
    }

    /// A measure of each run of `length` frames, which is given the run's first frame too.
    fn measure(&self, length: usize, measure: impl Fn(usize, &[Vec<u8>]) -> f64) -> Vec<f64> {
        self.frames.windows(length).enumerate().map(|(first, run)| measure(first, run)).collect()
    }
}

fn pan(place: &Place) -> Vec<Place> {
    let camera_at = |frame| place.camera.panned(f64::from(frame) * PIXELS_A_FRAME);
    (0..FRAMES).map(|frame| Place { camera: camera_at(frame), ..place.clone() }).collect()
}

fn films(contest: &Contest, pan: &[Place]) -> Result<Vec<Film>> {
    contest.contestants.iter().map(|contestant| Film::drawn(contestant, pan)).collect()
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    Spread::of(values).median
}

/// For each film, the median of its measures, and Mote's over those step by step.
fn cells(measures: &[Vec<f64>]) -> Vec<[String; 2]> {
    let cell = |(index, own): (usize, &Vec<f64>)| {
        let ratio = Spread::of(measures[0].iter().zip(own).map(|(mote, own)| mote / own));
        let ratio = if index == 0 { String::new() } else { ratio.to_string() };
        [format!("{:.2}", median(own.clone())), ratio]
    };
    measures.iter().enumerate().map(cell).collect()
}

fn add_unsteadiness(table: &mut Table, place: &Place, films: &[Film]) {
    let measure = |film: &Film| film.measure(3, |_, run| unsteadiness(run));
    let measures: Vec<_> = films.iter().map(measure).collect();
    for (film, [level, ratio]) in films.iter().zip(cells(&measures)) {
        table.row(&[&place.name, &film.name, &level, &ratio, &film.points()]);
    }
}

fn add_flicker(table: &mut Table, place: &Place, films: &[Film], truths: &[TruePicture]) {
    let measure = |film: &Film| film.measure(2, |first, run| flicker(run, &truths[first..][..2]));
    let measures: Vec<_> = films.iter().map(measure).collect();
    for (film, [level, ratio]) in films.iter().zip(cells(&measures)) {
        let scores = truths.iter().zip(&film.frames).map(|(truth, frame)| truth.score(frame));
        let scores: Vec<_> = scores.collect();
        let psnr = format!("{:.1} dB", median(scores.iter().map(|score| score.psnr)));
        let holes = format!("{:.3}%", 100.0 * median(scores.iter().map(|score| score.holes)));
        table.row(&[&place.name, &film.name, &level, &ratio, &psnr, &holes, &film.points()]);
    }
}

pub fn run() -> Result<()> {
    let contest = Contest::new()?;
    let mut against_truth =
        Table::new(&["pan", "drawn by", "flicker", "Mote over it", "PSNR", "holes", "points"]);
    let mut alone = Table::new(&["pan", "drawn by", "unsteadiness", "Mote over it", "points"]);
    let hall = Hall::new(SEED);
    for view in hall.views().iter().filter(|view| ["hall", "plant"].contains(&view.name)) {
        let place = places::tripod(&contest, view)?;
        let pan = pan(&place);
        let trace = |rays| -> Vec<_> {
            pan.iter().map(|place| TruePicture::trace(&hall, &place.camera, rays)).collect()
        };
        let mut films = films(&contest, &pan)?;
        films.push(Film::traced("one ray a pixel", &trace(1)));
        let truths = trace(RAYS_A_PIXEL);
        add_flicker(&mut against_truth, &place, &films, &truths);
        films.push(Film::traced("the truth", &truths));
        add_unsteadiness(&mut alone, &place, &films);
    }
    let coast = places::coast_from_the_air(&contest)?;
    for place in places::shared_hall(&contest)?.into_iter().chain([coast]) {
        add_unsteadiness(&mut alone, &place, &films(&contest, &pan(&place))?);
    }
    println!("{against_truth}\n{alone}");
    println!("{FRAMES} frames, {PIXELS_A_FRAME} pixels apart. Both measures are in levels of 255.");
    println!("Each figure is the median along the pan (the least to the most).");
    contest.announce_device();
    Ok(())
}
