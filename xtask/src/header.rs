//! The C header, which cbindgen writes from the `ffi` crate.

use crate::{build, files, paths, process};
use anyhow::{Result, ensure};

const HEADER: &str = "ffi/include/mote.h";

fn generate() -> Result<String> {
    let fresh = paths::scratch("header")?.join("mote.h");
    let mut cargo = build::cargo(&["run", "--quiet", "--package=xtask", "--features=cbindgen"]);
    cargo.args(["--bin=write-header", "--", "ffi"]).arg(&fresh);
    process::run(&mut cargo, process::minutes(20))?;
    files::read(&fresh)
}

/// Brings the committed header up to date.
pub fn write() -> Result<()> {
    files::write(&paths::root().join(HEADER), &generate()?)?;
    eprintln!("Wrote {HEADER}");
    Ok(())
}

/// Fails if the committed header is stale.
pub fn check() -> Result<()> {
    let committed = files::read(&paths::root().join(HEADER))?;
    ensure!(
        committed.lines().eq(generate()?.lines()),
        "{HEADER} is stale. Run `cargo xtask header`"
    );
    Ok(())
}
