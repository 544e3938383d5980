//! Reading a user's text file, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, TextFile};

/// Reads at most `limit` mebibytes. Lines end in `\n`.
pub fn read(path: &Path, limit: u64) -> Result<Arc<TextFile>> {
    let unreadable = |cause: std::io::Error| Error::input(format!("cannot read {}: {cause}", path.display()));
    let too_large = || Error::input(format!("{} is larger than the limit of {limit} MiB", path.display()));
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit << 20 {
        return Err(too_large());
    }
    // A pipe or a device states no length.
    let mut bytes = Vec::new();
    if file.take((limit << 20) + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit << 20 {
        return Err(too_large());
    }
    let mut text = encoding(&bytes).decode(&bytes).0.into_owned();
    if text.contains('\0') {
        return Err(Error::input(format!("{} is not a text file", path.display())).help("save it as UTF-8"));
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(Arc::new(TextFile { path: path.into(), text }))
}

/// The encoding of a file without a byte-order mark; `decode` itself obeys one.
fn encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        // Keys and names are ASCII, so a wrong guess can only touch comments and titles.
        _ => WINDOWS_1252,
    }
}
