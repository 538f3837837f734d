//! The units that scans declare, and systems whose coordinates are not true lengths.

use crate::las_files::{builder, file, vlr};
use crate::round_trip::convert;
use crate::support::*;
use glam::DVec3;
use mote_formats::*;

const FOOT: f64 = 0.3048;
const US_FOOT: f64 = 1200.0 / 3937.0;
const BASE: &str =
    r#"GEOGCS["NAD83",DATUM["D",SPHEROID["GRS 1980",6378137,298.25]],UNIT["degree",0.0174]]"#;

fn wkt(text: &str) -> las::Vlr {
    vlr("LASF_Projection", 2112, text.into())
}

fn keys(pairs: &[(u16, u16)]) -> las::Vlr {
    // The length of a unit is the first of the doubles.
    let key = |&(id, value): &(u16, u16)| [id, if id == 3077 { 34736 } else { 0 }, 1, value];
    let numbers = [1, 1, 0, pairs.len() as u16].into_iter().chain(pairs.iter().flat_map(key));
    vlr("LASF_Projection", 34735, numbers.flat_map(u16::to_le_bytes).collect())
}

/// A file of one point at `place`.
fn las_at(place: [f64; 3], records: &[las::Vlr]) -> Vec<u8> {
    let mut builder = builder(0, 2, false);
    builder.vlrs.extend_from_slice(records);
    builder.transforms.x.offset = place[0];
    builder.transforms.y.offset = place[1];
    builder.transforms.z.offset = place[2];
    file(builder, 1, |_, point| [point.x, point.y, point.z] = place)
}

fn metres(cloud: &Cloud) -> Option<[f64; 3]> {
    cloud.summary.units.map(|units| units.metres_per_unit().to_array())
}

fn declared(records: &[las::Vlr]) -> Option<[f64; 3]> {
    metres(&read_bytes(las_at([100.0; 3], records), &[]).unwrap())
}

