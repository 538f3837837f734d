use crate::support::*;
use glam::DVec3;
use mote_formats::ErrorKind;

const CLEAN: &str = "x;y;z;red;green;blue\n\
    384997.113;6671998.894;-14.003;167;129;29\n\
    385003.568;6671997.753;0.083;194;63;11\n\
    385002;6671998.2;13.836;255;0;39\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_cloud() {
    let clean = read_bytes(CLEAN, &[]).unwrap();
    assert_eq!(clean.positions[0], DVec3::new(384_997.113, 6_671_998.894, -14.003));
    assert_eq!(clean.colors, [[167, 129, 29], [194, 63, 11], [255, 0, 39]]);
    let body = CLEAN.split_once('\n').unwrap().1;
    let quoted = format!("\"{}\"", CLEAN.trim().replace(';', "\",\"").replace('\n', "\"\n\""));
    let mut texts = vec![
        CLEAN.to_uppercase(),
        CLEAN.trim().into(),
        CLEAN.replace("384997.", "３８４９９７．"),
        CLEAN.replace('\n', ";\n"),
        CLEAN.replace('\n', "\n\n;;;;;\n  \n"),
        CLEAN.replace(";-", ";\u{2212}").replace(";0.083", ";+8.3E-2"),
        CLEAN.replace("6671", "6,671,").replace("38499", "384,99").replace("38500", "385,00"),
        CLEAN.replace('.', ",").replace("6671", "6.671.").replace("38500", "385\u{a0}00"),
        format!("Survey of 12 03 2024\nsep=;\n\n{CLEAN}"),
        format!("# exported today\n//{CLEAN}# the end\n\x1a"),
        format!("X [m] Y [m] Z [m] R G B\n{}", body.replace(';', " ")),
        format!("Easting (m);Northing (m);Elevation (m);Red;Green;Blue\n{body}"),
        format!("a;b;c;d;e;f\n{body}"),
        format!("3\n{body}"),
        CLEAN.replace("\n385002", "\n\u{feff}x;y;z;red;green;blue\n385002"),
        quoted.replace('.', ","),
        quoted,
    ];
    for (text, separator) in [CLEAN, body]
        .into_iter()
        .flat_map(|t| [" ", "  \t ", "\t", "|", " ; ", ", ", ","].map(|s| (t, s)))
    {
        texts.push(text.replace(';', separator));
        texts.extend(
            (!separator.contains(',')).then(|| text.replace('.', ",").replace(';', separator)),
        );
    }
    for text in
        texts.iter().flat_map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)))
    {
        let marked = format!("\u{feff}{text}");
        for bytes in [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ] {
            let mut cloud = read_bytes(bytes, &[]).unwrap_or_else(|e| panic!("{text:?}: {e}"));
            if text.contains("[m]") || text.contains("(m)") {
                let units = std::mem::take(&mut cloud.summary).units;
                assert_eq!(units.unwrap().metres_per_unit(), DVec3::ONE);
            }
            assert_eq!(cloud, clean, "{text:?}");
        }
    }
    let legacy = [b"Rechtswert;Hochwert;H\xf6he;Rot;Gr\xfcn;Blau\n", body.as_bytes()].concat();
    assert_eq!(read_bytes(legacy, &[]), Ok(clean));
}

#[test]
fn names_place_the_columns() {
    let text = "Name,Northing,Easting,Code,Z,Classification,nx,ny,nz,Intensity\n\
        \"oak, old\",2.5,1.5,,3.5,5,0,1,0,700\nP2,5,4,a b,6,2,1,0,0,\n";
    let cloud = read_bytes(text, &[]).unwrap();
    assert_eq!(cloud.positions, [DVec3::new(1.5, 2.5, 3.5), DVec3::new(4.0, 5.0, 6.0)]);
    assert_eq!((cloud.classes, cloud.normals[0]), (vec![5, 2], [0.0, 1.0, 0.0]));
    assert_eq!(cloud.intensities, [700, 0]);
    assert_eq!(cloud.warnings, ["left out these fields: Name, Code"]);
    let cloud = read_bytes("Point ID X Y Z\n7 1.5 2.5 3.5\n", &[]).unwrap();
    assert_eq!(cloud.positions, [DVec3::new(1.5, 2.5, 3.5)]);
    read_bytes("lon,lat,h\n24.9,60.1,5\n", &[]).unwrap().assert_warns("degrees");
    read_bytes("24.9001 60.1 5\n24.9002 60.1 9\n", &[]).unwrap().assert_warns("degrees");
}

