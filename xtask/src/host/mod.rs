//! What the tasks need from the machine, and installing it where that is possible.

pub mod apt;
pub mod debian_root;
pub mod display;
pub mod fxc;
pub mod python;

use crate::{paths, process};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Something that must be on the machine.
pub struct Need {
    what: &'static str,
    debian_packages: &'static [&'static str],
    /// How to get it on other systems.
    elsewhere: &'static str,
    is_met: fn() -> bool,
}

pub const C_COMPILER: Need = Need {
    what: "a C compiler",
    debian_packages: &["gcc", "libc6-dev"],
    elsewhere: "install GCC or Clang as `cc`",
    is_met: || cfg!(windows) || has("cc"),
};
pub const CPP_COMPILER: Need = Need {
    what: "a C++ compiler",
    debian_packages: &["g++"],
    elsewhere: "install GCC or Clang as `c++`",
    is_met: || cfg!(windows) || has("c++"),
};
pub const VULKAN_LOADER: Need = Need {
    what: "the Vulkan loader",
    debian_packages: &["libvulkan1"],
    elsewhere: "install your system's Vulkan loader",
    is_met: || {
        let mut ldconfig = Command::new("/sbin/ldconfig");
        // With no cache of libraries to ask, the first use will tell.
        process::ask(ldconfig.arg("-p")).map_or(true, |list| list.contains("libvulkan.so.1"))
    },
};
pub const VULKAN_DRIVER: Need = Need {
    what: "a Vulkan driver",
    debian_packages: &["mesa-vulkan-drivers"],
    elsewhere: "install your GPU's driver, or Mesa's lavapipe",
    is_met: || {
        !cfg!(target_os = "linux")
            || ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].into_iter().any(is_set)
            || vulkan_manifests("icd.d").next().is_some()
    },
};
pub const VALIDATION_LAYER: Need = Need {
    what: "Vulkan's validation layer",
    debian_packages: &["vulkan-validationlayers"],
    elsewhere: "install the Vulkan SDK",
    is_met: || {
        ["VULKAN_SDK", "VK_LAYER_PATH"].into_iter().any(is_set) || validation_manifest().is_some()
    },
};
pub const GLSLANG: Need = Need {
    what: "glslangValidator, to compile a shader",
    debian_packages: &["glslang-tools"],
    elsewhere: "install the Vulkan SDK",
    is_met: || has("glslangValidator"),
};
pub const VULKAN_HEADERS: Need = Need {
    what: "Vulkan's headers",
    debian_packages: &["libvulkan-dev"],
    elsewhere: "install the Vulkan SDK",
    is_met: || is_set("VULKAN_SDK") || Path::new("/usr/include/vulkan/vulkan.h").exists(),
};
pub const MONO: Need = Need {
    what: "Mono and its C# compiler",
    debian_packages: &["mono-mcs", "mono-runtime"],
    elsewhere: "install Mono",
    is_met: || has("mcs") && has("mono"),
};
pub const GIT: Need = Need {
    what: "git",
    debian_packages: &["git"],
    elsewhere: "install it from git-scm.com",
    is_met: || has("git"),
};
pub const C_BUILD_TOOLS: Need = Need {
    what: "CMake, make and pkg-config, to try the C SDK",
    debian_packages: &["cmake", "make", "pkgconf"],
    elsewhere: "install all three",
    is_met: || has("cmake") && has("make") && has("pkg-config"),
};
pub const QEMU: Need = Need {
    what: "QEMU, to run programs for arm64",
    debian_packages: &["qemu-user"],
    elsewhere: "install QEMU's user-mode emulators",
    is_met: || has("qemu-aarch64"),
};
const XVFB: Need = Need {
    what: "Xvfb, as there is no display",
    debian_packages: &["xvfb"],
    elsewhere: "install Xvfb, or set DISPLAY",
    is_met: || has("Xvfb"),
};
const PYTHON: Need = Need {
    what: "Python 3.11 or later, with venv",
    debian_packages: &["python3", "python3-venv"],
    elsewhere: "install it from python.org",
    is_met: || python::system().is_some(),
};
pub const MMDEBSTRAP: Need = Need {
    what: "mmdebstrap, to install programs from a newer Debian",
    debian_packages: &["mmdebstrap", "debian-archive-keyring", "uidmap"],
    elsewhere: "use Debian",
    is_met: || has("mmdebstrap") && (is_root() || has("newuidmap")),
};

/// Installs what is missing of `needs`, or says how to.
pub fn require(needs: &[Need]) -> Result<()> {
    let missing: Vec<&Need> = needs.iter().filter(|need| !(need.is_met)()).collect();
    if !missing.is_empty() && apt::exists() {
        let what: Vec<&str> = missing.iter().map(|need| need.what).collect();
        let packages: Vec<&str> = missing.iter().flat_map(|n| n.debian_packages).copied().collect();
        apt::install(&packages, &what.join("; "))?;
    }
    let remedies: Vec<String> = missing
        .iter()
        .filter(|need| !(need.is_met)())
        .map(|need| format!("\n  {}: {}", need.what, need.elsewhere))
        .collect();
    if !remedies.is_empty() {
        bail!("this machine lacks{}", remedies.concat());
    }
    Ok(())
}

/// Adds a component to the Rust toolchain unless cargo has its `subcommand`.
pub fn require_cargo(subcommand: &str, component: &str) -> Result<()> {
    if process::ask(&mut crate::build::cargo(&[subcommand, "--version"])).is_ok() {
        return Ok(());
    }
    if !has("rustup") {
        bail!("{component} is missing. Install it in the way that you installed Rust");
    }
    eprintln!("Installing {component} with rustup");
    process::run(Command::new("rustup").args(["component", "add", component]), process::minutes(10))
}

/// Makes a program that uses this machine's own Vulkan load the validation layer.
pub fn force_validation(command: &mut Command) -> &mut Command {
    let manifest = validation_manifest().and_then(|path| std::fs::read_to_string(path).ok());
    // Older layers know only this switch, and newer ones warn about it.
    if manifest.is_some_and(|text| !text.contains("\"validate_sync\"")) {
        let feature = "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT";
        command.env("VK_LAYER_ENABLES", feature);
    }
    command.env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
}

pub fn is_root() -> bool {
    process::ask(Command::new("id").arg("-u")).is_ok_and(|id| id == "0")
}

pub fn has(program: &str) -> bool {
    paths::find_program(program).is_some()
}

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn vulkan_manifests(kind: &str) -> impl Iterator<Item = PathBuf> {
    ["/usr/share/vulkan", "/usr/local/share/vulkan", "/etc/vulkan"]
        .into_iter()
        .filter_map(move |folder| Path::new(folder).join(kind).read_dir().ok())
        .flatten()
        .filter_map(|entry| Some(entry.ok()?.path()))
}

fn validation_manifest() -> Option<PathBuf> {
    vulkan_manifests("explicit_layer.d").find(|p| p.ends_with("VkLayer_khronos_validation.json"))
}
