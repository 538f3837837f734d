//! Normals from a robust plane fit to each point's nearest neighbours.

use super::frame::Frame;
use super::records::{normal_of, set_normal};
use crate::{UpAxis, normal};
use glam::{DMat3, DVec3, Vec3};

/// Fewer points than this seldom show the shape of their surface.
pub(super) const FEWEST_POINTS: usize = 256;
const NEIGHBOURS: usize = 16;

/// Gives a normal to each of `records` that has none, from its neighbours among them.
pub(super) fn fill(records: &mut [u32], frame: &Frame, up: UpAxis) {
    let stride = frame.schema.stride();
    if records.chunks_exact(stride).all(|record| normal_of(record) != normal::NONE) {
        return;
    }
    let positions = frame.schema.positions(records);
    let bounds = crate::Bounds::of(positions.iter().copied());
    let (center, size) = (bounds.center(), bounds.size().max_element().max(f64::MIN_POSITIVE));
    let tree =
        super::nearest::KdTree::new(positions.iter().map(|&p| ((p - center) / size).as_vec3()));
    let up = if up == UpAxis::Y { Vec3::Y } else { Vec3::Z };
    let mut neighbours = Vec::new();
    for (position, index) in tree.points() {
        let record = &mut records[index * stride..][..stride];
        if normal_of(record) != normal::NONE {
            continue;
        }
        tree.nearest::<NEIGHBOURS>(position, &mut neighbours);
        neighbours.iter_mut().for_each(|neighbour| *neighbour -= position);
        let fitted = robust_normal(&neighbours).unwrap_or(up);
        // The scanner's side is unknown. Ground faces up, and walls face one fixed way, so that
        // neighbours agree.
        let toward = up * 4.0 + Vec3::new(0.83, 0.47, 0.29);
        set_normal(record, normal::encode(if fitted.dot(toward) < 0.0 { -fitted } else { fitted }));
    }
}

/// The normal of the plane that most of `offsets` lie in. Each refit gives less weight to points
/// far from the last plane, so noise and the other face of an edge stop tilting it.
fn robust_normal(offsets: &[Vec3]) -> Option<Vec3> {
    let (mut normal, mut center) = fit(offsets, |_| 1.0)?;
    for _ in 0..2 {
        let mut misses = [0.0; NEIGHBOURS];
        let miss = |offset: Vec3| (offset - center).dot(normal).powi(2);
        misses.iter_mut().zip(offsets).for_each(|(slot, &offset)| *slot = miss(offset));
        // Squares order as their bits do.
        let by_size = |miss: &f32| miss.to_bits();
        let median =
            *misses[..offsets.len()].select_nth_unstable_by_key(offsets.len() / 2, by_size).1;
        if median == 0.0 {
            break;
        }
        let refit = fit(offsets, |offset| (1.0 + miss(offset) / (4.0 * median)).powi(-2));
        (normal, center) = refit.unwrap_or((normal, center));
    }
    Some(normal)
}

/// The normal and the centre of the weighted least-squares plane, if the points span one.
fn fit(offsets: &[Vec3], weight: impl Fn(Vec3) -> f32) -> Option<(Vec3, Vec3)> {
    let (mut total, mut sum, mut squares, mut products) = (0.0, Vec3::ZERO, Vec3::ZERO, Vec3::ZERO);
    for &offset in offsets {
        let weight = weight(offset);
        let weighted = offset * weight;
        total += weight;
        sum += weighted;
        squares += weighted * offset;
        products += weighted * Vec3::new(offset.y, offset.z, offset.x);
    }
    let center = sum / total;
    let squares = (squares - sum * center).as_dvec3();
    let products = (products - sum * Vec3::new(center.y, center.z, center.x)).as_dvec3();
    let spread = squares.element_sum();
    let ([xx, yy, zz], [xy, yz, zx]) = ((squares / spread).into(), (products / spread).into());
    let [x, y, z] = [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]].map(DVec3::from);
    // The covariance's least eigenvector is its adjugate's greatest, which squaring brings out.
    let mut power = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let trace = power.x_axis.x + power.y_axis.y + power.z_axis.z;
    if trace.is_nan() || trace < 1e-6 {
        return None;
    }
    power *= 1.0 / trace;
    (0..4).for_each(|_| power *= power);
    let columns = [power.x_axis, power.y_axis, power.z_axis];
    let longest =
        columns.into_iter().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    Some((longest?.try_normalize()?.as_vec3(), center))
}
