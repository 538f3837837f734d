//! The short descriptions that Potree and E57 carry: `EPSG:2263+6360`, and PROJ's `+units=ft`.

use super::declaration::{Declaration, Kind};
use super::{epsg, units};
use glam::DVec2;

pub fn declaration(text: &str) -> Declaration {
    let text = text.to_ascii_lowercase();
    let parameter = |name: &str| {
        let mut pairs = text.split_whitespace().filter_map(|word| word.split_once('='));
        pairs.find(|(key, _)| key.trim_start_matches('+') == name).map(|(_, value)| value)
    };
    let number = |name: &str| parameter(name)?.parse::<f64>().ok();
    let unit = |length: &str, name: &str| {
        number(length).and_then(units::stated).or_else(|| units::named(parameter(name)?))
    };
    let is_true_at_equator = number("lat_ts").is_none_or(|latitude| latitude == 0.0)
        && number("k").or(number("k_0")).is_none_or(|scale| scale == 1.0)
        && number("y_0").is_none_or(|northing| northing == 0.0);
    let coded = by_codes(&text);
    let kind = match parameter("proj") {
        Some("longlat" | "latlong" | "lonlat" | "latlon") => Kind::Degrees,
        Some("geocent" | "cart") => Kind::Geocentric,
        Some("merc" | "webmerc") if is_true_at_equator => Kind::Mercator,
        _ => coded.kind,
    };
    let across = unit("to_meter", "units").map(DVec2::splat).or(coded.across);
    Declaration {
        kind,
        code: coded.code,
        across: across.or(parameter("proj").map(|_| DVec2::ONE)),
        height: unit("vto_meter", "vunits").or(coded.height),
    }
}

/// From the codes after `epsg`: a system's, and perhaps that of its heights.
fn by_codes(text: &str) -> Declaration {
    let after = text.split_once("epsg").map_or("", |(_, after)| after);
    let after = after.trim_start_matches([':', ' ']).split_whitespace().next().unwrap_or("");
    // Shorter numbers are versions, as in `urn:ogc:def:crs:EPSG:6.3:2263`.
    let numbers = after.split(|c: char| !c.is_ascii_digit()).filter(|digits| digits.len() >= 4);
    let mut codes = numbers.filter_map(|digits| digits.parse().ok());
    let system = codes.next().map(epsg::system).unwrap_or_default();
    Declaration { height: codes.next().and_then(epsg::height).or(system.height), ..system }
}
