//! The committed files that tools write: the C header, the P/Invoke layer, Unity's compute shaders
//! and `.meta` files, the one shader that is not WGSL, and the command reference.

use crate::{VERSION, build, command_page, files, host, paths, process, unity};
use anyhow::{Result, bail, ensure};
use std::process::Command;

const SHADER: &str = "rust-core/render/shaders/quad.geom";
const SHADER_WORDS: &str = "rust-core/render/shaders/quad.geom.words";

/// Brings the files up to date.
pub fn write() -> Result<()> {
    if !shader_is_current()? {
        write_committed(SHADER_WORDS, &shader_words()?)?;
    }
    for (file, text) in stale_bindings()? {
        write_committed(&file, &text)?;
    }
    unity::meta::add_missing(&unity::package())?;
    // Last, since building the command needs the files above.
    if let Some(text) = stale_command_page()? {
        write_committed(command_page::FILE, &text)?;
    }
    Ok(())
}

/// Fails if a file is stale.
pub fn check() -> Result<()> {
    let stale = |file: &str| format!("{file} is stale. Run `cargo xtask generate`");
    ensure!(shader_is_current()?, stale(SHADER_WORDS));
    if let Some((file, _)) = stale_bindings()?.first() {
        bail!(stale(file));
    }
    ensure!(stale_command_page()?.is_none(), stale(command_page::FILE));
    let manifest = read_committed("unity-package/package.json")?;
    let version = format!("\"version\": \"{VERSION}\"");
    ensure!(manifest.contains(&version), "unity-package/package.json should have {version}");
    unity::meta::check(&unity::package())
}

fn read_committed(file: &str) -> Result<String> {
    files::read(&paths::root().join(file))
}

fn write_committed(file: &str, text: &str) -> Result<()> {
    files::write(&paths::root().join(file), text)?;
    eprintln!("Wrote {file}");
    Ok(())
}

/// The path and the fresh text of each file that differs from what the ABI and the WGSL give.
fn stale_bindings() -> Result<Vec<(String, String)>> {
    let fresh = paths::scratch("bindings")?;
    let mut cargo = build::cargo(&["run", "--quiet", "--package=xtask", "--features=bindings"]);
    cargo.args(["--bin=write-bindings", "--"]).arg(paths::root()).arg(&fresh);
    process::run(&mut cargo, process::minutes(20))?;
    let mut stale = Vec::new();
    for path in files::ending_in(&fresh, "")? {
        let (file, text) = (path.strip_prefix(&fresh)?.display().to_string(), files::read(&path)?);
        if !read_committed(&file).is_ok_and(|committed| committed.lines().eq(text.lines())) {
            stale.push((file, text));
        }
    }
    Ok(stale)
}

/// The fresh text, if it differs from the committed one.
fn stale_command_page() -> Result<Option<String>> {
    build::all()?;
    let text = command_page::text()?;
    let committed = read_committed(command_page::FILE).unwrap_or_default();
    Ok(committed.lines().ne(text.lines()).then_some(text))
}

/// Names the source by its FNV-1a hash, since each version of glslang gives other words for it.
fn shader_stamp() -> Result<String> {
    let mix = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash = read_committed(SHADER)?.bytes().filter(|&byte| byte != b'\r').fold(0x811c_9dc5, mix);
    Ok(format!("/* Written by `cargo xtask generate` from source {hash:08x}. */"))
}

fn shader_is_current() -> Result<bool> {
    let stamp = shader_stamp()?;
    Ok(read_committed(SHADER_WORDS).is_ok_and(|words| words.starts_with(&stamp)))
}

fn shader_words() -> Result<String> {
    host::require(&[host::GLSLANG])?;
    let fresh = paths::scratch("shader")?.join("words");
    let mut glslang = Command::new("glslangValidator");
    glslang.args(["-V", "-g0", "--target-env", "vulkan1.0", "-x", "-o"]).arg(&fresh);
    process::run(glslang.arg(paths::root().join(SHADER)), process::minutes(1))?;
    let words = files::read(&fresh)?;
    let lines = words.lines().map(str::trim).filter(|line| line.starts_with("0x"));
    Ok(lines.fold(shader_stamp()?, |text, line| text + "\n" + line) + "\n")
}
