//! The spec, number formats, twiddles and butterfly network of fftsmith.
