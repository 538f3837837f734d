//! An import under a memory limit, on a full disk, and killed.

use crate::support::{Folder, MOTE};
use std::fs;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

fn fog(index: u32) -> [f32; 3] {
    [0x9e37_79b9_7f4a_7c15_u64, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb].map(|factor| {
        let bits = u64::from(index).wrapping_mul(factor);
        ((bits ^ bits >> 29).wrapping_mul(factor) >> 40) as f32 / (1 << 24) as f32
    })
}

fn peak_mebibytes(mut child: Child) -> u64 {
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmHWM"));
        peak = line.map_or(peak, |line| line.split_whitespace().nth(1).unwrap().parse().unwrap());
        sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    peak / 1024
}

#[test]
fn memory_is_honoured_whatever_the_distribution() {
    let spot_and_stray = |index| match index {
        7 => [1e12; 3],
        _ if index % 50 == 0 => fog(index),
        _ => fog(index).map(|value| value * 1e-4),
    };
    let duplicates = |index: u32| fog(index.saturating_sub(4_900_000));
    for (name, position) in
        [("fog", fog as fn(_) -> _), ("spot", spot_and_stray), ("duplicates", duplicates)]
    {
        // 95 MiB of records.
        let folder = Folder::new();
        folder.write_ply("a.ply", 5_000_000, position);
        let mut import = folder.command("import a.ply -o a.mote --memory 64MiB");
        let peak =
            peak_mebibytes(import.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        assert!((1..=80).contains(&peak), "{name}: {peak} MiB");
        assert_eq!(folder.info("a.mote")["points"], 5_000_000);
        assert_eq!(folder.names(), ["a.mote", "a.ply"]);
    }
}

/// A folder with a large `a.ply` and a small, sound `a.mote`, and that file's bytes.
fn with_earlier_file() -> (Folder, Vec<u8>) {
    let folder = Folder::new();
    folder.write_ply("a.ply", 10, fog);
    folder.run("import a.ply -o a.mote");
    folder.write_ply("a.ply", 2_000_000, fog);
    let earlier = fs::read(folder.path("a.mote")).unwrap();
    (folder, earlier)
}

#[test]
fn a_full_disk_leaves_the_earlier_file_whole() {
    let (folder, earlier) = with_earlier_file();
    // A limit on file sizes fails writes as a full disk does: those of the output, or of the spool.
    for memory in ["1GiB", "64MiB"] {
        let script =
            r#"trap "" XFSZ; ulimit -f 2000; exec "$0" import a.ply -o a.mote --memory $1"#;
        let mut shell = Command::new("sh");
        let output =
            shell.args(["-c", script, MOTE, memory]).current_dir(folder.path("")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{message}");
        assert!(
            message.contains("a.mote") && message.contains("Free some disk space"),
            "{message}"
        );
        assert!(fs::read(folder.path("a.mote")).unwrap() == earlier);
        assert_eq!(folder.names(), ["a.mote", "a.ply"]);
    }
}

#[test]
fn a_kill_leaves_the_earlier_file_whole_and_the_next_run_tidies_up() {
    let (folder, earlier) = with_earlier_file();
    folder.write_ply("b.ply", 10, fog);
    for (signal, left_over) in [("INT", 0), ("KILL", 1)] {
        let mut import = folder.command("import a.ply -o a.mote --memory 64MiB --normals");
        let mut child = import.stderr(Stdio::null()).spawn().unwrap();
        let writing = |name: &String| {
            name.ends_with(".tmp") && folder.path(name).metadata().unwrap().len() > 0
        };
        while !folder.names().iter().any(writing) {
            assert!(child.try_wait().unwrap().is_none());
            sleep(Duration::from_millis(1));
        }
        // Another import must leave a living one's file alone.
        folder.run("import b.ply -o b.mote");
        assert_eq!(folder.names().len(), 5);
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert!(!child.wait().unwrap().success());
        assert!(fs::read(folder.path("a.mote")).unwrap() == earlier);
        assert_eq!(folder.names().len(), 4 + left_over);
    }
    folder.run("import b.ply -o b.mote");
    assert_eq!(folder.names(), ["a.mote", "a.ply", "b.mote", "b.ply"]);
}
