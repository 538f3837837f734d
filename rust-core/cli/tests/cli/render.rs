//! `mote render` and `mote export`, as a user runs them.

use crate::support::Folder;

/// The width, and the RGBA pixels.
pub fn read_png(folder: &Folder, name: &str) -> (usize, Vec<[u8; 4]>) {
    let file = std::io::BufReader::new(std::fs::File::open(folder.path(name)).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    (frame.width as usize, bytes.as_chunks().0.to_vec())
}

/// A wall at y = 0, 2 m square: red on the left and blue on the right, with the top right missing.
fn wall(folder: &Folder) {
    let line = |index: i32| {
        let (x, z) = (f64::from(index % 200) / 100.0 - 1.0, f64::from(index / 200) / 100.0 - 1.0);
        (x < 0.0 || z < 0.0).then(|| {
            format!("{x:.2} 0 {z:.2} {}\n", if x < 0.0 { "200 40 10" } else { "10 40 200" })
        })
    };
    std::fs::write(folder.path("wall.xyz"), (0..40_000).filter_map(line).collect::<String>())
        .unwrap();
}

#[test]
fn a_scan_is_drawn_upright_unmirrored_and_in_its_own_colours() {
    let folder = Folder::new();
    wall(&folder);
    let figures = folder.run("render wall.xyz -o wall.png --eye=0,-2,0 --target=0,0,0 --fov 90 --size 120x80 --budget all --json");
    let figures: serde_json::Value = serde_json::from_str(&figures).unwrap();
    assert_eq!(figures["points_drawn"], 30_000);
    assert!(
        ["draw_calls", "frame_ms", "gpu_ms", "deposits", "gpu_bytes"].iter().all(|key| figures
            [key]
            .as_f64()
            .unwrap()
            > 0.0)
    );
    let (width, pixels) = read_png(&folder, "wall.png");
    let colors =
        [(50, 30), (70, 30), (50, 50), (70, 50), (35, 40)].map(|(x, y)| pixels[y * width + x]);
    assert_eq!(
        colors,
        [[200, 40, 10, 255], [0; 4], [200, 40, 10, 255], [10, 40, 200, 255], [0; 4]]
    );
}

#[test]
fn every_up_axis_stands_its_scan_upright_and_unmirrored() {
    let folder = Folder::new();
    wall(&folder);
    let upright = std::fs::read_to_string(folder.path("wall.xyz")).unwrap();
    let picture = |up: &str, turn: fn(f64, f64) -> [f64; 3]| {
        let turned = |line: &str| {
            let words: Vec<_> = line.splitn(4, ' ').collect();
            let [x, y, z] = turn(words[0].parse().unwrap(), words[2].parse().unwrap());
            format!("{x:.2} {y:.2} {z:.2} {}\n", words[3])
        };
        let text: String = upright.lines().map(turned).collect();
        std::fs::write(folder.path("turned.xyz"), text).unwrap();
        folder.run(&format!("import turned.xyz -o turned.mote --up {up}"));
        assert_eq!(folder.info("turned.mote")["up"], up);
        folder.run("render turned.mote -o turned.png --size 64x64 --color-by height");
        read_png(&folder, "turned.png").1
    };
    let expected = picture("z", |x, height| [x, 0.0, height]);
    assert!(expected.iter().filter(|pixel| pixel[3] > 0).count() > 500);
    for found in [picture("-y", |x, h| [x, -h, 0.0]), picture("-z", |x, h| [x, 0.0, -h])] {
        let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..4).any(|i| a[i].abs_diff(b[i]) > 40);
        assert!(expected.iter().zip(&found).filter(differs).count() < 80);
    }
}

#[test]
fn with_no_eye_the_whole_cloud_is_framed() {
    let folder = Folder::new();
    wall(&folder);
    std::fs::write(folder.path("one.xyz"), "5 6 7\n").unwrap();
    for (scan, least) in [("wall.xyz", 2000), ("wall.xyz --up y", 1000), ("one.xyz", 1)] {
        folder.run(&format!("render {scan} -o out.png --size 160x120"));
        let (width, pixels) = read_png(&folder, "out.png");
        let covered: Vec<_> = (0..pixels.len()).filter(|&index| pixels[index][3] > 0).collect();
        let is_inside = |index: &usize| {
            (1..159).contains(&(index % width)) && (1..119).contains(&(index / width))
        };
        assert!(
            covered.len() >= least && covered.iter().all(is_inside),
            "{scan}: {}",
            covered.len()
        );
    }
}

