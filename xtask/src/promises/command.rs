//! The promises that the `mote` command makes: its flags, their values, and the keys of its JSON.

use super::Lines;
use crate::{build, host, paths, process};
use anyhow::Result;
use serde_json::{Map, Value};

const WITH_JSON: [&str; 3] = [
    "generate objects --points 5k -o a.mote --json",
    "info a.mote --json",
    "render a.mote -o a.png --size 64x64 --json",
];

pub fn lines() -> Result<Lines> {
    host::require(&[host::VULKAN_LOADER, host::VULKAN_DRIVER])?;
    let (mut lines, folder) = (Lines::new(), paths::scratch("promises-command")?);
    let ask = |words: &str| process::ask(build::mote().current_dir(&folder).args(words.split(' ')));
    let help = ask("-h")?;
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for name in commands.map_while(|line| line.split_whitespace().next()).filter(|&n| n != "help") {
        let mut argument = String::new();
        for line in ask(&format!("{name} -h"))?.lines().map(str::trim) {
            if line.starts_with(['-', '<', '[']) {
                // What the help calls a value is no promise.
                let parts = line.split("  ").next().unwrap_or(line).split(['<', '>']).step_by(2);
                argument = format!("mote {name} {}", Vec::from_iter(parts).join("VALUE"));
                lines.insert(argument.clone());
            }
            let values =
                line.split_once("[possible values: ").and_then(|(_, v)| v.split(']').next());
            let values = values.into_iter().flat_map(|values| values.split(", "));
            lines.extend(values.map(|value| format!("{argument} takes {value}")));
        }
    }
    for words in WITH_JSON {
        let name = words.split(' ').next().unwrap_or(words);
        for (key, value) in serde_json::from_str::<Map<String, Value>>(&ask(words)?)? {
            let kind = match value {
                Value::Array(_) => "array",
                Value::Number(_) => "number",
                Value::String(_) => "string",
                Value::Bool(_) => "boolean",
                _ => "object",
            };
            lines.insert(format!("mote {name} --json gives {key}: {kind}"));
        }
    }
    Ok(lines)
}
