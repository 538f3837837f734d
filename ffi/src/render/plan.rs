//! Plans, for an engine that draws through its own compute API.

use super::MoteRenderer;
use super::view::{MoteFrame, MoteView, read_view};
use crate::support::prelude::*;
use crate::world::MoteWorld;
use mote_runtime::render::{BufferId, Command, Technique};
use mote_runtime::scene::check_range;
use mote_runtime::{ErrorKind, Renderer};
use std::time::Duration;

/// The one uniform buffer. Every other is a storage buffer.
pub const MOTE_BUFFER_UNIFORM: u32 = 0;
/// The picture, which you make: a `MotePixel` for each pixel of each eye.
pub const MOTE_BUFFER_PICTURE: u32 = 7;
/// After the dispatches of a frame whose rectangle is not empty, its first word counts the deposits.
pub const MOTE_BUFFER_DEPOSITS: u32 = 4;

/// What a command does.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteCommandKind {
    /// Make `buffer` with `bytes`, in place of any of that number. Its contents do not matter.
    Create = 0,
    /// Free `buffer`, once earlier frames have finished with it.
    Destroy = 1,
    /// Copy `word_count` words, from `data_word` of the plan's data to `buffer_word` of `buffer`.
    Upload = 2,
    /// Run `groups` workgroups of `kernel`, with `bindings` and `constants`.
    Dispatch = 3,
}

/// One step of a plan. Each must see all that earlier ones wrote. The layout never changes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteCommand {
    pub kind: MoteCommandKind,
    /// A small number that names a buffer from plan to plan.
    pub buffer: u32,
    pub bytes: u64,
    pub buffer_word: u32,
    pub data_word: u32,
    pub word_count: u32,
    /// An index for `mote_get_kernel`.
    pub kernel: u32,
    /// The buffer at each binding of set 0. Bindings 0 to 3 are only read.
    pub bindings: [u32; 8],
    /// The push constants.
    pub constants: [u32; 4],
    /// Along x, y and z, each at most 65,535.
    pub groups: [u32; 3],
    /// Zero.
    pub reserved: u32,
}

impl MoteCommand {
    fn of(command: &Command) -> Result<Self> {
        use MoteCommandKind::{Create, Destroy, Dispatch, Upload};
        // SAFETY: zeros are valid numbers, and the first kind.
        let zeros: Self = unsafe { std::mem::zeroed() };
        Ok(match *command {
            Command::Create { buffer, bytes, .. } => {
                Self { kind: Create, buffer: buffer.0, bytes, ..zeros }
            }
            Command::Destroy { buffer, .. } => Self { kind: Destroy, buffer: buffer.0, ..zeros },
            Command::Upload { buffer, first_word, ref data, .. } => Self {
                kind: Upload,
                buffer: buffer.0,
                buffer_word: first_word,
                data_word: data.start,
                word_count: data.end - data.start,
                ..zeros
            },
            Command::Dispatch { kernel, pages, groups, constants, .. } => {
                const { assert!(BufferId::UNIFORM.0 == MOTE_BUFFER_UNIFORM) };
                const { assert!(BufferId::PICTURE.0 == MOTE_BUFFER_PICTURE) };
                const { assert!(BufferId::DEPOSITS.0 == MOTE_BUFFER_DEPOSITS) };
                let (kernel, bindings) = (kernel as u32, BufferId::bindings(pages).map(|id| id.0));
                Self { kind: Dispatch, kernel, bindings, constants, groups, ..zeros }
            }
            _ => {
                let cause = "the plan needs the rasteriser";
                return Err(Error::new(ErrorKind::Unsupported, cause, "Use the compute technique"));
            }
        })
    }
}

/// All the GPU work of one view's frame. Its arrays last until the renderer is next used to plan.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MotePlan {
    /// Buffers are created, destroyed and uploaded to before anything is dispatched.
    pub commands: *const MoteCommand,
    /// The 32-bit words that uploads copy from.
    pub data: *const u32,
    pub command_count: u32,
    pub data_words: u32,
}

/// What you can run. A later kind of command appears only in the plans of hosts that ask for it here.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MotePlannerOptions {
    pub size: u32,
    /// Must be zero.
    pub reserved: u32,
    /// The most bytes that you can bind as one storage buffer: at least the default, 128 MiB.
    pub largest_buffer: u64,
}

