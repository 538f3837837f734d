//! The kernels as Unity's compute shaders, and the checksums that tie them to a library.

use crate::{NOTICE, hlsl, source};
use std::path::Path;

const PROLOGUE: &str = "\
#pragma kernel Run
// Unity assigns registers itself. Tests define this, to run the file on Vulkan.
#ifndef MOTE_REGISTER
#define MOTE_REGISTER(slot)
#endif

";

/// FNV-1a, as `Library.cs` computes it.
fn checksum(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// Each file's path in the checkout, and its text.
pub fn files(shaders: &Path) -> Vec<(String, String)> {
    let (mut files, mut cases) = (Vec::new(), String::new());
    for (name, wgsl) in source::kernels(shaders) {
        let hlsl = hlsl::translate(&wgsl);
        cases += &format!("                case \"{name}\": return 0x{:08X};\n", checksum(&hlsl));
        let body =
            hlsl.replace(" : register(", " MOTE_REGISTER(").replace("void main(", "void Run(");
        let path = format!("unity-package/Shaders/Resources/Mote/Kernels/{name}.compute");
        files.push((path, format!("{NOTICE}{PROLOGUE}{}\n", body.trim_end())));
    }
    let checksums = format!(
        "{NOTICE}namespace Mote.Native
{{
    internal static class KernelChecksums
    {{
        /// <summary>The checksum of the HLSL that a kernel's compute shader was made from.</summary>
        public static uint Of(string name)
        {{
            switch (name)
            {{
{cases}                default: return 0;
            }}
        }}
    }}
}}
"
    );
    files.push(("unity-package/Runtime/Core/Generated/KernelChecksums.cs".into(), checksums));
    files
}
