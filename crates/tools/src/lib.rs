//! Runs the outside simulators and synthesis tools for fftsmith.
