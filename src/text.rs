//! Reading a user's text file, however it was saved, and counting in words.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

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
    let mut text = decode(&bytes);
    if text.contains('\0') {
        return Err(Error::input(format!("{} is not a text file", path.display())).help("save it as UTF-8"));
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(Arc::new(TextFile { path: path.into(), text }))
}

fn decode(bytes: &[u8]) -> String {
    let wide = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE,
        _ => {
            // What is not UTF-8 is taken as Windows-1252. Keys and sites are ASCII, so a wrong guess changes no result.
            let chunks = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).utf8_chunks();
            let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
            return chunks.flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect();
        }
    };
    wide.decode_with_bom_removal(bytes).0.into_owned()
}

/// `1 fault`, `1,000 faults`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(number), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stray_byte_does_not_spoil_the_utf8_around_it() {
        assert_eq!(super::decode(b"Z\xc3\xa4hler, 15 \xb5s"), "Zähler, 15 µs");
    }
}