#[test]
fn wrong_usage_and_failures_are_told_apart() {
    let folder = Folder::new();
    wall(&folder);
    for flags in [
        "--size 0x9",
        "--fov 180",
        "--budget 0",
        "--technique magic",
        "--eye=1,2",
        "--eye=1,1,1 --target=1,1,1",
        "--point-size=-1",
    ] {
        folder.fail(&format!("render wall.xyz -o out.png {flags}"), 2);
    }
    assert!(folder.fail("export wall.xyz -o out.png", 2).contains("out.png"));
    assert!(folder.fail("render gone.las -o out.png", 1).contains("gone.las"));

    let mut command = folder.command("render wall.xyz -o out.png");
    let output = command
        .env("VK_DRIVER_FILES", "none.json")
        .env("VK_ICD_FILENAMES", "none.json")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("no Vulkan device"));
    assert_eq!(folder.names(), ["wall.xyz"]);
}

#[test]
fn a_stray_is_counted_but_neither_drawn_nor_framed_unless_asked_for() {
    let folder = Folder::new();
    wall(&folder);
    let text = std::fs::read_to_string(folder.path("wall.xyz")).unwrap();
    std::fs::write(folder.path("dusty.xyz"), text + "0.5 0 30 0 255 0\n").unwrap();
    folder.run("import dusty.xyz -o dusty.mote");
    let info = folder.info("dusty.mote");
    assert!(info["points"] == 30_001 && info["strays"] == 1 && info["max"][2] == 30.0, "{info}");
    let covered = |flags: &str| {
        folder.run(&format!("render dusty.mote -o dusty.png --size 120x80 {flags}"));
        read_png(&folder, "dusty.png").1.iter().filter(|pixel| pixel[3] > 0).count()
    };
    let at_stray = "--eye=0.5,-1,30 --target=0.5,0,30";
    assert!(covered(at_stray) == 0 && covered(&format!("{at_stray} --show-strays")) > 0);
    assert!(covered("") > 20 * covered("--show-strays"));
}

#[test]
fn a_budget_is_written_as_any_other_count() {
    let folder = Folder::new();
    wall(&folder);
    let drawn = |budget: &str| {
        let figures = folder
            .run(&format!("render wall.xyz -o wall.png --size 400x300 --budget {budget} --json"));
        serde_json::from_str::<serde_json::Value>(&figures).unwrap()["points_drawn"]
            .as_u64()
            .unwrap()
    };
    assert!((1..=2_500).contains(&drawn("2.5k")) && drawn("3M") > 20_000);
}

#[test]
fn a_far_neighbour_is_drawn_but_not_framed() {
    let folder = Folder::new();
    wall(&folder);
    let text = std::fs::read_to_string(folder.path("wall.xyz")).unwrap();
    let far = (0..900).map(|i| format!("{}.5 5000 {}.5 0 255 0\n", i % 30, i / 30));
    std::fs::write(folder.path("two.xyz"), text + &far.collect::<String>()).unwrap();
    let covered = |arguments: &str| {
        folder.run(&format!("render {arguments} -o out.png --size 120x80"));
        read_png(&folder, "out.png").1.iter().filter(|pixel| pixel[3] > 0).count()
    };
    assert!(covered("two.xyz").abs_diff(covered("wall.xyz")) < 200);
    assert!(covered("two.xyz --eye=15,4950,15 --target=15,5000,15") > 500);
}

#[test]
fn effects_take_places_and_heights_in_the_scans_coordinates() {
    let folder = Folder::new();
    wall(&folder);
    folder.run("render wall.xyz -o wall.png --eye=0,-2,0 --target=0,0,0 --fov 90 --size 120x80 --no-refine --color-by height --ramp ffffff,ffffff,000000 --ramp-range=-1,3 --tint 00ff80 --opacity 0.6 --dissolve 0.3 --dissolve-from=1,0,-1");
    let (width, pixels) = read_png(&folder, "wall.png");
    assert_eq!(pixels[30 * width + 50], [0, 255, 128, 153]);
    assert_eq!(pixels[55 * width + 75], [0; 4]);
}
