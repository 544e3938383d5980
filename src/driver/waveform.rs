//! Reading a VCD or FST file, which may be cut off or garbled.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

use wellen::{FileFormat, Hierarchy, LoadOptions, SignalRef, SignalValue, TimeTableIdx, WellenError};

use super::{Event, Events};
use crate::error::{Error, Located, Result};

pub struct Waveform<'a> {
    file: &'a Located<PathBuf>,
    waves: wellen::simple::Waveform,
}

/// A variable's value at the end of each moment in which it changed: its bits, from the rightmost.
pub type History = Vec<(TimeTableIdx, Vec<bool>)>;

impl<'a> Waveform<'a> {
    pub fn open(file: &'a Located<PathBuf>, events: Events) -> Result<Self> {
        let unreadable = |cause| file.error(format!("cannot read {}: {cause}", file.value.display()));
        let raw = File::open(&file.value).map_err(unreadable)?;
        let length = raw.metadata().map_err(unreadable)?.len();
        let byte = |at| {
            let mut byte = [0];
            raw.read_exact_at(&mut byte, at).ok().map(|()| byte[0])
        };
        match byte(0) {
            None => return Err(damaged(file, "it is empty")),
            Some(FST_HEADER | FST_WRAPPER) if !blocks_are_whole(&raw, length) => {
                return Err(damaged(file, "it is cut off, or a block of it is garbled"));
            }
            _ => {}
        }
        let options = LoadOptions { multi_thread: false, ..LoadOptions::default() };
        let waves = guarded(file, || wellen::simple::read_with_options(&file.value, &options))?;
        let waves = waves.map_err(|error| match error {
            WellenError::UnknownFileFormat => damaged(file, "it is neither VCD nor FST"),
            WellenError::FailedToLoad(_, cause) => damaged(file, &cause),
            WellenError::Io(cause) => damaged(file, &cause.to_string()),
        })?;
        let ends_well = byte(length - 1).is_some_and(|last| last.is_ascii_whitespace());
        if waves.hierarchy().file_format() == FileFormat::Vcd && !ends_well {
            events(Event::Warning(&format!("{} ends within a line: it may be cut off", file.value.display())));
        }
        Ok(Self { file, waves })
    }

    pub fn hierarchy(&self) -> &Hierarchy {
        self.waves.hierarchy()
    }

    /// Loads them in one pass over the file.
    pub fn load(&mut self, signals: &[SignalRef]) -> Result<()> {
        guarded(self.file, || self.waves.load_signals(signals))
    }

    /// Of a signal that is loaded.
    pub fn history(&self, signal: SignalRef) -> Result<History> {
        let read = || {
            let mut history = History::new();
            for (moment, value) in self.waves.get_signal(signal)?.iter_changes() {
                history.pop_if(|(last, _)| *last == moment);
                history.push((moment, bits(value)?));
            }
            Some(history)
        };
        guarded(self.file, read)?.ok_or_else(|| damaged(self.file, "a value does not suit its variable"))
    }
}

/// X and Z read as 0.
fn bits(value: SignalValue) -> Option<Vec<bool>> {
    match value {
        SignalValue::Real(_) => None,
        // A boolean or a bit may be recorded by its name.
        SignalValue::String(text) => Some(vec![text.eq_ignore_ascii_case("true") || text.trim_matches('\'') == "1"]),
        _ => Some(value.to_bit_string()?.bytes().rev().map(|digit| matches!(digit, b'1' | b'h')).collect()),
    }
}

const FST_HEADER: u8 = 0;
const FST_CHANGES: [u8; 3] = [1, 5, 8];
const FST_GEOMETRY: u8 = 3;
const FST_HIERARCHY: u8 = 4;
const FST_HIERARCHY_LZ4: u8 = 6;
const FST_HIERARCHY_LZ4_TWICE: u8 = 7;
const FST_WRAPPER: u8 = 254;
const DEFLATE_GAIN: u64 = 1032;

/// An FST file is a row of blocks: a byte for the kind, then a length that counts itself.
///
/// The reader allocates the sizes that a block states, and a failure there cannot be caught, so they are checked too.
fn blocks_are_whole(file: &File, length: u64) -> bool {
    let read = |at| {
        let mut bytes = [0; 8];
        file.read_exact_at(&mut bytes, at).ok().map(|()| bytes)
    };
    let word = |at| read(at).map(u64::from_be_bytes);
    let block_end = |at: u64| {
        let size = word(at + 1).filter(|&size| size >= 8 && size < length - at)?;
        let end = at + 1 + size;
        // Where the sizes stand, and the most that the block's compression can gain.
        let (places, gain) = match read(at)?[0] {
            FST_GEOMETRY => (vec![at + 9, at + 17], DEFLATE_GAIN),
            FST_HIERARCHY | FST_HIERARCHY_LZ4 | FST_WRAPPER => (vec![at + 9], DEFLATE_GAIN),
            FST_HIERARCHY_LZ4_TWICE => (vec![at + 9], 255 * 255),
            kind if FST_CHANGES.contains(&kind) => (vec![end.checked_sub(24)?, end - 16, end - 8], DEFLATE_GAIN),
            _ => (Vec::new(), 0),
        };
        let is_possible = |place| word(place).is_some_and(|stated| stated / gain <= size);
        places.into_iter().all(is_possible).then_some(end)
    };
    std::iter::successors(Some(0), |&at| block_end(at)).last() == Some(length)
}

/// `wellen` panics on much that is malformed.
fn guarded<T>(file: &Located<PathBuf>, read: impl FnOnce() -> T) -> Result<T> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    panic::set_hook(hook);
    result.map_err(|_| damaged(file, "it is cut off or garbled"))
}

fn damaged(file: &Located<PathBuf>, cause: &str) -> Error {
    let cause: String = cause.chars().filter(|letter| !letter.is_control()).take(200).collect();
    file.error(format!("cannot read the waveform {}: {cause}", file.value.display()))
        .help("record it again as VCD or FST, and let the simulator finish")
}
