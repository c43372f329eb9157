//! The reference transform, stage simulator and cycle simulator of fftsmith.

pub mod cycle;
pub mod harness;
pub mod reference;
pub mod stage;
