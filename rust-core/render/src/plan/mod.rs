//! The frame plan: a short list of uploads and dispatches that names no graphics API.

mod constants;
mod extent;
mod intensity;
mod palettes;
mod planner;
mod refinement;
pub(crate) mod table;
mod tags;
mod view_state;

pub use planner::{Coverage, Planner};
pub use view_state::{FrameStats, ViewState};

use crate::Kernel;
use glam::UVec2;
use std::ops::Range;

/// Names a buffer that an executor keeps from plan to plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BufferId(pub u32);

impl BufferId {
    /// The frame's constants: the only uniform buffer. Every other is a storage buffer.
    pub const UNIFORM: Self = Self(0);
    /// The picture, which the executor makes and no command does.
    pub const PICTURE: Self = Self(7);
    /// After a plan that [counts deposits](Plan::counts_deposits), the first word is their number.
    pub const DEPOSITS: Self = Self::KEYS;
    /// The draws and batches.
    pub(crate) const TABLE: Self = Self(1);
    pub(crate) const KEYS: Self = Self(4);
    pub(crate) const SUMS: Self = Self(5);
    pub(crate) const SURFACE: Self = Self(6);

    /// The buffer at each binding of set 0, for a command that names `pages`. The first four are only read.
    pub fn bindings([points, masks]: [Self; 2]) -> [Self; 8] {
        [
            Self::UNIFORM,
            Self::TABLE,
            points,
            masks,
            Self::KEYS,
            Self::SUMS,
            Self::SURFACE,
            Self::PICTURE,
        ]
    }

    pub(crate) fn page(index: usize) -> Self {
        Self(8 + index as u32)
    }
}

/// What the rasteriser makes of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Primitive {
    /// One pixel, from one vertex.
    Pixel,
    /// A quad, from six vertices.
    VertexQuad,
    /// A quad, from one vertex and a geometry shader.
    GeometryQuad,
}

/// One step of a plan. Each sees all that earlier ones wrote. Buffers are created, destroyed and
/// uploaded to before anything is dispatched or drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Makes a buffer, whose contents do not matter, replacing any of the same name.
    #[non_exhaustive]
    Create {
        /// Its name.
        buffer: BufferId,
        /// Its size.
        bytes: u64,
    },
    /// Frees a buffer, once earlier frames have finished with it.
    #[non_exhaustive]
    Destroy {
        /// Its name.
        buffer: BufferId,
    },
    /// Copies words of [`Plan::data`] into a buffer.
    #[non_exhaustive]
    Upload {
        /// The buffer.
        buffer: BufferId,
        /// The first word written.
        first_word: u32,
        /// The words to copy.
        data: Range<u32>,
    },
    /// Runs a kernel.
    #[non_exhaustive]
    Dispatch {
        /// The kernel.
        kernel: Kernel,
        /// What [`BufferId::bindings`] needs.
        pages: [BufferId; 2],
        /// The workgroups along x, y and z, each at most 65,535.
        groups: [u32; 3],
        /// The push constants.
        constants: [u32; 4],
    },
    /// Starts a pass of the rasteriser. Only techniques other than compute plan one.
    #[doc(hidden)]
    BeginRaster {
        /// Whether it sums colours over the depths that the pass before left.
        accumulates: bool,
        /// Whether splats bulge.
        paraboloid: bool,
    },
    /// Draws instances of batches.
    #[doc(hidden)]
    Draw {
        /// What each point becomes.
        primitive: Primitive,
        /// The buffers at bindings 2 and 3.
        pages: [BufferId; 2],
        /// The vertices of one instance.
        vertices: u32,
        /// The instances.
        instances: u32,
        /// The push constants, of which the third is the eye.
        constants: [u32; 4],
    },
    /// Ends the pass, and copies what it drew to the sums and surface buffers.
    #[doc(hidden)]
    EndRaster,
}

