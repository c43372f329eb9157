//! Test benches, and the frames that they send.
//!
//! The bench beside a core is an AXI4-Stream source and sink with vectors from the stage simulator, so that making it
//! runs no netlist. The one that [`Recording`] makes knows no protocol: it repeats a run of the cycle simulator.

mod replay;
pub(crate) mod standalone;
mod stimulus;

pub use replay::{Difference, Recording, Verdict};
pub use stimulus::{Pattern, Stimulus};

/// The low `bits` bits of a word.
fn field(word: i64, bits: usize) -> u64 {
    word as u64 & u64::MAX >> (64 - bits)
}
