//! UnityPIC's delayed expansion, in compute shaders with 32-bit atomics.

use crate::Kernel;
use crate::plan::table::{Item, Table, add_batches};
use crate::plan::{Command, Plan, Rect};

const GROUP_SIZE: u32 = 64;
const MOST_GROUPS: u32 = 65_535;

/// A thread takes many small points, to read its draw once, but few large ones, which it stamps alone.
fn batch_size(item: &Item) -> u32 {
    GROUP_SIZE * (128.0 / (item.radius * item.radius)).clamp(2.0, 32.0) as u32
}

fn blend_kernel(depth: Kernel) -> Kernel {
    match depth {
        Kernel::DepthFull => Kernel::BlendFull,
        Kernel::DepthStereo => Kernel::BlendStereo,
        Kernel::DepthFullStereo => Kernel::BlendFullStereo,
        _ => Kernel::Blend,
    }
}

pub(super) fn draw(table: &mut Table, written: Rect, plan: &mut Plan) {
    plan.over_pixels(Kernel::Clear, plan.bounds);
    let depth_start = plan.commands.len();
    table
        .items
        .sort_unstable_by_key(|item| (item.is_full, item.pages, item.draw, item.points.start));
    for group in table.items.chunk_by(|a, b| (a.is_full, a.pages) == (b.is_full, b.pages)) {
        let kernel = match (group[0].is_full, plan.eyes) {
            (false, 1) => Kernel::Depth,
            (true, 1) => Kernel::DepthFull,
            (false, _) => Kernel::DepthStereo,
            (true, _) => Kernel::DepthFullStereo,
        };
        let start = table.rows.len() as u32;
        group.iter().for_each(|item| add_batches(&mut table.rows, item, batch_size(item)));
        let end = table.rows.len() as u32;
        for first in (start..end).step_by(MOST_GROUPS as usize) {
            let groups = [(end - first).min(MOST_GROUPS), 1, 1];
            plan.commands.push(Command::Dispatch {
                kernel,
                pages: group[0].pages,
                groups,
                constants: [first, 0, 0, 0],
            });
        }
    }
    let blend_start = plan.commands.len();
    plan.commands.extend_from_within(depth_start..);
    for command in &mut plan.commands[blend_start..] {
        if let Command::Dispatch { kernel, .. } = command {
            *kernel = blend_kernel(*kernel);
        }
    }
    plan.over_pixels(Kernel::Expand, written);
}
