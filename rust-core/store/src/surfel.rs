//! What a point knows of the surface around it.

/// A point's share of its surface: a disc that, with those of its neighbours, just closes the
/// surface when every level of the octree is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Surfel {
    /// An index for [`normal::decode`](crate::normal::decode). Edges, poles and leaves have
    /// [`NONE`](crate::normal::NONE). An estimated normal may point to either side.
    pub normal: u16,
    /// The radius on a logarithmic scale, or 0 if it is unknown.
    pub size: u8,
    /// Whether the point hangs alone, off every surface.
    pub stray: bool,
}

/// Sizes to a doubling of the radius.
const SIZES_PER_OCTAVE: u8 = 4;
/// The size of a radius of 1.
const UNIT_SIZE: u8 = 144;

/// The radius of each size.
static RADII: [f32; 256] = {
    const FOURTH_ROOTS_OF_TWO: [f32; 4] = [1.0, 1.189_207, std::f32::consts::SQRT_2, 1.681_793];
    let mut radii = [0.0; 256];
    let mut size = 1;
    while size < 256 {
        let exponent = 127 + size / 4 - (UNIT_SIZE / SIZES_PER_OCTAVE) as usize;
        radii[size] = f32::from_bits((exponent as u32) << 23) * FOURTH_ROOTS_OF_TWO[size % 4];
        size += 1;
    }
    radii
};

impl Surfel {
    /// The disc's radius in the scan's units, or 0 if it is unknown.
    #[inline]
    pub fn radius(self) -> f32 {
        RADII[usize::from(self.size)]
    }

    pub(crate) fn to_word(self) -> u32 {
        u32::from(self.normal) | u32::from(self.size) << 16 | u32::from(self.stray) << 24
    }

    pub(crate) fn from_word(word: u32) -> Self {
        Self { normal: word as u16, size: (word >> 16) as u8, stray: word >> 24 != 0 }
    }

    /// The size nearest to `radius`, or 0 if it is outside the range of about 2^-36 to 2^28.
    #[inline]
    pub fn size_of(radius: f32) -> u8 {
        // Half a step up turns rounding down into rounding to the nearest.
        let bits = (radius * 1.090_508).to_bits();
        let fraction = f32::from_bits(bits & 0x007f_ffff | 127 << 23);
        let unit = usize::from(UNIT_SIZE);
        let steps: i32 = RADII[unit + 1..unit + 4].iter().map(|&r| i32::from(fraction >= r)).sum();
        let octaves = (bits >> 23) as i32 - 127;
        let size = i32::from(UNIT_SIZE) + octaves * i32::from(SIZES_PER_OCTAVE) + steps;
        if (0..256).contains(&size) { size as u8 } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_radius_comes_back_within_an_eighth_of_an_octave() {
        for step in -3500..2700 {
            let radius = (step as f32 / 100.0).exp2();
            let stored = Surfel { size: Surfel::size_of(radius), ..Surfel::default() }.radius();
            assert!((stored / radius).log2().abs() < 0.1251, "{stored} for {radius}");
        }
        for unknown in [0.0, -1.0, 1e-20, 1e20, f32::NAN, f32::INFINITY] {
            assert_eq!(Surfel::size_of(unknown), 0);
        }
        assert_eq!(Surfel::default().radius(), 0.0);
    }
}
