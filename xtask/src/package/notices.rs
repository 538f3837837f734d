//! The licences of the crates that a package is linked with.

use crate::platform::{Platform, System};
use crate::{build, files, process};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The licences that let a closed game ship a crate. A crate needs one of its choices to be here.
const ALLOWED: [&str; 10] = [
    "MIT",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "Zlib",
    "Unlicense",
    "Unicode-3.0",
    "CC0-1.0",
    "MPL-2.0",
];
const INTRODUCTION: &str = "\
# Third-party notices

Mote's binaries hold the code below, unchanged, and Rust's standard library (MIT or Apache-2.0, by
the Rust Project Developers). The source of each part is at the address beside it. The meshopt crate
holds meshoptimizer (MIT, by Arseny Kapoulkine). Where a part comes with no licence file, the standard
text applies: MIT and Apache-2.0 are in LICENSE.md, and MPL-2.0 is at https://mozilla.org/MPL/2.0/.
";
const MINGW: &str = "\
\nWindows binaries that GCC built also hold parts of its runtime (GPL-3.0 with the GCC Runtime Library
Exception) and of MinGW-w64's (public domain and ZPL-2.1, by the mingw-w64 project).\n";
const LLVM: &str = "\
\nBinaries for Android, and those that Zig linked, also hold parts of LLVM's libc++ (Apache-2.0 with the
LLVM exception). The latter hold parts of Zig's runtime too (MIT, by the Zig contributors).\n";

/// The notices for a package of the workspace, as Markdown.
pub fn of(package: &str, platforms: &[Platform]) -> Result<String> {
    let targets = || platforms.iter().flat_map(|platform| platform.targets);
    let mut tree = build::cargo(&["tree", "--locked", "--edges=normal,no-proc-macro"]);
    tree.args(["--prefix=none", "--package", package]);
    tree.args(targets().map(|target| format!("--target={target}")));
    let mut metadata = build::cargo(&["metadata", "--locked", "--format-version=1"]);
    metadata.args(targets().map(|target| format!("--filter-platform={target}")));
    let metadata: Value = serde_json::from_str(&process::ask(&mut metadata)?)?;
    let tree = process::ask(&mut tree)?;
    let linked: BTreeSet<Vec<&str>> =
        tree.lines().map(|l| l.split(' ').take(2).collect()).collect();

    let mut notices = String::from(INTRODUCTION);
    notices.extend(platforms.iter().any(|p| p.system == System::Windows).then_some(MINGW));
    notices.extend(platforms.iter().any(|p| p.system != System::Windows).then_some(LLVM));
    notices += "\n| part | licence | authors | source |\n|---|---|---|---|\n";
    let mut users = BTreeMap::<String, BTreeSet<&str>>::new();
    for found in metadata["packages"].as_array().context("cargo listed no packages")? {
        let field = |name| found[name].as_str().unwrap_or_default();
        let (name, version, licence) = (field("name"), field("version"), field("license"));
        if found["source"].is_null() || !linked.contains(&vec![name, &format!("v{version}")]) {
            continue;
        }
        ensure!(is_allowed(licence), "{name} is under \"{licence}\". Check that games may ship it");
        let authors = found["authors"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let authors: Vec<&str> = authors.filter_map(|author| author.split(" <").next()).collect();
        let (authors, source) = (authors.join(", "), field("repository"));
        notices += &format!("| {name} {version} | {licence} | {authors} | {source} |\n");
        for text in licence_texts(&Path::new(field("manifest_path")).with_file_name(""))? {
            users.entry(text).or_default().insert(name);
        }
    }
    for (text, names) in users {
        notices += &format!("\n## {}\n\n````\n{text}\n````\n", Vec::from_iter(names).join(", "));
    }
    Ok(notices)
}

fn is_allowed(expression: &str) -> bool {
    expression.split(" AND ").all(|choices| {
        choices.split([' ', '/', '(', ')']).any(|licence| ALLOWED.contains(&licence))
    })
}

fn licence_texts(source: &Path) -> Result<Vec<String>> {
    let is_notice = |name: String| {
        let starts = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE"];
        starts.iter().any(|start| name.to_uppercase().starts_with(start)) && !name.ends_with(".rs")
    };
    let found = files::list(source)?.into_iter().filter(|file| is_notice(files::name(file)));
    found.map(|file| Ok(files::read(&file)?.replace('\r', "").trim_end().to_owned())).collect()
}

#[test]
fn every_part_of_a_licence_needs_an_allowed_choice() {
    for allowed in ["MIT/Apache-2.0", "(Apache-2.0 OR MIT) AND BSD-3-Clause", "GPL-3.0 OR MIT"] {
        assert!(is_allowed(allowed), "{allowed}");
    }
    for refused in ["", "GPL-3.0-only", "MIT AND LGPL-2.1"] {
        assert!(!is_allowed(refused), "{refused}");
    }
}
