//! `fftsmith._native`: the `fftsmith` crate, call for call. The package beside this adds NumPy and keywords.

mod analysis;
mod core;
mod work;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{analysis::PyAnalysis, core::PyCore};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, which takes over Ctrl-C, and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python<'_>, args: Vec<OsString>) -> u8 {
        py.detach(|| fftsmith::run_command(args))
    }
}