#[test]
fn values_place_unnamed_columns() {
    let guess = |first: &str, second: &str| {
        let cloud =
            read_bytes(format!("0.5 1.5 2.5 {first}\n0.25 1.5 2.5 {second}\n"), &[]).unwrap();
        assert!(cloud.warnings.is_empty(), "{:?}", cloud.warnings);
        (
            cloud.colors.first().copied(),
            cloud.intensities.first().copied(),
            cloud.normals.first().copied(),
        )
    };
    let (color, up) = (Some([255, 51, 102]), Some([0.0, 0.6, -0.8]));
    assert_eq!(guess("900", "7"), (None, Some(900), None));
    assert_eq!(guess("255 51 102", "40 40 40"), (color, None, None));
    assert_eq!(guess("1 0.2 0.4", "0.1 0.1 0.1"), (color, None, None));
    assert_eq!(guess("65535 13107 26214", "900 900 900"), (color, None, None));
    assert_eq!(guess("0 0.6 -0.8", "1 0 0"), (None, None, up));
    assert_eq!(guess("-2048 255 51 102", "2047 40 40 40"), (color, Some(0), None));
    assert_eq!(guess("255 51 102 0.2", "40 40 40 1"), (color, Some(13107), None));
    assert_eq!(guess("255 51 102 255", "40 40 40 255").0, color);
    assert_eq!(guess("255 51 102 0 0.6 -0.8", "40 40 40 1 0 0"), (color, None, up));
    assert_eq!(guess("0 0.6 -0.8 255 51 102", "1 0 0 40 40 40"), (color, None, up));

    let numbered = read_bytes("1,0.5,1.5,2.5,kerb\n2,0.25,1.5,2.5,wall\n", &[]).unwrap();
    assert_eq!(numbered.positions[1], DVec3::new(0.25, 1.5, 2.5));
    numbered.assert_warns("first column as point numbers; --columns");
}

#[test]
fn ambiguity_names_the_flag_that_settles_it() {
    let settles = |text: &str, flag: &str, setting: &str, first: [f64; 3]| {
        assert_refused(read_bytes(text, &[]), ErrorKind::Ambiguous, &[flag]);
        assert_eq!(read_bytes(text, &[setting]).unwrap().positions[0], DVec3::from(first));
    };
    settles("1,234 5,678 9,012\n", "--decimal-mark", "decimal_mark=comma", [1.234, 5.678, 9.012]);
    settles(
        "1,234 5,678 9,012\n",
        "--decimal-mark",
        "decimal_mark=point",
        [1234.0, 5678.0, 9012.0],
    );
    settles("12,05,-7,5,3,25\n", "--decimal-mark", "decimal_mark=comma", [12.05, -7.5, 3.25]);
    settles("x,y,z\n1,5,2,5,3,5\n", "--decimal-mark", "decimal_mark=comma", [1.5, 2.5, 3.5]);
    let counted: String = (0..30).map(|i| format!("{i} 4 5 {}\n", i % 3)).collect();
    settles(&counted, "--columns", "columns=_,y,x,z", [5.0, 4.0, 0.0]);

    let bytes = "0.5 1.5 2.5 90 80 70 60\n0.5 1.5 2.5 50 40 41 42\n";
    read_bytes(bytes, &[]).unwrap().assert_warns("took 5 to 7. --columns");
    assert_eq!(read_bytes(bytes, &["columns=xyzrgbi"]).unwrap().colors[0], [90, 80, 70]);
    assert_refused(
        read_bytes("1 2 3\n", &["columns=xyzi"]),
        ErrorKind::InvalidArgument,
        &["have 3"],
    );
    for wrong in ["x,y", "x,y,z,r", "x,y,z,x", "x,y,z,hue"] {
        assert_refused(options(&[]).set("columns", wrong), ErrorKind::InvalidArgument, &[wrong]);
    }
}

