//! One eye's depth buffer: coverage for each pixel, but depth only for each tile of 8x8 pixels.
//!
//! Exact coverage keeps slits open and seams shut, and coarse depth makes a polygon cheap. It holds
//! *nearness*: any measure that grows towards the camera and is linear across the picture.

use super::polygon::{edges, extent};
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

const TILE: i32 = 8;
/// Two parts of a tile are taken for one surface if their depths are within this many pixels' length.
const SAME_SURFACE_PIXELS: f32 = 8.0 * TILE as f32;
/// The lowest bit of each of a tile's rows.
const EACH_ROW: u64 = 0x0101_0101_0101_0101;

/// A rectangle of the picture, in pixels, and the nearness of the nearest part of what is in it.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    pub low: Vec2,
    pub high: Vec2,
    pub nearness: f32,
}

impl Footprint {
    /// Whether what is in it could cover `pixel`, and be nearer than `nearness`.
    #[inline]
    pub fn may_cover(&self, pixel: IVec2, nearness: f32) -> bool {
        let middle = pixel.as_vec2() + 0.5;
        (self.nearness > nearness) & self.low.cmple(middle).all() & self.high.cmpge(middle).all()
    }

    /// The first and last of the pixels that it touches, in a picture of `size`.
    pub fn pixels(&self, size: IVec2) -> [IVec2; 2] {
        [self.low, self.high].map(|corner| corner.as_ivec2().clamp(IVec2::ZERO, size - 1))
    }
}

/// How pixels and nearness relate to lengths in the world.
#[derive(Clone, Copy, Default)]
pub(super) struct Scale {
    pub is_orthographic: bool,
    /// The pixels that one world unit covers, at a depth of one.
    pub pixels_per_unit: f32,
}

impl Scale {
    fn pixels(self, length: f32, nearness: f32) -> f32 {
        length * self.pixels_per_unit * if self.is_orthographic { 1.0 } else { nearness }
    }

    /// A nearness, brought closer by the length of so many pixels.
    fn advance(self, nearness: f32, pixels: f32) -> f32 {
        let length = pixels / self.pixels_per_unit;
        if self.is_orthographic { nearness + length } else { nearness * (1.0 + length) }
    }
}

#[derive(Clone, Copy)]
struct Tile {
    /// Every pixel is covered by something at least this near.
    whole: f32,
    /// The pixels of `mask` are covered by something at least this near.
    part: f32,
    mask: u64,
    /// By how many pixels the polygons here may exceed what is really drawn.
    slack: f32,
}

impl Tile {
    const EMPTY: Self =
        Self { whole: f32::NEG_INFINITY, part: f32::NEG_INFINITY, mask: 0, slack: 0.0 };

    fn cover(&mut self, mask: u64, nearness: f32, scale: Scale) {
        if mask == u64::MAX {
            self.whole = nearness;
            return;
        }
        if self.part <= self.whole {
            self.mask = 0;
        }
        let farther = self.part.min(nearness);
        let nearer = self.part.max(nearness);
        if self.mask | mask == u64::MAX {
            self.whole = farther;
        }
        // There is room for one part. Joining a far surface to a near one would lose the near one.
        if self.mask != 0 && scale.advance(farther, SAME_SURFACE_PIXELS) >= nearer {
            self.mask |= mask;
            self.part = farther;
        } else if self.mask == 0 || nearness > self.part {
            self.mask = mask;
            self.part = nearness;
        }
    }

    /// The pixels that are covered by nothing nearer than `nearness`.
    fn gaps(&self, nearness: f32) -> u64 {
        if self.whole > nearness {
            0
        } else if self.part > nearness {
            !self.mask
        } else {
            u64::MAX
        }
    }
}

/// The bits from `first` up to, but without, `end`, as far as they lie in one row of a tile.
fn row_bits(first: i32, end: i32) -> u64 {
    0xff << first.clamp(0, TILE) & 0xff >> (TILE - end.clamp(0, TILE))
}

#[derive(Default)]
pub(super) struct DepthBuffer {
    size: IVec2,
    scale: Scale,
    tiles_across: i32,
    /// Empty until something is drawn.
    tiles: Vec<Tile>,
    /// For each row of the polygon being drawn: its first pixel, and the one after its last.
    spans: [Vec<i32>; 2],
}

impl DepthBuffer {
    pub fn clear(&mut self, size: IVec2, scale: Scale) {
        self.scale = scale;
        self.size = size;
        self.tiles_across = (size.x + TILE - 1) / TILE;
        self.tiles.clear();
    }

