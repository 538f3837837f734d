//! Virtanen's vertex dereferencing: six vertices read the same point, and each takes its corner.

use crate::Primitive;

pub(super) fn primitive(is_near: bool) -> Primitive {
    if is_near { Primitive::VertexQuad } else { Primitive::Pixel }
}
