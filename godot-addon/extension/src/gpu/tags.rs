//! A picture's tags as a texture, with a column for each value of a pixel's last byte.
//!
//! Row 0 has the emission and the opacity. Row 1 has whether the pixel is lit, and a shadow's darkness
//! or -1. Then each eye has four rows: the columns of the tag's motion, in clip space.

use super::camera::Camera;
use glam::{Affine3A, Mat4, UVec2, Vec3, Vec4};
use mote_runtime::render::{Shading, Tag};

pub const SIZE: UVec2 = UVec2::new(256, 10);
const PLAIN_AND_LIT: usize = 255;

type Column = [Vec4; SIZE.y as usize];

fn column(light: Vec4, shading: Shading, [left, right]: [Mat4; 2]) -> Column {
    let shading = match shading {
        Shading::Lit => Vec4::new(1.0, -1.0, 0.0, 0.0),
        Shading::Baked { shadow_darkness } => Vec4::new(0.0, shadow_darkness, 0.0, 0.0),
        _ => Vec4::new(0.0, -1.0, 0.0, 0.0),
    };
    std::array::from_fn(|row| match row {
        0 => light,
        1 => shading,
        2..6 => left.col(row - 2),
        _ => right.col(row - 6),
    })
}

/// The texels, row by row.
pub fn texels(tags: &[Tag], camera: &Camera) -> Vec<Vec4> {
    let at_rest = [Mat4::IDENTITY; 2];
    let plain = |shading| column(Vec3::ZERO.extend(1.0), shading, at_rest);
    let mut columns = vec![plain(Shading::Unlit); SIZE.x as usize];
    columns[PLAIN_AND_LIT] = plain(Shading::Lit);
    for (place, tag) in columns[1..].iter_mut().zip(tags) {
        let mut motion = at_rest;
        if tag.motion != Affine3A::IDENTITY {
            let in_view = Mat4::from(tag.motion).as_dmat4();
            motion = camera.projections.map(|lens| (lens * in_view * lens.inverse()).as_mat4());
        }
        *place = column(tag.emission.extend(tag.opacity), tag.shading, motion);
    }
    (0..SIZE.y as usize).flat_map(|row| columns.iter().map(move |column| column[row])).collect()
}
