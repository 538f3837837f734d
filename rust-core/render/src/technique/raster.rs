//! What the techniques that use the rasteriser share: Virtanen's near and far passes, with detail
//! as a number of instances, and Botsch's two passes for blending.

use crate::plan::table::{Item, Table, add_batches};
use crate::plan::{Command, Plan, Primitive, Rect};
use crate::{Kernel, RenderSettings, SplatShape};

/// A node whose splats stay below this radius is far: its points cover every pixel by themselves.
const FAR_RADIUS: f32 = 0.9;
/// Small enough that a node's last instance wastes few vertices.
const MERGED_BATCH: u32 = 256;

pub(super) fn draw(
    choose: fn(bool) -> Primitive,
    settings: &RenderSettings,
    table: &mut Table,
    written: Rect,
    plan: &mut Plan,
) {
    if !table.items.is_empty() {
        let paraboloid = settings.splat_shape == SplatShape::Paraboloid;
        plan.commands.push(Command::BeginRaster { accumulates: false, paraboloid });
        let first_draw = plan.commands.len();
        add_draws(choose, settings.merge_draws, table, plan);
        let draws = first_draw..plan.commands.len();
        plan.commands.push(Command::EndRaster);
        if settings.blend {
            plan.commands.push(Command::BeginRaster { accumulates: true, paraboloid });
            let first_copy = plan.commands.len();
            plan.commands.extend_from_within(draws);
            for command in &mut plan.commands[first_copy..] {
                if let Command::Draw { constants, .. } = command {
                    constants[3] = 1;
                }
            }
            plan.commands.push(Command::EndRaster);
        }
    }
    plan.over_pixels(Kernel::Resolve, written);
}

fn add_draws(choose: fn(bool) -> Primitive, merge: bool, table: &mut Table, plan: &mut Plan) {
    let state = |item: &Item| (choose(item.radius > FAR_RADIUS), item.pages);
    table.items.sort_unstable_by_key(|item| (state(item), item.draw, item.points.start));
    for group in table.items.chunk_by(|a, b| merge && state(a) == state(b)) {
        let (primitive, pages) = state(&group[0]);
        // Unmerged, an instance is one of the node's subsets, so more detail is no more calls.
        let batch = if merge {
            MERGED_BATCH
        } else {
            group[0].subset.min(group[0].points.len() as u32).max(1)
        };
        let first = table.rows.len() as u32;
        group.iter().for_each(|item| add_batches(&mut table.rows, item, batch));
        let vertices = batch * if primitive == Primitive::VertexQuad { 6 } else { 1 };
        let instances = table.rows.len() as u32 - first;
        for eye in 0..plan.eyes {
            plan.commands.push(Command::Draw {
                primitive,
                pages,
                vertices,
                instances,
                constants: [first, 0, eye, 0],
            });
        }
    }
}