#[test]
fn skipped_lines_are_counted_and_many_are_refused() {
    let rows = "0.5 1.5 2.5\n".repeat(20);
    let cloud =
        read_bytes(format!("{rows}1 nan 3\n1 2,5 3\n1 2 3 4 5 6\n{rows}Total 40\n"), &[]).unwrap();
    assert_eq!(cloud.positions.len(), 40);
    cloud.assert_warns("skipped 3 lines that are not points; the first is line 22, \"1 2,5 3\"");
    cloud.assert_warns("skipped 1 points");
    let summed = read_bytes("id,x,y,z\nA,1,2,3\nB,1,2,3\nTotal,2,4,6\n", &[]).unwrap();
    assert_eq!(summed.positions.len(), 2);
    summed.assert_warns("line 4");
    read_bytes("x,y,z,r,g,b\n1,2,3,4,5,\n", &[]).unwrap().assert_warns("\"b\" has few numbers");
    let half = format!("{rows}{}", "0.5 1.5\n".repeat(20));
    assert_refused(
        read_bytes(&half, &[]),
        ErrorKind::Corrupt,
        &["20 lines", "line 21", "--salvage"],
    );
    assert_eq!(read_bytes(&half, &["salvage"]).unwrap().positions.len(), 20);
}

#[test]
fn truncation_is_refused_or_salvaged() {
    let rows = "0.5 1.5 2.5 9\n".repeat(3);
    for (text, words) in [
        (format!("5\n{rows}"), "5 points promised, 3 found"),
        (format!("4\n{rows}0.5 1."), "4 points promised, 3 found"),
        (format!("{rows}0.5 1.5 2"), "inside line 4: 3 points found"),
    ] {
        assert_refused(read_bytes(&text, &[]), ErrorKind::Corrupt, &[words, "--salvage"]);
        assert_eq!(read_bytes(&text, &["salvage"]).unwrap().positions.len(), 3);
    }
    let sections = read_bytes(format!("3\n{rows}3\n{rows}"), &[]).unwrap();
    assert_eq!((sections.positions.len(), sections.warnings.len()), (6, 0));
    read_bytes(format!("2\n{rows}"), &[]).unwrap().assert_warns("says 2 points but has 3");
}

#[test]
fn a_large_file_keeps_its_order_its_digits_and_its_line_numbers() {
    let value = |i: u32| f64::from(i.wrapping_mul(0x9e37_79b9)) / 977.0 - 2e6;
    let line = |i| match i {
        120_000 => "oops\r\n".into(),
        // Dark enough for 0 to 1, until the last point.
        _ => format!("{i}.5 {:.3} {:e} 1 0 {}\r\n", value(i), value(i), 1 + i / 149_999 * 99),
    };
    let text = format!("x y z r g b\r\n{}", (0..150_000).map(line).collect::<String>());
    let cloud = read_bytes(&text, &[]).unwrap();
    let expected = (0..150_000).filter(|&i| i != 120_000).map(|i| {
        DVec3::new(f64::from(i) + 0.5, format!("{:.3}", value(i)).parse().unwrap(), value(i))
    });
    assert!(cloud.positions.iter().copied().eq(expected));
    assert_eq!((cloud.colors[0], cloud.restarts), ([1, 0, 1], 1));
    cloud.assert_warns("line 120002");
    assert_eq!(read_bytes(utf16(&text, u16::to_be_bytes), &[]).unwrap().positions, cloud.positions);
}

#[test]
fn limits_and_other_kinds_of_file_are_refused() {
    let refused =
        |bytes: &[u8], words| assert_refused(read_bytes(bytes, &[]), ErrorKind::Unsupported, words);
    refused("1.5".repeat(1 << 20).as_bytes(), &["limit", "bytes in a line"]);
    refused(("1 2 3\n".repeat(20_000) + &"9".repeat(3 << 20)).as_bytes(), &["bytes in a line"]);
    refused(("1 ".repeat(5000) + "\n").as_bytes(), &["limit of 4096 columns"]);
    refused(b"", &["no points"]);
    refused(b"x,y,z\n", &["no points"]);
    refused(b"Dear reader,\nthis is a letter.\n", &["no known kind of scan"]);
    refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &["no known kind of scan"]);
    refused(b"PK\x03\x04", &["ZIP", "Unpack"]);
    refused(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", &["OBJ", "PLY"]);
    refused(b"ncols 3\nnrows 1\n1 2 3\n", &["raster"]);
    refused(b"{\"a\": [1, 2, 3, 4, 5]}", &["no Potree cloud"]);
    refused(b"version https://git-lfs.github.com/spec/v1\n", &["git lfs pull"]);
}

