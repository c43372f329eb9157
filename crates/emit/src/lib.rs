//! The Verilog, test bench, data sheet and diagrams of an fftsmith core.

mod describe;
pub mod diagram;
mod folder;
mod verilog;

pub use describe::{Accuracy, counted, flags, output_summary, title};
pub use folder::{BENCH_FOLDER, sources};
pub use verilog::{File, verilog};
