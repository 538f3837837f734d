//! A kernel's WGSL as HLSL for shader model 5.0, which Direct3D 11 and Unity's translators take.
//!
//! Engines lay out the structs of constant buffers in different ways on different APIs. So naga is
//! asked to read the frame and the call as raw bytes, and those reads go to arrays of `uint4`.

use super::source::parse;
use naga::back::hlsl;
use naga::compact::{KeepUnused, compact};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{AddressSpace, ResourceBinding, StorageAccess};
use std::fmt::Write;

/// By binding, whatever the WGSL calls them: engines bind by name. The last holds the push constants.
const NAMES: [&str; 9] = [
    "MoteFrame",
    "MoteTable",
    "MotePoints",
    "MoteMasks",
    "MoteKeys",
    "MoteSums",
    "MoteSurface",
    "MotePicture",
    "MoteCall",
];
const CALL_BINDING: u32 = 8;

/// The HLSL of the kernel in `wgsl`.
pub fn translate(wgsl: &str) -> String {
    let (mut module, _) = parse(wgsl);
    compact(&mut module, KeepUnused::No);
    let mut options = hlsl::Options {
        shader_model: hlsl::ShaderModel::V5_0,
        force_loop_bounding: false,
        restrict_indexing: false,
        ..Default::default()
    };
    let mut layouter = naga::proc::Layouter::default();
    layouter.update(module.to_ctx()).expect("a valid module has a layout");
    let mut constant_buffers = Vec::new();
    for (_, global) in module.global_variables.iter_mut() {
        if global.space == AddressSpace::Immediate {
            global.binding = Some(ResourceBinding { group: 0, binding: CALL_BINDING });
        }
        let Some(binding) = global.binding else { continue };
        let (register, name) = (binding.binding, NAMES[binding.binding as usize]);
        global.name = Some(name.into());
        options.binding_map.insert(binding, hlsl::BindTarget { register, ..Default::default() });
        if matches!(global.space, AddressSpace::Uniform | AddressSpace::Immediate) {
            global.space = AddressSpace::Storage { access: StorageAccess::LOAD };
            constant_buffers.push((name, register, layouter[global.ty].size.div_ceil(16)));
        }
    }
    let info = Validator::new(ValidationFlags::all(), Capabilities::default())
        .validate(&module)
        .expect("storage holds whatever a uniform buffer can");
    let mut text = String::new();
    hlsl::Writer::new(&mut text, &options, &Default::default())
        .write(&module, &info, None)
        .expect("a valid module compiles");
    for (name, register, rows) in constant_buffers {
        let raw = format!("ByteAddressBuffer {name} : register(t{register});\n");
        assert!(text.contains(&raw), "naga no longer declares {name} as a raw buffer");
        text = text.replace(&format!("{name}.Load"), &format!("{name}Load"));
        text = text.replace(&raw, &constant_buffer(name, register, rows));
    }
    text.lines().map(|line| plain_access(line).unwrap_or(line.into()) + "\n").collect()
}

/// naga makes an atomic load or store a read-modify-write, which a GPU pays for at every point.
/// An aligned word is loaded and stored whole anyway, and no kernel loads one that it also changes.
fn plain_access(line: &str) -> Option<String> {
    let (indent, statement) = line.split_at(line.len() - line.trim_start().len());
    if let Some(exchange) = statement.strip_prefix("{ uint dummy = 0; ") {
        let store =
            exchange.strip_suffix(", dummy); }")?.replace(".InterlockedExchange(", ".Store(");
        return Some(format!("{indent}{store});"));
    }
    let (result, call) = statement.strip_prefix("uint ")?.split_once("; ")?;
    let (buffer, address) =
        call.strip_suffix(&format!(", 0, {result});"))?.split_once(".InterlockedOr(")?;
    Some(format!("{indent}uint {result} = {buffer}.Load({address});"))
}

/// A constant buffer, and a function for each of a raw buffer's loads. No value spans two rows.
fn constant_buffer(name: &str, register: u32, rows: u32) -> String {
    let (array, row) = match rows {
        1 => (String::new(), format!("{name}Words")),
        _ => (format!("[{rows}]"), format!("{name}Words[at >> 4]")),
    };
    let mut text =
        format!("cbuffer {name} : register(b{register}) {{ uint4 {name}Words{array}; }}\n");
    for (width, value) in [
        ("4", "row"),
        ("3", "row.xyz"),
        ("2", "(at & 8u) != 0u ? row.zw : row.xy"),
        (
            "",
            "(at & 8u) != 0u ? ((at & 4u) != 0u ? row.w : row.z) : ((at & 4u) != 0u ? row.y : row.x)",
        ),
    ] {
        let body = format!("uint4 row = {row}; return {value};");
        let _ = writeln!(text, "uint{width} {name}Load{width}(uint at) {{ {body} }}");
    }
    text
}
