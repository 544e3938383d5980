//! The outside design, which is fetched on first use. The benchmark includes this file too.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The campaign file of the SERV system, with the core's sources in place.
pub fn serv() -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    if !root.join("target/designs/serv").is_dir() {
        let status = Command::new("sh").arg(root.join("scripts/fetch-designs.sh")).status().unwrap();
        assert!(status.success(), "scripts/fetch-designs.sh could not fetch SERV");
    }
    root.join("tests/icarus/serv/serv.toml")
}