/// What Vulkan requires of every device.
const LEAST_LARGEST_BUFFER: u64 = 128 << 20;

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MotePlannerOptions {
    fn defaults() -> Self {
        Self { size: 0, reserved: 0, largest_buffer: LEAST_LARGEST_BUFFER }
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

/// Fills `options` with the least that a host must offer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_planner_options(
    options: *mut MotePlannerOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Makes a renderer that touches no GPU, and gives plans for you to run. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_create_planner(
    world: MoteWorld,
    options: *const MotePlannerOptions,
    renderer: *mut MoteRenderer,
) -> MoteResult {
    call(|| {
        let renderer = pointer::output(renderer, "renderer")?;
        let largest_buffer = sized::read_or_defaults(options, "options")?.largest_buffer;
        *renderer =
            MoteRenderer::new(Renderer::planner(&world.get()?.world, largest_buffer)?, None);
        Ok(())
    })
}

fn planner(renderer: &mut Renderer) -> Result<&mut Renderer> {
    // Only a renderer on a Vulkan device has the rasteriser.
    if renderer.supports(Technique::Points) {
        let remedy = "Use one from mote_renderer_create_planner";
        return Err(Error::invalid("this renderer runs its own plans", remedy));
    }
    Ok(renderer)
}

/// Plans one frame of a view. Every plan of a renderer must be run once, in order, though its
/// dispatches may be left out. After a failure there is nothing to run. `frame` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_renderer_plan(
    renderer: MoteRenderer,
    view: *const MoteView,
    plan: *mut MotePlan,
    plan_size: u32,
    frame: *mut MoteFrame,
    frame_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(plan, plan_size, "plan")?;
        let frame = Output::optional(frame, frame_size, "frame")?;
        let (id, view, coverage) = read_view(view)?;
        renderer.with(|object| {
            let plan = planner(&mut object.renderer)?.plan(id, &view, coverage)?;
            object.commands.clear();
            for command in &plan.commands {
                object.commands.push(MoteCommand::of(command)?);
            }
            output.set(MotePlan {
                commands: object.commands.as_ptr(),
                data: plan.data.as_ptr(),
                command_count: object.commands.len() as u32,
                data_words: plan.data.len() as u32,
            });
            frame.set(plan.into());
            Ok(())
        })
    })
}

/// Tells a planner how long the GPU took to run a plan of a view, after which `plans_ago` more of
/// that view have been made. Without it, `target_frame_ms` does nothing. A view or a plan that has
/// been forgotten is no error.
#[unsafe(no_mangle)]
pub extern "C" fn mote_renderer_report_gpu_time(
    renderer: MoteRenderer,
    view_id: u64,
    plans_ago: u32,
    gpu_ms: f64,
) -> MoteResult {
    call(|| {
        check_range("GPU time in milliseconds", gpu_ms, 0.0..=3_600_000.0)?;
        let time = Duration::from_secs_f64(gpu_ms / 1e3);
        renderer.with(|object| {
            planner(&mut object.renderer)?.report_gpu_time(view_id, plans_ago, time);
            Ok(())
        })
    })
}

/// Tells a planner what a view's plan left in `MOTE_BUFFER_DEPOSITS`, for the statistics.
#[unsafe(no_mangle)]
pub extern "C" fn mote_renderer_report_deposits(
    renderer: MoteRenderer,
    view_id: u64,
    deposits: u64,
) -> MoteResult {
    call(|| {
        renderer.with(|object| {
            planner(&mut object.renderer)?.report_deposits(view_id, deposits);
            Ok(())
        })
    })
}

/// Call it when a plan's buffer cannot be made, after dropping that plan and freeing every buffer.
/// The planner starts again with half the memory for points. It fails if there is no less to use.
#[unsafe(no_mangle)]
pub extern "C" fn mote_renderer_shrink(renderer: MoteRenderer) -> MoteResult {
    call(|| {
        if renderer.with(|object| Ok(planner(&mut object.renderer)?.shrink()))? {
            return Ok(());
        }
        let cause = "the GPU has no memory left for points";
        Err(Error::new(ErrorKind::OutOfMemory, cause, "Lower the resolution, or free GPU memory"))
    })
}
