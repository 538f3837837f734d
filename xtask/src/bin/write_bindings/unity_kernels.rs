//! The kernels as Unity's compute shaders, and the checksums that tie them to a library.
//!
//! Each family of kernels has one body. A kernel's own file sets the switches, and includes it.

use crate::source::{self, Family};
use crate::{NOTICE, hlsl, unity_hlsl};
use anyhow::{Context, Result, ensure};
use std::path::Path;

const FOLDER: &str = "unity-package/Shaders/Resources/Mote/Kernels";

/// Each file's path in the checkout, and its text.
pub fn files(shaders: &Path) -> Result<Vec<(String, String)>> {
    let mut files = Vec::new();
    for family in source::FAMILIES {
        let file = family.files.last().context("a family of kernels has no files")?;
        let body = shared_body(family, shaders).with_context(|| format!("in {file}.wgsl"))?;
        let include = format!("Bodies/{file}.hlsl");
        files.push((format!("{FOLDER}/{include}"), format!("{NOTICE}{body}\n")));
        for (name, on) in family.kernels {
            let mut text = format!("{NOTICE}#pragma kernel Run\n");
            for (switch, value) in family.values(on) {
                text += &format!("static const bool {switch} = {value};\n");
            }
            files.push((
                format!("{FOLDER}/{name}.compute"),
                text + &format!("#include \"{include}\"\n"),
            ));
        }
    }
    let path = "unity-package/Runtime/Core/Generated/KernelChecksums.cs";
    files.push((path.into(), checksums(shaders)));
    Ok(files)
}

/// The family's HLSL, which reads its switches and does not define them.
fn shared_body(family: &Family, shaders: &Path) -> Result<String> {
    // As variables, they cannot be folded away by naga.
    let variables = family.switches.iter().map(|name| format!("var<private> {name}: bool;\n"));
    let wgsl = variables.collect::<String>() + &source::join(shaders, &[], family.files);
    let mut text = unity_hlsl::rewrite(&hlsl::translate(&wgsl))?;
    for name in family.switches {
        let definition = format!("static bool {name} = (bool)0;\n");
        ensure!(text.contains(&definition), "the switch {name} is unused, or naga renamed it");
        text = text.replace(&definition, "");
    }
    Ok(text.trim_end().to_owned())
}

/// FNV-1a, as `Library.cs` computes it.
fn checksum(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

fn checksums(shaders: &Path) -> String {
    let mut cases = String::new();
    for family in source::FAMILIES {
        for (name, on) in family.kernels {
            let sum = checksum(&hlsl::translate(&family.wgsl(shaders, on)));
            cases += &format!("                case \"{name}\": return 0x{sum:08X};\n");
        }
    }
    format!(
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
    )
}
