//! Finds trouble in the output of a program that ran under Vulkan's validation layer.

use std::process::Command;

/// What marks a line as trouble, whatever the exit status.
const TROUBLE: [&str; 11] = [
    "ERROR",
    "leaked",
    "Leaked",
    "still in use at exit",
    "VUID-",
    "SYNC-HAZARD",
    "VALIDATION",
    "Validation Error",
    "Validation Warning",
    "Validation Performance",
    "panicked at",
];

/// Trouble that a test has declared. Nothing excuses a panic.
#[derive(Clone, Debug, PartialEq)]
pub enum Excuse {
    /// An error that the test provokes. It must be printed. It covers no leak, no script error
    /// and no validation finding.
    Expected(String),
    /// A fault of the engine's own, which some versions lack. It covers no message of Mote's.
    Engine(String),
    /// The kinds of Vulkan object that the engine leaves behind by itself.
    EngineLeaks(Vec<String>),
}

impl Excuse {
    fn covers(&self, finding: &str) -> bool {
        if finding.contains("panicked at") {
            return false;
        }
        let lists_leaks = finding.contains("leaked objects that have not been destroyed");
        match self {
            Self::Expected(text) => {
                let message = finding.strip_prefix("ERROR: ");
                message.is_some_and(|message| !is_trouble(message)) && finding.contains(text)
            }
            Self::Engine(text) => {
                !lists_leaks && !finding.contains("Mote:") && finding.contains(text)
            }
            Self::EngineLeaks(kinds) => {
                lists_leaks && objects_in(finding).all(|kind| kinds.iter().any(|it| it == kind))
            }
        }
    }
}

/// The kind of each Vulkan object that `text` names, as in `VkBuffer 0x14`.
fn objects_in(text: &str) -> impl Iterator<Item = &str> {
    let pairs = text.split_whitespace().zip(text.split_whitespace().skip(1));
    pairs.filter_map(|(kind, handle)| handle.starts_with("0x").then_some(kind))
}

