//! The Verilog, test bench, data sheet and diagrams of an fftsmith core.
