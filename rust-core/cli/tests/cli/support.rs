//! Running the command in a folder of its own.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

pub const MOTE: &str = env!("CARGO_BIN_EXE_mote");

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The sorted names of the files in the folder.
    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `mote` with the words of `arguments`.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(MOTE);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// The standard output of a run that must succeed.
    pub fn run(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// The standard error of a run that must end with `status` and print no results.
    pub fn fail(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(status), 0), "{arguments}");
        String::from_utf8(output.stderr).unwrap()
    }

    pub fn info(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("info {name} --json"))).unwrap()
    }

    /// Writes a binary PLY of `count` points at `position(index)`.
    pub fn write_ply(&self, name: &str, count: u32, position: impl Fn(u32) -> [f32; 3]) {
        let mut file = BufWriter::new(std::fs::File::create(self.path(name)).unwrap());
        writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {count}").unwrap();
        writeln!(file, "property float x\nproperty float y\nproperty float z\nend_header").unwrap();
        for index in 0..count {
            file.write_all(position(index).map(f32::to_le_bytes).as_flattened()).unwrap();
        }
        file.flush().unwrap();
    }
}
