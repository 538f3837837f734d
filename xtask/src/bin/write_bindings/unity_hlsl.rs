//! Rewrites a kernel's HLSL so that HLSLcc, with which Unity makes Metal and GLSL, can translate it.
//!
//! HLSLcc reads FXC's bytecode. It fails on three things, each only where FXC happens to choose
//! certain registers, so any change to a kernel could bring one on:
//!
//! - It takes the address of an atomic on a raw buffer for that of a struct's member.
//! - It cannot copy a `bool` through a register that it took for a float, as FXC does in a struct.
//! - In GLSL it extracts a vector's bit fields one by one, and the first may overwrite their source.

use anyhow::{Result, bail, ensure};

/// The buffers that may take atomics. `KernelBuffers.cs` has Unity make these as structured buffers.
const STRUCTURED: [&str; 3] = ["MoteKeys", "MoteSums", "MoteSurface"];
const ATOMICS: [&str; 7] = ["Add", "Min", "Max", "And", "Or", "Xor", "Exchange"];

const PROLOGUE: &str = "\
// Unity assigns registers itself. Tests define this, to run the file on Vulkan.
#ifndef MOTE_REGISTER
#define MOTE_REGISTER(slot)
#endif

// Unity's GLSL gets some bit fields wrong. FXC makes none of a shift that it cannot know, and it
// does not see that the product of two neighbouring numbers is even.
#if defined(SHADER_API_GLCORE) || defined(SHADER_API_GLES3) || defined(SHADER_API_VULKAN)
#define MOTE_ZERO ((MoteCallWords.x * (MoteCallWords.x + 1u)) & 1u)
#else
#define MOTE_ZERO 0u
#endif

";

/// `hlsl` with none of the three, and with Unity's names.
pub fn rewrite(hlsl: &str) -> Result<String> {
    let mut text = without_bool_members(hlsl);
    let is_signed_atomic = |line: &str| line.starts_with("int ") && line.contains(".Interlocked");
    ensure!(!text.lines().map(str::trim).any(is_signed_atomic), "atomics must be unsigned");
    for name in STRUCTURED {
        text = with_structured_buffer(&text, name)?;
    }
    if let Some(line) = text.lines().find(|line| line.contains(".Interlocked")) {
        bail!("only {STRUCTURED:?} may take atomics, or Metal gets invalid code: {}", line.trim());
    }
    text = with_hidden_shifts(&text)?;
    text = text.replace(" : register(", " MOTE_REGISTER(").replace("void main(", "void Run(");
    Ok(format!("{PROLOGUE}{text}"))
}

/// Adds `MOTE_ZERO` to each shift to the right, but for those that choose a row of constants.
fn with_hidden_shifts(hlsl: &str) -> Result<String> {
    ensure!(hlsl.contains("uint4 MoteCallWords;"), "a kernel must read its `call`");
    let hidden = hlsl.replace(" >> ", " >> MOTE_ZERO + ");
    Ok(hidden.replace("Words[at >> MOTE_ZERO + ", "Words[at >> "))
}

/// HLSL converts between `bool` and `uint` by itself, so the members' uses stay as they are.
fn without_bool_members(hlsl: &str) -> String {
    let mut text = String::new();
    let mut is_in_struct = false;
    for line in hlsl.split_inclusive('\n') {
        is_in_struct = line.starts_with("struct ") || is_in_struct && !line.starts_with('}');
        match line.trim_start().strip_prefix("bool") {
            Some(rest) if is_in_struct => text += &format!("    uint{rest}"),
            _ => text += line,
        }
    }
    text
}

/// Makes a raw buffer an array of words, with a function in place of each method that is used.
fn with_structured_buffer(hlsl: &str, name: &str) -> Result<String> {
    let raw = format!("RWByteAddressBuffer {name} ");
    let mut text = hlsl.to_owned();
    if let Some(declaration) = hlsl.split_inclusive('\n').find(|line| line.starts_with(&raw)) {
        let mut structured = declaration.replace("RWByteAddressBuffer", "RWStructuredBuffer<uint>");
        for (method, function) in methods(name) {
            let call = format!("{name}.{method}(");
            if text.contains(&call) {
                text = text.replace(&call, &format!("{name}{method}("));
                structured += &function;
            }
        }
        text = text.replace(declaration, &structured);
    }
    let is_raw = |line: &&str| {
        line.contains(&format!("{name}.")) || line.contains(&format!("ByteAddressBuffer {name} "))
    };
    if let Some(line) = text.lines().find(is_raw) {
        bail!("{name} is a structured buffer in Unity, and this cannot use one: {}", line.trim());
    }
    Ok(text)
}

/// Each method of a raw buffer, and a function that does the same to the structured buffer `name`.
fn methods(name: &str) -> Vec<(String, String)> {
    let mut methods = Vec::new();
    for (count, width) in (1..).zip(["", "2", "3", "4"]) {
        let words: Vec<String> = (0..count).map(|i| format!("{name}[(at >> 2) + {i}]")).collect();
        let loads = format!("return uint{width}({});", words.join(", "));
        let load = format!("uint{width} {name}Load{width}(uint at) {{ {loads} }}\n");
        methods.push((format!("Load{width}"), load));

        let stores = words.iter().zip("xyzw".chars());
        let stores: String =
            stores.map(|(word, part)| format!("{word} = value.{part}; ")).collect();
        let store = format!("void {name}Store{width}(uint at, uint{width} value) {{ {stores}}}\n");
        methods.push((format!("Store{width}"), store));
    }
    for method in ATOMICS.map(|operation| format!("Interlocked{operation}")) {
        let body = format!("{method}({name}[at >> 2], value, before);");
        let function =
            format!("void {name}{method}(uint at, uint value, out uint before) {{ {body} }}\n");
        methods.push((method, function));
    }
    methods
}
