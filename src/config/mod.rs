//! The campaign file, as a checked value that remembers where each part was written.

mod sources;

pub use sources::{Language, Parameter, Sources, Standard};
