//! Parsers for the values of `mote render`'s flags.

use glam::{DVec3, UVec2};

pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|part| part.trim().parse().ok().filter(|n: &f64| n.is_finite()))
        .collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("give {N} numbers with commas between them"))
}

pub fn vector(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from)
}

pub fn size(text: &str) -> Result<UVec2, String> {
    let side = |part: &str| {
        part.trim()
            .parse()
            .ok()
            .filter(|side| (1..=mote_runtime::scene::View::MAX_SIDE).contains(side))
    };
    let size = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| Some(UVec2::new(side(width)?, side(height)?)));
    size.ok_or_else(|| "give a size such as 1280x720, of 1 to 16384 each way".to_owned())
}

pub fn color(text: &str) -> Result<[u8; 3], String> {
    let digits = text.trim_start_matches('#');
    let [_, red, green, blue] = u32::from_str_radix(digits, 16)
        .ok()
        .filter(|_| digits.len() == 6)
        .ok_or("give a colour such as ffcc00")?
        .to_be_bytes();
    Ok([red, green, blue])
}

/// A number of points, or none for all.
#[derive(Clone, Copy)]
pub struct Budget(pub Option<u64>);

pub fn budget(text: &str) -> Result<Budget, String> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Budget(None));
    }
    let whole = text.replace(['_', ','], "").parse().ok().filter(|&count| count > 0);
    let count = whole.or(crate::flags::parse_count(text).ok());
    count
        .map(|count| Budget(Some(count)))
        .ok_or_else(|| "give a number of points such as 300000 or 3M, or all".to_owned())
}
