//! The committed files that tools write: the C header, and the one shader that is not WGSL.

use crate::{build, files, host, paths, process};
use anyhow::{Result, ensure};
use std::process::Command;

const HEADER: &str = "ffi/include/mote.h";
const SHADER: &str = "rust-core/render/shaders/quad.geom";
const SHADER_WORDS: &str = "rust-core/render/shaders/quad.geom.words";

/// Brings the files up to date.
pub fn write() -> Result<()> {
    if !shader_is_current()? {
        write_committed(SHADER_WORDS, &shader_words()?)?;
    }
    write_committed(HEADER, &header()?)
}

/// Fails if a file is stale.
pub fn check() -> Result<()> {
    let stale = |file| format!("{file} is stale. Run `cargo xtask generate`");
    ensure!(shader_is_current()?, stale(SHADER_WORDS));
    ensure!(read_committed(HEADER)?.lines().eq(header()?.lines()), stale(HEADER));
    Ok(())
}

fn read_committed(file: &str) -> Result<String> {
    files::read(&paths::root().join(file))
}

fn write_committed(file: &str, text: &str) -> Result<()> {
    files::write(&paths::root().join(file), text)?;
    eprintln!("Wrote {file}");
    Ok(())
}

fn header() -> Result<String> {
    let fresh = paths::scratch("header")?.join("mote.h");
    let mut cargo = build::cargo(&["run", "--quiet", "--package=xtask", "--features=cbindgen"]);
    cargo.args(["--bin=write-header", "--", "ffi"]).arg(&fresh);
    process::run(&mut cargo, process::minutes(20))?;
    files::read(&fresh)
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
