//! Error measurement, word-length search and reports for fftsmith.
