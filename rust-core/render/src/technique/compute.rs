//! UnityPIC's delayed expansion over a pixel pyramid, in compute shaders with 32-bit atomics.

use super::pyramid::Pyramid;
use crate::Kernel;
use crate::plan::table::{Features, Table, add_batches};
use crate::plan::{Command, Plan, Rect};
use glam::UVec2;

/// Sixteen points for each of a group's 64 threads, which read their draw once.
const BATCH_POINTS: u32 = 1024;
const MOST_GROUPS: u32 = 65_535;
/// The pixels that one workgroup of `expand.wgsl` writes.
const EXPANDED_TILE: UVec2 = UVec2::new(64, 8);

fn blend_kernel(depth: Kernel) -> Kernel {
    match depth {
        Kernel::DepthFull => Kernel::BlendFull,
        Kernel::DepthStereo => Kernel::BlendStereo,
        Kernel::DepthFullStereo => Kernel::BlendFullStereo,
        Kernel::DepthEffects => Kernel::BlendEffects,
        Kernel::DepthEffectsStereo => Kernel::BlendEffectsStereo,
        _ => Kernel::Blend,
    }
}

pub(super) fn draw(
    table: &mut Table,
    written: Rect,
    pyramid: &Pyramid,
    has_normals: bool,
    plan: &mut Plan,
) {
    let (merge, expand) = match has_normals {
        true => (Kernel::MergeNormals, Kernel::ExpandNormals),
        false => (Kernel::Merge, Kernel::Expand),
    };
    if !plan.bounds.is_empty() {
        plan.over_pixels(Kernel::Clear, plan.bounds);
        deposit(table, plan);
        for level in (1..=pyramid.top_level).rev() {
            let cells = Pyramid::cells_over(plan.bounds, level);
            plan.over_tiles(merge, cells, Plan::TILE, [level, 0]);
        }
    }
    plan.over_tiles(expand, written, EXPANDED_TILE, written.max.into());
}

/// The depth pass and the blend pass.
fn deposit(table: &mut Table, plan: &mut Plan) {
    let depth_start = plan.commands.len();
    table
        .items
        .sort_unstable_by_key(|item| (item.features, item.pages, item.draw, item.points.start));
    for group in table.items.chunk_by(|a, b| (a.features, a.pages) == (b.features, b.pages)) {
        let kernel = match (group[0].features, plan.eyes) {
            (Features::Plain, 1) => Kernel::Depth,
            (Features::Full, 1) => Kernel::DepthFull,
            (Features::Effects, 1) => Kernel::DepthEffects,
            (Features::Plain, _) => Kernel::DepthStereo,
            (Features::Full, _) => Kernel::DepthFullStereo,
            (Features::Effects, _) => Kernel::DepthEffectsStereo,
        };
        let start = table.rows.len() as u32;
        group.iter().for_each(|item| add_batches(&mut table.rows, item, BATCH_POINTS));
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
}
