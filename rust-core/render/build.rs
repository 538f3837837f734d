//! Compiles the WGSL in `shaders/` to SPIR-V, and the kernels to HLSL as well.

#[path = "compile/hlsl.rs"]
mod hlsl;
#[path = "compile/plain_loads.rs"]
mod plain_loads;
#[path = "compile/source.rs"]
mod source;

use naga::back::spv;
use naga::valid::ModuleInfo;
use naga::{Module, ShaderStage};
use std::path::{Path, PathBuf};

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
    let words = plain_loads::rewrite(&words);
    write(&format!("{name}.words"), format!("{words:?}"));
}

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    let shaders = Path::new("shaders");
    for family in source::FAMILIES {
        for (name, on) in family.kernels {
            let wgsl = family.wgsl(shaders, on);
            write_spirv(name, &source::parse(&wgsl), ShaderStage::Compute, "main");
            write(&format!("{name}.hlsl"), hlsl::translate(&wgsl));
        }
    }
    let raster = source::parse(&source::join(
        shaders,
        &[("FULL", true), ("EFFECTS", true)],
        &["point", "effects", "raster"],
    ));
    for entry in &raster.0.entry_points {
        write_spirv(&entry.name, &raster, entry.stage, &entry.name);
    }
    let geometry = std::fs::read_to_string("shaders/quad.geom.words").expect("a shader is missing");
    write("quad_geometry.words", format!("[{geometry}]"));
}
