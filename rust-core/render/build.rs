//! Compiles the WGSL in `shaders/` to SPIR-V.

use naga::back::spv;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Module, ShaderStage};
use std::path::PathBuf;

/// Joins `files` behind `constants`, which choose the variant.
fn parse(constants: &[(&str, bool)], files: &[&str]) -> (Module, ModuleInfo) {
    let mut source: String =
        constants.iter().map(|(name, value)| format!("const {name} = {value};\n")).collect();
    for file in ["frame"].iter().chain(files) {
        source +=
            &std::fs::read_to_string(format!("shaders/{file}.wgsl")).expect("a shader is missing");
    }
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::default() | Capabilities::IMMEDIATES)
            .validate(&module)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    (module, info)
}

fn write(name: &str, bytes: impl AsRef<[u8]>) {
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    std::fs::write(folder.join(name), bytes).expect("OUT_DIR is writable");
}

fn write_spirv(
    name: &str,
    (module, info): &(Module, ModuleInfo),
    shader_stage: ShaderStage,
    entry_point: &str,
) {
    let mut flags = spv::WriterFlags::CLAMP_FRAG_DEPTH;
    flags.set(spv::WriterFlags::FORCE_POINT_SIZE, entry_point == "pixel_vertex");
    // Every loop is bounded and every divisor is constant, so naga's guards would only cost time.
    let options = spv::Options {
        lang_version: (1, 3),
        flags,
        force_loop_bounding: false,
        emit_int_div_checks: false,
        ..Default::default()
    };
    let pipeline = spv::PipelineOptions { shader_stage, entry_point: entry_point.into() };
    let words =
        spv::write_vec(module, info, &options, Some(&pipeline)).expect("a valid module compiles");
    write(&format!("{name}.words"), format!("{words:?}"));
}

fn write_kernel(name: &str, constants: &[(&str, bool)], files: &[&str]) {
    write_spirv(name, &parse(constants, files), ShaderStage::Compute, "main");
}

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    for name in ["clear", "expand", "resolve", "shade"] {
        write_kernel(name, &[], &["pixels", name]);
    }
    for (pass, blend) in [("depth", false), ("blend", true)] {
        for (suffix, full, stereo) in [
            ("", false, false),
            ("_full", true, false),
            ("_stereo", false, true),
            ("_full_stereo", true, true),
        ] {
            let constants = [("BLEND_PASS", blend), ("FULL", full), ("STEREO", stereo)];
            write_kernel(&format!("{pass}{suffix}"), &constants, &["point", "splat"]);
        }
    }
    let raster = parse(&[("FULL", true)], &["point", "raster"]);
    for entry in &raster.0.entry_points {
        write_spirv(&entry.name, &raster, entry.stage, &entry.name);
    }
    let geometry = std::fs::read_to_string("shaders/quad.geom.words").expect("a shader is missing");
    write("quad_geometry.words", format!("[{geometry}]"));
}
