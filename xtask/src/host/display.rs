//! A virtual screen for machines that have none.

use super::{XVFB, is_set, require};
use crate::process::{Job, minutes};
use anyhow::{Context, Result};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

/// Whether a person could see a window.
pub fn exists() -> bool {
    !cfg!(target_os = "linux") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

/// An Xvfb server, which ends when this is dropped.
pub struct VirtualDisplay {
    /// The value for `DISPLAY`.
    pub name: String,
    _server: Job,
}

impl VirtualDisplay {
    pub fn start() -> Result<Self> {
        require(&[XVFB])?;
        let mut xvfb = Command::new("Xvfb");
        // With `-displayfd` the server picks a free number, and prints it once it is ready.
        xvfb.args([
            "-displayfd",
            "1",
            "-screen",
            "0",
            "1920x1200x24",
            "-nolisten",
            "tcp",
            "-noreset",
        ]);
        let mut server = Job::start(xvfb.stdout(Stdio::piped()).stderr(Stdio::null()))?;
        let pipe = server.child.stdout.take().context("no pipe")?;
        let (sender, receiver) = std::sync::mpsc::channel();
        std::thread::spawn(move || sender.send(BufReader::new(pipe).lines().next()));
        let number = receiver.recv_timeout(minutes(1)).ok().flatten();
        let number = number.context("Xvfb did not start. Run it to see why, or set DISPLAY")??;
        Ok(Self { name: format!(":{number}"), _server: server })
    }
}
