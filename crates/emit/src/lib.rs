//! The Verilog, test bench, data sheet and diagrams of an fftsmith core.

mod verilog;

pub use verilog::{File, verilog};
