//! Compiles each assembly of the Unity package as Unity would, against declarations of Unity's API.

use crate::unity::{self, mcs};
use crate::{files, host, markdown, paths};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

// Each has the input system of its own project templates.
const UNITY_2022: &str = "UNITY_2022_3;ENABLE_LEGACY_INPUT_MANAGER";
const UNITY_6: &str = "UNITY_6000_0_OR_NEWER;ENABLE_INPUT_SYSTEM;ENABLE_LEGACY_INPUT_MANAGER";
const UNITY_6_5: &str =
    "UNITY_6000_0_OR_NEWER;UNITY_6000_3_OR_NEWER;UNITY_6000_4_OR_NEWER;ENABLE_INPUT_SYSTEM";

/// A configuration's name, its defines, and whether it is the editor.
type Edition = (&'static str, &'static str, bool);

pub const NEWEST_EDITOR: Edition = ("6000.0-editor", UNITY_6, true);
const EDITIONS: [Edition; 4] = [
    ("2022.3-editor", UNITY_2022, true),
    ("2022.3-player", UNITY_2022, false),
    NEWEST_EDITOR,
    ("6000.5-player", UNITY_6_5, false),
];

/// Folders of `tests/csharp/unity_api`, which are named for Unity's assemblies, in build order.
const DECLARED: [&str; 7] = [
    "UnityEngine",
    "UnityEditor",
    "UnityEngine.TestRunner",
    "Unity.InputSystem",
    "Unity.RenderPipelines.Core.Runtime",
    "Unity.RenderPipelines.Universal.Runtime",
    "Unity.RenderPipelines.HighDefinition.Runtime",
];

/// Folders of the package, in build order. `Runtime` gets no pipeline, as in a Built-in project.
const ASSEMBLIES: [&str; 8] = [
    "Runtime/Core",
    "Runtime",
    "Runtime/Urp",
    "Runtime/Hdrp",
    "Editor",
    "Tests/Runtime",
    "Tests/Editor",
    "Samples~",
];

pub fn check() -> Result<()> {
    for edition in EDITIONS {
        compile_manual(&compile(edition)?)?;
        println!("{} ... ok", edition.0);
    }
    println!("unity: {} passed, 0 failed", EDITIONS.len());
    Ok(())
}

/// Returns the folder of the assemblies.
pub fn compile((name, defines, is_editor): Edition) -> Result<PathBuf> {
    host::require(&[host::MONO])?;
    let defines = format!("-define:{defines}{}", if is_editor { ";UNITY_EDITOR" } else { "" });
    let out = paths::scratch(&format!("unity/{name}"))?;
    compile_edition(&out, &defines, is_editor).map(|()| out)
}

/// Each C# example of the manual, as a method of a user's own component.
fn compile_manual(out: &Path) -> Result<()> {
    let mut methods = Vec::new();
    for page in markdown::pages()? {
        let text = files::read(&page)?;
        for (_, code) in markdown::blocks(&text).filter(|(language, _)| *language == "csharp") {
            methods.push(format!("public void Example{}(Ray ray) {{\n{code}}}\n", methods.len()));
        }
    }
    ensure!(!methods.is_empty(), "the manual has no C# example");
    let source = out.join("Manual.cs");
    let class = "using Mote; using UnityEngine; public class Manual : MonoBehaviour";
    files::write(&source, &format!("{class} {{\n{}}}\n", methods.concat()))?;
    let used =
        ["UnityEngine.dll", "Mote.dll", "Mote.Core.dll"].map(|n| mcs::reference(&out.join(n)));
    mcs::compile(&[source], &out.join("Manual.dll"), &used.each_ref().map(String::as_str))
}

fn compile_edition(out: &Path, defines: &str, is_editor: bool) -> Result<()> {
    let mut built: Vec<String> = Vec::new();
    let reference = |name: &String| mcs::reference(&out.join(format!("{name}.dll")));
    let compile = |sources: &[PathBuf], name: &str, options: Vec<String>| {
        let options: Vec<&str> = options.iter().map(String::as_str).chain([defines]).collect();
        mcs::compile(sources, &out.join(format!("{name}.dll")), &options)
    };
    for name in DECLARED.into_iter().filter(|&name| is_editor || name != "UnityEditor") {
        let folder = paths::root().join("tests/csharp/unity_api").join(name);
        // Declarations have no bodies, and their fields are never set.
        let options = built.iter().map(reference).chain(["-nowarn:67,626,649,824".into()]);
        compile(&files::ending_in(&folder, ".cs")?, name, options.collect())?;
        built.push(name.into());
    }
    for folder in ASSEMBLIES.into_iter().filter(|folder| is_editor || !folder.ends_with("Editor")) {
        let (name, definition) = definition(&unity::package().join(folder))?;
        let says = |text: &str| definition.contains(text);
        let is_referenced = |other: &&String| match other.as_str() {
            "UnityEngine" | "UnityEditor" => !says("\"noEngineReferences\": true"),
            other => says(&format!("\"{other}\"")),
        };
        let mut options: Vec<String> = built.iter().filter(is_referenced).map(reference).collect();
        options.extend(says("\"allowUnsafeCode\": true").then(|| "-unsafe".into()));
        compile(&sources(folder)?, &name, options)?;
        built.push(name);
    }
    Ok(())
}

/// An assembly's name, and the text of its `.asmdef`. Samples have none, and so join the user's scripts.
fn definition(folder: &Path) -> Result<(String, String)> {
    let all = files::ending_in(folder, ".asmdef")?;
    match all.iter().find(|file| file.parent() == Some(folder)) {
        Some(file) => Ok((files::stem(file), files::read(file)?)),
        None => {
            Ok(("Assembly-CSharp".into(), r#""Mote", "Mote.Core", "Unity.InputSystem""#.into()))
        }
    }
}

/// The scripts in a folder, less those of the assemblies within it.
fn sources(folder: &str) -> Result<Vec<PathBuf>> {
    let inner = ASSEMBLIES.iter().filter(|&&other| other != folder && other.starts_with(folder));
    let inner: Vec<PathBuf> = inner.map(|other| unity::package().join(other)).collect();
    let mut scripts = files::ending_in(&unity::package().join(folder), ".cs")?;
    scripts.retain(|script| !inner.iter().any(|other| script.starts_with(other)));
    Ok(scripts)
}