/// Turns on synchronisation validation, and makes the loader say which layers it really loads.
pub fn watch_validation(command: &mut Command) -> &mut Command {
    // Under the usual limit, ten excused findings would silence all later ones of their kind.
    command.env("VK_LAYER_DUPLICATE_MESSAGE_LIMIT", "1000000");
    command.env("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "1").env("VK_LOADER_DEBUG", "layer")
}

/// Whether `line` is the loader's account of its layers.
fn is_from_loader(line: &str) -> bool {
    let line = line.trim_start_matches("[Vulkan Loader] ");
    let topics = line.split_once(':').map_or("", |(topics, _)| topics);
    topics
        .split(" | ")
        .all(|topic| ["LAYER", "DRIVER", "INFO", "DEBUG", "WARNING"].contains(&topic))
        && (topics.contains("LAYER") || topics.contains("DRIVER"))
}

/// The lines worth showing: not the loader's account, nor Godot's echo of it.
pub fn own_lines(output: &str) -> impl Iterator<Item = &str> {
    let is_echo = |line: &str| line.starts_with("Vulkan Debug Report");
    let lines = || output.lines().filter(|line| !is_from_loader(line));
    let with_previous = lines().zip(std::iter::once("").chain(lines()));
    with_previous.filter_map(move |(line, previous)| {
        let noise = line.trim().is_empty() || is_echo(line) || is_echo(previous);
        (is_trouble(line) || !noise).then_some(line)
    })
}

fn is_trouble(line: &str) -> bool {
    TROUBLE.iter().any(|mark| line.contains(mark))
}

/// Whether the program started Vulkan.
pub fn used_vulkan(output: &str) -> bool {
    output.lines().any(|line| is_from_loader(line) && line.contains("vkCreateInstance"))
}

/// Whether the validation layer was loaded.
pub fn validated(output: &str) -> bool {
    let inserted = |line: &str| line.contains("Insert instance layer");
    output.lines().any(|line| inserted(line) && line.contains("VK_LAYER_KHRONOS_validation"))
}

/// Each line that shows trouble, or the whole of a report that Godot passes on from the layer.
fn all(output: &str) -> Vec<String> {
    let starts_message = |line: &str| {
        let starts = ["ERROR", "SCRIPT ERROR", "WARNING"];
        starts.iter().any(|start| line.starts_with(start)) || line.contains("panicked at")
    };
    let continues = |line: &&str| !starts_message(line) && !line.trim_start().starts_with("at: ");
    let mut findings = Vec::new();
    let mut lines = own_lines(output).peekable();
    while let Some(line) = lines.next() {
        let mut message = line.to_owned();
        if line.contains(": Vulkan Debug Report") {
            while let Some(line) = lines.next_if(continues) {
                message += &format!("\n{line}");
            }
        }
        // A warning of the layer's may have no mark but the call that it is about.
        if is_trouble(&message) || message.contains("\nvk") {
            findings.push(message);
        }
    }
    findings
}

/// The first trouble that none of the `excuses` covers.
pub fn first(output: &str, excuses: &[Excuse]) -> Option<String> {
    all(output).into_iter().find(|finding| !excuses.iter().any(|excuse| excuse.covers(finding)))
}

/// The text of the first expected error that was not printed.
pub fn first_missing<'a>(output: &str, excuses: &'a [Excuse]) -> Option<&'a str> {
    let findings = all(output);
    excuses.iter().find_map(|excuse| match excuse {
        Excuse::Expected(text) if !findings.iter().any(|it| excuse.covers(it)) => Some(&**text),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOADER: &str = "INFO | LAYER: Insert instance layer \"VK_LAYER_KHRONOS_validation\"\n";

    #[test]
    fn an_expected_error_covers_no_panic_leak_or_hazard() {
        assert!(validated(LOADER) && !validated("LAYER: Found VK_LAYER_KHRONOS_validation"));
        let expected = [Excuse::Expected("voxel".into())];
        for trouble in [
            "ERROR: no such file",
            "thread 'main' panicked at src/voxels.rs:1:1:",
            "ERROR: 1 RID of type \"voxel\" was leaked.",
            "SCRIPT ERROR: Invalid call to voxel",
            "Validation Warning: [ voxel ]",
            "[ SYNC-HAZARD-WRITE-AFTER-READ ]",
            "WARNING: Vulkan Debug Report: object - 7\nvkCmdDispatch(): the format is wrong",
        ] {
            let output = format!("{LOADER}ERROR: the voxel size\n{trouble}\n   at: here\nPASS\n");
            assert_eq!(first(&output, &expected).as_deref(), Some(trouble));
        }
        assert_eq!(first(&format!("{LOADER}ERROR: the voxel size\nPASS"), &expected), None);
    }

    #[test]
    fn an_expected_error_must_be_printed_and_the_engines_need_not() {
        let excuses = [Excuse::Engine("device".into()), Excuse::Expected("voxel".into())];
        assert_eq!(first_missing("a voxel\nPASS", &excuses), Some("voxel"));
        assert_eq!(first_missing("ERROR: a voxel\nPASS", &excuses), None);
        assert_eq!(first("ERROR: the device is lost", &excuses), None);
        assert!(first("ERROR: Mote: the device is lost", &excuses).is_some());
    }

    #[test]
    fn only_the_kinds_that_the_engine_leaks_are_excused() {
        let kinds = vec!["VkDevice".into(), "VkFence".into()];
        let excuses = [Excuse::Engine("vkDestroyInstance".into()), Excuse::EngineLeaks(kinds)];
        let leaking = |objects: &str| {
            format!(
                "ERROR: Vulkan Debug Report: object - 0\nvkDestroyInstance(): VkDevice 0x1 has 2 \
                 leaked objects that have not been destroyed.\n{objects}\n   at: here"
            )
        };
        assert_eq!(first(&leaking("VkFence 0x2, VkFence 0x3"), &excuses), None);
        assert!(first(&leaking("VkFence 0x2, VkPipeline 0x3"), &excuses).is_some());
    }
}