    /// Draws a flat, convex polygon whose corners are pixels in the picture, with nearness as z.
    /// It may be wrong by `slack` world units.
    pub fn draw(&mut self, corners: &[Vec3], slack: f32) {
        let Some(&anchor) = corners.first() else { return };
        let normal: Vec3 = edges(corners).map(|(a, b)| (a - anchor).cross(b - anchor)).sum();
        // Seen edge on, it covers next to nothing, and its slope cannot be trusted.
        if !normal.is_finite() || normal.z.abs() < 4.0 {
            return;
        }
        let slope = -normal.xy() / normal.z;
        let (low, high) = extent(corners.iter().copied());
        let rows = self.row_beyond(low.y) / TILE..(self.row_beyond(high.y) + TILE - 1) / TILE;
        self.find_spans(corners, rows.clone(), normal.z > 0.0);
        if self.tiles.is_empty() {
            let count = self.tiles_across * ((self.size.y + TILE - 1) / TILE);
            self.tiles.resize(count as usize, Tile::EMPTY);
        }

        // The nearness at the farthest corner of the first tile, and what its nearest corner adds.
        let step = slope * TILE as f32;
        let base = anchor.z - slope.dot(anchor.xy()) + step.min(Vec2::ZERO).element_sum();
        let spread = step.abs().element_sum();
        let [firsts, ends] =
            self.spans.each_ref().map(|span| span.as_chunks::<{ TILE as usize }>().0);
        for (y, (firsts, ends)) in rows.zip(firsts.iter().zip(ends)) {
            let least = |sides: &[i32; 8]| sides.iter().copied().fold(i32::MAX, i32::min);
            let most = |sides: &[i32; 8]| sides.iter().copied().fold(0, i32::max);
            let touched = least(firsts) / TILE..(most(ends) + TILE - 1) / TILE;
            let filled = (most(firsts) + TILE - 1) / TILE..least(ends) / TILE;
            for x in touched {
                let tile = &mut self.tiles[(y * self.tiles_across + x) as usize];
                let farthest = base + step.x * x as f32 + step.y * y as f32;
                let nearness = farthest.clamp(low.z, high.z);
                if nearness <= tile.whole {
                    continue;
                }
                let row = |row: usize| {
                    row_bits(firsts[row] - x * TILE, ends[row] - x * TILE) << (row * TILE as usize)
                };
                let mask = if filled.contains(&x) { u64::MAX } else { (0..8).map(row).sum() };
                if mask != 0 {
                    let nearest = (farthest + spread).min(high.z);
                    tile.slack = tile.slack.max(self.scale.pixels(slack, nearest));
                    tile.cover(mask, nearness, self.scale);
                }
            }
        }
    }

    /// The first row whose pixels have their middles beyond `y`.
    fn row_beyond(&self, y: f32) -> i32 {
        ((y + 0.5) as i32).clamp(0, self.size.y)
    }

    fn find_spans(
        &mut self,
        corners: &[Vec3],
        tile_rows: std::ops::Range<i32>,
        rises_on_right: bool,
    ) {
        let count = tile_rows.len() * TILE as usize;
        for (span, outside) in self.spans.iter_mut().zip([self.size.x, 0]) {
            span.clear();
            span.resize(count, outside);
        }
        for (from, to) in edges(corners) {
            let rows = self.row_beyond(from.y.min(to.y))..self.row_beyond(from.y.max(to.y));
            let span = &mut self.spans[usize::from((to.y > from.y) == rises_on_right)];
            let lean = (to.x - from.x) / (to.y - from.y);
            for y in rows {
                let x = from.x + lean * (y as f32 + 0.5 - from.y);
                span[(y - tile_rows.start * TILE) as usize] =
                    ((x + 0.5) as i32).clamp(0, self.size.x);
            }
        }
    }

    fn tile(&self, x: i32, y: i32) -> &Tile {
        self.tiles.get((y * self.tiles_across + x) as usize).unwrap_or(&Tile::EMPTY)
    }

    /// Whether something nearer than `nearness` covers `pixel`.
    pub fn is_covered(&self, pixel: IVec2, nearness: f32) -> bool {
        let bit = pixel.y % TILE * TILE + pixel.x % TILE;
        self.tile(pixel.x / TILE, pixel.y / TILE).gaps(nearness) >> bit & 1 == 0
    }

    /// A pixel through which `footprint` shows. The search starts at the top, where the ground ends,
    /// or else in the tile of the last gap.
    pub fn next_gap(&self, footprint: &Footprint, last_gap: Option<IVec2>) -> Option<IVec2> {
        let [first, last] = footprint.pixels(self.size);
        let start = last_gap.unwrap_or(first) / TILE;
        for y in start.y..=last.y / TILE {
            let left = if y == start.y { start.x } else { first.x / TILE };
            for x in left..=last.x / TILE {
                let gaps = self.tile(x, y).gaps(footprint.nearness);
                if gaps == 0 {
                    continue;
                }
                let corner = IVec2::new(x, y) * TILE;
                let low = (first - corner).max(IVec2::ZERO);
                let high = (last - corner).min(IVec2::splat(TILE - 1));
                let rows = EACH_ROW << (low.y * TILE) & EACH_ROW >> ((TILE - 1 - high.y) * TILE);
                let gaps = gaps & (rows * row_bits(low.x, high.x + 1));
                if gaps != 0 {
                    let bit = gaps.trailing_zeros() as i32;
                    return Some(corner + IVec2::new(bit % TILE, bit / TILE));
                }
            }
        }
        None
    }

    /// `footprint`, made wider and nearer by as much as the polygons over it may be wrong. That has
    /// the effect of paring the rim of all of them together, and opens no seam between them.
    pub fn with_slack(&self, footprint: &Footprint) -> Footprint {
        let [first, last] = footprint.pixels(self.size).map(|pixel| pixel / TILE);
        let mut wider = *footprint;
        let mut most = 0.0f32;
        for y in first.y..=last.y {
            for x in first.x..=last.x {
                let slack = self.tile(x, y).slack;
                let corner = (IVec2::new(x, y) * TILE).as_vec2();
                wider.low = wider.low.min(corner.max(footprint.low) - slack);
                wider.high = wider.high.max((corner + TILE as f32).min(footprint.high) + slack);
                most = if slack > most { slack } else { most };
            }
        }
        Footprint { nearness: self.scale.advance(footprint.nearness, most), ..wider }
    }
}
