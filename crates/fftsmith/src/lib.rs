//! A generator of FFT and NTT hardware, with bit-exact simulators.
