//! Potree's JSON: `cloud.js` in 1.x and `metadata.json` in 2.0.

use crate::crs::CoordinateSystem;
use crate::read::input::Input;
use crate::text::lines::Pieces;
use crate::{Error, ErrorKind, Result, limits};
use glam::DVec3;
use serde_json::Value;
use std::path::{Path, PathBuf};

/// The description of the Potree cloud whose folder, or one of whose data files, is `path`.
pub fn description_of(path: &Path) -> Option<PathBuf> {
    let is_data =
        path.file_name().is_some_and(|name| name == "octree.bin" || name == "hierarchy.bin");
    let folder = if is_data { path.parent()? } else { path };
    let is_newer = ["octree.bin", "hierarchy.bin"].iter().any(|name| folder.join(name).is_file());
    let description = folder.join(if is_newer { "metadata.json" } else { "cloud.js" });
    description.is_file().then_some(description)
}

pub struct Description {
    pub json: Value,
}

impl Description {
    pub fn read(input: &Input) -> Result<Self> {
        limits::check(input.len(), limits::METADATA_BYTES, "bytes of JSON")?;
        let mut pieces = Pieces::new(input)?;
        let text = crate::text::number::decode(pieces.peek(input.len() as usize * 2)?);
        if !["\"octreeDir\"", "\"hierarchy\""].iter().any(|key| text.contains(key)) {
            let remedy = "Give the cloud.js or metadata.json of a Potree cloud, or a LAZ file";
            return Err(Error::new(
                ErrorKind::Unsupported,
                "this JSON describes no Potree cloud",
                remedy,
            ));
        }
        // PotreeConverter prints the range of an unused attribute as C does, which JSON forbids.
        let mended = || {
            let words = ["-nan(ind)", "-nan", "nan", "-inf", "inf"].iter();
            let ends = words.flat_map(|word| [",", "]"].map(|end| (word, end)));
            ends.fold(text.to_string(), |text, (word, end)| {
                text.replace(&format!("{word}{end}"), &format!("null{end}"))
            })
        };
        let json = serde_json::from_str(&text).or_else(|_| serde_json::from_str(&mended()));
        Ok(Self {
            json: json.map_err(|error| Error::corrupt(format!("the JSON is damaged: {error}")))?,
        })
    }

    /// The value at a JSON pointer, as `convert` takes it.
    pub fn get<'a, T>(
        &'a self,
        pointer: &str,
        convert: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<T> {
        let name = &pointer[1..];
        (self.json.pointer(pointer).and_then(convert))
            .ok_or_else(|| Error::corrupt(format!("the description has no usable \"{name}\"")))
    }

    pub fn spacing(&self) -> f64 {
        self.json["spacing"].as_f64().unwrap_or(0.0)
    }

    pub fn coordinate_system(&self) -> Vec<u8> {
        CoordinateSystem::from_text(self.json["projection"].as_str().unwrap_or("")).to_bytes()
    }
}

pub fn vector(value: &Value) -> Option<DVec3> {
    Some(DVec3::new(value[0].as_f64()?, value[1].as_f64()?, value[2].as_f64()?))
}
