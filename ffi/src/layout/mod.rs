//! Asserts the table of sizes and offsets that the C# tests compare their own with.

use crate::import::{arrays::*, options::*};
use crate::life::{bodies::*, clouds::*, event::*, start::*};
use crate::physics::{colliders::*, hulls::*, *};
use crate::render::{chooser::*, kernel::*, native::*, plan::*, sprites::*, tags::*, view::*, *};
use crate::world::{appearance::*, clip::*, cloud::*, edit::*, event::*, info::*, light::*};
use crate::world::{effects::*, query::*, region::*, request::*, sample::*, settings::*, *};
use crate::{geometry::*, job::*, unity::*};

macro_rules! layouts {
    ($($name:ident $size:literal: $($field:ident $offset:literal)*;)*) => {
        const _: () = {$(
            assert!(size_of::<$name>() == $size, "run `cargo xtask generate`, and leave no padding");
            $(assert!(std::mem::offset_of!($name, $field) == $offset);)*
        )*};
    };
}

include!("table.rs");