/// Pixels of one eye's picture, from `min` up to but not including `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    /// The top left pixel.
    pub min: UVec2,
    /// One past the bottom right pixel.
    pub max: UVec2,
}

impl Rect {
    /// The width and height.
    pub fn size(&self) -> UVec2 {
        self.max.saturating_sub(self.min)
    }

    /// Whether there are no pixels.
    pub fn is_empty(&self) -> bool {
        self.size().min_element() == 0
    }
}

/// All the GPU work of one view's frame. Every plan of a planner must be run, once and in order.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    /// The steps.
    pub commands: Vec<Command>,
    /// What the uploads copy from.
    pub data: Vec<u32>,
    /// The size of one eye's picture.
    pub size: UVec2,
    /// The eyes, which lie side by side in the picture.
    pub eyes: u32,
    /// The pixels of each eye that may hold a point.
    pub bounds: Rect,
    /// Whether the engine should light any pixel.
    pub has_lit_pixels: bool,
    /// Tells it from every other plan of the process, and grows with time.
    #[doc(hidden)]
    pub serial: u64,
}

impl Plan {
    /// The workgroup of a kernel with a thread for each pixel or cell. It is wide, as buffers are
    /// stored row by row.
    pub(crate) const TILE: UVec2 = UVec2::new(64, 2);

    /// The size of the picture with all its eyes.
    pub fn picture_size(&self) -> UVec2 {
        UVec2::new(self.size.x * self.eyes, self.size.y)
    }

    /// Whether it does more than upload.
    #[doc(hidden)]
    pub fn draws(&self) -> bool {
        self.commands.iter().any(|command| matches!(command, Command::Dispatch { .. }))
    }

    /// Whether running it leaves a count in [`BufferId::DEPOSITS`].
    pub fn counts_deposits(&self) -> bool {
        let rasterises = self.commands.contains(&Command::EndRaster);
        self.draws() && !self.bounds.is_empty() && !rasterises
    }

    /// The plan's uploads alone, for a frame that nobody will see.
    #[must_use]
    #[doc(hidden)]
    pub fn without_drawing(&self) -> Self {
        let mut plan = self.clone();
        plan.commands.retain(|command| {
            matches!(
                command,
                Command::Create { .. } | Command::Destroy { .. } | Command::Upload { .. }
            )
        });
        plan
    }

    pub(crate) fn create(&mut self, buffer: BufferId, bytes: u64) {
        self.commands.push(Command::Create { buffer, bytes });
    }

    pub(crate) fn destroy(&mut self, buffer: BufferId) {
        self.commands.push(Command::Destroy { buffer });
    }

    /// Adds an upload, and returns its words to be filled.
    pub(crate) fn upload(&mut self, buffer: BufferId, first_word: u32, words: usize) -> &mut [u32] {
        let start = self.data.len();
        self.data.resize(start + words, 0);
        self.commands.push(Command::Upload {
            buffer,
            first_word,
            data: start as u32..self.data.len() as u32,
        });
        &mut self.data[start..]
    }

    /// Runs a kernel once for each pixel of `rect`, in each eye.
    pub(crate) fn over_pixels(&mut self, kernel: Kernel, rect: Rect) {
        self.over_tiles(kernel, rect, Self::TILE, [0, 0]);
    }

    /// Runs a workgroup for each `tile` of `rect`, in each eye. The constants are the rectangle's
    /// lowest x and y, and then `more`.
    pub(crate) fn over_tiles(&mut self, kernel: Kernel, rect: Rect, tile: UVec2, more: [u32; 2]) {
        if !rect.is_empty() {
            self.commands.push(Command::Dispatch {
                kernel,
                pages: [BufferId::TABLE; 2],
                groups: [rect.size().x.div_ceil(tile.x), rect.size().y.div_ceil(tile.y), self.eyes],
                constants: [rect.min.x, rect.min.y, more[0], more[1]],
            });
        }
    }
}
