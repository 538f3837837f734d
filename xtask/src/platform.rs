//! The platforms that Mote is released for.

use anyhow::{Context, Result};
use std::env::consts;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    Windows,
    MacOs,
    Android,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Platform {
    /// Also the name of its libraries' folder in each package.
    pub name: &'static str,
    pub system: System,
    /// Rust's targets. More than one are joined into one file.
    pub targets: &'static [&'static str],
}

pub const LINUX: Platform = Platform {
    name: "linux-x86_64",
    system: System::Linux,
    targets: &["x86_64-unknown-linux-gnu"],
};
pub const LINUX_ARM64: Platform = Platform {
    name: "linux-arm64",
    system: System::Linux,
    targets: &["aarch64-unknown-linux-gnu"],
};
pub const WINDOWS: Platform = Platform {
    name: "windows-x86_64",
    system: System::Windows,
    targets: &["x86_64-pc-windows-gnu"],
};
const MACOS: Platform = Platform {
    name: "macos-universal",
    system: System::MacOs,
    targets: &["aarch64-apple-darwin", "x86_64-apple-darwin"],
};
const ANDROID: Platform = Platform {
    name: "android-arm64",
    system: System::Android,
    targets: &["aarch64-linux-android"],
};
pub const ALL: [Platform; 5] = [LINUX, LINUX_ARM64, WINDOWS, MACOS, ANDROID];

pub fn names() -> String {
    ALL.map(|platform| platform.name).join(", ")
}

impl Platform {
    pub fn named(name: &str) -> Result<Self> {
        let found = ALL.into_iter().find(|platform| platform.name == name);
        found.with_context(|| format!("there is no platform `{name}`. Choose from: {}", names()))
    }

    /// This machine's.
    pub fn host() -> Result<Self> {
        match (consts::OS, consts::ARCH) {
            ("linux", "x86_64") => Ok(LINUX),
            ("linux", "aarch64") => Ok(LINUX_ARM64),
            ("windows", "x86_64") => Ok(WINDOWS),
            ("macos", _) => Ok(MACOS),
            (system, processor) => anyhow::bail!(
                "the packages have no place for {system} on {processor}. \
                 `cargo build --release` builds the command and the libraries alone"
            ),
        }
    }

    /// Whether Unity's editor or its usual players run on it.
    pub fn has_unity(self) -> bool {
        self != LINUX_ARM64
    }

    /// The file name of a dynamic library.
    pub fn library(self, name: &str) -> String {
        match self.system {
            System::Linux | System::Android => format!("lib{name}.so"),
            System::Windows => format!("{name}.dll"),
            System::MacOs => format!("lib{name}.dylib"),
        }
    }

    /// The file name of the `mote` command, where there is a terminal to run it in.
    pub fn command(self) -> Option<&'static str> {
        match self.system {
            System::Android => None,
            System::Windows => Some("mote.exe"),
            _ => Some("mote"),
        }
    }
}

#[test]
fn the_addon_names_every_platform_s_library() {
    let manifest = include_str!("../../godot-addon/addons/mote/mote.gdextension");
    for platform in ALL {
        let path = format!("\"bin/{}/{}\"", platform.name, platform.library("mote_godot"));
        assert!(manifest.contains(&path), "{path}");
    }
}
