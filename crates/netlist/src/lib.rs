//! The word-level netlist of fftsmith.
