//! Colours of scans that differ in depth, or that mislead about theirs.

use crate::las_files::{builder, file};
use crate::support::*;
use std::fmt::Write;

const COUNT: usize = 3000;

/// The true colour of a point: all over the range, but short of white.
fn color(index: usize) -> [u8; 3] {
    [37, 59, 83].map(|step| (20 + index * step % 210) as u8)
}

fn all_colors(count: usize) -> Vec<[u8; 3]> {
    (0..count).map(color).collect()
}

/// A LAS file whose stored colours come from the true ones.
fn las(count: usize, store: impl Fn(usize, u16) -> u16) -> Vec<u8> {
    file(builder(2, 2, false), count, |index, point| {
        let [red, green, blue] = color(index).map(|value| store(index, value.into()));
        point.color = Some(las::Color { red, green, blue });
        point.intensity = [1000, 3000][index % 2];
    })
}

/// Rows of position, intensity and colour, with each channel times `gain`.
fn rows(count: usize, gain: impl Fn(usize) -> f64) -> String {
    (0..count).fold(String::new(), |mut text, index| {
        let [red, green, blue] = color(index).map(|value| f64::from(value) * gain(index));
        writeln!(text, "{}.5 {}.25 1.5 -900 {red} {green} {blue}", index % 50, index % 7).unwrap();
        text
    })
}

fn read_tiles(tiles: &[Vec<u8>]) -> Cloud {
    let folder = tempfile::tempdir().unwrap();
    for (index, tile) in tiles.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{index}.las")), tile).unwrap();
    }
    read(folder.path(), &[]).unwrap()
}

#[test]
fn merged_points_of_8_and_16_bits_are_each_read_at_their_depth() {
    let layouts: [fn(usize) -> bool; 4] =
        [|i| i < 1500, |i| i % 5 < 2, |i| i >= 200, |i| i == 2999];
    for is_wide in layouts {
        let cloud =
            read_bytes(las(COUNT, |i, v| if is_wide(i) { v * 257 } else { v }), &[]).unwrap();
        assert_eq!(cloud.colors, all_colors(COUNT));
        cloud.assert_warns("some colours are 8-bit and others 16-bit");
    }
    let stated = read_bytes(las(COUNT, |i, v| v << (i % 2 * 8)), &["color_depth=16"]).unwrap();
    assert_eq!(stated.colors[..2], [[0; 3], color(1)]);
}

#[test]
fn deep_shadows_in_16_bits_are_not_taken_for_8() {
    // Linear light, in which a tenth of the points are below 256.
    let linear = |index: usize| ((index as f64 / COUNT as f64).powf(2.4) * 65535.0) as u16;
    let cloud = read_bytes(las(COUNT, |index, _| linear(index)), &[]).unwrap();
    assert!((0..COUNT).all(|index| cloud.colors[index] == [(linear(index) >> 8) as u8; 3]));
    assert!(!cloud.warnings.concat().contains("colours"));
}

#[test]
fn each_scan_of_a_text_file_has_its_own_depth() {
    let gains = [1.0, 257.0, 1.0 / 255.0];
    let pose = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n";
    // Too few points for their values alone to show a mixture.
    for head in ["9\n".to_owned(), format!("9\n1\n{pose}")] {
        let text = gains.map(|gain| head.clone() + &rows(9, |_| gain)).concat();
        let cloud = read_bytes(text, &["columns=x,y,z,intensity,r,g,b"]).unwrap();
        assert_eq!(cloud.colors, all_colors(9).repeat(3));
    }
}

#[test]
fn a_few_bright_values_darken_nothing() {
    let read_rows = |gain: &dyn Fn(usize) -> f64| {
        read_bytes(rows(COUNT, gain), &["columns=x,y,z,intensity,r,g,b"]).unwrap()
    };
    for bright in [2.5, 400.0] {
        let cloud = read_rows(&|i| if i == COUNT - 1 { bright / 20.0 } else { 1.0 / 255.0 });
        assert_eq!(cloud.colors[..COUNT - 1], all_colors(COUNT - 1));
        assert_eq!(cloud.colors[COUNT - 1], [255; 3]);
        cloud.assert_warns("are clipped");
    }
    let cloud = read_bytes(las(COUNT, |i, value| if i == 0 { 256 } else { value }), &[]).unwrap();
    assert_eq!((cloud.colors[0], &cloud.colors[1..]), ([255; 3], &all_colors(COUNT)[1..]));
}

#[test]
fn a_dark_tile_stays_dark_beside_bright_ones() {
    let bright = las(COUNT, |_, value| value * 257);
    let dark = las(COUNT, |_, value| value * 15);
    let shaded: Vec<_> =
        all_colors(COUNT).iter().map(|c| c.map(|v| (u16::from(v) * 15 / 256) as u8)).collect();
    let cloud = read_tiles(&[bright.clone(), dark.clone()]);
    assert_eq!((&cloud.colors[COUNT..], cloud.restarts), (&shaded[..], 0));
    assert_eq!(read_tiles(&[dark.clone(), bright.clone()]).colors[..COUNT], shaded);
    read_tiles(&[dark]).assert_warns("give --color-depth 16");

    let twelve_bits = las(COUNT, |index, value| if index == 0 { 4095 } else { value * 16 + 1 });
    let cloud = read_tiles(&[bright, twelve_bits, las(COUNT, |_, value| value)]);
    assert_eq!(cloud.colors[COUNT + 1..], all_colors(COUNT).repeat(2)[1..]);
}

#[test]
fn a_tile_without_colour_shows_its_intensity_beside_coloured_ones() {
    let black = las(4, |_, _| 0);
    let plain = file(builder(0, 2, false), 4, |i, point| point.intensity = [1000, 3000][i % 2]);
    let cloud = read_tiles(&[black.clone(), las(4, |_, value| value), plain.clone()]);
    let grey = [[86; 3], [194; 3]].repeat(2);
    assert_eq!(cloud.colors, [grey.clone(), all_colors(4), grey].concat());
    cloud.assert_warns("0.las: a scan has no colour");
    assert_eq!(read_tiles(&[black, plain]).colors, [[0; 3]; 4], "there is none to match");
}
