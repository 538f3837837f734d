//! The ways of drawing. Each turns the table's items into batches and commands.

pub(crate) mod batching;
mod compute;
mod geometry;
mod points;
pub(crate) mod pyramid;
mod raster;
mod vertex;

use crate::plan::table::Table;
use crate::plan::{Plan, Rect};
use crate::{RenderSettings, Technique};
use pyramid::Pyramid;

/// Draws the items, and writes the pixels of `written` in the picture.
pub(crate) fn draw(
    settings: &RenderSettings,
    table: &mut Table,
    written: Rect,
    pyramid: &Pyramid,
    has_normals: bool,
    plan: &mut Plan,
) {
    match settings.technique {
        Technique::Compute => compute::draw(table, written, pyramid, has_normals, plan),
        Technique::Points => raster::draw(points::primitive, settings, table, written, plan),
        Technique::Vertex => raster::draw(vertex::primitive, settings, table, written, plan),
        Technique::Geometry => raster::draw(geometry::primitive, settings, table, written, plan),
    }
}
