//! The peak memory of a process and all beneath it, from Linux's `/proc`.

use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

struct Process {
    id: u64,
    parent: u64,
    /// The kernel's high-water mark of its resident memory, which holds peaks between two samples.
    peak_bytes: u64,
}

/// Runs the command, and gives the largest sum of peaks over processes that were alive together.
pub fn peak_bytes(command: &mut Command) -> u64 {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(tree_bytes(&processes(), child.id().into()));
        thread::sleep(Duration::from_millis(5));
    }
    assert!(child.wait().unwrap().success(), "{command:?} failed");
    assert!(peak > 0, "/proc shows no memory for {command:?}");
    peak
}

fn tree_bytes(all: &[Process], root: u64) -> u64 {
    let own: u64 = all.iter().filter(|process| process.id == root).map(|process| process.peak_bytes).sum();
    own + all.iter().filter(|process| process.parent == root).map(|child| tree_bytes(all, child.id)).sum::<u64>()
}

fn processes() -> Vec<Process> {
    let read = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        let field = |name: &str| status.split_once(name)?.1.split_whitespace().next()?.parse::<u64>().ok();
        Some(Process { id, parent: field("\nPPid:")?, peak_bytes: field("\nVmHWM:")? * 1024 })
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(read).collect()
}
