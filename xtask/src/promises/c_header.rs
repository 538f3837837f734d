//! The promises that `mote.h` makes.

use super::Lines;

pub fn lines(header: &str) -> Lines {
    let (mut lines, mut code) = (Lines::new(), String::new());
    let after_banner = header.split_once("*/").map_or(header, |(_, rest)| rest);
    for line in after_banner.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["#define", "MOTE_ABI_VERSION", version] => {
                let versions = 1..=version.parse().unwrap_or(0);
                lines.extend(versions.map(|version| format!("MOTE_ABI_VERSION >= {version}")));
            }
            ["#define", name, value] | [name, "=", value] => {
                lines.insert(format!("{name} = {}", value.trim_end_matches(',')));
            }
            ["typedef", "uint32_t", name] => _ = lines.insert(format!("uint32_t {name}")),
            _ if line.starts_with('#') || line.starts_with("extern") => {}
            _ => code.extend([&line.replace("struct Mote", "Mote"), " "]),
        }
    }
    let functions: Vec<&str> =
        code.split(';').map(str::trim).filter(|s| s.ends_with(')')).collect();
    lines.extend(functions.iter().filter_map(|function| prototype(function)));
    for (name, body) in code.split("typedef ").filter_map(|rest| rest.split_once(" { ")) {
        let Some((body, _)) = body.split_once("; }").filter(|_| !name.contains(';')) else {
            continue;
        };
        let fields: Vec<&str> = body.split("; ").collect();
        let numbered = fields.iter().enumerate();
        lines.extend(numbered.map(|(index, field)| format!("{name} field {index:02}: {field}")));
        if fields[0] != "uint32_t size" && !functions.iter().any(|f| passes_size_of(f, name)) {
            lines.insert(format!("{name} has {} fields, and cannot grow", fields.len()));
        }
    }
    lines
}

/// A function without the names of its parameters, on which no program relies.
fn prototype(function: &str) -> Option<String> {
    let (head, parameters) = function.trim_end_matches(')').split_once('(')?;
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let types: Vec<&str> =
        parameters.split(", ").map(|p| p.trim_end_matches(is_name).trim()).collect();
    let (result, name) = head.split_at(head.rfind("mote_")?);
    Some(format!("{name}({}) -> {}", types.join(", "), result.trim()))
}

fn passes_size_of(function: &str, name: &str) -> bool {
    let parameters: Vec<&str> = function.split(['(', ',', ')']).map(str::trim).collect();
    parameters.windows(2).any(|p| p[0].starts_with(&format!("{name} *")) && p[1].ends_with("_size"))
}

#[test]
fn only_additions_keep_every_promise() {
    let header = include_str!("../../../ffi/include/mote.h");
    let keeps = |old: &str, new: &str| {
        assert!(header.contains(old), "{old}");
        lines(header).is_subset(&lines(&header.replacen(old, new, 1)))
    };
    for (old, new) in [
        ("} MoteSettings;", "float more;\n} MoteSettings;"),
        ("} MoteJobStatus;", "float more;\n} MoteJobStatus;"),
        ("MOTE_UP_AXIS_Y = 1,", "MOTE_UP_AXIS_Y = 1,\nMOTE_UP_AXIS_X = 2,"),
        ("mote_job_wait(struct MoteJob job)", "mote_job_wait(struct MoteJob renamed)"),
    ] {
        assert!(keeps(old, new), "{new}");
    }
    for (old, new) in [
        ("} MoteVec3;", "double w;\n} MoteVec3;"),
        ("} MotePixel;", "float more;\n} MotePixel;"),
        ("double pixel_spacing;", "float pixel_spacing;"),
        ("double pixel_spacing;", "double first;\ndouble pixel_spacing;"),
        ("MOTE_UP_AXIS_Y = 1,", "MOTE_UP_AXIS_Y = 2,"),
        ("mote_job_wait(struct MoteJob job)", "mote_job_wait(struct MoteJob job, int more)"),
        ("MoteResult mote_shutdown(void);", ""),
        ("uint32_t mote_abi_version(", "uint64_t mote_abi_version("),
    ] {
        assert!(!keeps(old, new), "{new}");
    }
}
