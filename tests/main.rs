//! The command and the library from end to end, as a user meets them. A module for each topic.

mod bench;
mod common;
mod errors;
#[cfg(target_os = "linux")]
mod faults;
mod generate;
mod graph;
mod library;
mod options;
mod simulate;
mod spec_files;
mod synth;
mod verify;
