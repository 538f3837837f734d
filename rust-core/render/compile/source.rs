//! Which WGSL makes each shader. `build.rs` and `cargo xtask generate` both include this file.

use naga::Module;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use std::path::Path;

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

/// The name and source of every kernel.
pub fn kernels(shaders: &Path) -> Vec<(String, String)> {
    let mut kernels = Vec::new();
    for (name, files) in [
        ("clear", &["cells", "clear"]),
        ("refine", &["pixels", "refine"]),
        ("resolve", &["pixels", "resolve"]),
    ] {
        kernels.push((name.to_owned(), join(shaders, &[], files)));
    }
    for name in ["shade", "finish"] {
        kernels.push((name.to_owned(), join(shaders, &[], &["pixels", "tags", name])));
    }
    for (suffix, normals) in [("", false), ("_normals", true)] {
        for name in ["expand", "merge"] {
            let files = ["pixels", "cells", "layer", name];
            kernels
                .push((format!("{name}{suffix}"), join(shaders, &[("NORMALS", normals)], &files)));
        }
    }
    for (pass, blend) in [("depth", false), ("blend", true)] {
        for (suffix, full, stereo) in [
            ("", false, false),
            ("_full", true, false),
            ("_stereo", false, true),
            ("_full_stereo", true, true),
            ("_effects", true, false),
            ("_effects_stereo", true, true),
        ] {
            let constants = [
                ("BLEND_PASS", blend),
                ("FULL", full),
                ("STEREO", stereo),
                ("EFFECTS", suffix.contains("effects")),
            ];
            kernels.push((
                format!("{pass}{suffix}"),
                join(shaders, &constants, &["point", "effects", "cells", "splat"]),
            ));
        }
    }
    kernels
}