#[test]
fn well_known_text_gives_each_axis_its_unit() {
    let projected = |unit: &str| format!(r#"PROJCS["Zone (1)",{BASE},PARAMETER["k",1],{unit}]"#);
    let feet = projected(r#"UNIT["Foot_US",0.30480061]"#);
    let metric = projected(r#"UNIT["metre",1]"#);
    let height = r#"VERT_CS["NAVD88",VERT_DATUM["D",2005],UNIT["foot",0.3048],AXIS["Up",UP]]"#;
    let version_2 = r#"PROJCRS["Zone",BASEGEOGCRS["NAD83",DATUM["D",ELLIPSOID["E",6378137,298.25,
        LENGTHUNIT["metre",1]]]],CONVERSION["C",PARAMETER["False easting",0,LENGTHUNIT["metre",1]]],
        CS[Cartesian,2],AXIS["easting (X)",east,LENGTHUNIT["foot",0.3048]],
        AXIS["northing (Y)",north,LENGTHUNIT["foot",0.3048]]]"#;
    let height_2 = r#"VERTCRS["H",VDATUM["D"],CS[vertical,1],AXIS["h",up],LENGTHUNIT["metre",1]]"#;
    for (text, expected) in [
        (feet.clone(), [US_FOOT; 3]),
        (metric.clone(), [1.0; 3]),
        (format!("'{feet}'"), [US_FOOT; 3]),
        (feet[..feet.len() - 2].to_owned(), [US_FOOT; 3]),
        (format!(r#"COMPD_CS["both",{metric},{height}]"#), [1.0, 1.0, FOOT]),
        (
            format!(r#"{feet},VERTCS["Esri",VDATUM["D"],UNIT["Meter",1.0]]"#),
            [US_FOOT, US_FOOT, 1.0],
        ),
        (projected(r#"UNIT["US survey foot",1.0]"#), [US_FOOT; 3]),
        (projected(r#"AUTHORITY["EPSG","2263"]"#), [US_FOOT; 3]),
        (projected(r#"UNIT["foot",0.3048],AUTHORITY["EPSG","26918"]"#), [FOOT; 3]),
        (r#"LOCAL_CS["site",UNIT["millimetre",0.001]]"#.into(), [0.001; 3]),
        (version_2.into(), [FOOT; 3]),
        (format!(r#"COMPOUNDCRS["both",{version_2},{height_2}]"#), [FOOT, FOOT, 1.0]),
        (format!("BOUNDCRS[SOURCECRS[{version_2}],TARGETCRS[{height_2}]]"), [FOOT; 3]),
        ("EPSG:2263".into(), [US_FOOT; 3]),
        ("EPSG:26918+6360".into(), [1.0, 1.0, US_FOOT]),
        ("urn:ogc:def:crs:EPSG:6.3:2992".into(), [FOOT; 3]),
        ("+proj=lcc +lat_1=41 +units=us-ft +vunits=m".into(), [US_FOOT, US_FOOT, 1.0]),
        ("+proj=tmerc +to_meter=0.3048".into(), [FOOT; 3]),
    ] {
        assert_eq!(declared(&[wkt(&text)]), Some(expected), "{text}");
    }
    for text in [BASE, r#"LOCAL_CS["site",UNIT["unknown",1]]"#, "Site grid", &"A[".repeat(30_000)] {
        assert_eq!(declared(&[wkt(text)]), None);
    }
}

#[test]
fn a_unit_key_wins_over_the_code_of_its_system() {
    for (pairs, expected) in [
        (&[(3072, 2263)][..], [US_FOOT; 3]),
        (&[(3072, 2992)], [FOOT; 3]),
        (&[(3072, 26918), (3076, 9003)], [US_FOOT; 3]),
        (&[(3072, 2263), (3076, 9001)], [1.0; 3]),
        (&[(3072, 2263), (3076, 32632)], [US_FOOT; 3]),
        (&[(3072, 26918), (4096, 6360)], [1.0, 1.0, US_FOOT]),
        (&[(3072, 26918), (4096, 5703), (4099, 9002)], [1.0, 1.0, FOOT]),
        (&[(3072, 2263), (4096, 5703)], [US_FOOT, US_FOOT, 1.0]),
        (&[(3072, 2263), (4096, 5103)], [US_FOOT; 3]),
    ] {
        assert_eq!(declared(&[keys(pairs)]), Some(expected), "{pairs:?}");
    }
    let length = vlr("LASF_Projection", 34736, 0.5f64.to_le_bytes().into());
    assert_eq!(declared(&[keys(&[(3076, 32767), (3077, 0)]), length]), Some([0.5; 3]));
    assert_eq!(declared(&[keys(&[(1024, 1), (3072, 32767)])]), None);
}

#[test]
fn the_header_chooses_between_text_and_keys_that_disagree() {
    let mut bytes = las_at([100.0; 3], &[wkt("EPSG:26918"), keys(&[(3072, 26918), (3076, 9002)])]);
    for (encoding, expected) in [(0, FOOT), (1 << 4, 1.0)] {
        bytes[6] = encoding;
        let cloud = read_bytes(&bytes, &[]).unwrap();
        assert_eq!(metres(&cloud), Some([expected; 3]));
        cloud.assert_warns("give different units");
    }
    assert_eq!(declared(&[wkt("EPSG:26918"), keys(&[(4099, 9002)])]), Some([1.0, 1.0, FOOT]));
}

#[test]
fn names_of_columns_declare_units_that_survive_an_export() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.csv");
    for (names, expected) in [
        ("X [mm],Y [mm],Z [mm]", Some([0.001; 3])),
        ("x_cm,y_cm,z_cm", Some([0.01; 3])),
        ("X (in),Y,Z", Some([0.0254; 3])),
        ("Easting (US ft),Northing (US ft),Elevation (m)", Some([US_FOOT, US_FOOT, 1.0])),
        ("x_feet,y_feet,z_feet", Some([FOOT; 3])),
        ("X in mm,Y in mm,Z in mm", Some([0.001; 3])),
        ("X,Y,Z", None),
        ("Lon [deg],Lat [deg],Z [ft]", None),
    ] {
        std::fs::write(&path, format!("{names}\n1.5,2.5,3.5\n4.5,7.5,6.5\n")).unwrap();
        assert_eq!(metres(&read(&path, &[]).unwrap()), expected, "{names}");
        for name in ["out.laz", "out.ply", "out.xyz"] {
            let output = folder.path().join(name);
            convert(std::slice::from_ref(&path), &output, &[]);
            assert_eq!(metres(&read(&output, &[]).unwrap()), expected, "{names} in {name}");
        }
    }
}

#[test]
fn tiles_are_converted_to_the_units_of_the_first() {
    let folder = tempfile::tempdir().unwrap();
    let put = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    put("0.xyz", b"10.5 20.5 30.5\n");
    put("1.las", &las_at([100.0; 3], &[keys(&[(3072, 26918), (4099, 9002)])]));
    put("2.las", &las_at([100.0, 100.0, 30.48], &[keys(&[(3072, 26918), (4099, 9001)])]));
    put("3.csv", b"X [mm],Y [mm],Z [mm]\n100000,100000,30480\n");
    let cloud = read(folder.path(), &[]).unwrap();
    assert_eq!(metres(&cloud), Some([1.0, 1.0, FOOT]));
    assert_eq!(cloud.summary.system_name().unwrap(), "EPSG:26918");
    assert_eq!(cloud.positions[0], DVec3::new(10.5, 20.5, 30.5));
    assert!(cloud.positions[1..].iter().all(|p| p.abs_diff_eq(DVec3::splat(100.0), 1e-9)));
    cloud.assert_warns("All are converted to the first");
    cloud.assert_warns("0.xyz: the file declares no unit");
    assert!(!cloud.warnings.concat().contains("may not line up"));

    let overruled = with(ReadOptions::default(), |options| options.ignore_units = true);
    let mut scan = Scan::open(&[folder.path().into()], &overruled).unwrap();
    let cloud = Cloud::from_source(&mut scan).unwrap();
    assert_eq!((metres(&cloud), cloud.positions[3].x), (None, 100_000.0));
    cloud.assert_warns("disagree on their units");
}

#[test]
fn web_mercator_is_shown_at_its_true_length() {
    let sixty_south = [1_190_000.0, -8_399_738.0, 10.0];
    for record in [
        keys(&[(1024, 1), (3072, 3857)]),
        wkt(&format!(
            r#"PROJCS["W",{BASE},PROJECTION["Mercator_Auxiliary_Sphere"],UNIT["Meter",1]]"#
        )),
        wkt("+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +units=m"),
    ] {
        let cloud = read_bytes(las_at(sixty_south, &[record]), &[]).unwrap();
        assert!(DVec3::from(metres(&cloud).unwrap()).abs_diff_eq(DVec3::new(0.5, 0.5, 1.0), 1e-9));
        cloud.assert_warns("Web Mercator stretches x and y here by 2.00");
    }
    let utm = wkt(&format!(r#"PROJCS["U",{BASE},PROJECTION["Transverse_Mercator"],UNIT["m",1]]"#));
    assert_eq!(metres(&read_bytes(las_at(sixty_south, &[utm]), &[]).unwrap()), Some([1.0; 3]));
}

#[test]
fn geocentric_coordinates_are_pointed_out_even_if_undeclared() {
    let warns = |place, records: &[las::Vlr]| {
        read_bytes(las_at(place, records), &[]).unwrap().warnings.concat().contains("geocentric")
    };
    let on_the_equator = [6_378_137.0, 0.0, 10.0];
    assert!(warns(on_the_equator, &[keys(&[(1024, 3), (2048, 4978)])]));
    assert!(warns(on_the_equator, &[wkt(r#"GEOCCS["WGS 84",UNIT["metre",1]]"#)]));
    assert!(warns(on_the_equator, &[wkt(r#"GEODCRS["WGS 84",CS[Cartesian,3]]"#)]));
    assert!(warns([4_517_585.0, 0.0, 4_487_348.0], &[]));
    assert!(!warns([500_000.0, 6_350_000.0, 2000.0], &[]), "UTM, as far from zero");
}
