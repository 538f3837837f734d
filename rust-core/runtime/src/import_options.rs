//! The options of an import, and reading them from text.

use crate::{Error, Result};
use mote_formats::ReadOptions;
use mote_store::{BuildOptions, Layout, Origin, UpAxis};
use std::str::FromStr;

/// How scans are read and built.
#[derive(Clone, Debug, Default, Hash)]
#[non_exhaustive]
pub struct ImportOptions {
    /// How to read them.
    pub read: ReadOptions,
    /// What to build.
    pub build: BuildOptions,
    /// Whether to fill tripod circles and scan shadows in floors with made points.
    pub mend: bool,
    /// Stands for the scan in a cache, in place of its path, so that a scan that is moved keeps its
    /// conversions. Their names start with it. It has letters and digits only, such as an asset's id.
    pub cache_key: Option<String>,
}

const READ_OPTIONS: [&str; 5] = ["salvage", "columns", "separator", "decimal_mark", "color_depth"];

fn wrong(name: &str, value: &str, wanted: &str) -> Error {
    Error::invalid(format!("the import option {name} is \"{value}\""), format!("Give {wanted}"))
}

fn parsed<T: FromStr>(name: &str, value: &str, wanted: &str) -> Result<T> {
    value.trim_end_matches(".0").parse().map_err(|_| wrong(name, value, wanted))
}

impl ImportOptions {
    /// From names and values, as a script or a file of settings gives them. `docs/godot.md` lists them.
    pub fn from_text(given: impl IntoIterator<Item = (String, String)>) -> Result<Self> {
        let mut options = Self::default();
        let (build, mut has_leaves, mut subsets) =
            (&mut options.build, false, Layout::DEFAULT_SUBSETS);
        let mut declared_units = None;
        for (name, value) in given {
            let (name, value) = (&*name, &*value);
            let switch = || parsed::<bool>(name, value, "true or false");
            match (name, value) {
                ("scale", _) => {
                    build.scale = parsed(name, value, "a number")?;
                    // Even a scale of 1 overrules the units, as in settings that lack the next option.
                    build.declared_units = false;
                }
                ("declared_units", _) => declared_units = Some(switch()?),
                ("up", _) => {
                    let axis = UpAxis::named(value);
                    build.up = axis.ok_or_else(|| wrong(name, value, "z, y, -y or -z"))?;
                }
                ("origin", _) => {
                    let origin = Origin::named(value);
                    build.origin =
                        origin.ok_or_else(|| wrong(name, value, "center, floor or bounds"))?;
                }
                ("layout", "layered" | "leaves") => has_leaves = value == "leaves",
                ("layout", _) => return Err(wrong(name, value, "layered or leaves")),
                ("depth", "-1") => build.depth = None,
                ("depth", _) => {
                    build.depth = Some(parsed(name, value, "a number of levels, or -1")?)
                }
                ("subsets", _) => subsets = parsed(name, value, "a whole number")?,
                ("estimate_normals", _) => build.estimate_normals = switch()?,
                ("keep_attributes", _) => build.keep_attributes = switch()?,
                ("mend", _) => options.mend = switch()?,
                ("compress", _) => build.compress = switch()?,
                ("memory_mb", _) => {
                    build.memory_bytes =
                        u64::from(parsed::<u32>(name, value, "a whole number")?) << 20;
                }
                _ if READ_OPTIONS.contains(&name) => options.read.set(name, value)?,
                _ => {
                    let remedy = format!(
                        "Use scale, declared_units, up, origin, layout, depth, subsets, estimate_normals, keep_attributes, compress, mend, memory_mb, {}",
                        READ_OPTIONS.join(", ")
                    );
                    return Err(Error::invalid(
                        format!("there is no import option {name}"),
                        remedy,
                    ));
                }
            }
        }
        build.declared_units = declared_units.unwrap_or(build.declared_units);
        if has_leaves {
            build.layout = Layout::Leaves { subsets };
        }
        Ok(options)
    }
}

#[test]
fn text_may_come_in_any_order_and_a_wrong_name_is_refused() {
    let read = |text: &str| {
        let pairs = text.split(' ').filter_map(|pair| pair.split_once('='));
        ImportOptions::from_text(pairs.map(|(name, value)| (name.into(), value.into())))
    };
    let options =
        read("subsets=4.0 layout=leaves up=y scale=10.0 memory_mb=200 salvage=true").unwrap();
    let BuildOptions { layout, up, scale, memory_bytes, .. } = options.build;
    assert_eq!((layout, up), (Layout::Leaves { subsets: 4 }, UpAxis::Y));
    assert_eq!((scale, memory_bytes, options.read.salvage), (10.0, 200 << 20, true));
    assert!(read("normals=true").unwrap_err().to_string().contains("estimate_normals"));
}
