//! `write-header CRATE OUT.h` runs cbindgen on a crate, with the `cbindgen.toml` beside its manifest.

use anyhow::{Result, anyhow, bail};
use std::path::PathBuf;

fn main() -> Result<()> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [package, header] = paths.as_slice() else { bail!("usage: write-header CRATE OUT.h") };
    let config =
        cbindgen::Config::from_file(package.join("cbindgen.toml")).map_err(|e| anyhow!(e))?;
    let source = package.join("src/lib.rs");
    cbindgen::Builder::new().with_config(config).with_src(source).generate()?.write_to_file(header);
    Ok(())
}
