//! What a sheet holds, as `sprite.glsl` reads it.
//!
//! A point is one texel of four floats, since that is the widest format that every host has. Each
//! float carries 29 bits. The first three have 21 bits of position each, and a byte: the two halves
//! of the normal, and the size. The last has 24 bits of colour, intensity or class, and the flags.

use glam::{DAffine3, DVec3, UVec2};
use mote_scene::{
    Appearance, Block, ClassSet, Cloud, CloudSnapshot, ColorBy, ColorSource, LoadedNode, Mask,
    PointState,
};
use mote_store::{Bounds, normal};

const POSITION_BITS: u32 = 21;
pub(super) const POSITION_STEPS: f64 = ((1 << POSITION_BITS) - 1) as f64;
/// With these top bits a word is an ordinary float, which no GPU flushes or changes.
const ORDINARY_FLOAT: u32 = 1 << 29;
const HIDDEN: u32 = 1 << 24;
/// The colour is the point's paint, whatever the cloud is coloured by.
const PAINTED: u32 = 1 << 25;
const SELECTED: u32 = 1 << 26;
/// The largest node then has 2,048 rows, which OpenGL ES 3 allows.
const WIDTH: usize = 512;

/// The sRGB colours of a ramp, or of the classes.
pub(super) type Palette = [[u8; 3]; 256];

/// The contents of a texture with four 32-bit floats a texel, in rows from the first.
pub struct Texels {
    /// Its width and height.
    pub size: UVec2,
    /// Its texels.
    pub values: Vec<[f32; 4]>,
}

impl Texels {
    /// The bytes of a texel.
    pub const BYTES_A_POINT: u64 = 16;

    fn size_for(count: usize) -> UVec2 {
        UVec2::new(count.clamp(1, WIDTH) as u32, count.div_ceil(WIDTH).max(1) as u32)
    }

    pub(super) fn bytes_for(count: usize) -> u64 {
        u64::from(Self::size_for(count).element_product()) * Self::BYTES_A_POINT
    }

    fn of(mut values: Vec<[f32; 4]>) -> Self {
        let size = Self::size_for(values.len());
        values.resize(size.element_product() as usize, [0.0; 4]);
        Self { size, values }
    }

    pub(super) fn of_palette(palette: &Palette) -> Self {
        let texel = |&[red, green, blue]: &[u8; 3]| {
            [red, green, blue, 255].map(|channel| f32::from(channel) / 255.0)
        };
        Self::of(palette.iter().map(texel).collect())
    }
}

/// All that a node's sheet depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct NodeContent {
    block: u64,
    /// The mask's uid and version.
    edits: Option<(u64, u64)>,
    source: u8,
    classes: [u32; 8],
    show_strays: bool,
}

impl NodeContent {
    pub fn of(node: &LoadedNode, cloud: &Cloud) -> Self {
        let &Appearance { classes: ClassSet(classes), show_strays, .. } = cloud.appearance();
        Self {
            block: node.block.uid(),
            edits: node.mask.as_ref().map(|mask| (mask.uid(), mask.version())),
            source: color_source(cloud) as u8,
            classes,
            show_strays,
        }
    }
}

pub(super) fn color_source(cloud: &Cloud) -> ColorSource {
    ColorSource::of(cloud.appearance().color_by, cloud.info().attributes)
}

/// From the scan's coordinates to a node's space, which has the axes and units of its cloud's local
/// space, and its origin where the node's octants meet.
pub(super) fn scan_to_node(block: &Block, cloud: &Cloud) -> DAffine3 {
    DAffine3::from_mat3(cloud.scan_to_local().matrix3)
        * DAffine3::from_translation(-block.cube_center())
}

/// Holds a node's points, in its own space. Packed positions span it.
pub(super) fn bounds_in_node(block: &Block, cloud: &Cloud) -> Bounds {
    block.bounds().transformed(&scan_to_node(block, cloud))
}

/// A node to pack, with copies of what that needs, so that the world need not be locked.
pub(super) struct Order {
    node: LoadedNode,
    snapshot: CloudSnapshot,
    color_by: ColorBy,
    source: ColorSource,
    classes: ClassSet,
    show_strays: bool,
    scan_to_node: DAffine3,
    bounds: Bounds,
}

impl Order {
    pub fn new(node: &LoadedNode, cloud: &Cloud) -> Self {
        let look = cloud.appearance();
        Self {
            node: node.clone(),
            snapshot: cloud.snapshot().clone(),
            color_by: look.color_by,
            source: color_source(cloud),
            classes: look.classes,
            show_strays: look.show_strays,
            scan_to_node: scan_to_node(&node.block, cloud),
            bounds: bounds_in_node(&node.block, cloud),
        }
    }

    /// Points that are hidden keep their places, so that every prefix is still an even subsample.
    pub fn pack(&self) -> Texels {
        let block = &self.node.block;
        let to_steps =
            POSITION_STEPS / self.bounds.size().max(DVec3::splat(f64::MIN_POSITIVE.sqrt()));
        let turn = self.scan_to_node.matrix3.inverse().transpose().as_mat3();
        let texel = |index: usize| {
            let place = self.scan_to_node.transform_point3(block.position(index));
            let steps = ((place - self.bounds.min) * to_steps).round();
            let steps = steps.min(DVec3::splat(POSITION_STEPS)).as_uvec3();
            let surfel = block.surfel(index);
            let [first, second] =
                normal::encode(turn * normal::decode(surfel.normal)).to_le_bytes();
            let words = [
                steps.x | u32::from(first) << POSITION_BITS,
                steps.y | u32::from(second) << POSITION_BITS,
                steps.z | u32::from(surfel.size) << POSITION_BITS,
                self.look_of(index, Mask::state(&self.node.mask, index)),
            ];
            words.map(|word| f32::from_bits(word | ORDINARY_FLOAT))
        };
        Texels::of((0..block.len()).map(texel).collect())
    }

    fn look_of(&self, index: usize, state: PointState) -> u32 {
        let block = &self.node.block;
        let is_shown = state.is_visible()
            && self.classes.contains(block.class(index))
            && (self.show_strays || !block.is_stray(index));
        if !is_shown {
            return HIDDEN;
        }
        let color = || {
            let [red, green, blue] = self.node.color(index, &self.snapshot, self.color_by);
            u32::from_le_bytes([red, green, blue, 0])
        };
        let value = match self.source {
            _ if state.paint().is_some() => color() | PAINTED,
            ColorSource::Rgb => color(),
            ColorSource::Intensity => {
                block.points().intensities.get(block.rank(index)).copied().unwrap_or(0).into()
            }
            ColorSource::Class => block.class(index).into(),
            ColorSource::Height => 0,
        };
        if state.is_selected() { value | SELECTED } else { value }
    }
}
