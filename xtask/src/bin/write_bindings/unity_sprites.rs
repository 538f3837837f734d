//! The core's functions for sprites, from their plain GLSL to HLSL.

use crate::NOTICE;
use anyhow::Result;
use std::path::Path;

const SOURCES: [&str; 2] = ["effects.glsl", "sprite.glsl"];
const OUTPUT: &str = "unity-package/Shaders/Sprites/Generated.hlsl";

pub fn file(folder: &Path) -> Result<(String, String)> {
    let mut text = NOTICE.to_owned();
    for source in SOURCES {
        text += "\n";
        text += &translate(&std::fs::read_to_string(folder.join(source))?).replace('\t', "    ");
    }
    // `unity_hlsl.rs` says why, and `Sprite.hlsl` defines it.
    Ok((OUTPUT.into(), text.replace(" >> ", " >> MOTE_ZERO + ")))
}

fn vector_type(word: &str) -> Option<String> {
    let (prefix, size) =
        word.split_once("vec").filter(|(_, size)| ["2", "3", "4"].contains(size))?;
    let scalar = match prefix {
        "" => "float",
        "i" => "int",
        "u" => "uint",
        _ => return None,
    };
    Some(format!("{scalar}{size}"))
}

fn function_name(word: &str) -> &str {
    match word {
        "mix" => "lerp",
        "fract" => "frac",
        "inversesqrt" => "rsqrt",
        "floatBitsToUint" => "asuint",
        other => other,
    }
}

/// Whether `text` starts with brackets that hold a single argument.
fn has_one_argument(text: &str) -> bool {
    let mut depth = 0;
    for character in text.chars() {
        match character {
            '(' => depth += 1,
            ')' if depth == 1 => return true,
            ')' => depth -= 1,
            ',' if depth == 1 => return false,
            _ if depth == 0 => return false,
            _ => {}
        }
    }
    false
}

fn translate(glsl: &str) -> String {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut hlsl = String::new();
    let mut rest = glsl;
    while let Some(start) = rest.find(is_in_word) {
        hlsl += &rest[..start];
        let length = rest[start..].find(|character| !is_in_word(character));
        let (word, after) = rest[start..].split_at(length.unwrap_or(rest.len() - start));
        match vector_type(word) {
            // Only a cast makes a vector of one number in HLSL.
            Some(name) if has_one_argument(after) => hlsl += &format!("({name})"),
            Some(name) => hlsl += &name,
            None if after.starts_with('(') => hlsl += function_name(word),
            None => hlsl += word,
        }
        rest = after;
    }
    hlsl + rest
}
