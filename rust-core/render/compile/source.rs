//! Which WGSL makes each shader. `build.rs` and `cargo xtask generate` both include this file.

use naga::Module;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use std::path::Path;

/// Kernels that are made from the same WGSL, and differ only in their switches.
pub struct Family {
    /// Joined in this order. The last has the entry point.
    pub files: &'static [&'static str],
    /// The constants that choose a variant. Only functions may read them, since Unity's variants
    /// share one body.
    pub switches: &'static [&'static str],
    /// Each kernel's name, and the switches that are on in it.
    pub kernels: &'static [(&'static str, &'static [&'static str])],
}

/// Every kernel.
pub const FAMILIES: &[Family] = &[
    Family { files: &["cells", "clear"], switches: &[], kernels: &[("clear", &[])] },
    Family { files: &["pixels", "refine"], switches: &[], kernels: &[("refine", &[])] },
    Family { files: &["pixels", "resolve"], switches: &[], kernels: &[("resolve", &[])] },
    Family { files: &["pixels", "tags", "shade"], switches: &[], kernels: &[("shade", &[])] },
    Family { files: &["pixels", "tags", "finish"], switches: &[], kernels: &[("finish", &[])] },
    Family {
        files: &["pixels", "cells", "layer", "expand"],
        switches: &["NORMALS"],
        kernels: &[("expand", &[]), ("expand_normals", &["NORMALS"])],
    },
    Family {
        files: &["pixels", "cells", "layer", "merge"],
        switches: &["NORMALS"],
        kernels: &[("merge", &[]), ("merge_normals", &["NORMALS"])],
    },
    Family {
        files: &["point", "effects", "cells", "splat"],
        switches: &["BLEND_PASS", "FULL", "STEREO", "EFFECTS"],
        kernels: &[
            ("depth", &[]),
            ("depth_full", &["FULL"]),
            ("depth_stereo", &["STEREO"]),
            ("depth_full_stereo", &["FULL", "STEREO"]),
            ("depth_effects", &["FULL", "EFFECTS"]),
            ("depth_effects_stereo", &["FULL", "EFFECTS", "STEREO"]),
            ("blend", &["BLEND_PASS"]),
            ("blend_full", &["BLEND_PASS", "FULL"]),
            ("blend_stereo", &["BLEND_PASS", "STEREO"]),
            ("blend_full_stereo", &["BLEND_PASS", "FULL", "STEREO"]),
            ("blend_effects", &["BLEND_PASS", "FULL", "EFFECTS"]),
            ("blend_effects_stereo", &["BLEND_PASS", "FULL", "EFFECTS", "STEREO"]),
        ],
    },
];

impl Family {
    /// Each switch and its value, in the kernel that has those of `on`.
    pub fn values(&self, on: &[&str]) -> Vec<(&'static str, bool)> {
        assert!(on.iter().all(|name| self.switches.contains(name)), "{on:?} are not all switches");
        self.switches.iter().map(|switch| (*switch, on.contains(switch))).collect()
    }

    /// The source of the kernel that has the switches of `on`.
    pub fn wgsl(&self, shaders: &Path, on: &[&str]) -> String {
        join(shaders, &self.values(on), self.files)
    }
}

/// Joins `files` of the folder `shaders` behind `constants`, which choose the variant.
pub fn join(shaders: &Path, constants: &[(&str, bool)], files: &[&str]) -> String {
    let mut source: String =
        constants.iter().map(|(name, value)| format!("const {name} = {value};\n")).collect();
    for file in ["frame"].iter().chain(files) {
        source += &std::fs::read_to_string(shaders.join(format!("{file}.wgsl")))
            .expect("a shader is missing");
    }
    source
}

/// Parses and validates.
pub fn parse(source: &str) -> (Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::default() | Capabilities::IMMEDIATES)
            .validate(&module)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    (module, info)
}
