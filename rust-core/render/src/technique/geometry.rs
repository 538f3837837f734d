//! Virtanen's geometry shader method: `shaders/quad.geom` widens one vertex to a quad.

use crate::Primitive;

pub(super) fn primitive(is_near: bool) -> Primitive {
    if is_near { Primitive::GeometryQuad } else { Primitive::Pixel }
}