#[test]
fn numbers_of_every_length_are_correctly_rounded() {
    let digits = "90071992547409931234567";
    let spelled = (0..12).flat_map(|whole| (usize::from(whole == 0)..12).map(move |n| (whole, n)));
    let spelled: Vec<_> = spelled
        .map(|(whole, n)| format!("{}.{}", &digits[..whole], &digits[whole..][..n]))
        .collect();
    let line = |n: &String| format!("{n} -{n} {}e-2\n", n.trim_end_matches('.'));
    let cloud = read_bytes(spelled.iter().map(line).collect::<String>(), &[]).unwrap();
    let row =
        |n| DVec3::from_slice(&line(n).split_whitespace().flat_map(str::parse).collect::<Vec<_>>());
    assert_eq!(cloud.positions, spelled.iter().map(row).collect::<Vec<_>>());
}

#[test]
fn a_row_and_a_column_or_an_id_before_the_position_are_passed_over() {
    let table = |row: fn(u32) -> String| (0..60).map(|i| row(i) + "\n").collect::<String>();
    for text in [
        table(|i| format!("{} {} 0.5 1.5 2.5 9 80 70", i % 8, i / 8)),
        table(|i| format!("{} {} 0.5 1.5 2.5 0.{i} 9 80 70", i / 8, i % 8)),
        table(|i| format!("{i} 0 0.5 1.5 2.5 9 80 70")),
        table(|i| format!("{} 0.5 1.5 2.5 9 80 70", i * 37 % 61)),
        "R C X Y Z R G B\n3 4 0.5 1.5 2.5 9 80 70\n".into(),
    ] {
        let cloud = read_bytes(&text, &[]).unwrap();
        assert_eq!(cloud.positions[0], DVec3::new(0.5, 1.5, 2.5), "{text}");
        assert_eq!(cloud.colors[0], [9, 80, 70], "{text}");
    }
    let height_map = table(|i| format!("{} {} 0.5 0.6 0.48 0.64", i % 8, i / 8));
    assert_eq!(read_bytes(height_map, &[]).unwrap().positions[9], DVec3::new(1.0, 1.0, 0.5));
    let millimetres = table(|i| format!("{i} 0 {} 1500 2500", 900 + i * 7));
    assert_refused(read_bytes(millimetres, &[]), ErrorKind::Ambiguous, &["--columns"]);
}

#[test]
fn an_intensity_is_told_from_the_colour_on_either_side() {
    let points = sample(200);
    let colors: Vec<_> = points.colors.iter().map(|c| c.map(|v| c[0] / 2 + v / 4 + 40)).collect();
    let noise = |index: usize| (index * index * 31 % 251) as u8;
    let brightness = |index: usize| colors[index].iter().map(|&v| u16::from(v)).sum::<u16>() / 3;
    let green = |index: usize| colors[index][1] + 20;
    for intensity in [&noise as &dyn Fn(usize) -> u8, &|index| brightness(index) as u8, &green] {
        for leads in [true, false] {
            let row = |(index, [r, g, b]): (usize, &[u8; 3])| match leads {
                true => format!("0.5 1.5 2.5 {} {r} {g} {b}\n", intensity(index)),
                false => format!("0.5 1.5 2.5 {r} {g} {b} {}\n", intensity(index)),
            };
            let text: String = colors.iter().enumerate().map(row).collect();
            assert_eq!(read_bytes(text, &[]).unwrap().colors, colors, "{leads}");
        }
    }
}

#[test]
fn rows_with_a_spreadsheets_errors_are_counted() {
    let errors = ["#DIV/0!", "#VALUE!", "#NAME?", "#N/A", "#NV", "#¡REF!", "#####", "Err:502"];
    let rows =
        errors.map(|error| format!("{error},2.5,3.5\n1.5,2.5,{error}\n1.5,2.5,3.5\n")).concat();
    let cloud = read_bytes(format!("#####\nx,y,z\n1,2,3\n{rows}# 2 more to come!\n"), &[]).unwrap();
    assert_eq!((cloud.positions.len(), cloud.warnings.len()), (9, 1));
    cloud.assert_warns("skipped 16 points");
    let first = read_bytes("x,y,z\n#REF!,2,3\n1,2,3\n1,2,3\n", &[]).unwrap();
    first.assert_warns("skipped 1 points");
}
