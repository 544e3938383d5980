//! Child processes, each in a process group of its own so that none outlives us.

use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::interrupt;
use crate::error::{Error, Result};

/// A child and all its descendants. Dropping it kills them.
pub struct Group {
    pub child: Child,
}

impl Group {
    pub fn spawn(command: &mut Command) -> Result<Self> {
        let mut groups = interrupt::groups();
        interrupt::check()?;
        let child = command
            .process_group(0)
            .spawn()
            .map_err(|cause| Error::tool(format!("cannot start {}: {cause}", command.get_program().display())))?;
        groups.insert(child.id());
        Ok(Self { child })
    }

    pub fn wait(&mut self) -> Result<ExitStatus> {
        let status = self.child.wait();
        interrupt::check()?;
        status.map_err(|cause| Error::tool(format!("cannot wait for a child process: {cause}")))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        interrupt::kill_group(self.child.id());
        interrupt::groups().remove(&self.child.id());
        let _ = self.child.wait();
    }
}

/// What a program left behind.
pub struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Turns a failure into an error that starts with `what` and quotes the program.
    pub fn or_fail(self, what: &str) -> Result<Self> {
        if self.status.success() {
            return Ok(self);
        }
        let said = if self.stderr.trim().is_empty() { &self.stdout } else { &self.stderr };
        // The first complaint is the cause; the rest follow from it.
        let mut lines: Vec<&str> = said.trim_end().lines().take(31).collect();
        if let Some(last) = lines.get_mut(30) {
            *last = "...";
        }
        Err(Error::tool(format!("{what} ({}):\n{}", self.status, lines.join("\n"))))
    }
}

/// Runs a program to its end, or kills it after `limit`.
pub fn run(command: &mut Command, limit: Duration) -> Result<Finished> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut group = Group::spawn(command)?;
    let (stdout, stderr) = (group.child.stdout.take(), group.child.stderr.take());
    let leader = group.child.id();
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let timer = scope.spawn(move || {
            let late = waiting.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
            if late {
                interrupt::kill_group(leader);
            }
            late
        });
        let stderr = scope.spawn(|| read_all(stderr));
        let stdout = read_all(stdout);
        let status = group.wait();
        drop(done);
        if timer.join().unwrap_or(false) {
            let program = command.get_program().display();
            return Err(Error::tool(format!("{program} did not finish in {} s", limit.as_secs())));
        }
        Ok(Finished { status: status?, stdout, stderr: stderr.join().unwrap_or_default() })
    })
}

fn read_all(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    if let Some(mut pipe) = pipe {
        // What arrived before an error is all there is to show.
        let _ = pipe.read_to_end(&mut bytes);
    }
    String::from_utf8(bytes).unwrap_or_else(|bad| String::from_utf8_lossy(bad.as_bytes()).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_past_its_limit_is_killed_with_its_children() {
        let mut command = Command::new("sh");
        command.args(["-c", "sleep 600 & sleep 600"]);
        let error = run(&mut command, Duration::from_millis(100)).err().unwrap();
        assert!(error.message.contains("did not finish"), "{error}");
    }

    #[test]
    fn a_failure_quotes_the_program() {
        let mut command = Command::new("sh");
        command.args(["-c", "echo the cause >&2; exit 4"]);
        let finished = run(&mut command, Duration::from_secs(60)).unwrap();
        let error = finished.or_fail("it broke").err().unwrap();
        assert_eq!(error.message, "it broke (exit status: 4):\nthe cause");
    }
}
