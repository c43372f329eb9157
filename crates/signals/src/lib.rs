//! Reading and writing sample files for fftsmith.
