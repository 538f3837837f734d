//! One pixel a point, at any distance: the far pass alone, and what an engine's point mesh draws.

use crate::Primitive;

pub(super) fn primitive(_is_near: bool) -> Primitive {
    Primitive::Pixel
}
