//! The `.meta` file that Unity needs beside every asset and folder of a package.
//!
//! A GUID is first made from the asset's path, and then never changed: users' scenes refer to it.

use crate::files;
use crate::platform::{Platform, System};
use anyhow::{Result, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const IMPORTER_END: &str = "  userData: \n  assetBundleName: \n  assetBundleVariant: \n";

/// A texture for the editor's windows: uncompressed, with mipmaps, since most show it small.
const ICON: &str = "  serializedVersion: 12
  mipmaps:
    enableMipMap: 1
    sRGBTexture: 1
  alphaUsage: 1
  alphaIsTransparency: 1
  textureType: 2
  textureShape: 1
  platformSettings:
  - serializedVersion: 3
    buildTarget: DefaultTexturePlatform
    maxTextureSize: 64
    textureFormat: -1
    textureCompression: 0
";

/// Writes the files that are missing.
pub fn add_missing(root: &Path) -> Result<()> {
    for asset in assets(root)?.iter().filter(|asset| !meta_of(asset).exists()) {
        let (guid, importer) = (guid(asset.strip_prefix(root)?), importer(asset));
        let text = format!("fileFormatVersion: 2\nguid: {guid:032x}\n{importer}{IMPORTER_END}");
        files::write(&meta_of(asset), &text)?;
    }
    Ok(())
}

/// Fails if an asset has none, two share a GUID, or one has no asset.
pub fn check(root: &Path) -> Result<()> {
    let mut guids = BTreeSet::new();
    for asset in assets(root)? {
        let (meta, name) = (meta_of(&asset), asset.display());
        ensure!(meta.exists(), "{name} has no .meta. Run `cargo xtask generate`");
        let guid = files::read(&meta)?.lines().find(|l| l.starts_with("guid: ")).map(String::from);
        ensure!(guid.is_some_and(|guid| guids.insert(guid)), "{name} has no GUID of its own");
    }
    for meta in files::ending_in(root, ".meta")? {
        ensure!(meta.with_extension("").exists(), "{} has no asset. Delete it", meta.display());
    }
    Ok(())
}

fn meta_of(asset: &Path) -> PathBuf {
    asset.with_added_extension("meta")
}

/// Unity hides a folder that ends in `~`, but copies what is in a sample into the user's project.
fn assets(root: &Path) -> Result<BTreeSet<PathBuf>> {
    let mut found = BTreeSet::new();
    let is_asset = |path: &&Path| {
        let name = files::name(path);
        let is_hidden = name.starts_with('.') || name.ends_with('~') || name.ends_with(".meta");
        let in_documentation = path.starts_with(root.join("Documentation~"));
        !is_hidden && !in_documentation && path.parent() != Some(&root.join("Samples~"))
    };
    for file in files::list(root)? {
        let with_folders = file.ancestors().take_while(|&path| path != root);
        found.extend(with_folders.filter(is_asset).map(PathBuf::from));
    }
    Ok(found)
}

/// FNV-1a, of 128 bits.
fn guid(asset: &Path) -> u128 {
    let path = asset.to_string_lossy().replace('\\', "/");
    let mix = |hash: u128, byte: u8| (hash ^ u128::from(byte)).wrapping_mul(1 << 88 | 0x13b);
    format!("{path} in Mote").bytes().fold(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d, mix)
}

fn importer(asset: &Path) -> String {
    let plain = |kind: &str| format!("{kind}Importer:\n  externalObjects: {{}}\n");
    match asset.extension().and_then(|extension| extension.to_str()).unwrap_or("") {
        _ if asset.is_dir() => format!("folderAsset: yes\n{}", plain("Default")),
        "cs" => {
            plain("Mono")
                + "  serializedVersion: 2\n  defaultReferences: []\n  executionOrder: 0\n  icon: {instanceID: 0}\n"
        }
        "asmdef" => plain("AssemblyDefinition"),
        "compute" => plain("ComputeShader"),
        "shader" => plain("Shader"),
        "hlsl" => plain("ShaderInclude"),
        "png" => plain("Texture") + ICON,
        "json" if asset.ends_with("package.json") => plain("PackageManifest"),
        "json" | "md" | "txt" => plain("TextScript"),
        "so" | "dll" | "dylib" => plain("Plugin") + &plugin(asset),
        _ => plain("Default"),
    }
}

/// Enables a library for the editor and player of its folder's platform alone, and loads it at start-up.
fn plugin(library: &Path) -> String {
    let platform = Platform::named(&files::name(&library.with_file_name(""))).ok();
    let (editor, player, cpu) = match platform.map(|platform| platform.system) {
        Some(System::Windows) => (Some("Windows"), "Standalone: Win64", "x86_64"),
        Some(System::MacOs) => (Some("OSX"), "Standalone: OSXUniversal", "AnyCPU"),
        Some(System::Android) => (None, "Android: Android", "ARM64"),
        _ => (Some("Linux"), "Standalone: Linux64", "x86_64"),
    };
    let (in_editor, system) = (u8::from(editor.is_some()), editor.unwrap_or("AnyOS"));
    format!(
        "  serializedVersion: 2
  iconMap: {{}}
  executionOrder: {{}}
  defineConstraints: []
  isPreloaded: 1
  isOverridable: 0
  isExplicitlyReferenced: 0
  validateReferences: 1
  platformData:
  - first:
      Any: 
    second:
      enabled: 0
      settings: {{}}
  - first:
      Editor: Editor
    second:
      enabled: {in_editor}
      settings:
        CPU: {cpu}
        DefaultValueInitialized: true
        OS: {system}
  - first:
      {player}
    second:
      enabled: 1
      settings:
        CPU: {cpu}
"
    )
}
