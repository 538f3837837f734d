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

/// Turns on synchronisation validation, and makes the loader say which layers it really loads.
pub fn watch_validation(command: &mut Command) -> &mut Command {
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

/// The first line that shows trouble and holds none of the `expected` texts.
pub fn first<'a>(output: &'a str, expected: &[String]) -> Option<&'a str> {
    own_lines(output)
        .filter(|line| is_trouble(line))
        .find(|line| !expected.iter().any(|text| line.contains(text)))
}

#[test]
fn errors_leaks_and_hazards_are_found_unless_expected() {
    let loader = "INFO | LAYER: Insert instance layer \"VK_LAYER_KHRONOS_validation\"\n";
    assert!(validated(loader) && !validated("LAYER: Found VK_LAYER_KHRONOS_validation"));
    for line in [
        "SCRIPT ERROR: Invalid call",
        "WARNING: 1 RID of type \"Texture\" was leaked.",
        "Validation Warning: [ x ]",
        "[ SYNC-HAZARD-WRITE-AFTER-READ ]",
    ] {
        let output = format!("{loader}ERROR: no such file\n{line}\nPASS\n");
        assert_eq!(first(&output, &["no such file".into()]), Some(line));
    }
    assert_eq!(first(&format!("{loader}PASS"), &[]), None);
}
