//! Child processes that have a time limit and never outlive this one.

use crate::files;
use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::path::Path;
use std::process::{Child, Command, ExitCode, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// The limit for work that a person watches, or that grows with its input.
pub const UNLIMITED: Duration = Duration::MAX;

/// A child and everything that it starts. Dropping it ends them all.
pub struct Job {
    pub child: Child,
    watchdog: Option<Child>,
}

impl Job {
    pub fn start(command: &mut Command) -> Result<Self> {
        let watchdog = watch(command)?;
        let child = command.stdin(Stdio::null()).spawn();
        Ok(Self {
            child: child.with_context(|| format!("cannot run {}", name(command)))?,
            watchdog,
        })
    }

    /// The exit status, or none if `limit` passes first.
    fn wait(&mut self, limit: Duration) -> Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            let status = self.child.try_wait()?;
            if status.is_some() || start.elapsed() > limit {
                return Ok(status);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if let Some(watchdog) = &mut self.watchdog {
            drop(watchdog.stdin.take());
            let _ = self.wait(Duration::from_secs(2));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
        if let Some(watchdog) = &mut self.watchdog {
            let _ = watchdog.wait();
        }
    }
}

/// Puts `command` in the process group of a shell that ends the group when its input closes.
/// The system closes that input however this process dies.
#[cfg(unix)]
fn watch(command: &mut Command) -> Result<Option<Child>> {
    use std::os::unix::process::CommandExt;
    let watchdog = Command::new("/bin/sh")
        .args(["-c", "trap '' TERM; read _; kill -s TERM 0; sleep 0.1; kill -s KILL 0"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(0)
        .spawn()?;
    command.process_group(watchdog.id().try_into()?);
    Ok(Some(watchdog))
}

#[cfg(not(unix))]
fn watch(_: &mut Command) -> Result<Option<Child>> {
    Ok(None)
}

fn name(command: &Command) -> String {
    files::name(command.get_program().as_ref())
}

pub fn minutes(count: u64) -> Duration {
    Duration::from_secs(60 * count)
}

/// Runs `command` to a successful end within `limit`.
pub fn run(command: &mut Command, limit: Duration) -> Result<()> {
    let Some(status) = Job::start(command)?.wait(limit)? else {
        bail!("{} did not finish in {limit:?}", name(command));
    };
    ensure!(status.success(), "{} failed ({status})", name(command));
    Ok(())
}

/// Like [`run`], with both output streams written to `log` and returned.
pub fn run_logged(
    command: &mut Command,
    limit: Duration,
    log: &Path,
) -> Result<(Result<()>, String)> {
    let file = File::create(log).with_context(|| format!("cannot write {}", log.display()))?;
    let outcome = run(command.stdout(file.try_clone()?).stderr(file), limit);
    Ok((outcome, String::from_utf8_lossy(&std::fs::read(log)?).into_owned()))
}

/// The standard output of a quick question to a program.
pub fn ask(command: &mut Command) -> Result<String> {
    fn read(pipe: Option<impl std::io::Read + Send + 'static>) -> impl FnOnce() -> String {
        let reader = std::thread::spawn(move || std::io::read_to_string(pipe?).ok());
        || reader.join().ok().flatten().unwrap_or_default().trim().to_owned()
    }
    let mut job = Job::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let (answer, complaint) = (read(job.child.stdout.take()), read(job.child.stderr.take()));
    let has_answered = job.wait(minutes(2))?.is_some_and(|status| status.success());
    drop(job);
    ensure!(has_answered, "{} gave no answer. {}", name(command), complaint());
    Ok(answer())
}

/// Runs `command` on the user's behalf, and takes its exit code as ours.
pub fn relay(command: &mut Command) -> Result<ExitCode> {
    let status = Job::start(command)?.wait(UNLIMITED)?.context("no exit status")?;
    let code = status.code().with_context(|| format!("{} ended ({status})", name(command)))?;
    Ok(u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_timeout_fails_and_ends_grandchildren() {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", "trap '' TERM; (sleep 20; echo survived) & wait"]).stdout(writer);
        let error = run(&mut command, Duration::from_millis(200)).unwrap_err();
        assert!(error.to_string().contains("did not finish"), "{error}");
        drop(command);
        assert_eq!(std::io::read_to_string(reader).unwrap(), "");
    }
}
