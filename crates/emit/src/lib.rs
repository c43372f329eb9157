//! The Verilog, test bench, data sheet and diagrams of an fftsmith core.

pub mod diagram;
mod verilog;

pub use verilog::{File, verilog};
